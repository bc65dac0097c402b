"""Lists to flags and residuals, before compression."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.blocks import Pieces
from wgbench.graph import Graph
from wgbench.methods.deflate_lists.layout import (
    ABSENT,
    END,
    RUN,
    SAME,
    SHORTEST_RUN,
    ResidualCode,
    write_number,
)
from wgbench.runtime import Array, inline_kernel, kernel, query_kernel, signed, unsigned
from wgbench.runtime.arrays import with_room

# Rough prices in bits: of a residual, and of a flag that differs from the one before.
_RESIDUAL, _NEW_RUN = 6, 2


class Streams(NamedTuple):
    residuals: Pieces
    flags: Pieces
    first_nodes: Array
    entries: Array  # rows of nodes, residual offsets and flag offsets


def encode_streams(
    graph: Graph, num_flags: int, code: ResidualCode, block: int, entry_gap: int, window: int = 1
) -> Streams:
    flags = np.empty(graph.num_edges, np.uint8)  # enough, unless there is a window
    unnamed = np.empty(graph.outdegrees().max(initial=0), np.int32)
    reach = 2 if num_flags == 4 else 0
    settings = (reach, block, entry_gap or graph.num_nodes, window)
    residuals, flags, blocks, entries = _encode(
        graph.indptr, graph.indices, settings, code, flags, unnamed
    )
    first_nodes, residual_offsets, flag_offsets = blocks.reshape(-1, 3).T.copy()
    return Streams(
        Pieces(residuals, residual_offsets),
        Pieces(flags[: flag_offsets[-1]], flag_offsets),
        first_nodes[:-1],
        entries.reshape(-1, 3).T.copy(),
    )


@kernel
def _encode(
    indptr: Array,
    indices: Array,
    settings: tuple[int, int, int, int],
    code: ResidualCode,
    flags: Array,
    unnamed: Array,
) -> tuple[Array, Array, Array, Array]:
    """The two streams, and triples for the blocks' boundaries and for the entries."""
    reach, block, entry_gap, window = settings
    residuals = np.zeros(64, np.uint8)
    blocks, entries = np.zeros(3, np.int64), np.zeros(3, np.int64)
    at = flag_at = block_at = block_flag_at = first_node = last_entry = 0
    blocks_end, entries_end = 3, 0
    for node in range(len(indptr) - 1):
        current = indices[indptr[node] : indptr[node + 1]]
        previous = indices[indptr[max(node - 1, first_node)] : indptr[node]]
        if window > 1 and node > first_node:
            earliest = max(node - window, last_entry)
            flags = with_room(flags, flag_at + 1 + indptr[node] - indptr[earliest])
            model = _best_model(indptr, indices, node, earliest, reach, flags[flag_at:], unnamed)
            previous = indices[indptr[model] : indptr[model + 1]]
            flags[flag_at], flag_at = node - 1 - model, flag_at + 1
        count = _write_flags(previous, current, reach, flags[flag_at:], unnamed)
        flag_at += len(previous)
        if count == len(current) and node - last_entry >= entry_gap:
            entries = with_room(entries, entries_end + 3)
            entries_end = _append(
                entries, entries_end, node, at - block_at, flag_at - block_flag_at
            )
            last_entry = node
        needed = at + count * code.longest + 16
        if needed > len(residuals):
            residuals = with_room(residuals, needed)
        at = _write_residuals(unnamed, count, residuals, at, code)
        if at - block_at >= block or node == len(indptr) - 2:
            blocks = with_room(blocks, blocks_end + 3)
            blocks_end = _append(blocks, blocks_end, node + 1, at, flag_at)
            block_at, block_flag_at = at, flag_at
            first_node = last_entry = node + 1
    return residuals[:at], flags, blocks[:blocks_end], entries[:entries_end]


@query_kernel
def _best_model(
    indptr: Array, indices: Array, node: int, earliest: int, reach: int, flags: Array, spare: Array
) -> int:
    """The list that leaves the least for the compressor, which takes runs almost for free."""
    current, best, least = indices[indptr[node] : indptr[node + 1]], node - 1, 1 << 62
    for model in range(node - 1, earliest - 1, -1):
        previous = indices[indptr[model] : indptr[model + 1]]
        count = _write_flags(previous, current, reach, flags, spare)
        cost = _RESIDUAL * (count > 0)
        for i in range(1, count):
            cost += _RESIDUAL if spare[i] > spare[i - 1] + 1 else 1
        for i in range(len(previous)):
            cost += _NEW_RUN * (flags[i] != (flags[i - 1] if i else SAME))
        if cost < least:
            best, least = model, cost
    return best


@inline_kernel
def _append(triples: Array, end: int, node: int, at: int, flag_at: int) -> int:
    triples[end], triples[end + 1], triples[end + 2] = node, at, flag_at
    return end + 3


@inline_kernel
def _write_flags(previous: Array, current: Array, reach: int, flags: Array, unnamed: Array) -> int:
    """Also gathers the nodes that no flag names, and returns how many they are."""
    count = at = 0
    named = -1
    for i in range(len(previous) + 1):
        model = previous[unsigned(i)] if i < len(previous) else 1 << 32
        while at < len(current) and current[unsigned(at)] < model:
            if at != named:
                unnamed[unsigned(count)] = current[unsigned(at)]
                count += 1
            at += 1
        if at < len(current) and current[unsigned(at)] - model <= reach:
            step = current[unsigned(at)] - model
            flags[unsigned(i)] = step + 1 if step else SAME
            named = at
        elif i < len(previous):
            flags[unsigned(i)] = ABSENT
    return count


@inline_kernel
def _write_residuals(nodes: Array, count: int, stream: Array, at: int, code: ResidualCode) -> int:
    last, i = -1, 0
    while i < count:
        run = 0
        while i + run < count and nodes[unsigned(i + run)] == last + run + 1:
            run += 1
        if run >= SHORTEST_RUN:
            at = write_number(stream, at, RUN, code)
            at = write_number(stream, at, run - SHORTEST_RUN, code)
            i += run
        else:
            at = write_number(stream, at, nodes[unsigned(i)] - last + 1, code)
            i += 1
        last = signed(nodes[unsigned(i - 1)])
    return write_number(stream, at, END, code)
