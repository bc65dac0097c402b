"""A stream of naturals, each in the Huffman code of its *context*: the kind of number that it is.

A method writes one routine that puts its numbers into a `Sink`. The routine runs twice, first to
count the numbers and then to write them, so the codes and the stream cannot disagree.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wgbench.bits.huffman import (
    NO_WORD,
    HuffmanCodes,
    huffman_codes,
    interval_count,
    interval_of,
    read_symbol,
    word_lengths,
    write_extra_bits,
    write_word,
)
from wgbench.bits.packed import packed_get
from wgbench.bits.stream import PADDING, new_stream, peek, top_bits
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map

_PRECISION = 2  # numbers below 8 have words of their own, and the others share them
_INTERVALS = interval_count(2**33, _PRECISION)
_WIDEST_SHORTCUT = 8
_STREAM_PER_TABLE = 64


class CodedNumbers(NamedTuple):
    stream: Array
    codes: HuffmanCodes
    # By context and next few bits: the `interval << 5 | length` of a word that short, or else -1.
    shortcuts: Array
    shortcut_bits: int


class Sink(NamedTuple):
    counts: Array  # by context and interval
    words: Array  # the same, and empty while counting
    stream: Array
    position: Array  # in one item
    offsets: Array


class Written(NamedTuple):
    numbers: CodedNumbers
    offsets: Array  # of each record
    bits: Array  # by context
    counts: Array  # of the numbers, by context


def write_records(
    put: Callable[[Sink, int, int], None], ranges: list[tuple[int, int]], contexts: int
) -> Written:
    """`put(sink, first, end)` puts the records of one range. The ranges run on all cores."""
    offsets = np.zeros(ranges[-1][1] if ranges else 0, np.int64)

    def run(records: tuple[int, int], words: Array, bits: int) -> Sink:
        counts = np.zeros((contexts, _INTERVALS), np.int64)
        sink = Sink(counts, words, new_stream(bits), np.zeros(1, np.int64), offsets)
        put(sink, *records)
        return sink

    no_words = np.empty((0, _INTERVALS), np.int32)
    counts = parallel_map(lambda records: run(records, no_words, 0).counts, ranges)
    total = sum(counts, np.zeros((contexts, _INTERVALS), np.int64))
    owners, intervals = np.indices(total.shape).reshape(2, -1)
    codes, words = huffman_codes(total.ravel(), intervals, owners, contexts)
    words = words.reshape(total.shape)
    extra_bits = np.maximum((np.arange(_INTERVALS) >> _PRECISION) - 1, 0)
    lengths = word_lengths(words) + extra_bits

    def write(index: int) -> Array:
        return run(ranges[index], words, (counts[index] * lengths).sum()).stream[:-PADDING]

    pieces, start = parallel_map(write, range(len(ranges))), 0
    for (first, end), piece in zip(ranges, pieces, strict=True):
        offsets[first:end] += start
        start += 8 * len(piece)
    stream = np.concatenate([*pieces, new_stream(0)])
    numbers = CodedNumbers(stream, codes, *_shortcuts(words, len(stream)))
    return Written(numbers, offsets, (total * lengths).sum(axis=1), total.sum(axis=1))


def _shortcuts(words: Array, stream_bytes: int) -> tuple[Array, int]:
    """A table as wide as a small share of the stream can pay for."""
    entries = stream_bytes // (2 * len(words) * _STREAM_PER_TABLE)
    width = min(max(entries.bit_length() - 1, 0), _WIDEST_SHORTCUT)
    table = np.full((len(words), 1 << width), -1, np.int16)
    for context, interval in np.argwhere((words != NO_WORD) & (word_lengths(words) <= width)):
        word, length = divmod(int(words[context, interval]), 32)
        spare = width - length
        table[context, word << spare : (word + 1) << spare] = interval << 5 | length
    return table.ravel(), width


@inline_kernel
def start_record(sink: Sink, record: int) -> None:
    sink.offsets[record] = sink.position[0]


@query_kernel
def put_number(sink: Sink, context: int, value: int) -> None:
    interval = interval_of(value, _PRECISION)
    if len(sink.words):
        position = write_word(sink.stream, sink.position[0], sink.words[context, interval])
        sink.position[0] = write_extra_bits(sink.stream, position, value, _PRECISION)
    else:
        sink.counts[context, interval] += 1


@inline_kernel
def read_number(numbers: CodedNumbers, context: int, position: int) -> tuple[int, int]:
    """A number, and the position after it."""
    stream, codes, shortcuts, width = numbers
    word = peek(stream, position)
    entry = signed(shortcuts[unsigned(context << width | top_bits(word, width))])
    interval, length = entry >> 5, entry & 31
    if entry < 0:
        interval, end = read_symbol(codes, packed_get(codes.first_rows, context), stream, position)
        length = end - position
    extra = max((interval >> _PRECISION) - 1, 0)
    value = (interval - (extra << _PRECISION)) << extra | top_bits(word << length, extra)
    return value, position + length + extra
