"""Ligra's text: a title, n, m, where each of the n lists starts, and the m targets.

Under the title WeightedAdjacencyGraph, m weights follow.
"""

import itertools
import re
from pathlib import Path

import numpy as np
import pyarrow as pa

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, Offer, assemble, check_range
from wgbench.formats.delimited.fields import cut
from wgbench.formats.delimited.integer_lines import first_line, integers, write_lines
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import MAX_NODES, Graph
from wgbench.runtime import Array

_NUMBERS_PER_WRITE = 1 << 22
_NO_NODE = b"%d" % MAX_NODES
_FRACTION = rb"(?i)(?<!\S)(?!\d{1,18}\s)[-+]?(?:[\d.]+(?:e[-+]?\d+)?|inf|nan)(?!\S)"


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    line, start, blocks = first_line(path, options.encoding)
    if not (title := re.fullmatch(rb"(Weighted)?AdjacencyGraph\b(.*)", start)):
        raise FormatError(
            f"{path}, line {line}: expected AdjacencyGraph, found {text.shown(start)}"
        )
    blocks = itertools.chain([text.Block(title[2] + b"\n", range(line, line + 1))], blocks)
    if title[1]:  # a weight may be any number, so here they are only counted
        blocks = (each._replace(text=re.sub(_FRACTION, _NO_NODE, each.text)) for each in blocks)
    numbers = np.concatenate([integers(path, block).values for block in blocks])
    if len(numbers) < 2:
        raise origin.error("the numbers of nodes and edges are missing")
    num_nodes, num_edges = numbers[:2].tolist()
    if len(numbers) != (expected := 2 + num_nodes + num_edges * (2 if title[1] else 1)):
        raise origin.error(
            f"{num_nodes:,} nodes and {num_edges:,} edges take {expected:,} numbers, "
            f"but it has {len(numbers):,}"
        )
    starts = np.append(numbers[2 : 2 + num_nodes], num_edges)
    if starts[0] or (np.diff(starts) < 0).any():
        raise origin.error("the starts of its lists do not rise from 0 to the number of edges")
    sources = np.repeat(np.arange(num_nodes, dtype=np.int32), np.diff(starts))
    ends = Ends(sources, numbers[2 + num_nodes :][:num_edges])
    origin.place = lambda row: f"the list of node {sources[row]}"
    check_range(ends, origin, 0, num_nodes - 1, f"the graph has {num_nodes} nodes")
    if title[1]:
        origin.weights = Offer(lambda: _weights(path, num_edges, origin, options))
    return assemble(ends, origin, options, Declared(num_nodes, is_exact=True))


def write(graph: Graph, path: Path) -> None:
    with text.writing(path) as file:
        weights = [] if graph.weights is None else [graph.weights]
        file.write(b"Weighted" * len(weights))
        file.write(b"AdjacencyGraph\n%d\n%d\n" % (graph.num_nodes, graph.num_edges))
        for numbers in (graph.indptr[:-1], graph.indices, *weights):
            for start in range(0, len(numbers), _NUMBERS_PER_WRITE):
                part = numbers[start : start + _NUMBERS_PER_WRITE]
                write_lines(file, part, np.arange(len(part) + 1))


def _weights(path: File, count: int, origin: EdgeSource, options: ReadOptions) -> Array:
    """They are the last words of the file."""
    blocks = text.blocks(path, options.encoding)
    words = pa.chunked_array([cut(each, WHITESPACE, None, quotes=False).fields for each in blocks])
    return from_text(words[len(words) - count :].chunks, origin)
