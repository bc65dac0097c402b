"""Forests in level order (Jacobson's LOUDS). Nodes are numbered level by level, roots first.

A general forest writes each node's number of children in unary. A binary one, whose nodes have
two children or none, needs only a bit per node.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidValueError
from wgbench.runtime import Array, Generic, inline_kernel
from wgbench.succinct.bitmaps import bitmap_rank, bitmap_select
from wgbench.succinct.checks import INT32_LIMIT, check_index, check_naturals
from wgbench.succinct.groups import group_of, group_start, group_words
from wgbench.succinct.plain import PlainBitmap, plain_bitmap, plain_from_words

_first_children = Generic("louds_first_child")


@_first_children.declare
def louds_first_child(forest: Any, node: int) -> Any:
    """Find where a node's children start. They end where those of the next node start.

    Args:
        forest: From `binary_louds` or `general_louds`.
        node: Any node, leaves included, or the one after the last. It is not checked.

    Returns:
        The number of its first child.

    Example:
        >>> forest = wgbench.succinct.general_louds([3, 0, 1, 0, 0])
        >>> louds_first_child(forest, 2)
        4
    """


_parents = Generic("louds_parent")


@_parents.declare
def louds_parent(forest: Any, node: int) -> Any:
    """Find a node's parent, from Python or from compiled code.

    Args:
        forest: From `binary_louds` or `general_louds`.
        node: A node that is not a root. It is not checked.

    Returns:
        The number of its parent.

    Example:
        >>> forest = wgbench.succinct.general_louds([3, 0, 1, 0, 0])
        >>> louds_parent(forest, 4)
        2
    """


class BinaryLouds(NamedTuple):
    """The shape of a forest of binary trees, as `binary_louds` makes it."""

    bitmap: PlainBitmap
    roots: int

    @property
    def nodes(self) -> int:
        return self.bitmap.length

    def children(self, node: int) -> range:
        return _checked_children(self, node)

    def parent(self, node: int) -> int | None:
        return _checked_parent(self, node)


class GeneralLouds(NamedTuple):
    """The shape of a forest, as `general_louds` makes it."""

    bitmap: PlainBitmap
    roots: int

    @property
    def nodes(self) -> int:
        return self.bitmap.ones - 1

    def children(self, node: int) -> range:
        return _checked_children(self, node)

    def parent(self, node: int) -> int | None:
        return _checked_parent(self, node)


def binary_louds(has_children: Any) -> BinaryLouds:
    """Store the shape of a forest of binary trees in a bit for each node.

    Args:
        has_children: Level by level, a one for each node with two children and a zero for a leaf.

    Returns:
        A forest with the methods `children` and `parent`.

    Example:
        >>> binary_louds([1, 0, 1, 0, 0]).children(2)
        range(3, 5)
    """
    bits = check_naturals(has_children, 2, "has_children")
    return BinaryLouds(plain_bitmap(bits), _count_roots(_child_starts(2 * bits.astype(np.int8))))


def general_louds(degrees: Any) -> GeneralLouds:
    """Store the shape of a forest in two bits for each node.

    Args:
        degrees: Level by level, each node's number of children.

    Returns:
        A forest with the methods `children` and `parent`.

    Example:
        >>> general_louds([3, 0, 1, 0, 0]).parent(4)
        2
    """
    starts = _child_starts(check_naturals(degrees, INT32_LIMIT, "degrees"))
    roots = _count_roots(starts)
    return GeneralLouds(plain_from_words(*group_words(starts)), roots)


def _child_starts(degrees: Array) -> Array:
    return np.concatenate([[0], np.cumsum(degrees, dtype=np.int64)])


def _count_roots(starts: Array) -> int:
    nodes = len(starts) - 1
    roots = nodes - int(starts[-1])
    if (roots + starts[:-1] <= np.arange(nodes)).any():
        raise InvalidValueError("not a forest in level order: a node would precede its parent")
    return roots


def _checked_children(forest: BinaryLouds | GeneralLouds, node: int) -> range:
    node = check_index(node, forest.nodes, "node")
    return range(louds_first_child(forest, node), louds_first_child(forest, node + 1))


def _checked_parent(forest: BinaryLouds | GeneralLouds, node: int) -> int | None:
    node = check_index(node, forest.nodes, "node")
    return None if node < forest.roots else louds_parent(forest, node)


@_first_children.register(BinaryLouds)
@inline_kernel
def _binary_first_child(forest: BinaryLouds, node: int) -> int:
    return forest.roots + 2 * bitmap_rank(forest.bitmap, 1, node)


@_parents.register(BinaryLouds)
@inline_kernel
def _binary_parent(forest: BinaryLouds, node: int) -> int:
    return bitmap_select(forest.bitmap, 1, (node - forest.roots) >> 1)


@_first_children.register(GeneralLouds)
@inline_kernel
def _general_first_child(forest: GeneralLouds, node: int) -> int:
    return forest.roots + group_start(forest.bitmap, node)


@_parents.register(GeneralLouds)
@inline_kernel
def _general_parent(forest: GeneralLouds, node: int) -> int:
    return group_of(forest.bitmap, node - forest.roots)
