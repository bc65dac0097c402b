"""Saying what is being compiled, once the wait is long enough to wonder about."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

PATIENCE = 2.0  # seconds

_LOG = logging.getLogger("wgbench.compiling")
_SUBJECTS = {
    "algorithms": "the graph algorithms",
    "datasets": "the synthetic crawl",
    "experiment": "the loops that verify and time",
    "verification": "the loops that verify and time",
    "timing": "the loops that verify and time",
    "formats": "the code for graph files",
    "grammar": "Re-Pair",
    "orderings": "the orderings",
}


class _Wait:
    """A method is many kernels that each compile quickly, so their times are added up."""

    def __init__(self) -> None:
        self.is_compiling = False  # Numba's lock lets only one thread in
        self.seconds = self.ended = 0.0
        self.subject = "its shared kernels"
        self.told: set[str] = set()

    def tell(self) -> None:
        self.told.add(self.subject)
        news = "wgbench: compiling %s, which only a first use has to wait for"
        is_in_notebook = type(sys.stdout).__module__.startswith("ipykernel.")
        if is_in_notebook and _LOG.isEnabledFor(logging.WARNING) and not _LOG.hasHandlers():
            # Left to itself the logger writes to stderr, which Jupyter colours as an error.
            print(news % self.subject, flush=True)
        else:
            _LOG.warning(news, self.subject)


_wait = _Wait()


@contextmanager
def announcing(function: Any) -> Iterator[None]:
    if _wait.is_compiling:
        yield
        return
    start = time.monotonic()
    if start - _wait.ended > PATIENCE:
        _wait.seconds = 0
    _wait.subject = _subject(getattr(function, "stands_for", function)) or _wait.subject
    timer = threading.Timer(PATIENCE - _wait.seconds, _wait.tell)
    if _wait.subject not in _wait.told:
        timer.start()
    _wait.is_compiling = True
    try:
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()  # no thread may be left to wake while something is timed
        _wait.is_compiling, _wait.ended = False, time.monotonic()
        _wait.seconds = 0 if _wait.subject in _wait.told else _wait.seconds + _wait.ended - start


@contextmanager
def unannounced(is_quiet: bool = True) -> Iterator[None]:
    before, _LOG.disabled = _LOG.disabled, _LOG.disabled or is_quiet
    try:
        yield
    finally:
        _LOG.disabled = before


def _subject(function: Any) -> str | None:
    """None for the parts that many things use: they belong to whatever was being compiled."""
    package, folder, name, *_ = f"{function.__module__}..".split(".")
    if package != "wgbench":
        return f"the kernel {function.__qualname__}"
    if name == "_archive":
        return "the archive's model"
    return f"the method {name.lstrip('_')}" if folder == "methods" else _SUBJECTS.get(folder)
