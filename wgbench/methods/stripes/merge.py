"""From adjacency lists to stripes, and from a group of stripes to its dictionary of far targets."""

import numpy as np

from wgbench.bits.stream import bit_length
from wgbench.methods.stripes.cuts import TALLEST
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.kernels import allocating_kernel

GROUP = 32  # stripes that share a dictionary
_SKIP_BITS = 2  # what a dictionary reference costs beyond a gap's token, roughly

Pairs = tuple[Array, Array]  # columns, and a number for each


@query_kernel
def _merge_runs(
    keys: Array, values: Array, bounds: Array, runs: int, spare: int
) -> tuple[int, int]:
    """Merge sorted runs in pairs until one is left, adding the values of equal keys.

    Run i is `bounds[i]:bounds[i + 1]`, from 0. The arrays have as much room again from `spare`.
    Returns the start and the end of the result.
    """
    start = 0
    while runs > 1:
        start = size = spare - start
        for pair in range(0, runs, 2):
            i, j = bounds[pair], bounds[pair + 1]
            middle, end = j, bounds[min(pair + 2, runs)]
            bounds[pair >> 1] = size
            while i < middle and j < end:
                left, right = keys[unsigned(i)], keys[unsigned(j)]
                takes_left, takes_right = int(left <= right), int(right <= left)
                keys[unsigned(size)] = min(left, right)
                value = (values[unsigned(i)] & -takes_left) + (values[unsigned(j)] & -takes_right)
                values[unsigned(size)] = value
                i, j, size = i + takes_left, j + takes_right, size + 1
            rest, end = (i, middle) if i < middle else (j, end)
            for k in range(rest, end):
                keys[unsigned(size)], values[unsigned(size)] = (
                    keys[unsigned(k)],
                    values[unsigned(k)],
                )
                size += 1
        runs = (runs + 1) >> 1
        bounds[runs] = size
    return bounds[0], bounds[runs]


@allocating_kernel
def _new_pairs(count: int) -> Pairs:
    return np.empty(count, np.int32), np.empty(count, np.int64)


@allocating_kernel
def merge_rows(indptr: Array, indices: Array, tops: Array) -> tuple[Array, Array, Array]:
    """The columns and patterns of the stripes between `tops`, and where each stripe starts."""
    tops = np.minimum(tops, len(indptr) - 1)
    edges = np.diff(indptr[tops])
    merged, starts = _new_pairs(edges.sum()), np.zeros(len(tops), np.int64)
    work, bounds = _new_pairs(2 * np.append(edges, 0).max()), np.zeros(TALLEST + 1, np.int64)
    _merge_rows(indptr, indices, tops, work, bounds, merged, starts)
    return merged[0], merged[1], starts


@query_kernel
def _merge_rows(
    indptr: Array,
    indices: Array,
    tops: Array,
    work: Pairs,
    bounds: Array,
    merged: Pairs,
    starts: Array,
) -> None:
    (keys, values), (columns, patterns) = work, merged
    for stripe in range(len(tops) - 1):
        top = tops[stripe]
        runs = bounds[0] = 0
        for row in range(top, tops[stripe + 1]):
            for i in range(indptr[row], indptr[row + 1]):
                keys[unsigned(i - indptr[top])] = indices[unsigned(i)]
                values[unsigned(i - indptr[top])] = 1 << (row - top)
            if indptr[row + 1] > indptr[row]:
                runs += 1
                bounds[runs] = indptr[row + 1] - indptr[top]
        start, end = _merge_runs(keys, values, bounds, runs, len(keys) // 2)
        size = starts[stripe]
        for i in range(end - start):
            columns[unsigned(size + i)] = keys[unsigned(start + i)]
            patterns[unsigned(size + i)] = values[unsigned(start + i)]
        starts[stripe + 1] = size + end - start


@allocating_kernel
def far_targets(
    columns: Array, starts: Array, origins: Array, entry_bits: int
) -> tuple[Array, Array]:
    """For each group, the columns whose gaps cost more in all than an entry does, and its start."""
    sizes = np.diff(np.append(starts[:-1:GROUP], starts[-1]))
    entries, entry_starts = np.empty(starts[-1], np.int32), np.zeros(len(sizes) + 1, np.int64)
    work, bounds = _new_pairs(2 * np.append(sizes, 0).max()), np.zeros(GROUP + 1, np.int64)
    _far_targets(columns, starts, origins, entry_bits, work, bounds, entries, entry_starts)
    return entries[: entry_starts[-1]], entry_starts


@query_kernel
def _far_targets(
    columns: Array,
    starts: Array,
    origins: Array,
    entry_bits: int,
    work: Pairs,
    bounds: Array,
    entries: Array,
    entry_starts: Array,
) -> None:
    (keys, savings), count = work, len(starts) - 1
    for group in range(len(entry_starts) - 1):
        size = runs = bounds[0] = 0
        for stripe in range(group * GROUP, min(group * GROUP + GROUP, count)):
            previous, origin = -1, origins[stripe]
            for column in columns[starts[stripe] : starts[stripe + 1]]:
                distance = min(column - previous - 1, abs(column - origin))
                keys[unsigned(size)] = column
                savings[unsigned(size)] = bit_length(distance) - _SKIP_BITS
                size += savings[unsigned(size)] > 0
                previous = column
            runs += 1
            bounds[runs] = size
        start, end = _merge_runs(keys, savings, bounds, runs, len(keys) // 2)
        size = entry_starts[group]
        for i in range(start, end):
            if savings[i] > entry_bits:
                entries[size] = keys[i]
                size += 1
        entry_starts[group + 1] = size
