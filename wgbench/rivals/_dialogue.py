"""Lines to and from a running program, which may hang, crash or print anything."""

import os
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Any

import psutil

from wgbench.display import printable
from wgbench.errors import RunError
from wgbench.runtime._isolation import ending

_LAST_WORDS = 300  # bytes of its standard error that a failure quotes
_PARTING_SECONDS = 1
# It leads the program's process group, and kills the group when we let go of its input or die.
_GUARD = ("/bin/sh", "-c", "read -r line; kill -s KILL 0")


class Dialogue:
    def __init__(self, command: Sequence[str], longest_line: int) -> None:
        self._longest_line, self._lateness = longest_line, ""
        self._guard: Any = None
        pipe = subprocess.PIPE
        with ExitStack() as stack:
            self._errors = stack.enter_context(tempfile.TemporaryFile())
            try:
                if os.name == "posix":
                    self._guard = subprocess.Popen(_GUARD, stdin=pipe, process_group=0)
                    stack.enter_context(self._guard)
                group = self._guard and self._guard.pid
                self._process: Any = subprocess.Popen(
                    command, stdin=pipe, stdout=pipe, stderr=self._errors, process_group=group
                )
            except OSError as error:
                raise RunError(f"cannot start {command[0]}: {error.strerror}") from None
            self._held = stack.pop_all()

    def ask(self, request: str | None, timeout: float, what: str) -> str:
        """The line that answers a request, or with None the next line. Errors call it `what`."""
        lateness = f"did not give {what} within {timeout:g} s (does it flush its output?)"
        # Killing the program ends a blocked write as well as a blocked read, on every system.
        watchdog = threading.Timer(min(timeout, threading.TIMEOUT_MAX), self._give_up, [lateness])
        watchdog.start()
        try:
            if request is not None:
                with suppress(OSError):  # it has ended, as the read will show
                    self._process.stdin.write(f"{request}\n".encode())
                    self._process.stdin.flush()
            line = self._process.stdout.readline(self._longest_line)
        finally:
            watchdog.cancel()
            watchdog.join()
        if self._lateness:
            raise self.failure(self._lateness)
        if line.endswith(b"\n"):
            return " ".join(line.decode(errors="replace").split())
        if len(line) == self._longest_line:
            raise self.failure(f"printed a line that is too long for {what}")
        raise self.failure(f"{ending(self._wait())} before it gave {what}")

    def resident_bytes(self) -> int:
        return psutil.Process(self._process.pid).memory_info().rss

    def failure(self, cause: str) -> RunError:
        self._errors.seek(max(self._errors.seek(0, os.SEEK_END) - _LAST_WORDS, 0))
        words = " ".join(self._errors.read().decode(errors="replace").split())
        said = f"; it said: {printable(words)}" if words else ""
        return RunError(f"the program {cause}{said}")

    def close(self) -> None:
        """The end of its input asks it to leave. What stays is killed."""
        with self._held, self._process.stdout:
            with suppress(OSError):
                self._process.stdin.close()
            self._wait()
            self._kill()
            self._process.wait()

    def _wait(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_PARTING_SECONDS)
        return self._process.returncode

    def _give_up(self, lateness: str) -> None:
        if self._process.poll() is None:  # else it has ended, and a child of its holds the pipe
            self._lateness = lateness
        self._kill()

    def _kill(self) -> None:
        if self._guard:
            self._guard.stdin.close()
            self._guard.wait()
        if self._process.poll() is None:  # there are no groups here, or it has left its own
            with suppress(psutil.Error):
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
            self._process.kill()
