"""What surrounds the entries of a matrix: a line with its size, a header, and titles of rows."""

import re
from typing import NamedTuple

from wgbench.formats.columns import NUMBER, ZERO
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import Row

ENTRY = rf"^(?i:{NUMBER}|true|false|)$"
NO_EDGE = rf"{ZERO}|^(?i:false|)$"


class Frame(NamedTuple):
    has_header: bool
    has_row_titles: bool
    entries: list[list[bytes]]  # of the first rows


def frame_of(opening: Opening) -> Frame:
    found = matrix_rows(opening)
    rows = [row.fields for row in found]
    if len(rows) < 2:
        return Frame(False, False, rows)
    first, firsts = rows[0], [row[0] for row in rows]
    is_entry = re.compile(ENTRY.encode()).match
    # R leaves out the corner. Others leave it empty, or title the first column there.
    corners = (0, 1) if opening.is_clipped else (len(first) - len(rows[1]) + 1,)
    is_mirrored = any(first[corner:][: len(rows) - 1] == firsts[1:] for corner in corners)
    is_mirrored &= len(set(firsts[1:])) == len(rows) - 1 > 2
    has_header = (
        is_mirrored
        or _counts(first)
        or (not first[0] and all(first[1:]))
        or not all(map(is_entry, first[1:]))
    )
    if opening.options.header is not None:
        has_header = bool(opening.options.header) and found[0] is opening.rows[0]
    titles = firsts[has_header:]
    has_row_titles = is_mirrored or _counts(titles) or not any(map(is_entry, titles))
    has_row_titles |= has_header and not first[0]
    return Frame(has_header, has_row_titles, [row[has_row_titles:] for row in rows[has_header:]])


def matrix_rows(opening: Opening) -> list[Row]:
    """From the header or the first entries on. A title with several words may be above those."""
    rows = opening.rows
    if opening.top.has_header and len(rows) > 2 and not opening.is_clipped:
        titles = sum(map(bool, rows[0].fields))
        rows = rows[len(rows[-1].fields) - titles not in (0, 1) :]
    size = [field for row in rows[:1] for field in row.fields if field]
    return rows[len(rows) > 2 and set(size) == {b"%d" % len(rows[1].fields)} and len(size) < 3 :]


def is_zero(entry: bytes) -> bool:
    return re.match(NO_EDGE.encode(), entry) is not None


def _counts(fields: list[bytes]) -> bool:
    runs = ([b"%d" % (start + i) for i in range(len(fields))] for start in (0, 1))
    return len(fields) > 2 and fields in runs
