"""Cutting the pages into hosts."""

import numpy as np

from wgbench.graph import Graph
from wgbench.orderings.sorting import has_urls, host_numbers
from wgbench.runtime import Array, query_kernel

_SHORTEST_SHARE = 4  # a cut leaves a piece of at least this part of the cap


def host_starts(graph: Graph, use_urls: bool, cap: int) -> Array:
    """Each host's first page, and then the number of pages."""
    named = np.array([0, graph.num_nodes])
    if use_urls and graph.labels is not None and has_urls(graph):
        named = np.flatnonzero(np.diff(host_numbers(graph.labels), prepend=-1, append=-1))
    crossings = np.zeros(graph.num_nodes + 1, np.int64)
    _mark_short_links(graph.indptr, graph.indices, cap, crossings)
    is_start = np.zeros(graph.num_nodes + 1, bool)
    is_start[0] = is_start[named] = True
    _cut_long_hosts(named, np.cumsum(crossings), cap, is_start)
    return np.flatnonzero(is_start)


@query_kernel
def _mark_short_links(indptr: Array, indices: Array, cap: int, marks: Array) -> None:
    """The marks up to a page add up to the links that a cut before it would take from a host."""
    for source in range(len(indptr) - 1):
        for target in indices[indptr[source] : indptr[source + 1]]:
            if abs(target - source) < cap:
                marks[min(source, target) + 1] += 1
                marks[max(source, target) + 1] -= 1


@query_kernel
def _cut_long_hosts(starts: Array, crossings: Array, cap: int, is_start: Array) -> None:
    for host in range(len(starts) - 1):
        start = starts[host]
        while starts[host + 1] - start > cap:
            best = start + cap // _SHORTEST_SHARE + 1
            for cut in range(best, start + cap + 1):
                if crossings[cut] < crossings[best]:
                    best = cut
            start, is_start[best] = best, True
