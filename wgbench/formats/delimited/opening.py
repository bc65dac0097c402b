"""The first rows of a text, from which its shape is first guessed."""

import re
from dataclasses import replace
from functools import cached_property

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.delimited.remarks import Remarks
from wgbench.formats.delimited.sniffing import (
    ANNOUNCED_DELIMITER,
    SAMPLE_ROWS,
    Row,
    choose_delimiter,
    sample,
)
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions

_BLOCK_BYTES = 1 << 16
_LONGEST = 1 << 12  # bytes of a line that are kept
_ENOUGH = 1 << 18  # bytes of the file, if they hold the fewest rows
_FEWEST_ROWS = 12


class Opening:
    """A hub's line is cut short here, so that a guess is quick whatever the file holds."""

    def __init__(self, path: File, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self.is_clipped = False
        skipped = 0 if isinstance(options.header, bool | None) else max(options.header - 1, 0)
        lines: list[bytes] = []
        size = rows = 0
        for block in text.blocks(path, options.encoding, _BLOCK_BYTES):
            for line in block.after(skipped).text.split(b"\n")[:-1]:
                if rows >= SAMPLE_ROWS or (size > _ENOUGH and rows >= _FEWEST_ROWS):
                    break
                lines.append(self._clipped(line) + b"\n")
                size, rows = size + len(line), rows + bool(re.match(rb"\s*[^#%\s]", line))
            else:
                continue
            break
        if not lines:
            raise FormatError(
                f"{path} is empty" + (f" from line {skipped + 1} on" if skipped else "")
            )
        self.block = text.Block(b"".join(lines), range(skipped + 1, skipped + 1 + len(lines)))
        if announced := re.match(ANNOUNCED_DELIMITER, self.block.text):
            self.options = replace(
                options, delimiter=options.delimiter or announced[1].decode("latin-1")
            )
            self.block = self.block.after(skipped + 1)
        self.remarks = Remarks.of(self.block, options)
        self.comment, self.quotes = self.remarks.comment, options.quotes is not False

    @cached_property
    def lines(self) -> list[tuple[int, bytes]]:
        """Those that are neither blank nor comments, each with its number."""
        found = zip(self.block.lines, self.block.text.split(b"\n"), strict=False)
        comment = re.compile((self.comment or "(?!)").encode())
        return [(n, line.strip()) for n, line in found if line.strip() and not comment.match(line)]

    @cached_property
    def delimiter(self) -> str:
        return self.options.delimiter or choose_delimiter(self.block, self.comment, self.quotes)

    @cached_property
    def rows(self) -> list[Row]:
        return self.cut(self.delimiter)

    def cut(self, delimiter: str) -> list[Row]:
        return sample(self.block, delimiter, self.comment, self.quotes)

    def _clipped(self, line: bytes) -> bytes:
        if len(line) <= _LONGEST:
            return line
        self.is_clipped = True
        line = line[: max(line.rfind(mark, 0, _LONGEST) for mark in b" \t,;|") % (_LONGEST + 1)]
        line = line.rstrip(b" \t,;|")
        line += b"]" if line.count(b"[") > line.count(b"]") else b""
        return line + b'"' if line.count(b'"') % 2 else line
