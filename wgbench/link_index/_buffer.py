"""The updates that wait beside an index's file, in SQLite.

A buffer is named after its file's *edition*, a random word. So renaming a new file into place
retires the old buffer in that same step, and no kill can leave a file with the wrong updates.
"""

import glob
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from wgbench.errors import FileAccessError, FormatError
from wgbench.files import copy_access, replacing, sync_folder, with_ending

FORMAT = 1

# A row of `nodes` is a node that was added or, if it is not present, one of the file's that was
# removed. A row of `edges` overrules the file, and its weight is NULL if the edge was removed.
_SCHEMA = f"""
PRAGMA journal_mode = OFF;
PRAGMA user_version = {FORMAT};
CREATE TABLE counts (revision, num_nodes, num_edges, next_number);
CREATE TABLE nodes (number INTEGER PRIMARY KEY, is_present, name BLOB UNIQUE, host BLOB);
CREATE TABLE edges (source, target, weight, PRIMARY KEY (source, target)) WITHOUT ROWID;
CREATE INDEX by_host ON nodes (host);
CREATE INDEX by_target ON edges (target, source, weight);
"""
_REMEDY = "move it away to go on without them"
_SHARED_BYTES = 1 << 15  # what SQLite's first page of shared memory takes
_PATIENCE = 60  # seconds. SQLite shuts readers out only for a moment, as when it recovers


class Counts(NamedTuple):
    revision: int  # how many updates the buffer has taken
    num_nodes: int
    num_edges: int
    next_number: int


def beside(path: Path, edition: str, kind: str = "updates") -> Path:
    return with_ending(path, f"-{edition}.{kind}")


def all_beside(path: Path, edition: str) -> list[Path]:
    return list(path.parent.glob(f"{glob.escape(path.name)}-{edition}.*"))


def touch(path: Path, like: Path) -> None:
    """Make a file if it is missing, for the same people as the index's file `like`."""
    with suppress(FileExistsError):
        path.touch(0o600, exist_ok=False)
        copy_access(like, path, also=0o600)


def create(buffer: Path, counts: Counts, like: Path) -> None:
    """It appears whole, and only after the two files without which nobody can read it.

    A reader could not make those if it may not write, or if the disk has filled up.
    """
    with replacing(buffer) as temporary, using(buffer, "write"):
        log, shared_memory = with_ending(buffer, "-wal"), with_ending(buffer, "-shm")
        for path in (temporary, log, shared_memory):
            touch(path, like)
        shared_memory.write_bytes(bytes(_SHARED_BYTES))
        with closing(sqlite3.connect(temporary, isolation_level=None)) as connection:
            connection.executescript(_SCHEMA)
            connection.execute("INSERT INTO counts VALUES (?, ?, ?, ?)", counts)
            connection.execute("PRAGMA journal_mode = WAL")  # so that readers never wait
    sync_folder(buffer.parent)


def connect(buffer: Path, mode: str = "ro") -> sqlite3.Connection:
    address = f"{buffer.as_uri()}?mode={mode}"
    connection = sqlite3.connect(
        address, _PATIENCE, isolation_level=None, check_same_thread=False, uri=True
    )
    try:
        if (version := connection.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
            problem = f"has format version {version}: upgrade wgbench" if version else "is damaged"
            raise FormatError(f"{buffer}, which holds the index's updates, {problem}")
    except BaseException:
        connection.close()
        raise
    return connection


@contextmanager
def transaction(buffer: Path, patience: int = _PATIENCE) -> Iterator[sqlite3.Connection]:
    """All that the block writes is on the disk when it ends, or else none of it is."""
    # The last connection to close removes SQLite's own two files, unless it is read-only. Readers
    # that may not write to the folder cannot make them again, so such a one outlasts the writer.
    with (
        using(buffer, "write"),
        closing(connect(buffer)),
        closing(connect(buffer, "rw")) as connection,
    ):
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA busy_timeout = {1000 * patience}")
        connection.execute("BEGIN IMMEDIATE")
        yield connection
        connection.execute("COMMIT")
        with suppress(sqlite3.Error):  # the update stands, and a later one can tidy up
            connection.execute("PRAGMA busy_timeout = 0")
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def settle(buffer: Path) -> None:
    """Decide for good whether an update that was killed as it committed has happened.

    It may be whole in SQLite's log though no reader was told of it. It would then appear when the
    log is next read from its start, unless a write has replaced it. So this makes an empty write.
    """
    # Without the permission or the room, it cannot. Nor need it wait for a writer, who does it too.
    with suppress(OSError, FileAccessError, FormatError):
        if with_ending(buffer, "-wal").stat().st_size:
            with transaction(buffer, patience=0) as connection:
                connection.execute(f"PRAGMA user_version = {FORMAT}")


def counts_in(connection: sqlite3.Connection) -> Counts:
    return Counts(*connection.execute("SELECT * FROM counts").fetchone())


def discard(path: Path, edition: str | None) -> None:
    """Remove all that lies beside an edition which has been replaced."""
    for dead in all_beside(path, edition) if edition else ():
        with suppress(OSError):
            dead.unlink()


@contextmanager
def using(buffer: Path, action: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        raise failure(buffer, action, error) from error


def failure(buffer: Path, action: str, error: sqlite3.DatabaseError) -> Exception:
    if isinstance(error, sqlite3.OperationalError):
        return FileAccessError(f"cannot {action} the index's updates in {buffer}: {error}")
    return FormatError(
        f"{buffer}, which holds the index's updates, is damaged: {error}; " + _REMEDY
    )
