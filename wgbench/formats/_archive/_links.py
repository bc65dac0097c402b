"""The section of links: a header, and then the bytes of the arithmetic coder."""

import struct
from typing import Any

import numpy as np
import xxhash

from wgbench.display import progress_bar
from wgbench.errors import FormatError
from wgbench.formats._archive import _coder
from wgbench.formats._archive._facts import NAMED_FACTS
from wgbench.formats._archive._levels import LEVELS, Level
from wgbench.formats._archive._memory import new_memory
from wgbench.formats._archive._mixing import new_model
from wgbench.formats._archive._rows import code_rows
from wgbench.graph import MAX_NODES, Graph
from wgbench.labels import Labels
from wgbench.runtime import Array

VERSION = 1
# The level, whether the graph is synthetic, its nodes and edges, and a checksum of its arrays.
_HEADER = struct.Struct("<B?IQQ")
_STEP = 1 << 16  # rows and edges between two looks at the progress, and at Ctrl-C
_COUNTERS_PER_ITEM = 16  # for each row and edge, up to the level's most
_BYTES_PER_EDGE = 8  # if a stream needs more, it is written again


def encode(graph: Graph, level: int) -> bytes:
    counts = graph.num_nodes, graph.num_edges
    header = _HEADER.pack(level, graph.synthetic, *counts, _checksum(graph.indptr, graph.indices))
    return header + coded_links(graph, LEVELS[level])


def coded_links(graph: Graph, level: Level) -> bytes:
    room = _BYTES_PER_EDGE * graph.num_edges + 64  # pages that are not touched cost nothing
    while True:
        stream = np.empty(room, np.uint8)
        coder = _code(graph.indptr, graph.indices, stream, level, is_decoding=False)
        if coder["at"] <= room:
            return _coder.finished(coder, stream)
        room = coder["at"]


def decode(content: bytes, labels: Labels | None, name: str) -> Graph:
    if len(content) < _HEADER.size:
        raise FormatError("its section of links is too short")
    level, is_synthetic, num_nodes, num_edges, checksum = _HEADER.unpack_from(content)
    if level not in LEVELS:
        raise FormatError(f"its links have level {level}: upgrade wgbench")
    is_labelled_rightly = labels is None or len(labels) == num_nodes
    if num_nodes > MAX_NODES or num_edges > num_nodes**2 or not is_labelled_rightly:
        raise FormatError("its counts contradict one another")
    indptr, indices = np.zeros(num_nodes + 1, np.int64), np.zeros(num_edges, np.int32)
    stream = np.frombuffer(bytearray(content[_HEADER.size :]), np.uint8)
    _code(indptr, indices, stream, LEVELS[level], is_decoding=True)
    if _checksum(indptr, indices) != checksum:
        raise FormatError("its links do not decode to the graph that was saved")
    return Graph(indptr, indices, labels, name=name, synthetic=is_synthetic)


def _code(indptr: Array, indices: Array, stream: Array, level: Level, *, is_decoding: bool) -> Any:
    work = len(indptr) - 1 + len(indices)
    counter_bits = min((_COUNTERS_PER_ITEM * work + 1024).bit_length(), level.counter_bits)
    model = new_model(level.plans, counter_bits, stream)
    _coder.start(model.coder[0], stream, is_decoding)
    memory = new_memory(indptr, indices, is_decoding, level, model.facts.view(NAMED_FACTS))
    place = memory.place[0]
    code_rows(model, memory, 0)  # compiles it, which the bar should not take for work
    with progress_bar("unpacking the links" if is_decoding else "packing the links", work) as bar:
        done = 0
        while place["row"] < len(indptr) - 1 and code_rows(model, memory, _STEP):
            done, before = int(place["row"] + place["edge"]), done
            bar.update(done - before)
    return model.coder[0]


def _checksum(indptr: Array, indices: Array) -> int:
    checksum = xxhash.xxh3_64(indptr.astype("<i8", copy=False).view(np.uint8))
    checksum.update(indices.astype("<i4", copy=False).view(np.uint8))
    return checksum.intdigest()
