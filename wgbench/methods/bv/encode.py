"""Writing a WebGraph stream on all cores, with the choices of the Java encoder on one thread.

A list's best reference depends on the chains of the lists before it. So each range of rows first
chooses as if it stood alone. Then its first rows choose again, knowing what came before, until a
whole window of them comes out as it was: from there on, nothing can differ.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import choose
from wgbench.bits.stream import new_stream
from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.methods.bv.layout import (
    FIELDS,
    UNLIMITED,
    BvParameters,
    Layout,
    offset_shift,
    rounded_up,
)
from wgbench.methods.bv.lists import NO_LIMIT, Encoder, put_list, split_list
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

# A window is refused if it passes both: no useful one is wider, and no search longer is bearable.
_WIDEST_SURE_WINDOW = 10_000
_MOST_STEPS = 5 * 10**11
_USUAL_CODES = BvParameters().layout()[2:]  # all but the window and the shortest interval


class Encoded(NamedTuple):
    stream: Array
    offsets: Array  # of each list and of the end
    field_bits: Array
    longest_chain: int


class _Choices(NamedTuple):
    references: Array
    chains: Array
    bits: Array


def encode(graph: Graph, params: BvParameters) -> Encoded:
    _check_window(graph, params.window)
    max_degree, layout = int(graph.outdegrees().max(initial=0)), params.layout()
    max_ref = UNLIMITED if params.max_ref < 0 else params.max_ref
    fields, usual = len(FIELDS) + params.aligned, layout[2:] == _USUAL_CODES or None

    def new_encoder(bits: int = 0) -> Encoder:
        blocks, extras = np.empty((2, max_degree + 2), np.int32)
        sizes = np.zeros(fields, np.int64)
        return Encoder(graph.indptr, graph.indices, layout, blocks, extras, new_stream(bits), sizes)

    offsets = np.zeros(graph.num_nodes + 1, np.int64)
    references, chains = np.zeros((2, graph.num_nodes), np.int32)
    choices, ranges = _Choices(references, chains, offsets[1:]), row_ranges(graph.indptr)

    def choose_for(rows: tuple[int, int], again: bool = False) -> None:
        candidates = np.empty(min(params.window, graph.num_nodes), np.int32)
        _choose(new_encoder(), usual, candidates, rows, max_ref, choices, again)

    parallel_map(choose_for, ranges)
    for rows in ranges[1:]:
        choose_for(rows, again=True)
    if params.aligned:
        offsets += -offsets % 8
    np.cumsum(offsets, out=offsets)

    def write(rows: tuple[int, int]) -> tuple[Array, Array]:
        start, end = offsets[list(rows)]
        encoder = new_encoder(start % 8 + end - start)
        _write(encoder, usual, rows, references, start % 8)
        return encoder.stream, encoder.field_bits

    stream, field_bits = new_stream(offsets[-1]), np.zeros(fields, np.int64)
    for (first, _), (piece, sizes) in zip(ranges, parallel_map(write, ranges), strict=True):
        stream[offsets[first] // 8 :][: len(piece)] |= piece
        field_bits += sizes
    field_bits[len(FIELDS) :] = offsets[-1] - field_bits.sum()
    return Encoded(stream, offsets, field_bits, int(chains.max(initial=0)))


def _check_window(graph: Graph, window: int) -> None:
    """Each list is compared, edge by edge, with every list in its window."""
    reach = min(window, graph.num_nodes)
    steps = (
        (graph.num_nodes + 2 * graph.num_edges) * reach * (1 - reach / (2 * graph.num_nodes or 1))
    )
    if reach > _WIDEST_SURE_WINDOW and steps > _MOST_STEPS:
        raise InvalidValueError(
            f"bv parameter window={window} is too wide for {graph.num_nodes:,} nodes: the search "
            f"for references would take about {steps:.0e} steps; up to {_WIDEST_SURE_WINDOW:,} is "
            "always allowed"
        )


@inline_kernel
def _specialised(encoder: Encoder, usual: bool | None) -> Encoder:
    """Numba compiles a kernel for each type of `usual`. For True, the codes are then constants."""
    if usual is None:
        return encoder
    indptr, indices, layout, blocks, extras, stream, field_bits = encoder
    layout = Layout(layout.window, layout.min_interval, *_USUAL_CODES)
    return Encoder(indptr, indices, layout, blocks, extras, stream, field_bits)


@query_kernel
def _choose(
    encoder: Encoder,
    usual: bool | None,
    candidates: Array,
    rows: tuple[int, int],
    max_ref: int,
    choices: _Choices,
    again: bool,
) -> None:
    """Give each list the reference that makes it shortest, and the nearest on a tie."""
    encoder, (first, end) = _specialised(encoder, usual), rows
    window, (references, chains, sizes) = encoder.layout.window, choices
    unchanged = 0
    for node in range(first, end):
        if again and unchanged >= window:
            return
        reach = min(window, node if again else node - first)
        best, fewest = 0, NO_LIMIT
        for number in range(_find_candidates(encoder, node, reach, max_ref, chains, candidates)):
            reference = candidates[unsigned(number)]
            bits = split_list(encoder, node, reference, fewest)[0]
            best, fewest = choose(bits < fewest, reference, best), min(bits, fewest)
        # No reference at all comes last, since a good one lets it give up soon.
        bits = split_list(encoder, node, 0, fewest + 1)[0]
        best, fewest = choose(bits <= fewest, 0, best), min(bits, fewest)
        chain, own = choose(best, chains[unsigned(node - best)] + 1, 0), unsigned(node)
        unchanged = unchanged + 1 if chain == chains[own] else 0
        references[own], chains[own], sizes[own] = best, chain, fewest


@inline_kernel
def _find_candidates(
    encoder: Encoder, node: int, reach: int, max_ref: int, chains: Array, candidates: Array
) -> int:
    """The references that are worth pricing. No test is a branch, since none could be predicted."""
    indptr, indices = encoder.indptr, encoder.indices
    start, stop, count = indptr[unsigned(node)], indptr[unsigned(node + 1)], 0
    if start == stop:
        return 0
    least, greatest = indices[unsigned(start)], indices[unsigned(stop - 1)]
    for reference in range(1, reach + 1):
        low, high = indptr[unsigned(node - reference)], indptr[unsigned(node - reference + 1)]
        candidates[unsigned(count)] = reference
        count += (
            (low < high)
            & (chains[unsigned(node - reference)] < max_ref)
            # A list that shares nothing with this one can only add bits.
            & (indices[unsigned(low)] <= greatest)
            & (indices[unsigned(max(high - 1, 0))] >= least)
        )
    return count


@query_kernel
def _write(
    encoder: Encoder, usual: bool | None, rows: tuple[int, int], references: Array, position: int
) -> None:
    encoder = _specialised(encoder, usual)
    for node in range(*rows):
        position = put_list(encoder, node, references[unsigned(node)], position, True)
        position = rounded_up(position, offset_shift(encoder.field_bits))
