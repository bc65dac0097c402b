"""Applying a permutation to a graph, and the forms of a graph that orderings work on.

An *order* lists the old nodes as they are to follow one another. Its inverse, the *permutation*,
gives each old node's new number.
"""

from typing import Any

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
    numbers = checked_permutation(permutation, checked_graph(graph).num_nodes)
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


def checked_permutation(permutation: Any, num_nodes: int, what: str = "this") -> Array:
    """As int32. The error says what is wrong with `what`."""
    if fault := _fault(permutation, num_nodes):
        raise InvalidValueError(
            f"a permutation holds each of the {num_nodes} node numbers once, but {what} {fault}"
        )
    return np.asarray(permutation).astype(np.int32)


def _fault(permutation: Any, num_nodes: int) -> str | None:
    try:
        numbers = np.asarray(permutation)
    except ValueError:
        return "holds sequences"
    if numbers.ndim == 0:
        kind = "None" if permutation is None else f"of the type {type(permutation).__name__}"
        return f"is {kind}, and not a list or an array"
    if numbers.ndim > 1:
        return f"has the shape {numbers.shape}"
    if len(numbers) != num_nodes:
        return f"has the length {len(numbers)}"
    if num_nodes and numbers.dtype.kind not in "iu":
        return f"holds {numbers.dtype} items, and not integers"
    if len(outside := np.flatnonzero((numbers < 0) | (numbers >= num_nodes))):
        return f"gives node {outside[0]} the number {numbers[outside[0]]}"
    is_taken = np.zeros(num_nodes, bool)
    is_taken[numbers.astype(np.int32, copy=False)] = True
    if is_taken.all():
        return None
    repeated = np.bincount(numbers.astype(np.int32)).argmax()
    first, second = np.flatnonzero(numbers == repeated)[:2]
    unused = is_taken.argmin()
    return f"gives {repeated} to both node {first} and node {second}, and {unused} to none"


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
