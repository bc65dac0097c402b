"""The input of the k2-tree authors' programs, in little-endian integers.

It has n in 32 bits and m in 64. Then, in 32 bits and counting from 1, comes each node's negated
number, followed by its successors. Some programs start every list with -1 instead.
"""

import struct
from pathlib import Path

import numpy as np

from wgbench.formats import text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, assemble, check_range
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_HEADER = struct.Struct("<iq")


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    data, size = bytearray(), _HEADER.size
    for piece in text.binary(path):
        data += piece
        num_nodes, num_edges = _HEADER.unpack_from(data[: _HEADER.size].ljust(_HEADER.size))
        size = _HEADER.size + 4 * (num_nodes + num_edges)
        if len(data) > size:
            break
    if len(data) < _HEADER.size:
        raise origin.error("it is too short to hold the numbers of nodes and edges")
    if len(data) != size or min(num_nodes, num_edges) < 0:
        raise origin.error(f"its length does not fit {num_nodes:,} nodes and {num_edges:,} edges")
    numbers = np.frombuffer(data, "<i4", offset=_HEADER.size)
    marks = np.flatnonzero(numbers < 0)
    nodes = np.arange(1, num_nodes + 1, dtype=np.int32)
    is_marked = any(np.array_equal(-numbers[marks], x) for x in (nodes, np.ones_like(nodes)))
    if not is_marked or (len(numbers) and numbers[0] >= 0):
        raise origin.error(f"its lists are not marked -1 to -{num_nodes} in order, or all with -1")
    sources = np.repeat(nodes, np.diff(marks, append=len(numbers)) - 1)
    ends = Ends(sources, numbers[numbers >= 0])
    origin.place = lambda row: f"the list of node {sources[row]}"
    check_range(ends, origin, 1, num_nodes, f"its nodes are 1 to {num_nodes}")
    return assemble(ends, origin, options, Declared(num_nodes, 1, is_exact=True))


def write(graph: Graph, path: Path) -> None:
    numbers = np.insert(graph.indices + 1, graph.indptr[:-1], -1 - np.arange(graph.num_nodes))
    with text.writing(path) as file:
        file.write(_HEADER.pack(graph.num_nodes, graph.num_edges))
        file.write(numbers.astype("<i4", copy=False).data.cast("B"))
