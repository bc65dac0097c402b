"""The formats of the DIMACS challenges: `p edge n m` or `p sp n m`, and then a line for each edge.

Nodes count from 1. A line `e u v` is an undirected edge, and `a u v` a directed one. Comments start
with c, and lines that say something of one node with n or v. The last of any further numbers on an
edge's line is its weight.
"""

import re
from collections.abc import Iterator

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import Declared, EdgeSource, Offer, assemble, check_range
from wgbench.formats.columns import read_ends
from wgbench.formats.delimited.fields import Dialect, FileColumns
from wgbench.formats.delimited.integer_lines import first_line
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import Graph
from wgbench.runtime import Array

_COMMENT = r"[ \t]*(?:[cC]\b|[#%])"
_PROBLEM = re.compile(rb"(?i)p\s+(?:(edges?|col)|sp|max|min|asn)\s+(\d{1,30})\s+(\d{1,30})")
_IDLE = re.compile(rb"(?im)^(?:%b|[ \t]*[nv][ \t]).*" % _COMMENT.encode())


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    line, start, blocks = first_line(path, options.encoding, _COMMENT)
    if not (problem := _PROBLEM.fullmatch(start)):
        raise FormatError(
            f"{path}, line {line}: expected DIMACS's 'p edge' or 'p sp', and the numbers of nodes "
            f"and edges, found {text.shown(start)}"
        )
    is_undirected, num_nodes, num_edges = bool(problem[1]), int(problem[2]), int(problem[3])
    dialect = Dialect(WHITESPACE, 3 if is_undirected else 4, (1, 2), None, integers=True)
    tag = b"e" if is_undirected else b"a"
    table = FileColumns(path, _edge_lines(path, blocks, tag), dialect)
    origin.place = table.place
    ends = read_ends(table.column(0), table.column(1), origin, "keep", integers=True)
    # Authors differ on whether an undirected edge is listed, or counted, once or twice.
    if num_edges not in (table.num_rows, *[2 * table.num_rows, table.num_rows / 2] * is_undirected):
        raise origin.error(f"it declares {num_edges:,} edges but lists {table.num_rows:,}")
    check_range(ends, origin, 1, num_nodes, f"its nodes are 1 to {num_nodes}")
    table.forget_columns()
    _offer_weights(path, tag, origin, options)
    return assemble(ends, origin, options, Declared(num_nodes, 1, is_undirected))


def _offer_weights(path: File, tag: bytes, origin: EdgeSource, options: ReadOptions) -> None:
    def blocks() -> Iterator[text.Block]:
        return _edge_lines(path, first_line(path, options.encoding, _COMMENT)[2], tag)

    def read() -> Array:
        dialect = Dialect(WHITESPACE, width, (width - 1,), None, integers=False)
        return from_text(FileColumns(path, blocks(), dialect).column(0), origin)

    firsts = filter(None, (re.search(rb"\S.*", block.text) for block in blocks()))
    if (width := next((len(line[0].split()) for line in firsts), 0)) > 3:
        origin.weights = Offer(read)


def _edge_lines(path: File, blocks: Iterator[text.Block], tag: bytes) -> Iterator[text.Block]:
    for block in blocks:
        block = block._replace(text=_IDLE.sub(b"", block.text))
        if stray := re.search(rb"(?im)^(?![ \t]*(?:%b[ \t]|$)).*" % tag, block.text):
            raise FormatError(
                f"{path}, line {block.line_at(stray.start())}: expected an edge that starts with "
                f"{tag.decode()!r}, found {text.shown(stray[0])}"
            )
        yield block
