"""Reading and writing an index's file and buffer, while other threads and processes do too."""

import os
import sqlite3
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TypeVar

from wgbench.errors import BusyError, FileAccessError, InvalidValueError
from wgbench.link_index import _buffer
from wgbench.link_index._file import IndexFile, stamp_of
from wgbench.link_index._snapshot import Snapshot

Result = TypeVar("Result")

_stores: "weakref.WeakSet[Store]" = weakref.WeakSet()


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._idle: list[tuple[IndexFile, sqlite3.Connection]] = []  # each query borrows one
        self._load()
        _buffer.settle(self._loaded[1])
        _stores.add(self)

    def read(self, query: Callable[[Snapshot], Result]) -> Result:
        """Run a query on the latest state, which no writer can change under it."""
        while True:
            (file, buffer), connection = self._loaded, None
            try:
                # The buffer comes first. If the file is still ours after that, they match.
                connection = self._begin(file, buffer)
                snapshot = Snapshot(file, connection)
                if self._is_current(file):
                    return query(snapshot)
            except sqlite3.DatabaseError as error:
                if self._is_current(file):
                    raise _buffer.failure(buffer, "read", error) from error
            finally:
                if connection is not None:
                    connection.rollback()
                    self._idle.append((file, connection))
            self._latest()

    @contextmanager
    def writing(self, timeout: float | None) -> Iterator[IndexFile]:
        """Shut out other writers. The system lifts the lock if this process dies."""
        if not (timeout is None or (isinstance(timeout, Real) and timeout >= 0)):
            raise InvalidValueError(f"timeout is a number of seconds, or None, not {timeout!r}")
        while True:
            file = self._latest()
            with self._locked(file, timeout):
                if self._is_current(file):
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
        with suppress(IndexError):  # another thread may take the last one first
            while True:
                self._idle.pop()[1].close()

    __del__ = disconnect

    def _latest(self) -> IndexFile:
        if not self._is_current(self._loaded[0]):
            self._load()
        return self._loaded[0]

    def _load(self) -> None:
        self.disconnect()
        file = IndexFile.read(self.path)
        self._loaded = file, _buffer.beside(self.path, file.facts.edition)

    def _is_current(self, file: IndexFile) -> bool:
        return stamp_of(self.path) == file.stamp

    def _begin(self, file: IndexFile, buffer: Path) -> sqlite3.Connection | None:
        try:
            owner, connection = self._idle.pop()
        except IndexError:
            if not buffer.exists():
                return None
            owner, connection = file, _buffer.connect(buffer)
        if owner is not file:
            connection.close()
            return self._begin(file, buffer)
        connection.execute("BEGIN")
        return connection

    @contextmanager
    def _locked(self, file: IndexFile, timeout: float | None) -> Iterator[None]:
        import filelock  # no reader needs it

        lock = _buffer.beside(self.path, file.facts.edition, "lock")
        try:
            _buffer.touch(lock, like=self.path)
            held = filelock.FileLock(lock).acquire(-1 if timeout is None else timeout)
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
    for store in list(_stores):
        store.disconnect()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork)
