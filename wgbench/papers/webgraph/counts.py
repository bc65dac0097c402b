"""The chains of references that a query must follow."""

from typing import Any

import numpy as np

from wgbench.graph import Graph
from wgbench.methods.bv.decode import degree_and_reference
from wgbench.methods.bv.layout import BvState
from wgbench.representation.registry import compress
from wgbench.runtime import Array, query_kernel


def chains(graph: Graph, spec: str) -> dict[str, float]:
    compressed: Any = compress(graph, spec)
    lengths, decoded = np.zeros((2, graph.num_nodes), np.int64)
    _follow(compressed.state, lengths, decoded)
    return {
        "mean chain": lengths.mean(),
        "longest chain": lengths.max(),
        "links decoded per link": decoded.sum() / graph.num_edges,
    }


@query_kernel
def _follow(state: BvState, lengths: Array, decoded: Array) -> None:
    for node in range(len(lengths)):
        decoded[node], reference = degree_and_reference(state, node)
        if reference:
            lengths[node] = lengths[node - reference] + 1
            decoded[node] += decoded[node - reference]
