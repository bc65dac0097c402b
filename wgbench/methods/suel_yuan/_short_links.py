"""Short links, stored one way (Section 5, item 6).

A link is *short* if both of its ends lie between the same two pointers of the index table. The
transposed copy leaves those out, and a query for predecessors finds them in the lists of its block.
"""

from typing import Any

import numpy as np

from wgbench.bits.packed import packed_get
from wgbench.bits.sorting import insertion_sort
from wgbench.graph import Graph
from wgbench.methods.suel_yuan.layout import is_renumbered
from wgbench.methods.suel_yuan.links import merge
from wgbench.methods.suel_yuan.pages import Pages
from wgbench.runtime import Array, inline_kernel
from wgbench.runtime.closures import call


def without_short_links(graph: Graph, pages: Pages, k: int) -> Graph:
    is_sorted = not (len(pages.nodes) and pages.has_hosts)
    blocks = (np.arange(graph.num_nodes) if is_sorted else pages.page_of_node()) // k
    sources, targets = graph.edges()
    is_long = blocks[sources] != blocks[targets]
    degrees = np.bincount(sources[is_long], minlength=graph.num_nodes)
    return Graph(np.append(0, np.cumsum(degrees)), targets[is_long], graph.labels)


@inline_kernel
def predecessors(state: Any, scratch: tuple[Array, Array, Array], node: int, out: Array) -> int:
    """The scratch has a closure that scans the lists, one for the transposed copy, and a buffer."""
    forward, backward, buffer = scratch
    k, order = state.hosts.k, state.order
    first = (packed_get(order.page_of_node, node) if is_renumbered(state) else node) // k * k
    count = stored = call(backward, node, out)
    for page in range(first, min(first + k, state.links.format.num_pages)):
        source = packed_get(order.node_of_page, page) if is_renumbered(state) else page
        for target in buffer[: call(forward, source, buffer)]:
            if target == node:
                out[count], count = source, count + 1
    insertion_sort(out[stored:], count - stored, 1)
    merge(out, stored, count - stored, buffer)
    return count
