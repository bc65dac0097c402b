"""A whole adjacency matrix as a table. An entry that is not zero or empty is an edge."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, Listing, Offer
from wgbench.formats.columns import ONE, read_ends
from wgbench.formats.delimited.fields import cut, matches
from wgbench.formats.delimited.integer_lines import places_in_rows
from wgbench.formats.guessing._matrix import ENTRY, NO_EDGE, frame_of, matrix_rows
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return parse(Opening(path, options), origin).graph(options)


def parse(opening: Opening, origin: EdgeSource) -> Listing:
    path, options = opening.path, opening.options
    if not opening.rows:
        raise origin.error("it holds no rows")
    has_header, has_row_titles, _ = frame_of(opening)
    first = matrix_rows(opening)[0]
    # The header of a matrix needs no notice, but a title does.
    skipped = opening.rows[0].line if opening.top.has_header and first != opening.rows[0] else 0
    origin.settings |= opening.settings(
        "matrix", first.line if has_header else skipped, opening.delimiter
    )
    if opening.top.notice and (opening.top.last_title or skipped):
        origin.notices.append(opening.top.notice)
    header, count, size, titles, found, shapes = None, 0, 0, [], [], []
    values = []
    for block in opening.blocks(first.line - 1):
        fields, widths, lines, *_ = cut(block, opening.delimiter, opening.comment, opening.quotes)
        if has_header and header is None and len(widths):
            header = fields[: widths[0]]
            header = header[: np.flatnonzero(matches(header, "."))[-1] + 1]
            fields, widths, lines = fields[widths[0] :], widths[1:], lines[1:]
        rows, places = (
            np.repeat(np.arange(len(widths)), widths),
            places_in_rows(widths) - has_row_titles,
        )
        if len(bad := np.flatnonzero((places >= 0) & ~matches(fields, ENTRY))):
            word = text.shown(fields[bad[0]].as_buffer().to_pybytes())
            raise FormatError(f"{path}, line {lines[rows[bad[0]]]}: {word} is not a number")
        is_edge = (places >= 0) & ~matches(fields, NO_EDGE)
        found.append(np.stack([rows[is_edge] + count, places[is_edge]]).astype(np.int32))
        values.append(pc.replace_substring_regex(fields.filter(is_edge), "(?i)^true$", "1"))
        titles.append(fields.filter(places < 0))
        shapes.append(np.stack([lines, widths - has_row_titles]))
        # Trailing separators leave empty cells beyond the last column.
        size = max(size, int(places[matches(fields, ".")].max(initial=-1)) + 1)
        count += len(widths)
    lines, widths = np.concatenate(shapes, axis=1)
    if (is_short := widths < size).any():
        raise FormatError(
            f"{path}, line {lines[is_short][0]}: not {size:,} entries, as others have"
        )
    if not count or not size <= count <= widths.min():
        raise origin.error(f"it is a matrix of {count:,} by {size:,}, not square")
    size, ends = count, Ends(*np.concatenate(found, axis=1))
    is_plain = all(matches(each, ONE).all() for each in values)
    origin.weights = Offer(
        lambda: from_text(values, origin), True, None if is_plain else "its weights"
    )
    origin.place = lambda row: f"line {np.append(lines[ends.sources], lines)[row]}"
    if header is None and not has_row_titles:
        return Listing(ends, origin, Declared(size, is_exact=True))
    columns = pa.concat_arrays(titles) if header is None else header[-size:]
    rows = pa.concat_arrays(titles) if has_row_titles else columns
    if len(columns) != size:
        raise origin.error(f"its header has {len(columns):,} titles for {size:,} columns")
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
