"""Graph algorithms that run on any representation without unpacking it.

They need only successors, unless they are told to follow links backwards, and give the same result
for every method and on any number of threads.
"""

from wgbench.algorithms._hyperball import (
    Distances,
    closeness_centrality,
    distance_distribution,
    harmonic_centrality,
    hyperball,
)
from wgbench.algorithms._networkx_view import networkx_view
from wgbench.algorithms._subgraphs import NeighborSample, sample_neighbors, subgraph
from wgbench.algorithms._walks import random_walks
from wgbench.algorithms.components import strong_components, weak_components
from wgbench.algorithms.ranking import ConvergenceError, hits, pagerank
from wgbench.algorithms.search import UNREACHED, bfs

__all__ = [
    "UNREACHED",
    "ConvergenceError",
    "Distances",
    "NeighborSample",
    "bfs",
    "closeness_centrality",
    "distance_distribution",
    "harmonic_centrality",
    "hits",
    "hyperball",
    "networkx_view",
    "pagerank",
    "random_walks",
    "sample_neighbors",
    "strong_components",
    "subgraph",
    "weak_components",
]
