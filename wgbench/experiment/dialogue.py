"""Lines to and from a running program, which may hang, crash or print anything."""

import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress

from wgbench.errors import RunError
from wgbench.experiment.isolation import ending, kill_descendants

_LAST_WORDS = 300  # bytes of its standard error that a failure quotes
_PARTING_SECONDS = 1


class Dialogue:
    def __init__(self, command: Sequence[str], longest_line: int) -> None:
        self._longest_line, self._is_late = longest_line, False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts until `close`)
        pipe = subprocess.PIPE
        try:
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=self._errors)
        except OSError as error:
            self._errors.close()
            raise RunError(f"cannot start {command[0]}: {error.strerror}") from None

    def ask(self, request: str | None, timeout: float, what: str) -> str:
        """The line that answers a request, or with None the next line. Errors call it `what`."""
        assert self._process.stdin and self._process.stdout
        # Killing the program ends a blocked write as well as a blocked read, on every system.
        watchdog = threading.Timer(min(timeout, threading.TIMEOUT_MAX), self._give_up)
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
        if self._is_late:
            cause = f"did not give {what} within {timeout:g} s (does it flush its output?)"
        elif line.endswith(b"\n"):
            return line.decode(errors="replace").strip()
        elif len(line) == self._longest_line:
            cause = f"printed a line that is too long for {what}"
        else:
            cause = f"{ending(self._wait())} before it gave {what}"
        raise RunError(f"the program {cause}{self._last_words()}")

    def close(self) -> None:
        """The end of its input asks it to leave. What stays is killed."""
        assert self._process.stdin and self._process.stdout
        with suppress(OSError):
            self._process.stdin.close()
        self._wait()
        self._kill()
        self._process.wait()
        self._process.stdout.close()
        self._errors.close()

    def _wait(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_PARTING_SECONDS)
        return self._process.returncode

    def _give_up(self) -> None:
        self._is_late = True
        self._kill()

    def _kill(self) -> None:
        if self._process.poll() is None:
            kill_descendants(self._process.pid)  # it may be a script that started the real one
            self._process.kill()

    def _last_words(self) -> str:
        self._errors.seek(max(self._errors.seek(0, 2) - _LAST_WORDS, 0))
        text = " ".join(self._errors.read().decode(errors="replace").split())
        return f"; it said: {text}" if text else ""
