"""Claude and Navarro's Re-Pair of the adjacency lists (Sections 2.2 and 2.3)."""

from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import PackedArray, get_bit, pack, packed_get, words_from_bits
from wgbench.bits.sorting import sort_runs
from wgbench.explanation import Section
from wgbench.grammar._stopping import Stop, stopped
from wgbench.grammar.construction import by_first_use
from wgbench.grammar.forest import lay_out, named_by_position, preorder_children, subtree_end
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.grammar_base import GrammarMethod, GrammarParameters, graph_grammar
from wgbench.representation.pair_products import pair_kernels
from wgbench.representation.products import ProductKernels
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.representation.unfolding import Rule, unfold
from wgbench.runtime import Array, inline_kernel, signed, unsigned
from wgbench.succinct.groups import group_span, group_words
from wgbench.succinct.plain import PlainBitmap, plain_bitmap, plain_from_words
from wgbench.succinct.rank import RankedBits, ones_before, ranked_bits

_IDS, _DIFFS, _REORD = range(3)
_LISTS = {"ids": _IDS, "diffs": _DIFFS, "reord": _REORD}


class RePairParameters(GrammarParameters):
    lists: Literal["diffs", "ids", "reord"] = parameter(
        "diffs", "compress gaps, node numbers, or node numbers in any order"
    )
    dictionary: Literal["compact", "plain"] = parameter(
        "compact", "the paper's forest, or pairs, which are faster and often smaller too"
    )
    starts: Literal["bitmap", "pointers"] = parameter("bitmap", "how lists are found in C")
    stop: Stop = parameter(
        "repeats", "Re-Pair ends when no pair repeats, at a rule's first loss, or at its smallest"
    )


class RePairState(NamedTuple):
    """Of `pointers` and `starts`, one is empty."""

    sequence: PackedArray
    pointers: PackedArray
    starts: PlainBitmap
    rule_symbols: PackedArray  # RS, or two for each rule
    shape: RankedBits  # RB
    is_compact: bool
    lists: int
    terminals: int
    rules: int


@inline_kernel
def _expand_pair(state: RePairState, symbol: int, stack: Array, out: Array, count: int) -> int:
    pairs, terminals, depth = state.rule_symbols, state.terminals, 0
    while True:
        while symbol >= terminals:
            at = 2 * (symbol - terminals)
            symbol = packed_get(pairs, at)
            stack[unsigned(depth)], depth = packed_get(pairs, at + 1), depth + 1
        out[unsigned(count)], count = symbol, count + 1
        if depth == 0:
            return count
        depth -= 1
        symbol = signed(stack[unsigned(depth)])


@inline_kernel
def _expand_tree(state: RePairState, symbol: int, stack: Array, out: Array, count: int) -> int:
    """A rule's leaves are a range of RS. The stack holds what is left of unfinished ranges."""
    at = stop = depth = 0
    while True:
        if symbol < state.terminals:
            out[unsigned(count)], count = symbol, count + 1
            if at == stop:
                if depth == 0:
                    return count
                depth -= 2
                at, stop = signed(stack[unsigned(depth)]), signed(stack[unsigned(depth + 1)])
        else:
            stack[unsigned(depth)], stack[unsigned(depth + 1)] = at, stop
            depth += choose(at < stop, 2, 0)
            node = symbol - state.terminals
            at = node - ones_before(state.shape, node)
            stop = at + ((subtree_end(state.shape.words, node) - node + 1) >> 1)
        symbol, at = packed_get(state.rule_symbols, at), at + 1


@inline_kernel
def _span(state: RePairState, node: int) -> tuple[int, int]:
    if state.pointers.length:
        return packed_get(state.pointers, node), packed_get(state.pointers, node + 1)
    return group_span(state.starts, node, 1)


@inline_kernel
def _successors(state: RePairState, stack: Array, node: int, out: Array) -> int:
    start, stop = _span(state, node)
    count = 0
    if state.is_compact:
        for position in range(start, stop):
            count = _expand_tree(state, packed_get(state.sequence, position), stack, out, count)
    else:
        for position in range(start, stop):
            count = _expand_pair(state, packed_get(state.sequence, position), stack, out, count)
    if state.lists == _DIFFS:
        total = 0
        for i in range(count):
            total += out[unsigned(i)]
            out[unsigned(i)] = total
    elif state.lists == _REORD and stop > start:
        sort_runs(out, count, stack)
    return count


def _rule(state: RePairState, symbol: int) -> Rule:
    rule, stored, shape = symbol - state.terminals, state.rule_symbols, state.shape
    if not state.is_compact:
        return [packed_get(stored, 2 * rule + side) for side in (0, 1)], 2 * stored.width
    children, bits = [], 1  # its own bit of RB; a leaf has one too, and its symbol in RS
    for place in preorder_children(shape.words, rule):
        if get_bit(shape.words, place):
            children.append(state.terminals + place)
        else:
            children.append(packed_get(stored, place - ones_before(shape, place)))
            bits += 1 + stored.width
    return children, bits


@register
class RePair(GrammarMethod):
    """Re-Pair: each list is a few symbols of one grammar.

    A pair of neighbours that occurs in many lists gets a symbol of its own, again and again. A
    query unfolds its list's symbols. See Claude and Navarro (2010), "Extended compact Web graph
    representations", Sections 2.2 and 2.3.
    """

    name = "repair"
    Params = RePairParameters
    grid = (
        "",
        "dictionary=plain",
        "dictionary=plain,starts=pointers",
        "lists=reord",
        "lists=ids,starts=pointers",
        "lists=ids,dictionary=plain,starts=pointers",
    )
    full_grid = (
        "starts=pointers",
        "lists=ids",
        "lists=ids,dictionary=plain",
        "lists=reord,starts=pointers",
        "lists=reord,dictionary=plain",
        "lists=reord,dictionary=plain,starts=pointers",
        "algorithm=approximate",
        "algorithm=balanced",
        "stop=loss",
        "stop=smallest",
    )

    successors_kernel = _successors  # a scan has nothing to gain

    @staticmethod
    def build(graph: Graph, params: RePairParameters) -> RePairState:
        terminals, is_compact = graph.num_nodes, params.dictionary == "compact"
        whole = graph_grammar(graph, params.lists, params)
        grammar = stopped(whole, params.stop, is_forest=is_compact)
        if is_compact:
            forest = lay_out(grammar, "preorder")
            sequence = named_by_position(forest, terminals, forest.renamed[grammar.sequence])
            symbols, shape = named_by_position(forest, terminals, forest.leaves), forest.shape
        else:
            _, pairs, sequence, _ = by_first_use(grammar)
            symbols, shape = pairs.ravel(), np.empty(0, bool)
        if params.starts == "pointers":
            pointers, starts = grammar.starts, plain_bitmap([])
        else:
            pointers, starts = grammar.starts[:0], plain_from_words(*group_words(grammar.starts))
        return RePairState(
            pack(sequence),
            pack(pointers),
            starts,
            pack(symbols),
            ranked_bits(words_from_bits(shape), fast=False),
            is_compact,
            _LISTS[params.lists],
            terminals,
            len(grammar.rules),
        )

    def new_scratch(self) -> Array:
        return np.empty(2 * self.max_degree + 2, np.int32)  # each entry of a stack yields an edge

    def product_kernels(self) -> ProductKernels | None:
        state = self.state
        if state.lists == _DIFFS or state.is_compact:
            return None
        return pair_kernels(state)

    def explain_list(self, node: int) -> list[Section]:
        state = self.state
        symbols = [packed_get(state.sequence, at) for at in range(*_span(state, node))]
        options: Any = {"symbol_bits": state.sequence.width, "are_gaps": state.lists == _DIFFS}
        return unfold(symbols, partial(_rule, state), state.terminals, **options)

    def parts(self) -> dict[str, int]:
        state = self.state
        return {
            "sequence": size_in_bits(state.sequence),
            "list starts": size_in_bits(state.pointers, state.starts),
            "rule symbols": size_in_bits(state.rule_symbols),
        } | ({"rule shapes": size_in_bits(state.shape)} if state.is_compact else {})

    def statistics(self) -> dict[str, float]:
        return {"rules": self.state.rules, "sequence_length": self.state.sequence.length}
