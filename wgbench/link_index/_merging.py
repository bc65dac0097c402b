"""A snapshot as one plain graph."""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np

from wgbench.graph import Graph, place_in_list, working_on
from wgbench.labels import Labels, decode_label
from wgbench.link_index._file import IndexFile, Key
from wgbench.link_index._names import joined
from wgbench.link_index._numbering import ABSENT
from wgbench.link_index._snapshot import Snapshot
from wgbench.runtime import Array, query_kernel

_NAMES_AT_ONCE = 1 << 12


class Pending(NamedTuple):
    """A copy of a snapshot, which holds no lock while the long work is done."""

    file: IndexFile
    next_number: int
    nodes: list[Any]
    edges: list[Any]

    @classmethod
    def of_nodes(cls, snapshot: Snapshot) -> Self:
        nodes = snapshot.rows("SELECT number, is_present, name FROM nodes ORDER BY number")
        return cls(snapshot.file, snapshot.counts.next_number, nodes, [])

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        edges = snapshot.rows("SELECT source, target, weight FROM edges")
        return cls.of_nodes(snapshot)._replace(edges=edges)

    def keys(self) -> Iterator[Key]:
        """Of all the nodes, in the order of their numbers."""
        file, overruled = self.file, {number for number, _, _ in self.nodes}

        def stored() -> Iterator[tuple[int, Key]]:
            for first in range(0, file.links.num_nodes, _NAMES_AT_ONCE):
                numbers = file.numbers_of_ranks(first, first + _NAMES_AT_ONCE).tolist()
                rows = zip(numbers, file.keys(file.places(numbers)), strict=True)
                yield from (row for row in rows if row[0] not in overruled)

        added = [
            (number, number if name is None else decode_label(name))
            for number, is_present, name in self.nodes
            if is_present
        ]
        return (key for _, key in heapq.merge(stored(), added))

    def merged(self) -> tuple[Graph, Array]:
        """The graph, and its nodes' numbers. They keep their order, and new ones come last."""
        file, links = self.file, self.file.links
        places = file.places([number for number, _, _ in self.nodes])
        new = [node for node, place in zip(self.nodes, places, strict=True) if place == ABSENT]
        with working_on(links.num_nodes, links.num_edges):
            numbers = np.append(file.all_numbers(), np.array([node[0] for node in new], np.int64))
            is_kept = np.ones(len(numbers), bool)
            is_kept[places[[not is_present for _, is_present, _ in self.nodes]]] = False
            names = None
            if file.names is not None:
                kept = file.names.labels(file.entries(np.flatnonzero(is_kept[: links.num_nodes])))
                names = joined(kept, Labels.from_strings(name for _, _, name in new))
            graph = links.to_graph()
            if self.nodes or self.edges:
                graph = self._changed(graph, numbers, is_kept)
            lists, name = (graph.indptr, graph.indices), links.source[0]
            return Graph(*lists, names, weights=graph.weights, name=name), numbers[is_kept]

    def _changed(self, graph: Graph, numbers: Array, is_kept: Array) -> Graph:
        ends = np.array([edge[:2] for edge in self.edges], np.int64).reshape(-1)
        places = self.file.places(ends)
        is_new = places == ABSENT
        places[is_new] = graph.num_nodes + np.searchsorted(numbers[graph.num_nodes :], ends[is_new])
        places = places.reshape(-1, 2).astype(np.int32)
        stands = np.ones(graph.num_edges, bool)
        _strike_out(graph.indptr, graph.indices, places, stands)

        added = places[[weight is not None for _, _, weight in self.edges]]
        renumbered = (np.cumsum(is_kept) - 1).astype(np.int32)
        sources, targets = (
            renumbered[np.concatenate([old[stands], own])]
            for old, own in zip(graph.edges(), added.T, strict=True)
        )
        weights = None
        if graph.weights is not None:
            given = [weight for _, _, weight in self.edges if weight is not None]
            weights = np.concatenate(
                [graph.weights[stands], np.array(given) if given else np.empty(0, int)]
            )
        return Graph.from_edges(sources, targets, int(is_kept.sum()), weights=weights)


@query_kernel
def _strike_out(indptr: Array, indices: Array, edges: Array, stands: Array) -> None:
    for i in range(len(edges)):
        source, target = edges[i, 0], edges[i, 1]
        if source < len(indptr) - 1:
            at = place_in_list(indices, indptr[source], indptr[source + 1], target)
            if at < indptr[source + 1] and indices[at] == target:
                stands[at] = False
