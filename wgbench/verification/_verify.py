"""The proof that comes before any timing: a representation against its source graph."""

from functools import partial
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, VerificationError
from wgbench.graph import Graph, working_on
from wgbench.representation.batch import CursorPool, pieces
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.row_ranges import EDGES_PER_RANGE
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.threads import parallel_map

SAMPLE = 1000


def verify(
    compressed: Representation, graph: Graph, *, seed: int = 0, sample: int = SAMPLE
) -> None:
    """Check a representation against its graph, and raise a `wgbench.Error` if they differ.

    A full scan is compared, and random queries in each direction that it answers. So are the
    weights, if both have them.

    Args:
        compressed: The representation.
        graph: The graph that it was built from.
        seed: Chooses the random queries.
        sample: How many of them there are in each direction.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0], [1]), "bv")
        >>> wgbench.verify(compressed, wgbench.Graph.from_edges([1], [0]))
        Traceback (most recent call last):
        wgbench.errors.VerificationError: bv on graph: wrong answer to scan at node 0
    """
    if not (isinstance(compressed, Representation) and isinstance(graph, Graph)):
        given = f"{type(compressed).__name__} and {type(graph).__name__}"
        raise InvalidTypeError(f"expected a compressed graph and its wgbench.Graph, not {given}")
    counts = (compressed.num_nodes, compressed.num_edges)
    if counts != (graph.num_nodes, graph.num_edges):
        raise VerificationError(f"{compressed!r} was not built from {graph!r}")
    count = len(range(graph.num_nodes)[:sample])
    with working_on(*counts):
        nodes = np.random.default_rng(seed).choice(graph.num_nodes, count, replace=False)
        _check(compressed, graph, nodes)
        if (
            compressed.weights is not None
            and graph.weights is not None
            and not np.array_equal(compressed.weights.of_all(graph.indptr), graph.weights)
        ):
            raise VerificationError(f"{compressed.spec} on {graph.name}: the weights differ")


def prove(compressed: Representation, graph: Graph, seed: int) -> None:
    """All that must hold before it is timed."""
    verify(compressed, graph, seed=seed)
    verify_urls(compressed, graph)


def _check(compressed: Representation, graph: Graph, nodes: Array) -> None:
    checks = [
        ("scan", compressed.scanner, graph, np.arange(graph.num_nodes)),
        ("successors", compressed.cursor, graph, nodes),
    ]
    if compressed.both_ways:
        checks.append(("predecessors", compressed.transposed_cursor, _into(nodes, graph), nodes))
    for query, new_cursor, truth, asked in checks:
        compare = partial(_compare, CursorPool(new_cursor), truth)
        for node in parallel_map(compare, (asked[piece] for piece in pieces(len(asked)))):
            if node >= 0:
                raise VerificationError(
                    f"{compressed.spec} on {graph.name}: wrong answer to {query} at node {node}"
                )


def _into(nodes: Array, graph: Graph) -> Graph:
    """The edges that point to some nodes, reversed. It shares no code with a method's transpose."""
    is_asked = np.zeros(graph.num_nodes, bool)
    is_asked[nodes] = True
    size = EDGES_PER_RANGE
    found = parallel_map(
        lambda at: at + np.flatnonzero(is_asked[graph.indices[at : at + size]]),
        range(0, graph.num_edges + 1, size),
    )
    edges = np.concatenate(found)
    sources = np.searchsorted(graph.indptr, edges, "right") - 1
    return Graph.from_edges(graph.indices[edges], sources, graph.num_nodes)


def _compare(cursors: CursorPool, truth: Graph, nodes: Array) -> int:
    out, last = np.empty(truth.num_nodes, np.int32), np.empty(2, np.int64)
    return cursors.run(first_difference, truth.indptr, truth.indices, nodes, out, last)


def verify_urls(compressed: Any, graph: Graph) -> None:
    """The same for the URLs, where a representation holds them."""
    if getattr(compressed, "has_text", False) and compressed.urls() != graph.labels:
        raise VerificationError(f"{compressed.spec} on {graph.name}: the URLs differ")


@query_kernel
def first_difference(
    cursor: Cursor, indptr: Array, indices: Array, nodes: Array, out: Array, last: Array
) -> int:
    """The first node with a wrong list, or -1. `last` holds the latest node and its count."""
    for node in nodes:
        last[0] = node
        last[1] = count = successors(cursor, node, out)
        if count != indptr[node + 1] - indptr[node]:
            return node
        for i in range(count):
            if out[i] != indices[indptr[node] + i]:
                return node
    return -1
