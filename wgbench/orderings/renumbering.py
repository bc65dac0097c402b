"""Applying a permutation to a graph, and the forms of a graph that orderings work on.

An *order* lists the old nodes as they are to follow one another. Its inverse, the *permutation*,
gives each old node's new number.
"""

import numpy as np

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph, checked_graph
from wgbench.runtime import Array, kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

_NODES_PER_TASK = 1 << 15


def inverse(order: Array) -> Array:
    result = np.empty(len(order), np.int32)
    result[order] = np.arange(len(order), dtype=np.int32)
    return result


def permute(graph: Graph, permutation: Array, *, name: str | None = None) -> Graph:
    """Renumber a graph's nodes in an order of your own.

    Args:
        graph: The graph.
        permutation: Item v is the new number of node v.
        name: What to call the result.

    Returns:
        A new graph, whose labels and weights have moved with their nodes and edges.

    Example:
        >>> graph = wgbench.Graph.from_edges([0], [1], 3)
        >>> wgbench.orderings.permute(graph, [2, 0, 1]).successors(2).tolist()
        [0]
    """
    numbers = _checked(permutation, checked_graph(graph).num_nodes)
    order = inverse(numbers)
    indptr = np.concatenate([[0], np.cumsum(graph.outdegrees()[order])])
    indices = np.empty(graph.num_edges, np.int32)
    weights = None if graph.weights is None else np.empty_like(graph.weights)

    def fill(first: int) -> None:
        nodes = order[first : first + _NODES_PER_TASK]
        start, end = indptr[first], indptr[first + len(nodes)]
        keys = np.empty(end - start, np.int64)
        _edge_keys(graph.indptr, graph.indices, nodes, numbers, keys)
        if weights is not None:
            starts = indptr[first : first + len(nodes) + 1]
            moves = np.repeat(graph.indptr[nodes] - starts[:-1], np.diff(starts))
            weights[start:end] = graph.weights[moves + start + keys.argsort()]
        keys.sort()
        indices[start:end] = keys  # keeps the low half

    parallel_map(fill, range(0, graph.num_nodes, _NODES_PER_TASK))
    labels = None if graph.labels is None else graph.labels.take(order)
    name = name or f"{graph.name} (permuted)"
    return Graph(indptr, indices, labels, weights=weights, name=name, synthetic=graph.synthetic)


def undirected(graph: Graph) -> Graph:
    """Each edge in both directions, without self-loops."""
    back = graph.transpose()
    return Graph(*_unite(graph.indptr, graph.indices, back.indptr, back.indices))


def _checked(permutation: Array, num_nodes: int) -> Array:
    numbers = np.asarray(permutation)
    if not (
        numbers.shape == (num_nodes,)
        and (numbers.dtype.kind in "iu" or num_nodes == 0)
        and np.array_equal(np.sort(numbers), np.arange(num_nodes))
    ):
        raise InvalidValueError(f"a permutation holds each of the {num_nodes} node numbers once")
    return numbers.astype(np.int32)


@query_kernel
def _edge_keys(indptr: Array, indices: Array, nodes: Array, numbers: Array, keys: Array) -> None:
    size = 0
    for row in range(len(nodes)):
        for i in range(indptr[nodes[row]], indptr[nodes[row] + 1]):
            keys[unsigned(size)] = row << 32 | numbers[unsigned(indices[unsigned(i)])]
            size += 1


@kernel
def _unite(indptr: Array, indices: Array, back_indptr: Array, back: Array) -> tuple[Array, Array]:
    num_nodes = len(indptr) - 1
    starts = np.zeros(num_nodes + 1, np.int64)
    united = np.empty(2 * len(indices), np.int32)  # pages never touched cost nothing
    size = 0
    for node in range(num_nodes):
        i, j = indptr[node], back_indptr[node]
        while i < indptr[node + 1] or j < back_indptr[node + 1]:
            target = indices[i] if i < indptr[node + 1] else num_nodes
            source = back[j] if j < back_indptr[node + 1] else num_nodes
            i += target <= source
            j += source <= target
            if min(target, source) != node:
                united[size] = min(target, source)
                size += 1
        starts[node + 1] = size
    return starts, united[:size]
