"""Lists that are written as changes to another list, their *reference*.

A record has how far away the reference is, or 0 for none; which of its targets to drop; and the
targets to add, as a count and gaps. All are numbers of `wgbench.bits.contexts`. In a *tree*, a
reference may lie on either side, and each of its targets has a bit that says whether it is kept.
Otherwise it lies before the list, and the places of the dropped targets are a count and gaps.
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
from wgbench.bits.intrinsics import choose
from wgbench.bits.stream import bit_length, to_natural, to_signed
from wgbench.bits.vectors import LANES, SENTINEL, copy_below, copy_run, deliver
from wgbench.display import plural
from wgbench.explanation import Piece, Section
from wgbench.explanation.stream import Walk
from wgbench.graph import Graph
from wgbench.representation.contract import Representation
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.succinct.elias_fano import EliasFano, elias_fano, elias_fano_get

# The contexts. A list without a reference has a count, a first target and gaps of its own kind.
_DISTANCE, _DROPS, _DROP_GAP, _KEPT, _ADDED, _ALONE, _CONTEXTS = 0, 1, 2, 3, 4, 7, 10
_COUNT, _FIRST, _GAP = range(3)
_KEPT_BITS = 3  # as many as a number has that gets a Huffman word of its own


class ReferringLists(NamedTuple):
    numbers: CodedNumbers
    offsets: EliasFano
    is_tree: bool
    longest_chain: int
    bits: Array  # by context


class ReferenceScratch(NamedTuple):
    lists: Array  # two buffers: a list, and what the next one keeps of it
    chain: Array  # the node and the position of each list on the way to one with no reference


@inline_kernel
def _price(number: int) -> int:
    """About the bits that a Huffman code of gaps spends on it, in thirds of a bit."""
    return 4 * bit_length(number) + 4


@query_kernel
def cost(indptr: Array, indices: Array, node: int, reference: int, is_tree: bool, most: int) -> int:
    """An estimate of a list's size. It is its own reference if it has none. Stops at `most`."""
    at, end = indptr[reference], indptr[reference + (reference != node)]
    total = choose(reference == node, 0, _price(2 * abs(node - reference)) + is_tree * (end - at))
    added, dropped = -1, at
    for own in range(indptr[node], indptr[node + 1] + 1):
        target = indices[unsigned(own)] if own < indptr[node + 1] else SENTINEL
        while at < end and indices[unsigned(at)] < target and total < most:
            total += choose(is_tree, 2, _price(at - dropped))
            at = dropped = at + 1
        if total >= most or target == SENTINEL:
            break
        if at < end and indices[unsigned(at)] == target:
            at += 1
        else:
            total += _price(to_natural(target - node) if added < 0 else target - added - 1)
            added = target
    return min(total, most)


def written(graph: Graph, references: Array, longest_chain: int, is_tree: bool) -> ReferringLists:
    """A node without a reference has itself in `references`."""
    longest = graph.outdegrees().max(initial=0)

    def put(sink: Sink, first: int, end: int) -> None:
        buffers = np.empty((2, longest), np.int32)
        _put_lists(sink, graph.indptr, graph.indices, references, first, end, is_tree, buffers)

    numbers, offsets, bits, _ = write_records(put, row_ranges(graph.indptr), _CONTEXTS)
    return ReferringLists(numbers, elias_fano(offsets), is_tree, longest_chain, bits)


@query_kernel
def _put_lists(
    sink: Sink,
    indptr: Array,
    indices: Array,
    references: Array,
    first: int,
    end: int,
    is_tree: bool,
    buffers: Array,
) -> None:
    is_kept, added = buffers[0], buffers[1]
    for node in range(first, end):
        start_record(sink, node)
        distance = node - references[node]
        put_number(sink, _DISTANCE, to_natural(distance) if is_tree else distance)
        start = indptr[node - distance]
        offered = indptr[node - distance + (distance != 0)] - start
        is_kept[:offered] = 0
        at = count = 0
        for target in indices[indptr[node] : indptr[node + 1]]:
            while at < offered and indices[start + at] < target:
                at += 1
            if at < offered and indices[start + at] == target:
                is_kept[at] = 1
            else:
                added[count], count = target, count + 1
        if distance:
            _put_kept(sink, is_kept[:offered], is_tree)
        contexts = _ADDED if distance else _ALONE
        put_number(sink, contexts + _COUNT, count)
        for i in range(count):
            gap = added[i] - added[i - 1] - 1 if i else to_natural(added[0] - node)
            put_number(sink, contexts + (_GAP if i else _FIRST), gap)


@inline_kernel
def _put_kept(sink: Sink, is_kept: Array, is_tree: bool) -> None:
    if is_tree:
        for start in range(0, len(is_kept), _KEPT_BITS):
            bits = 0
            for i in range(_KEPT_BITS):  # beyond the end they are ones, the usual bit
                bits |= (is_kept[start + i] if start + i < len(is_kept) else 1) << i
            put_number(sink, _KEPT, bits)
        return
    drops = following = 0
    for flag in is_kept:
        drops += 1 - flag
    put_number(sink, _DROPS, drops)
    for place in range(len(is_kept)):
        if not is_kept[place]:
            put_number(sink, _DROP_GAP, place - following)
            following = place + 1


@inline_kernel
def _read_distance(state: ReferringLists, node: int) -> tuple[int, int]:
    distance, position = read_number(state.numbers, _DISTANCE, elias_fano_get(state.offsets, node))
    return choose(state.is_tree, to_signed(distance), distance), position


@inline_kernel
def _read_kept(
    state: ReferringLists, position: int, lists: Array, length: int, end: int
) -> tuple[int, int]:
    """Copy what is kept of `lists[:length]` to `lists[end:]`. Returns the new end and position."""
    numbers, taken = state.numbers, 0
    if state.is_tree:
        bits = 0
        for place in range(length):
            if taken == 0:
                (bits, position), taken = read_number(numbers, _KEPT, position), _KEPT_BITS
            lists[unsigned(end)] = lists[unsigned(place)]
            end, bits, taken = end + (bits & 1), bits >> 1, taken - 1
        return end, position
    drops, position = read_number(numbers, _DROPS, position)
    for _ in range(drops):
        run, position = read_number(numbers, _DROP_GAP, position)
        copy_run(lists, taken, run, lists, end)
        taken, end = taken + run + 1, end + run
    copy_run(lists, taken, length - taken, lists, end)
    return end + length - taken, position


@inline_kernel
def _read_added(
    state: ReferringLists, position: int, contexts: int, node: int, lists: Array, end: int
) -> tuple[int, int]:
    """Merge them and the second buffer, to `end`, into the first. Returns length and position."""
    numbers, taken, length, target = state.numbers, len(lists) >> 1, 0, 0
    lists[unsigned(end)] = SENTINEL
    count, position = read_number(numbers, contexts + _COUNT, position)
    for i in range(count):
        gap, position = read_number(numbers, contexts + choose(i > 0, _GAP, _FIRST), position)
        target = target + gap + 1 if i else node + to_signed(gap)
        below = copy_below(lists, taken, target, lists, length)
        lists[unsigned(length + below)] = target
        taken, length = taken + below, length + below + 1
    copy_run(lists, taken, end - taken, lists, length)
    return length + end - taken, position


@inline_kernel
def _successors(state: ReferringLists, scratch: ReferenceScratch, node: int, out: Array) -> int:
    """Walk down the chain of references, then decode back up it."""
    lists, chain = scratch
    top, contexts, end = 0, _ALONE, len(lists) >> 1
    while True:
        distance, position = _read_distance(state, node)
        if distance == 0:
            break
        chain[unsigned(top)], chain[unsigned(top + 1)] = node, position
        top, node = top + 2, node - distance
    while True:
        length, _ = _read_added(state, position, contexts, node, lists, end)
        if top == 0:
            return deliver(lists, 0, length, out)
        top, contexts = top - 2, _ADDED
        node = chain[unsigned(top)]
        end, position = _read_kept(state, chain[unsigned(top + 1)], lists, length, len(lists) >> 1)


class ReferringMethod(Representation):
    """A method whose state is `ReferringLists`. It only chooses the references."""

    successors_kernel = _successors

    def new_scratch(self) -> ReferenceScratch:
        lists = np.empty(2 * (self.max_degree + 2 * LANES), np.int32)
        return ReferenceScratch(lists, np.empty(2 * self.state.longest_chain, np.int64))

    def parts(self) -> dict[str, int]:
        numbers, offsets, _, _, bits = self.state
        return {
            "references": bits[_DISTANCE],
            "kept or dropped": bits[_DROPS:_ADDED].sum(),
            "added": bits[_ADDED:_ALONE].sum(),
            "lists without a reference": bits[_ALONE:].sum(),
            "offsets": size_in_bits(offsets),
            "codes": size_in_bits(numbers.codes, numbers.shortcuts),
        }

    def statistics(self) -> dict[str, float]:
        return {"longest_chain": self.state.longest_chain}

    def explain_list(self, node: int) -> list[Section]:
        chain = [node]
        while distance := _read_distance(self.state, chain[-1])[0]:
            chain.append(chain[-1] - distance)
        offered: list[int] = []
        others = []
        for each in reversed(chain):
            pieces = _pieces(self.state, each, offered)
            offered = sorted(target for piece in pieces for target in piece.nodes)
            bits = sum(piece.bits or 0 for piece in pieces)
            others.append(Piece(f"node {each}", plural(len(offered), "successor"), bits))
        text = "A list may name another as its reference, and then has only what differs from that."
        sections = [Section("The list", text, pieces)]
        if others[:-1]:
            text = (
                "The reference may have one too. A query decodes these lists, the last one first."
            )
            sections.append(Section("Its chain of references", text, others[-2::-1]))
        return sections


def _pieces(state: ReferringLists, node: int, offered: list[int]) -> list[Piece]:
    walk = Walk(state.numbers.stream, elias_fano_get(state.offsets, node))

    def number(context: int) -> int:
        return walk.read(lambda _, position: read_number(state.numbers, context, position))

    distance = to_signed(number(_DISTANCE)) if state.is_tree else number(_DISTANCE)
    walk.note("reference", f"the list of node {node - distance}" if distance else "none")
    if distance:
        if state.is_tree:
            words = [number(_KEPT) for _ in range(0, len(offered), _KEPT_BITS)]
            flags = [word >> i & 1 for word in words for i in range(_KEPT_BITS)]
            kept = [target for target, flag in zip(offered, flags, strict=False) if flag]
        else:
            places = np.cumsum([number(_DROP_GAP) + 1 for _ in range(number(_DROPS))], dtype=int)
            kept = np.delete(offered, places - 1).tolist()
        walk.note("kept", f"{len(kept):,} of the reference's {len(offered):,} successors", kept)
    contexts, target = _ADDED if distance else _ALONE, node
    count = number(contexts + _COUNT)
    walk.note("count", f"{plural(count, 'successor')} to add")
    for i in range(count):
        step = number(contexts + _GAP) + 1 if i else to_signed(number(contexts + _FIRST))
        target += step
        walk.note("gap", f"{step:+,} from {'the one before' if i else 'this node'}", [target])
    return walk.pieces
