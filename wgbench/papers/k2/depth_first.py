"""The search of the paper's Figure 2, one node at a time. It is only for tracing causes."""

import numpy as np

from wgbench.bits.packed import get_bit
from wgbench.methods.k2.lines import Frontiers
from wgbench.methods.k2.method import K2Tree
from wgbench.methods.k2.tree import ARITY, ONES_BEFORE, SIDE, START, K2State, divide, level_value
from wgbench.runtime import Array, inline_kernel, unsigned
from wgbench.succinct.rank import ones_before


@inline_kernel
def _line(state: K2State, stack: Array, line: int, is_column: bool, out: Array) -> int:
    level = group = origin = depth = count = 0
    while True:
        k, side = level_value(state, level, ARITY), level_value(state, level, SIDE)
        band = divide(line, side)
        digit = band - divide(band, k) * k
        first, step = (digit, k) if is_column else (digit * k, 1)
        first += level_value(state, level, START) + group * k * k
        if side == 1:
            for j in range(k):
                if get_bit(state.leaves, first + j * step):
                    out[unsigned(count)], count = origin + j, count + 1
        else:
            before = level_value(state, level, ONES_BEFORE)
            for j in range(k - 1, -1, -1):
                if get_bit(state.tree.words, first + j * step):
                    stack[unsigned(depth)] = level + 1
                    stack[unsigned(depth + 1)] = ones_before(state.tree, first + j * step) - before
                    stack[unsigned(depth + 2)] = origin + j * side
                    depth += 3
        if depth == 0:
            return count
        depth -= 3
        level, group = stack[unsigned(depth)], stack[unsigned(depth + 1)]
        origin = stack[unsigned(depth + 2)]


@inline_kernel
def _successors(state: K2State, frontiers: Frontiers, node: int, out: Array) -> int:
    return _line(state, frontiers.items, node, False, out)


@inline_kernel
def _predecessors(state: K2State, frontiers: Frontiers, node: int, out: Array) -> int:
    return _line(state, frontiers.items, node, True, out)


class DepthFirstTree(K2Tree):
    """For plain leaves. Each step waits for the one before, so the processor overlaps little."""

    successors_kernel = scan_kernel = _successors
    predecessors_kernel = _predecessors

    def new_scratch(self) -> Frontiers:
        """Its items serve as the stack."""
        return super().new_scratch()._replace(items=np.empty(3 * sum(self.arities), np.int64))
