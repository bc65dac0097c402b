"""What a reader can be given in place of a path: a pipe, a member of an archive, or parts.

Readers open their input more than once. So whatever can be read only once is copied to a nameless
scratch file, but no further than a reader has asked: endless junk is refused as soon as it starts.
"""

import bisect
import io
import math
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wgbench.errors import FileAccessError
from wgbench.files import scratch_home

PIECE_BYTES = 1 << 20


@dataclass
class Input:
    """It has what readers use of a `Path`."""

    title: str  # for messages
    name: str  # its last component, with the suffixes
    opener: Callable[[], Any]
    size: float = field(default=math.inf, kw_only=True)  # in bytes, where that is known

    def open(self, mode: str = "rb") -> Any:
        return self.opener()

    def __str__(self) -> str:
        return self.title


File = Path | Input


@dataclass
class Parts(Input):
    """Files whose lines follow one another. Opening it gives the first."""

    files: Sequence[File]
    headers: Sequence[int]  # for each, the line that repeats the first part's header, or 0
    lines_before: list[int] = field(default_factory=list)  # each part, as far as they were read

    def relocate(self, message: str) -> str:
        """A message about the whole, with each line's number as that in its own part."""

        def place(match: re.Match[str]) -> str:
            part = max(bisect.bisect_left(self.lines_before, int(match[1])) - 1, 0)
            return f"line {int(match[1]) - self.lines_before[part]} of {self.files[part].name}"

        is_ours = self.lines_before and message.startswith((f"{self}:", f"{self},"))
        return re.sub(r"\bline (\d+)", place, message) if is_ours else message


class Spool:
    """Bytes that arrive once, and can then be read again from any place."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._size, self._folder = pieces, 0, str(scratch_home())
        self._copy = tempfile.SpooledTemporaryFile(PIECE_BYTES, dir=self._folder)  # noqa: SIM115

    def open(self, start: int = 0, end: int = sys.maxsize) -> Any:
        return io.BufferedReader(_Window(self, start, end))

    def close(self) -> None:
        self._copy.close()

    def reach(self, end: int) -> int:
        """Copy up to `end`. Returns that, or the length if there are fewer bytes."""
        while self._size < end and (piece := next(self._pieces, None)) is not None:
            try:
                self._copy.seek(self._size)
                self._size += self._copy.write(piece)
            except OSError as error:
                problem = f"cannot copy the input to {self._folder}: {error}"
                raise FileAccessError(problem) from error
        return min(end, self._size)

    def read(self, start: int, end: int) -> bytes:
        end = self.reach(end)
        self._copy.seek(start)
        return self._copy.read(max(end - start, 0))


class _Held:
    """Bytes that are all there already, with what a window uses of a spool."""

    def __init__(self, data: Any) -> None:
        self._data = memoryview(data)

    def reach(self, end: int) -> int:
        return min(end, len(self._data))

    def read(self, start: int, end: int) -> memoryview:
        return self._data[start:end]


def as_file(data: Any) -> Any:
    """As `io.BytesIO`, which would copy an array."""
    return io.BufferedReader(_Window(_Held(data), 0, len(data)))


class _Window(io.RawIOBase):
    def __init__(self, spool: Spool | _Held, start: int, end: int) -> None:
        self._spool, self._start, self._end, self._position = spool, start, end, start

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        base = self._position if whence == io.SEEK_CUR else self._start
        base = self._spool.reach(self._end) if whence == io.SEEK_END else base
        self._position = max(base + offset, self._start)
        return self._position - self._start

    def readinto(self, buffer: Any) -> int:
        data = self._spool.read(self._position, min(self._position + len(buffer), self._end))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def pieces_of(stream: Any) -> Iterator[bytes]:
    """The rest of a stream of bytes or of text."""
    read = getattr(stream, "read1", stream.read)
    while piece := read(PIECE_BYTES):
        yield piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece
