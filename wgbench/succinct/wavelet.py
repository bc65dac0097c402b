"""A wavelet tree without pointers, laid out as a wavelet matrix.

Level 0 holds the highest bit of every symbol. Each next level holds the next bit, with the
symbols whose last bit was 0 moved, in order, before those whose last bit was 1. Its nodes are
those of the wavelet tree in another order, and one rank leads from a level to the next. All
levels share one bitmap.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import choose, low_bits, popcount
from wgbench.bits.packed import new_words
from wgbench.errors import unknown_name
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.succinct import plain, rrr, sequences
from wgbench.succinct.bitmaps import MOST_READ, bitmap_read, bitmap_select, bitmap_select_run
from wgbench.succinct.checks import check_symbols, sealed
from wgbench.succinct.sequences import BATCH, BATCH_BITS

BitmapKind = Literal["rrr", "plain"]


class WaveletTree(NamedTuple):
    """A sequence with access, rank and select, as `wavelet_tree` makes it."""

    bitmap: Any  # RrrBitmap or PlainBitmap
    ones_above: Array  # the ones before each level, and at last all of them
    length: int
    alphabet: int

    def access(self, position: int) -> int:
        return sequences.checked_access(self, position)

    def rank(self, symbol: int, position: int) -> int:
        """How often a symbol occurs before a position."""
        return sequences.checked_rank(self, symbol, position)

    def select(self, symbol: int, k: int) -> int:
        """The position of the occurrence of a symbol that has k others before it."""
        return sequences.checked_select(self, symbol, k)

    def extract(self, start: int = 0, stop: int | None = None) -> Array:
        return sequences.checked_extract(self, start, stop)


def wavelet_tree(
    symbols: Any,
    alphabet: int | None = None,
    *,
    bitmaps: BitmapKind = "rrr",
    sample: int | None = None,
    block: int = rrr.BLOCK,
) -> WaveletTree:
    """Store a sequence as one bitmap for each bit of its symbols, which can count and find them.

    Args:
        symbols: Natural numbers.
        alphabet: A number above all of them. By default it is the largest plus one.
        bitmaps: "rrr" to compress the bitmaps, or "plain".
        sample: That of `rrr_bitmap` or of `plain_bitmap`.
        block: That of `rrr_bitmap`.

    Returns:
        A sequence with the methods `access`, `rank`, `select` and `extract`.

    Example:
        >>> text = wavelet_tree([3, 1, 4, 1, 5])
        >>> text.rank(1, 4), text.select(1, 1)
        (2, 3)
    """
    symbols, alphabet = check_symbols(symbols, alphabet)
    levels = max(alphabet - 1, 0).bit_length()
    words, ones_above = new_words(levels * len(symbols)), np.zeros(levels + 1, np.int64)
    _fill_levels(symbols.copy(), np.empty(len(symbols), np.int32), words, ones_above)
    bitmap = bitmap_from_words(words, levels * len(symbols), bitmaps, sample, block)
    return sealed(WaveletTree(bitmap, ones_above, len(symbols), alphabet))


def bitmap_from_words(
    words: Array, length: int, kind: BitmapKind, sample: int | None, block: int
) -> rrr.RrrBitmap | plain.PlainBitmap:
    if kind == "rrr":
        return rrr.rrr_from_words(words, length, rrr.SAMPLE if sample is None else sample, block)
    if kind == "plain":
        return plain.plain_from_words(words, length, plain.SAMPLE if sample is None else sample)
    raise unknown_name("kind of bitmap", str(kind), ["rrr", "plain"])


@query_kernel
def _fill_levels(symbols: Array, spare: Array, words: Array, ones_above: Array) -> None:
    length, levels = len(symbols), len(ones_above) - 1
    for level in range(levels):
        zeros = ones = 0
        for i in range(length):
            symbol, position = symbols[unsigned(i)], level * length + i
            bit = symbol >> (levels - 1 - level) & 1
            words[unsigned(position >> 6)] |= bit << (position & 63)
            symbols[unsigned(zeros)] = spare[unsigned(ones)] = symbol
            zeros += 1 - bit
            ones += bit
        for i in range(ones):
            symbols[unsigned(zeros + i)] = spare[unsigned(i)]
        ones_above[level + 1] = ones_above[level] + ones


@inline_kernel
def _below(ones_above: Array, length: int, level: int, position: int, bit: int, ones: int) -> int:
    """Where a position goes on the next level, given the ones of the whole bitmap before it."""
    as_zero = position - ones + ones_above[unsigned(level)]
    return choose(bit, length - ones_above[unsigned(level + 1)] + ones, as_zero)


@sequences.accesses.register(WaveletTree)
@query_kernel
def _access(tree: WaveletTree, position: int) -> int:
    bitmap, ones_above, length, _ = tree
    symbol = 0
    for level in range(len(ones_above) - 1):
        bit, _, ones = bitmap_read(bitmap, level * length + position, 1)
        position = _below(ones_above, length, level, position, bit, ones)
        symbol = 2 * symbol + bit
    return symbol


@query_kernel
def _descend(tree: WaveletTree, symbol: int, stop: int) -> tuple[int, int]:
    """Where a symbol's occurrences before `stop` lie below the last level."""
    bitmap, ones_above, length, _ = tree
    levels, start = len(ones_above) - 1, 0
    for level in range(levels):
        if start == stop:
            break
        wanted = stop - start if stop - start <= MOST_READ else 1
        bits, count, before_start = bitmap_read(bitmap, level * length + start, wanted)
        before_stop = before_start + popcount(bits)
        if count < stop - start:
            before_stop = bitmap_read(bitmap, level * length + stop, 1)[2]
        bit = symbol >> (levels - 1 - level) & 1
        start = _below(ones_above, length, level, start, bit, before_start)
        stop = _below(ones_above, length, level, stop, bit, before_stop)
    return start, stop


@sequences.ranks.register(WaveletTree)
@inline_kernel
def _rank(tree: WaveletTree, symbol: int, position: int) -> int:
    start, stop = _descend(tree, symbol, position)
    return stop - start


@sequences.spans.register(WaveletTree)
@inline_kernel
def _span(tree: WaveletTree, symbol: int) -> tuple[int, int]:
    return _descend(tree, symbol, tree.length)


@inline_kernel
def _earlier(ones_above: Array, length: int, level: int, bit: int) -> int:
    """What turns a position below a level into the number of its `bit` in the whole bitmap."""
    return ones_above[level + 1] - length if bit else level * length - ones_above[level]


@sequences.locates.register(WaveletTree)
@query_kernel
def _locate(tree: WaveletTree, symbol: int, position: int) -> int:
    bitmap, ones_above, length, _ = tree
    for level in range(len(ones_above) - 2, -1, -1):
        bit, symbol = symbol & 1, symbol >> 1
        k = _earlier(ones_above, length, level, bit) + position
        position = bitmap_select(bitmap, bit, k) - level * length
    return position


@sequences.locate_runs.register(WaveletTree)
@query_kernel
def _locate_run(tree: WaveletTree, symbol: int, handle: int, count: int, reader: Any) -> None:
    """All occurrences climb together, as the positions of `_extract` descend."""
    bitmap, ones_above, length, _ = tree
    work, offset = reader.work, 0
    for i in range(count):
        work[i] = handle + i
    for level in range(len(ones_above) - 2, -1, -1):
        bit, symbol = symbol & 1, symbol >> 1
        shift = _earlier(ones_above, length, level, bit) - offset
        for i in range(count):
            work[i] += shift
        bitmap_select_run(bitmap, bit, work, count)
        offset = level * length


@sequences.extracts.register(WaveletTree)
@inline_kernel
def _extract(tree: WaveletTree, start: int, count: int, work: Array, out: Array) -> None:
    """All positions descend together. They stay sorted, so neighbours share a block's decoding."""
    bitmap, ones_above, length, _ = tree
    for i in range(count):
        work[i] = (start + i) << BATCH_BITS | i
        out[i] = 0
    for level in range(len(ones_above) - 1):
        zeros = ones = first = known = bits = before = 0
        for i in range(count):
            position, slot = work[unsigned(i)] >> BATCH_BITS, work[unsigned(i)] & (BATCH - 1)
            if position >= first + known:
                first, last = position, i
                while last + 1 < count and work[last + 1] >> BATCH_BITS < first + MOST_READ:
                    last += 1
                wanted = (work[last] >> BATCH_BITS) - first + 1
                bits, known, before = bitmap_read(bitmap, level * length + first, wanted)
            bit = bits >> (position - first) & 1
            rank = before + popcount(low_bits(bits, position - first))
            moved = _below(ones_above, length, level, position, bit, rank) << BATCH_BITS | slot
            work[unsigned(zeros)] = work[unsigned(BATCH + ones)] = moved
            out[unsigned(slot)] = 2 * out[unsigned(slot)] + bit
            zeros += 1 - bit
            ones += bit
        for i in range(ones):
            work[unsigned(zeros + i)] = work[unsigned(BATCH + i)]
