"""Writing a WebGraph stream on all cores, with the choices of the Java encoder on one thread.

A list's best reference depends on the chains of the lists before it. So each range of rows first
chooses as if it stood alone. Then its first rows choose again, knowing what came before, until a
whole window of them comes out as it was: from there on, nothing can differ.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.stream import new_stream
from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.methods.bv.layout import FIELDS, UNLIMITED, BvParameters, offset_shift, rounded_up
from wgbench.methods.bv.lists import Encoder, put_list
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.threads import parallel_map

# A window is refused if it passes both: no useful one is wider, and no search longer is bearable.
_WIDEST_SURE_WINDOW = 10_000
_MOST_STEPS = 5 * 10**11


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
    fields = len(FIELDS) + params.aligned

    def new_encoder(bits: int = 0) -> Encoder:
        blocks, extras = np.empty((2, max_degree + 2), np.int32)
        sizes = np.zeros(fields, np.int64)
        return Encoder(graph.indptr, graph.indices, layout, blocks, extras, new_stream(bits), sizes)

    offsets = np.zeros(graph.num_nodes + 1, np.int64)
    references, chains = np.zeros((2, graph.num_nodes), np.int32)
    choices, ranges = _Choices(references, chains, offsets[1:]), row_ranges(graph.indptr)
    parallel_map(lambda rows: _choose(new_encoder(), *rows, max_ref, choices, False), ranges)
    for rows in ranges[1:]:
        _choose(new_encoder(), *rows, max_ref, choices, True)
    if params.aligned:
        offsets += -offsets % 8
    np.cumsum(offsets, out=offsets)

    def write(rows: tuple[int, int]) -> tuple[Array, Array]:
        start, end = offsets[list(rows)]
        encoder = new_encoder(start % 8 + end - start)
        _write(encoder, *rows, references, start % 8)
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


@query_kernel
def _choose(
    encoder: Encoder, first: int, end: int, max_ref: int, choices: _Choices, again: bool
) -> None:
    """Give each list the reference that makes it shortest, and the nearest on a tie."""
    indptr, indices, window = encoder.indptr, encoder.indices, encoder.layout.window
    unchanged = 0
    for node in range(first, end):
        if again and unchanged >= window:
            return
        start, stop = indptr[node], indptr[node + 1]
        reach = min(window, node if again else node - first) if stop > start else 0
        best, fewest = 0, 1 << 62
        for reference in range(reach + 1):
            low, high = indptr[node - reference], indptr[node - reference + 1]
            if reference and (
                low == high
                or choices.chains[node - reference] >= max_ref
                # A list that shares nothing with this one can only add bits.
                or indices[low] > indices[stop - 1]
                or indices[high - 1] < indices[start]
            ):
                continue
            bits = put_list(encoder, node, reference, 0, False)
            if bits < fewest:
                best, fewest = reference, bits
        chain = choices.chains[node - best] + 1 if best else 0
        unchanged = unchanged + 1 if chain == choices.chains[node] else 0
        choices.references[node], choices.chains[node], choices.bits[node] = best, chain, fewest


@query_kernel
def _write(encoder: Encoder, first: int, end: int, references: Array, position: int) -> None:
    for node in range(first, end):
        position = put_list(encoder, node, references[node], position, True)
        position = rounded_up(position, offset_shift(encoder.field_bits))
