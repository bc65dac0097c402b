"""Calling a function in a forked process, whose death costs only the call that was under way.

A fork starts in milliseconds and sees all that its parent has: graphs, without a copy, and
methods that were defined in a notebook.
"""

import ctypes
import gc
import os
import signal
import sys
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NoReturn, cast

from numba.core.compiler_lock import global_compiler_lock

from wgbench.errors import RunError, describe_failure
from wgbench.runtime.threads import thread_count

# Windows cannot fork, and the system libraries of macOS do not survive it.
CAN_ISOLATE = sys.platform == "linux"

_PR_SET_PDEATHSIG = 1


class ProcessDiedError(RunError):
    def __init__(self, status: int | None) -> None:
        self.was_killed = status == -signal.SIGKILL
        super().__init__(f"its process {ending(status)}")


def ending(status: int | None) -> str:
    """What became of a process, from its exit code."""
    if status is None or status >= 0:
        return "ended" if status is None else f"exited with status {status}"
    if status == -signal.SIGKILL:
        return "was killed (SIGKILL), most likely for lack of memory"
    return f"crashed ({signal.strsignal(-status)})"


class Isolated:
    """`function` in a process that starts at the first call, and again after `stop` or a death.

    What the function changes stays in that process from call to call. It runs only during a call.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._child: tuple[int, Connection] | None = None

    def __call__(self, argument: Any) -> Any:
        self.send(argument)
        return self.receive()

    def send(self, argument: Any) -> Connection:
        """Begin a call. The connection is ready when the call has ended."""
        _, connection = self._child or self._start()
        with suppress(ConnectionError):  # it has died, as `receive` will say
            connection.send(argument)
        return connection

    def receive(self) -> Any:
        assert self._child is not None
        try:
            return self._child[1].recv()
        except (EOFError, ConnectionError):
            raise ProcessDiedError(self.stop()) from None

    def stop(self) -> int | None:
        """End the process, and return its exit code if that is known."""
        if self._child is None:
            return None
        (pid, connection), self._child = self._child, None
        try:
            os.kill(pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except (ProcessLookupError, ChildProcessError):  # the host program reaps its children
            return None
        finally:
            connection.close()

    def _start(self) -> tuple[int, Connection]:
        _flush()
        parent = os.getpid()
        # Held by another thread at the fork, the compiler's lock would never be free in the child.
        with global_compiler_lock, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            try:
                ours, theirs = Pipe()
                pid = os.fork()
            except OSError as error:
                raise RunError(f"cannot start a process: {error.strerror}") from error
            (theirs if pid else ours).close()
        if pid == 0:
            _serve(self._function, theirs, parent)
        self._child = pid, ours
        return self._child


def run_on_all_cores(tasks: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, str | None]]:
    """For work that holds the GIL. As each task ends, its number and the cause if it failed.

    Where processes cannot be forked, the tasks run here, one after another.
    """

    def attempt(number: int) -> str | None:
        try:
            tasks[number]()
        except Exception as error:  # the other tasks go on
            return describe_failure(error)
        return None

    waiting = deque(range(len(tasks)))
    if not CAN_ISOLATE:
        yield from ((number, attempt(number)) for number in waiting)
        return
    processes = [Isolated(attempt) for _ in range(thread_count())]
    idle = processes.copy()
    busy: dict[Connection, tuple[int, Isolated]] = {}
    try:
        while waiting or busy:
            while waiting and idle:
                number, process = waiting.popleft(), idle.pop()
                busy[process.send(number)] = number, process
            number, process = busy.pop(cast(Connection, wait(list(busy))[0]))
            idle.append(process)
            try:
                yield number, process.receive()
            except ProcessDiedError as error:
                yield number, str(error)
    finally:
        for process in processes:
            process.stop()


def _serve(function: Callable[[Any], Any], connection: Connection, parent: int) -> NoReturn:
    status = 1
    try:
        become_expendable()
        while os.getppid() == parent:
            result = function(connection.recv())
            _flush()
            connection.send(result)
    except SystemExit as request:
        status = request.code if isinstance(request.code, int) else 1
    except (EOFError, ConnectionError):
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)  # never into the parent's code, nor through its exit handlers


def become_expendable() -> None:
    gc.freeze()  # the parent's garbage is not ours to finalize
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent gets it too, and stops us
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    with suppress(OSError):  # when memory runs out, the system is to take us and not the parent
        Path("/proc/self/oom_score_adj").write_text("1000")


def _flush() -> None:
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        with suppress(OSError, ValueError):
            stream.flush()
