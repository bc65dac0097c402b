"""Sorting nodes by URL, and finding the hosts."""

from typing import NamedTuple

import numpy as np

from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map
from wgbench.succinct._string_order import common_prefix, is_sorted, sorted_numbers
from wgbench.succinct._string_order import compare as compare

_TASK_PAGES = 1 << 16
_SLASH, _COLON = b"/:"


class Pages(NamedTuple):
    urls: Labels | None  # sorted
    nodes: Array  # of each page; empty if page and node are the same
    host_starts: Array  # each host's first page, and then the number of pages
    host_lengths: Array  # bytes of each page's URL that name its host

    @property
    def has_hosts(self) -> bool:
        return bool(self.host_lengths.any())

    def page_of_node(self) -> Array:
        pages = np.empty_like(self.nodes)
        pages[self.nodes] = np.arange(len(pages))
        return pages


def find_pages(graph: Graph) -> Pages:
    urls, nodes = graph.labels, np.empty(0, np.int32)
    if urls is None:
        return Pages(None, nodes, np.unique([0, graph.num_nodes]), np.empty(0, np.int64))
    if not is_sorted(urls.data, urls.offsets):
        nodes = sorted_numbers(urls)
        urls = urls.take(nodes)
    lengths, is_first = np.zeros(len(urls), np.int64), np.ones(len(urls) + 1, bool)
    _find_hosts(urls.data, urls.offsets, lengths, is_first)
    return Pages(urls, nodes, np.flatnonzero(is_first), lengths)


def lists_by_page(graph: Graph, pages: Pages) -> tuple[Array, Array]:
    """The adjacency arrays, with pages for nodes."""
    if not (len(pages.nodes) and pages.has_hosts):
        return graph.indptr, graph.indices
    indptr = np.append(0, np.cumsum(graph.outdegrees()[pages.nodes]))
    indices, page_of_node = np.empty(graph.num_edges, np.int32), pages.page_of_node()

    def renumber(first: int) -> None:
        nodes = pages.nodes[first : first + _TASK_PAGES]
        starts = indptr[first : first + len(nodes) + 1]
        rows = np.repeat(np.arange(len(nodes)), np.diff(starts))
        edges = (graph.indptr[nodes] - starts[:-1])[rows] + np.arange(starts[0], starts[-1])
        keys = np.sort(rows << 32 | page_of_node[graph.indices[edges]])
        indices[starts[0] : starts[-1]] = keys & 0xFFFFFFFF

    parallel_map(renumber, range(0, graph.num_nodes, _TASK_PAGES))
    return read_only(indptr), read_only(indices)


@query_kernel
def _find_hosts(data: Array, offsets: Array, lengths: Array, is_first: Array) -> None:
    """A host name is `scheme://authority`, and is empty in a URL that does not start so."""
    for page in range(len(lengths)):
        url = data[offsets[page] : offsets[page + 1]]
        slash = _next_slash(url, 0)
        if 0 < slash < len(url) - 1 and url[slash - 1] == _COLON and url[slash + 1] == _SLASH:
            lengths[page] = _next_slash(url, slash + 2)
        if page:
            same = common_prefix(data[offsets[page - 1] : offsets[page]], url)
            is_first[page] = lengths[page] != lengths[page - 1] or same < lengths[page]


@inline_kernel
def _next_slash(url: Array, at: int) -> int:
    while at < len(url) and url[unsigned(at)] != _SLASH:
        at += 1
    return at
