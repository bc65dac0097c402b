"""`references`: a row may copy from any other, its *reference*, wherever that lies.

Each list is rewritten as a row of rising columns, which stripes of one row then code. With a
reference, its first column c says how far away that is, and column c + 1 + i says that the
reference's target i is kept. Any other target t is the column `shift` + t, beyond all of those.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wgbench.bits.sorting import sort_lists
from wgbench.bits.stream import to_natural, to_signed
from wgbench.bits.vectors import LANES, SENTINEL, deliver
from wgbench.display import plural
from wgbench.errors import InvalidValueError
from wgbench.explanation import Piece, Section
from wgbench.graph import Graph
from wgbench.methods.stripes._parameters import StripesParameters
from wgbench.methods.stripes._sets import shifted_set
from wgbench.methods.stripes.decode import StripesState, decode_row, new_memory
from wgbench.methods.stripes.explain import explain
from wgbench.representation._far_references import far_references
from wgbench.representation.contract import Representation
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.closures import bind


class ReferringStripes(NamedTuple):
    rows: StripesState
    shift: int
    longest_chain: int

    def closure(self, query: str, longest: int, second_copy: Callable[[], Array]) -> Array:
        if query not in ("successors", "scan"):
            return second_copy()
        room, links = longest + 2 * LANES, self.longest_chain + 1
        lists = np.empty((links + 2) * room, np.int32)
        return bind(_successors, self, _Scratch(new_memory(), lists, np.empty(links, int), room))

    def sections(self, whole: Representation, node: int) -> list[Section]:
        pieces: list[Piece] = []
        offered, first = np.empty(0, np.int32), 0
        for piece in explain(self.rows.lists, node, whole.num_nodes, self.shift)[0].pieces:
            columns = np.array(piece.nodes)
            if columns[0] >= self.shift:
                name, nodes = "added", (columns - self.shift).tolist()
                meaning = plural(len(nodes), "successor") + " of its own"
            elif pieces:
                name, nodes = "kept", offered[columns - first].tolist()
                meaning = f"{len(nodes):,} of the reference's {len(offered):,} successors"
            else:
                reference, first = node - to_signed(columns[0] + 1), columns[0] + 1
                name, meaning, nodes = "reference", f"the list of node {reference}", []
                offered = whole.successors(reference)
            pieces.append(Piece(name, meaning, piece.bits, piece.code, nodes))
        text = (
            "The node has a stripe to itself. It may name another list as its reference, and then "
            "says which of that list's successors it keeps. A query decodes the reference too."
        )
        return [Section("The stripe", text, pieces)]


class _Scratch(NamedTuple):
    memory: Array
    lists: Array  # two buffers of `room` items, and then the rows of a chain, one after another
    ends: Array  # of those rows
    room: int


def referring_stripes(graph: Graph, params: StripesParameters) -> ReferringStripes:
    references, longest_chain = far_references(graph, params.references)
    farthest = int(np.abs(np.arange(graph.num_nodes) - references).max(initial=0))
    shift = 2 * farthest + int(graph.outdegrees().max(initial=0)) + 1
    if shift + graph.num_nodes >= SENTINEL:
        raise InvalidValueError(f"{graph.name} has too many nodes for stripes with references")
    starts = np.zeros_like(graph.indptr)
    columns = np.empty(graph.num_edges + graph.num_nodes, np.int32)
    _rewrite(graph.indptr, graph.indices, references, shift, starts, columns)
    sort_lists(columns, starts, np.empty(shift, np.int32))
    rows = shifted_set(starts, columns[: starts[-1]], params, shift)
    return ReferringStripes(rows, shift, longest_chain)


@query_kernel
def _rewrite(
    indptr: Array, indices: Array, references: Array, shift: int, starts: Array, columns: Array
) -> None:
    for node, reference in enumerate(references):
        offered = indices[indptr[reference] : indptr[reference + (reference != node)]]
        size, first = starts[node], to_natural(node - reference)
        if first:
            columns[size], size = first - 1, size + 1
        at = 0
        for target in indices[indptr[node] : indptr[node + 1]]:
            while at < len(offered) and offered[at] < target:
                at += 1
            is_kept = at < len(offered) and offered[at] == target
            columns[size], size = first + at if is_kept else shift + target, size + 1
        starts[node + 1] = size


@inline_kernel
def _successors(state: ReferringStripes, scratch: _Scratch, node: int, out: Array) -> int:
    """Decode the rows down the chain of references, and then apply them from its end."""
    memory, lists, ends, room = scratch
    shift, top, end = state.shift, -1, 2 * room
    while True:
        start, top = end, top + 1
        end += decode_row(state.rows.lists, memory, lists[start:], node, node + shift, 0)
        ends[unsigned(top)] = end
        if end == start or lists[unsigned(start)] >= shift:
            break
        node -= to_signed(lists[unsigned(start)] + 1)
    length = end - start
    for i in range(length):
        lists[unsigned(i)] = lists[unsigned(start + i)] - shift
    while top:
        top, end = top - 1, start
        start = ends[unsigned(top - 1)] if top else 2 * room
        first, added = lists[unsigned(start)] + 1, start + 1
        lists[unsigned(end)] = SENTINEL
        kept = room
        while lists[unsigned(added)] < shift:
            lists[unsigned(kept)] = lists[unsigned(lists[unsigned(added)] - first)]
            kept, added = kept + 1, added + 1
        lists[unsigned(kept)], kept, length = SENTINEL, room, end - start - 1
        for i in range(length):
            one, other = lists[unsigned(kept)], lists[unsigned(added)] - shift
            lists[unsigned(i)] = min(one, other)
            kept, added = kept + (one < other), added + (one >= other)
    return deliver(lists, 0, length, out)
