"""Breadth-first search, a level at a time.

The order within a level is free. So a level is sorted, and its runs of nearby nodes are read by
a scanner, which decodes what neighbouring lists share only once.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgbench.algorithms._reading import cursor_pools, end_of_run
from wgbench.bits.atomics import atomic_load, atomic_store
from wgbench.graph import check_node
from wgbench.representation.batch import checked_nodes, pieces
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.scans import list_buffer, node_count
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

UNREACHED = -1

_SORTED_FROM = 64  # nodes in a level; smaller levels follow one another inside one kernel
# A level is shared among threads if it has this many nodes, and this share of all. The next is
# then found by a pass over the distances, which the share keeps rare.
_THREADED_FROM, _THREADED_SHARE = 1024, 1 / 256


def bfs(compressed: Representation, source: int | Iterable[int] = 0) -> NDArray[np.int32]:
    """Search breadth first, for the fewest links that lead to each node.

    Args:
        compressed: Any representation.
        source: The node to start from. Given several, a distance is that from the nearest.

    Returns:
        Each node's distance, as int32. It is -1 where there is no path.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1, 3], [1, 2, 0]), "bv")
        >>> wgbench.algorithms.bfs(compressed, 0).tolist()
        [0, 1, 2, -1]
    """
    size = node_count(compressed)
    if not isinstance(source, Iterable):
        source = [check_node(source, size)]
    level = np.unique(checked_nodes(source, size))
    distances = np.full(size, UNREACHED, np.int32)
    distances[level] = 0
    queue, no_queue = np.empty(size, np.int32), np.empty(0, np.int32)
    cursors, scanners = cursor_pools(compressed, backward=False)

    def run(kernel: Callable[..., Any], *arguments: Any) -> Any:
        with_scanner = partial(scanners.run, kernel)
        return cursors.run(with_scanner, list_buffer(compressed), distances, *arguments)

    while len(level):
        if len(level) >= max(_THREADED_FROM, _THREADED_SHARE * size):
            parts = [level[piece] for piece in pieces(len(level))]
            parallel_map(lambda part: run(_expand, part, no_queue, 0), parts)
            level = np.flatnonzero(distances == distances[level[0]] + 1).astype(np.int32)
        else:
            queue[: len(level)] = level
            head, tail = run(_expand_while_small, queue, len(level))
            level = np.sort(queue[head:tail])
    return distances


@query_kernel
def _expand(
    scanner: Cursor,
    cursor: Cursor,
    out: Array,
    distances: Array,
    level: Array,
    queue: Array,
    tail: int,
) -> int:
    """Give the level's new successors their distance, and append them if there is a queue.

    Threads that reach the same node write the same distance. Returns the queue's new length.
    """
    distance = distances[level[0]] + 1
    run_end = 0
    for i in range(len(level)):
        run_end = end_of_run(level, i, run_end)
        count = successors(scanner if i < run_end else cursor, level[i], out)
        for j in range(count):
            target = out[unsigned(j)]
            if atomic_load(distances, target) == UNREACHED:
                atomic_store(distances, target, distance)
                if len(queue):
                    queue[tail] = target
                    tail += 1
    return tail


@query_kernel
def _expand_while_small(
    scanner: Cursor, cursor: Cursor, out: Array, distances: Array, queue: Array, tail: int
) -> tuple[int, int]:
    """From the level `queue[:tail]`, go on to one that is empty or worth sorting: its bounds."""
    head = 0
    while True:
        head, tail = tail, _expand(scanner, cursor, out, distances, queue[head:tail], queue, tail)
        if not 0 < tail - head < _SORTED_FROM:
            return head, tail
