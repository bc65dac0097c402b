"""Queries for your own `@numba.njit` functions, the same for every method.

    @numba.njit
    def count_self_loops(cursor, num_nodes, out):
        loops = 0
        for node in range(num_nodes):
            count = wgbench.jit.successors(cursor, node, out)
            loops += node in out[:count]
        return loops

    count_self_loops(c.cursor(), c.num_nodes, np.empty(c.max_degree, np.int32))

Give each thread its own cursor. For nodes in rising order, `c.scanner()` is a faster one.
"""

from wgbench.representation.cursors import predecessors, successors

__all__ = ["predecessors", "successors"]
