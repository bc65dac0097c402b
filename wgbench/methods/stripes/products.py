"""Products with a vector, stripe by stripe. A column's pattern is read four rows at a time.

`table` has an entry for each of the 16 subsets of each four rows. From the rows to the columns,
it holds the subsets' sums. The other way, it collects the columns that have each subset.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.methods.stripes.decode import StripeLists, StripesState, new_memory, open_stripe, step
from wgbench.representation.products import ProductKernels
from wgbench.representation.scans import Sums, add_to
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

_FIRST, _PATTERN, _LENGTH, _SHIFT = range(4)
_LEAST_ROWS = 16  # the table has at least these, so that the usual height needs no loop


class _Scratch(NamedTuple):
    memory: Array
    table: Array
    runs: Array  # four items for each
    long_runs: Array  # the places of those of more than one column


def product_kernels(state: StripesState) -> ProductKernels:
    def new_scratch(dtype: Any) -> _Scratch:
        runs, long_runs = (np.empty(k * (state.lists.widest + 1), np.int64) for k in (4, 1))
        return _Scratch(new_memory(), np.zeros(16 * 16, dtype), runs, long_runs)

    return ProductKernels(_gather, _scatter, new_scratch)


@query_kernel
def _read_runs(lists: StripeLists, scratch: _Scratch, origin: int) -> tuple[int, int]:
    """Decoding has no branch, and is faster apart from the sums, which have."""
    memory, _, runs, long_runs = scratch
    reader, end = open_stripe(lists, origin // lists.height, memory)
    at = long = 0
    while reader.position < end:
        reader, run = step(lists, reader, origin, memory)
        runs[unsigned(at + _FIRST)], runs[unsigned(at + _PATTERN)] = run.first, run.pattern
        runs[unsigned(at + _LENGTH)], runs[unsigned(at + _SHIFT)] = run.length, run.shift
        long_runs[unsigned(long)] = at
        at, long = at + 4 * (run.length > 0), long + (run.length > 1)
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


@query_kernel
def _scatter(
    state: StripesState, scratch: _Scratch, start: int, stop: int, x: Array, sums: Sums
) -> None:
    (_, table, runs, long_runs), height = scratch, state.lists.height
    for origin in range(start, stop, height):
        for four in range(0, height, 4):
            subsets = table[4 * four :]
            for row in range(4):
                value = x[unsigned(min(origin + four + row, stop - 1))]
                for subset in range(1 << row):
                    subsets[subset + (1 << row)] = subsets[subset] + value
        end, long = _read_runs(state.lists, scratch, origin)
        for at in range(0, end, 4):
            amount = _pattern_sum(table, runs[unsigned(at + _PATTERN)], height)
            add_to(sums, runs[unsigned(at + _FIRST)], amount)
        for at in long_runs[:long]:
            first, pattern, length, shift = runs[at], runs[at + 1], runs[at + 2], runs[at + 3]
            for i in range(1, length):
                add_to(sums, first + i, _pattern_sum(table, pattern << (i if shift else 0), height))


@query_kernel
def _gather(
    state: StripesState, scratch: _Scratch, start: int, stop: int, values: Array, y: Array
) -> None:
    (_, table, runs, long_runs), height = scratch, state.lists.height
    for origin in range(start, stop, height):
        for entry in range(4 * height):
            table[entry] = 0
        end, long = _read_runs(state.lists, scratch, origin)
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
                if origin + four + row < stop:
                    y[origin + four + row] = total
