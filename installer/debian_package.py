"""The Linux bundle as a .deb, with a menu entry and the project file type."""

import platform
import shutil
import subprocess
import tempfile
from importlib.metadata import metadata
from pathlib import Path

from trodden_app.system_libraries import debian_packages

_ICONS = Path(__file__).resolve().parents[1] / "resources" / "trodden_resources"
_MENU_ENTRY = """\
[Desktop Entry]
Type=Application
Name=Trodden
GenericName=Path planner
Comment={summary}
Exec=trodden %f
Icon=trodden
Terminal=false
Categories=Graphics;Engineering;
MimeType=application/x-trodden;
"""
_FILE_TYPE = """\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-trodden">
    <comment>Trodden project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="trodden"/>
    <glob pattern="*.trodden"/>
  </mime-type>
</mime-info>
"""
_CONTROL = """\
Package: trodden
Version: {version}
Architecture: {architecture}
Maintainer: The Trodden contributors
Installed-Size: {kilobytes}
Depends: libc6 (>= {glibc}), libstdc++6, libzstd1, zlib1g, {desktop}
Recommends: fonts-dejavu-core
Section: graphics
Priority: optional
Description: {summary}
"""


def build_deb(bundle: Path, dist: Path) -> Path:
    about = metadata("trodden")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = _CONTROL.format(
        version=about["Version"],
        architecture=architecture,
        kilobytes=sum(file.lstat().st_size for file in bundle.rglob("*")) // 1024,
        glibc=platform.libc_ver()[1],
        desktop=", ".join(debian_packages()),
        summary=about["Summary"],
    )
    files = {
        "DEBIAN/control": control.encode(),
        "usr/share/applications/trodden.desktop": _MENU_ENTRY.format(
            summary=about["Summary"]
        ).encode(),
        "usr/share/mime/packages/trodden.xml": _FILE_TYPE.encode(),
        "usr/share/icons/hicolor/scalable/apps/trodden.svg": (_ICONS / "trodden.svg").read_bytes(),
        "usr/share/icons/hicolor/256x256/apps/trodden.png": (_ICONS / "trodden.png").read_bytes(),
        "usr/share/doc/trodden/copyright": (_ICONS.parents[1] / "LICENSE").read_bytes(),
    }
    deb = dist / f"trodden_{about['Version']}_{architecture}.deb"
    with tempfile.TemporaryDirectory() as work:
        root = Path(work, "root")
        shutil.copytree(bundle, root / "opt/trodden", symlinks=True)
        for name, content in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(content)
        (root / "usr/bin").mkdir()
        (root / "usr/bin/trodden").symlink_to("../../opt/trodden/trodden")
        subprocess.run(["chmod", "-R", "u=rwX,go=rX", root], check=True)
        subprocess.run(["dpkg-deb", "--root-owner-group", "--build", root, deb], check=True)
    return deb
