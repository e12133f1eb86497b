"""The manual, read offline."""

from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImageReader, QTextCursor, QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

from trodden._errors import TroddenError
from trodden_app.window.theme import current_theme

_FIRST = ("first-layout", "drawing", "layout", "import-export", "projects", "model", "accuracy")
_PICTURE_WIDTH = 720


def manual_folder() -> Path:
    """The copy in the installed package, or else docs/ in a checkout."""
    resources = Path(str(files("trodden_resources")))
    for folder in (resources / "manual", resources.parents[1] / "docs"):
        if (folder / f"{_FIRST[0]}.md").is_file():
            return folder
    raise TroddenError("The manual is missing from this copy of Trodden. Install it again.")


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        pages = sorted(manual_folder().glob("*.md"))
        super().__init__(parent)
        self.setWindowTitle("Trodden manual")
        self._pages = sorted(pages, key=lambda page: (*_FIRST, page.stem).index(page.stem))
        self.contents = QListWidget()
        self.contents.addItems([_title(page) for page in self._pages])
        self.contents.setFixedWidth(220)
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.anchorClicked.connect(self._follow)
        self.contents.currentRowChanged.connect(self._show)
        columns = QHBoxLayout(self)
        columns.addWidget(self.contents)
        columns.addWidget(self.browser)
        self.resize(1040, 680)
        self.turn_to(_FIRST[0])

    def turn_to(self, stem: str) -> None:
        for index, page in enumerate(self._pages):
            if page.stem == stem:
                self.contents.setCurrentRow(index)

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        else:
            self.turn_to(Path(link.path()).stem)

    def _show(self, index: int) -> None:
        page = self._pages[index]
        self.browser.setSource(QUrl.fromLocalFile(page))
        document = self.browser.document()
        document.setDocumentMargin(16)
        block = document.begin()
        while block.isValid():
            cursor = QTextCursor(block)
            spacing = block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(16)
                spacing.setBottomMargin(6)
                cursor.setBlockFormat(spacing)
            self._fit_pictures(cursor, page.parent)
            block = block.next()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(4)
                style.setBorderBrush(current_theme()["rule"])
                frame.setFormat(style)

    def _fit_pictures(self, cursor: QTextCursor, folder: Path) -> None:
        block = cursor.block()
        for span in block.textFormats():
            if span.format.isImageFormat():
                picture = span.format.toImageFormat()
                file = folder / picture.name()
                image = QImageReader(str(file)).read()
                density = self.devicePixelRatioF()
                width = min(image.width(), _PICTURE_WIDTH)
                smooth = Qt.TransformationMode.SmoothTransformation
                image = image.scaledToWidth(round(width * density), smooth)
                image.setDevicePixelRatio(density)
                document = self.browser.document()
                document.addResource(
                    document.ResourceType.ImageResource, QUrl(picture.name()), image
                )


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") or page.stem
