"""Choosing phrases that many strings have in common, and cutting strings into them.

A phrase is a `str` of letters: the bytes 0 to 255, and END, which follows each string. Training
starts from single letters. Each round cuts a sample as cheaply as the phrases allow, drops those
that do not pay for their place in the table, and joins neighbours that would. Joining pairs is
Re-Pair's idea (Larsson and Moffat); cutting anew lets a later round mend an earlier one's choice.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import shift_right
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

LENGTH_BITS = 6
END = 256

_LETTERS = [chr(letter) for letter in range(END + 1)]
_LONGEST = (1 << LENGTH_BITS) - 1
_MOST_PHRASES = 1 << 16
_GROWING_ROUNDS, _PRUNING_ROUNDS = 10, 2
_ENTRY_BITS, _LETTER_BITS = 24, 4  # about what a phrase costs in the table, where some share text
_LEAST_USES = 2
_NONE = -1
_SPREAD = 0x2545F4914F6CDD1D


class Spans(NamedTuple):
    """String i is `data[starts[i]:ends[i]]`."""

    data: Array
    starts: Array
    ends: Array


class _Trie(NamedTuple):
    """A hash table of edges. A node is the slot of the edge that leads to it."""

    edges: Array  # `parent << 9 | letter`, where the root is the number of slots
    phrases: Array  # the one that ends at each node


class Phrases:
    """Some phrases, of which the single letters come first, and what a use of each costs."""

    def __init__(self, texts: list[str], uses: Array) -> None:
        self.texts = texts
        self.lengths = np.fromiter(map(len, texts), np.int64, len(texts))
        self.costs = _bits(uses, uses.sum())
        self._letters = np.frombuffer("".join(texts).encode("utf-16-le"), np.uint16)
        slots = 2 << len(self._letters).bit_length()
        self._trie = _Trie(np.full(slots, _NONE, np.int64), np.full(slots, _NONE, np.int32))
        _fill_trie(self._trie, self._letters, self.lengths)

    def cut(self, strings: Spans) -> Array:
        """The numbers of the phrases that spell the strings in the fewest bits, as uint16."""
        sizes = strings.ends - strings.starts + 1
        cuts, room = np.empty(sizes.sum(), np.uint16), sizes.max(initial=0) + 1
        work = np.empty(room), np.empty(room, np.uint16)
        return cuts[: _cut(self._trie, self.costs, self.lengths, strings, *work, cuts)].copy()

    def bits_in_pieces(self, costs: Array) -> Array:
        """What each phrase would cost if other phrases had to spell it."""
        bits, room = np.empty(len(costs)), _LONGEST + 1
        work = np.empty(room), np.empty(room, np.uint16)
        _price_pieces(self._trie, costs, self.lengths, self._letters, *work, bits)
        return bits

    def are_last(self) -> Array:
        """Whether each phrase ends its string."""
        return np.array([text[-1] == _LETTERS[END] for text in self.texts])

    def table(self, uses: Array) -> tuple[Array, Array]:
        """The bytes of the phrases in use, and `(start << LENGTH_BITS | length) << 1 | is_last`.

        A phrase that starts or ends a longer one takes no bytes of its own.
        """
        spelt = [text.removesuffix(_LETTERS[END]).encode("latin-1") for text in self.texts]
        pool, starts = bytearray(), {b"": 0}
        entries = self.are_last().astype(np.int64)
        for phrase in sorted(np.flatnonzero(uses).tolist(), key=lambda each: -len(spelt[each])):
            text = spelt[phrase]
            if text not in starts:
                for split in range(len(text)):
                    starts[text[: split + 1]], starts[text[split:]] = len(pool), len(pool) + split
                pool += text
            entries[phrase] |= (starts[text] << LENGTH_BITS | len(text)) << 1
        return np.frombuffer(bytes(pool) + bytes(8), np.uint8), entries  # it is read by words


def trained_phrases(sample: Spans, weight: float) -> Phrases:
    """Phrases for strings that are like the sample, and `weight` times as many."""
    phrases = Phrases(_LETTERS, np.ones(len(_LETTERS)))
    for round_ in range(_GROWING_ROUNDS + _PRUNING_ROUNDS):
        phrases = _improved(phrases, phrases.cut(sample), weight, round_ < _GROWING_ROUNDS)
    return phrases


def _improved(phrases: Phrases, cuts: Array, weight: float, may_grow: bool) -> Phrases:
    """The letters, and the most useful among the phrases and the pairs of them in `cuts`."""
    texts, known = phrases.texts, len(phrases.texts)
    uses = np.bincount(cuts, minlength=known)
    bits = _bits(uses, len(cuts))
    pairs = (cuts[:-1].astype(np.uint32) << 16 | cuts[1:])[~phrases.are_last()[cuts[:-1]]]
    pairs, pair_uses = np.unique(pairs if may_grow else pairs[:0], return_counts=True)
    left, right = pairs >> 16, pairs & 0xFFFF

    uses = np.append(uses, pair_uses)
    lengths = np.append(phrases.lengths, phrases.lengths[left] + phrases.lengths[right])
    bits_without = np.append(phrases.bits_in_pieces(bits), bits[left] + bits[right])
    may_pay = (uses >= _LEAST_USES) & (lengths <= _LONGEST)
    saved = weight * uses * np.where(may_pay, bits_without - _bits(uses, len(cuts)), 0)
    gains = saved - _ENTRY_BITS - _LETTER_BITS * lengths
    gains[: len(_LETTERS)] = np.inf
    best = np.argsort(-gains, kind="stable")[: min(np.count_nonzero(gains > 0), _MOST_PHRASES)]

    chosen: Counter[str] = Counter()  # two pairs may spell the same phrase
    for i, count in zip(best.tolist(), uses[best].tolist(), strict=True):
        chosen[texts[i] if i < known else texts[left[i - known]] + texts[right[i - known]]] += count
    return Phrases(list(chosen), np.array(list(chosen.values())))


def _bits(uses: Array, total: int) -> Array:
    return np.log2((total + 1) / np.maximum(uses, 0.5))


@inline_kernel
def _slot(trie: _Trie, edge: int) -> int:
    """Where an edge is, or would go."""
    mask = len(trie.edges) - 1
    slot = shift_right(edge * _SPREAD, 32) & mask
    while trie.edges[unsigned(slot)] != edge and trie.edges[unsigned(slot)] != _NONE:
        slot = slot + 1 & mask
    return slot


@query_kernel
def _fill_trie(trie: _Trie, letters: Array, lengths: Array) -> None:
    at = 0
    for phrase in range(len(lengths)):
        node = len(trie.edges)
        for _ in range(lengths[phrase]):
            edge = node << 9 | letters[at]
            node, at = _slot(trie, edge), at + 1
            trie.edges[node] = edge
        trie.phrases[node] = phrase


@inline_kernel
def _cheapest(trie: _Trie, costs: Array, text: Array, size: int, rest: Array, best: Array) -> float:
    """The least cost of `size` letters: those of `text`, and then END.

    From place p on, the cheapest cut costs `rest[p]` and starts with the phrase `best[p]`.
    """
    rest[size] = 0
    for place in range(size - 1, -1, -1):
        node, least = len(trie.edges), np.inf
        for at in range(place, size):
            node = _slot(trie, node << 9 | (text[unsigned(at)] if at < len(text) else END))
            if trie.edges[unsigned(node)] == _NONE:
                break
            phrase = trie.phrases[unsigned(node)]
            if phrase != _NONE and costs[phrase] + rest[at + 1] < least:
                least, best[place] = costs[phrase] + rest[at + 1], phrase
        rest[place] = least
    return rest[0]


@query_kernel
def _cut(
    trie: _Trie, costs: Array, lengths: Array, strings: Spans, rest: Array, best: Array, cuts: Array
) -> int:
    count = 0
    for i in range(len(strings.starts)):
        text = strings.data[strings.starts[i] : strings.ends[i]]
        _cheapest(trie, costs, text, len(text) + 1, rest, best)
        place = 0
        while place <= len(text):
            cuts[count] = best[place]
            count, place = count + 1, place + lengths[best[place]]
    return count


@query_kernel
def _price_pieces(
    trie: _Trie, costs: Array, lengths: Array, letters: Array, rest: Array, best: Array, bits: Array
) -> None:
    at = 0
    for phrase, length in enumerate(lengths):
        own, costs[phrase] = costs[phrase], np.inf
        bits[phrase] = _cheapest(trie, costs, letters[at : at + length], length, rest, best)
        costs[phrase], at = own, at + length
