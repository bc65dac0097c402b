"""Building a *set* of stripes: a graph's lists, and perhaps an index for its predecessors."""

from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from wgbench.graph import Graph
from wgbench.methods.stripes._parameters import StripesParameters
from wgbench.methods.stripes.build import SPEED, Contexts, build_lists
from wgbench.methods.stripes.checkpoints import CHECKPOINT_SPACING, checkpoints_of
from wgbench.methods.stripes.column_index import column_index
from wgbench.methods.stripes.cuts import TALLEST, tops_of
from wgbench.methods.stripes.decode import StripeLists, StripesState
from wgbench.methods.stripes.spell import Rules
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, query_kernel
from wgbench.succinct.elias_fano import elias_fano

_THRIFTY = 0.02  # below this speed, time is hardly a concern
_BAND, _WIDE_BAND = 2, 16  # columns that share a row of the column index
_INDEX_SPEED = 3  # times the graph's: each of its rows serves several queries
_TRIED_TOO = (0.015, SPEED, 0.4)  # speeds
_LITTLE_SHARED, _TRIFLE = 4, 1 << 14  # bits for each edge, and in all
_SHORT_EDGES = 7  # in a short stripe, over the speed
_NO_TOPS = np.zeros(1, np.int64)


def tall_set(graph: Graph, params: StripesParameters) -> StripesState:
    """Stripes as tall as sharing pays for."""
    state = _tall_set(graph, params)
    stream = size_in_bits(state.lists.stream)
    if params.height or stream <= _LITTLE_SHARED * graph.num_edges + _TRIFLE:
        return state
    # Where rows share little, the quick count overrates tall stripes. A higher speed may then
    # be smaller too, and is taken in that case, so that the dial does not turn backwards.
    faster = (replace(params, speed=speed) for speed in _TRIED_TOO if speed > params.speed)
    return min(chain([state], (_tall_set(graph, each) for each in faster)), key=size_in_bits)


def short_set(graph: Graph, params: StripesParameters) -> StripesState:
    """Stripes of a few edges each, with an index that is exact to the column.

    Any of them is quickly decoded as far as a column, and so none needs checkpoints.
    """
    params = replace(params, speed=max(params.speed, _TRIED_TOO[0]))  # a lower one is no smaller
    tops = np.zeros(graph.num_nodes + 1, np.int64)
    most = _SHORT_EDGES / max(params.speed, _THRIFTY)
    tops = tops[: _cut_by_edges(graph.indptr, most, tops) + 1]
    lists = _builder(params)(graph.indptr, graph.indices, _rules(params), tops=tops)
    return _indexed(graph, lists, params, 1, has_checkpoints=False)


def shifted_set(indptr: Array, indices: Array, params: StripesParameters, by: int) -> StripesState:
    """Stripes of one row, for lists whose diagonal lies `by` columns to the right."""
    rules = _rules(params)._replace(height=1)
    lists = _builder(params)(indptr, indices, rules, diagonal=lambda rows: rows + by)
    return _indexed(None, lists, params, 1, has_checkpoints=False)


def _tall_set(graph: Graph, params: StripesParameters) -> StripesState:
    rules = _rules(params)._replace(spacing=CHECKPOINT_SPACING if params.both_ways else 0)
    lists = _builder(params)(graph.indptr, graph.indices, rules)
    band = params.height or (_WIDE_BAND if params.speed < _THRIFTY else _BAND)
    return _indexed(graph if params.both_ways else None, lists, params, band, has_checkpoints=True)


def _indexed(
    graph: Graph | None,
    lists: StripeLists,
    params: StripesParameters,
    band: int,
    has_checkpoints: bool,
) -> StripesState:
    """Without the graph, the index is empty."""
    tops = _NO_TOPS if graph is None else tops_of(lists.cuts, lists.height)
    index = Graph([0], []) if graph is None else column_index(graph, tops, band)
    index_lists = _builder(params)(
        index.indptr,
        index.indices,
        _rules(params)._replace(height=0),
        speed=_INDEX_SPEED * params.speed,
        diagonal=lambda bands: np.searchsorted(tops, bands * band, "right") - 1,
    )
    checkpoints = checkpoints_of(lists, tops if has_checkpoints else _NO_TOPS)
    return StripesState(lists, index_lists, checkpoints, elias_fano(tops), band)


def _rules(params: StripesParameters) -> Rules:
    return Rules(params.height, params.runs, params.diagonals, params.history, params.edits)


def _builder(params: StripesParameters) -> partial[StripeLists]:
    is_thrifty = params.speed < _THRIFTY
    contexts: Contexts = "none" if not params.contexts else "many" if is_thrifty else "few"
    return partial(build_lists, dictionary=params.dictionary, contexts=contexts, speed=params.speed)


@query_kernel
def _cut_by_edges(indptr: Array, most: float, tops: Array) -> int:
    """A stripe has one row, or at most `most` edges. Returns the number of stripes."""
    count = 0
    for end in range(1, len(indptr)):
        top = tops[count]
        if end == len(indptr) - 1 or end - top == TALLEST or indptr[end + 1] - indptr[top] > most:
            count += 1
            tops[count] = end
    return count
