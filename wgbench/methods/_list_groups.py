"""Groups of consecutive lists, after Anh and Moffat: what all of a group share is stored once.

A group of *level* k has the 2^k lists from a multiple of 2^k on, so level 0 is a single list. Its
record has the targets that all its lists share, less those of the next larger group. Empty lists
have no say. Each node has an offset. There a flag says whether its list is empty, and the records
of the groups that start at it follow, largest first, as lists of `wgbench.bits.gap_lists`.
"""

from typing import Literal, NamedTuple

import numpy as np

from wgbench.bits.contexts import (
    CodedNumbers,
    Sink,
    put_number,
    read_number,
    start_record,
    write_records,
)
from wgbench.bits.gap_lists import CONTEXTS, put_list, read_list
from wgbench.bits.sorting import sort_runs
from wgbench.display import plural
from wgbench.explanation import Section
from wgbench.explanation.stream import Walk
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.succinct.elias_fano import EliasFano, elias_fano, elias_fano_get

_HAS_TARGETS = 0  # its context. Those of each level follow


class ListGroupsParameters(MethodParameters):
    h: Literal[1, 2, 4, 8, 16, 32, 64] = parameter(16, "lists in a group")
    nested: bool = parameter(True, "halve each group again and again, and store what halves share")


class GroupedLists(NamedTuple):
    numbers: CodedNumbers
    offsets: EliasFano
    top: int  # the level of the largest groups
    step: int  # from one level to the next
    bits: Array  # of the flags, and of each level


@inline_kernel
def _contexts(level: int) -> int:
    return 1 + level * CONTEXTS


@query_kernel
def _keep(items: Array, count: int, others: Array, are_wanted: bool) -> int:
    """Leave those of `items[:count]` that are among the others, or those that are not."""
    kept = at = 0
    for item in items[:count]:
        while at < len(others) and others[at] < item:
            at += 1
        if (at < len(others) and others[at] == item) == are_wanted:
            items[kept], kept = item, kept + 1
    return kept


@query_kernel
def _shared(indptr: Array, indices: Array, node: int, level: int, out: Array) -> int:
    """The targets of every list in the node's group of this level."""
    first, count = node >> level << level, -1
    for member in range(first, min(first + (1 << level), len(indptr) - 1)):
        targets = indices[indptr[member] : indptr[member + 1]]
        if len(targets) and count < 0:
            for count, target in enumerate(targets, 1):
                out[count - 1] = target
        elif len(targets):
            count = _keep(out, count, targets, True)
    return max(count, 0)


@query_kernel
def _put_groups(
    sink: Sink,
    indptr: Array,
    indices: Array,
    rows: tuple[int, int],
    top: int,
    step: int,
    buffers: Array,
) -> None:
    own, larger = buffers[0], buffers[1]
    for node in range(rows[0], rows[1]):
        start_record(sink, node)
        has_targets = indptr[node + 1] > indptr[node]
        put_number(sink, _HAS_TARGETS, int(has_targets))
        for level in range(top, -1, -step):
            if node >> level << level == node and (level or has_targets):
                count = _shared(indptr, indices, node, level, own)
                if count and level < top:
                    stored = _shared(indptr, indices, node, level + step, larger)
                    count = _keep(own, count, larger[:stored], False)
                put_list(sink, _contexts(level), own[:count], node)


@inline_kernel
def _open(state: GroupedLists, node: int) -> tuple[int, int]:
    return read_number(state.numbers, _HAS_TARGETS, elias_fano_get(state.offsets, node))


@inline_kernel
def _successors(state: GroupedLists, spare: Array, node: int, out: Array) -> int:
    """All the groups that start where one of the node's does, and are larger, are its own too."""
    has_targets, position = _open(state, node)
    if not has_targets:
        return 0
    count, opened = 0, -1
    for level in range(state.top, -1, -state.step):
        first = node >> level << level
        if first != opened:
            opened, position = first, _open(state, first)[1]
        count, position = read_list(state.numbers, _contexts(level), position, first, out, count)
    sort_runs(out, count, spare)
    return count


@register
class ListGroups(Representation):
    """After Anh and Moffat: the targets that a whole group of lists shares are stored once.

    The rest are written as gaps, in Huffman codes. This is our reading of Anh and Moffat (2010),
    "Local modeling for WebGraph compression", of which only a poster exists.
    """

    name = "list_groups"
    build_memory = 4
    Params = ListGroupsParameters
    grid = ("h=4", "")
    full_grid = ("h=2", "h=8", "h=64", "h=4,nested=false", "nested=false")

    successors_kernel = _successors

    @staticmethod
    def build(graph: Graph, params: ListGroupsParameters) -> GroupedLists:
        top, longest = params.h.bit_length() - 1, graph.outdegrees().max(initial=0)
        step = 1 if params.nested else max(top, 1)

        def put(sink: Sink, first: int, end: int) -> None:
            buffers = np.empty((2, longest), np.int32)
            _put_groups(sink, graph.indptr, graph.indices, (first, end), top, step, buffers)

        numbers, offsets, bits, _ = write_records(put, row_ranges(graph.indptr), _contexts(top + 1))
        by_level = np.append(bits[0], bits[1:].reshape(-1, CONTEXTS).sum(axis=1))
        return GroupedLists(numbers, elias_fano(offsets), top, step, by_level)

    def new_scratch(self) -> Array:
        return np.empty(self.max_degree, np.int32)

    def parts(self) -> dict[str, int]:
        numbers, offsets, _, _, (flags, single, *shared) = self.state
        return {
            "flags": flags,
            "shared targets": sum(shared),
            "other targets": single,
            "offsets": size_in_bits(offsets),
            "codes": size_in_bits(numbers.codes, numbers.shortcuts),
        }

    def explain_list(self, node: int) -> list[Section]:
        state, out = self.state, np.empty(self.max_degree, np.int32)
        has_targets, after = _open(state, node)
        walk, opened = Walk(state.numbers.stream, elias_fano_get(state.offsets, node)), -1
        walk.skip(after - walk.position)
        walk.note("flag", "the list has successors" if has_targets else "the list is empty")
        for level in range(state.top, -1, -state.step) if has_targets else ():
            if (first := node >> level << level) != opened:
                opened, walk.position = first, _open(state, first)[1]
            count, end = read_list(state.numbers, _contexts(level), walk.position, first, out, 0)
            walk.skip(end - walk.position)
            last = min(first + (1 << level), self.num_nodes) - 1
            name = f"nodes {first}-{last}" if level else "its own"
            walk.note(name, f"{plural(count, 'more successor')}, as gaps", out[:count].tolist())
        text = (
            "What all the lists of a group have in common is stored once, leaving aside empty "
            "lists. This list is put together from its groups, and from what it has of its own."
        )
        return [Section("The list", text, walk.pieces)]
