"""Canonical Huffman codes, any number of them in one set of arrays, and intervals with extra bits.

A code is a row for each length that it uses, so a code of a few symbols takes a few words. The
words of a canonical code rise with their length: a decoder passes rows until the next MAX_LENGTH
bits are below a row's limit, and the word plus the row's base is then the symbol's place.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits
from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.bits.stream import bit_length, peek, read_bits, top_bits, write_bits
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

MAX_LENGTH = 24
NO_WORD = -1

# A word for writing is `bits << 5 | length`. A row is `base << 30 | limit << 5 | length`.
_LENGTH_BITS = 5
_BASE_SHIFT = _LENGTH_BITS + MAX_LENGTH + 1


class HuffmanCodes(NamedTuple):
    first_rows: PackedArray  # of each code
    rows: Array
    symbols: PackedArray  # by code, and then by falling frequency


def huffman_codes(
    counts: Array, symbols: Array | None = None, codes: Array | None = None, num_codes: int = 1
) -> tuple[HuffmanCodes, Array]:
    """Codes in which `symbols[i]` occurs `counts[i]` times in code `codes[i]`, and each i's word.

    By default the symbols are 0, 1, ... of a single code. One that never occurs gets NO_WORD, and
    the only symbol of a code takes no bits.
    """
    used = np.flatnonzero(counts)
    owners = np.zeros(len(used), np.int64) if codes is None else codes[used]
    sizes = np.bincount(owners, minlength=num_codes)
    if sizes.max(initial=0) > 1 << MAX_LENGTH:
        raise ValueError(f"a Huffman code takes at most 2^{MAX_LENGTH} symbols")
    used = used[np.lexsort((-counts[used], owners))]
    starts = np.append(0, np.cumsum(sizes))
    lengths, sorted_words, rows = np.zeros((3, len(used)), np.int64)
    first_rows = np.zeros(num_codes, np.int64)
    tree = np.empty((2, 2 * sizes.max(initial=0)), np.int64)
    _find_lengths(counts[used].astype(np.int64), starts, tree[0], tree[1], lengths)
    num_rows = _assign_words(lengths, starts, sorted_words, first_rows, rows)
    words = np.full(len(counts), NO_WORD, np.int32)
    words[used] = sorted_words
    listed = used if symbols is None else symbols[used].astype(np.int64)
    return HuffmanCodes(pack(first_rows), rows[:num_rows].copy(), pack(listed)), words


def word_text(word: int) -> str:
    """A word from `huffman_codes`, as zeros and ones."""
    bits, length = divmod(int(word), 1 << _LENGTH_BITS)
    return f"{bits | 1 << length:b}"[1:]


def word_lengths(words: Array) -> Array:
    return words & (1 << _LENGTH_BITS) - 1


@inline_kernel
def write_word(stream: Array, position: int, word: int) -> int:
    return write_bits(stream, position, word >> _LENGTH_BITS, low_bits(word, _LENGTH_BITS))


@inline_kernel
def read_symbol(codes: HuffmanCodes, first_row: int, stream: Array, at: int) -> tuple[int, int]:
    """A symbol of the code that starts at `first_row` (0 for the first), and the next position."""
    window = top_bits(peek(stream, at), MAX_LENGTH)
    row = codes.rows[unsigned(first_row)]
    while window >= low_bits(row >> _LENGTH_BITS, MAX_LENGTH + 1):
        first_row += 1
        row = codes.rows[unsigned(first_row)]
    length = low_bits(row, _LENGTH_BITS)
    place = (row >> _BASE_SHIFT) + (window >> (MAX_LENGTH - length))
    return packed_get(codes.symbols, place), at + length


@inline_kernel
def interval_of(value: int, precision: int) -> int:
    """The number of a natural's interval. There are 2^precision between two powers of two."""
    extra = max(bit_length(value) - precision - 1, 0)
    return (extra << precision) + (value >> extra)


def interval_count(largest: int, precision: int) -> int:
    """Enough intervals for the naturals up to `largest`."""
    return (max(int(largest).bit_length() - precision, 1) + 1) << precision


@inline_kernel
def write_extra_bits(stream: Array, position: int, value: int, precision: int) -> int:
    """Write a value's place in its interval."""
    extra = max(bit_length(value) - precision - 1, 0)
    return write_bits(stream, position, low_bits(value, extra), extra)


@inline_kernel
def read_extra_bits(stream: Array, position: int, interval: int, precision: int) -> tuple[int, int]:
    """The value that an interval and the bits at `position` stand for, and the next position."""
    extra = max((interval >> precision) - 1, 0)
    place, position = read_bits(stream, position, extra)
    return (interval - (extra << precision)) << extra | place, position


@query_kernel
def _find_lengths(
    counts: Array, starts: Array, weights: Array, above: Array, lengths: Array
) -> None:
    """Huffman's algorithm with two queues, on each code's falling counts."""
    for code in range(len(starts) - 1):
        last, size = starts[code + 1] - 1, starts[code + 1] - starts[code]
        flattening = 0
        while size > 1:
            for leaf in range(size):
                weights[leaf] = ((counts[last - leaf] - 1) >> flattening) + 1
            leaf, inner, root = 0, size, 2 * size - 2
            for parent in range(size, root + 1):
                weights[parent] = 0
                for _ in range(2):
                    if leaf < size and (inner == parent or weights[leaf] <= weights[inner]):
                        child, leaf = leaf, leaf + 1
                    else:
                        child, inner = inner, inner + 1
                    weights[parent] += weights[child]
                    above[child] = parent
            above[root] = 0
            for node in range(root - 1, -1, -1):  # each parent's number becomes a depth
                above[node] = above[above[node]] + 1
            if above[0] <= MAX_LENGTH:
                for leaf in range(size):
                    lengths[last - leaf] = above[leaf]
                break
            flattening += 1  # halved counts make a shallower tree


@query_kernel
def _assign_words(
    lengths: Array, starts: Array, words: Array, first_rows: Array, rows: Array
) -> int:
    num_rows = 0
    for code in range(len(first_rows)):
        first_rows[code] = num_rows
        limit = 0
        for place in range(starts[code], starts[code + 1]):
            length = lengths[place]
            bits = limit >> (MAX_LENGTH - length)
            limit += 1 << (MAX_LENGTH - length)
            words[place] = bits << _LENGTH_BITS | length
            if place + 1 == starts[code + 1] or lengths[place + 1] != length:
                rows[num_rows] = (place - bits) << _BASE_SHIFT | limit << _LENGTH_BITS | length
                num_rows += 1
    return num_rows
