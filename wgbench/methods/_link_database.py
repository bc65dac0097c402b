"""The Link Database: a list is its differences from one of the few lists before it."""

import numpy as np

from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation._references import ReferringLists, ReferringMethod, cost, written
from wgbench.representation.contract import MethodParameters
from wgbench.representation.registry import register
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.threads import parallel_map

_NO_LIMIT = 2**62


class LinkDatabaseParameters(MethodParameters):
    window: int = parameter(7, "how many lists back a reference may reach", low=0, high=1024)
    max_ref: int = parameter(3, "longest chain of references; -1: no limit", low=-1, high=2**31 - 1)


@query_kernel
def _choose(
    indptr: Array,
    indices: Array,
    rows: tuple[int, int],
    window: int,
    max_ref: int,
    references: Array,
    chains: Array,
) -> None:
    """Each list in turn takes the cheapest reference whose chain still has room."""
    first, end = rows
    for node in range(first, end):
        best, least = node, cost(indptr, indices, node, node, False, _NO_LIMIT)
        for other in range(node - 1, max(node - window, first) - 1, -1):
            if chains[other] < max_ref:
                size = cost(indptr, indices, node, other, False, least)
                if size < least:
                    best, least = other, size
        references[node], chains[node] = best, chains[best] + 1 if best != node else 0


@register
class LinkDatabase(ReferringMethod):
    """After Randall and others: deletions from and additions to a recent list, in Huffman codes.

    With `window=0` no list has a reference, and only the gaps between targets are left. This is
    our reading of Randall, Stata, Wickremesinghe and Wiener (2001), "The Link Database: fast access
    to graphs of the Web".
    """

    name = "link_database"
    build_memory = 4
    Params = LinkDatabaseParameters
    grid = ("window=0", "")
    full_grid = ("window=1,max_ref=1", "max_ref=1", "max_ref=10", "max_ref=100", "window=32")

    @staticmethod
    def build(graph: Graph, params: LinkDatabaseParameters) -> ReferringLists:
        references, chains = np.zeros((2, graph.num_nodes), np.int32)
        longest = _NO_LIMIT if params.max_ref < 0 else params.max_ref
        settings = params.window, longest, references, chains
        parallel_map(
            lambda rows: _choose(graph.indptr, graph.indices, rows, *settings),
            row_ranges(graph.indptr),
        )
        return written(graph, references, int(chains.max(initial=0)), is_tree=False)
