"""Section 6's pruned transpose, which leaves out what one block of the direct graph can supply.

That block is the one with the node's own list, since most links are local. In a pruned list, the
node itself stands in for all its predecessors in that block. A query that meets it there inflates
the block, and looks for the node in every list.
"""

import numpy as np

from wgbench.bits.packed import last_at_most, packed_get, unpack
from wgbench.bits.vectors import deliver
from wgbench.graph import Graph
from wgbench.methods.deflate_lists.decode import ListScratch, scan, successors
from wgbench.methods.deflate_lists.layout import DeflatedLists
from wgbench.runtime import Array, inline_kernel, query_kernel, signed

FEWEST_LEFT_OUT = 2  # one predecessor would only be traded for its stand-in

States = tuple[DeflatedLists, DeflatedLists, int]  # direct, transposed, and the number of nodes
Scratch = tuple[ListScratch, ListScratch, Array]


def pruned(transposed: Graph, direct: DeflatedLists) -> Graph:
    bounds = np.append(unpack(direct.first_nodes), transposed.num_nodes)
    indptr, indices = np.zeros_like(transposed.indptr), np.empty_like(transposed.indices)
    _prune(transposed.indptr, transposed.indices, bounds, indptr, indices)
    return Graph(indptr, indices[: indptr[-1]], transposed.labels)


@query_kernel
def _prune(indptr: Array, indices: Array, bounds: Array, new_indptr: Array, out: Array) -> None:
    for block in range(len(bounds) - 1):
        for node in range(bounds[block], bounds[block + 1]):
            sources, at = indices[indptr[node] : indptr[node + 1]], new_indptr[node]
            low = np.searchsorted(sources, bounds[block])
            high = np.searchsorted(sources, bounds[block + 1])
            is_pruned = high - low >= FEWEST_LEFT_OUT
            for i in range(len(sources)):
                if not (is_pruned and low < i < high):
                    out[at], at = node if is_pruned and i == low else sources[i], at + 1
            new_indptr[node + 1] = at


@inline_kernel
def predecessors(states: States, scratch: Scratch, node: int, out: Array) -> int:
    (direct, transposed, num_nodes), (forward, backward, buffer) = states, scratch
    stored = successors(transposed, backward, node, out)
    count = place = signed(np.searchsorted(out[:stored], node))
    if place == stored or out[place] != node:
        return stored
    block = last_at_most(direct.first_nodes, node)
    is_last = block + 1 == direct.first_nodes.length
    first = packed_get(direct.first_nodes, block)
    for source in range(first, num_nodes if is_last else packed_get(direct.first_nodes, block + 1)):
        if source == first:
            degree = successors(direct, forward, source, buffer)
        else:
            degree = scan(direct, forward, source, buffer)
        if degree and buffer[min(np.searchsorted(buffer[:degree], node), degree - 1)] == node:
            out[count], count = source, count + 1
    return count + deliver(backward.nodes, place + 1, stored - place - 1, out[count:])
