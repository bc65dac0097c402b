"""Edge lists in text: one edge per row."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wgbench.errors import FormatError, InvalidValueError
from wgbench.formats import text
from wgbench.formats._weights import from_text, offer_attribute, offer_column
from wgbench.formats.assembly import EdgeSource, Listing, counted
from wgbench.formats.columns import read_ends
from wgbench.formats.delimited._attributes import attributes_in
from wgbench.formats.delimited.fields import FileColumns
from wgbench.formats.delimited.lookalikes import doubts, refuse_lone_top
from wgbench.formats.delimited.oddities import oddities
from wgbench.formats.guessing._edges import Sniffed, edges_layout
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.inputs import File
from wgbench.formats.names import node_names
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.runtime import Array

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t", ".edges": " ", ".edgelist": " ", ".el": " "}
_ROWS_PER_WRITE = 1 << 20


class Edges(NamedTuple):
    listing: Listing
    is_even: bool  # whether every row has the same number of fields


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return read_rows(Opening(path, options), origin).listing.graph(options)


def read_rows(opening: Opening, origin: EdgeSource) -> Edges:
    opening = opening.in_full_width()
    options, remarks = opening.options, opening.remarks
    origin.notices += opening.notices
    sniffed = edges_layout(opening, origin)
    dialect = sniffed.dialect
    origin.settings |= opening.settings("edges", sniffed.last_skipped, dialect.delimiter)
    # No option names two delimiters, and either of these would turn off the search for them.
    origin.settings |= {"delimiter": None} if dialect.second else {"columns": dialect.columns}
    if remarks.is_dynamic:
        dialect = dialect._replace(columns=(*dialect.columns, *range(2, min(dialect.width, 4))))
    table = FileColumns(opening.path, opening.blocks(sniffed.last_skipped), dialect)
    origin.place = table.place
    integers = dialect.integers or remarks.konect is not None
    ends = read_ends(table.column(0), table.column(1), origin, options.ids, integers=integers)
    refuse_lone_top(ends, sniffed, opening)
    origin.notices += oddities(table, ends, sniffed, origin, options)
    origin.notices += doubts(ends, sniffed, origin, options)

    num_edges = remarks.num_edges
    if not table.num_rows and num_edges != 0 and not (sniffed.has_header and num_edges is None):
        raise origin.error("it holds no edges")
    if not table.num_rows and num_edges is None:
        origin.notices.append("it has a header, but no edges")
    if num_edges not in (None, table.num_rows):
        origin.notices.append(
            f"it declares {counted(num_edges, 'edge')} but lists {table.num_rows:,}"
            + (": is it cut short?" if table.num_rows < num_edges else "")
        )
    listing = remarks.apply(ends, [*map(table.column, range(2, len(dialect.columns)))], origin)
    table.forget_columns()
    if not remarks.is_dynamic:
        _offer_weights(opening, sniffed, table, origin)
    return Edges(listing, table.first_line("uneven") is None)


def _offer_weights(
    opening: Opening, sniffed: Sniffed, edges: FileColumns, origin: EdgeSource
) -> None:
    dialect, rows = sniffed.dialect, [row.fields for row in sniffed.rows]
    options, asked = opening.options, opening.options.weights
    widest = max(map(len, rows), default=dialect.width)
    width = max(dialect.width, widest) if asked is True else dialect.width  # most may lack a weight
    titles: Any = [title.decode() for title in sniffed.header] or range(width)
    if opening.has_attributes:  # which may have a title, but are no column
        titles = titles[:widest]

    def read(column: int) -> Array:
        alone = dialect._replace(columns=(column,), integers=False)
        table = FileColumns(opening.path, opening.blocks(sniffed.last_skipped), alone)
        if column == len(sniffed.header) - 1 and (line := table.first_line("uneven")):
            cause = "more fields than the header, so its weight may have been cut in two"
            raise FormatError(f"{origin.title}, line {line}: {cause}")
        return from_text(table.column(0), origin)

    def attributes() -> Iterator[dict[str, Any]]:
        lines = edges.lines() if asked else (row.line for row in sniffed.rows)
        return map(attributes_in, opening.braces(lines))

    offer_column(titles, dialect.columns, rows, read, origin, options)
    is_settled = origin.weights and not origin.weights.guess
    is_unknown = isinstance(asked, str) and asked not in titles
    if opening.has_attributes and (is_unknown or not is_settled):
        offer_attribute(attributes, origin, options)


def write(graph: Graph, path: Path, labels: bool) -> None:
    suffix = text.plain_name(path).suffix.lower()
    delimiter = DELIMITERS.get(suffix, "\t")
    names = node_names(graph) if labels else None
    if names is not None and _any_matches(names, r"^$|[\n\r\x00]"):
        raise InvalidValueError("a label is empty or has a line break, so it cannot be a field")
    # A spreadsheet knows no comments, so a CSV file gets one only if it would lose nodes.
    with text.writing(path) as file:
        if not labels and (suffix != ".csv" or _ends_isolated(graph)):
            file.write(b"# Nodes: %d Edges: %d\n" % (graph.num_nodes, graph.num_edges))
        titles = delimiter.join(["source", "target", *["weight"] * (graph.weights is not None)])
        if labels or suffix == ".csv":
            file.write(f"{titles}\n".encode())
        elif graph.weights is not None:
            file.write(f"# {titles}\n".encode())
        write_rows(graph, file, delimiter, names=names)


def write_bare(graph: Graph, path: Path) -> None:
    """With nothing but the rows, for Java WebGraph's ArcListASCIIGraph."""
    if _ends_isolated(graph) or not graph.num_edges:
        raise InvalidValueError(
            f"{path}: a bare list of edges cannot hold this graph, whose last node has no edge; "
            "format='graph-txt' can, and Java WebGraph reads that too"
        )
    with text.writing(path) as file:
        write_rows(graph, file, DELIMITERS.get(text.plain_name(path).suffix.lower(), "\t"))


def write_rows(
    graph: Graph, file: Any, delimiter: str, *, first_id: int = 0, names: Any = None
) -> None:
    has_quotes = names is not None and _any_matches(names, rf'^[#%]|[\s",;{delimiter}]')
    style = csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style="needed" if has_quotes else "none"
    )
    sources, targets = graph.edges()
    for start in range(0, graph.num_edges, _ROWS_PER_WRITE):
        columns = [ends[start : start + _ROWS_PER_WRITE] + first_id for ends in (sources, targets)]
        if names is not None:
            columns = [names.take(column) for column in columns]
        if graph.weights is not None:
            columns.append(graph.weights[start : start + _ROWS_PER_WRITE])
        rows = pa.BufferOutputStream()
        csv.write_csv(
            pa.table(columns, ["source", "target", "weight"][: len(columns)]), rows, style
        )
        file.write(rows.getvalue())


def _ends_isolated(graph: Graph) -> bool:
    last = graph.num_nodes - 1
    return last >= 0 and not len(graph.successors(last)) and not graph.indegrees()[last]


def _any_matches(names: Any, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(names.view(pa.large_binary()), pattern)).as_py())
