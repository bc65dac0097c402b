"""Products with a vector, stripe by stripe. A column's pattern is read four rows at a time.

`table` has an entry for each of the 16 subsets of each four rows. From the rows to the columns,
it holds the subsets' sums. The other way, it collects the columns that have each subset.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import choose
from wgbench.methods.stripes.cuts import TALLEST, find_stripe, stripe_end
from wgbench.methods.stripes.decode import StripeLists, StripesState, new_memory, open_at, step
from wgbench.representation.products import ProductKernels
from wgbench.representation.scans import Sums, add_to
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

_FIRST, _PATTERN, _LENGTH, _SHIFT = range(4)
_TABLE = 4 * TALLEST  # entries; room for one stripe's own values follows them
_LEAST_ROWS = 16  # the table has at least these, so that the usual height needs no loop


class _Scratch(NamedTuple):
    memory: Array
    table: Array
    runs: Array  # four items for each
    long_runs: Array  # the places of those of more than one column


def product_kernels(state: StripesState) -> ProductKernels:
    def new_scratch(dtype: Any) -> _Scratch:
        runs, long_runs = (np.empty(k * (state.lists.widest + 1), np.int64) for k in (4, 1))
        return _Scratch(new_memory(), np.zeros(_TABLE + TALLEST, dtype), runs, long_runs)

    return ProductKernels(_gather, _scatter, new_scratch)


@query_kernel
def _read_runs(lists: StripeLists, scratch: _Scratch, stripe: int, origin: int) -> tuple[int, int]:
    """Decoding has no branch, and is faster apart from the sums, which have."""
    memory, _, runs, long_runs = scratch
    reader, end = open_at(lists, stripe, origin, memory)
    at = long = 0
    while reader.position < end:
        reader, run = step(lists, reader, origin, memory)
        runs[unsigned(at + _FIRST)], runs[unsigned(at + _PATTERN)] = run.first, run.pattern
        runs[unsigned(at + _LENGTH)], runs[unsigned(at + _SHIFT)] = run.length, run.shift
        long_runs[unsigned(long)] = at
        at, long = at + choose(run.length > 0, 4, 0), long + (run.length > 1)
    return at, long


@inline_kernel
def _entry(pattern: int, row: int) -> int:
    """Of the subset that a pattern has in four rows from `row` on."""
    return unsigned(4 * row + (pattern >> row & 15))


@inline_kernel
def _pattern_sum(table: Array, pattern: int, height: int) -> Any:
    total = table[_entry(pattern, 0)]
    for row in range(4, _LEAST_ROWS, 4):
        total += table[_entry(pattern, row)]
    row = _LEAST_ROWS
    while row < height:
        total, row = total + table[_entry(pattern, row)], row + 4
    return total


@inline_kernel
def _collect(table: Array, pattern: int, height: int, value: Any) -> None:
    for row in range(0, _LEAST_ROWS, 4):
        table[_entry(pattern, row)] += value
    row = _LEAST_ROWS
    while row < height:
        table[_entry(pattern, row)] += value
        row += 4


@inline_kernel
def _sum_subsets(rows: Array, four: int, table: Array) -> None:
    zero = rows.dtype.type(0)
    a, b = rows[unsigned(four)], rows[unsigned(four + 1)]
    c, d = rows[unsigned(four + 2)], rows[unsigned(four + 3)]
    low, high = (zero, a, b, a + b), (zero, c, d, c + d)
    for subset in range(16):
        table[unsigned(4 * four + subset)] = low[subset & 3] + high[subset >> 2]


@query_kernel
def _scatter(
    state: StripesState, scratch: _Scratch, start: int, stop: int, x: Array, sums: Sums
) -> None:
    (_, table, runs, long_runs), lists = scratch, state.lists
    rows = table[_TABLE:]
    stripe, origin = find_stripe(lists.cuts, lists.height, start)
    while origin < stop:
        height = stripe_end(lists.cuts, lists.height, origin) - origin
        # Rows that are not ours, and bits above the height, must add nothing.
        for row in range(max(height, _LEAST_ROWS) + 3 & -4):
            rows[row] = 0
        for node in range(max(start, origin), min(stop, origin + height)):
            rows[unsigned(node - origin)] = x[unsigned(node)]
        for four in range(0, max(height, _LEAST_ROWS), 4):
            _sum_subsets(rows, four, table)
        end, long = _read_runs(lists, scratch, stripe, origin)
        for at in range(0, end, 4):
            amount = _pattern_sum(table, runs[unsigned(at + _PATTERN)], height)
            add_to(sums, runs[unsigned(at + _FIRST)], amount)
        for at in long_runs[:long]:
            first, pattern, length, shift = runs[at], runs[at + 1], runs[at + 2], runs[at + 3]
            amount = _pattern_sum(table, pattern, height)
            for i in range(1, length):
                if shift:
                    amount = _pattern_sum(table, pattern << i, height)
                add_to(sums, first + i, amount)
        stripe, origin = stripe + 1, origin + height


@query_kernel
def _gather(
    state: StripesState, scratch: _Scratch, start: int, stop: int, values: Array, y: Array
) -> None:
    (_, table, runs, long_runs), lists = scratch, state.lists
    stripe, origin = find_stripe(lists.cuts, lists.height, start)
    while origin < stop:
        height = stripe_end(lists.cuts, lists.height, origin) - origin
        for entry in range(4 * (height + 3 & -4)):
            table[entry] = 0
        end, long = _read_runs(lists, scratch, stripe, origin)
        for at in range(0, end, 4):
            value = values[unsigned(runs[unsigned(at + _FIRST)])]
            _collect(table, runs[unsigned(at + _PATTERN)], height, value)
        for at in long_runs[:long]:
            first, pattern, length, shift = runs[at], runs[at + 1], runs[at + 2], runs[at + 3]
            for i in range(1, length):
                _collect(table, pattern << (i if shift else 0), height, values[unsigned(first + i)])
        for four in range(0, height, 4):
            subsets = table[4 * four :]
            for row in range(3, -1, -1):  # each row folds its subsets into those without it
                total = values.dtype.type(0)
                for subset in range(1 << row):
                    total += subsets[subset + (1 << row)]
                    subsets[subset] += subsets[subset + (1 << row)]
                if start <= origin + four + row < min(stop, origin + height):
                    y[origin + four + row] = total
        stripe, origin = stripe + 1, origin + height
