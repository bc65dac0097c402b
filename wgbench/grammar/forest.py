"""The rules of a grammar as a forest of trees, in preorder or in level order.

A rule is written out inside the first rule that mentions it. Elsewhere it is a leaf that names it.
Claude and Navarro (2010, Section 2.3) call the forest's shape RB, and its leaves RS.
"""

from typing import Literal, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import popcount
from wgbench.bits.packed import MAX_WIDTH, get_bit, get_field
from wgbench.errors import InvalidValueError
from wgbench.grammar.construction import Grammar
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.succinct.checks import INT32_LIMIT

Layout = Literal["preorder", "levels", "reduced"]


class Forest(NamedTuple):
    """A grammar's rules as trees, from `lay_out`. Its k-th rule is the symbol `terminals + k`."""

    shape: Array  # RB: for each node, whether it is a rule
    leaves: Array  # RS
    degrees: Array  # each node's number of children
    roots: int
    rules: Array  # the grammar's number of each rule of the forest
    renamed: Array  # for each symbol of the grammar that is still in use, its symbol here


def lay_out(grammar: Grammar, layout: Layout) -> Forest:
    """Write a grammar's rules as a forest.

    Args:
        grammar: From `re_pair`.
        layout: The order of the nodes: "preorder" or "levels". "reduced" is by levels, without
            the rules that neither C nor RS names.

    Returns:
        The `Forest`.

    Example:
        >>> grammar = wgbench.grammar.re_pair([0, 1, 0, 1])
        >>> lay_out(grammar, "preorder").shape.astype(int).tolist()
        [1, 0, 0]
    """
    terminals, count = grammar.terminals, len(grammar.rules)
    # A child is a symbol, or ~rule for one that is written out here.
    children, is_root = np.array(grammar.rules, np.int32), np.ones(count, bool)
    _adopt(children, terminals, is_root)
    roots = np.flatnonzero(is_root).astype(np.int32)
    # Nearby lists then have nearby symbols, which suits the caches and a compressed wavelet tree.
    first_use = np.zeros(grammar.alphabet, np.int64)
    _find_first_uses(grammar.sequence, first_use)
    roots = roots[np.argsort(first_use[roots + terminals], kind="stable")]

    nodes, stack = np.empty(2 * count + len(roots), np.int32), np.empty(count + 2, np.int32)
    if layout == "preorder":
        _preorder(children, roots, nodes, stack)
        degrees = np.where(nodes < 0, np.int32(2), np.int32(0))
    else:
        is_kept = np.full(grammar.alphabet, layout == "levels")
        is_kept[grammar.sequence] = is_kept[children[children >= 0]] = True
        degrees = np.zeros(len(nodes), np.int32)
        size = _level_order(children, roots, is_kept[terminals:], nodes, degrees, stack)
        nodes, degrees = nodes[:size], degrees[:size]

    shape = nodes < 0
    rules, renamed = ~nodes[shape], np.arange(grammar.alphabet, dtype=np.int32)
    renamed[terminals + rules] = terminals + np.arange(len(rules))
    return Forest(shape, renamed[nodes[~shape]], degrees, len(roots), rules, renamed)


def named_by_position(forest: Forest, terminals: int, symbols: Array) -> Array:
    """Name the rules as the paper does, by their positions in the forest's shape.

    Args:
        forest: From `lay_out`.
        terminals: The grammar's number of terminals.
        symbols: Symbols of the forest.

    Returns:
        The same symbols, with each rule as `terminals` plus its position.

    Example:
        >>> grammar = wgbench.grammar.re_pair([0, 1, 0, 1])
        >>> named_by_position(lay_out(grammar, "preorder"), 2, np.array([1, 2])).tolist()
        [1, 2]
    """
    if terminals + len(forest.shape) > INT32_LIMIT:
        raise InvalidValueError("the dictionary is too large for 31-bit symbols")
    positions = terminals + np.flatnonzero(forest.shape)
    return np.concatenate([np.arange(terminals), positions], dtype=np.int32)[symbols]


@inline_kernel
def subtree_end(shape: Array, position: int) -> int:
    """In the words of a preorder RB: the first place where zeros outnumber ones.

    With `owed` subtrees still to come, the end cannot lie inside the next `owed` bits.
    """
    position, owed = position + 1, 2
    while owed:
        step = min(owed, MAX_WIDTH)
        owed += 2 * popcount(get_field(shape, position, step)) - step
        position += step
    return position


@query_kernel
def preorder_children(shape: Array, position: int) -> tuple[int, int]:
    """The positions of a rule's two children in a preorder RB."""
    left = position + 1
    return left, subtree_end(shape, left) if get_bit(shape, left) else left + 1


@query_kernel
def _find_first_uses(sequence: Array, first_use: Array) -> None:
    for position in range(len(sequence) - 1, -1, -1):
        first_use[sequence[position]] = position


@query_kernel
def _adopt(children: Array, terminals: int, is_root: Array) -> None:
    for rule in range(len(children)):
        for side in range(2):
            child = children[rule, side] - terminals
            if child >= 0 and is_root[child]:
                children[rule, side], is_root[child] = ~child, False


@query_kernel
def _preorder(children: Array, roots: Array, nodes: Array, stack: Array) -> None:
    size = 0
    for root in roots:
        stack[0], depth = ~root, 1
        while depth:
            node = stack[depth - 1]
            nodes[size], size, depth = node, size + 1, depth - 1
            if node < 0:
                stack[depth], stack[depth + 1] = children[~node, 1], children[~node, 0]
                depth += 2


@query_kernel
def _level_order(
    children: Array, roots: Array, is_kept: Array, nodes: Array, degrees: Array, stack: Array
) -> int:
    """Returns the number of nodes. A rule that is not kept hands its children to its parent."""
    for i in range(len(roots)):
        nodes[i] = ~roots[i]
    size, parent = len(roots), 0
    while parent < size:
        stack[0], depth = nodes[parent], int(nodes[parent] < 0)
        while depth:
            node, depth = stack[depth - 1], depth - 1
            if node < 0 and (node == nodes[parent] or not is_kept[~node]):
                stack[depth], stack[depth + 1] = children[~node, 1], children[~node, 0]
                depth += 2
            else:
                nodes[size], size = node, size + 1
                degrees[parent] += 1
        parent += 1
    return size
