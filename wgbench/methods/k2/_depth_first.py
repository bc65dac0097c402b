"""Rows and columns as the paper's Figure 2 finds them, with a stack for its recursion.

Each step waits for the one before, so the processor overlaps little.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.packed import get_bit
from wgbench.methods.k2.lines import line_cells, line_readers
from wgbench.methods.k2.tree import (
    ARITY,
    ONES_BEFORE,
    SIDE,
    START,
    K2State,
    divide,
    leaf_group,
    level_value,
)
from wgbench.runtime import Array, inline_kernel, unsigned
from wgbench.succinct.rank import ones_before


class WaitingGroups(NamedTuple):
    """A stack of the groups that are still to be entered."""

    levels: Array
    groups: Array  # each one's number within its level
    origins: Array  # the first column that each covers


def new_waiting_groups(state: K2State) -> WaitingGroups:
    return WaitingGroups(*np.empty((3, state.levels[:, ARITY].sum()), np.int64))


@line_readers.register(WaitingGroups)
@inline_kernel
def _line(waiting: WaitingGroups, state: K2State, line: int, is_column: bool, out: Array) -> int:
    level = group = origin = depth = count = 0
    while True:
        k, side = level_value(state, level, ARITY), level_value(state, level, SIDE)
        first, step = line_cells(k, divide(line, side), is_column)
        if side == 1:
            first += leaf_group(state, group) * k * k
            for j in range(k):
                if get_bit(state.leaves, first + j * step):
                    out[unsigned(count)], count = origin + j, count + 1
        else:
            first += level_value(state, level, START) + group * k * k
            before = level_value(state, level, ONES_BEFORE)
            for j in range(k - 1, -1, -1):  # so that the first child comes off first
                if get_bit(state.tree.words, first + j * step):
                    top, depth = unsigned(depth), depth + 1
                    waiting.levels[top], waiting.origins[top] = level + 1, origin + j * side
                    waiting.groups[top] = ones_before(state.tree, first + j * step) - before
        if depth == 0:
            return count
        depth -= 1
        top = unsigned(depth)
        level, group, origin = waiting.levels[top], waiting.groups[top], waiting.origins[top]
