"""Using all cores. Kernels release the GIL, so plain threads run them side by side."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from wgbench.errors import InvalidValueError
from wgbench.runtime.budget import affordable_threads, bounded

Item = TypeVar("Item")
Result = TypeVar("Result")

_chosen: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count() -> int:
    """What `threads` chose, else WGBENCH_THREADS, else the cores that this process may use."""
    if chosen := _chosen.get():
        return chosen
    if setting := os.environ.get("WGBENCH_THREADS"):
        if not (setting.isdecimal() and int(setting) > 0):
            raise InvalidValueError(f"WGBENCH_THREADS must be a positive integer, not {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Set the number of threads within a `with` block. Results never depend on it.

    Args:
        count: How many threads builds, batch queries and algorithms may use.

    Returns:
        A context manager.

    Example:
        >>> with wgbench.threads(1):
        ...     compressed = wgbench.compress(wgbench.load("synthetic:nodes=1000"), "bv")
    """
    if not isinstance(count, int) or count < 1:
        raise InvalidValueError(f"the number of threads must be a positive integer, not {count!r}")
    token = _chosen.set(count)
    try:
        yield
    finally:
        _chosen.reset(token)


def parallel_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on all threads. Cut the work by the data and not by the thread count."""
    work, function = list(items), bounded(function)
    workers = affordable_threads(min(thread_count(), len(work)))
    if workers <= 1:
        return [function(item) for item in work]

    def run(item: Item) -> Result:
        with threads(1):  # every core is taken already
            return function(item)

    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(run, work))
    finally:
        pool.shutdown(cancel_futures=True)
