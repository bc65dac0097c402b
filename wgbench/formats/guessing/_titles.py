"""Which rows at the top of a text are titles, and whether a header follows them."""

import re
from typing import NamedTuple

from wgbench.formats.assembly import counted
from wgbench.formats.columns import columns_of_kind, kinds_of, named_ends, numbered_ends
from wgbench.formats.guessing._rows import (
    IS_NUMBER,
    IS_URL,
    Row,
    counts_rows,
    is_even,
    is_pair,
    mostly,
    repeats_first_column,
    usual_width,
)
from wgbench.formats.text import shown

MOST_TITLE_ROWS = 10
LIST_TITLE = re.compile(
    rb"(?i)(?:(?:out|outgoing|linked|adjacency|adj)[ _-]?)?"
    rb"(?:links|neighbou?rs|successors|targets|adjacency|adjacent|list|edges|friends|children|urls)"
)
LETTER = re.compile(rb"(?<![\d.])[eE]|[A-DF-Za-df-z]|[\xc3-\xe1\xe3-\xff]")  # not in 1e5 or arrows
# Between a name and its list. The colon of a URL has no blank after it.
MARK = re.compile(rb"(?m)^([^\t\n]+?)(?: *(?:[-=]>|\xe2\x86\x92)[ \t]*| *:(?:[ \t]+|$))")
_NO_VALUE = re.compile(rb"(?i)n/?a|nan|null|none|[+-]?inf|true|false|\W*")
_COMPARED_ROWS = 30


class Top(NamedTuple):
    last_title: int = 0  # its line
    has_header: bool | None = None  # None if the row below the titles could be data
    notice: str | None = None  # what was skipped, unless the header's own words made that sure
    clash: str | None = None  # why it cannot be told


def top_of(rows: list[Row], lines: dict[int, bytes], set_off: int | None) -> Top:
    """`lines` has the text of each row, and an empty row follows the line `set_off`."""
    top = range(min(len(rows), MOST_TITLE_ROWS + 1))
    if (header := next((i for i in top if _is_known_header(rows, i)), None)) is not None:
        return _above_known_header(rows, header, set_off or 0)
    for count in reversed(top[1:]):
        table = _Table(rows[count:], lines)
        if all(
            table.is_foreign(row, row is rows[count - 1], row.line <= (set_off or 0))
            for row in rows[:count]
        ):
            last = rows[count - 1]
            is_header = sum(map(bool, last.fields)) > 1
            notice = (
                f"took {counted(count, 'line')} for a title or a header, ending with line "
                f"{last.line}: {shown(b' '.join(filter(None, last.fields)))}"
            )
            titles = count - is_header
            return Top(rows[titles - 1].line if titles else 0, is_header or None, notice)
    return Top()


class _Table:
    """What the rows of a table have in common, and a title lacks."""

    def __init__(self, rows: list[Row], lines: dict[int, bytes]) -> None:
        self.rows, self.lines, self.first = rows, lines, rows[:_COMPARED_ROWS]
        self.kinds = kinds_of([row.fields for row in self.first])
        self.width = usual_width(rows)

    def is_foreign(self, row: Row, is_last: bool, is_set_off: bool) -> bool:
        """Only the last row above the table can be its header."""
        fields = row.fields
        has_our_width = len(fields) == self.width and is_even(self.rows)
        names = {field for each in self.rows for field in each.fields[:2] if field}
        if IS_NUMBER(fields[0]) or names.intersection(fields[: 1 + has_our_width]):
            return False
        if self._holds_numbers():
            words = [field for field in fields[:2] if not IS_NUMBER(field)]
            return any(map(LETTER.search, words)) or not re.search(rb"\d", self.lines[row.line])
        urls = columns_of_kind(self.kinds)
        if len(urls) > 1 or urls == [0]:
            return not any(
                re.match(rb"\S*://", x) for i, x in enumerate(fields) if i in (0, 1, *urls)
            )
        if sum(map(bool, fields)) == 1:
            return is_set_off or not self._could_be_a_node(fields)
        if is_set_off and is_even(self.rows) and len(fields) != self.width:
            return True
        return self._has_words_for_values(row, is_last) or self._is_prose(row)

    def _holds_numbers(self) -> bool:
        lines = (self.lines.get(row.line, b"") for row in self.first)
        is_bare = all(re.search(rb"\d", line) and not LETTER.search(line) for line in lines)
        return is_bare or mostly(IS_NUMBER, self.rows)

    def _could_be_a_node(self, fields: list[bytes]) -> bool:
        """With an empty list. That needs a row for each node, and names that look like this one."""
        name = b"".join(fields)
        if repeats_first_column(self.rows) or "number" in self.kinds:
            return bool(MARK.match(name)) and self._has_marks()
        if len(fields) == 1 and is_even(self.rows) and not all(x.fields[-1] for x in self.rows):
            return False  # here an empty list is an empty cell
        if any(map(LIST_TITLE.fullmatch, self.rows[0].fields[1:])):
            return False
        return b" " not in _node(name) or any(b" " in _node(row.fields[0]) for row in self.rows)

    def _has_words_for_values(self, row: Row, is_last: bool) -> bool:
        """As `fan,idol,weight` has, above names and numbers."""
        tests = {"number": IS_NUMBER, "URL": IS_URL}
        typed = [
            (i, tests[kind])
            for i, kind in enumerate(self.kinds[: len(row.fields)])
            if kind in tests and not _NO_VALUE.fullmatch(row.fields[i])
        ]
        if not typed or len(self.rows) < 2 or any(fits(row.fields[i]) for i, fits in typed):
            return False
        if len(row.fields) != self.width:
            return is_even(self.rows[1:])
        i, fits = typed[0]
        return is_last and all(is_pair(fits, each, (i, i)) for each in self.first)

    def _is_prose(self, row: Row) -> bool:
        """More words than an edge has, or several words where each list has a mark."""
        if self._has_marks():
            return not MARK.match(self.lines[row.line])
        is_wordy = len(row.fields) > self.width and not IS_NUMBER(row.fields[-1])
        is_edge_list = is_even(self.rows) and repeats_first_column(self.rows)
        return is_wordy and is_edge_list and not re.match(rb"[#%{]|$", row.fields[self.width])

    def _has_marks(self) -> bool:
        marked = [MARK.match(self.lines.get(row.line, b"")) for row in self.first]
        is_plain = not any(b" " in mark[1] for mark in marked if mark)
        return is_plain and 2 * sum(map(bool, marked)) > len(marked)


def _node(field: bytes) -> bytes:
    return mark[1] if (mark := MARK.match(field)) else field


def _above_known_header(rows: list[Row], header: int, set_off: int) -> Top:
    body = rows[header + 1 :]
    kinds = [kind for kind in (IS_NUMBER, IS_URL) if mostly(kind, body)]
    width = sum(map(bool, rows[header].fields))
    names = {field for row in body for field in row.fields[:2]}
    for row in rows[:header]:
        is_like = sum(map(bool, row.fields)) == width
        is_like &= row.line > set_off or not names.isdisjoint(row.fields)
        is_edge = is_pair(kinds[0], row) if kinds else is_like
        is_node = row.fields[0] in names and (row.fields[0].isdigit() or not is_even(body))
        if is_edge or is_node:
            line = rows[header].line
            return Top(
                clash=f"line {line}: this looks like a header, but line {row.line} like an edge; "
                f"set header={line} or header=False"
            )
    return Top(rows[header - 1].line if header else 0, True)


def _is_known_header(rows: list[Row], index: int) -> bool:
    fields, body = rows[index].fields, rows[index + 1 :]
    if len(fields) < 2:
        return False
    if ends := named_ends(fields):
        # "Links from home to news" has the words, but not the shape of the rows below it.
        return not body or max(ends) < usual_width(body) >= len(fields) - 1
    if not fields[0] and len(fields) > 2 and all(fields[1:]):
        return counts_rows(body)
    if ends := numbered_ends(fields):
        # Above node2 and node3, a row of node1 and node2 is an edge.
        stem = re.sub(rb"1\W*$", b"", fields[ends[0]])
        return not any(field.startswith(stem) for row in body for field in row.fields)
    return False
