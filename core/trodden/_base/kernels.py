"""Compiled kernels, and the thread pool that runs them.

Kernels are serial and release the GIL. numba's own `parallel=True` can hang at exit when it is
called from a worker thread, so several cores are used through `in_parallel` instead.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any, TypeVar, cast

import numba

from trodden._base.errors import Cancelled
from trodden._base.progress import Reporter

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

WORKERS = min(os.cpu_count() or 1, 8)


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk.

    The cache notices changes to the kernel's own file only: after editing a kernel that others
    call from another file, delete `__pycache__`.
    """
    options = {"nogil": True, "cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def short(function: F) -> F:
    """Like `kernel`, for a function that Python calls often and that ends within microseconds.

    It keeps the GIL, as handing that to another thread and waiting for it would take longer.
    """
    options = {"cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def inner(function: F) -> F:
    """Like `kernel`, for a function that allocates nothing.

    It then need not count references to the arrays it is given, which takes most of the time of
    a short function.
    """
    options = {"nogil": True, "cache": True, "error_model": "numpy", "forceinline": True}
    return cast(F, numba.njit(_nrt=False, no_cfunc_wrapper=True, **options)(function))


def lean(function: F) -> F:
    """Like `inner`, for a function that only other kernels call. Python must never call it.

    It gets no entry from Python, which for large tuples takes longer to compile than its body.
    """
    options = {"nogil": True, "cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(F, numba.njit(_nrt=False, no_cpython_wrapper=True, **options)(function))


def in_parallel(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Results in the order of the items. Work not yet begun is dropped if the caller stops."""
    items = list(items)
    if len(items) == 1:
        yield function(items[0])
        return
    pool = ThreadPoolExecutor(WORKERS, thread_name_prefix="trodden")
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def side_by_side(jobs: Iterable[Callable[[Reporter], R]], tick: Callable[[], object]) -> list[R]:
    """Run long jobs at once, calling `tick` on this thread meanwhile.

    If `tick` raises, each job is stopped at its next call of the reporter that it was given.
    """
    stop = Event()

    def watch(_: object) -> None:
        if stop.is_set():
            raise Cancelled

    with ThreadPoolExecutor(WORKERS, thread_name_prefix="trodden") as pool:
        futures = [pool.submit(job, Reporter(watch)) for job in jobs]
        try:
            while wait(futures, 0.1).not_done:
                tick()
            return [future.result() for future in futures]
        finally:
            stop.set()


def both(
    first: Callable[[Reporter], T], second: Callable[[Reporter], R], tick: Callable[[], object]
) -> tuple[T, R]:
    """Run two jobs of different kinds `side_by_side`, and return the result of each."""
    jobs: list[Callable[[Reporter], Any]] = [first, second]
    one, other = side_by_side(jobs, tick)
    return one, other


def awaited(step: Callable[[], R], stage: str, report: Reporter) -> R:
    """Keeps reports, and so Cancel, alive through a step that cannot make them itself.

    If the run is cancelled, the step is left to end by itself: it takes seconds at most.
    """
    report(stage, 0.0)
    pool = ThreadPoolExecutor(1, thread_name_prefix="trodden")
    future = pool.submit(step)
    try:
        while wait([future], 0.2).not_done:
            report(stage, 0.0)
        return future.result()
    finally:
        pool.shutdown(wait=future.done())
