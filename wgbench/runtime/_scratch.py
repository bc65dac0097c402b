"""Folders for builds that are needed only until they are timed."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from wgbench.errors import FileAccessError
from wgbench.files import owner_prefix, remove_orphans, scratch_home


@contextmanager
def scratch_folder() -> Iterator[Path | None]:
    """None if there is nowhere to write."""
    with ExitStack() as stack:
        folder = None
        with suppress(OSError):
            home = scratch_home()
            # Those of a run that was killed, and later of processes that this run has stopped.
            remove_orphans(home)
            stack.callback(remove_orphans, home)
            made = tempfile.TemporaryDirectory(None, owner_prefix(), home, True)
            folder = Path(stack.enter_context(made))
        yield folder


@contextmanager
def folder_to_hold(what: str) -> Iterator[Path]:
    """For work that cannot go on without one."""
    with scratch_folder() as folder:
        if folder is None:
            raise FileAccessError(f"neither the cache nor the temporary folder can hold {what}")
        yield folder
