"""Rows and columns of a k2-tree.

Here a whole level is done at a time: the *frontier* is the groups that the line crosses, in order.
Their steps are independent, so the processor overlaps them. `_depth_first` has the paper's search.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits, popcount, shift_right, trailing_zeros
from wgbench.bits.packed import get_bit, get_field
from wgbench.methods.k2.tree import (
    ARITY,
    GROUPS,
    ONES_BEFORE,
    SIDE,
    START,
    K2State,
    divide,
    leaf_group,
    level_value,
)
from wgbench.runtime import Array, Generic, inline_kernel, unsigned
from wgbench.succinct.rank import ones_before

# An item of a frontier: a group's number within its level << 31 | the first column that it covers.
_GROUP_AT = 31
_ORIGIN = (1 << _GROUP_AT) - 1

# _read_line(scratch, state, line, is_column, out) -> count. The kind of scratch chooses the search.
line_readers = Generic("k2_line")
_read_line = line_readers.function


class Frontiers(NamedTuple):
    items: Array  # level after level
    starts: Array  # of each level's frontier, and the end of the last
    bands: Array  # for a scan: which band of rows each level's frontier is for


def new_frontiers(state: K2State, num_nodes: int) -> Frontiers:
    levels = state.levels
    crossed = -(-num_nodes // (levels[:, ARITY] * levels[:, SIDE]))
    # Spare room for the root, and for the child that a step writes before it knows of one.
    items = np.empty(np.minimum(crossed, levels[:, GROUPS]).sum() + 2, np.int64)
    items[0] = 0
    starts = np.minimum(np.arange(len(levels) + 1), 1)
    return Frontiers(items, starts, np.full(len(levels), -1, np.int64))


@inline_kernel
def line_cells(k: int, band: int, is_column: bool) -> tuple[int, int]:
    """The first bit of a group that a line in `band` crosses, and the step to the next."""
    digit = band - divide(band, k) * k
    return (digit, k) if is_column else (digit * k, 1)


@inline_kernel
def _crossed(words: Array, first: int, step: int, k: int) -> int:
    """The k bits at first, first + step, ..., as a number."""
    if step == 1:
        return get_field(words, first, k)
    # A multiplication gathers the bits of a column: each lands next to the last, in the top k.
    if k == 4:
        return (get_field(words, first, 13) & 0x1111) * 0x1248 >> 12 & 15
    if k == 8:
        column = get_field(words, first, 57) & 0x0101010101010101
        return shift_right(unsigned(column) * unsigned(0x0102040810204080), 56)
    bits = 0
    for j in range(k):
        bits |= get_bit(words, first + j * step) << j
    return bits


@inline_kernel
def _descend(state: K2State, frontiers: Frontiers, level: int, band: int, is_column: bool) -> None:
    """Make the next level's frontier from this one's."""
    k = level_value(state, level, ARITY)
    # The paper's arities each get code of their own, in which k is a constant.
    if k == 2 and level_value(state, level, START) & 3 == 0:
        size = _descend_binary(state, frontiers, level, band, is_column)
    elif k == 4:
        size = _descend_small(state, frontiers, level, band, is_column, 4)
    elif k == 3:
        size = _descend_small(state, frontiers, level, band, is_column, 3)
    else:
        size = _descend_large(state, frontiers, level, band, is_column, k)
    frontiers.starts[unsigned(level + 2)] = size


@inline_kernel
def _descend_binary(
    state: K2State, frontiers: Frontiers, level: int, band: int, is_column: bool
) -> int:
    """As `_descend_small`, where a group lies within a word. Spelt out, it is a fifth faster."""
    tree, items, side = state.tree, frontiers.items, level_value(state, level, SIDE)
    start, before = level_value(state, level, START), level_value(state, level, ONES_BEFORE)
    begin, size = frontiers.starts[unsigned(level)], frontiers.starts[unsigned(level + 1)]
    start += band & 1 if is_column else 2 * (band & 1)
    for i in range(begin, size):
        item = items[unsigned(i)]
        position = start + 4 * (item >> _GROUP_AT)
        bits = tree.words[unsigned(position >> 6)] >> (position & 63)
        child = (ones_before(tree, position) - before) << _GROUP_AT | item & _ORIGIN
        items[unsigned(size)] = child
        size += bits & 1
        apart = popcount(bits & 3) if is_column else bits & 1
        items[unsigned(size)] = child + (apart << _GROUP_AT) + side
        size += bits >> (2 if is_column else 1) & 1
    return size


@inline_kernel
def _descend_small(
    state: K2State, frontiers: Frontiers, level: int, band: int, is_column: bool, k: int
) -> int:
    """One rank for each group, and no branch: a child is written before it is known to exist."""
    tree, items, side = state.tree, frontiers.items, level_value(state, level, SIDE)
    first, step = line_cells(k, band, is_column)
    start, before = level_value(state, level, START) + first, level_value(state, level, ONES_BEFORE)
    begin, size = frontiers.starts[unsigned(level)], frontiers.starts[unsigned(level + 1)]
    for i in range(begin, size):
        item = items[unsigned(i)]
        position = start + k * k * (item >> _GROUP_AT)
        bits = get_field(tree.words, position, k * k)
        child = (ones_before(tree, position) - before) << _GROUP_AT | item & _ORIGIN
        for j in range(k):
            earlier = popcount(low_bits(bits, j * step))
            items[unsigned(size)] = child + (earlier << _GROUP_AT) + j * side
            size += bits >> j * step & 1
    return size


@inline_kernel
def _descend_large(
    state: K2State, frontiers: Frontiers, level: int, band: int, is_column: bool, k: int
) -> int:
    tree, items, side = state.tree, frontiers.items, level_value(state, level, SIDE)
    first, step = line_cells(k, band, is_column)
    start, before = level_value(state, level, START) + first, level_value(state, level, ONES_BEFORE)
    begin, size = frontiers.starts[unsigned(level)], frontiers.starts[unsigned(level + 1)]
    for i in range(begin, size):
        item = items[unsigned(i)]
        position = start + k * k * (item >> _GROUP_AT)
        bits = _crossed(tree.words, position, step, k)
        while bits:
            j = trailing_zeros(bits)
            bits &= bits - 1
            child = ones_before(tree, position + j * step) - before
            items[unsigned(size)] = child << _GROUP_AT | (item & _ORIGIN) + j * side
            size += 1
    return size


@inline_kernel
def _read_leaves(
    state: K2State, frontiers: Frontiers, line: int, is_column: bool, out: Array
) -> int:
    level = len(state.levels) - 1
    k = level_value(state, level, ARITY)
    begin, end = frontiers.starts[unsigned(level)], frontiers.starts[unsigned(level + 1)]
    items = frontiers.items[begin:end]
    if k * len(items) <= len(out):
        if k == 2:
            return _read_small(state, items, line, is_column, out, 2)
        if k == 4:
            return _read_small(state, items, line, is_column, out, 4)
        if k == 3:
            return _read_small(state, items, line, is_column, out, 3)
    first, step = line_cells(k, line, is_column)
    count = 0
    for item in items:
        bits = _crossed(state.leaves, first + k * k * leaf_group(state, item >> _GROUP_AT), step, k)
        while bits:
            out[unsigned(count)] = (item & _ORIGIN) + trailing_zeros(bits)
            bits &= bits - 1
            count += 1
    return count


@inline_kernel
def _read_small(
    state: K2State, items: Array, line: int, is_column: bool, out: Array, k: int
) -> int:
    first, step = line_cells(k, line, is_column)
    count = 0
    for i in range(len(items)):
        item = items[i]
        group = leaf_group(state, item >> _GROUP_AT) if k == 4 else item >> _GROUP_AT
        bits = get_field(state.leaves, first + k * k * group, k * k)
        for j in range(k):
            out[unsigned(count)] = (item & _ORIGIN) + j
            count += bits >> j * step & 1
    return count


@line_readers.register(Frontiers)
@inline_kernel
def _line(frontiers: Frontiers, state: K2State, line: int, is_column: bool, out: Array) -> int:
    for level in range(len(state.levels) - 1):
        _descend(state, frontiers, level, divide(line, level_value(state, level, SIDE)), is_column)
    return _read_leaves(state, frontiers, line, is_column, out)


@inline_kernel
def successors(state: K2State, frontiers: Any, node: int, out: Array) -> int:
    return _read_line(frontiers, state, node, False, out)


@inline_kernel
def predecessors(state: K2State, frontiers: Any, node: int, out: Array) -> int:
    return _read_line(frontiers, state, node, True, out)


@inline_kernel
def scan(state: K2State, frontiers: Frontiers, node: int, out: Array) -> int:
    """Neighbouring rows share their upper frontiers, so only the levels that differ are redone."""
    last = level = len(state.levels) - 1
    while level > 0:
        band = divide(node, level_value(state, level - 1, SIDE))
        if frontiers.bands[unsigned(level)] == band:
            break
        frontiers.bands[unsigned(level)] = band
        level -= 1
    for stale in range(level, last):
        _descend(state, frontiers, stale, frontiers.bands[unsigned(stale + 1)], False)
    return _read_leaves(state, frontiers, node, False, out)
