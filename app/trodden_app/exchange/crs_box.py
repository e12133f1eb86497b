"""A field for a coordinate system, which searches EPSG's names as one types."""

import re
from functools import cache

from pyproj.database import query_crs_info
from pyproj.enums import PJType
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit


class CrsBox(QLineEdit):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setClearButtonEnabled(True)
        self.editingFinished.connect(self.chosen)
        self.textEdited.connect(lambda text: None if text else self.chosen.emit())

    @property
    def crs(self) -> str | None:
        """A code, or whatever definition was pasted."""
        text = self.text().strip()
        return (text.split()[0] if re.match(r"EPSG:\d+ ", text) else text) or None

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self.completer() is None:
            completer = QCompleter(_systems(), self)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            self.setCompleter(completer)
            completer.activated.connect(self.chosen)
        super().focusInEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.accept()  # Enter chooses the system; it does not close the dialog


@cache
def _systems() -> list[str]:
    found = query_crs_info("EPSG", [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS])
    return [f"EPSG:{info.code} {info.name}" for info in found]
