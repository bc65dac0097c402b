"""Decoding a WebGraph stream that is known to be sound. `survey` establishes that for a file."""

from typing import NamedTuple

import numpy as np

from wgbench.bits import codes
from wgbench.bits.intrinsics import choose
from wgbench.bits.stream import peek, to_signed
from wgbench.bits.vectors import LANES, SENTINEL, copy_below, copy_run, deliver, fill_consecutive
from wgbench.methods.bv.layout import BvState, Layout, code_parameter, offset_shift, rounded_up
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.kernels import allocating_kernel
from wgbench.succinct.elias_fano import (
    elias_fano_find,
    elias_fano_find_before,
    elias_fano_get,
    elias_fano_value,
)

_MOST_RECENT_LISTS = 128  # a scan follows a longer reference by random access
_NEXT_NODE, _NEXT_POSITION, _BUFFER_SIZE = range(3)  # the items of BvWindow.progress


class BvScratch(NamedTuple):
    lists: Array  # four buffers: two for the stages of a merge, a list, and its reference
    chain: Array  # node, outdegree and position of each list on the way to one with no reference


class BvWindow(NamedTuple):
    lists: Array  # two buffers for the stages of a merge, then one for each recent list
    recent: Array  # node and outdegree of each recent list
    progress: Array
    random_access: BvScratch


def new_scratch(state: BvState, max_degree: int) -> BvScratch:
    lists = np.empty(4 * buffer_size(max_degree), np.int32)
    return BvScratch(lists, np.empty(3 * (state.longest_chain + 1), np.int64))


def new_window(state: BvState, max_degree: int) -> BvWindow:
    slots = min(1 << state.layout.window.bit_length(), _MOST_RECENT_LISTS)
    return BvWindow(
        lists=np.empty((slots + 2) * buffer_size(max_degree), np.int32),
        recent=np.full(2 * slots, -1, np.int64),
        progress=np.array([0, 0, buffer_size(max_degree)], np.int64),
        random_access=new_scratch(state, max_degree),
    )


@inline_kernel
def buffer_size(max_degree: int) -> int:
    return (max_degree // LANES + 2) * LANES


@inline_kernel
def _read(stream: Array, position: int, layout: Layout, kind: int) -> tuple[int, int]:
    """Read a field that is usually in gamma. Only a field's usual code is inlined."""
    if kind == codes.GAMMA:
        return codes.read_gamma(stream, position)
    return codes.read_code(stream, position, kind, code_parameter(layout, kind))


@inline_kernel
def _read_residual(stream: Array, position: int, layout: Layout) -> tuple[int, int]:
    kind = layout.residual_code
    if kind == codes.ZETA:
        return codes.read_zeta(stream, position, layout.zeta_k)
    return codes.read_code(stream, position, kind, code_parameter(layout, kind))


@inline_kernel
def _read_head(stream: Array, position: int, layout: Layout) -> tuple[int, int, int]:
    """A list's outdegree and reference, and the position after them."""
    degree, position = _read(stream, position, layout, layout.outdegree_code)
    reference = 0
    if degree and layout.window:
        kind = layout.reference_code
        if kind == codes.UNARY:
            reference, position = codes.read_unary(stream, position)
        else:
            k = code_parameter(layout, kind)
            reference, position = codes.read_code(stream, position, kind, k)
    return degree, reference, position


@inline_kernel
def _list_start(state: BvState, node: int) -> int:
    return elias_fano_get(state.offsets, node) << offset_shift(state.field_bits)


@inline_kernel
def degree_and_reference(state: BvState, node: int) -> tuple[int, int]:
    return _read_head(state.stream, _list_start(state, node), state.layout)[:2]


@inline_kernel
def _read_copies(
    stream: Array,
    position: int,
    layout: Layout,
    offered: tuple[Array, int, int],
    work: Array,
) -> tuple[int, int]:
    """Copy the chosen part of the reference (array, start, length) to the front of `work`."""
    source, at, length = offered
    end = at + length
    copied = 0
    if layout.copy_bits:
        for i in range(length):
            work[unsigned(copied)] = source[unsigned(at + i)]
            copied += peek(stream, position + i) < 0
        return copied, position + length
    count, position = _read(stream, position, layout, layout.block_count_code)
    for i in range(count):
        block, position = _read(stream, position, layout, layout.block_code)
        block += i > 0
        # A skipped block is copied as zero items, which costs less than a branch.
        is_copy_block = i & 1 == 0
        kept = choose(is_copy_block, block, 0)
        copy_run(source, at, kept, work, copied)
        copied += kept
        at += block
    is_rest_copied = count & 1 == 0
    kept = choose(is_rest_copied, end - at, 0)
    copy_run(source, at, kept, work, copied)
    return copied + kept, position


@inline_kernel
def _read_body(
    stream: Array,
    position: int,
    layout: Layout,
    node: int,
    degree: int,
    offered: tuple[Array, int, int],
    work: Array,
    size: int,
    target: Array,
    at: int,
) -> int:
    """Decode the rest of a non-empty list to `target[at:]`, and return the position after it.

    The copied successors go to the first buffer of `work`. Intervals are merged with them into
    the second, and residuals with those into the target.
    """
    known = 0
    if offered[2]:
        known, position = _read_copies(stream, position, layout, offered, work)
    work[unsigned(known)] = SENTINEL
    taken = 0

    if known < degree and layout.min_interval:
        count, position = _read(stream, position, layout, layout.interval_code)
        if count:
            merged, previous_end = size, 0
            for i in range(count):
                gap, position = _read(stream, position, layout, layout.interval_code)
                length, position = _read(stream, position, layout, layout.interval_code)
                left = previous_end + gap + 1 if i else node + to_signed(gap)
                length += layout.min_interval
                below = copy_below(work, taken, left, work, merged)
                fill_consecutive(work, merged + below, left, length)
                taken += below
                merged += below + length
                previous_end = left + length
            copy_run(work, taken, known - taken + 1, work, merged)
            known += merged - size - taken
            taken = size

    end = at + degree
    residual = 0
    for i in range(degree - known):
        gap, position = _read_residual(stream, position, layout)
        residual = residual + gap + 1 if i else node + to_signed(gap)
        below = copy_below(work, taken, residual, target, at)
        target[unsigned(at + below)] = residual
        taken += below
        at += below + 1
    copy_run(work, taken, end - at, target, at)
    return position


@inline_kernel
def successors(state: BvState, scratch: BvScratch, node: int, out: Array) -> int:
    """Walk down the chain of references, then decode back up it."""
    stream, layout, lists, chain = state.stream, state.layout, scratch.lists, scratch.chain
    mark = elias_fano_find(state.offsets, node)
    top = 0
    while True:
        position = elias_fano_value(state.offsets, node, mark) << offset_shift(state.field_bits)
        degree, reference, position = _read_head(stream, position, layout)
        if reference == 0:
            break
        chain[unsigned(top)] = node
        chain[unsigned(top + 1)] = degree
        chain[unsigned(top + 2)] = position
        top += 3
        node -= reference
        mark = elias_fano_find_before(state.offsets, mark, reference)
    if degree == 0:
        return 0

    size = len(lists) >> 2
    at, other, offered_length = 2 * size, 3 * size, 0
    while True:
        offered = (lists, other, offered_length)
        _read_body(stream, position, layout, node, degree, offered, lists, size, lists, at)
        if top == 0:
            return deliver(lists, at, degree, out)
        at, other, offered_length = other, at, degree
        top -= 3
        node = chain[unsigned(top)]
        degree = chain[unsigned(top + 1)]
        position = chain[unsigned(top + 2)]


@inline_kernel
def scan(state: BvState, window: BvWindow, node: int, out: Array) -> int:
    """Decode a list once, from the recent lists that earlier calls left behind."""
    stream, layout, lists, recent = state.stream, state.layout, window.lists, window.recent
    progress = window.progress
    position = progress[_NEXT_POSITION]
    if progress[_NEXT_NODE] != node:
        position = _list_start(state, node)
    degree, reference, position = _read_head(stream, position, layout)

    size, last_slot = progress[_BUFFER_SIZE], (len(recent) >> 1) - 1
    slot = node & last_slot
    at = (slot + 2) * size
    if degree:
        offered = (lists, 0, 0)
        if reference:
            held = (node - reference) & last_slot
            if recent[unsigned(2 * held)] == node - reference:
                offered = (lists, (held + 2) * size, recent[unsigned(2 * held + 1)])
            else:
                offered = (lists, at, _fetch(state, window, node - reference, at, size))
        position = _read_body(
            stream, position, layout, node, degree, offered, lists, size, lists, at
        )
        recent[unsigned(2 * slot)] = node
        recent[unsigned(2 * slot + 1)] = degree
        deliver(lists, at, degree, out)
    progress[_NEXT_NODE] = node + 1
    progress[_NEXT_POSITION] = rounded_up(position, offset_shift(state.field_bits))
    return degree


@query_kernel
def _fetch(state: BvState, window: BvWindow, node: int, at: int, size: int) -> int:
    """Decode a reference that is not at hand into the slot of the list that wants it."""
    return successors(state, window.random_access, node, window.lists[at : at + size])


@query_kernel
def outdegree(state: BvState, scratch: BvScratch, node: int) -> int:
    return _read(state.stream, _list_start(state, node), state.layout, state.layout.outdegree_code)[
        0
    ]


@allocating_kernel
def decode_all(stream: Array, layout: Layout, indptr: Array, max_degree: int) -> Array:
    """Every list, one after another. References are read from the result itself."""
    indices = np.empty(indptr[-1] + LANES, np.int32)
    size = buffer_size(max_degree)
    _decode_into(stream, layout, indptr, indices, np.empty(2 * size, np.int32), size)
    return indices[: indptr[-1]]


@query_kernel
def _decode_into(
    stream: Array, layout: Layout, indptr: Array, indices: Array, work: Array, size: int
) -> None:
    position = 0
    for node in range(len(indptr) - 1):
        degree, reference, position = _read_head(stream, position, layout)
        if degree:
            first = indptr[node - reference]
            offered = (indices, first, indptr[node - reference + 1] - first if reference else 0)
            position = _read_body(
                stream, position, layout, node, degree, offered, work, size, indices, indptr[node]
            )
