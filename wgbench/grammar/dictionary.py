"""The shape of the rule forest, navigable down and up: the variants of Sections 4.2 and 5.

    basic         preorder, and a bitmap of the roots; ancestors are found by a scan of the tree
    binary_louds  level order, a bit per node (LOUDS*)
    louds         level order, with degrees in unary
    reduced       the same without the rules that nothing names (Lemma 1)

Any of them can have *marks* (M): for each rule, whether C names it and whether RS does.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import get_bit, new_words, set_bit, words_from_bits
from wgbench.grammar.forest import Forest, Layout, subtree_end
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.succinct.bitmaps import bitmap_rank, bitmap_select
from wgbench.succinct.louds import (
    BinaryLouds,
    GeneralLouds,
    general_louds,
    louds_first_child,
    louds_parent,
)
from wgbench.succinct.plain import PlainBitmap, plain_bitmap

DictionaryKind = Literal["basic", "binary_louds", "louds", "reduced"]

LAYOUTS: dict[str, Layout] = {
    "basic": "preorder",
    "binary_louds": "levels",
    "louds": "levels",
    "reduced": "reduced",
}
_BASIC, _BINARY_LOUDS = 0, 1  # places in DictionaryKind


class RuleDictionary(NamedTuple):
    """What a kind does not use is empty."""

    kind: int
    terminals: int
    roots: int
    shape: PlainBitmap  # RB
    root_bits: Array  # for each rule
    degrees: GeneralLouds
    marks: Array  # two bits for each rule

    @property
    def is_preorder(self) -> bool:
        return self.kind == _BASIC


def rule_dictionary(
    forest: Forest, terminals: int, sequence: Array, kind: DictionaryKind, marks: bool
) -> RuleDictionary:
    """`sequence` is C, in the forest's symbols."""
    number, shape = get_args(DictionaryKind).index(kind), plain_bitmap(forest.shape)
    root_bits = mark_bits = np.empty(0, np.int64)
    if number == _BASIC:
        root_bits = new_words(shape.ones)
        _mark_roots(shape.ranked.words, shape.length, root_bits)
    if marks:
        is_named = np.zeros((terminals + shape.ones, 2), bool)
        is_named[sequence, 0] = is_named[forest.leaves, 1] = True
        mark_bits = words_from_bits(is_named[terminals:].ravel())
    degrees = general_louds(forest.degrees if number > _BINARY_LOUDS else [])
    return RuleDictionary(number, terminals, forest.roots, shape, root_bits, degrees, mark_bits)


@inline_kernel
def may_occur(dictionary: RuleDictionary, symbol: int) -> tuple[bool, bool]:
    """Whether it is worth looking for a symbol in C, and in RS."""
    rule, marks = symbol - dictionary.terminals, dictionary.marks
    if rule < 0 or len(marks) == 0:
        return True, True
    return get_bit(marks, 2 * rule) == 1, get_bit(marks, 2 * rule + 1) == 1


@inline_kernel
def first_nodes(dictionary: RuleDictionary, symbol: int) -> tuple[int, int]:
    """A rule's descendants as a range of nodes: all of them in preorder, else its children."""
    node = bitmap_select(dictionary.shape, 1, symbol - dictionary.terminals)
    if dictionary.kind == _BASIC:
        return node, subtree_end(dictionary.shape.ranked.words, node)
    return next_nodes(dictionary, node, node + 1)


@inline_kernel
def next_nodes(dictionary: RuleDictionary, start: int, stop: int) -> tuple[int, int]:
    """The descendants one level further down."""
    if dictionary.kind == _BASIC:
        return 0, 0
    if dictionary.kind == _BINARY_LOUDS:
        forest = BinaryLouds(dictionary.shape, dictionary.roots)
        return louds_first_child(forest, start), louds_first_child(forest, stop)
    return _general_children(dictionary.degrees, start, stop)


@query_kernel
def _general_children(forest: GeneralLouds, start: int, stop: int) -> tuple[int, int]:
    return louds_first_child(forest, start), louds_first_child(forest, stop)


@inline_kernel
def push_ancestors(dictionary: RuleDictionary, leaf: int, stack: Array, depth: int) -> int:
    """Push the symbols of the rules above `RS[leaf]`, and return the new depth."""
    shape, terminals = dictionary.shape, dictionary.terminals
    node = bitmap_select(shape, 0, leaf)
    if dictionary.kind == _BASIC:
        # Going back, a rule is an ancestor unless two whole subtrees lie between.
        rule, subtrees = node - leaf, 0
        while True:
            node -= 1
            is_rule = get_bit(shape.ranked.words, node)
            rule -= is_rule
            subtrees += choose(is_rule, -1, 1)
            if is_rule & (subtrees <= 0):
                stack[unsigned(depth)], depth, subtrees = terminals + rule, depth + 1, 0
                if get_bit(dictionary.root_bits, rule):
                    return depth
    while node >= dictionary.roots:
        if dictionary.kind == _BINARY_LOUDS:
            node = louds_parent(BinaryLouds(shape, dictionary.roots), node)
        else:
            node = louds_parent(dictionary.degrees, node)
        stack[unsigned(depth)], depth = terminals + bitmap_rank(shape, 1, node), depth + 1
    return depth


@query_kernel
def _mark_roots(shape: Array, length: int, root_bits: Array) -> None:
    start = rule = 0
    while start < length:
        set_bit(root_bits, rule)
        stop = subtree_end(shape, start)
        start, rule = stop, rule + ((stop - start) >> 1)
