"""Cutting the lines of a text table into fields.

A block of regular rows goes through Arrow's CSV parser. One with comments, blank lines or uneven
rows is cut by Arrow's string kernels, and by a pattern if it has quotes as well.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wgbench.errors import FormatError
from wgbench.formats.columns import NUMBER, as_integers
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE
from wgbench.formats.text import Block, shown
from wgbench.runtime import Array
from wgbench.runtime.budget import affordable_threads, keeper
from wgbench.runtime.threads import parallel_map, thread_count

# A % starts a comment unless it starts an escape. The "ed" of %edges is no escape.
COMMENT = r"[ \t]*(?:#|%(?:$|[^0-9A-Fa-f]|.$|.[^0-9A-Fa-f]|(?:[a-f][A-Fa-f]|[A-F][a-f])(?:$|[^%])))"
ANY_COMMENT = r"[ \t]*[#%]"
_FAILED_CELL = r"^#(?:N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)"


class Dialect(NamedTuple):
    delimiter: str
    width: int  # the usual number of fields in a row
    columns: tuple[int, ...]  # the source, the target, and any others; or only the weight
    comment: str | None  # a pattern for the start of a line
    integers: bool  # whether the source and the target are expected to be
    quotes: bool = True  # whether they enclose fields
    second: str | None = None  # another delimiter, which counts as the first


class Excerpt(NamedTuple):
    """Some whole lines of a text, which need not follow one another in it."""

    text: bytes
    lines: Sequence[int]


class Cells(NamedTuple):
    """The rows of a block that are neither blank nor comments, and then its comments."""

    fields: Any  # an Arrow array of them all, one row after another
    widths: Array
    lines: Array
    has_quotes: bool
    comments: Any  # an Arrow array of their text
    comment_lines: Array


class Rows(NamedTuple):
    columns: list[Any]  # Arrow arrays
    lines: Any  # the line of each row: a range or an array
    # The first line of each kind, if there is one:
    uneven: int | None = None  # it has another number of fields
    wordy: int | None = None  # it has more, and the last is no number: a name may be cut in two
    doubtful: int | None = None  # it was taken for a comment, but could be an edge
    engulfing: int | None = None  # it has a quoted field that holds what could be rows
    comment: int | None = None  # it is a comment among names
    surplus: int = 0  # fields beyond the usual number, in all the rows
    # Ids as they were spelt, where that is with leading zeros or in quotes that may belong to them.
    respelt: Any = None


class FileColumns:
    """The wanted columns of all the rows of a file."""

    def __init__(self, path: File, blocks: Iterable[Block], dialect: Dialect) -> None:
        self.parts: list[Rows] = []
        pending, keep = (block for block in blocks if block.lines), keeper()
        while batch := list(itertools.islice(pending, 2 * affordable_threads(thread_count()))):
            for rows in parallel_map(lambda block: _rows(path, block, dialect), batch):
                *columns, respelt = (x and _kept(x, keep) for x in [*rows.columns, rows.respelt])
                lines = keep(rows.lines)
                self.parts.append(rows._replace(columns=columns, lines=lines, respelt=respelt))
        self.num_rows = sum(len(part.lines) for part in self.parts)

    def column(self, index: int) -> list[Any]:
        return [part.columns[index] for part in self.parts]

    def forget_columns(self) -> None:
        """Free their memory for the graph. Rows can still be placed."""
        self.parts = [part._replace(columns=[]) for part in self.parts]

    def first_line(self, oddity: str) -> int | None:
        return next(filter(None, (getattr(part, oddity) for part in self.parts)), None)

    def lines(self) -> Iterator[int]:
        return (int(line) for part in self.parts for line in part.lines)

    def place(self, row: int) -> str:
        for part in self.parts:
            if row < len(part.lines):
                break
            row -= len(part.lines)
        return f"line {part.lines[row]}"


def _kept(column: Any, keep: Callable[[Array], Array]) -> Any:
    """The same column, with its bytes where the memory budget can reach them."""
    buffers = [own and pa.py_buffer(keep(np.frombuffer(own, np.uint8))) for own in column.buffers()]
    return pa.Array.from_buffers(column.type, len(column), buffers, offset=column.offset)


def lines_of(block: Block) -> Any:
    """The block's lines, as Arrow strings that are not checked to be UTF-8."""
    whole = pa.array([block.text[:-1]], pa.binary()).view(pa.string())
    return pc.split_pattern(whole, "\n").values


def records(
    block: Block | Excerpt, delimiter: str, comment: str | None, quotes: bool = True
) -> Iterator[tuple[int, list[bytes]]]:
    """The line and the fields of each row that is not blank. A quoted field may span lines."""
    pattern = _field_pattern(delimiter, quotes)
    skipped = re.compile(rf"(?m)\n+|(?:{comment or '(?!)'}).*\n".encode())
    text, position, line = block.text, 0, 0
    while position < len(text):
        start, fields = position, []
        if idle := skipped.match(text, position):
            position = idle.end()
        while position == start or text[position - 1] != ord("\n"):
            match = pattern.match(text, position)
            assert match  # any text is a field, and a block ends in a line break
            quoted, bare = match.groups()
            field = bare.strip() if quoted is None else quoted.replace(b'""', b'"')
            if quotes and quoted is None and field.startswith(b'"') and field.count(b'"') == 1:
                field += b"\n"  # an open quote takes in the line break, which no id may hold
            fields.append(field)
            position = match.end()
        if any(fields):
            yield block.lines[line], fields
        line += text.count(b"\n", start, position)


@cache
def _field_pattern(delimiter: str, quotes: bool) -> re.Pattern[bytes]:
    quoted = '"((?:[^"]++|"")*+)"' if quotes else "((?!))"
    if delimiter == WHITESPACE:
        return re.compile(rf"[ \t]*(?:{quoted}|([^ \t\n]*))(?:[ \t]*\n|[ \t]+)".encode())
    mark, padding = escaped(delimiter), " *" if delimiter == "\t" else r"[ \t]*"
    return re.compile(rf"(?:{padding}{quoted}{padding}|([^{mark}\n]*))[{mark}\n]".encode())


def escaped(delimiter: str) -> str:
    """In a form that both Python's patterns and Arrow's understand."""
    return rf"\x{ord(delimiter):02x}"


def cut(block: Block, delimiter: str, comment: str | None, quotes: bool = True) -> Cells:
    lines = lines_of(block)
    is_comment = np.zeros(len(lines), bool)
    if _may_have_comments(block, comment):
        is_comment = matches(lines, f"^{comment}")
    places = np.flatnonzero(is_comment)
    comments = lines.take(places), places + block.lines.start
    if quotes and b'"' in block.text and (matches(lines, '"') & ~is_comment).any():
        return Cells(*_cut_with_quotes(block, delimiter, comment), True, *comments)
    return Cells(*_cut(lines, is_comment, block, delimiter), False, *comments)


def _rows(path: File, block: Block, dialect: Dialect) -> Rows:
    if dialect.second:
        marks = dialect.second.encode(), dialect.delimiter.encode()
        block = Block(block.text.replace(*marks), block.lines)
    if dialect.comment and dialect.integers:  # most files have comments only at the top
        remarks = re.findall(rb"\A(?:[#%](?:[#% \t].*)?\n)*+", block.text)[0].count(b"\n")
        if 0 < remarks < len(block.lines):
            block = block.after(block.lines[remarks - 1])
    is_padded = dialect.integers and _may_have_leading_zeros(block, dialect.delimiter)
    rows = _regular_rows(block, dialect._replace(integers=dialect.integers and not is_padded))
    rows = rows or _irregular_rows(path, block, dialect)
    if not dialect.integers:
        return rows._replace(respelt=_quoted_ids(block, dialect))
    spelt = rows.columns[:2]
    rows.columns[:2] = map(as_integers, spelt)
    if is_padded and all(pa.types.is_integer(column.type) for column in rows.columns[:2]):
        return rows._replace(respelt=_matching(spelt, "^0[0-9]+$"))
    return rows


def _may_have_leading_zeros(block: Block, delimiter: str) -> bool:
    text = np.frombuffer(block.text, np.uint8)
    found = (text[:-1] == ord("0")) & (text[1:] >= ord("0"))
    found[1:] &= (text[:-2] <= ord('"')) | (text[:-2] == ord(delimiter))
    return bool(found.any())


def _quoted_ids(block: Block, dialect: Dialect) -> Any:
    """Between commas, quotes are CSV's. Between tabs or blanks they may be part of a title."""
    if not dialect.quotes or dialect.delimiter not in "\t " or b'"' not in block.text:
        return None
    if block.text.count(b'"') >= 4 * len(block.lines):  # the writer quotes every name
        return None
    lines = lines_of(block)
    fields, widths, _ = _cut(lines, ~matches(lines, '"'), block, dialect.delimiter)
    starts = np.cumsum(widths) - widths
    columns = [fields.take(starts[widths > i] + i) for i in dialect.columns[:2]]
    return _matching(columns, '^"[^":]+"$')


def _matching(columns: list[Any], pattern: str) -> Any:
    return pa.concat_arrays([column.filter(matches(column, pattern)) for column in columns])


def _regular_rows(block: Block, dialect: Dialect) -> Rows | None:
    """None unless every line is a row of the usual width, with nothing to doubt in it."""
    text, delimiter = block.text, dialect.delimiter
    has_quotes = dialect.quotes and b'"' in text
    if delimiter == WHITESPACE:
        if has_quotes and b"\t" in text:
            return None
        text = text.replace(b"\t", b" ")
        if text.endswith(b" \n"):
            text = text.replace(b" \n", b"\n")
    mark = escaped(delimiter)
    if _may_have_comments(block, dialect.comment) and _finds(text, f"(?m)^{dialect.comment}"):
        return None
    if has_quotes and not _finds(text, rf'^(?:(?:"(?:[^"\n]|"")*"|[^"\n{mark}]*)[\n{mark}])*$'):
        return None

    titles = [str(i) for i in range(dialect.width)]
    # Where a run of blanks is one delimiter, an empty field would shift those after it.
    needed = range(max(dialect.columns) + 1) if dialect.delimiter == WHITESPACE else dialect.columns
    kinds = {str(i): pa.string() for i in needed}
    attempts = [kinds]
    if dialect.integers and b"x" not in text and b"X" not in text:  # Arrow reads 0x1F as a number
        attempts.insert(0, kinds | {str(i): pa.int64() for i in dialect.columns[:2]})
    for attempt in attempts:
        try:
            table = csv.read_csv(
                pa.py_buffer(text),
                csv.ReadOptions(column_names=titles, use_threads=False, block_size=len(text) + 1),
                csv.ParseOptions(
                    delimiter=delimiter, quote_char=dialect.quotes and '"', ignore_empty_lines=False
                ),
                csv.ConvertOptions(
                    column_types=attempt,
                    include_columns=list(attempt),
                    null_values=[],
                    check_utf8=False,
                ),
            )
        except (pa.ArrowInvalid, pa.ArrowKeyError):
            continue
        if len(table) != len(block.lines) or not all(map(_is_tidy, table.columns)):
            return None
        return Rows([table[str(i)].combine_chunks() for i in dialect.columns], block.lines)
    return None


def _may_have_comments(block: Block, comment: str | None) -> bool:
    return comment is not None and (b"#" in block.text or b"%" in block.text)


def _finds(text: bytes, pattern: str) -> bool:
    return pc.match_substring_regex(pa.array([text], pa.binary()), pattern)[0].as_py()


def _is_tidy(column: Any) -> bool:
    if column.type != pa.string():
        return True
    lengths = pc.binary_length(column)
    trimmed = pc.binary_length(pc.ascii_trim_whitespace(column))
    return pc.min(lengths).as_py() > 0 and trimmed.equals(lengths)


def _irregular_rows(path: File, block: Block, dialect: Dialect) -> Rows:
    cells = cut(block, dialect.delimiter, dialect.comment, dialect.quotes)
    fields, widths, numbers, has_quotes, comments, comment_lines = cells
    if line := _first(comment_lines[matches(comments, _FAILED_CELL)]):
        raise FormatError(f"{path}, line {line}: a spreadsheet's error stands for a node")
    starts = np.cumsum(widths) - widths

    is_short = widths <= max(dialect.columns)
    columns = [fields.take(np.where(is_short, starts, starts + i)) for i in dialect.columns]
    for column in columns:
        is_short |= pc.binary_length(column).to_numpy() == 0
    if is_short.any():
        line = numbers[is_short][0]
        row = block.after(line - 1).text.partition(b"\n")[0]
        missing = {1: "the weight", 2: "an end of the edge"}.get(len(columns), "a field")
        raise FormatError(f"{path}, line {line}: {missing} is missing in {shown(row)}")
    for column in columns if has_quotes else ():
        if line := _first(numbers[matches(column, r"\n")]):
            raise FormatError(f"{path}, line {line}: a quote is not closed on its line")

    uneven, wordy = _odd_widths(fields, widths, starts, dialect.width)
    mark = r" \t" if dialect.delimiter == WHITESPACE else escaped(dialect.delimiter)
    like_row = rf"(?:[^{mark}\n]*[{mark}]){{{min(dialect.width, 100) - 1}}}[^{mark}]"
    rows = Rows(columns, numbers, _first(numbers[uneven]), _first(numbers[wordy]))
    if not dialect.integers:
        # A blank after the mark is the sign of a remark, but a tab is what ends a name.
        rest = "" if dialect.delimiter == WHITESPACE else f"|^[#%][{mark}][^{mark}]"
        is_doubtful = matches(comments, rf"^[#%][^#%\s]{like_row}+${rest}")
        rows = rows._replace(
            doubtful=_first(comment_lines[is_doubtful]), comment=_first(comment_lines)
        )
    if has_quotes:
        is_engulfing = matches(fields, rf"\n{like_row}")
        rows = rows._replace(engulfing=_first(np.repeat(numbers, widths)[is_engulfing]))
    return rows._replace(surplus=int((widths[uneven] - dialect.width).sum()))


def _cut(lines: Any, is_comment: Array, block: Block, delimiter: str) -> tuple[Any, Array, Array]:
    """All fields one after another, and each row's number of fields and line."""
    is_blank = pc.binary_length(pc.ascii_trim(lines, " \t\f\v" + delimiter)).to_numpy() == 0
    kept = np.flatnonzero(~(is_blank | is_comment))
    if delimiter == WHITESPACE:
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines.take(kept)))
        fields = rows.flatten()
    else:
        rows = pc.split_pattern(lines.take(kept), delimiter)
        fields = pc.ascii_trim_whitespace(rows.flatten())
    return fields, pc.list_value_length(rows).to_numpy(), kept + block.lines.start


def _cut_with_quotes(block: Block, delimiter: str, comment: str | None) -> tuple[Any, Array, Array]:
    rows = dict(records(block, delimiter, comment))
    fields = pa.array([field for row in rows.values() for field in row], pa.binary())
    widths = np.array([len(row) for row in rows.values()], np.int64)
    return fields.view(pa.string()), widths, np.array(list(rows), np.int64)


def _odd_widths(fields: Any, widths: Array, starts: Array, usual: int) -> tuple[Array, Array]:
    """The rows that are uneven, and those that are wordy."""
    rows = np.flatnonzero(widths != usual)
    widths, starts = widths[rows], starts[rows]

    def field_matches(index: Array, pattern: str) -> Array:
        return matches(fields.take(starts + np.minimum(index, widths - 1)), pattern)

    # A remark or a trailing delimiter changes nothing. NetworkX writes attributes in braces.
    is_idle = (widths > 2) & field_matches(2, "^[{#]")
    is_empty = field_matches(usual, "^$") & field_matches(widths, "^$")
    is_idle |= (widths > usual) & (is_empty | field_matches(usual, "^[#%]"))
    is_wordy = (widths > usual) & ~is_idle & ~field_matches(widths, f"^{NUMBER}$")
    return rows[~is_idle], rows[is_wordy]


def matches(column: Any, pattern: str) -> Array:
    found = pc.match_substring_regex(column.view(pa.binary()), pattern)
    return found.to_numpy(zero_copy_only=False)


def _first(lines: Array) -> int | None:
    return int(lines[0]) if len(lines) else None
