"""The references that each list could take, and what it would cost with each."""

from typing import NamedTuple

import numpy as np

from wgbench.graph import Graph
from wgbench.representation._references import cost
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.shared_work import shared_transpose
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

NO_OFFER = 2**31 - 1  # as a cost
_SHARED_WORTH = 12  # a shared target spares about as much as the bits of so many targets cost


class Offers(NamedTuple):
    """A row for each node, cheapest first. The last offer is the node itself, for no reference."""

    references: Array
    costs: Array


class _Search(NamedTuple):
    sharers: int  # that are looked at, for each target
    reach: int
    shared: Array  # for each node, how many targets it has been seen to share; zero between lists
    seen: Array  # those nodes
    best: Array  # two rows: the most promising, and their negated promise


def offers_for(graph: Graph, count: int, sharers: int, reach: int) -> Offers:
    size, reverse = graph.num_nodes, shared_transpose(graph)
    offers = Offers(*np.full((2, size, count + 1), NO_OFFER, np.int32))

    def find(rows: tuple[int, int]) -> None:
        shared, seen = np.zeros((2, size), np.int32)
        search = _Search(sharers, reach, shared, seen, np.empty((2, count), np.int64))
        _find(graph.indptr, graph.indices, reverse.indptr, reverse.indices, rows, search, offers)

    parallel_map(find, row_ranges(graph.indptr))
    return offers


@query_kernel
def _find(
    indptr: Array,
    indices: Array,
    reverse_indptr: Array,
    sources: Array,
    rows: tuple[int, int],
    search: _Search,
    offers: Offers,
) -> None:
    promising, promises = search.best[0], search.best[1]
    for node in range(rows[0], rows[1]):
        count = 0
        for target in indices[indptr[node] : indptr[node + 1]]:
            others = sources[reverse_indptr[target] : reverse_indptr[target + 1]]
            count = _count_sharers(others, node, search, count)
        promises[:] = 0
        for other in search.seen[:count]:
            promise = _SHARED_WORTH * search.shared[other] - (indptr[other + 1] - indptr[other])
            _insert(promising, promises, other, -max(promise, 1))
            search.shared[other] = 0
        references, costs = offers.references[node], offers.costs[node]
        alone = cost(indptr, indices, node, node, True, NO_OFFER - 1)
        _insert(references, costs, node, alone)
        for other in promising[: min(count, len(promising))]:
            size = cost(indptr, indices, node, other, True, alone)
            if size < alone:
                _insert(references, costs, other, size)


@inline_kernel
def _count_sharers(others: Array, node: int, search: _Search, count: int) -> int:
    """Of the lists that have one target, only those nearest to the node, so a hub costs no more."""
    low, high = 0, len(others)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if others[unsigned(middle)] <= node else (low, middle)
    first = max(min(low - search.sharers // 2, len(others) - search.sharers - 1), 0)
    for other in others[first : first + search.sharers + 1]:
        if other != node and abs(other - node) <= search.reach:
            if search.shared[unsigned(other)] == 0:
                search.seen[unsigned(count)], count = other, count + 1
            search.shared[unsigned(other)] += 1
    return count


@inline_kernel
def _insert(items: Array, keys: Array, item: int, key: int) -> None:
    """Keep the items with the least keys, in order."""
    at = len(keys) - 1
    if key < keys[at]:
        while at and keys[at - 1] > key:
            items[at], keys[at], at = items[at - 1], keys[at - 1], at - 1
        items[at], keys[at] = item, key
