"""The bytes that a query must inflate."""

from typing import Any

import numpy as np

from wgbench.bits.blocks import MARGIN, CompressedBlocks, new_reader, read_block
from wgbench.bits.packed import unpack
from wgbench.graph import Graph
from wgbench.methods.deflate_boxes.layout import STORED
from wgbench.representation.registry import compress
from wgbench.runtime import Array, query_kernel


def inflated(graph: Graph, spec: str) -> dict[str, float]:
    """For the successors of the average node."""
    compressed: Any = compress(graph, spec)
    state, n = compressed.state, graph.num_nodes
    if compressed.name == "deflate_lists":
        askers = np.diff(unpack(state.first_nodes), append=n)
        sizes = sum(_sizes(each, np.ones(len(askers), bool)) for each in state[:2])
    else:
        boxes = np.diff(unpack(state.row_starts))
        askers = np.repeat(np.minimum(n - state.side * np.arange(len(boxes)), state.side), boxes)
        sizes = _sizes(state.boxes, unpack(state.choices) & STORED == 0)
    total = float(askers @ np.asarray(sizes, float))
    return {"bytes per query": total / n, "bytes per edge": total / graph.num_edges}


def second_blocks(graph: Graph, spec: str) -> dict[str, float]:
    """The shares of the lists of predecessors, in per cent, that need a direct block too."""
    compressed: Any = compress(graph, spec)
    nodes, sources = compressed.transposed.to_graph().edges()
    pruned = np.count_nonzero(nodes == sources) * compressed.params.pruned
    return {
        "slower lists (%)": 100 * pruned / graph.num_nodes,
        "of the non-empty (%)": 100 * pruned / np.count_nonzero(graph.indegrees()),
    }


def _sizes(blocks: CompressedBlocks, is_deflated: Array) -> Array:
    sizes = np.zeros(len(is_deflated), np.int64)
    _inflate_all(blocks, new_reader(blocks), is_deflated, sizes)
    return sizes


@query_kernel
def _inflate_all(blocks: CompressedBlocks, reader: Any, is_deflated: Array, sizes: Array) -> None:
    for index in range(len(sizes)):
        if is_deflated[index]:
            sizes[index] = read_block(blocks, reader, index, False) - MARGIN
