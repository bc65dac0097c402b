"""Tables that parse as edge lists, but whose shape suggests that they mean something else."""

import re
from collections.abc import Iterator

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats.assembly import EdgeSource, Ends
from wgbench.formats.columns import NUMBER
from wgbench.formats.guessing._edges import Sniffed
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import counts_rows, is_even
from wgbench.formats.options import ReadOptions
from wgbench.labels import decode_label
from wgbench.runtime import Array

_FEWEST_ROWS = 5  # fewer show a pattern by chance


def doubts(ends: Ends, sniffed: Sniffed, origin: EdgeSource, options: ReadOptions) -> Iterator[str]:
    """A notice for each other reading that the options do not rule out."""
    if len(ends.sources) < 2 or not sniffed.rows:
        return
    if options.header is None and not sniffed.has_header:
        yield from _first_row(ends, sniffed, origin)
    if options.columns is None and not sniffed.header and sniffed.dialect.columns == (0, 1):
        yield from _untitled_columns(sniffed)
    if sniffed.header:
        yield from _repeated_header(ends, sniffed, origin)
    if options.mirror is None:
        yield from _undirected_rows(sniffed)


def refuse_lone_top(ends: Ends, sniffed: Sniffed, opening: Opening) -> None:
    """Rows that stand apart, with names that no other row has, are as likely titles as edges."""
    rows = sniffed.rows
    if ends.labels is None or sniffed.is_sure or len(rows) < _FEWEST_ROWS:
        return
    is_odd = is_even(rows[1:]) and not is_even(rows)
    last = opening.set_off or (rows[0].line if is_odd or opening.top.last_title else 0)
    count = sum(row.line <= last for row in rows)
    if count and stand_alone([x[:count] for x in ends[:2]], [x[count:] for x in ends[:2]]):
        raise title_or_data(opening, last)


def stand_alone(top: list[Array], rest: list[Array]) -> bool:
    return not any(np.isin(column, np.concatenate(top)).any() for column in rest)


def title_or_data(opening: Opening, line: int) -> FormatError:
    return FormatError(
        f"{opening.path}, line {line}: no row below it has its names; "
        f"if it is a title or a header, set header={line}; "
        f"if it is part of the graph, set header={opening.top.last_title or False}"
    )


def _first_row(ends: Ends, sniffed: Sniffed, origin: EdgeSource) -> Iterator[str]:
    fields, taken = sniffed.rows[0].fields, f"{origin.place(0)} was taken for an edge"
    if ends.labels is None and _gives_size(fields, ends):
        is_matrix = len(fields) == 3 and fields[2] == b"%d" % (len(ends.sources) - 1)
        is_matrix &= all(column.min() > 0 for column in ends[:2])
        remedy = (
            "format='mtx'" if is_matrix and sniffed.dialect.delimiter in " \t" else "header=True"
        )
        yield f"{taken}; if it gives the numbers of nodes and edges, set {remedy}"
        return
    is_name = ends.labels is not None and not sniffed.dialect.integers and not sniffed.is_sure
    # pandas titles the columns of an array 0, 1 and so on.
    is_count = sniffed.dialect.delimiter == "," and len(sniffed.rows) >= _FEWEST_ROWS
    is_odd = is_name or (is_count and fields == [b"%d" % i for i in range(len(fields))])
    if is_odd and stand_alone([x[:1] for x in ends[:2]], [x[1:] for x in ends[:2]]):
        yield f"{taken}; if it is a header, set header=True"


def _gives_size(fields: list[bytes], ends: Ends) -> bool:
    """Whether a row is `n m` or `n n m`, above m edges among n nodes, listed once or both ways."""
    rows = len(ends.sources) - 1
    is_both_ways = fields[-1] == b"%d" % (rows // 2) and ends[0][1:].sum() == ends[1][1:].sum()
    if not (fields[-1] == b"%d" % rows or is_both_ways) or len(set(fields[:-1])) != 1:
        return False
    return all(column[1:].max() <= ends.sources[0] for column in ends[:2])


def _untitled_columns(sniffed: Sniffed) -> Iterator[str]:
    rows, width = [row.fields for row in sniffed.rows], sniffed.dialect.width
    thirds = {fields[2] for fields in rows if len(fields) > 2}
    names = {field for field in thirds if not re.fullmatch(NUMBER.encode(), field)}
    if width > 2 and len(rows) >= _FEWEST_ROWS and counts_rows(sniffed.rows):
        yield "the first column was taken for sources; if it numbers the rows, set columns=(1, 2)"
    elif width > 2 and names.intersection(fields[0] for fields in rows):
        yield "the third column names nodes too; if it holds the targets, set columns=(0, 2)"


def _repeated_header(ends: Ends, sniffed: Sniffed, origin: EdgeSource) -> Iterator[str]:
    """Files that were joined keep their headers, which among names would pass for edges."""
    if ends.labels is None or max(sniffed.dialect.columns) >= len(sniffed.header):
        return
    titles = [decode_label(sniffed.header[i]) for i in sniffed.dialect.columns]
    try:
        source, target = map(ends.labels.index, titles)
    except ValueError:
        return
    if len(rows := np.flatnonzero((ends.sources == source) & (ends.targets == target))):
        yield f"{origin.place(int(rows[0]))} repeats the header, and was taken for an edge"


def _undirected_rows(sniffed: Sniffed) -> Iterator[str]:
    """Gephi gives each edge a type."""
    titles = [title.lower() for title in sniffed.header]
    if b"type" in titles:
        column = titles.index(b"type")
        for line, fields in sniffed.rows:
            if column < len(fields) and fields[column].lower() == b"undirected":
                yield f"line {line} is undirected, but was read one way; mirror=True adds reverses"
                return
