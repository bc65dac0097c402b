"""The one place where text files are opened: compression, encodings and line ends.

Readers get bytes in which ASCII is ASCII and every line ends in LF. A legacy code page passes
through as it is, since it can only matter in names; `wgbench.formats.names` decodes those.
"""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import Error, FormatError
from wgbench.files import reading, replacing
from wgbench.formats.inputs import File, Parts, as_file
from wgbench.runtime import Array
from wgbench.runtime.budget import keeper

HEAD_BYTES = 256  # enough to tell a web page by
LONGEST_LINE = 1 << 28  # bytes: a list of 25 million numbers, or of some million URLs
BLOCK_BYTES = 1 << 22
COMPRESSIONS = {
    ".gz": rb"\x1f\x8b",
    ".bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    ".xz": rb"\xfd7zXZ\x00",
    ".zst": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
# A byte-order mark, or else the zero bytes of two ASCII characters.
_WIDE_ENCODINGS = {
    "utf-32-le": rb"\xff\xfe\0\0|([^\0]\0\0\0){2}",
    "utf-32-be": rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}",
    "utf-16-le": rb"\xff\xfe|([^\0]\0){2}",
    "utf-16-be": rb"\xfe\xff|(\0[^\0]){2}",
}
# Not the control characters that serve as blanks, delimiters, escapes or the end of a file.
_CONTROLS = bytes([*range(2, 9), *range(14, 26), 127])
_HEAD_BYTES = 4096
_END_OF_FILE = b"\x1a"  # DOS tools append it


class UnreadableTextError(FormatError):
    """The fault lies below the rows, so no other reading of them can succeed."""


class Block(NamedTuple):
    text: bytes  # whole lines
    lines: range  # their numbers, from 1

    def after(self, line: int) -> "Block":
        """What is left of the block below a line."""
        count = min(max(line + 1 - self.lines.start, 0), len(self.lines))
        return Block(self.text.split(b"\n", count)[-1], self.lines[count:])

    def until(self, line: int) -> "Block":
        """The block down to a line, and with it."""
        rest = self.after(line)
        return Block(
            self.text[: len(self.text) - len(rest.text)],
            self.lines[: len(self.lines) - len(rest.lines)],
        )

    def line_at(self, position: int) -> int:
        return self.lines.start + self.text.count(b"\n", 0, position)

    @classmethod
    def joined(cls, blocks: "list[Block]") -> "Block":
        lines = range(blocks[0].lines.start, blocks[-1].lines.stop)
        return cls(b"".join(block.text for block in blocks), lines)


def blocks(path: File, encoding: str | None = None, size: int = 0) -> Iterator[Block]:
    """A file's lines, about `size` bytes or else some megabytes at a time."""
    if isinstance(path, Parts):
        yield from _joined(path, encoding, size)
        return
    line, held, meter = 1, [b""], _LineMeter()
    with reading(path), path.open("rb") as file:
        for piece, is_last in _with_last(_decoded(path, file, encoding, size)):
            if fault := _junk(piece) or meter.fault(piece):
                line += (held[0] + piece[: fault[0]]).count(b"\n")
                raise UnreadableTextError(f"{path}, line {line}: {fault[1]}")
            held.append(piece)
            if meter.length >= len(piece) and not is_last:
                continue
            text = b"".join(held).removesuffix(_END_OF_FILE if is_last else b"")
            end = len(text) if is_last else _last_line_end(text)
            text, held = _tidy(text[:end]), [text[end:]]
            if count := int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))):
                yield Block(text, range(line, line + count))
                line += count


def unpacked(path: File, data: bytes) -> bytes:
    """The contents of `path`, decompressed and with no byte-order mark. Line ends are kept."""
    return unpacked_array(path, data).tobytes()


def unpacked_array(path: File, data: Array) -> Array:
    """The same in an array, which the memory budget can put in a file."""
    pieces, meter, keep = [], _LineMeter(), keeper()
    for piece in _decoded(path, as_file(data), None):
        if fault := meter.fault(piece):
            raise UnreadableTextError(f"{path}: {fault[1]}")
        pieces.append(keep(np.frombuffer(piece, np.uint8)))
    whole = np.concatenate(pieces)
    return whole[:-1] if whole[-1:].tobytes() == _END_OF_FILE else whole


def head(path: File, encoding: str | None = None) -> bytes:
    """The first few kilobytes, to tell the format by."""
    with reading(path), path.open("rb") as file:
        return next(_decoded(path, file, encoding, _HEAD_BYTES), b"")


def binary(path: File, size: int = 0) -> Iterator[bytes]:
    """A file's bytes in pieces of `size`, decompressed but not decoded."""
    with reading(path), path.open("rb") as file:
        yield from _decompressed(path, file, size or BLOCK_BYTES)


def binary_head(path: File) -> bytes:
    return next(binary(path, _HEAD_BYTES), b"")


def is_web_page(data: bytes) -> bool:
    start = rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|(html|head|body|title|h1)[\s>])"
    return re.match(start, data[:HEAD_BYTES]) is not None


def plain_name(path: File) -> Path:
    """The path without a suffix such as .gz."""
    path = path if isinstance(path, Path) else Path(path.name)
    return path.with_suffix("") if path.suffix.lower() in COMPRESSIONS else path


def shown(field: bytes) -> str:
    """Part of a file, quoted for a message."""
    return repr(field[:60].decode(errors="replace") + ("..." if len(field) > 60 else ""))


@contextmanager
def writing(path: Path) -> Iterator[Any]:
    """A binary file that is compressed as its name says, and appears only when it is whole."""
    with (
        replacing(path) as temporary,
        temporary.open("wb") as file,
        _through(path.suffix.lower(), file, "wb") as stream,
    ):
        yield stream


class _LineMeter:
    length = 0  # of the line that is still open

    def fault(self, piece: bytes) -> tuple[int, str] | None:
        ends = [end for end in (piece.find(b"\n"), piece.find(b"\r")) if end >= 0]
        if self.length + min(ends, default=len(piece)) > LONGEST_LINE:
            return 0, f"a line is longer than {LONGEST_LINE >> 20} MiB, the most that wgbench reads"
        self.length = len(piece) - 1 - _last_break(piece) + (0 if ends else self.length)
        return None


def _last_break(piece: bytes) -> int:
    end = piece.rfind(b"\n")
    return max(end, piece.rfind(b"\r", end + 1))


def _junk(piece: bytes) -> tuple[int, str] | None:
    """Where a piece stops being text, and how. A stray control character is part of a name."""
    if (zero := piece.find(b"\0")) >= 0:
        return zero, "a zero byte; it is damaged, or not text"
    probe = piece[:: len(piece) // _HEAD_BYTES | 1]
    if len(probe) - len(probe.translate(None, _CONTROLS)) > 4 + len(probe) // 32:
        first = min(place for byte in _CONTROLS if (place := piece.find(byte)) >= 0)
        return first, "binary data; it is damaged, or not text"
    return None


def _joined(parts: Parts, encoding: str | None, size: int) -> Iterator[Block]:
    end = 0
    for number, (file, header) in enumerate(zip(parts.files, parts.headers, strict=True)):
        before = end
        parts.lines_before[number : number + 1] = [before]
        for block in blocks(file, encoding, size):
            text, lines = block.after(header)
            end = before + lines.stop - 1
            if lines:
                yield Block(text, range(before + lines.start, end + 1))


def _through(compression: str, file: Any, mode: str) -> Any:
    if compression == ".gz":
        return gzip.GzipFile("", mode, 6, file, mtime=0)
    if compression == ".bz2":
        return bz2.open(file, mode)
    if compression == ".xz":
        return lzma.open(file, mode)
    if compression == ".zst":
        import pyarrow as pa

        return (pa.CompressedInputStream if mode == "rb" else pa.CompressedOutputStream)(
            file, "zstd"
        )
    return file


def _decompressed(path: File, file: Any, size: int) -> Iterator[bytes]:
    compression = first_match(COMPRESSIONS, file.read(16)) or ""
    file.seek(0)
    try:
        stream = _through(compression, file, "rb")
        while piece := stream.read(size):
            yield piece
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        if isinstance(error, Error) or not compression:
            raise
        raise UnreadableTextError(f"{path} is damaged or cut short: {error}") from error


def _decoded(path: File, file: Any, encoding: str | None, size: int = 0) -> Iterator[bytes]:
    pieces = _decompressed(path, file, size or BLOCK_BYTES)
    first = next(pieces, b"")
    marked = first_match(_WIDE_ENCODINGS, first)
    encoding = marked if encoding in (None, "utf-16", "utf-32") and marked else encoding
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        text = decoder.decode(first).removeprefix("\ufeff")
        for piece in pieces:
            yield text.encode()
            line += text.count("\n")
            text = decoder.decode(piece)
        yield text.encode()
        line += text.count("\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(encoding, "replace").count("\n")
        cause = f"the text is not valid {encoding}"
        raise UnreadableTextError(f"{path}, line {line}: {cause}") from error


def first_match(patterns: dict[str, bytes], data: bytes) -> str | None:
    return next((name for name, pattern in patterns.items() if re.match(pattern, data)), None)


def _with_last(pieces: Iterator[bytes]) -> Iterator[tuple[bytes, bool]]:
    piece = next(pieces)
    for following in pieces:
        yield piece, False
        piece = following
    yield piece, True


def _last_line_end(text: bytes) -> int:
    """Where to cut: after a whole line end, and if possible not within a quoted field."""
    end = text.rfind(b"\n") + 1 or text.rstrip(b"\r").rfind(b"\r") + 1
    if b'"' not in text:
        return end
    earlier, quotes = end, text.count(b'"', 0, end)
    for _ in range(100):
        if quotes % 2 == 0:
            return earlier
        start = text.rfind(b"\n", 0, max(earlier - 1, 0)) + 1
        earlier, quotes = start, quotes - text.count(b'"', start, earlier)
    return end


def _tidy(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text.isascii():  # files that were joined keep their marks
        text = text.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return text + b"\n" if text and not text.endswith(b"\n") else text
