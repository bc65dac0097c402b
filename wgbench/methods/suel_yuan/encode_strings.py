"""Writing host names and paths: find the frequent words, count the symbols, and write them."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.huffman import (
    interval_count,
    interval_of,
    write_extra_bits,
    write_word,
)
from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import pack
from wgbench.bits.stream import new_stream, to_natural
from wgbench.labels import Labels
from wgbench.methods.suel_yuan._codes import huffman_codes
from wgbench.methods.suel_yuan.layout import CodedStrings, CodedUrls, SuelYuanParameters
from wgbench.methods.suel_yuan.pages import Pages, common_prefix
from wgbench.methods.suel_yuan.stretches import stretches, write_stretches
from wgbench.methods.suel_yuan.strings import (
    BACK_TO_WORDS,
    CHARACTERS,
    END,
    ESCAPE,
    PREFIX_PRECISION,
)
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map

_HOST_K = 8  # every step of a search by URL decodes a host name, so their pointers are dense
_FEWEST_USES = 6  # a rarer word saves less than its place in the table costs
_SAMPLE_BYTES = 1 << 27  # words are chosen from about this much text
_SLASH, _DOT = b"/."
_FNV_PRIME = 0x100000001B3


class _Strings(NamedTuple):
    """String i is `data[starts[i]:ends[i]]`."""

    data: Array
    starts: Array
    ends: Array
    k: int


class _Vocabulary(NamedTuple):
    """The frequent words, in the order of their hashes. The empty word's is 0, the lowest."""

    hashes: Array
    text: Array
    starts: Array


class _Tables(NamedTuple):
    """For each symbol of the three codes: its count, or its Huffman word."""

    prefixes: Array
    words: Array
    pairs: Array


def encode_urls(pages: Pages, params: SuelYuanParameters) -> CodedUrls:
    assert pages.urls is not None
    data, offsets, firsts = pages.urls.data, pages.urls.offsets, pages.host_starts[:-1]
    host_ends = offsets[:-1] + pages.host_lengths
    hosts = _Strings(data, offsets[firsts], host_ends[firsts], min(params.k, _HOST_K))
    paths = _Strings(data, host_ends, offsets[1:].copy(), params.k)
    return CodedUrls(_encode(hosts, params), _encode(paths, params))


def _encode(strings: _Strings, params: SuelYuanParameters) -> CodedStrings:
    count, lengths = len(strings.starts), strings.ends - strings.starts
    longest = int(lengths.max(initial=0))
    vocabulary = _frequent_words(strings, lengths, params.words)
    sizes = interval_count(2 * longest, PREFIX_PRECISION), 2 * len(vocabulary.hashes), CHARACTERS**2

    def survey(stretch: tuple[int, int]) -> _Tables:
        seen = _Tables(*(np.zeros(size, np.int64) for size in sizes))
        _code(strings, vocabulary, *stretch, seen, np.empty(0, np.uint8), np.empty(0, np.int64))
        return seen

    surveys = parallel_map(survey, stretches(count, strings.k))
    built = [
        huffman_codes(params.compact_tables, np.sum(seen, axis=0))
        for seen in zip(*surveys, strict=True)
    ]
    (prefixes, _), (words, _), (pairs, _) = built
    tables = _Tables(*(table.astype(np.int64) for _, table in built))

    def write(first: int, stop: int, pointers: Array) -> Array:
        # At worst, each byte is an escape and two pairs, and each string a prefix and an end.
        stream = new_stream(72 * int(lengths[first:stop].sum()) + 128 * (stop - first))
        bits = _code(strings, vocabulary, first, stop, tables, stream, pointers)
        return stream[: (bits + 7) // 8].copy()

    stream, pointers = write_stretches(count, strings.k, write)
    word_table = vocabulary.text, pack(vocabulary.starts)
    return CodedStrings(stream, pointers, prefixes, words, pairs, *word_table, strings.k, longest)


def _frequent_words(strings: _Strings, lengths: Array, most: int) -> _Vocabulary:
    stride = int(lengths.sum()) // _SAMPLE_BYTES + 1
    none = np.empty((3, 0), np.int64)
    found = np.empty((3, _list_words(strings, stride, none)), np.int64)
    _list_words(strings, stride, found)
    hashes, firsts, uses = np.unique(found[0], return_index=True, return_counts=True)
    ranking = np.argsort(-uses, kind="stable")[:most]
    chosen = np.sort(ranking[uses[ranking] >= _FEWEST_USES])
    spans = found[1:, firsts[chosen]].T
    words = Labels.from_strings([b"", *(strings.data[a:b].tobytes() for a, b in spans.tolist())])
    return _Vocabulary(np.append(0, hashes[chosen]), words.data, words.offsets)


@inline_kernel
def _shared_prefix(strings: _Strings, index: int) -> int:
    if index % strings.k == 0:
        return 0
    data, starts, ends, _ = strings
    return common_prefix(
        data[starts[index - 1] : ends[index - 1]], data[starts[index] : ends[index]]
    )


@inline_kernel
def _next_word(data: Array, start: int, end: int) -> tuple[int, int]:
    """The end of the word at `start`, and its hash, which is positive."""
    at, hashed = start, unsigned(1)
    while at < end and (at == start or not (data[at] == _SLASH or data[at] == _DOT)):
        hashed = (hashed ^ unsigned(data[at])) * unsigned(_FNV_PRIME)
        at += 1
    return at, signed(hashed >> unsigned(1)) | 1


@query_kernel
def _list_words(strings: _Strings, stride: int, found: Array) -> int:
    """The hash, start and end of each word of every `stride`-th group, as far as there is room."""
    count = 0
    for first in range(0, len(strings.starts), stride * strings.k):
        for index in range(first, min(first + strings.k, len(strings.starts))):
            start = strings.starts[index] + _shared_prefix(strings, index)
            while start < strings.ends[index]:
                end, hashed = _next_word(strings.data, start, strings.ends[index])
                if count < found.shape[1]:
                    found[0, count], found[1, count], found[2, count] = hashed, start, end
                count, start = count + 1, end
    return count


@inline_kernel
def _look_up(vocabulary: _Vocabulary, word: Array, hashed: int) -> int:
    """A frequent word's number, or 0."""
    number, size = 0, len(vocabulary.hashes)
    while size > 1:
        half = size >> 1
        number += choose(vocabulary.hashes[unsigned(number + half)] <= hashed, half, 0)
        size -= half
    known = vocabulary.text[vocabulary.starts[number] : vocabulary.starts[number + 1]]
    return number if len(known) == len(word) == common_prefix(known, word) else 0


@inline_kernel
def _emit(table: Array, symbol: int, stream: Array, at: int) -> int:
    """Write a symbol; or, with no stream, count it."""
    if len(stream):
        return write_word(stream, at, table[unsigned(symbol)])
    table[unsigned(symbol)] += 1
    return at


@query_kernel
def _emit_pairs(tables: _Tables, text: Array, closing: int, stream: Array, at: int) -> int:
    at = _emit(tables.words, ESCAPE, stream, at)
    for i in range(0, len(text) + 1, 2):
        first = signed(text[i]) if i < len(text) else closing
        second = signed(text[i + 1]) if i + 1 < len(text) else closing
        at = _emit(tables.pairs, first * CHARACTERS + second, stream, at)
    return at


@query_kernel
def _code(
    strings: _Strings,
    vocabulary: _Vocabulary,
    first: int,
    stop: int,
    tables: _Tables,
    stream: Array,
    pointers: Array,
) -> int:
    """Write these strings and return their bits; or, with an empty stream, count their symbols."""
    data, at, last_prefix = strings.data, 0, 0
    for index in range(first, stop):
        prefix = _shared_prefix(strings, index)
        if index % strings.k:
            change = to_natural(prefix - last_prefix)
            at = _emit(tables.prefixes, interval_of(change, PREFIX_PRECISION), stream, at)
            if len(stream):
                at = write_extra_bits(stream, at, change, PREFIX_PRECISION)
        elif len(stream):
            pointers[(index - first) // strings.k] = at
        last_prefix = prefix

        start, end = strings.starts[index] + prefix, strings.ends[index]
        uncoded = start
        if start == end:
            at = _emit(tables.words, 1, stream, at)  # the empty word, ending the string
        while start < end:
            word_end, hashed = _next_word(data, start, end)
            word = _look_up(vocabulary, data[start:word_end], hashed)
            if word:
                if uncoded < start:
                    at = _emit_pairs(tables, data[uncoded:start], BACK_TO_WORDS, stream, at)
                at = _emit(tables.words, 2 * word + (word_end == end), stream, at)
                uncoded = word_end
            start = word_end
        if uncoded < end:
            at = _emit_pairs(tables, data[uncoded:end], END, stream, at)
    return at
