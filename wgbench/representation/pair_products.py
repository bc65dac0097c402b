"""Products with a vector for `repair`, on a grammar of node numbers whose rules are plain pairs.

Each rule's sum is taken once, however many lists have the rule.
"""

from typing import Any

import numpy as np

from wgbench.bits.intrinsics import low_bits, trailing_zeros
from wgbench.bits.packed import MAX_WIDTH, PackedArray, get_field, packed_get
from wgbench.representation.products import ProductKernels
from wgbench.representation.scans import Sums, add_to
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.succinct.groups import group_start

_CHUNK = 2048


def pair_kernels(state: Any) -> ProductKernels | None:
    """None unless each rule follows its two symbols, which it need not in an older file."""
    if not _follows_its_symbols(state.rule_symbols, state.terminals):
        return None
    return ProductKernels(
        _gather, _scatter, _new_owners, state.rules, _gather_rules, _scatter_rules
    )


def _new_owners(dtype: Any) -> Array:
    return np.empty(_CHUNK + MAX_WIDTH, np.int64)


@query_kernel
def _follows_its_symbols(pairs: PackedArray, terminals: int) -> bool:
    for at in range(pairs.length):  # noqa: SIM110 (Numba has no generator expressions)
        if packed_get(pairs, at) >= terminals + (at >> 1):
            return False
    return True


@inline_kernel
def _list_start(state: Any, node: int) -> int:
    if state.pointers.length:
        return packed_get(state.pointers, node)
    return group_start(state.starts, node)


@query_kernel
def _find_owners(state: Any, node: int, start: int, stop: int, owners: Array) -> int:
    """The node of each symbol from `start` on, which spares a loop over each short list.

    `node` is at most the first of them. Returns the last.
    """
    count, position = 0, start + node + 1
    if state.pointers.length:
        for count in range(stop - start):
            while packed_get(state.pointers, node + 1) <= start + count:
                node += 1
            owners[count] = node
        return node
    while count < stop - start:
        zeros = low_bits(~get_field(state.starts.ranked.words, position, MAX_WIDTH), MAX_WIDTH)
        while zeros:
            owners[unsigned(count)] = position + trailing_zeros(zeros) - (start + count) - 1
            count, zeros = count + 1, zeros & zeros - 1
        position += MAX_WIDTH
    return owners[stop - start - 1]


@query_kernel
def _gather_rules(state: Any, _: Array, values: Array) -> None:
    for rule in range(state.rules):
        left, right = (
            packed_get(state.rule_symbols, 2 * rule),
            packed_get(state.rule_symbols, 2 * rule + 1),
        )
        values[unsigned(state.terminals + rule)] = values[unsigned(left)] + values[unsigned(right)]


@query_kernel
def _gather(state: Any, owners: Array, node: int, end: int, values: Array, y: Array) -> None:
    for row in range(node, end):
        y[unsigned(row)] = 0
    last = _list_start(state, end)
    for start in range(_list_start(state, node), last, _CHUNK):
        node = _find_owners(state, node, start, min(start + _CHUNK, last), owners)
        for i in range(min(_CHUNK, last - start)):
            y[unsigned(owners[i])] += values[unsigned(packed_get(state.sequence, start + i))]


@query_kernel
def _scatter(state: Any, owners: Array, node: int, end: int, x: Array, sums: Sums) -> None:
    last = _list_start(state, end)
    for start in range(_list_start(state, node), last, _CHUNK):
        node = _find_owners(state, node, start, min(start + _CHUNK, last), owners)
        for i in range(min(_CHUNK, last - start)):
            add_to(sums, packed_get(state.sequence, start + i), x[unsigned(owners[i])])


@query_kernel
def _scatter_rules(state: Any, _: Array, sums: Array) -> None:
    for at in range(state.rule_symbols.length - 1, -1, -1):
        symbol = packed_get(state.rule_symbols, at)
        sums[unsigned(symbol)] += sums[unsigned(state.terminals + (at >> 1))]
