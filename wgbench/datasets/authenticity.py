"""What a graph really is, whatever it is called."""

from enum import StrEnum

from wgbench.datasets.catalogue import CATALOGUE, is_catalogued
from wgbench.graph import Graph

# Counts cannot tell two orderings of a crawl apart. A digest can, where we have had the crawl.
DIGESTS = {"cnr-2000-nat": "df3b4e0fc5288947"}
EU_CORNER = "13c4a24111eea012"  # of eu-2005-80k
_SLICES = (EU_CORNER, "0b2a32e3e79aea0b")  # the second is indochina-2004-345k


class Nature(StrEnum):
    CATALOGUED = "a crawl of the catalogue"
    OTHER = "another graph"
    CORNER = "a slice of one of the papers' crawls in another order, and not that crawl"
    SYNTHETIC = "synthetic data, not a real crawl"
    STAND_IN = "a stand-in, not the crawl of that name"


def nature(graph: Graph) -> Nature:
    if graph.synthetic:
        return Nature.SYNTHETIC
    if graph.name not in CATALOGUE:
        return Nature.CORNER if graph.digest in _SLICES else Nature.OTHER
    has_counts = is_catalogued(graph.name, graph.num_nodes, graph.num_edges)
    is_same = has_counts and DIGESTS.get(graph.name, graph.digest) == graph.digest
    return Nature.CATALOGUED if is_same else Nature.STAND_IN
