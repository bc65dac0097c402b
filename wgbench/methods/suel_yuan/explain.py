"""A page's links in their four classes, code word by code word."""

from collections.abc import Iterator

import numpy as np

from wgbench.bits.codes import read_unary
from wgbench.bits.huffman import read_extra_bits
from wgbench.bits.packed import packed_get
from wgbench.bits.stream import read_bits, to_signed
from wgbench.explanation import Section
from wgbench.explanation.stream import Walk
from wgbench.methods.suel_yuan import _extensions, links
from wgbench.methods.suel_yuan._codes import Codes, read_symbol
from wgbench.methods.suel_yuan.layout import (
    LINK_CLASSES,
    SuelYuanParameters,
    SuelYuanState,
    host_of,
    is_renumbered,
)
from wgbench.representation.cursors import run_closure

_Links = Iterator[tuple[int, str]]  # each target page, and how it was written
_CLASS_TEXTS = (
    "These go to popular pages of other hosts. Each such page has a short Huffman word.",
    "These go to any other pages of other hosts, and give their numbers.",
    "These go to popular pages of this host, which has a Huffman code for them.",
    "These go to any other pages of this host, and give their distances.",
)


class _PageWalk(Walk):
    def __init__(self, state: SuelYuanState, page: int, position: int) -> None:
        super().__init__(state.links.stream, position)
        self.page, self.coded, self.format = page, state.links, state.links.format
        self.host = host_of(state.hosts, page)
        self.host_start = packed_get(state.hosts.starts, self.host)
        self.host_class = packed_get(state.hosts.classes, self.host)

    def counts(self) -> list[int]:
        width, intervals = self.format.count_width, self._symbol(self.coded.tuples)
        self.further = intervals >> len(LINK_CLASSES) * width
        return [
            self._value(intervals >> width * number & (1 << width) - 1, self.format.count_precision)
            for number in range(len(LINK_CLASSES))
        ]

    def global_frequent(self, count: int) -> _Links:
        for _ in range(count):
            yield self._symbol(self.coded.global_targets), "a word for a popular page"

    def global_absolute(self, count: int) -> _Links:
        pages, target = self.format.num_pages, -1
        for _ in range(count):
            if count < self.format.golomb_from:
                yield self.read(read_bits, (pages - 1).bit_length()), "the page's number"
            else:
                width = links.golomb_width(pages, count)
                gap = (self.read(read_unary) << width | self.read(read_bits, width)) + 1
                target += gap
                yield target, f"a gap of {gap}, as a quotient and a remainder"

    def local_frequent(self, count: int) -> _Links:
        for _ in range(count):
            place = self._symbol(self.coded.local_targets, self.host)
            yield self.host_start + place, f"the host's word for its page {place}"

    def local_distance(self, count: int) -> _Links:
        target = 0
        for i in range(count):
            is_gap = bool(self.format.gaps and i)
            interval = self._symbol(self.coded.distances, 2 * self.host_class + is_gap)
            value = self._value(interval, self.format.distance_precision)
            step = value + 1 if is_gap else to_signed(value)
            target = step + (target if is_gap else self.page)
            yield target, f"{step:+} from {'the last' if is_gap else 'this page'}"

    def further_numbers(self, code: int) -> list[int]:
        def value(code: int) -> int:
            interval = self._symbol(self.coded.distances, code)
            return self._value(interval, self.format.distance_precision)

        steps = [value(code + 1 + (i > 0)) + 1 for i in range(value(code) + 1)]
        return (np.cumsum(steps) - 1).tolist()

    def _symbol(self, codes: Codes, code: int = 0) -> int:
        row = packed_get(codes.first_rows, code)
        return self.read(lambda stream, position: read_symbol(codes, row, stream, position))

    def _value(self, interval: int, precision: int) -> int:
        return self.read(read_extra_bits, interval, precision)


def explain(
    state: SuelYuanState, node: int, max_degree: int, params: SuelYuanParameters | None = None
) -> list[Section]:
    params, out = params or SuelYuanParameters(), np.empty(max_degree, np.int32)
    scratch = _extensions.scratch_for(state, params, max_degree)
    has_order = is_renumbered(state._replace(tables=()))
    page = packed_get(state.order.page_of_node, node) if has_order else node

    def node_of(page: int) -> int:
        return packed_get(state.order.node_of_page, page) if has_order else page

    walk = _PageWalk(state, page, links.page_start(state.hosts, state.links, scratch, page, out))
    counts = walk.counts()
    walk.note("counts", ", ".join(map("{} {}".format, counts, LINK_CLASSES)))
    readers = walk.global_frequent, walk.global_absolute, walk.local_frequent, walk.local_distance
    classes = []
    for name, text, read, count in zip(LINK_CLASSES, _CLASS_TEXTS, readers, counts, strict=True):
        for target, meaning in read(count):
            found = node_of(target)
            walk.note(
                name,
                meaning + (f": page {target}, or node {found}" if has_order else ""),
                [found],
            )
        if count:
            classes.append(Section(f"{name.capitalize()} links", text, walk.pieces[-count:]))
    for kind, extension in enumerate(_extensions.chosen(params)):
        if walk.further >> kind & 1:
            numbers = walk.further_numbers(links.further_code(state.links, len(state.tables), kind))
            scratch.numbers[kind, : len(numbers) + 1] = len(numbers), *numbers
            targets = out[: run_closure(scratch.closures[kind], page, out)].tolist()
            meaning = extension.in_words(numbers, page, state.tables[kind])
            walk.note(extension.name, meaning, sorted(map(node_of, targets)))
            title = f"{extension.name.capitalize()} links"
            classes.append(Section(title, extension.text, walk.pieces[-1:]))

    last = packed_get(state.hosts.starts, walk.host + 1) - 1
    place = (
        f"In the order of the URLs this is page {page}, on the host of pages {walk.host_start} to "
        f"{last}. "
        if state.has_hosts
        else "There are no URLs, so all pages count as one host. "
    )
    text = (
        f"{place}A query decodes from page {page - page % state.hosts.k}, where the index table "
        "points. A link is global if it leaves its host and local if not, and it is frequent if "
        "its target is popular. That makes four classes."
    )
    return [Section("The page", text, walk.pieces[:1]), *classes]
