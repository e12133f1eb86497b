"""The licences of everything in the bundle."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

_NOTICE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_QT = """
Qt and PySide6 are used under the GNU Lesser General Public License, version 3
(https://www.gnu.org/licenses/lgpl-3.0.html). They are unmodified shared libraries, which you may
replace with your own builds. Their source is at https://download.qt.io/official_releases/.
"""


def write_licences(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    index = ["Trodden is built with:", "", f"Python {sys.version.split()[0]}: PSF-2.0"]
    for package in _packages("trodden", {}).values():
        index.append(f"{package.name} {package.version}: {_licence_name(package)}")
        for file in package.files or ():
            if _NOTICE.search(str(file)) and file.suffix not in (".py", ".pyc"):
                _copy(Path(str(file.locate())), folder / package.name / "-".join(file.parts[1:]))
    for home in (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)):
        _copy(home / "LICENSE.txt", folder / "Python" / "LICENSE.txt")
    for name in ("LGPL-3", "GPL-3"):  # Qt's wheels come without the text
        _copy(Path("/usr/share/common-licenses", name), folder / "Qt" / name)
    for library in folder.parent.glob("_internal/lib*.so*") if shutil.which("dpkg") else ():
        if not library.is_symlink():
            _copy_system_notice(library.name, folder)
    (folder / "README.txt").write_text("\n".join([*index, _QT]), encoding="utf-8")


def _packages(name: str, found: dict[str, Distribution]) -> dict[str, Distribution]:
    package = distribution(name)
    if package.name not in found:
        found[package.name] = package
        for needed in map(Requirement, package.requires or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": ""}):
                _packages(needed.name, found)
    return found


def _licence_name(package: Distribution) -> str:
    fields = package.metadata
    named = fields.get_all("License-Expression") or fields.get_all("License") or [""]
    return str(named[0]) if 0 < len(named[0]) < 80 else "see its folder"


def _copy_system_notice(library: str, folder: Path) -> None:
    search = ["dpkg", "--search", f"*/{library}"]
    owner = subprocess.run(search, capture_output=True, text=True, check=False).stdout.split(":")[0]
    if owner:
        _copy(Path("/usr/share/doc", owner, "copyright"), folder / owner / "copyright")


def _copy(source: Path, target: Path) -> None:
    if source.is_file():
        target.parent.mkdir(exist_ok=True)
        shutil.copyfile(source, target)
