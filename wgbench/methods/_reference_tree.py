"""Adler and Mitzenmacher's references: any list may be the reference of any other."""

from wgbench.graph import MAX_NODES, Graph
from wgbench.parameters import parameter
from wgbench.representation._far_references import OFFERS, SHARERS, far_references, memory_for
from wgbench.representation._references import ReferringLists, ReferringMethod, written
from wgbench.representation.contract import MethodParameters
from wgbench.representation.registry import register


class ReferenceTreeParameters(MethodParameters):
    depth: int = parameter(4, "longest chain of references; -1: no limit", low=-1, high=MAX_NODES)
    reach: int = parameter(-1, "how many lists away one may be; -1: any", low=-1, high=MAX_NODES)
    sharers: int = parameter(SHARERS, "most lists that are tried for each target", low=1, high=4096)
    offers: int = parameter(
        OFFERS, "references per list that the tree is chosen from", low=1, high=64
    )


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
        return memory_for(graph, params.offers)

    @staticmethod
    def build(graph: Graph, params: ReferenceTreeParameters) -> ReferringLists:
        depth, reach = (MAX_NODES if x < 0 else x for x in (params.depth, params.reach))
        chosen = far_references(graph, depth, params.offers, params.sharers, reach)
        return written(graph, *chosen, is_tree=True)
