"""An uncompressed bitmap with rank and select.

Select starts from the stored position of every `sample`-th zero or one and counts a word at a
time. Where two samples lie far apart, it first narrows the gap by binary search with rank.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits, popcount, select_in_word, shift_right
from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.succinct import bitmaps
from wgbench.succinct.checks import check_setting, sealed
from wgbench.succinct.rank import RankedBits, ones_before, ranked_bits

SAMPLE = 256
_LONGEST_WALK = 2048  # bits


class PlainBitmap(NamedTuple):
    """Uncompressed bits with rank and select, as `plain_bitmap` makes them."""

    ranked: RankedBits
    samples: PackedArray  # positions of the sampled zeros, the length, and the same for the ones
    first_one_sample: int
    sample: int
    length: int
    ones: int

    def access(self, position: int) -> int:
        return bitmaps.checked_access(self, position)

    def rank(self, bit: int, position: int) -> int:
        """How often `bit` occurs before a position."""
        return bitmaps.checked_rank(self, bit, position)

    def select(self, bit: int, k: int) -> int:
        """The position of the `bit` that has k others before it."""
        return bitmaps.checked_select(self, bit, k)


def plain_bitmap(bits: Any, *, sample: int = SAMPLE) -> PlainBitmap:
    """Store bits as they are, with a small index that counts them (rank) and finds them (select).

    Args:
        bits: Zeros and ones.
        sample: A larger one saves space and slows select.

    Returns:
        A bitmap with the methods `access`, `rank` and `select`.

    Example:
        >>> bits = plain_bitmap([0, 1, 1, 0, 1])
        >>> bits.rank(1, 3), bits.select(1, 2)
        (2, 4)
    """
    return plain_from_words(*bitmaps.checked_words(bits), sample)


def plain_from_words(words: Array, length: int, sample: int = SAMPLE) -> PlainBitmap:
    """From words made by `new_words`."""
    sample = check_setting(sample, "sample")
    ones = int(np.bitwise_count(words.view(np.uint64)).sum())
    samples = [np.full(-(-count // sample) + 1, length) for count in (length - ones, ones)]
    for bit in (0, 1):
        _sample_positions(words, bit, sample, samples[bit][:-1])
    ranked, positions = ranked_bits(words, fast=False), pack(np.concatenate(samples))
    return sealed(PlainBitmap(ranked, positions, len(samples[0]), sample, length, ones))


@bitmaps.reads.register(PlainBitmap)
@inline_kernel
def _read(bitmap: PlainBitmap, position: int, wanted: int) -> tuple[int, int, int]:
    count = min(wanted, 64 - (position & 63))
    word = shift_right(bitmap.ranked.words[unsigned(position >> 6)], position)
    return low_bits(word, count), count, ones_before(bitmap.ranked, position)


@bitmaps.selects.register(PlainBitmap)
@inline_kernel
def _select(bitmap: PlainBitmap, bit: int, k: int) -> int:
    passed = signed(unsigned(k) // unsigned(bitmap.sample))
    index = passed + bit * bitmap.first_one_sample
    start, stop = packed_get(bitmap.samples, index), packed_get(bitmap.samples, index + 1)
    left = k - passed * bitmap.sample
    if stop - start > _LONGEST_WALK:
        start, left = _narrow(bitmap.ranked, bit, k, start, stop, left)
    words, flip, at = bitmap.ranked.words, bit - 1, start >> 6
    word = (words[unsigned(at)] ^ flip) & -1 << (start & 63)
    while left >= popcount(word):
        left -= popcount(word)
        at += 1
        word = words[unsigned(at)] ^ flip
    return (at << 6) + select_in_word(word, left)


@bitmaps.select_runs.register(PlainBitmap)
@query_kernel
def _select_run(bitmap: PlainBitmap, bit: int, ks: Array, count: int) -> None:
    for i in range(count):
        ks[i] = _select(bitmap, bit, ks[i])


@query_kernel
def _narrow(
    ranked: RankedBits, bit: int, k: int, start: int, stop: int, left: int
) -> tuple[int, int]:
    """A later place to walk from, and how many occurrences are left to pass from there."""
    while stop - start > _LONGEST_WALK // 4:
        middle = (start + stop) >> 1
        ones = ones_before(ranked, middle)
        before = ones if bit else middle - ones
        if before <= k:
            start, left = middle, k - before
        else:
            stop = middle
    return start, left


@query_kernel
def _sample_positions(words: Array, bit: int, sample: int, positions: Array) -> None:
    at = left = 0
    for i in range(len(positions)):
        while left >= popcount(words[at] ^ (bit - 1)):
            left -= popcount(words[at] ^ (bit - 1))
            at += 1
        positions[i] = (at << 6) + select_in_word(words[at] ^ (bit - 1), left)
        left += sample
