"""Working out a text table's delimiter, header and columns from its first rows."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from wgbench.errors import FormatError
from wgbench.formats.assembly import EdgeSource, counted
from wgbench.formats.columns import (
    NUMBER,
    URL,
    choose_columns,
    columns_of_kind,
    kinds_of,
    named_ends,
    numbered_ends,
)
from wgbench.formats.delimited.fields import Dialect, records
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.formats.text import Block, shown

SAMPLE_ROWS = 200
ANNOUNCED_DELIMITER = rb'"?sep=([^"\n])"?\n'  # Excel's convention
_MOST_TITLE_ROWS = 10
_NUMBER = re.compile(NUMBER.encode())
_URL = re.compile(URL.encode())


class Row(NamedTuple):
    line: int
    fields: list[bytes]


class Sniffed(NamedTuple):
    dialect: Dialect
    last_skipped: int  # the line above the first edge
    has_header: bool
    is_sure: bool  # whether the first edge cannot be a header
    header: list[bytes]  # the columns' titles, if they have any
    rows: list[Row]  # the first edges


def sniff(block: Block, comment: str | None, origin: EdgeSource, options: ReadOptions) -> Sniffed:
    last_skipped, delimiter = 0, options.delimiter
    if announced := re.match(ANNOUNCED_DELIMITER, block.text):
        last_skipped, delimiter = 1, delimiter or announced[1].decode("latin-1")
    if not isinstance(options.header, bool | None) and options.header:
        last_skipped = options.header - 1
    block = block.after(last_skipped)
    quotes = options.quotes is not False
    delimiter = delimiter or choose_delimiter(block, comment, quotes)
    rows, second = sample(block, delimiter, comment, quotes), None
    is_open = options.delimiter is None and options.columns is None
    if is_open and (second := second_delimiter(rows, delimiter)):
        origin.notices.append(f"cut its rows at both {second!r} and {delimiter!r}")
        block = Block(block.text.replace(second.encode(), delimiter.encode()), block.lines)
        rows = sample(block, delimiter, comment, quotes)

    if options.header is None:
        above = _rows_above_edges(rows, origin)
    else:
        above = min(int(bool(options.header)), len(rows))
    body = rows[above:]
    width = _usual_width(body or rows)
    header: list[str] = []
    if above and len(rows[above - 1].fields) >= 2:
        header = _titles(block, rows[above - 1], body, origin)
    elif body and not above and options.header is None and options.columns is None:
        header = _commented_titles(block, body[0], delimiter, width, origin)
    titled = header or range(max(width, 2))
    columns = choose_columns(titled, options.columns, origin, [row.fields for row in body])
    integers = options.ids != "names" and _mostly(_NUMBER, body, columns)

    width = max(width, max(columns) + 1)
    dialect = Dialect(delimiter, width, columns, comment, integers, quotes, second)
    is_sure = bool(above) or options.header is not None or integers or _mostly(_URL, body, columns)
    last_skipped = rows[above - 1].line if above else last_skipped
    titles = [title.encode() for title in header]
    return Sniffed(dialect, last_skipped, above > 0, is_sure, titles, body)


def sample(block: Block, delimiter: str, comment: str | None, quotes: bool = True) -> list[Row]:
    rows = records(block, delimiter, comment, quotes)
    return [Row(*row) for row in itertools.islice(rows, SAMPLE_ROWS)]


def choose_delimiter(block: Block, comment: str | None, quotes: bool = True) -> str:
    marks = ["\t", ";", ",", WHITESPACE] + (["|"] if b"|" in block.text else [])
    samples = {mark: sample(block, mark, comment, quotes) for mark in marks}
    # Names hold bars too, so it must cut every row alike, and blanks must not.
    if "|" in samples and (
        len({len(row.fields) for row in samples["|"][1:]}) > 1
        or all(
            len(row.fields) > 1 and b"|" in row.fields[0] and b"|" in row.fields[1]
            for row in samples[WHITESPACE]
        )
    ):
        del samples["|"]
    headed = {mark for mark, rows in samples.items() if rows and named_ends(rows[0].fields[:2])}
    # Taking two tabs for one would hide an empty cell, unless no row has anything between them.
    tabbed = [row.fields for row in samples["\t"] if len(row.fields) > 1]
    has_gaps = [not all(fields[:2]) for fields in tabbed]
    is_tabbed = "\t" in headed if headed else 2 * len(tabbed) > len(samples["\t"])
    if is_tabbed and any(has_gaps) and not all(has_gaps):
        return "\t"

    def merit(mark: str) -> tuple[int, ...]:
        rows = samples[mark]
        pairs = max(sum(_is_pair(kind, row) for row in rows) for kind in (_NUMBER, _URL))
        widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
        is_usual = 2 * widths.total() > len(rows)
        return (
            pairs if 2 * pairs >= len(rows) - 1 else 0,
            mark in headed,
            is_usual and mark == "\t",
            is_usual and mark != WHITESPACE,  # names hold spaces more often than commas
            widths.total(),
            max(widths.values(), default=0),
        )

    return max(samples, key=merit)


def second_delimiter(rows: list[Row], delimiter: str) -> str | None:
    """As in `year|host|host<tab>count`: the first field holds both ends, and a count follows."""
    if any(len(row.fields) < 2 or not _NUMBER.fullmatch(row.fields[1]) for row in rows[1:]):
        return None
    for mark in "|;,".replace(delimiter, "") if len(rows) > 1 else ():
        pieces = [row.fields[0].split(mark.encode()) for row in rows]
        if len({len(each) for each in pieces}) == 1 and len(pieces[0]) > 1:
            kinds = kinds_of(pieces)
            shares_names = {each[0] for each in pieces} & {each[1] for each in pieces}
            if (
                kinds.count("URL") == 2
                or kinds.count("host") == 2
                or (shares_names and kinds[:2] == [None, None])
            ):
                return mark
    return None


def _is_pair(kind: re.Pattern[bytes], row: Row, columns: tuple[int, int] = (0, 1)) -> bool:
    return len(row.fields) > max(columns) and all(kind.fullmatch(row.fields[i]) for i in columns)


def _mostly(kind: re.Pattern[bytes], rows: list[Row], columns: tuple[int, int] = (0, 1)) -> bool:
    return 2 * sum(_is_pair(kind, row, columns) for row in rows) > len(rows)


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.fields) for row in rows)
    return min(widths, key=lambda width: (-widths[width], width), default=2)


def _rows_above_edges(rows: list[Row], origin: EdgeSource) -> int:
    """How many rows are a title or the header."""
    top = rows[: _MOST_TITLE_ROWS + 1]
    header = next((i for i in range(len(top)) if _is_known_header(rows, i)), None)
    if header is not None:
        body = rows[header + 1 :]
        kinds = [kind for kind in (_NUMBER, _URL) if _mostly(kind, body)]
        width = sum(map(bool, rows[header].fields))
        for row in rows[:header]:
            if _is_pair(kinds[0], row) if kinds else sum(map(bool, row.fields)) == width:
                raise FormatError(
                    f"{origin.title}, line {rows[header].line}: this looks like a header, but "
                    f"line {row.line} like an edge; set header={rows[header].line} or header=False"
                )
        return header + 1

    for kind in (_NUMBER, _URL):
        above = next(
            (i for i, row in enumerate(top) if any(map(kind.fullmatch, row.fields[:2]))), 0
        )
        if above and _mostly(kind, rows[above:]) and _could_be_titles(rows[:above], rows[above:]):
            origin.notices.append(
                f"took {counted(above, 'line')} for a title or a header, ending with line "
                f"{rows[above - 1].line}: {shown(b' '.join(rows[above - 1].fields))}"
            )
            return above
    # A crawler's export, in any language: a row of words above two columns of URLs.
    urls = columns_of_kind(kinds_of([row.fields for row in rows[1:]]))
    return int(len(urls) > 1 and not any(map(_URL.fullmatch, rows[0].fields)))


def _could_be_titles(rows: list[Row], body: list[Row]) -> bool:
    """Not if one is all numbers, or has a name that the edges below it use."""
    names = {field for row in body for field in row.fields[:2] if field}
    return not any(
        re.fullmatch(rb"[\d\s,;]+", b" ".join(row.fields)) or names.intersection(row.fields[:2])
        for row in rows
    )


def _is_known_header(rows: list[Row], index: int) -> bool:
    fields, body = rows[index].fields, rows[index + 1 :]
    if len(fields) < 2:
        return False
    if ends := named_ends(fields):
        # "Links from home to news" has the words, but not the shape of the rows below it.
        return not body or max(ends) < _usual_width(body) >= len(fields) - 1
    if not fields[0] and len(fields) > 2 and all(fields[1:]):
        return index == 0 and counts_rows(body)
    if ends := numbered_ends(fields):
        # Above node2 and node3, a row of node1 and node2 is an edge.
        stem = fields[ends[0]].rstrip(b"1")
        return not any(field.startswith(stem) for row in body for field in row.fields)
    return False


def counts_rows(rows: list[Row]) -> bool:
    """Whether the first column only numbers the rows, as pandas and R have it by default."""
    found = [row.fields[0] for row in rows]
    return bool(rows) and any(
        found == [b"%d" % (first + i) for i in range(len(rows))] for first in (0, 1)
    )


def _commented_titles(
    block: Block, first: Row, delimiter: str, width: int, origin: EdgeSource
) -> list[str]:
    """The titles in a comment just above the first edge, where `numpy.savetxt` puts them."""
    line = first.line - 1
    remark = re.match(rb"[#%]+[ \t]*(.*\n)", block.after(line - 1).text)
    if line < block.lines.start or remark is None:
        return []
    found = sample(Block(remark[1], range(line, line + 1)), delimiter, None)
    titles = [field.decode(errors="replace") for row in found for field in row.fields]
    ends = named_ends(titles)
    if len(titles) != width or ends is None:
        return []
    if ends != (0, 1):
        origin.notices.append(
            f"took the columns {titles[ends[0]]!r} and {titles[ends[1]]!r} for the edges, as "
            f"line {line} names them; columns= chooses others"
        )
    return titles


def _titles(block: Block, header: Row, body: list[Row], origin: EdgeSource) -> list[str]:
    titles = [field.decode(errors="replace") for field in header.fields]
    width = _usual_width(body or [header])
    if width == len(titles) + 1 and len(body) > 1 and counts_rows(body):
        # R quotes its titles, and has none for its row names.
        if block.after(header.line - 1).text.startswith(b'"'):
            return ["", *titles]
        origin.notices.append(
            "the rows have one field more than the header; if the first only numbers them, "
            "set columns=(1, 2)"
        )
        return [*titles, ""]
    return titles[: max(width, 2)]
