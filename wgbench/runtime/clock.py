"""The clocks for builds and for queries."""

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import event

_PROBES = 400


class _CompilerTime(event.Listener):
    """The time during which any thread held, or waited for, the compiler's lock."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._since = 0.0
        self._lock = threading.Lock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            if self._depth == 1:
                self.seconds += time.perf_counter() - self._since
            self._depth = max(self._depth - 1, 0)


_compiler = _CompilerTime()
event.register("numba:compiler_lock", _compiler)


def running_clock() -> float:
    """Seconds. It stands still while Numba compiles a kernel or loads one from the cache."""
    return time.perf_counter() - _compiler.seconds


@cache
def slice_clock() -> Callable[[], int]:
    """Nanoseconds of this thread's own running, so that another program's turn is not counted.

    Some systems count those in steps of milliseconds. There it is the wall clock.
    """
    readings = {time.thread_time_ns() for _ in range(_PROBES)}
    return time.thread_time_ns if len(readings) > _PROBES // 20 else time.perf_counter_ns
