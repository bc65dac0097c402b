"""Reading and writing an index's file and buffer, while other threads and processes do too."""

import os
import sqlite3
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TypeVar

import filelock

from wgbench.errors import BusyError, FileAccessError, InvalidValueError
from wgbench.link_index import _buffer
from wgbench.link_index._file import IndexFile, stamp_of
from wgbench.link_index._snapshot import Snapshot

Result = TypeVar("Result")

# One lock for all stores, since a fork must hold them all. Queries hold Python's own lock anyway.
_lock = threading.RLock()
_stores: "weakref.WeakSet[Store]" = weakref.WeakSet()


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._connection: sqlite3.Connection | None = None
        self._load()
        with _lock:
            _stores.add(self)

    def read(self, query: Callable[[Snapshot], Result]) -> Result:
        """Run a query on the latest state, which no writer can change under it."""
        with _lock:
            while True:
                try:
                    # The buffer comes first. If the file is still ours after that, they match.
                    snapshot = Snapshot(self._file, self._begin())
                    if self._is_current():
                        return query(snapshot)
                except sqlite3.DatabaseError as error:
                    self.disconnect()
                    if self._is_current():
                        raise _buffer.failure(self._buffer, "read", error) from error
                finally:
                    if self._connection is not None:
                        self._connection.rollback()
                self._load()

    @contextmanager
    def writing(self, timeout: float | None) -> Iterator[IndexFile]:
        """Shut out other writers. The system lifts the lock if this process dies."""
        if not (timeout is None or (isinstance(timeout, Real) and timeout >= 0)):
            raise InvalidValueError(f"timeout is a number of seconds, or None, not {timeout!r}")
        while True:
            file = self._latest()
            with self._locked(file, timeout):
                if stamp_of(self.path) == file.stamp:
                    _buffer.discard(self.path, file.facts.replaces)  # a killed writer may not have
                    yield file
                    return
            # The writer before us replaced the file, and our waiting has made its lock anew.
            if self._latest().facts.edition != file.facts.edition:
                _buffer.beside(self.path, file.facts.edition, "lock").unlink(missing_ok=True)

    @contextmanager
    def updating(self, timeout: float | None) -> Iterator[Snapshot]:
        with self.writing(timeout) as file:
            buffer = _buffer.beside(self.path, file.facts.edition)
            if not buffer.exists():
                _buffer.create(buffer, Snapshot(file, None).counts, like=self.path)
            with _buffer.transaction(buffer) as connection:
                yield Snapshot(file, connection)

    def replace(self, old: IndexFile, new: IndexFile) -> None:
        """Within `writing`. The old buffer dies at the moment of the renaming."""
        replace(new, facts=replace(new.facts, replaces=old.facts.edition)).write(self.path)
        self.disconnect()
        _buffer.discard(self.path, old.facts.edition)

    def is_alone(self) -> bool:
        """Whether the file has nothing beside it, once what is dead has gone."""
        facts = self._latest().facts
        _buffer.discard(self.path, facts.replaces)
        return not _buffer.all_beside(self.path, facts.edition)

    def disconnect(self) -> None:
        with _lock:
            if self._connection is not None:
                self._connection.close()
            self._connection = None

    def __del__(self) -> None:
        if self._connection is not None:
            self._connection.close()

    def _latest(self) -> IndexFile:
        with _lock:
            if not self._is_current():
                self._load()
            return self._file

    def _load(self) -> None:
        self.disconnect()
        self._file = IndexFile.read(self.path)
        self._buffer = _buffer.beside(self.path, self._file.facts.edition)

    def _is_current(self) -> bool:
        return stamp_of(self.path) == self._file.stamp

    def _begin(self) -> sqlite3.Connection | None:
        if self._connection is None and self._buffer.exists():
            self._connection = _buffer.connect(self._buffer)
        if self._connection is not None:
            self._connection.execute("BEGIN")
        return self._connection

    @contextmanager
    def _locked(self, file: IndexFile, timeout: float | None) -> Iterator[None]:
        lock = filelock.FileLock(_buffer.beside(self.path, file.facts.edition, "lock"))
        try:
            held = lock.acquire(-1 if timeout is None else timeout)
        except filelock.Timeout:
            raise BusyError(
                f"another writer is changing {self.path}, and was not done within {timeout} s: "
                "try again, or give a longer timeout"
            ) from None
        except OSError as error:
            raise FileAccessError(f"cannot write beside {self.path}: {error.strerror}") from error
        with held:
            yield


def _before_fork() -> None:
    """SQLite loses track of its locks if a child inherits a connection."""
    _lock.acquire()
    for store in list(_stores):
        store.disconnect()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_lock.release, after_in_child=_lock.release
    )
