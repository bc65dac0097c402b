"""Arrays of fixed-width fields and of single bits, in int64 words, lowest bit first."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import load_word, low_bits, shift_right, store_word
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

MAX_WIDTH = 57  # a field is read with one load from a byte boundary


class PackedArray(NamedTuple):
    words: Array
    width: int
    length: int


def new_words(bits: int) -> Array:
    """Zeroed words for `bits` bits, and one more so that a load at the very end stays inside."""
    return np.zeros((bits + 63) // 64 + 1, np.int64)


def pack(values: Array, width: int | None = None) -> PackedArray:
    """Naturals in `width` bits each: by default, as few as the largest needs."""
    needed = int(values.max(initial=0)).bit_length()
    width = needed if width is None else width
    if not needed <= width <= MAX_WIDTH or values.min(initial=0) < 0:
        raise ValueError(f"the values do not fit unsigned fields of {width} bits")
    words = new_words(len(values) * width)
    _pack(values, width, words)
    return PackedArray(words, width, len(values))


def unpack(packed: PackedArray) -> Array:
    bits = bits_from_words(packed.words, packed.length * packed.width)
    return bits.reshape(packed.length, packed.width) @ (1 << np.arange(packed.width))


@inline_kernel
def packed_get(packed: PackedArray, index: int) -> int:
    return get_field(packed.words, index * packed.width, packed.width)


@inline_kernel
def last_at_most(rising: PackedArray, value: int) -> int:
    """The index of the last item that is at most `value`, or -1 if all are greater."""
    low, high = 0, rising.length
    while low < high:
        middle = (low + high) >> 1
        if packed_get(rising, middle) <= value:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inline_kernel
def get_field(words: Array, position: int, width: int) -> int:
    return low_bits(shift_right(load_word(words, position >> 3), position & 7), width)


@inline_kernel
def put_field(words: Array, position: int, value: int) -> None:
    """Write a field over bits that are still zero."""
    store_word(words, position >> 3, load_word(words, position >> 3) | value << (position & 7))


@inline_kernel
def get_bit(words: Array, position: int) -> int:
    return words[unsigned(position >> 6)] >> (position & 63) & 1


@inline_kernel
def set_bit(words: Array, position: int) -> None:
    words[unsigned(position >> 6)] |= 1 << (position & 63)


def words_from_bits(bits: Array) -> Array:
    """Words from an array of zeros and ones."""
    words = new_words(len(bits))
    packed = np.packbits(np.asarray(bits, bool), bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def bits_from_words(words: Array, length: int) -> Array:
    return np.unpackbits(words.view(np.uint8), count=length, bitorder="little")


@query_kernel
def _pack(values: Array, width: int, words: Array) -> None:
    for i in range(len(values)):
        put_field(words, i * width, signed(values[i]))
