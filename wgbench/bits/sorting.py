"""Sorting short or nearly sorted lists inside kernels, without allocating."""

from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

_SHORT = 24


@inline_kernel
def insertion_sort(items: Array, count: int, gap: int) -> None:
    """Sort those of `items[:count]` that are `gap` apart. With a gap of 1, that is all of them."""
    for i in range(gap, count):
        item, at = items[unsigned(i)], i
        while at >= gap and items[unsigned(at - gap)] > item:
            items[unsigned(at)] = items[unsigned(at - gap)]
            at -= gap
        items[unsigned(at)] = item


@inline_kernel
def _run_end(items: Array, start: int, count: int) -> int:
    stop = min(start + 1, count)
    while stop < count and items[unsigned(stop - 1)] <= items[unsigned(stop)]:
        stop += 1
    return stop


@query_kernel
def sort_runs(items: Array, count: int, spare: Array) -> None:
    """Sort `items[:count]`, which is a few rising runs. `spare` is at least as long."""
    if count <= _SHORT:
        insertion_sort(items, count, 1)
        return
    start = 0
    while True:
        middle = _run_end(items, start, count)
        if middle == count:
            if start == 0:
                return
            start = 0
            continue
        stop = _run_end(items, middle, count)
        size = middle - start
        for i in range(size):
            spare[unsigned(i)] = items[unsigned(start + i)]
        left, right, at = 0, middle, start
        while left < size and right < stop:
            one, other = spare[unsigned(left)], items[unsigned(right)]
            items[unsigned(at)] = min(one, other)
            left, right, at = left + (one <= other), right + (one > other), at + 1
        for i in range(size - left):
            items[unsigned(at + i)] = spare[unsigned(left + i)]
        if start == 0 and stop == count:
            return
        start = stop


@query_kernel
def sort_lists(items: Array, starts: Array, spare: Array) -> None:
    for i in range(len(starts) - 1):
        sort_runs(items[starts[i] :], starts[i + 1] - starts[i], spare)
