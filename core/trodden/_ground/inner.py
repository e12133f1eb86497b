"""Compilation for the small functions that kernels call at every step."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def inner(function: F) -> F:
    """Like `kernel`, for a function that allocates nothing.

    It then need not count references to the arrays it is given, which takes most of the time of
    a walker's step.
    """
    options = {"nogil": True, "cache": True, "error_model": "numpy", "forceinline": True}
    return cast(F, numba.njit(_nrt=False, **options)(function))
