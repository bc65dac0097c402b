"""The compressed bitmap of Raman, Raman and Rao.

Each block of bits is stored as its *class*, the number of its ones, and its *offset*, its place
among all blocks of that class. Blocks that are nearly empty or nearly full have short offsets.
Every `sample`-th block records the ones and the offset bits before it. Offsets are decoded with
binomial coefficients and not by table, which allows blocks of up to 63 bits.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import (
    choose,
    low_bits,
    popcount,
    select_in_word,
    shift_right,
    trailing_zeros,
)
from wgbench.bits.packed import PackedArray, new_words, pack, packed_get, put_field
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.succinct import bitmaps
from wgbench.succinct.checks import check_setting, sealed

SAMPLE = 64
BLOCK = 63

_CHOICES = np.array([[math.comb(bits, ones) for bits in range(64)] for ones in range(32)])
_OFFSET_BITS = np.array(
    [[(math.comb(bits, ones) - 1).bit_length() for ones in range(64)] for bits in range(64)],
    np.int8,
)


class RrrBitmap(NamedTuple):
    """Compressed bits with rank and select, as `rrr_bitmap` makes them."""

    classes: PackedArray
    offsets: Array
    samples: PackedArray  # ones and offset bits, in turn; the last pair is for the very end
    block: int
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


def rrr_bitmap(bits: Any, *, sample: int = SAMPLE, block: int = BLOCK) -> RrrBitmap:
    """Compress bits block by block, so that they can still be counted (rank) and found (select).

    Args:
        bits: Zeros and ones.
        sample: The blocks between two stored counts. More save space and slow every query.
        block: The bits in a block. More save space and slow every query.

    Returns:
        A bitmap with the methods `access`, `rank` and `select`.

    Example:
        >>> bits = rrr_bitmap([0, 1, 1, 0, 1])
        >>> bits.rank(1, 3), bits.select(1, 2)
        (2, 4)
    """
    return rrr_from_words(*bitmaps.checked_words(bits), sample, block)


def rrr_from_words(
    words: Array, length: int, sample: int = SAMPLE, block: int = BLOCK
) -> RrrBitmap:
    """From words made by `new_words`."""
    sample, block = check_setting(sample, "sample"), check_setting(block, "block", high=BLOCK)
    blocks = length // block + 1
    classes = PackedArray(new_words(blocks * block.bit_length()), block.bit_length(), blocks)
    offsets = new_words(blocks * block + 64)
    samples = np.empty(2 * (-(-blocks // sample) + 1), np.int64)
    _encode(words, block, sample, classes, offsets, samples)
    ones, used = samples[-2:].tolist()
    offsets = offsets[: used // 64 + 1].copy()
    return sealed(RrrBitmap(classes, offsets, pack(samples), block, sample, length, ones))


@inline_kernel
def _long_field(words: Array, position: int, width: int) -> int:
    """Up to 63 bits, which is more than `get_field` takes."""
    at, skipped = position >> 6, position & 63
    field = shift_right(words[unsigned(at)], skipped)
    if skipped + width > 64:
        field |= words[unsigned(at + 1)] << (64 - skipped)
    return low_bits(field, width)


@query_kernel
def _encode(
    words: Array, block: int, sample: int, classes: PackedArray, offsets: Array, samples: Array
) -> None:
    total = used = sampled = 0
    for index in range(classes.length):
        if index == sampled * sample:
            samples[2 * sampled], samples[2 * sampled + 1] = total, used
            sampled += 1
        bits = _long_field(words, index * block, block)
        ones = popcount(bits)
        if 2 * ones > block:  # code the rarer bit
            bits = low_bits(~bits, block)
        offset = 0
        while bits:
            offset += _CHOICES[popcount(bits), block - 1 - trailing_zeros(bits)]
            bits &= bits - 1
        put_field(classes.words, index * classes.width, ones)
        put_field(offsets, used, low_bits(offset, 32))
        put_field(offsets, used + 32, offset >> 32)
        total += ones
        used += _OFFSET_BITS[block, ones]
    samples[2 * sampled], samples[2 * sampled + 1] = total, used


@inline_kernel
def _offset_bits(block: int, ones: int) -> int:
    return _OFFSET_BITS[unsigned(block), unsigned(ones)]


@inline_kernel
def _decode(offsets: Array, at: int, block: int, ones: int, count: int) -> int:
    """The first `count` bits of the block whose offset starts at bit `at`."""
    offset = _long_field(offsets, at, _offset_bits(block, ones))
    rare, bits, position = min(ones, block - ones), 0, 0
    while rare and position < count:
        without = _CHOICES[unsigned(rare), unsigned(block - 1 - position)]
        if offset >= without:
            offset -= without
            bits |= 1 << position
            rare -= 1
        position += 1
    return low_bits(~bits, count) if 2 * ones > block else bits


@bitmaps.reads.register(RrrBitmap)
@query_kernel
def _read(bitmap: RrrBitmap, position: int, wanted: int) -> tuple[int, int, int]:
    classes, block, sample = bitmap.classes, bitmap.block, bitmap.sample
    index = signed(unsigned(position) // unsigned(block))
    nearest = signed(unsigned(index + (sample >> 1)) // unsigned(sample))
    anchor = min(nearest * sample, classes.length)
    ones = at = 0
    for between in range(min(anchor, index), max(anchor, index)):
        passed = packed_get(classes, between)
        ones += passed
        at += _offset_bits(block, passed)
    sign = 1 if anchor <= index else -1
    ones = packed_get(bitmap.samples, 2 * nearest) + sign * ones
    at = packed_get(bitmap.samples, 2 * nearest + 1) + sign * at

    skipped = position - index * block
    count = min(wanted, block - skipped)
    bits = _decode(bitmap.offsets, at, block, packed_get(classes, index), skipped + count)
    return bits >> skipped, count, ones + popcount(low_bits(bits, skipped))


@inline_kernel
def _before_sample(bitmap: RrrBitmap, bit: int, sample: int) -> int:
    ones = packed_get(bitmap.samples, 2 * sample)
    blocks = min(sample * bitmap.sample, bitmap.classes.length)
    return ones if bit else blocks * bitmap.block - ones


@inline_kernel
def _nearest_sample(bitmap: RrrBitmap, bit: int, k: int) -> int:
    """Of the two samples around the k-th `bit`, the one with fewer of them between."""
    low, left = 0, (bitmap.samples.length >> 1) - 1
    while left > 1:
        half = left >> 1
        low += choose(_before_sample(bitmap, bit, low + half) <= k, half, 0)
        left -= half
    return low + (2 * k >= _before_sample(bitmap, bit, low) + _before_sample(bitmap, bit, low + 1))


@inline_kernel
def _walk(bitmap: RrrBitmap, bit: int, k: int, place: tuple[int, int, int]) -> tuple[int, int, int]:
    """From one block to that of the k-th `bit`. A place is a block, its offset, and a count."""
    index, at, before = place
    block = bitmap.block
    while before > k:
        index -= 1
        ones = packed_get(bitmap.classes, index)
        at, before = at - _offset_bits(block, ones), before - choose(bit, ones, block - ones)
    while True:
        ones = packed_get(bitmap.classes, index)
        after = before + choose(bit, ones, block - ones)
        if k < after:
            return index, at, before
        index, at, before = index + 1, at + _offset_bits(block, ones), after


@inline_kernel
def _find(bitmap: RrrBitmap, bit: int, k: int) -> tuple[int, int, int]:
    sample = _nearest_sample(bitmap, bit, k)
    index = min(sample * bitmap.sample, bitmap.classes.length)
    at = packed_get(bitmap.samples, 2 * sample + 1)
    return _walk(bitmap, bit, k, (index, at, _before_sample(bitmap, bit, sample)))


@inline_kernel
def _wanted_bits(bitmap: RrrBitmap, bit: int, index: int, at: int) -> int:
    """A block, with a one wherever it has `bit`."""
    bits = _decode(
        bitmap.offsets, at, bitmap.block, packed_get(bitmap.classes, index), bitmap.block
    )
    return low_bits(bits ^ (bit - 1), bitmap.block)


@bitmaps.selects.register(RrrBitmap)
@query_kernel
def _select(bitmap: RrrBitmap, bit: int, k: int) -> int:
    index, at, before = _find(bitmap, bit, k)
    return index * bitmap.block + select_in_word(_wanted_bits(bitmap, bit, index, at), k - before)


@bitmaps.select_runs.register(RrrBitmap)
@query_kernel
def _select_run(bitmap: RrrBitmap, bit: int, ks: Array, count: int) -> None:
    """Neighbours share a block's decoding, or at least the search for a sample."""
    index = at = before = bits = reach = 0
    for i in range(count):
        k = ks[i]
        if k >= before + popcount(bits):
            if k < reach:
                index, at, before = _walk(bitmap, bit, k, (index, at, before))
            else:
                index, at, before = _find(bitmap, bit, k)
                if i + 1 < count:
                    reach = _before_sample(bitmap, bit, index // bitmap.sample + 1)
            bits = _wanted_bits(bitmap, bit, index, at)
        ks[i] = index * bitmap.block + select_in_word(bits, k - before)
