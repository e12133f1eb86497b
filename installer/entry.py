"""The bundle's first lines."""

import multiprocessing
import os
import sys
from importlib.metadata import version

from platformdirs import user_cache_path

if __name__ == "__main__":
    # The bundle is read-only, so compiled kernels and the font list are kept with the user.
    cache = user_cache_path("Trodden", appauthor=False) / version("trodden")
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache / "kernels"))
    os.environ["MPLCONFIGDIR"] = str(cache / "fonts")
    multiprocessing.freeze_support()  # the window's worker process starts here too

    from trodden_app.cli import main

    sys.exit(main())
