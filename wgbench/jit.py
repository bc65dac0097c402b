"""Queries for your own `@numba.njit` functions, the same for every method.

Give each thread its own cursor. For nodes in rising order, `scanner()` gives a faster one.

>>> import numba
>>> @numba.njit
... def count_self_loops(cursor, out):
...     loops = 0
...     for node in range(cursor.num_nodes):
...         count = wgbench.jit.successors(cursor, node, out)
...         loops += node in out[:count]
...     return loops
>>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 1]), "bv")
>>> count_self_loops(compressed.scanner(), np.empty(compressed.max_degree, np.int32))
1
"""

from wgbench.representation.cursors import predecessors, successors

__all__ = ["predecessors", "successors"]
