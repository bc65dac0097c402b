"""Writing the link stream, in the paper's three passes: popular targets, statistics, and bits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wgbench.bits.huffman import (
    NO_WORD,
    interval_count,
    interval_of,
    write_extra_bits,
    write_word,
)
from wgbench.bits.packed import pack
from wgbench.bits.stream import bit_length, new_stream, to_natural, write_bits
from wgbench.methods.suel_yuan._codes import Codes, huffman_codes
from wgbench.methods.suel_yuan.layout import (
    GLOBAL_ABSOLUTE,
    GLOBAL_FREQUENT,
    LOCAL_DISTANCE,
    LOCAL_FREQUENT,
    MOST_FREQUENT,
    TUPLES,
    CodedLinks,
    HostTable,
    LinkFormat,
    SuelYuanParameters,
)
from wgbench.methods.suel_yuan.links import golomb_width
from wgbench.methods.suel_yuan.stretches import stretches, write_stretches
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

_FEWEST_LINKS = 8  # a target with fewer saves less than its place in a table costs
_LONGEST_TUPLE, _LONGEST_LINK = 24 + 4 * 31, 24 + 32  # bits


class FurtherLists(NamedTuple):
    """What an extension has to write: naturals, sorted by their page and then by value."""

    pages: Array
    numbers: Array
    links: int  # that they stand for


class _Further(NamedTuple):
    """The further classes of all pages, as the values that are written."""

    bits: Array  # for each page, one per class
    starts: Array  # of each page's values
    values: Array
    codes: Array  # of each value, counted from `first_code`
    first_code: int


class _Source(NamedTuple):
    indptr: Array
    indices: Array
    host_of: Array  # each page's
    host_starts: Array
    host_classes: Array
    global_words: Array  # each page's Huffman word as a frequent target, or NO_WORD
    local_words: Array
    format: LinkFormat
    k: int
    further: _Further


def encode_links(
    indptr: Array,
    indices: Array,
    host_starts: Array,
    params: SuelYuanParameters,
    further_lists: Sequence[FurtherLists] = (),
) -> tuple[HostTable, CodedLinks]:
    num_pages, sizes = len(indptr) - 1, np.diff(host_starts)
    host_of = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    classes = _size_classes(sizes, params.host_classes)
    frequent = frequent_targets(indptr, indices, host_starts, host_of, params)
    (global_targets, global_words), (local_targets, local_words) = frequent
    further = _further_values(further_lists, num_pages, 2 * params.host_classes)

    count_intervals = interval_count(np.diff(indptr).max(initial=0), params.count_precision)
    form = LinkFormat(
        num_pages,
        params.golomb_from,
        params.gaps,
        params.distance_precision,
        params.count_precision,
        (count_intervals - 1).bit_length(),
    )
    source = _Source(
        indptr,
        indices,
        host_of,
        host_starts,
        classes,
        global_words,
        local_words,
        form,
        params.k,
        further,
    )
    tuples, tuple_words, distances, distance_words = _survey(source, len(further_lists), params)
    censuses = []

    def write(first: int, stop: int, pointers: Array) -> Array:
        items = indptr[stop] - indptr[first] + further.starts[stop] - further.starts[first]
        stream = new_stream((stop - first) * _LONGEST_TUPLE + items * _LONGEST_LINK)
        census = np.zeros((2, TUPLES + 1 + len(further_lists)), np.int64)
        words, counts = (tuple_words, distance_words), np.zeros(4, np.int64)
        bits = _write(source, first, stop, *words, stream, pointers, census, counts)
        censuses.append(census)
        return stream[: (bits + 7) // 8].copy()

    stream, pointers = write_stretches(num_pages, params.k, write)
    pointed = host_of[:: params.k].astype(np.int64)
    hosts = HostTable(pack(host_starts), pack(classes), pack(pointed), params.k)
    codes = (tuples, global_targets, local_targets, distances)
    census = np.sum(censuses, axis=0)
    census[0, TUPLES + 1 :] = [each.links for each in further_lists]
    return hosts, CodedLinks(stream, pointers, *codes, form, census)


def frequent_targets(
    indptr: Array, indices: Array, host_starts: Array, host_of: Array, params: SuelYuanParameters
) -> tuple[tuple[Codes, Array], tuple[Codes, Array]]:
    """The global code and the local ones, each with every page's word."""
    global_links, local_links = np.zeros((2, len(host_of)), np.int64)
    _count_links(indptr, indices, host_starts, global_links, local_links)
    local = _local_codes(local_links, host_of, host_starts, params)
    return _global_code(global_links, params), local


def _further_values(classes: Sequence[FurtherLists], num_pages: int, first_code: int) -> _Further:
    bits, rows = np.zeros(num_pages, np.int64), [np.empty((3, 0), np.int64)]
    for kind, (pages, numbers, _) in enumerate(classes):
        owners, firsts, lengths = np.unique(pages, return_index=True, return_counts=True)
        gaps, codes = np.diff(numbers, prepend=0) - 1, np.full(len(numbers), 3 * kind + 2)
        gaps[firsts], codes[firsts] = numbers[firsts], 3 * kind + 1
        bits[owners] |= 1 << kind
        rows += [np.stack([owners, lengths - 1, codes[firsts] - 1]), np.stack([pages, gaps, codes])]
    pages, values, codes = np.concatenate(rows, axis=1)
    order = np.argsort(pages, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(pages, minlength=num_pages)))
    return _Further(bits, starts, values[order], codes[order], first_code)


def _size_classes(sizes: Array, count: int) -> Array:
    """Equal parts of the range of the sizes' bit lengths."""
    logarithms = np.frexp(sizes)[1].astype(np.int64) - 1
    return logarithms * count // (logarithms.max(initial=0) + 1)


def _global_code(links: Array, params: SuelYuanParameters) -> tuple[Codes, Array]:
    candidates, most = np.flatnonzero(links >= _FEWEST_LINKS), params.global_frequent
    links[candidates[np.argsort(-links[candidates], kind="stable")[most:]]] = 0
    return huffman_codes(params.compact_tables, np.where(links >= _FEWEST_LINKS, links, 0))


def _local_codes(
    links: Array, host_of: Array, host_starts: Array, params: SuelYuanParameters
) -> tuple[Codes, Array]:
    sizes = np.diff(host_starts)
    allowed = sizes // params.local_divisor if params.local_divisor else 0 * sizes
    candidates = np.flatnonzero(links >= _FEWEST_LINKS)
    candidates = candidates[np.lexsort((-links[candidates], host_of[candidates]))]
    hosts = host_of[candidates]
    ranks = np.arange(len(hosts)) - np.searchsorted(hosts, hosts)
    chosen = candidates[ranks < np.minimum(allowed[hosts], MOST_FREQUENT)]
    hosts = host_of[chosen]
    codes, chosen_words = huffman_codes(
        params.compact_tables, links[chosen], chosen - host_starts[hosts], hosts, len(sizes)
    )
    words = np.full(len(links), NO_WORD, np.int32)
    words[chosen] = chosen_words
    return codes, words


def _survey(
    source: _Source, further_classes: int, params: SuelYuanParameters
) -> tuple[Codes, Array, Codes, Array]:
    """The code of the tuples with each page's word, and those of the distances with theirs."""
    form, further, compact = source.format, source.further, params.compact_tables
    largest = max(2 * form.num_pages, further.values.max(initial=0))
    shape = (
        further.first_code + 3 * further_classes,
        interval_count(largest, form.distance_precision),
    )
    symbols = further.bits << 4 * form.count_width

    def count(stretch: tuple[int, int]) -> Array:
        seen = np.zeros(shape, np.int64)
        _count_symbols(source, *stretch, np.zeros(4, np.int64), symbols, seen)
        return seen.ravel()

    seen = np.sum(parallel_map(count, stretches(form.num_pages, source.k)), axis=0)
    codes, intervals = np.divmod(np.arange(len(seen)), shape[1])
    distances, distance_words = huffman_codes(compact, seen, intervals, codes, shape[0])
    distinct, counts = np.unique(symbols, return_counts=True)
    tuples, words = huffman_codes(compact, counts, distinct)
    page_words = words[np.searchsorted(distinct, symbols)]
    return tuples, page_words, distances, distance_words.reshape(shape)


@query_kernel
def _count_links(
    indptr: Array, indices: Array, host_starts: Array, global_links: Array, local_links: Array
) -> None:
    for host in range(len(host_starts) - 1):
        start, end = host_starts[host], host_starts[host + 1]
        for target in indices[indptr[start] : indptr[end]]:
            if start <= target < end:
                local_links[unsigned(target)] += 1
            else:
                global_links[unsigned(target)] += 1


@inline_kernel
def _class_of(source: _Source, host: int, target: int) -> int:
    if source.host_starts[unsigned(host)] <= target < source.host_starts[unsigned(host + 1)]:
        return LOCAL_DISTANCE if source.local_words[unsigned(target)] < 0 else LOCAL_FREQUENT
    return GLOBAL_ABSOLUTE if source.global_words[unsigned(target)] < 0 else GLOBAL_FREQUENT


@inline_kernel
def _distance(source: _Source, host: int, page: int, last: int, target: int) -> tuple[int, int]:
    """The code and the value of a local distance link. `last` is the one before it, or -1."""
    code = 2 * source.host_classes[unsigned(host)]
    if source.format.gaps and last >= 0:
        return code + 1, target - last - 1
    return code, to_natural(target - page)


@query_kernel
def _count_symbols(
    source: _Source, first: int, stop: int, counts: Array, symbols: Array, seen: Array
) -> None:
    form, further = source.format, source.further
    for page in range(first, stop):
        host, last = source.host_of[page], -1
        for target in source.indices[source.indptr[page] : source.indptr[page + 1]]:
            link_class = _class_of(source, host, target)
            counts[link_class] += 1
            if link_class == LOCAL_DISTANCE:
                code, value = _distance(source, host, page, last, target)
                seen[code, interval_of(value, form.distance_precision)] += 1
                last = target
        for link_class in range(4):
            interval = interval_of(counts[link_class], form.count_precision)
            symbols[page] |= interval << link_class * form.count_width
            counts[link_class] = 0
        for i in range(further.starts[page], further.starts[page + 1]):
            interval = interval_of(further.values[i], form.distance_precision)
            seen[further.first_code + further.codes[i], interval] += 1


@query_kernel
def _write(
    source: _Source,
    first: int,
    stop: int,
    tuple_words: Array,
    distance_words: Array,
    stream: Array,
    pointers: Array,
    census: Array,
    counts: Array,
) -> int:
    form, further, at = source.format, source.further, 0
    for page in range(first, stop):
        if page % source.k == 0:
            pointers[(page - first) // source.k] = at
        host = source.host_of[page]
        targets = source.indices[source.indptr[page] : source.indptr[page + 1]]
        for target in targets:
            counts[_class_of(source, host, target)] += 1
        start = at
        at = write_word(stream, at, tuple_words[page])
        for count in counts:
            at = write_extra_bits(stream, at, count, form.count_precision)
        census[1, TUPLES] += at - start

        for link_class, count in enumerate(counts):
            start, last = at, -1
            for target in targets[: len(targets) if count else 0]:
                if _class_of(source, host, target) != link_class:
                    continue
                if link_class == GLOBAL_FREQUENT:
                    at = write_word(stream, at, source.global_words[target])
                elif link_class == GLOBAL_ABSOLUTE:
                    at = _write_absolute(form, stream, at, count, last, target)
                elif link_class == LOCAL_FREQUENT:
                    at = write_word(stream, at, source.local_words[target])
                else:
                    code, value = _distance(source, host, page, last, target)
                    at = _write_interval(form, distance_words[code], stream, at, value)
                last = target
            census[0, link_class] += count
            census[1, link_class] += at - start
            counts[link_class] = 0
        for i in range(further.starts[page], further.starts[page + 1]):
            start, words = at, distance_words[further.first_code + further.codes[i]]
            at = _write_interval(form, words, stream, at, further.values[i])
            census[1, TUPLES + 1 + further.codes[i] // 3] += at - start
    return at


@inline_kernel
def _write_interval(form: LinkFormat, words: Array, stream: Array, at: int, value: int) -> int:
    at = write_word(stream, at, words[interval_of(value, form.distance_precision)])
    return write_extra_bits(stream, at, value, form.distance_precision)


@inline_kernel
def _write_absolute(
    form: LinkFormat, stream: Array, at: int, count: int, last: int, target: int
) -> int:
    if count < form.golomb_from:
        return write_bits(stream, at, target, bit_length(form.num_pages - 1))
    width, gap = golomb_width(form.num_pages, count), target - last - 1
    return write_bits(stream, at + (gap >> width), 1 << width | gap & (1 << width) - 1, width + 1)
