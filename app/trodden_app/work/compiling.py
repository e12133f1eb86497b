"""Compiling every kernel once, ahead of need, by running a little of everything.

    python -m trodden_app.work.compiling

The launcher runs that at every start, so with nothing to do it loads no library.
"""

import hashlib
import os
import re
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import trodden

if TYPE_CHECKING:
    from trodden._base import Progress

_CORE = Path(trodden.__file__).parent
_HOLDS_KERNELS = re.compile(
    rb"^(@kernel|@short|@inner|@lean|def kernel|class Record)\b", re.MULTILINE
)


def is_compiled() -> bool:
    return _stamp().exists()


def compile_all(progress: "Progress") -> None:
    """In this process, which then has the kernels loaded."""
    from trodden._base import Reporter, Update
    from trodden_app.work.rehearsals import REHEARSALS

    stamp, done, shown = _stamp(), 0.0, 0.0

    def rising(update: Update) -> None:
        nonlocal shown
        shown = max(shown, update.fraction)
        progress(Update(update.stage, shown))

    whole = sum(rehearsal.seconds for rehearsal in REHEARSALS)
    for name, seconds, run in REHEARSALS:
        report = Reporter(rising, done / whole, (done + seconds) / whole, name)
        report(name, 0.0)
        run(report.relay)
        report(name, 1.0)
        done += seconds
    with suppress(OSError):  # with nowhere to keep it, the next start only takes longer
        stamp.parent.mkdir(parents=True, exist_ok=True)
        stamp.touch()


def _cache() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or _CORE / "__pycache__")


def _stamp() -> Path:
    """Its name changes with all that compiled code depends on."""
    numba = find_spec("numba")
    digest = hashlib.sha256(f"{sys.version} {_CORE}".encode())
    for path in [Path(str(numba and numba.origin)), *sorted(_CORE.rglob("*.py"))]:
        with suppress(OSError):  # a bundle has no source of numba
            source = path.read_bytes()
            if _HOLDS_KERNELS.search(source) or _CORE not in path.parents:
                digest.update(source + str(path.stat().st_mtime_ns).encode())
    return _cache() / f"compiled-{digest.hexdigest()[:16]}"


def _forget() -> None:
    """numba misses a change to a kernel that another file calls, and can fail on what it kept."""
    for path in [*_CORE.rglob("*.nb[ic]"), *_cache().glob("compiled-*")]:
        with suppress(OSError):
            path.unlink()


def main() -> None:
    if is_compiled():
        return
    from trodden._base import Update
    from trodden_app.cli.console import progress_bar

    print("Compiling Trodden for this computer. This takes a minute or two, once.", file=sys.stderr)
    _forget()
    stages = set()
    with progress_bar() as bar:

        def show(update: Update) -> None:
            bar(update)
            if update.stage not in stages and not sys.stderr.isatty():  # a log shows no bar
                stages.add(update.stage)
                print(f"{update.fraction:4.0%} {update.stage}", file=sys.stderr, flush=True)

        compile_all(show)


if __name__ == "__main__":
    main()
