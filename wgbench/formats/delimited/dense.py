"""A whole adjacency matrix as a table. An entry that is not zero or empty is an edge."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, Listing
from wgbench.formats.columns import NUMBER, ZERO, read_ends
from wgbench.formats.delimited.fields import cut, matches
from wgbench.formats.delimited.integer_lines import places_in_rows
from wgbench.formats.delimited.opening import Opening
from wgbench.formats.delimited.sniffing import Row
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_ENTRY = rf"^(?i:{NUMBER}|true|false|)$"
_NO_EDGE = rf"{ZERO}|^(?i:false|)$"


class Frame(NamedTuple):
    """What surrounds the entries."""

    has_header: bool
    has_row_titles: bool
    entries: list[list[bytes]]  # of the first rows


def frame_of(opening: Opening) -> Frame:
    rows = [row.fields for row in _rows(opening)]
    if len(rows) < 2:
        return Frame(False, False, rows)
    first, firsts = rows[0], [row[0] for row in rows]
    is_entry = re.compile(_ENTRY.encode()).match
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
    has_header = has_header if opening.options.header is None else bool(opening.options.header)
    titles = firsts[has_header:]
    has_row_titles = is_mirrored or _counts(titles) or not any(map(is_entry, titles))
    has_row_titles |= has_header and not first[0]
    return Frame(has_header, has_row_titles, [row[has_row_titles:] for row in rows[has_header:]])


def _rows(opening: Opening) -> list[Row]:
    """Without a first line that gives the size."""
    rows = opening.rows
    return rows[
        len(rows) > 2
        and set(rows[0].fields) == {b"%d" % len(rows[1].fields)}
        and len(rows[0].fields) < 3 :
    ]


def _counts(fields: list[bytes]) -> bool:
    runs = ([b"%d" % (start + i) for i in range(len(fields))] for start in (0, 1))
    return len(fields) > 2 and fields in runs


def is_zero(entry: bytes) -> bool:
    return re.match(_NO_EDGE.encode(), entry) is not None


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return parse(Opening(path, options), origin).graph(options)


def parse(opening: Opening, origin: EdgeSource) -> Listing:
    path, options = opening.path, opening.options
    if not opening.rows:
        raise origin.error("it holds no rows")
    has_header, has_row_titles, _ = frame_of(opening)
    header, size, count, titles, found = None, None, 0, [], []
    for block in text.blocks(path, options.encoding):
        block = block.after(_rows(opening)[0].line - 1)
        fields, widths, lines, *_ = cut(block, opening.delimiter, opening.comment, opening.quotes)
        if has_header and header is None and len(widths):
            header, fields, widths, lines = (
                fields[: widths[0]],
                fields[widths[0] :],
                widths[1:],
                lines[1:],
            )
        if not len(widths):
            continue
        size = int(widths[0]) - has_row_titles if size is None else size
        if (is_uneven := widths != size + has_row_titles).any():
            raise FormatError(f"{path}, line {lines[is_uneven][0]}: not {size:,} entries, as above")
        is_entry = places_in_rows(widths) >= has_row_titles
        entries = fields.filter(is_entry)
        if len(bad := np.flatnonzero(~matches(entries, _ENTRY))):
            word = text.shown(entries[bad[0]].as_buffer().to_pybytes())
            raise FormatError(f"{path}, line {lines[bad[0] // size]}: {word} is not a number")
        found.append(np.flatnonzero(~matches(entries, _NO_EDGE)) + count * size)
        titles.append(fields.filter(~is_entry))
        count += len(widths)
    if size != count:
        raise origin.error(f"it is a matrix of {count:,} by {size or 0:,}, not square")
    ends = Ends(*np.divmod(np.concatenate(found), size))
    if header is None and not has_row_titles:
        return Listing(ends, origin, Declared(size, is_exact=True))
    columns = pa.concat_arrays(titles) if header is None else header[-size:]
    rows = pa.concat_arrays(titles) if has_row_titles else columns
    return _titled(ends, rows, columns, origin, options)


def _titled(
    ends: Ends, rows: pa.Array, columns: pa.Array, origin: EdgeSource, options: ReadOptions
) -> Listing:
    if (
        len(rows) != len(columns)
        or len(rows.unique()) < len(rows)
        or len(pa.concat_arrays([rows, columns]).unique()) > len(rows)
    ):
        raise origin.error("its rows and its columns are not titled with the same nodes, once each")
    sources, targets = [rows.take(ends.sources), rows], [columns.take(ends.targets), rows]
    named = read_ends(sources, targets, origin, options.ids)
    # A matrix has no unused row, so titles that count from 1 are only its row numbers.
    is_from_one = (
        named.labels is None and named.sources.min() == 1 and named.sources.max() == len(rows)
    )
    return Listing(named, origin, Declared(None, int(is_from_one), placeholders=len(rows)))
