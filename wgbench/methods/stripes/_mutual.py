"""Links that go both ways are kept apart from the others, and serve both queries.

A query merges a node's mutual links with its other successors, or with its other predecessors.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wgbench.bits.sorting import sort_runs
from wgbench.explanation import Piece, Section
from wgbench.graph import Graph
from wgbench.methods.stripes._parameters import StripesParameters
from wgbench.methods.stripes._sets import short_set
from wgbench.methods.stripes.decode import StripesState, bound
from wgbench.methods.stripes.explain import explain
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import run_closure
from wgbench.representation.undirected import neighbours
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.runtime.closures import bind, call

_TITLES = ("The stripe of mutual links", "The stripe of the other links")


class SplitStripes(NamedTuple):
    """`reverse=mutual`. The transpose of `others` is the representation's second copy."""

    mutual: StripesState
    others: StripesState

    def closure(self, query: str, longest: int, second_copy: Callable[[], Array]) -> Array:
        mutual = bound(self.mutual, "scan" if "scan" in query else "successors", longest)
        is_forward = query in ("successors", "scan")
        others = bound(self.others, query, longest) if is_forward else second_copy()
        return bind(_merged, (mutual, others), np.empty(longest, np.int32))

    def sections(self, whole: Representation, node: int) -> list[Section]:
        return _stripes_of(self, node, whole.num_nodes)


class OnceStripes(NamedTuple):
    """`reverse=once`. Both sets have an index, and no link is stored twice."""

    triangle: StripesState  # a mutual link is in the row of its larger end alone
    others: StripesState

    def closure(self, query: str, longest: int, second_copy: Callable[[], Array]) -> Array:
        earlier = bound(self.triangle, "scan" if "scan" in query else "successors", longest)
        later = bound(self.triangle, "predecessors", longest)
        mutual = bind(neighbours, (earlier, later), np.empty(longest, np.int32))
        others = bound(self.others, query, longest)
        return bind(_merged, (mutual, others), np.empty(longest, np.int32))

    def sections(self, whole: Representation, node: int) -> list[Section]:
        sections = _stripes_of(self, node, whole.num_nodes)
        text = (
            "A mutual link is stored in the row of its larger end. So the links with later nodes "
            "are in this node's column, and an index says which stripes to look into for them."
        )
        out = np.empty(whole.max_degree, np.int32)
        column = out[: run_closure(bound(self.triangle, "predecessors", len(out)), node, out)]
        piece = Piece("later nodes", "from the column", nodes=column[column > node].tolist())
        return [*sections, Section("The column of mutual links", text, [piece])]


def _stripes_of(sets: tuple[StripesState, ...], node: int, num_nodes: int) -> list[Section]:
    return [
        explain(own.lists, node, num_nodes)[0]._replace(title=title)
        for own, title in zip(sets, _TITLES, strict=True)
    ]


def once_stripes(graph: Graph, transposed: Graph, params: StripesParameters) -> OnceStripes:
    mutual, others = split(graph, transposed)
    sources, targets = mutual.edges()
    is_kept = targets <= sources
    triangle = Graph.from_edges(sources[is_kept], targets[is_kept], graph.num_nodes)
    return OnceStripes(short_set(triangle, params), short_set(others, params))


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
def _merged(closures: tuple[Array, Array], spare: Array, node: int, out: Array) -> int:
    mutual = call(closures[0], node, out)
    count = mutual + call(closures[1], node, out[mutual:])
    if 0 < mutual < count:
        sort_runs(out, count, spare)
    return count
