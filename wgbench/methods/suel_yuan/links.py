"""Reading the link stream.

A page starts with the numbers of its links in the four classes: one Huffman word for their four
intervals, and the extra bits of each. Its links follow, class by class, each class in rising order:

    global frequent   a Huffman word for the target
    global absolute   the target in log n bits; or, from `golomb_from` links on, Golomb-coded gaps
    local frequent    a word of the host's own Huffman code
    local distance    a word of the host class's code for an interval of distances, and extra bits;
                      with `gaps`, links after the first give the gap instead

Each extension that is on is a *further class*. It adds a bit to the page's first symbol, above the
four intervals. If that is set, a rising list of naturals follows the links: its length, its first
item and its gaps, each less the least that it can be, as an interval in a code of its own.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.codes import read_unary
from wgbench.bits.huffman import read_extra_bits
from wgbench.bits.intrinsics import low_bits
from wgbench.bits.packed import packed_get
from wgbench.bits.sorting import insertion_sort
from wgbench.bits.stream import bit_length, read_bits, to_signed
from wgbench.methods.suel_yuan._codes import read_symbol
from wgbench.methods.suel_yuan.layout import (
    GLOBAL_ABSOLUTE,
    GLOBAL_FREQUENT,
    LOCAL_DISTANCE,
    LOCAL_FREQUENT,
    CodedLinks,
    HostTable,
    SuelYuanState,
    is_renumbered,
)
from wgbench.representation.cursors import NO_CLOSURE
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.closures import call
from wgbench.succinct.elias_fano import elias_fano_get

# LinkScratch.place: where a scan stands, and the bits of the last page's further classes.
_NEXT_PAGE, _HOST, _POSITION, _FURTHER = range(4)
_INSERTION_LIMIT = 48
_MOST_FURTHER = 5


class LinkScratch(NamedTuple):
    counts: Array
    spare: Array
    buckets: Array
    place: Array
    numbers: Array = np.empty((0, 0), np.int64)  # for each further class, a length and its list
    closures: tuple[Array, ...] = (NO_CLOSURE,) * _MOST_FURTHER  # that turn those into targets


def new_scratch(max_degree: int, further_classes: int = 0) -> LinkScratch:
    spare, buckets = np.empty(max_degree, np.int32), np.empty(256, np.int64)
    numbers = np.empty((further_classes, max_degree + 2), np.int64)
    return LinkScratch(np.zeros(4, np.int64), spare, buckets, np.full(4, -1, np.int64), numbers)


@inline_kernel
def further_code(links: CodedLinks, classes: int, kind: int) -> int:
    """The first of a further class's three codes, which are the last ones of `distances`."""
    return links.distances.first_rows.length - 3 * (classes - kind)


@inline_kernel
def golomb_width(num_pages: int, count: int) -> int:
    """The logarithm of the Golomb modulus for `count` targets."""
    return bit_length(num_pages // count) - 1


@inline_kernel
def successors(state: SuelYuanState, scratch: LinkScratch, node: int, out: Array) -> int:
    scratch.place[_NEXT_PAGE] = -1
    return scan(state, scratch, node, out)


@inline_kernel
def scan(state: SuelYuanState, scratch: LinkScratch, node: int, out: Array) -> int:
    page = packed_get(state.order.page_of_node, node) if is_renumbered(state) else node
    count = _read_page(state.hosts, state.links, scratch, page, out)
    further = scratch.place[_FURTHER]
    for kind in range(len(scratch.numbers)):
        if further >> kind & 1:
            count += call(scratch.closures[kind], page, out[count:])
    if is_renumbered(state):
        for i in range(count):
            out[unsigned(i)] = packed_get(state.order.node_of_page, out[unsigned(i)])
    if is_renumbered(state) or further:
        _sort(out, count, scratch.spare, scratch.buckets, bit_length(state.links.format.num_pages))
    else:
        done = 0
        for size in scratch.counts:
            merge(out, done, size, scratch.spare)
            done += size
    return count


@inline_kernel
def global_links(state: SuelYuanState, scratch: LinkScratch, page: int, out: Array) -> int:
    """The pages in the two global classes of a page, sorted."""
    scratch.place[_NEXT_PAGE] = -1
    _read_page(state.hosts, state.links, scratch, page, out)
    frequent, absolute = scratch.counts[GLOBAL_FREQUENT], scratch.counts[GLOBAL_ABSOLUTE]
    merge(out, frequent, absolute, scratch.spare)
    return frequent + absolute


@query_kernel
def page_start(
    hosts: HostTable, links: CodedLinks, scratch: LinkScratch, page: int, out: Array
) -> int:
    if page % hosts.k == 0:
        return elias_fano_get(links.pointers, page // hosts.k)
    _read_page(hosts, links, scratch, page - 1, out)
    return scratch.place[_POSITION]


@inline_kernel
def _read_page(
    hosts: HostTable, links: CodedLinks, scratch: LinkScratch, wanted: int, out: Array
) -> int:
    """Decode pages up to the wanted one, each over the last, from a pointer or where a scan is."""
    place, pointer = scratch.place, wanted // hosts.k
    first, host, at = place[_NEXT_PAGE], place[_HOST], place[_POSITION]
    if not pointer * hosts.k < first <= wanted:
        first, host = pointer * hosts.k, packed_get(hosts.of_pointer, pointer)
        at = elias_fano_get(links.pointers, pointer)
    count = further = 0
    for page in range(first, wanted + 1):
        host += packed_get(hosts.starts, host + 1) == page
        further, at = _read_counts(links, at, scratch.counts)
        count, at = _read_global(links, at, scratch.counts, out)
        count, at = _read_local(hosts, links, at, scratch.counts, page, host, out, count)
        if further:
            at = _read_further(links, at, further, scratch.numbers)
    place[_NEXT_PAGE], place[_HOST], place[_POSITION], place[_FURTHER] = (
        wanted + 1,
        host,
        at,
        further,
    )
    return count


@inline_kernel
def _read_counts(links: CodedLinks, at: int, counts: Array) -> tuple[int, int]:
    """Returns the bits of the further classes, and the next position."""
    width, precision = links.format.count_width, links.format.count_precision
    intervals, at = read_symbol(links.tuples, 0, links.stream, at)
    for link_class in range(4):
        count = low_bits(intervals >> link_class * width, width)
        if count >= 2 << precision:
            count, at = read_extra_bits(links.stream, at, count, precision)
        counts[link_class] = count
    return intervals >> 4 * width, at


@inline_kernel
def _read_further(links: CodedLinks, at: int, further: int, numbers: Array) -> int:
    for kind in range(len(numbers)):
        code, i, length, last = further_code(links, len(numbers), kind), 0, 0, -1
        while further >> kind & 1 and i <= length:
            row = packed_get(links.distances.first_rows, code + min(i, 2))
            value, at = read_symbol(links.distances, row, links.stream, at)
            value, at = read_extra_bits(links.stream, at, value, links.format.distance_precision)
            length, last = (length, last + value + 1) if i else (value + 1, -1)
            numbers[kind, i], i = last if i else length, i + 1
    return at


@inline_kernel
def _read_global(links: CodedLinks, at: int, counts: Array, out: Array) -> tuple[int, int]:
    stream, num_pages = links.stream, links.format.num_pages
    frequent, absolute = counts[GLOBAL_FREQUENT], counts[GLOBAL_ABSOLUTE]
    for i in range(frequent):
        out[unsigned(i)], at = read_symbol(links.global_targets, 0, stream, at)
    if absolute < links.format.golomb_from:
        for i in range(frequent, frequent + absolute):
            out[unsigned(i)], at = read_bits(stream, at, bit_length(num_pages - 1))
    else:
        width, target = golomb_width(num_pages, absolute), -1
        for i in range(frequent, frequent + absolute):
            high, at = read_unary(stream, at)
            low, at = read_bits(stream, at, width)
            target += (high << width | low) + 1
            out[unsigned(i)] = target
    return frequent + absolute, at


@inline_kernel
def _read_local(
    hosts: HostTable,
    links: CodedLinks,
    at: int,
    counts: Array,
    page: int,
    host: int,
    out: Array,
    size: int,
) -> tuple[int, int]:
    stream, precision = links.stream, links.format.distance_precision
    if counts[LOCAL_FREQUENT]:
        row = packed_get(links.local_targets.first_rows, host)
        host_start = packed_get(hosts.starts, host)
        for _ in range(counts[LOCAL_FREQUENT]):
            place, at = read_symbol(links.local_targets, row, stream, at)
            out[unsigned(size)] = host_start + place
            size += 1
    if counts[LOCAL_DISTANCE]:
        code, gaps = 2 * packed_get(hosts.classes, host), links.format.gaps
        row = packed_get(links.distances.first_rows, code)
        later_row = packed_get(links.distances.first_rows, code + gaps)
        target = 0
        for i in range(counts[LOCAL_DISTANCE]):
            value, at = read_symbol(links.distances, row, stream, at)
            if value >= 2 << precision:
                value, at = read_extra_bits(stream, at, value, precision)
            target = target + value + 1 if gaps and i else page + to_signed(value)
            out[unsigned(size)] = target
            size, row = size + 1, later_row
    return size, at


@inline_kernel
def merge(nodes: Array, left: int, right: int, spare: Array) -> None:
    """Merge the sorted runs of `left` and then `right` items at the front of `nodes`."""
    if left == 0 or right == 0 or nodes[unsigned(left - 1)] < nodes[unsigned(left)]:
        return
    for i in range(right):
        spare[unsigned(i)] = nodes[unsigned(left + i)]
    while right and left:
        one, other = nodes[unsigned(left - 1)], spare[unsigned(right - 1)]
        nodes[unsigned(left + right - 1)] = max(one, other)
        left -= one > other
        right -= one <= other
    for i in range(right):
        nodes[unsigned(i)] = spare[unsigned(i)]


@query_kernel
def _sort(nodes: Array, count: int, spare: Array, buckets: Array, bits: int) -> None:
    if count <= _INSERTION_LIMIT:
        insertion_sort(nodes, count, 1)
        return
    for shift in range(0, bits, 8):  # a radix sort
        for digit in range(256):
            buckets[digit] = 0
        for i in range(count):
            spare[unsigned(i)] = nodes[unsigned(i)]
            buckets[unsigned(nodes[unsigned(i)] >> shift & 255)] += 1
        start = 0
        for digit in range(256):
            buckets[digit], start = start, start + signed(buckets[digit])
        for node in spare[:count]:
            digit = node >> shift & 255
            nodes[unsigned(buckets[unsigned(digit)])] = node
            buckets[unsigned(digit)] += 1
