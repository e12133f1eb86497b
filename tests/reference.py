"""Real sites and files, which belong to others and are read from beside the checkout."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the reference data ../shared/{relative} is absent")
    return path
