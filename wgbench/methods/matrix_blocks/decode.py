"""Queries: read a host's blocks down to the wanted row, and keep those that reach it."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.contexts import CodedNumbers, read_number
from wgbench.bits.gap_lists import read_list
from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import last_at_most, packed_get
from wgbench.bits.sorting import sort_runs
from wgbench.bits.stream import to_signed
from wgbench.methods.matrix_blocks import layout
from wgbench.methods.matrix_blocks.layout import HostBlocks, cells_in_row, has_height, has_width
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.succinct.elias_fano import elias_fano_get

# HostScratch.place: the open host's pages, how many outside pages precede them, the last node that
# was asked for, how many blocks are kept, and the reader's place in the stream.
_START, _STOP, _BEFORE, _NODE, _KEPT, _POSITION, _SHAPE, _ROW, _COLUMN = range(9)


class HostScratch(NamedTuple):
    outside: Array
    blocks: Array  # rows of shape, top row, column, height and width
    spare: Array
    place: Array


def new_scratch(state: HostBlocks, max_degree: int) -> HostScratch:
    return HostScratch(
        np.empty(state.most_outside, np.int32),
        np.empty((max_degree, 5), np.int32),
        np.empty(max_degree, np.int32),
        np.zeros(_COLUMN + 1, np.int64),
    )


@inline_kernel
def successors(state: HostBlocks, scratch: HostScratch, node: int, out: Array) -> int:
    _open_host(state, scratch, node)
    return _read_row(state.numbers, scratch, node, out)


@inline_kernel
def scan(state: HostBlocks, scratch: HostScratch, node: int, out: Array) -> int:
    if not scratch.place[_NODE] <= node < scratch.place[_STOP]:
        _open_host(state, scratch, node)
    return _read_row(state.numbers, scratch, node, out)


@query_kernel
def _open_host(state: HostBlocks, scratch: HostScratch, node: int) -> None:
    host, place = last_at_most(state.host_starts, node), scratch.place
    start, position = packed_get(state.host_starts, host), elias_fano_get(state.offsets, host)
    count, position = read_list(state.numbers, layout.OUTSIDE, position, start, scratch.outside, 0)
    place[_START], place[_STOP] = start, packed_get(state.host_starts, host + 1)
    place[_BEFORE] = np.searchsorted(scratch.outside[:count], start)
    place[_KEPT] = place[_COLUMN] = 0
    head = _read_head(state.numbers, position, layout.SINGLETON, start - 1)
    place[_SHAPE], place[_ROW], place[_POSITION] = head


@inline_kernel
def _read_head(numbers: CodedNumbers, position: int, shape: int, row: int) -> tuple[int, int, int]:
    """The shape and row of the block after one with these, and the position of its column."""
    shape, position = read_number(numbers, layout.SHAPE + shape, position)
    if shape == layout.END:
        return shape, 1 << 32, position
    step, position = read_number(numbers, layout.ROW + shape, position)
    return shape, row + step, position


@query_kernel
def _read_row(numbers: CodedNumbers, scratch: HostScratch, node: int, out: Array) -> int:
    outside, blocks, spare, place = scratch
    kept = 0
    for i in range(place[_KEPT]):
        if blocks[i, 1] + blocks[i, 3] > node:
            for field in range(5):
                blocks[kept, field] = blocks[i, field]
            kept += 1

    shape, row, position, column = place[_SHAPE], place[_ROW], place[_POSITION], place[_COLUMN]
    last_row, right = -1, 0
    while row <= node:
        if row == last_row:
            gap, position = read_number(numbers, layout.SAME_ROW_COLUMN + shape, position)
            column = right + gap
        else:
            gap, position = read_number(numbers, layout.NEW_ROW_COLUMN + shape, position)
            column += to_signed(gap)
        height, position = _read_size(numbers, has_height(shape), layout.HEIGHT + shape, position)
        width, position = _read_size(numbers, has_width(shape), layout.WIDTH + shape, position)
        if row + height > node:
            for field, value in enumerate((shape, row, column, height, width)):
                blocks[kept, field] = value
            kept += 1
        last_row, right = row, column + width
        shape, row, position = _read_head(numbers, position, shape, row)
    place[_SHAPE], place[_ROW], place[_POSITION], place[_COLUMN] = shape, row, position, column
    place[_NODE], place[_KEPT] = node, kept

    count, before, pages = 0, place[_BEFORE], place[_STOP] - place[_START]
    for i in range(kept):
        right, ones = cells_in_row(blocks[i, 0], blocks[i, 4], node - blocks[i, 1])
        for column in range(blocks[i, 2] + right, blocks[i, 2] + right + ones):
            if before <= column < before + pages:
                out[count] = place[_START] + column - before
            else:
                out[count] = outside[column - choose(column >= before, pages, 0)]
            count += 1
    sort_runs(out, count, spare)
    return count


@inline_kernel
def _read_size(numbers: CodedNumbers, is_there: bool, context: int, at: int) -> tuple[int, int]:
    if not is_there:
        return 1, at
    size, at = read_number(numbers, context, at)
    return size + 2, at
