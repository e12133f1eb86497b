"""Build the desktop bundle for this system. `python installer/launch.py --bundle` runs this."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from debian_package import build_deb
from licences import write_licences

INSTALLER = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=INSTALLER.parent / "dist")
    dist = parser.parse_args().folder.resolve()
    with tempfile.TemporaryDirectory() as work:
        folders = ["--distpath", str(dist), "--workpath", work]
        spec = str(INSTALLER / "trodden.spec")
        subprocess.run([sys.executable, "-m", "PyInstaller", "-y", *folders, spec], check=True)
    bundle = dist / "trodden"
    if sys.platform == "darwin":
        write_licences(dist / "Trodden licences")  # adding to the app would break its signature
        print(f"Built {dist / 'Trodden.app'}")
        return
    write_licences(bundle / "licences")
    print(f"Built {bundle}")
    if sys.platform == "win32":
        _windows_installer(dist)
    elif shutil.which("dpkg-deb"):
        print(f"Built {build_deb(bundle, dist)}")
    else:
        print("No .deb was made: that needs dpkg-deb.")


def _windows_installer(dist: Path) -> None:
    if not shutil.which("iscc"):
        print("No installer was made: that needs Inno Setup 6.3, with iscc on the path.")
        return
    values = [f"/DVersion={version('trodden')}", f"/DDist={dist}"]
    subprocess.run(["iscc", *values, str(INSTALLER / "trodden.iss")], check=True)


if __name__ == "__main__":
    main()
