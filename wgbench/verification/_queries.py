"""Every kind of query, compared with the source graph."""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from wgbench.errors import NodeError, UnsupportedError
from wgbench.graph import Graph
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.products import Products
from wgbench.representation.registry import configuration
from wgbench.runtime import Array
from wgbench.verification._failures import CheckError, compared
from wgbench.verification._trail import Trail
from wgbench.verification._verify import first_difference, verify

_MOST_NODES = 40  # queried in each graph; the full decode covers the rest
_FEW_NODES = 2000  # in a graph whose lists can all be asked for in random order
_MOST_EXPLAINED = 4
_GUARD, _GUARD_SIZE = -7, 64


def check_thoroughly(compressed: Representation, graph: Graph, trail: Trail) -> None:
    """`check_representation` and more, in an order that tells the node of any failure."""
    every, telling = np.arange(graph.num_nodes), _telling_nodes(graph)
    shuffled = np.random.default_rng(0).permutation(every if len(every) <= _FEW_NODES else telling)
    lists = [
        ("scan", compressed.scanner, graph, every),
        ("successors", compressed.cursor, graph, shuffled),
    ]
    if compressed.both_ways:
        lists.append(("predecessors", compressed.transposed_cursor, graph.transpose(), shuffled))
    for query, new_cursor, truth, nodes in lists:
        trail.begin(query)
        out, last = np.full(compressed.max_degree, _GUARD, np.int32), trail.last_query
        node = first_difference(new_cursor(), truth.indptr, truth.indices, nodes, out, last)
        if node >= 0:
            lines = compared(truth.successors(node), out, last[1])
            _fail(compressed, graph, f"wrong answer to {query} at node {node}", *lines)
    check_representation(compressed, graph, trail)
    for node in telling[:_MOST_EXPLAINED]:
        trail.begin("explain", node)
        wanted, found = graph.successors(node), compressed.explain(node).successors
        if not np.array_equal(found, wanted):
            lines = compared(wanted, found, len(found))
            _fail(compressed, graph, f"wrong explanation of node {node}", *lines)


def check_representation(
    compressed: Representation, graph: Graph, trail: Trail | None = None
) -> None:
    """Compare every kind of query with the source graph."""
    begin = (trail or Trail()).begin

    def expect(holds: Any, what: str, *details: str) -> None:
        if not holds:
            _fail(compressed, graph, what, *details)

    begin("decoding everything")
    verify(compressed, graph, sample=0)
    expect(compressed.to_graph() == graph, "decoding everything gives another graph")
    expect(configuration(compressed.spec).params == compressed.params, "its spec names another")
    begin("space")
    expect(min(compressed.space().values(), default=0) >= 0, "a part has a negative size")

    begin("products")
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
            begin(query, node)
            wanted, answer = truth.successors(node), ask(node)
            out, count, stayed_inside = _through_cursor(cursor, node)
            expect(stayed_inside, f"{query} of node {node} writes outside its buffer")
            expect(answer.dtype == np.int32, f"{query} of node {node} is not of int32")
            for found, length in ((out, count), (answer, len(answer))):
                if length != len(wanted) or not np.array_equal(found[:length], wanted):
                    lines = compared(wanted, found, length)
                    _fail(compressed, graph, f"wrong answer to {query} at node {node}", *lines)
        for node in (-1, graph.num_nodes):
            expect(_raises(NodeError, ask, node), f"{query} of node {node} must be refused")

    def expect_answer(query: str, wanted: int, *arguments: int) -> None:
        begin(query, arguments[0])
        if (found := getattr(compressed, query)(*arguments)) != wanted:
            what = f"wrong answer to {query}({', '.join(map(str, arguments))})"
            _fail(compressed, graph, what, f"expected: {wanted}", f"returned: {found}")

    for node in nodes:
        targets = graph.successors(node)
        expect_answer("outdegree", len(targets), node)
        for target in {0, node, graph.num_nodes - 1, *targets[:1], *targets[-1:]}:
            expect_answer("has_edge", target in targets, node, target)
        expect(_raises(NodeError, compressed.has_edge, node, graph.num_nodes), "has_edge's range")
    expect(_raises(NodeError, compressed.outdegree, graph.num_nodes), "outdegree's range")


def _fail(compressed: Representation, graph: Graph, what: str, *details: str) -> NoReturn:
    raise CheckError.on(compressed.spec, graph, what, *details)


def _check_products(compressed: Representation, graph: Graph, expect: Any) -> None:
    (sources, targets), size, products = graph.edges(), graph.num_nodes, Products(compressed)
    x = np.random.default_rng(size).integers(1000, size=size)
    if products.kernels is not None:  # otherwise they are scans, which were just verified
        is_right = np.array_equal(products.times(x), np.bincount(sources, x[targets], size))
        expect(is_right, "wrong product A x")
        found = products.transposed_times(x)
        expect(np.array_equal(found, np.bincount(targets, x[sources], size)), "wrong product A' x")


def _telling_nodes(graph: Graph) -> list[int]:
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


def _through_cursor(cursor: Cursor, node: int) -> tuple[Array, int, bool]:
    """A buffer of exactly `max_degree`, the count, and whether nothing around it changed."""
    memory = np.full(cursor.max_degree + 2 * _GUARD_SIZE, _GUARD, np.int32)
    out = memory[_GUARD_SIZE:-_GUARD_SIZE]
    count = successors(cursor, node, out)
    guards = np.append(memory[:_GUARD_SIZE], memory[-_GUARD_SIZE:])
    return out, count, bool((guards == _GUARD).all())


def _raises(error: type[Exception], function: Callable[..., Any], *arguments: int) -> bool:
    try:
        function(*arguments)
    except error:
        return True
    return False
