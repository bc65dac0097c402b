"""Constant-time rank over a bitmap, at the two prices of the k2-tree paper.

A superblock stores the ones before it in 64 bits, and a block the ones since its superblock in 16.

    small   blocks of 5 words, superblocks of 128 blocks   5.16% of the bitmap
    fast    blocks of 1 word, superblocks of 8 blocks      37.5% of the bitmap
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits, popcount, popcount_words, shift_right
from wgbench.runtime import Array, inline_kernel, unsigned

_SMALL_WORDS, _SMALL_SHIFT = 5, 7
_FAST_WORDS, _FAST_SHIFT = 1, 3
_ONE_FIFTH = np.uint64(0xCCCCCCCD)  # in units of 2^-34: exact for bitmaps of up to 2^38 bits


class RankedBits(NamedTuple):
    """Bits with the counts that rank starts from, as `ranked_bits` makes them."""

    words: Array
    superblocks: Array
    blocks: Array
    fast: bool


def ranked_bits(words: Array, *, fast: bool) -> RankedBits:
    """Add to some bits the stored counts that answer rank in constant time.

    Args:
        words: The bits in int64 words, lowest bit first, with a spare word at the end.
        fast: Whether to spend 37.5% more space on the counts, and not about 5%.

    Returns:
        A structure for `ones_before`.

    Example:
        >>> words = np.array([0b10110, 0])  # a spare word ends them
        >>> ones_before(ranked_bits(words, fast=True), 5)
        3
    """
    size, shift = (_FAST_WORDS, _FAST_SHIFT) if fast else (_SMALL_WORDS, _SMALL_SHIFT)
    words = np.pad(words, (0, -len(words) % size))
    ones = np.bitwise_count(words.view(np.uint64)).reshape(-1, size)
    in_block = ones.sum(axis=1, dtype=np.int64)
    before = np.cumsum(in_block) - in_block
    superblocks = before[:: 1 << shift].copy()
    blocks = before - np.repeat(superblocks, 1 << shift)[: len(before)]
    return RankedBits(words, superblocks, blocks.astype(np.uint16), fast)


@inline_kernel
def ones_before(bits: RankedBits, position: int) -> int:
    """Count the ones before a position, from Python or from compiled code.

    Args:
        bits: From `ranked_bits`.
        position: It counts from 0, and is not checked.

    Returns:
        Their number.

    Example:
        >>> words = np.array([0b10110, 0])  # a spare word ends them
        >>> ones_before(ranked_bits(words, fast=False), 3)
        2
    """
    words, at = bits.words, position >> 6
    ones = popcount(low_bits(words[unsigned(at)], position & 63))
    if bits.fast:
        return ones + bits.superblocks[unsigned(at >> _FAST_SHIFT)] + bits.blocks[unsigned(at)]
    block = shift_right(unsigned(at) * _ONE_FIFTH, 34)
    first = block * _SMALL_WORDS
    ones += bits.superblocks[unsigned(block >> _SMALL_SHIFT)] + bits.blocks[unsigned(block)]
    return ones + popcount_words(words, first, at - first)
