"""The entropy code of the steps, and the automaton that decodes it.

Each step has a Huffman code word in its context. A step that is rare in a context is an escape and
then its word in a general code. The decoder sees none of this: it follows entries from table to
table, and an escape or the first part of a long word is merely an entry whose tokens do nothing.
"""

import heapq
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from wgbench.methods.stripes.alphabet import FIRST_GENERAL, KINDS, Alphabet
from wgbench.methods.stripes.contexts import own_words
from wgbench.runtime import Array

# An entry, from the lowest bit: all the bits that it consumes, those of them that are code, the
# next table's index width and first entry, and a step.
ENTRY_BYTES = 6
CODE_AT, WIDTH_AT, TABLE_AT, STEP_AT = 6, 10, 14, 28
_MOST_ENTRIES = 1 << (STEP_AT - TABLE_AT)
_WIDEST_INDEX = 11  # with a gap of 30 raw bits and a literal of 16, that is the 57 of one load
_LOWEST_WEIGHT = 2.0**-18  # of a code's total, so that an escape and a word fit one write
_ESCAPE = -1


class Code(NamedTuple):
    words: Array  # by context and id: the word << 6 | its length
    entries: Array  # the decoder's tables, as bytes
    start: int  # an entry that leads to the first table


def train_code(
    alphabet: Alphabet, counts: Array, own: Array | None = None, step_price: float = 1
) -> Code:
    """The code for `counts[context, id]`. It spends `step_price` bits to save a step."""
    own = own_words(counts, alphabet.general, step_price) if own is None else own
    # As the price falls, the tables shrink to two entries for each word.
    while len((tables := _Tables(alphabet, counts, own, step_price)).slots) > _MOST_ENTRIES:
        step_price *= (0.9 * _MOST_ENTRIES / len(tables.slots)) ** 3
    return Code(tables.words(), tables.entries(), tables.lead_to(0))


class _Tables:
    def __init__(self, alphabet: Alphabet, counts: Array, own: Array, step_price: float) -> None:
        self._alphabet, self._step_price = alphabet, step_price
        self._following = np.broadcast_to(alphabet.next_context, counts.shape)
        self.slots: list[tuple[int, int, Any]] = []  # code bits, id or -1, the next table's key
        self._tables: dict[Any, tuple[int, int]] = {}  # key: (first slot, index width)
        self._words: dict[int, dict[int, tuple[int, int]]] = {}

        escaped = counts * ~own
        for kind in KINDS:
            self._add_code(FIRST_GENERAL + kind, escaped[alphabet.general == kind].sum(axis=0), 0)
        for context, kind in enumerate(alphabet.general.tolist()):
            if (weights := counts[context] * own[context]).any():
                self._add_code(context, weights, escaped[context].sum())
            else:
                self._tables[context] = self._tables[FIRST_GENERAL + kind]

    def lead_to(self, key: Any) -> int:
        first, width = self._tables[key]
        return width << WIDTH_AT | first << TABLE_AT

    def entries(self) -> Array:
        steps, raw_bits = self._alphabet.steps.tolist(), self._alphabet.raw_bits.tolist()
        values = [
            self.lead_to(key)
            | bits << CODE_AT
            | (bits if step < 0 else bits + raw_bits[step] | steps[step] << STEP_AT)
            for bits, step, key in self.slots
        ]
        packed = np.array(values, "<i8").view(np.uint8).reshape(-1, 8)[:, :ENTRY_BYTES]
        return np.append(packed, np.zeros(8 - ENTRY_BYTES, np.uint8))

    def words(self) -> Array:
        general = self._alphabet.general
        words = np.zeros((len(general), len(self._alphabet.steps)), np.int64)
        for kind in KINDS:
            for step, (word, length) in self._words[FIRST_GENERAL + kind].items():
                words[general == kind, step] = word << 6 | length
        for context in range(len(general)):
            own = dict(self._words.get(context, {}))
            escape, shift = own.pop(_ESCAPE, (0, 0))
            words[context] = (words[context] >> 6 << shift | escape) << 6 | (
                words[context] & 63
            ) + shift
            for step, (word, length) in own.items():
                words[context, step] = word << 6 | length
        return words

    def _add_code(self, context: int, counts: Array, escapes: int) -> None:
        weights = {int(step): int(counts[step]) for step in np.flatnonzero(counts)}
        weights |= {_ESCAPE: int(escapes)} if escapes else {}
        self._words[context], self._tables[context] = {}, (0, 0)
        if weights:
            self._add_table(context, _huffman(weights, self._step_price), (context, 0, 0))

    def _add_table(self, key: Any, tree: "_Node", prefix: tuple[int, int, int]) -> None:
        """A table for a subtree of a code, and further tables for what it is too narrow for."""
        (context, word, length), width = prefix, tree.width
        first = len(self.slots)
        self._tables[key] = first, width
        self.slots.extend([(width, _ESCAPE, key)] * (1 << width))
        pending = [(tree, 0, 0)]
        while pending:
            node, path, depth = pending.pop()
            if node.children and depth < width:
                pending += [
                    (child, path | i << depth, depth + 1) for i, child in enumerate(node.children)
                ]
                continue
            longer = (context, word | path << length, length + depth)
            if node.children:
                slot: tuple[int, int, Any] = (depth, _ESCAPE, longer)
                self._add_table(longer, node, longer)
            else:
                self._words[context][node.symbol] = longer[1:]
                general = FIRST_GENERAL + self._alphabet.general[context]
                after = general if node.symbol == _ESCAPE else self._following[context, node.symbol]
                slot = (depth, node.symbol, int(after))
            self.slots[first + path : first + (1 << width) : 1 << depth] = [slot] * (
                1 << width - depth
            )


class _Node(NamedTuple):
    weight: float
    symbol: int
    children: tuple["_Node", ...] = ()
    width: int = 0  # the best for a table that starts here
    # For each depth, the price of the tables that would start that far below, and of their steps.
    prices: tuple[float, ...] = ()


def _huffman(weights: dict[int, int], step_price: float) -> _Node:
    """A Huffman tree. Every word has a bit at least, so that a stripe's length tells its end."""
    floor = sum(weights.values()) * _LOWEST_WEIGHT
    heap = sorted(_Node(max(weight, floor), symbol) for symbol, weight in weights.items())
    if len(heap) == 1:
        return heap[0]._replace(children=(heap[0],), width=1)
    while len(heap) > 1:
        a, b = heapq.heappop(heap), heapq.heappop(heap)
        below = [x + y for x, y in zip_longest(a.prices, b.prices, fillvalue=0)]
        price, width = min(
            ((8 * ENTRY_BYTES << width) + rest, width)
            for width, rest in enumerate([*below, 0][:_WIDEST_INDEX], 1)
        )
        weight = a.weight + b.weight
        prices = (price + step_price * weight, *below)
        heapq.heappush(heap, _Node(weight, a.symbol, (a, b), width, prices))
    return heap[0]
