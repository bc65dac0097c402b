"""`reverse=mutual`: links that go both ways are kept apart, and serve both queries.

There are three sets of stripes: the mutual links, the others, and the transpose of the others. A
query merges its row of the first with its row of the second or of the third.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.sorting import sort_runs
from wgbench.graph import Graph
from wgbench.methods.stripes.decode import StripesState
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.runtime.closures import call


class SplitStripes(NamedTuple):
    mutual: StripesState
    others: StripesState


def split(graph: Graph, transposed: Graph) -> tuple[Graph, Graph]:
    """The links of a graph that its transpose has too, and the others."""
    is_mutual, starts = np.zeros(graph.num_edges, bool), np.zeros_like(graph.indptr)
    _mark(graph.indptr, graph.indices, transposed.indptr, transposed.indices, is_mutual, starts)
    mutual = Graph(starts, graph.indices[is_mutual])
    return mutual, Graph(graph.indptr - starts, graph.indices[~is_mutual])


@query_kernel
def _mark(
    indptr: Array, targets: Array, reverse: Array, sources: Array, is_mutual: Array, starts: Array
) -> None:
    for node in range(len(indptr) - 1):
        at, count = reverse[node], 0
        for edge in range(indptr[node], indptr[node + 1]):
            while at < reverse[node + 1] and sources[at] < targets[edge]:
                at += 1
            is_mutual[edge] = at < reverse[node + 1] and sources[at] == targets[edge]
            count += is_mutual[edge]
        starts[node + 1] = starts[node] + count


@inline_kernel
def merged(closures: tuple[Array, Array], spare: Array, node: int, out: Array) -> int:
    mutual = call(closures[0], node, out)
    count = mutual + call(closures[1], node, out[mutual:])
    if 0 < mutual < count:
        sort_runs(out, count, spare)
    return count
