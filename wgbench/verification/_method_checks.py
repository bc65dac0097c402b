"""What every method must get right, on the graphs that break compressors."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from wgbench.datasets.synthetic import synthetic_crawl
from wgbench.errors import NodeError, UnsupportedError, VerificationError
from wgbench.graph import Graph
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.products import Products
from wgbench.representation.registry import compress, configuration, grid_specs
from wgbench.runtime import Array
from wgbench.verification._verify import verify

_MOST_NODES = 40  # queried in each graph; the full decode covers the rest
_MOST_EXPLAINED = 4
_GUARD, _GUARD_SIZE = -7, 64


def check_method(name: str) -> str:
    """Try a method on the graphs that break compressors, and raise at the first wrong answer.

    Its defaults and every setting of its grids are tried, one way and both ways.

    Args:
        name: A registered method.

    Returns:
        A sentence that says what passed.

    Example:
        >>> wgbench.check_method("plain")
        'plain: 2 configurations pass on 37 graphs'
    """
    specs = contract_specs(name)
    defaults = (configuration(name, both_ways=both_ways).spec for both_ways in (False, True))
    specs += [spec for spec in dict.fromkeys(defaults) if spec not in specs]
    for spec in specs:
        for graph in hard_graphs():
            compressed = compress(graph, spec)
            check_representation(compressed, graph)
            for node in [*_telling_nodes(graph)][:_MOST_EXPLAINED]:
                if not np.array_equal(compressed.explain(node).successors, graph.successors(node)):
                    raise VerificationError(
                        f"{spec} on the graph {graph.name!r}: wrong explanation of node {node}"
                    )
    return f"{name}: {len(specs)} configurations pass on {len(hard_graphs())} graphs"


def contract_specs(*names: str) -> list[str]:
    """Every grid point of these methods (or of all), and their default grids both ways."""
    return list(dict.fromkeys(grid_specs(*names, full=True) + grid_specs(*names, both_ways=True)))


@cache
def hard_graphs() -> list[Graph]:
    random = np.random.default_rng(0)
    every = np.arange(70_000)
    graphs = [
        Graph.from_edges([], [], 0, name="no nodes"),
        Graph.from_edges([], [], 1, name="one node"),
        Graph.from_edges([0], [0], name="one self-loop"),
        Graph.from_edges([], [], 300, name="no edges"),
        Graph.from_edges(every[:100], every[:100], name="self-loops"),
        Graph.from_edges(*np.divmod(every[: 65 * 65], 65), name="complete"),
        Graph.from_edges(np.full(len(every), 5), every, name="one huge list"),
        Graph.from_edges(every[:5000], np.full(5000, 4999), name="one popular target"),
        Graph.from_edges([0, 69_999], [69_999, 0], name="far corners"),
        synthetic_crawl(nodes=2000, seed=1),
    ]
    # Around powers of 2, 3 and 4, which are also the usual block sizes.
    for boundary in (3, 8, 16, 27, 64, 81, 128, 256, 1024):
        for size in (boundary - 1, boundary, boundary + 1):
            sources = np.append(random.integers(size, size=3 * size), [0, size - 1, size - 1])
            targets = np.append(random.integers(size, size=3 * size), [size - 1, 0, size - 1])
            graphs.append(Graph.from_edges(sources, targets, name=f"{size} random nodes"))
    return graphs


def check_representation(compressed: Representation, graph: Graph) -> None:
    """Compare every kind of query with the source graph."""

    def expect(holds: Any, what: str) -> None:
        if not holds:
            raise VerificationError(f"{compressed.spec} on the graph {graph.name!r}: {what}")

    verify(compressed, graph, sample=0)
    expect(compressed.to_graph() == graph, "decoding everything gives another graph")
    expect(configuration(compressed.spec).params == compressed.params, "its spec names another")
    expect(min(compressed.space().values(), default=0) >= 0, "a part has a negative size")

    _check_products(compressed, graph, expect)

    nodes = _telling_nodes(graph)
    lists = [
        ("successors", compressed.cursor(), compressed.successors, graph),
        ("a scan out of order", compressed.scanner(), compressed.successors, graph),
    ]
    if compressed.both_ways:
        backward = compressed.transposed_cursor()
        lists.append(("predecessors", backward, compressed.predecessors, graph.transpose()))
    elif graph.num_nodes:
        expect(_raises(UnsupportedError, compressed.predecessors, 0), "predecessors must refuse")
    for query, cursor, ask, truth in lists:
        for node in nodes:
            wanted, answer = truth.successors(node), ask(node)
            found, stayed_inside = _through_cursor(cursor, node)
            expect(stayed_inside, f"{query} of node {node} writes outside its buffer")
            expect(np.array_equal(found, wanted), f"wrong answer to {query} of node {node}")
            expect(answer.dtype == np.int32 and np.array_equal(answer, wanted), f"{query} varies")
        for node in (-1, graph.num_nodes):
            expect(_raises(NodeError, ask, node), f"{query} of node {node} must be refused")

    for node in nodes:
        targets = graph.successors(node)
        expect(compressed.outdegree(node) == len(targets), f"wrong outdegree of node {node}")
        for target in {0, node, graph.num_nodes - 1, *targets[:1], *targets[-1:]}:
            is_right = compressed.has_edge(node, target) == (target in targets)
            expect(is_right, f"wrong answer to has_edge({node}, {target})")
        expect(_raises(NodeError, compressed.has_edge, node, graph.num_nodes), "has_edge's range")
    expect(_raises(NodeError, compressed.outdegree, graph.num_nodes), "outdegree's range")


def _check_products(compressed: Representation, graph: Graph, expect: Any) -> None:
    (sources, targets), size, products = graph.edges(), graph.num_nodes, Products(compressed)
    x = np.random.default_rng(size).integers(1000, size=size)
    if products.kernels is not None:  # otherwise they are scans, which were just verified
        is_right = np.array_equal(products.times(x), np.bincount(sources, x[targets], size))
        expect(is_right, "wrong product A x")
        found = products.transposed_times(x)
        expect(np.array_equal(found, np.bincount(targets, x[sources], size)), "wrong product A' x")


def _telling_nodes(graph: Graph) -> Iterable[int]:
    """Both ends, the longest lists and a random few, in random order."""
    if graph.num_nodes == 0:
        return []
    random = np.random.default_rng(graph.num_edges)
    special: Array = [
        0,
        graph.num_nodes - 1,
        graph.outdegrees().argmax(),
        graph.indegrees().argmax(),
    ]
    nodes = np.union1d(special, random.permutation(graph.num_nodes)[:_MOST_NODES])
    return random.permutation(nodes).tolist()


def _through_cursor(cursor: Cursor, node: int) -> tuple[Array, bool]:
    """A list from a buffer of exactly `max_degree`, and whether nothing around it changed."""
    memory = np.full(cursor.max_degree + 2 * _GUARD_SIZE, _GUARD, np.int32)
    out = memory[_GUARD_SIZE:-_GUARD_SIZE]
    count = successors(cursor, node, out)
    guards = np.append(memory[:_GUARD_SIZE], memory[-_GUARD_SIZE:])
    return out[:count], bool((guards == _GUARD).all())


def _raises(error: type[Exception], function: Callable[..., Any], *arguments: int) -> bool:
    try:
        function(*arguments)
    except error:
        return True
    return False
