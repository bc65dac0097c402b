"""Connected components, numbered from 0 in the order of their smallest nodes."""

import numpy as np
from numpy.typing import NDArray

from wgbench.bits.atomics import atomic_load, atomic_store, compare_and_swap
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.scans import Scans, list_buffer, node_count
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

# The columns of the depth-first search's table, which has a row per node. A node that waits is in
# a doubly linked list; once it is visited, the same two cells serve Tarjan's algorithm.
_ORDER = 0  # when it was visited, or one of the two values below
_PARENT = 1
_BEFORE = _LOW = 2  # _LOW: the earliest unassigned node that it is known to reach
_AFTER = _BELOW = 3  # _BELOW: the next on the stack of unassigned nodes
_WAITING, _ASSIGNED = -1, 2**31 - 1


def weak_components(compressed: Representation) -> NDArray[np.int32]:
    """Group the nodes that are connected when links count both ways. It takes one scan.

    Args:
        compressed: Any representation.

    Returns:
        Each node's component, as int32. They are numbered in the order of their smallest nodes.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 3], [1, 2]), "bv")
        >>> wgbench.algorithms.weak_components(compressed).tolist()
        [0, 0, 1, 1]
    """
    parents = np.arange(node_count(compressed), dtype=np.int32)
    Scans(compressed).run(_unite, parents)
    _number_trees(parents)
    return parents


def strong_components(compressed: Representation) -> NDArray[np.int32]:
    """Group the nodes that can all reach one another. It reads each list once.

    Args:
        compressed: Any representation.

    Returns:
        Each node's component, as int32. They are numbered in the order of their smallest nodes.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1, 1], [1, 0, 2]), "bv")
        >>> wgbench.algorithms.strong_components(compressed).tolist()
        [0, 0, 1]
    """
    size = node_count(compressed)
    smallest = np.empty(size, np.int32)
    table = np.empty((size + 1, 4), np.int32)
    _tarjan(compressed.cursor(), list_buffer(compressed), table, smallest)
    _number_trees(smallest)
    return smallest


@query_kernel
def _number_trees(parents: Array) -> None:
    """Turn a forest in which no parent is above its child into each node's tree number."""
    trees = 0
    for node in range(len(parents)):
        if parents[node] == node:
            parents[node] = trees
            trees += 1
        else:
            parents[node] = parents[parents[node]]


@inline_kernel
def _find(parents: Array, node: int) -> int:
    """The root, halving the path. Whatever other threads do, an ancestor stays an ancestor."""
    parent = atomic_load(parents, node)
    while True:
        grandparent = atomic_load(parents, parent)
        if grandparent == parent:
            return parent
        atomic_store(parents, node, grandparent)
        node, parent = grandparent, atomic_load(parents, grandparent)


@query_kernel
def _unite(scanner: Cursor, out: Array, start: int, stop: int, parents: Array) -> None:
    """Union-find without locks: the larger root goes under the smaller, if it is still a root."""
    for node in range(start, stop):
        root = _find(parents, node)
        for i in range(successors(scanner, node, out)):
            other = _find(parents, out[unsigned(i)])
            while other != root:
                root, other = min(root, other), max(root, other)
                if compare_and_swap(parents, other, other, root):
                    break
                other = _find(parents, other)


@query_kernel
def _tarjan(cursor: Cursor, out: Array, table: Array, smallest: Array) -> None:
    """Tarjan's algorithm. Gives each node the smallest node of its component.

    The usual search keeps the list of every node on its path, or decodes it again on each return.
    Here all unvisited nodes wait in one list, and a visit moves its unvisited successors to the
    front as its children. That is still a depth-first order, and the links that it forgets lead
    to descendants, which Tarjan's algorithm ignores.
    """
    head = len(smallest)  # the spare row: both ends of the list, and the parent of every root
    for node in range(head + 1):
        table[node, _ORDER], table[node, _PARENT] = _WAITING, head
        table[node, _BEFORE] = node - 1 if node else head
        table[node, _AFTER] = node + 1 if node < head else 0

    current = top = head
    for order in range(head + 1):
        node = table[head, _AFTER]
        while current != table[node, _PARENT]:
            parent = table[current, _PARENT]
            if table[current, _LOW] == table[current, _ORDER]:
                top = _assign(table, top, current, smallest)
            else:
                table[parent, _LOW] = min(table[parent, _LOW], table[current, _LOW])
            current = parent
        if node == head:
            return
        _unlink(table, node)
        table[node, _ORDER], table[node, _BELOW] = order, top
        table[node, _LOW] = _adopt(table, node, out, successors(cursor, node, out))
        current = top = node


@inline_kernel
def _adopt(table: Array, node: int, targets: Array, count: int) -> int:
    """Make the waiting targets the next to be visited. Returns the earliest order of the rest."""
    head = len(table) - 1
    low = table[node, _ORDER]
    for i in range(count - 1, -1, -1):
        target = unsigned(targets[unsigned(i)])
        if table[target, _ORDER] != _WAITING:
            low = min(low, table[target, _ORDER])
            continue
        _unlink(table, target)
        first = table[head, _AFTER]
        table[target, _PARENT], table[target, _BEFORE], table[target, _AFTER] = node, head, first
        table[unsigned(first), _BEFORE] = table[head, _AFTER] = target
    return low


@inline_kernel
def _unlink(table: Array, node: int) -> None:
    before, after = table[node, _BEFORE], table[node, _AFTER]
    table[unsigned(before), _AFTER], table[unsigned(after), _BEFORE] = after, before


@inline_kernel
def _assign(table: Array, top: int, root: int, smallest: Array) -> int:
    """Take a component off the stack, down to its root. Returns the new top."""
    rest = table[root, _BELOW]
    least, node = root, top
    while node != rest:
        least, node = min(least, node), table[node, _BELOW]
    while top != rest:
        smallest[top], table[top, _ORDER] = least, _ASSIGNED
        top = table[top, _BELOW]
    return rest
