"""Elias-Fano coding of a non-decreasing sequence, in about 2 + log(largest / length) bits each.

The low bits of each value are packed. Value i's high bits h set bit h + i of a bitmap, so that
finding the value is finding the i-th one: from a sample, and then a word at a time.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import popcount, select_in_word, shift_right
from wgbench.bits.packed import MAX_WIDTH, PackedArray, new_words, pack, packed_get, set_bit
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

_SAMPLE_SHIFT = 7


class EliasFano(NamedTuple):
    """Numbers that never fall, as `elias_fano` stores them."""

    low: PackedArray
    high: Array
    samples: Array  # the high bits of every 128th value; they stay below twice the length


def elias_fano(values: Array) -> EliasFano:
    """Store numbers that never fall, such as offsets, in about 2 + log(largest / length) bits each.

    Args:
        values: An array of natural numbers, each at least the one before.

    Returns:
        A sequence that `elias_fano_get` reads.

    Example:
        >>> elias_fano_get(elias_fano(np.array([0, 3, 3, 90])), 3)
        90
    """
    values = np.asarray(values, np.int64)
    if len(values) > 2**31 or (values[:1] < 0).any() or (values[1:] < values[:-1]).any():
        raise ValueError("Elias-Fano takes up to 2^31 non-decreasing naturals")
    largest = int(values.max(initial=0))
    low_width = min(max((largest // max(len(values), 1)).bit_length() - 1, 0), MAX_WIDTH)
    high = new_words((largest >> low_width) + len(values))
    _set_high_bits(values, low_width, high)
    samples = (values[:: 1 << _SAMPLE_SHIFT] >> low_width).astype(np.uint32)
    return EliasFano(pack(values & ((1 << low_width) - 1), low_width), high, samples)


@inline_kernel
def elias_fano_get(sequence: EliasFano, index: int) -> int:
    """Read one number, from Python or from compiled code.

    Args:
        sequence: From `elias_fano`.
        index: It counts from 0, and is not checked.

    Returns:
        The number.

    Example:
        >>> elias_fano_get(elias_fano(np.array([5, 8])), 0)
        5
    """
    return elias_fano_value(sequence, index, elias_fano_find(sequence, index))


@inline_kernel
def elias_fano_find(sequence: EliasFano, index: int) -> int:
    """The position of a value's one in the bitmap."""
    sampled = index >> _SAMPLE_SHIFT << _SAMPLE_SHIFT
    start = sequence.samples[unsigned(index >> _SAMPLE_SHIFT)] + sampled
    rank = index - sampled
    at = start >> 6
    word = sequence.high[unsigned(at)] & -1 << (start & 63)
    while rank >= popcount(word):
        rank -= popcount(word)
        at += 1
        word = sequence.high[unsigned(at)]
    return (at << 6) + select_in_word(word, rank)


@inline_kernel
def elias_fano_find_before(sequence: EliasFano, position: int, steps: int) -> int:
    """The position of the one that is `steps` >= 1 ones before the one at `position`."""
    at = position >> 6
    word = sequence.high[unsigned(at)] & shift_right(0x7FFFFFFFFFFFFFFF, 63 - (position & 63))
    while steps > popcount(word):
        steps -= popcount(word)
        at -= 1
        word = sequence.high[unsigned(at)]
    return (at << 6) + select_in_word(word, popcount(word) - steps)


@inline_kernel
def elias_fano_value(sequence: EliasFano, index: int, position: int) -> int:
    """Value `index`, given the position of its one."""
    return (position - index) << sequence.low.width | packed_get(sequence.low, index)


@query_kernel
def _set_high_bits(values: Array, low_width: int, high: Array) -> None:
    for i in range(len(values)):
        set_bit(high, (values[i] >> low_width) + i)
