"""Queries: decompress every box that a row or a column crosses, and pick its cells."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.blocks import MARGIN, BlockReader, new_reader, read_block
from wgbench.bits.intrinsics import choose, low_bits, popcount, trailing_zeros
from wgbench.bits.packed import get_bit, get_field, packed_get
from wgbench.bits.vectors import deliver
from wgbench.methods.deflate_boxes.gaps import STEP, decode_step
from wgbench.methods.deflate_boxes.layout import STORED, TRANSPOSED, DeflatedBoxes
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned


class BoxScratch(NamedTuple):
    reader: BlockReader
    cells: Array  # of one step
    found: Array  # one line of one box


class BoxRow(NamedTuple):
    """A scan's row or column of boxes, decoded to adjacency arrays."""

    scratch: BoxScratch
    number: Array  # which row, in one item
    starts: Array
    targets: Array
    edges: Array  # `row << 32 | target`, box by box


def new_scratch(state: DeflatedBoxes) -> BoxScratch:
    cells, found = np.zeros(STEP, np.int32), np.zeros(state.side, np.int32)
    return BoxScratch(new_reader(state.boxes), cells, found)


def new_row(state: DeflatedBoxes, most_edges: int = 0) -> BoxRow:
    most_edges = most_edges or state.fullest_row
    return BoxRow(
        new_scratch(state),
        np.full(1, -1, np.int64),
        np.zeros(state.side + 2, np.int64),
        np.empty(most_edges, np.int32),
        np.empty(most_edges, np.int64),
    )


@inline_kernel
def successors(state: DeflatedBoxes, scratch: BoxScratch, node: int, out: Array) -> int:
    row, line = divmod(node, state.side)
    count, column = 0, -1
    for box in range(packed_get(state.row_starts, row), packed_get(state.row_starts, row + 1)):
        column = _next_column(state, row, column)
        count += read_line(state, scratch, box, line, False, column * state.side, out[count:])
    return count


@inline_kernel
def predecessors(state: DeflatedBoxes, scratch: BoxScratch, node: int, out: Array) -> int:
    column, line = divmod(node, state.side)
    starts = state.column_starts
    count = row = 0
    for i in range(packed_get(starts, column), packed_get(starts, column + 1)):
        box = packed_get(state.by_column, i)
        row = _row_of(state, box, row)
        count += read_line(state, scratch, box, line, True, row * state.side, out[count:])
    return count


@query_kernel
def has_edge(state: DeflatedBoxes, scratch: BoxScratch, source: int, target: int) -> bool:
    """Decompresses one box at most."""
    row, line = divmod(source, state.side)
    column = target // state.side
    start = row * (state.row_starts.length - 1)
    if not get_bit(state.bitmap, start + column):
        return False
    box = packed_get(state.row_starts, row)
    for done in range(0, column, 32):
        box += popcount(get_field(state.bitmap, start + done, min(column - done, 32)))
    count = read_line(state, scratch, box, line, False, column * state.side, scratch.found)
    return target in scratch.found[:count]


@inline_kernel
def scan(state: DeflatedBoxes, decoded: BoxRow, node: int, out: Array) -> int:
    return _scan(state, decoded, node, out, False)


@inline_kernel
def backward_scan(state: DeflatedBoxes, decoded: BoxRow, node: int, out: Array) -> int:
    return _scan(state, decoded, node, out, True)


@inline_kernel
def _scan(state: DeflatedBoxes, decoded: BoxRow, node: int, out: Array, is_column: bool) -> int:
    row, line = divmod(node, state.side)
    if decoded.number[0] != row:
        _decode_row(state, decoded, row, is_column)
    start = decoded.starts[line]
    return deliver(decoded.targets, start, decoded.starts[line + 1] - start, out)


@inline_kernel
def inflate_row(state: DeflatedBoxes, scratch: BoxScratch, node: int, out: Array) -> int:
    """Decompress what `successors` does, and decode nothing. For benchmarks."""
    row = node // state.side
    for box in range(packed_get(state.row_starts, row), packed_get(state.row_starts, row + 1)):
        if not packed_get(state.choices, box) & STORED:
            read_block(state.boxes, scratch.reader, box, False)
    return 0


@inline_kernel
def inflate_column(state: DeflatedBoxes, scratch: BoxScratch, node: int, out: Array) -> int:
    """The same for `predecessors`."""
    column, starts = node // state.side, state.column_starts
    for i in range(packed_get(starts, column), packed_get(starts, column + 1)):
        box = packed_get(state.by_column, i)
        if not packed_get(state.choices, box) & STORED:
            read_block(state.boxes, scratch.reader, box, False)
    return 0


@inline_kernel
def _next_column(state: DeflatedBoxes, row: int, column: int) -> int:
    """The column of the next box in a row, which must have one."""
    start = row * (state.row_starts.length - 1)
    after = start + column + 1
    at = after >> 6
    word = state.bitmap[unsigned(at)] & -1 << (after & 63)
    while word == 0:
        at += 1
        word = state.bitmap[unsigned(at)]
    return (at << 6) + trailing_zeros(word) - start


@inline_kernel
def _row_of(state: DeflatedBoxes, box: int, low: int) -> int:
    """A box's row, which is `low` or later."""
    size = state.row_starts.length - 1 - low
    while size > 1:
        half = size >> 1
        low += choose(packed_get(state.row_starts, low + half) <= box, half, 0)
        size -= half
    return low


@query_kernel
def read_line(
    state: DeflatedBoxes,
    scratch: BoxScratch,
    box: int,
    line: int,
    is_column: bool,
    first_node: int,
    out: Array,
) -> int:
    """Write the nodes in one row or column of a box, and return how many they are."""
    choice, shift = packed_get(state.choices, box), state.shift
    end = read_block(state.boxes, scratch.reader, box, choice & STORED != 0)
    if is_column == (choice & TRANSPOSED != 0):  # the line's cells are consecutive
        mask, wanted, stop, down = -1 << shift, line << shift, (line + 1) << shift, 0
    else:
        mask, wanted, stop, down = (1 << shift) - 1, line, 1 << 2 * shift, shift
    data, cells = scratch.reader.buffer, scratch.cells
    count, at, last = 0, MARGIN, -1
    while at < end and last < stop:
        hits = low_bits(decode_step(data, at, last, mask, wanted, cells), min(end - at, STEP))
        last = signed(cells[STEP - 1])
        while hits:
            cell = cells[unsigned(trailing_zeros(hits))]
            out[unsigned(count)] = first_node + low_bits(cell >> down, shift)
            count += 1
            hits &= hits - 1
        at += STEP
    return count


@query_kernel
def _decode_row(state: DeflatedBoxes, decoded: BoxRow, row: int, is_column: bool) -> None:
    scratch, number, starts, targets, edges = decoded
    number[0] = -1  # in case a box is damaged
    for line in range(len(starts)):
        starts[line] = 0
    count, column, bounds = 0, -1, state.column_starts if is_column else state.row_starts
    for place in range(packed_get(bounds, row), packed_get(bounds, row + 1)):
        if is_column:
            box = packed_get(state.by_column, place)
            column = _row_of(state, box, max(column, 0))
        else:
            box, column = place, _next_column(state, row, column)
        choice = packed_get(state.choices, box)
        end = read_block(state.boxes, scratch.reader, box, choice & STORED != 0)
        last = -1
        for at in range(MARGIN, end, STEP):
            ends = decode_step(scratch.reader.buffer, at, last, 0, 0, scratch.cells)
            ends, last = low_bits(ends, min(end - at, STEP)), signed(scratch.cells[STEP - 1])
            while ends:
                cell = scratch.cells[unsigned(trailing_zeros(ends))]
                line, offset = cell >> state.shift, low_bits(cell, state.shift)
                if is_column != (choice & TRANSPOSED != 0):
                    line, offset = offset, line
                edges[unsigned(count)] = line << 32 | column * state.side + offset
                starts[unsigned(line + 2)] += 1
                count += 1
                ends &= ends - 1
    # A counting sort. Filling line i moves starts[i + 1] from that line's start to its end.
    for line in range(2, len(starts)):
        starts[line] += starts[line - 1]
    for edge in edges[:count]:
        slot = unsigned((edge >> 32) + 1)
        targets[unsigned(starts[slot])] = low_bits(edge, 32)
        starts[slot] += 1
    number[0] = row
