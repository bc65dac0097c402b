"""`reproduce.processes`: independent tasks in one fresh process per core."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any

from wgbench.errors import describe_failure
from wgbench.experiment.progress import Bar, Step, is_followed, tell
from wgbench.runtime.threads import thread_count


def run_in_processes(
    function: Callable[[Any], None],
    items: Sequence[Any],
    description: str,
    step: Step | None = None,
) -> dict[Any, str]:
    """Start the items in order, and return the cause for each that failed.

    Every process has ended by the time this returns.
    """
    if not items:
        return {}
    if step:
        tell(step, 0)
    failures = {}
    pool = ProcessPoolExecutor(
        min(thread_count(), len(items)),
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_DFL),  # Ctrl-C ends a worker at once, and without a traceback
    )
    try:
        with variable("PYTHONSAFEPATH", "1"):  # a file in the user's folder could hide an import
            futures = {pool.submit(function, item): item for item in items}
        done = Bar(as_completed(futures), f"{description:24}", len(items), disable=is_followed())
        for count, future in enumerate(done, 1):
            if step:
                tell(step, count / len(items))
            if error := future.exception():
                failures[futures[future]] = describe_failure(error)
    finally:
        pool.shutdown(cancel_futures=True)
    return failures


@contextmanager
def variable(name: str, value: str) -> Iterator[None]:
    """Set an environment variable for the processes that start within the block."""
    before = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        del os.environ[name]
        if before is not None:
            os.environ[name] = before
