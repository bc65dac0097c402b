"""Queries: decompress a block, and decode from the nearest entry up to the wanted list."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.blocks import MARGIN, BlockReader, new_reader, read_block
from wgbench.bits.intrinsics import load_word, low_bits, trailing_zeros
from wgbench.bits.packed import last_at_most, packed_get
from wgbench.bits.vectors import LANES, SENTINEL, copy_below, copy_run, deliver, fill_consecutive
from wgbench.methods.deflate_lists.layout import (
    ABSENT,
    END,
    RUN,
    SHORTEST_RUN,
    DeflatedLists,
    ResidualCode,
    read_number,
)
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

# ListScratch.place: the nodes that a scan can reach without going back, and where it stands.
_NEXT_NODE, _BLOCK_END, _RESIDUAL_AT, _FLAG_AT, _COUNT, _START = range(6)
_ALL_ABSENT = ABSENT * 0x0101010101010101


class ListScratch(NamedTuple):
    residuals: BlockReader
    flags: BlockReader
    nodes: Array  # the list decoded last
    copied: Array  # what the flags of the next one name
    place: Array
    recent: Array = np.empty(
        (0, 0), np.int32
    )  # with a window: a ring of lists, each after its length


def new_scratch(state: DeflatedLists, max_degree: int, window: int = 1) -> ListScratch:
    nodes, copied = np.zeros((2, max_degree + 2 * LANES), np.int32)
    readers = new_reader(state.residuals), new_reader(state.flags)
    recent = np.empty((window if window > 1 else 0, 1 + len(nodes)), np.int32)
    return ListScratch(*readers, nodes, copied, np.zeros(6, np.int64), recent)


@inline_kernel
def successors(state: DeflatedLists, scratch: ListScratch, node: int, out: Array) -> int:
    _open_block(state, scratch, node)
    return _decode_up_to(state.code, scratch, node, out)


@inline_kernel
def scan(state: DeflatedLists, scratch: ListScratch, node: int, out: Array) -> int:
    if not scratch.place[_NEXT_NODE] <= node < scratch.place[_BLOCK_END]:
        _open_block(state, scratch, node)
    return _decode_up_to(state.code, scratch, node, out)


@query_kernel
def stop_before(
    state: DeflatedLists, scratch: ListScratch, node: int, out: Array
) -> tuple[int, int, int, int]:
    """Decode the list that a node's flags refer to.

    Returns the node where decoding starts, that list's length, and where the node's flags and
    residuals are in their buffers.
    """
    _open_block(state, scratch, node)
    entry, place = scratch.place[_NEXT_NODE], scratch.place
    count = _decode_up_to(state.code, scratch, node - 1, out)
    flag_at = place[_FLAG_AT]
    if len(scratch.recent) and node > entry:
        count, flag_at = _recall(scratch, node, count, flag_at), flag_at + 1
    return entry, deliver(scratch.nodes, 0, count, out), flag_at, place[_RESIDUAL_AT]


@inline_kernel
def inflate_only(state: DeflatedLists, scratch: ListScratch, node: int, out: Array) -> int:
    """Decompress what `successors` does, and decode nothing. For benchmarks."""
    _inflate(state, scratch, last_at_most(state.first_nodes, node))
    return 0


@inline_kernel
def _inflate(state: DeflatedLists, scratch: ListScratch, block: int) -> None:
    read_block(state.residuals, scratch.residuals, block, False)
    read_block(state.flags, scratch.flags, block, False)


@inline_kernel
def _open_block(state: DeflatedLists, scratch: ListScratch, node: int) -> None:
    first_nodes, entries, place = state.first_nodes, state.entries, scratch.place
    block, entry = last_at_most(first_nodes, node), last_at_most(entries.nodes, node)
    place[_BLOCK_END] = 0  # in case the block is damaged
    _inflate(state, scratch, block)
    is_last = block + 1 == first_nodes.length
    place[_BLOCK_END] = SENTINEL if is_last else packed_get(first_nodes, block + 1)
    place[_NEXT_NODE] = packed_get(first_nodes, block)
    place[_RESIDUAL_AT] = place[_FLAG_AT] = MARGIN
    place[_COUNT] = 0
    if entry >= 0 and packed_get(entries.nodes, entry) > place[_NEXT_NODE]:
        place[_NEXT_NODE] = packed_get(entries.nodes, entry)
        place[_RESIDUAL_AT] += packed_get(entries.residual_offsets, entry)
        place[_FLAG_AT] += packed_get(entries.flag_offsets, entry)
    place[_START] = place[_NEXT_NODE]


@query_kernel
def _decode_up_to(code: ResidualCode, scratch: ListScratch, node: int, out: Array) -> int:
    residuals, flags = scratch.residuals.buffer, scratch.flags.buffer
    nodes, copied, place = scratch.nodes, scratch.copied, scratch.place
    at, flag_at, count = place[_RESIDUAL_AT], place[_FLAG_AT], place[_COUNT]
    for each in range(place[_NEXT_NODE], node + 1):
        if len(scratch.recent) and each > place[_START]:
            count, flag_at = _recall(scratch, each, count, flag_at), flag_at + 1
        num_copied = _apply_flags(nodes, count, flags, flag_at, copied)
        flag_at += count
        count, at = _merge_residuals(copied, num_copied, residuals, at, code, nodes)
    place[_NEXT_NODE], place[_COUNT] = node + 1, count
    place[_RESIDUAL_AT], place[_FLAG_AT] = at, flag_at
    return deliver(nodes, 0, count, out)


@inline_kernel
def _recall(scratch: ListScratch, node: int, count: int, flag_at: int) -> int:
    """Keep the list before a node's, and put the one that its flags are for in its place."""
    recent, between = scratch.recent, signed(scratch.flags.buffer[flag_at])
    kept = recent[(node - 1) % len(recent)]
    kept[0] = count
    copy_run(scratch.nodes, 0, count, kept, 1)
    if between:
        model = recent[(node - 1 - between) % len(recent)]
        count = signed(model[0])
        copy_run(model, 1, count, scratch.nodes, 0)
    return count


@inline_kernel
def _apply_flags(previous: Array, count: int, flags: Array, flag_at: int, copied: Array) -> int:
    """The nodes that the flags name, once each. They never fall, so repeats are neighbours."""
    i = size = 0
    last = -1
    while i < count:
        word = load_word(flags, flag_at + i)
        if low_bits(word, 8) > ABSENT:
            node = previous[unsigned(i)] + low_bits(word, 8) - 1
            copied[unsigned(size)] = node
            size += node != last
            last = node
            i += 1
        elif word & ABSENT:
            i += trailing_zeros(word ^ _ALL_ABSENT) >> 3
        else:
            run = 0
            while word == 0 and i + run + 8 < count:
                run += 8
                word = load_word(flags, flag_at + i + run)
            run = min(run + (trailing_zeros(word) >> 3), count - i)
            size -= previous[unsigned(i)] == last
            copy_run(previous, i, run, copied, size)
            size += run
            i += run
    copied[unsigned(size)] = SENTINEL
    return size


@inline_kernel
def _merge_residuals(
    copied: Array, num_copied: int, stream: Array, at: int, code: ResidualCode, nodes: Array
) -> tuple[int, int]:
    """Returns the length of the list, and the position after its residuals."""
    size = taken = 0
    last = -1
    while stream[unsigned(at)] != END:
        number, at = read_number(stream, at, code)
        first = last + (1 if number == RUN else number - 1)
        if signed(copied[unsigned(taken)]) < first:
            below = copy_below(copied, taken, first, nodes, size)
            taken += below
            size += below
        if number == RUN:
            run, at = read_number(stream, at, code)
            run += SHORTEST_RUN
            fill_consecutive(nodes, size, first, run)
        else:
            run = 1
            nodes[unsigned(size)] = first
        size += run
        last = first + run - 1
    copy_run(copied, taken, num_copied - taken, nodes, size)
    return size + num_copied - taken, at + 1
