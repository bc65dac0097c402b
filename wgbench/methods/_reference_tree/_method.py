"""References to any list, as a method of the workbench."""

import numpy as np

from wgbench.graph import MAX_NODES, Graph
from wgbench.methods._reference_tree._arborescence import cheapest_references
from wgbench.methods._reference_tree._offers import Offers, offers_for
from wgbench.parameters import parameter
from wgbench.representation._references import ReferringLists, ReferringMethod, written
from wgbench.representation.contract import MethodParameters
from wgbench.representation.registry import register
from wgbench.runtime import Array, query_kernel

_UNPLACED = 2**31 - 1  # as a depth


class ReferenceTreeParameters(MethodParameters):
    depth: int = parameter(4, "longest chain of references; -1: no limit", low=-1, high=MAX_NODES)
    reach: int = parameter(-1, "how many lists away one may be; -1: any", low=-1, high=MAX_NODES)
    sharers: int = parameter(32, "most lists that are tried for each target", low=1, high=4096)
    offers: int = parameter(8, "references per list that the tree is chosen from", low=1, high=64)


@query_kernel
def _limit_depth(
    offers: Offers, references: Array, most: int, waiting: Array, depths: Array
) -> None:
    """From the roots down. Where a chain is full, a list takes its best offer that has room."""
    for start in range(len(references)):
        node, count = start, 0
        while depths[node] == _UNPLACED and (count == 0 or waiting[count - 1] != node):
            waiting[count], count = node, count + 1
            node = references[node]
        for node in waiting[:count][::-1]:
            if references[node] != node and depths[references[node]] >= most:
                for other in offers.references[node]:
                    references[node] = other
                    if other == node or depths[other] < most:
                        break
            depths[node] = 0 if references[node] == node else depths[references[node]] + 1


@register
class ReferenceTree(ReferringMethod):
    """After Adler and Mitzenmacher: a list may copy from any other, however far away.

    The references are chosen together, as the cheapest tree in which no list depends on itself.
    This is our reading of Adler and Mitzenmacher (2001), "Towards compressing Web graphs".
    """

    name = "reference_tree"
    Params = ReferenceTreeParameters
    grid = ("", "depth=16")
    full_grid = ("depth=1", "depth=2", "depth=64", "reach=7", "sharers=256,offers=16")

    @classmethod
    def memory_needed(cls, graph: Graph, params: ReferenceTreeParameters) -> float:
        return 8 * graph.num_edges + (26 * (params.offers + 1) + 100) * graph.num_nodes

    @staticmethod
    def build(graph: Graph, params: ReferenceTreeParameters) -> ReferringLists:
        depth, reach = (MAX_NODES if x < 0 else x for x in (params.depth, params.reach))
        offers = offers_for(graph, params.offers, params.sharers, reach)
        references = cheapest_references(offers)
        waiting, depths = np.full((2, graph.num_nodes), _UNPLACED, np.int32)
        _limit_depth(offers, references, depth, waiting, depths)
        return written(graph, references, int(depths.max(initial=0)), is_tree=True)
