"""Edge lists in text: one edge per row, with SNAP's and KONECT's comments understood."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wgbench.errors import FormatError, InvalidValueError
from wgbench.formats import text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, assemble, check_range, counted
from wgbench.formats.columns import read_ends
from wgbench.formats.delimited.fields import ANY_COMMENT, COMMENT, FileColumns
from wgbench.formats.delimited.lookalikes import doubts
from wgbench.formats.delimited.sniffing import Sniffed, sniff
from wgbench.formats.names import node_names
from wgbench.formats.options import ReadOptions
from wgbench.graph import MAX_NODES, Graph

DELIMITERS = {".csv": ",", ".tsv": "\t", ".txt": "\t", ".edges": " ", ".edgelist": " ", ".el": " "}
_ROWS_PER_WRITE = 1 << 20
_KONECT = re.compile(
    rb"(?m)^[ \t]*%[ \t]*(sym|asym|bip)(?:[ \t,;]+\w+)?[ \t,;]*\n"
    rb"(?:\s*%[ \t]*(\d{1,30})(?:[ \t,;]+(\d{1,30})[ \t,;]+(\d{1,30}))?[ \t,;]*\n)?"
)
_COUNT = r"(\d{1,3}(?:,\d{3})+|\d{1,30})\b"
# A count of nodes adds nodes, so it must be unmistakable. One of edges is only compared.
_NODE_COUNTS = (rf"(?:[#%\d,;]|number of)[ \t]*(?:nodes|vertices)[ \t]*[:=][ \t,;]*{_COUNT}",)
_EDGE_COUNTS = (
    rf"\b(?:edges|arcs|links)[ \t]*[:=][ \t,;]*{_COUNT}",
    rf"\b(?:edges|arcs)[ \t]+{_COUNT}(?![ \t]+(?:nodes|vertices))",
    rf"\b{_COUNT}[ \t]+(?:edges|arcs|links)\b",
)


def read(path: Path, origin: EdgeSource, options: ReadOptions) -> Graph:
    first, others = start_of(path, options)
    remarks = b"" if options.comments is False else _remarks(first.text)
    konect = _KONECT.search(remarks)
    comment = None if options.comments is False else ANY_COMMENT if konect else COMMENT
    sniffed = sniff(first, comment, origin, options)
    blocks = itertools.chain([first.after(sniffed.last_skipped)], others)
    table = FileColumns(path, blocks, sniffed.dialect)
    origin.place = table.place
    integers = sniffed.dialect.integers or konect is not None
    ends = read_ends(table.column(0), table.column(1), origin, options.ids, integers=integers)
    _judge_oddities(table, ends, sniffed, origin, options)

    if konect:
        num_edges, num_left, num_right = (int(n) if n else None for n in konect.groups()[1:])
        declared = Declared(num_left, 1, konect[1] == b"sym")
        if konect[1] == b"bip":
            ends = _apart(ends, num_left, origin)
            declared = Declared((num_left or 0) + (num_right or 0), 1)
    else:
        num_edges = _declared(remarks, _EDGE_COUNTS)
        undirected = re.search(rb"(?im)^#\s*undirected graph", remarks) is not None
        declared = Declared(_declared(remarks, _NODE_COUNTS), 0, undirected)
    if not table.num_rows and num_edges != 0 and not (sniffed.has_header and num_edges is None):
        raise origin.error("it holds no edges")
    if not table.num_rows and num_edges is None:
        origin.notices.append("it has a header, but no edges")
    if num_edges not in (None, table.num_rows):
        origin.notices.append(
            f"it declares {counted(num_edges, 'edge')} but lists {table.num_rows:,}"
            + (": is it cut short?" if table.num_rows < num_edges else "")
        )
    table.forget_columns()
    return assemble(ends, origin, options, declared)


def write(graph: Graph, path: Path, labels: bool) -> None:
    suffix = text.plain_name(path).suffix.lower()
    delimiter = DELIMITERS[suffix]
    names = node_names(graph) if labels else None
    if names is not None and _any_matches(names, r"^$|[\n\r\x00]"):
        raise InvalidValueError("a label is empty or has a line break, so it cannot be a field")
    # A spreadsheet knows no comments, so a CSV file gets one only if it would lose nodes.
    last = graph.num_nodes - 1
    loses_nodes = last >= 0 and not len(graph.successors(last)) and not graph.indegrees()[last]
    with text.writing(path) as file:
        if not labels and (suffix != ".csv" or loses_nodes):
            file.write(b"# Nodes: %d Edges: %d\n" % (graph.num_nodes, graph.num_edges))
        if labels or suffix == ".csv":
            file.write(f"source{delimiter}target\n".encode())
        write_rows(graph, file, delimiter, names=names)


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
        rows = pa.BufferOutputStream()
        csv.write_csv(pa.table(columns, ["source", "target"]), rows, style)
        file.write(rows.getvalue())


def start_of(path: Path, options: ReadOptions) -> tuple[text.Block, Iterator[text.Block]]:
    """A file's first block, grown until it has more than comments, and its other blocks."""
    blocks = text.blocks(path, options.encoding)
    pieces, end = [], 1
    for block in blocks:
        pieces.append(block.text)
        end = block.lines.stop
        if re.search(rb"(?m)^[^#%\n].*\n[^#%\n]", block.text):
            break
    if not pieces:
        raise FormatError(f"{path} is empty")
    return text.Block(b"".join(pieces), range(1, end)), blocks


def _any_matches(names: Any, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(names.view(pa.large_binary()), pattern)).as_py())


def _remarks(start: bytes) -> bytes:
    """The comments above the first row of numbers, even if a title comes before them."""
    above = re.findall(rb"\A(?:(?![ \t]*\d+[ \t,;]+\d).*\n){0,1000}", start)[0]
    return b"".join(re.findall(rb"(?m)^[ \t]*[#%].*\n", above))


def _declared(remarks: bytes, patterns: tuple[str, ...]) -> int | None:
    for pattern in patterns:
        if match := re.search(pattern.encode(), remarks, re.IGNORECASE):
            return int(match[1].replace(b",", b""))
    return None


def _apart(ends: Ends, num_left: int | None, origin: EdgeSource) -> Ends:
    """KONECT numbers each side of a bipartite graph from 1. The second side follows the first."""
    if ends.labels is not None:
        raise origin.error("the ids of a bipartite graph must be plain integers")
    check_range(ends, origin, 1, MAX_NODES, "KONECT's ids start at 1, and must be below 2^31")
    shift = min(max(num_left or 0, int(ends.sources.max(initial=0))), MAX_NODES)
    origin.notices.append(f"it is bipartite, so {shift:,} was added to the second column's ids")
    return Ends(ends.sources, ends.targets.astype(np.int64) + shift)


def _judge_oddities(
    table: FileColumns, ends: Ends, sniffed: Sniffed, origin: EdgeSource, options: ReadOptions
) -> None:
    """Refuse or mention whatever suggests that the table is not what it was taken for."""
    has_names = ends.labels is not None and not sniffed.dialect.integers
    if options.columns is None:
        if has_names and (line := table.first_line("wordy")):
            raise FormatError(
                f"{origin.title}, line {line}: more than {sniffed.dialect.width} fields; "
                "quote names that hold the delimiter, or set delimiter= or columns="
            )
        if line := table.first_line("uneven"):
            origin.notices.append(
                f"line {line} does not have the usual {sniffed.dialect.width} fields; "
                "every row was read as one edge"
            )
    if options.comments is None and (line := table.first_line("doubtful")):
        origin.notices.append(
            f"line {line} was taken for a comment; if it is an edge, set comments=False"
        )
    if line := table.first_line("engulfing"):
        origin.notices.append(
            f"a quote on line {line} encloses lines that look like edges, and they were not read"
        )
    origin.notices += doubts(ends, sniffed, origin, options)
