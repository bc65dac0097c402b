"""Where the stripes begin: a bitmap with a bit for each `unit` rows."""

import numpy as np

from wgbench.bits.intrinsics import leading_zeros, shift_right, trailing_zeros
from wgbench.bits.packed import bits_from_words, words_from_bits
from wgbench.runtime import Array, inline_kernel, unsigned
from wgbench.succinct.rank import RankedBits, ones_before, ranked_bits

TALLEST = 64


def mark_cuts(tops: Array, unit: int) -> RankedBits:
    """From the first row of each stripe and the end, which are multiples of `unit`."""
    bits = np.zeros(tops[-1] // unit + 1, bool)
    bits[tops // unit] = True
    return ranked_bits(words_from_bits(bits), fast=False)


def tops_of(cuts: RankedBits, unit: int) -> Array:
    return np.flatnonzero(bits_from_words(cuts.words, 64 * len(cuts.words))) * unit


@inline_kernel
def find_stripe(cuts: RankedBits, unit: int, node: int) -> tuple[int, int]:
    """The number of a node's stripe, and its first row."""
    place = node >> trailing_zeros(unit)
    at, bit = place >> 6, place & 63
    earlier = shift_right(shift_right(cuts.words[unsigned(at - (at > 0))], 1), bit)
    first = place - leading_zeros(cuts.words[unsigned(at)] << (63 - bit) | earlier)
    return ones_before(cuts, first), first * unit


@inline_kernel
def stripe_end(cuts: RankedBits, unit: int, origin: int) -> int:
    """The first row of the stripe after the one that begins at `origin`."""
    place = (origin >> trailing_zeros(unit)) + 1
    at, bit = place >> 6, place & 63
    later = cuts.words[unsigned(at + 1)] << 1 << (63 - bit)
    return (place + trailing_zeros(shift_right(cuts.words[unsigned(at)], bit) | later)) * unit
