"""Graph algorithms that run on any representation without unpacking it.

They need only successors, hold only per-node arrays, and give the same result for every method
and on any number of threads.
"""

from wgbench.algorithms.components import strong_components, weak_components
from wgbench.algorithms.ranking import ConvergenceError, hits, pagerank
from wgbench.algorithms.search import UNREACHED, bfs

__all__ = [
    "UNREACHED",
    "ConvergenceError",
    "bfs",
    "hits",
    "pagerank",
    "strong_components",
    "weak_components",
]
