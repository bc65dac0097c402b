"""The first rows of a text: what cuts them into fields, and simple facts about them."""

import itertools
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from wgbench.formats.columns import NUMBER, URL, kinds_of, named_ends
from wgbench.formats.delimited.fields import Excerpt, records
from wgbench.formats.options import WHITESPACE
from wgbench.formats.text import Block

SAMPLE_ROWS = 200
ANNOUNCED_DELIMITER = rb'"?sep=([^"\n])"?\n'  # Excel's convention
IS_NUMBER = re.compile(NUMBER.encode()).fullmatch
IS_URL = re.compile(URL.encode()).fullmatch

_Kind = Callable[[bytes], object]


class Row(NamedTuple):
    line: int
    fields: list[bytes]


def sample(
    block: Block | Excerpt, delimiter: str, comment: str | None, quotes: bool = True
) -> list[Row]:
    rows = records(block, delimiter, comment, quotes)
    return [Row(*row) for row in itertools.islice(rows, SAMPLE_ROWS)]


def choose_delimiter(block: Block | Excerpt, comment: str | None, quotes: bool = True) -> str:
    marks = ["\t", ";", ",", WHITESPACE] + (["|"] if b"|" in block.text else [])
    samples = {mark: sample(block, mark, comment, quotes) for mark in marks}
    # Names hold bars too, so it must cut every row alike, and blanks must not.
    barred = [*itertools.dropwhile(lambda row: len(row.fields) < 2, samples.get("|", [])[1:])]
    if "|" in samples and (
        (barred and not is_even(barred))
        or 0 < 2 * len(barred) < len(samples["|"]) - 1
        or all(
            len(row.fields) > 1 and all(b"|" in field[:-1] for field in row.fields[:2])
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
        pairs = max(sum(is_pair(kind, row) for row in rows) for kind in (IS_NUMBER, IS_URL))
        widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
        is_usual = 2 * widths.total() > len(rows)
        return (
            _fits_a_header(rows),
            pairs if 2 * pairs >= len(rows) - 1 else 0,
            mark in headed,
            is_usual and mark == "\t",
            is_usual and mark != WHITESPACE,  # names hold spaces more often than commas
            widths.total(),
            max(widths.values(), default=0),
        )

    return max(samples, key=merit)


def _fits_a_header(rows: list[Row]) -> bool:
    """Whether a row near the top names the ends, and all those below it are as wide."""
    return any(
        named_ends(row.fields) and len(rows) > i + 1 and is_even(rows[i:])
        for i, row in enumerate(rows[:10])
    )


def second_delimiter(rows: list[Row], delimiter: str) -> str | None:
    """As in `year|host|host<tab>count`: the first field holds both ends, and a count follows."""
    if any(len(row.fields) < 2 or not IS_NUMBER(row.fields[1]) for row in rows[1:]):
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


def is_pair(kind: _Kind, row: Row, columns: tuple[int, int] = (0, 1)) -> bool:
    return len(row.fields) > max(columns) and all(kind(row.fields[i]) for i in columns)


def mostly(kind: _Kind, rows: list[Row], columns: tuple[int, int] = (0, 1)) -> bool:
    return 2 * sum(is_pair(kind, row, columns) for row in rows) > len(rows)


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.fields) for row in rows)
    return min(widths, key=lambda width: (-widths[width], width), default=2)


def is_even(rows: list[Row]) -> bool:
    return len({len(row.fields) for row in rows}) == 1


def repeats_first_column(rows: list[Row]) -> bool:
    return len({row.fields[0] for row in rows}) < len(rows)


def counts_rows(rows: list[Row]) -> bool:
    """Whether the first column only numbers the rows, as pandas and R have it by default."""
    found = [row.fields[0] for row in rows]
    return bool(rows) and any(
        found == [b"%d" % (first + i) for i in range(len(rows))] for first in (0, 1)
    )
