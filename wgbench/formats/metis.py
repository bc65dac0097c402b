"""METIS, as DIMACS10 ships its graphs: `n m`, then a line of neighbours for each node, from 1.

The graph is undirected, so each of the m edges is listed at both its ends. A third number has a
digit each for nodes' sizes, nodes' weights and edges' weights.
A fourth says how many weights a node has.
"""

import re
from pathlib import Path

from wgbench.errors import FormatError, InvalidValueError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import Declared, EdgeSource, Listing, Offer
from wgbench.formats.delimited.fields import ANY_COMMENT
from wgbench.formats.delimited.integer_lines import (
    as_lists,
    first_line,
    integers,
    weight_words,
    write_lists,
)
from wgbench.formats.guessing._shapes import METIS_HEADER as HEADER
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph, one_way_edge
from wgbench.runtime import Array

_MULTIGRAPH = b"100"  # to DIMACS10; to METIS itself it means that each node has a size


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return parse(path, origin, options).graph(options)


def parse(path: File, origin: EdgeSource, options: ReadOptions) -> Listing:
    line, start, _ = first_line(path, options.encoding, ANY_COMMENT, options.above_header)
    if not (header := HEADER.fullmatch(start)):
        raise FormatError(
            f"{path}, line {line}: expected METIS's numbers of nodes and edges, "
            f"found {text.shown(start)}"
        )
    origin.settings |= {"format": "metis", "header": options.header}
    sizes, node_weights, edge_weights = map(int, (header[3] or b"").decode().zfill(3))
    skip = sizes + node_weights * max(int(header[4] or 1), 1)

    def read_weights() -> Array:
        blocks = first_line(path, options.encoding, ANY_COMMENT, options.above_header)[2]
        return from_text((weight_words(path, each, ANY_COMMENT, skip) for each in blocks), origin)

    origin.weights = Offer(read_weights) if edge_weights else None
    if header[3] != _MULTIGRAPH:
        return _lists(path, origin, options, header, skip, 1 + edge_weights)
    try:
        return _lists(path, origin, options, header, 0, 1)
    except FormatError as error:
        try:
            return _lists(path, origin, options, header, skip, 1)
        except FormatError:
            raise error from None


def write(graph: Graph, path: Path) -> None:
    sources, targets = graph.edges()
    if not graph.num_edges:
        raise InvalidValueError(f"{path}: METIS refuses a graph that has no edges")
    if len(loops := sources[sources == targets]):
        raise InvalidValueError(f"{path}: METIS has no self-loops, but node {loops[0]} has one")
    if edge := one_way_edge(graph):
        raise InvalidValueError(
            f"{path}: METIS holds only undirected graphs, but the edge {edge[0]} -> {edge[1]} has "
            "no reverse; mirror=True (--mirror) adds the reverses when a file is read"
        )
    if (weights := graph.weights) is not None and not (
        weights.dtype.kind == "i"
        and weights.min() > 0
        and (graph.transpose().weights == weights).all()
    ):
        raise InvalidValueError(
            f"{path}: METIS holds only weights that are whole, positive and the same both ways; "
            "weights=False (--weights no) leaves them out"
        )
    with text.writing(path) as file:
        file.write(b"%d %d" % (graph.num_nodes, graph.num_edges // 2))
        file.write(b"\n" if weights is None else b" 001\n")
        write_lists(graph, file, first_id=1)


def _lists(
    path: File,
    origin: EdgeSource,
    options: ReadOptions,
    header: re.Match[bytes],
    skip: int,
    step: int,
) -> Listing:
    num_nodes, num_edges = int(header[1]), int(header[2])
    blocks = first_line(path, options.encoding, ANY_COMMENT, options.above_header)[2]
    lines = (integers(path, block, ANY_COMMENT, skip, step) for block in blocks)
    ends = as_lists(lines, num_nodes, 1, origin)
    listed, loops = len(ends.sources), int((ends.sources == ends.targets).sum())
    allowed = (listed, listed + loops, 2 * listed)[: 2 + (header[3] == _MULTIGRAPH)]
    if 2 * num_edges not in allowed:
        raise origin.error(
            f"it declares {num_edges:,} edges, or {2 * num_edges:,} entries, but has {listed:,}"
        )
    if edge := one_way_edge(Graph.from_edges(*ends[:2])):
        raise origin.error(
            f"node {edge[0]} lists {edge[1]} but not the reverse, and METIS graphs are undirected"
        )
    return Listing(ends, origin, Declared(num_nodes, 1, is_exact=True))
