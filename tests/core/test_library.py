import re
import subprocess
import sys
from pathlib import Path

import trodden

MANUAL = (Path(__file__).resolve().parents[2] / "docs/library.md").read_text(encoding="utf-8")


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL):
        exec(example, names)
    assert (tmp_path / "paths.dxf").exists()


def test_every_public_name_loads_and_is_in_the_manual():
    for name in trodden.__all__:
        assert getattr(trodden, name).__name__ == name
        assert re.search(rf"[`.]{name}\b", MANUAL)


def test_importing_the_package_loads_no_heavy_library():
    program = "import sys, trodden; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
