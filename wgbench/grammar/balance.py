"""The heights of rules, and the condition that keeps them logarithmic.

A terminal has height 0, and a rule is one higher than its higher symbol. A *balanced* rule that
stands for n terminals has a height of at most 2 log2(n).
"""

import numpy as np

from wgbench.runtime import Array, inline_kernel, query_kernel, signed

LENGTH, HEIGHT = range(2)
UNCHECKED = np.empty((0, 2), np.int32)


def terminal_sizes(terminals: int) -> Array:
    """A row for each symbol: the LENGTH that it stands for, and its HEIGHT."""
    return np.tile(np.array([1, 0], np.int32), (terminals, 1))


def with_rules(sizes: Array, rules: Array) -> Array:
    """Those of the next symbols added."""
    sizes = np.concatenate([sizes, np.empty((len(rules), 2), np.int32)])
    _measure(rules, sizes)
    return sizes


@inline_kernel
def is_balanced(sizes: Array, left: int, right: int) -> bool:
    length, height = _joined(sizes, left, right)
    return length * length >> height > 0


@inline_kernel
def _joined(sizes: Array, left: int, right: int) -> tuple[int, int]:
    length = signed(sizes[left, LENGTH]) + sizes[right, LENGTH]
    return length, max(sizes[left, HEIGHT], sizes[right, HEIGHT]) + 1


@query_kernel
def _measure(rules: Array, sizes: Array) -> None:
    for rule in range(len(rules)):
        symbol = len(sizes) - len(rules) + rule
        sizes[symbol, LENGTH], sizes[symbol, HEIGHT] = _joined(
            sizes, rules[rule, 0], rules[rule, 1]
        )
