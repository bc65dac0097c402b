"""The sample that a text is guessed from, and the tidying that serves every shape of text.

Empty rows, titles, trailing separators and remarks at the end of a row are dealt with here, so a
guess sees only the table. A reader gets the whole file, tidied in the same way, from `blocks`.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.delimited.fields import COMMENT, Excerpt
from wgbench.formats.guessing._remarks import Remarks
from wgbench.formats.guessing._rows import (
    ANNOUNCED_DELIMITER,
    SAMPLE_ROWS,
    Row,
    choose_delimiter,
    sample,
)
from wgbench.formats.guessing._titles import MOST_TITLE_ROWS, Top, top_of
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions

_BLOCK_BYTES = 1 << 16
_LONGEST = 1 << 12  # bytes of a line that are kept
_ENOUGH = 1 << 18  # bytes of the file, if they hold the fewest rows
_FEWEST_ROWS = 12
_MOST_COMMENTS = 1000
_FILLED_LINE = re.compile(
    rb'(?m)^(?!$|(?:""|[ \t,])*+$|(?:""|[ \t;])*+$|(?:""|[ \t|])*+$|[ \t\f\v]*+$).*'
)

# Each edit is a pattern and what replaces it. None changes the number of lines.
_ATTRIBUTES = re.compile(rb"""(?m)[ \t,;|]\{(?:['"].*)?\}[ \t,;|]*$""")  # NetworkX's
_OPEN_BRACE = re.compile(rb"""[ \t,;|]\{['"].*""")
_HAS_ATTRIBUTES = re.compile(rb"""[^{]*[^\s{][ \t,;|]+[^\s{]+[ \t,;|]\{(['"].*['"]: .*)?\}\W*$""")
_END = rb"""(?:'([^'\t\n]+)'|"([^"\t\n]+)"|(\w+))"""
_TUPLE = re.compile(rb"(?m)^ *[(\[] *%b *, *%b *[)\]],? *$" % (_END, _END)), rb"\1\2\3\t\4\5\6"
_REMARK_AFTER_NUMBERS = re.compile(rb"(?m)^([^A-Za-z#%\n]*\d[^\w#%\n]*?)[ \t]+[#%] .*"), rb"\1"
_REMARK_AFTER_WORDS = re.compile(rb'(?m)^([^#"\n]*[^\s#"])[ \t]+# .*\S.*'), rb"\1"


class Opening:
    """A hub's line is cut short here, so that a guess is quick whatever the file holds.

    `source` gives the blocks to read, where those are only a part of the file.
    """

    def __init__(
        self,
        path: File,
        options: ReadOptions,
        source: Callable[[], Iterable[text.Block]] | None = None,
        longest: int = _LONGEST,
    ) -> None:
        self.path, self.options, self._source = path, options, source
        self.is_clipped = False
        self.notices: list[str] = []
        self.has_attributes = False  # whether some rows end in NetworkX's braces
        self.quotes = options.quotes is not False
        self._edits: list[tuple[re.Pattern[bytes], bytes]] = []
        self.above = options.above_header  # the line above the table, which may have a header
        self.block = self._sample(longest)
        if announced := re.match(ANNOUNCED_DELIMITER, self.block.text):
            delimiter = options.delimiter or announced[1].decode("latin-1")
            self.options = replace(options, delimiter=delimiter)
            self._skip_to(self.block.lines[0])
        self.remarks = Remarks.of(self.block, options)
        self.comment = self.remarks.comment
        self._tidy_rows()
        self.top = Top(has_header=None if options.header is None else bool(options.header))
        if options.header is None:
            self.top = top_of(self.rows, dict(self.lines), self.set_off)
        if self.top.last_title:
            self._skip_to(self.top.last_title)

    def blocks(self, below: int = 0) -> Iterator[text.Block]:
        """The whole table, or the part of it below a line."""
        for block in self._raw_blocks():
            if (block := block.after(max(below, self.above))).lines:
                for pattern, replacement in self._edits:
                    block = block._replace(text=pattern.sub(replacement, block.text))
                yield block

    def braces(self, lines: Iterable[int]) -> Iterator[bytes]:
        """Each of these lines, whose numbers rise, from where its attributes start."""
        blocks = (zip(x.lines, x.text.split(b"\n"), strict=False) for x in self._raw_blocks())
        numbered = itertools.chain.from_iterable(blocks)
        for wanted in lines:
            found = _OPEN_BRACE.search(next(line for number, line in numbered if number == wanted))
            yield found[0] if found else b""

    def in_full_width(self) -> "Opening":
        """For a table whose rows are long because of what their other columns hold."""
        return Opening(self.path, self.options, self._source, 1 << 20) if self.is_clipped else self

    @cached_property
    def lines(self) -> list[tuple[int, bytes]]:
        """Those that are neither empty nor comments, each with its number."""
        found = zip(self.block.lines, self.block.text.split(b"\n"), strict=False)
        comment = re.compile((self.comment or "(?!)").encode())
        return [(n, line.strip()) for n, line in found if not comment.match(line)][:SAMPLE_ROWS]

    @cached_property
    def delimiter(self) -> str:
        return self.options.delimiter or choose_delimiter(self.block, self.comment, self.quotes)

    @cached_property
    def rows(self) -> list[Row]:
        return self.cut(self.delimiter)

    def cut(self, delimiter: str) -> list[Row]:
        """Without the columns at the right that are empty in every row."""
        rows = sample(self.block, delimiter, self.comment, self.quotes)
        width = max([2, *(i + 1 for row in rows for i, field in enumerate(row.fields) if field)])
        return [Row(line, fields[:width]) for line, fields in rows]

    @property
    def set_off(self) -> int | None:
        """The last of a few rows at the top, if an empty row follows those and no others."""
        numbers, filled = [n for n, _ in self.lines], set(self.block.lines)
        gaps = [i for i, n in enumerate(numbers[:-1]) if n + 1 not in filled]
        is_set_off = gaps and gaps[-1] < min(MOST_TITLE_ROWS, len(numbers) // 3)
        return numbers[gaps[-1]] if is_set_off else None

    def settings(self, format: str, header: int, delimiter: str | None) -> dict[str, Any]:
        """The options that repeat a reading. `header` is the last line that it skips, or 0."""
        line = header or self.top.last_title or False
        return {"format": format, "delimiter": delimiter, "header": line}

    def _raw_blocks(self, size: int = 0) -> Iterable[text.Block]:
        if self._source:
            return self._source()
        return text.blocks(self.path, self.options.encoding, size)

    def _sample(self, longest: int) -> Excerpt:
        kept: dict[int, bytes] = {}
        is_comment = re.compile(COMMENT.encode() if self.options.comments is not False else b"(?!)")
        size = rows = comments = quotes = 0
        for number, line in self._filled_lines():
            if rows >= SAMPLE_ROWS or (size > _ENOUGH and len(kept) - comments >= _FEWEST_ROWS):
                break
            if not is_comment.match(line):
                size, quotes = size + len(line), quotes + line.count(b'"')
                rows += quotes % 2 == 0  # a quoted field may span lines
            elif comments == _MOST_COMMENTS:
                continue
            else:
                comments += 1
            self.is_clipped |= len(line) > longest
            kept[number] = _clipped(line, longest) + b"\n"
        if not kept:
            where = f" from line {self.above + 1} on" if self.above else ""
            raise FormatError(f"{self.path} is empty{where}, so it holds no edges")
        return Excerpt(b"".join(kept.values()), list(kept))

    def _filled_lines(self) -> Iterator[tuple[int, bytes]]:
        for block in self._raw_blocks(_BLOCK_BYTES):
            data, lines = block.after(self.above)
            number, position = lines.start, 0
            for found in _FILLED_LINE.finditer(data):
                number += data.count(b"\n", position, found.start())
                position = found.start()
                yield number, found[0]

    def _tidy_rows(self) -> None:
        lines = [line for _, line in self.lines]
        braced = sum(bool(_HAS_ATTRIBUTES.match(line)) for line in lines)
        self.has_attributes = braced > 0
        if 2 * braced > len(lines):
            self._edit(_ATTRIBUTES, b"")
        elif 2 * sum(bool(_TUPLE[0].match(line)) for line in lines) > len(lines):
            self._edit(*_TUPLE)
            self.options = replace(self.options, delimiter="\t")
            if self.options.columns is None:
                self.notices.append("took the brackets around each row to enclose an edge")
        if self.comment and _REMARK_AFTER_NUMBERS[0].search(self.block.text):
            self._edit(*_REMARK_AFTER_NUMBERS)
        has_remarks = self.comment and _REMARK_AFTER_WORDS[0].search(self.block.text)
        if has_remarks and self.delimiter == WHITESPACE:  # elsewhere, a name may hold " # "
            self._edit(*_REMARK_AFTER_WORDS)

    def _edit(self, pattern: re.Pattern[bytes], replacement: bytes) -> None:
        self._edits.append((pattern, replacement))
        self._keep(Excerpt(pattern.sub(replacement, self.block.text), self.block.lines))

    def _skip_to(self, line: int) -> None:
        self.above, count = line, sum(number <= line for number in self.block.lines)
        self._keep(Excerpt(self.block.text.split(b"\n", count)[-1], self.block.lines[count:]))

    def _keep(self, block: Excerpt) -> None:
        self.block = block
        for name in ("lines", "delimiter", "rows"):
            vars(self).pop(name, None)


def _clipped(line: bytes, longest: int) -> bytes:
    if len(line) <= longest:
        return line
    line = line[: max(line.rfind(mark, 0, longest) for mark in b" \t,;|") % (longest + 1)]
    line = line.rstrip(b" \t,;|")
    line += b"]" if line.count(b"[") > line.count(b"]") else b""
    return line + b'"' if line.count(b'"') % 2 else line
