"""Covering a host's matrix: at each one that is still bare, take the block that covers most."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.contexts import Sink, put_number, start_record
from wgbench.bits.gap_lists import put_list
from wgbench.bits.intrinsics import choose
from wgbench.bits.sorting import sort_runs
from wgbench.bits.stream import to_natural
from wgbench.graph import Graph
from wgbench.methods.matrix_blocks import layout
from wgbench.methods.matrix_blocks.layout import cells_in_row, has_height, has_width
from wgbench.runtime import Array, inline_kernel, query_kernel

_COVERED = -1


class _Matrix(NamedTuple):
    """A host's ones, row by row."""

    starts: Array  # of each row, and of an empty one after the last
    columns: Array  # or _COVERED
    below: Array  # for each one, the first of the next row that is not to its left


def put_hosts(
    graph: Graph, host_starts: Array, outside: Array, sink: Sink, first: int, end: int
) -> None:
    """Also notes in `outside` how many outside pages each host has."""
    bounds = host_starts[first : end + 1]
    starts = np.empty(np.diff(bounds).max() + 2, np.int64)
    columns, below = np.empty((2, np.diff(graph.indptr[bounds]).max()), np.int64)
    matrix = _Matrix(starts, columns, below)
    _put_hosts(graph.indptr, graph.indices, host_starts, outside, sink, first, end, matrix)


@query_kernel
def _put_hosts(
    indptr: Array,
    indices: Array,
    host_starts: Array,
    outside: Array,
    sink: Sink,
    first: int,
    end: int,
    matrix: _Matrix,
) -> None:
    for host in range(first, end):
        start, stop = host_starts[host], host_starts[host + 1]
        for row in range(stop - start + 2):
            matrix.starts[row] = indptr[min(start + row, stop)] - indptr[start]
        start_record(sink, host)
        targets = indices[indptr[start] : indptr[stop]]
        outside[host] = _number_columns(targets, start, stop, matrix.columns, matrix.below)
        put_list(sink, layout.OUTSIDE, matrix.below[: outside[host]], start)
        _link_rows(matrix, stop - start)
        _put_blocks(sink, matrix, stop - start)


@query_kernel
def _number_columns(targets: Array, start: int, stop: int, columns: Array, pages: Array) -> int:
    """Find the outside `pages` and each target's column. Returns how many pages there are."""
    links = count = before = 0
    for target in targets:
        pages[links] = target
        links += not start <= target < stop
    sort_runs(pages, links, columns)
    for page in pages[:links]:
        if count == 0 or page != pages[count - 1]:
            pages[count], count, before = page, count + 1, before + (page < start)
    for i, target in enumerate(targets):
        if start <= target < stop:
            columns[i] = before + target - start
        else:
            skipped = choose(target >= stop, stop - start, 0)
            columns[i] = np.searchsorted(pages[:count], target) + skipped
    return count


@query_kernel
def _link_rows(matrix: _Matrix, rows: int) -> None:
    starts, columns, below = matrix
    for row in range(rows):
        at = starts[row + 1]
        for one in range(starts[row], starts[row + 1]):
            while at < starts[row + 2] and columns[at] < columns[one]:
                at += 1
            below[one] = at


@inline_kernel
def _down(matrix: _Matrix, one: int, row: int, column: int, step: int) -> int:
    """The bare one at `column` of `row`, or -1. `one` is above it, and `step` columns left."""
    at, stop = matrix.below[one], matrix.starts[row + 1]
    # The one straight below may be covered, which hides its column.
    for candidate in range(at, min(at + step + 1, stop)):
        if matrix.columns[candidate] == column:
            return candidate
    return -1


@inline_kernel
def _run(matrix: _Matrix, one: int, row: int, most: int) -> int:
    """How many bare ones stand side by side from `one` on."""
    width, most = 1, min(most, matrix.starts[row + 1] - one)
    while width < most and matrix.columns[one + width] == matrix.columns[one] + width:
        width += 1
    return width


@query_kernel
def _best_block(matrix: _Matrix, one: int, row: int) -> tuple[int, int, int]:
    """The shape, height and width of the largest block that has its corner at `one`."""
    column = matrix.columns[one]
    width = narrowest = _run(matrix, one, row, len(matrix.columns))
    rectangle, height, at = (0, 0), 1, _down(matrix, one, row + 1, column, 0)
    while at >= 0:
        narrowest = _run(matrix, at, row + height, narrowest)
        height += 1
        if narrowest > 1 and height * narrowest > rectangle[0] * rectangle[1]:
            rectangle = height, narrowest
        at = _down(matrix, at, row + height, column, 0)
    length, at = 0, one
    while at >= 0:
        length += 1
        at = _down(matrix, at, row + length, column + length, 1)

    if rectangle[0] * rectangle[1] >= max(height + width - 1, length):
        return layout.RECTANGULAR, rectangle[0], rectangle[1]
    if length > height + width - 1:
        return layout.DIAGONAL, length, 1
    if height == 1:
        return (layout.HORIZONTAL if width > 1 else layout.SINGLETON), 1, width
    return (layout.L_SHAPED if width > 1 else layout.VERTICAL), height, width


@inline_kernel
def _cover(matrix: _Matrix, one: int, row: int, shape: int, height: int, width: int) -> None:
    column = matrix.columns[one]
    for depth in range(height):
        right, count = cells_in_row(shape, width, depth)
        if depth:
            one = _down(matrix, one, row + depth, column + right, min(right, 1))
        for i in range(count):
            matrix.columns[one + i] = _COVERED


@query_kernel
def _put_blocks(sink: Sink, matrix: _Matrix, rows: int) -> None:
    last_shape, last_row, last_column, right = layout.SINGLETON, -1, 0, 0
    for row in range(rows):
        for one in range(matrix.starts[row], matrix.starts[row + 1]):
            column = matrix.columns[one]
            if column == _COVERED:
                continue
            shape, height, width = _best_block(matrix, one, row)
            _cover(matrix, one, row, shape, height, width)
            put_number(sink, layout.SHAPE + last_shape, shape)
            put_number(sink, layout.ROW + shape, row - last_row)
            if row == last_row:
                put_number(sink, layout.SAME_ROW_COLUMN + shape, column - right)
            else:
                put_number(sink, layout.NEW_ROW_COLUMN + shape, to_natural(column - last_column))
            if has_height(shape):
                put_number(sink, layout.HEIGHT + shape, height - 2)
            if has_width(shape):
                put_number(sink, layout.WIDTH + shape, width - 2)
            last_shape, last_row, last_column, right = shape, row, column, column + width
    put_number(sink, layout.SHAPE + last_shape, layout.END)
