"""Keeping progress reports, and so Cancel, alive through a step that cannot make them itself."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from trodden._progress import Reporter

R = TypeVar("R")


def awaited(step: Callable[[], R], stage: str, report: Reporter) -> R:
    """If the run is cancelled, the step is left to end by itself: it takes seconds at most."""
    report(stage, 0.0)
    pool = ThreadPoolExecutor(1, thread_name_prefix="trodden")
    future = pool.submit(step)
    try:
        while wait([future], 0.2).not_done:
            report(stage, 0.0)
        return future.result()
    finally:
        pool.shutdown(wait=future.done())
