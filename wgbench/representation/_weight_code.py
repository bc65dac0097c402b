"""The code of stored weights, which docs/weights.md describes.

It works on *words*: the 64 bits of an int64 or a float64, so one decoder serves both and is exact.
A list is a series of tokens. Each is a run of the commonest word, another word of the table, a word
spelt out, or the end, after which the rest of the list is the commonest word. So a list can be
passed over without knowing its length, and only each block of lists needs an offset.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.contexts import (
    CodedNumbers,
    Sink,
    put_number,
    read_number,
    start_record,
    write_records,
)
from wgbench.bits.intrinsics import low_bits, shift_right
from wgbench.bits.packed import PackedArray, last_at_most, pack, packed_get
from wgbench.bits.stream import to_natural
from wgbench.graph import place_in_list
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

VERSION = 1  # of all this, and of the fields of the named tuples, in saved files

_END, _RUN, _SPELT = range(3)  # tokens. Word r of the table, from 1 on, is the token _SPELT + r
# A token's context is the one before it, up to this. A list starts as if after an end.
_LAST_TOKEN_CONTEXT = 7
_FIRST_RUN, _LATER_RUN, _HIGH_HALF, _LOW_ALONE, _LOW_HALF, _CONTEXTS = range(8, 14)
_BLOCK_WORK = 128  # lists and uncommon words. A query passes over fewer than this
_ALWAYS_LISTED = 2048  # a word is in the table if one in this many is that word


class Spelling(NamedTuple):
    """A word that is not in the table is written as its distance from `middle`."""

    middle: int
    shift: int  # low bits that all the words share


class CodedWeights(NamedTuple):
    numbers: CodedNumbers
    table: Array  # words, by falling frequency
    spelling: Spelling
    firsts: PackedArray  # the first node of each block, and then the number of nodes
    offsets: PackedArray  # of each block in the stream
    is_float: bool
    has_negative: bool


def encode(indptr: Array, weights: Array) -> CodedWeights:
    words = weights.view(np.int64)
    table, spelling = _vocabulary(words)
    firsts = _blocks(indptr, words, table[0])
    ranks = np.argsort(table)
    known = table[ranks]

    def put(sink: Sink, first: int, end: int) -> None:
        _put_blocks(sink, indptr, words, firsts, first, end, known, ranks, spelling)

    written = write_records(put, row_ranges(indptr[firsts]), _CONTEXTS)
    facts = weights.dtype.kind == "f", bool(weights.min(initial=0) < 0)
    blocks = pack(firsts), pack(written.offsets)
    return CodedWeights(written.numbers, table, spelling, *blocks, *facts)


def _vocabulary(words: Array) -> tuple[Array, Spelling]:
    """The words that save more bits than their place in a table takes, and how to spell others."""
    ordered = np.sort(words) if len(words) else np.zeros(1, np.int64)
    middle = int(ordered[len(ordered) // 2])
    differing = int(np.bitwise_or.reduce(ordered) ^ np.bitwise_and.reduce(ordered))
    shift = max((differing & -differing).bit_length() - 1, 0)
    is_repeat = np.concatenate([[False], ordered[1:] == ordered[:-1], [False]])
    starts, lasts = np.flatnonzero(is_repeat[1:] != is_repeat[:-1]).reshape(-1, 2).T
    repeated, counts = ordered[starts], lasts - starts + 1
    spelt_bits = np.log2(abs(((repeated - middle) >> shift).astype(float)) + 1) + 3
    is_worth = counts * (spelt_bits - np.log2(len(ordered) / counts)) > 64
    is_worth |= counts * _ALWAYS_LISTED >= len(ordered)
    table = repeated[is_worth][np.argsort(-counts[is_worth], kind="stable")]
    return table if len(table) else np.array([middle], np.int64), Spelling(middle, shift)


def _blocks(indptr: Array, words: Array, commonest: int) -> Array:
    """A long list ends its block, so that no query passes over it."""
    work = np.zeros(len(indptr), np.int64)
    _sum_work(indptr, words, commonest, work)
    is_uniform = work[-1] == len(indptr) - 1
    ranges = [] if is_uniform else row_ranges(work, edges=_BLOCK_WORK)
    return np.array([0, *(end for _, end in ranges)], np.int64)


@query_kernel
def _sum_work(indptr: Array, words: Array, commonest: int, work: Array) -> None:
    for node in range(len(indptr) - 1):
        work[node + 1] = work[node] + 1
        for i in range(indptr[node], indptr[node + 1]):
            work[node + 1] += words[unsigned(i)] != commonest


@query_kernel
def _put_blocks(
    sink: Sink,
    indptr: Array,
    words: Array,
    firsts: Array,
    first: int,
    end: int,
    known: Array,
    ranks: Array,
    spelling: Spelling,
) -> None:
    for block in range(first, end):
        start_record(sink, block)
        for node in range(firsts[block], firsts[block + 1]):
            context, run = _END, 0
            for word in words[indptr[node] : indptr[node + 1]]:
                place = place_in_list(known, 0, len(known) - 1, word)
                is_listed = known[place] == word
                if is_listed and ranks[place] == 0:
                    run += 1
                    continue
                if run:
                    put_number(sink, context, _RUN)
                    put_number(sink, _FIRST_RUN if context == _END else _LATER_RUN, run - 1)
                    context, run = _RUN, 0
                token = _SPELT + ranks[place] if is_listed else _SPELT
                put_number(sink, context, token)
                context = min(token, _LAST_TOKEN_CONTEXT)
                if not is_listed:
                    distance = _distance(spelling, word)
                    high = shift_right(distance, 32)
                    put_number(sink, _HIGH_HALF, high)
                    put_number(sink, _LOW_HALF if high else _LOW_ALONE, low_bits(distance, 32))
            put_number(sink, context, _END)


@inline_kernel
def _distance(spelling: Spelling, word: int) -> int:
    """Modulo 2^64, which only unsigned arithmetic promises."""
    return to_natural(signed(unsigned(word) - unsigned(spelling.middle)) >> spelling.shift)


@inline_kernel
def _word_at(spelling: Spelling, distance: int) -> int:
    step = shift_right(distance, 1) ^ -(distance & 1)
    return signed(unsigned(spelling.middle) + unsigned(step << spelling.shift))


def new_bookmark() -> Array:
    """Where a reader stands: the next node, its position in the stream, and its block's end."""
    return np.zeros(3, np.int64)


@query_kernel
def read_words(coded: CodedWeights, bookmark: Array, node: int, count: int, out: Array) -> None:
    """Put the first `count` words of a node's list into `out`. Rising nodes are the fastest."""
    for i in range(count):
        out[unsigned(i)] = coded.table[0]
    if coded.offsets.length == 0:  # all the words are the same
        return
    at, position, end = bookmark[0], bookmark[1], bookmark[2]
    if not at <= node < end:
        block = last_at_most(coded.firsts, node)
        at, end = packed_get(coded.firsts, block), packed_get(coded.firsts, block + 1)
        position = packed_get(coded.offsets, block)
    for passed in range(at, node + 1):
        position = _read_list(coded, position, count if passed == node else 0, out)
    bookmark[0], bookmark[1], bookmark[2] = node + 1, position, end


@inline_kernel
def _read_list(coded: CodedWeights, position: int, count: int, out: Array) -> int:
    """Write those of the first `count` words that are not the commonest. Returns the list's end."""
    numbers, context, place = coded.numbers, _END, 0
    while True:
        token, position = read_number(numbers, context, position)
        if token == _END:
            return position
        if token == _RUN:
            run, position = read_number(
                numbers, _FIRST_RUN if context == _END else _LATER_RUN, position
            )
            place += run
        elif token == _SPELT:
            high, position = read_number(numbers, _HIGH_HALF, position)
            low, position = read_number(numbers, _LOW_HALF if high else _LOW_ALONE, position)
            if place < count:
                out[unsigned(place)] = _word_at(coded.spelling, high << 32 | low)
        elif place < count:
            out[unsigned(place)] = coded.table[unsigned(token - _SPELT)]
        context, place = min(token, _LAST_TOKEN_CONTEXT), place + 1
