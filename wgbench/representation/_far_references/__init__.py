"""Choosing for each list a reference, which may be any other list.

`_offers` finds a few cheap references for each list. `_arborescence` takes one for each, so that
the sum is least and no list depends on itself. `_depths` then shortens chains that are too long.
"""

from wgbench.graph import MAX_NODES, Graph
from wgbench.representation._far_references._arborescence import cheapest_references
from wgbench.representation._far_references._depths import within_depth
from wgbench.representation._far_references._offers import offers_for
from wgbench.runtime import Array

OFFERS, SHARERS = 8, 32


def far_references(
    graph: Graph, depth: int, offers: int = OFFERS, sharers: int = SHARERS, reach: int = MAX_NODES
) -> tuple[Array, int]:
    """Each node's reference, which is itself if it has none, and the longest chain."""
    offered = offers_for(graph, offers, sharers, reach)
    return within_depth(offered, cheapest_references(offered), depth)


def memory_for(graph: Graph, offers: int = OFFERS) -> float:
    return 8 * graph.num_edges + (26 * (offers + 1) + 100) * graph.num_nodes
