"""Comparing and sorting strings by their bytes."""

from functools import partial

import numpy as np

from wgbench.bits.intrinsics import load_word, trailing_zeros
from wgbench.labels import Labels
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map

_TASK_NAMES = 1 << 16


@inline_kernel
def common_prefix(one: Array, other: Array) -> int:
    same, most = 0, min(len(one), len(other))
    while same + 8 <= most:
        difference = load_word(one, same) ^ load_word(other, same)
        if difference:
            return same + (trailing_zeros(difference) >> 3)
        same += 8
    while same < most and one[unsigned(same)] == other[unsigned(same)]:
        same += 1
    return same


@inline_kernel
def compare(one: Array, other: Array) -> int:
    """Negative, zero or positive, as `one` sorts before, with or after `other`."""
    same = common_prefix(one, other)
    if same == min(len(one), len(other)):
        return len(one) - len(other)
    return signed(one[same]) - signed(other[same])


@inline_kernel
def _in_order(data: Array, offsets: Array, one: int, other: int) -> bool:
    first, second = data[offsets[one] : offsets[one + 1]], data[offsets[other] : offsets[other + 1]]
    return compare(first, second) <= 0


def sorted_numbers(names: Labels) -> Array:
    """A stable merge sort. NumPy would need every name padded to the length of the longest."""
    numbers, merged = np.arange(len(names), dtype=np.int32), np.empty(len(names), np.int32)
    width = 1
    while width < len(names):
        size = max(2 * width, _TASK_NAMES)
        merge = partial(_merge_runs, names.data, names.offsets, numbers, merged, width, size)
        parallel_map(merge, range(0, len(names), size))
        numbers, merged, width = merged, numbers, 2 * width
    return numbers


@query_kernel
def is_sorted(data: Array, offsets: Array) -> bool:
    for number in range(1, len(offsets) - 1):
        if not _in_order(data, offsets, number - 1, number):
            return False
    return True


@query_kernel
def _merge_runs(
    data: Array, offsets: Array, numbers: Array, merged: Array, width: int, size: int, first: int
) -> None:
    for start in range(first, min(first + size, len(numbers)), 2 * width):
        middle, end = min(start + width, len(numbers)), min(start + 2 * width, len(numbers))
        left, right = start, middle
        for at in range(start, end):
            if right == end or (
                left < middle
                and _in_order(data, offsets, signed(numbers[left]), signed(numbers[right]))
            ):
                merged[at], left = numbers[left], left + 1
            else:
                merged[at], right = numbers[right], right + 1
