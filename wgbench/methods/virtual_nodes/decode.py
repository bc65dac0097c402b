"""Queries and products."""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.contexts import CodedNumbers
from wgbench.bits.gap_lists import CONTEXTS, read_list
from wgbench.bits.packed import get_bit
from wgbench.bits.sorting import sort_runs
from wgbench.representation.products import ProductKernels
from wgbench.representation.scans import Sums, add_to
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.succinct.bitmaps import bitmap_select
from wgbench.succinct.elias_fano import EliasFano, elias_fano_get
from wgbench.succinct.plain import PlainBitmap

# Real targets have other codes in a record that also has virtual ones.
VIRTUAL, _REAL, _REAL_BESIDE_VIRTUAL, PER_KIND = range(0, 4 * CONTEXTS, CONTEXTS)


class VirtualLists(NamedTuple):
    numbers: CodedNumbers
    offsets: EliasFano
    is_real: PlainBitmap  # for each record
    bits: Array  # of the real nodes' records, and of the virtual ones'
    edges: int  # that are stored


@inline_kernel
def real_contexts(virtuals: int) -> int:
    return _REAL_BESIDE_VIRTUAL if virtuals else _REAL


@inline_kernel
def _read_record(
    state: VirtualLists,
    record: int,
    home: int,
    kind: int,
    stack: Array,
    top: int,
    out: Array,
    count: int,
) -> tuple[int, int]:
    """Add its virtual targets at `stack[top:]` and the real at `out[count:]`. Returns the ends."""
    numbers, position, below = state.numbers, elias_fano_get(state.offsets, record), top
    top, position = read_list(numbers, kind + VIRTUAL, position, record - home, stack, top)
    return top, read_list(numbers, kind + real_contexts(top - below), position, home, out, count)[0]


@inline_kernel
def successors(state: VirtualLists, stack: Array, node: int, out: Array) -> int:
    record, home = bitmap_select(state.is_real, 1, node), node
    kind = count = top = 0
    while True:
        top, count = _read_record(state, record, home, kind, stack, top, out, count)
        if top == 0:
            break
        top -= 1
        virtual = signed(stack[unsigned(top)])
        record = bitmap_select(state.is_real, 0, virtual)
        home, kind = record - virtual - 1, PER_KIND
    if kind:
        sort_runs(out, count, stack)
    return count


def product_kernels(state: VirtualLists, max_degree: int) -> ProductKernels:
    """They take each virtual node's sum once."""

    def new_scratch(dtype: Any) -> Array:
        return np.empty((2, max_degree), np.int32)

    virtual = state.is_real.length - state.is_real.ones
    return ProductKernels(_gather, _scatter, new_scratch, virtual, _gather_inner, _scatter_inner)


@query_kernel
def _targets(state: VirtualLists, record: int, node: int, buffers: Array) -> int:
    """Put them in `buffers[0]`. Here the virtual nodes are numbered after the real ones."""
    real, (out, stack) = state.is_real.ones, (buffers[0], buffers[1])
    home, kind = (node, 0) if node < real else (record - (node - real) - 1, PER_KIND)
    top, count = _read_record(state, record, home, kind, stack, 0, out, 0)
    for i in range(top):
        out[count + i] = real + stack[i]
    return count + top


@inline_kernel
def _next(state: VirtualLists, record: int, step: int, is_real: int) -> int:
    """The nearest real or virtual record after this one, or before it."""
    record += step
    while get_bit(state.is_real.ranked.words, record) != is_real:
        record += step
    return record


@inline_kernel
def _sum(state: VirtualLists, record: int, node: int, buffers: Array, values: Array) -> Any:
    total = values.dtype.type(0)
    for target in buffers[0, : _targets(state, record, node, buffers)]:
        total += values[unsigned(target)]
    return total


@query_kernel
def _gather_inner(state: VirtualLists, buffers: Array, values: Array) -> None:
    record = 0
    for node in range(state.is_real.ones, len(values)):
        record = _next(state, record, 1, 0)
        values[node] = _sum(state, record, node, buffers, values)


@query_kernel
def _gather(
    state: VirtualLists, buffers: Array, start: int, stop: int, values: Array, y: Array
) -> None:
    record = bitmap_select(state.is_real, 1, start) - 1
    for node in range(start, stop):
        record = _next(state, record, 1, 1)
        y[node] = _sum(state, record, node, buffers, values)


@query_kernel
def _scatter(
    state: VirtualLists, buffers: Array, start: int, stop: int, x: Array, sums: Sums
) -> None:
    record = bitmap_select(state.is_real, 1, start) - 1
    for node in range(start, stop):
        record = _next(state, record, 1, 1)
        for target in buffers[0, : _targets(state, record, node, buffers)]:
            add_to(sums, target, x[node])


@query_kernel
def _scatter_inner(state: VirtualLists, buffers: Array, sums: Array) -> None:
    record = state.is_real.length
    for node in range(len(sums) - 1, state.is_real.ones - 1, -1):
        record = _next(state, record, -1, 0)
        for target in buffers[0, : _targets(state, record, node, buffers)]:
            sums[unsigned(target)] += sums[node]
