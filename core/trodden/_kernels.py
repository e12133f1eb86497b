"""Compiled kernels, and the thread pool that runs them.

Kernels are serial and release the GIL. numba's own `parallel=True` can hang at exit when it is
called from a worker thread, so several cores are used through `in_parallel` instead.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

WORKERS = min(os.cpu_count() or 1, 8)


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk.

    The cache notices changes to the kernel's own file only: after editing a kernel that others
    call from another file, delete `__pycache__`.
    """
    return cast(F, numba.njit(nogil=True, cache=True, error_model="numpy")(function))


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in the order of the items. Work not yet begun is dropped if the caller stops."""
    pool = ThreadPoolExecutor(WORKERS, thread_name_prefix="trodden")
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
