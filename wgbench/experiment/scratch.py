"""Folders for builds that are needed only until they are timed."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from wgbench.experiment import origin
from wgbench.files import cache_folder


@contextmanager
def scratch_folder() -> Iterator[Path | None]:
    """In the cache folder, since the temporary one may be memory. None if neither is writable."""
    machine = origin.machine()["machine"]
    home = cache_folder() / "scratch"
    with suppress(OSError):
        home.mkdir(parents=True, exist_ok=True)

    def remove_orphans() -> None:
        """Those of a run that was killed, or of a process that this run has stopped."""
        with suppress(OSError, ValueError):
            for folder in home.glob(f"{machine}-*"):
                if not psutil.pid_exists(int(folder.name.split("-")[1])):
                    shutil.rmtree(folder, ignore_errors=True)

    remove_orphans()
    with ExitStack() as stack:
        stack.callback(remove_orphans)
        for place in (home, None):
            try:
                made = tempfile.TemporaryDirectory(None, f"{machine}-{os.getpid()}-", place, True)
            except OSError:
                continue
            yield Path(stack.enter_context(made))
            return
        yield None
