"""Sorted strings, each coded as a change to an earlier one: the format, and how to read it.

A string's *rank* is its place in sorted order. It is written as the number of bytes to drop from
the end of its *base*, and then as the phrases to add. The strings lie in buckets, whose starts in
the stream are stored, and the buckets lie in groups. A string's base is the string before it. But
a bucket's first string has the first of its group for a base, and that one has none. So no string
is more than BUCKET + 1 steps from nothing.
"""

from typing import NamedTuple

from wgbench.bits.huffman import HuffmanCodes, read_extra_bits, read_symbol
from wgbench.bits.intrinsics import load_word, low_bits, store_word
from wgbench.bits.packed import packed_get
from wgbench.bits.stream import bit_length
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.succinct._phrases import LENGTH_BITS
from wgbench.succinct._string_order import compare
from wgbench.succinct.elias_fano import EliasFano, elias_fano_get

# Saved files depend on these constants, and on LENGTH_BITS.
BUCKET = 8
GROUP = 16 * BUCKET
DROP_PRECISION = 5
# The Huffman codes. The first is for phrases, and the others are for the drops of three kinds.
PHRASES, WITHIN_BUCKET, STARTS_BUCKET, STARTS_GROUP = range(4)

SLACK = 8  # bytes past a string's end that copying by words may overwrite


class FrontCodedStrings(NamedTuple):
    stream: Array
    buckets: EliasFano  # the bit at which each starts
    codes: HuffmanCodes  # a phrase's symbol is its entry in `Phrases.table`
    phrase_text: Array
    length: int
    longest: int
    total_bytes: int


@inline_kernel
def drop_code(rank: int) -> int:
    return WITHIN_BUCKET + (rank % BUCKET == 0) + (rank % GROUP == 0)


@inline_kernel
def copy_words(source: Array, start: int, count: int, target: Array, at: int) -> None:
    """Both arrays need SLACK."""
    store_word(target, at, load_word(source, start))
    done = 8
    while done < count:
        store_word(target, at + done, load_word(source, start + done))
        done += 8


@inline_kernel
def _apply(
    strings: FrontCodedStrings, rank: int, at: int, text: Array, size: int
) -> tuple[int, int]:
    """Change the base in `text[:size]` as the bits at `at` say. Returns the new size and `at`."""
    codes, stream = strings.codes, strings.stream
    interval, at = read_symbol(codes, packed_get(codes.first_rows, drop_code(rank)), stream, at)
    drop, at = read_extra_bits(stream, at, interval, DROP_PRECISION)
    size -= drop
    while True:
        entry, at = read_symbol(codes, PHRASES, stream, at)
        length = low_bits(entry >> 1, LENGTH_BITS)
        copy_words(strings.phrase_text, entry >> (LENGTH_BITS + 1), length, text, size)
        size += length
        if entry & 1:
            return size, at


@inline_kernel
def seek(
    strings: FrontCodedStrings, wanted: int, text: Array, rank: int, size: int, at: int
) -> tuple[int, int]:
    """Decode the string of rank `wanted` into `text`. Returns its size, and where its bits end.

    `text` holds the string of `rank`, for which this returned `size` and `at`, or `rank` is -1.
    """
    bucket, group = wanted - wanted % BUCKET, wanted - wanted % GROUP
    if not bucket <= rank <= wanted:
        rank, size = -1, 0
    while rank != wanted:
        rank = group if rank < 0 else max(rank + 1, bucket)
        if rank % BUCKET == 0:
            at = elias_fano_get(strings.buckets, rank // BUCKET)
        size, at = _apply(strings, rank, at, text, size)
    return size, at


@query_kernel
def first_not_below(strings: FrontCodedStrings, wanted: Array, text: Array) -> tuple[int, bool]:
    """How many strings sort before `wanted`, and whether the next one equals it."""
    # Steps of powers of two probe the starts of groups first, which are the quickest to decode.
    low, step = 0, 1 << bit_length(strings.length)
    while step >= BUCKET:  # `low` stays below the wanted string, since that may repeat
        if low + step < strings.length:
            size, _ = seek(strings, low + step, text, -1, 0, 0)
            low += step * (compare(text[:size], wanted) < 0)
        step >>= 1
    last, size, at = -1, 0, 0
    for rank in range(low, strings.length):
        size, at = seek(strings, rank, text, last, size, at)
        difference, last = compare(text[:size], wanted), rank
        if difference >= 0:
            return rank, difference == 0
    return strings.length, False
