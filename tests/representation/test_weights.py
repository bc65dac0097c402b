"""Weights in a graph, beside a method's links, and in products and PageRank."""

import math
import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wgbench
from wgbench import Graph, transposition
from wgbench.algorithms import ConvergenceError, pagerank
from wgbench.orderings import permute

NODE = st.integers(0, 7)
WHOLE = st.integers(-(2**63), 2**63 - 1)
REAL = st.floats(allow_nan=False, allow_infinity=False)


def as_dict(graph):
    ends = zip(*(each.tolist() for each in graph.edges()), strict=True)
    return dict(zip(ends, graph.weights.tolist(), strict=True))


def from_dict(edges, num_nodes=8):
    sources, targets = ([edge[end] for edge in edges] for end in (0, 1))
    return Graph.from_edges(sources, targets, num_nodes, weights=list(edges.values()))


@pytest.fixture(scope="module")
def crawl():
    graph = wgbench.load("synthetic:nodes=3000")
    return graph.with_weights(np.random.default_rng(0).zipf(2.5, graph.num_edges) - 1)


def check_queries(compressed, graph, nodes):
    back = graph.transpose()
    for node in nodes:
        own = graph.weights[graph.indptr[node] : graph.indptr[node + 1]]
        assert compressed.successor_weights(node).tobytes() == own.tobytes()
        assert [compressed.weight(node, each) for each in graph.successors(node)] == own.tolist()
        if compressed.both_ways:
            into = back.weights[back.indptr[node] : back.indptr[node + 1]]
            assert compressed.predecessor_weights(node).tobytes() == into.tobytes()
    decoded = compressed.to_graph()
    assert decoded.weights.dtype == compressed.weights.dtype == graph.weights.dtype
    assert decoded.weights.tobytes() == graph.weights.tobytes()


@given(st.lists(st.tuples(NODE, NODE, st.integers(-9, 9) | st.sampled_from([0.5, 0.1]))))
def test_repeated_edges_add_up_and_weights_follow_their_edges(rows):
    sums = Counter()
    for source, target, weight in rows:
        sums[source, target] += weight
    sources, targets, weights = ([row[i] for row in rows] for i in range(3))
    graph = Graph.from_edges(sources, targets, 8, weights=weights)
    assert as_dict(graph) == dict(sums)
    assert (graph.weights.dtype == np.int64) == all(x == int(x) for x in sums.values())
    assert not graph.weights.flags.writeable
    assert as_dict(graph.transpose()) == {(v, u): x for (u, v), x in sums.items()}
    new = [3, 7, 0, 2, 6, 1, 5, 4]
    assert as_dict(permute(graph, new)) == {(new[u], new[v]): x for (u, v), x in sums.items()}
    assert graph == Graph.from_edges(sources, targets, 8)


def test_weights_follow_a_transposition_through_buckets_and_an_ordering(crawl, monkeypatch):
    monkeypatch.setattr(transposition, "has_room", lambda size: False)
    assert as_dict(crawl.transpose()) == {(v, u): x for (u, v), x in as_dict(crawl).items()}
    shuffled = wgbench.reorder(crawl, "random")
    assert as_dict(wgbench.reorder(shuffled, "url")) == as_dict(wgbench.reorder(crawl, "url"))
    assert as_dict(shuffled) != as_dict(crawl)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([1], "each of 2 edges, not 1"),
        ([[1, 2], [3, 4]], "shape"),
        ([1, math.nan], "weight 1 is nan"),
        ([math.inf, 1], "weight 0 is inf"),
        (["1", "2"], "must be numbers"),
        ([1, None], "must be numbers"),
        ([1j, 1], "must be numbers"),
        ([2**70, 1], "at most 64 bits"),
        (np.array([2**63, 1], np.uint64), "too large"),
        ([2**53 + 1, 0.5], "not exact"),
        ([2**62, 2**62], "'a' -> 'b' add up to more than int64"),
        ([-(2**63), -1], "more than int64"),
        ([1e308, 1e308], "more than float64"),
    ],
)
def test_bad_weights_are_named(weights, cause):
    with pytest.raises(wgbench.Error, match=cause):
        Graph.from_edges([0, 0], [1, 1], labels="ab", weights=weights)


def test_other_libraries_get_the_weights():
    graph = from_dict({(0, 1): 2.5, (1, 0): 0, (1, 1): -1}, 2)
    assert graph.to_scipy().toarray().tolist() == [[0, 2.5], [0, -1]]
    assert graph.to_scipy().nnz == 3
    assert graph.to_pandas()["weight"].tolist() == [2.5, 0, -1]
    assert nx.get_edge_attributes(graph.to_networkx(), "weight") == as_dict(graph)
    with pytest.warns(wgbench.Notice, match="changed as int"):
        graph.to_scipy(int)


@given(
    st.one_of(
        st.dictionaries(st.tuples(NODE, NODE), values)
        for values in (WHOLE, REAL, st.sampled_from([1, 1, 1, 2, -(2**63), 2**63 - 1]))
    )
)
def test_any_weights_come_back_bit_for_bit(edges):
    graph = from_dict(edges)
    check_queries(wgbench.compress(graph, "plain:both_ways=true"), graph, range(8))


@pytest.mark.parametrize("spec", ["bv", "k2", "stripes:both_ways=true", "suel_yuan"])
def test_weights_lie_beside_any_method_and_are_not_its_space(crawl, spec):
    compressed = wgbench.compress(crawl, spec)
    check_queries(pickle.loads(pickle.dumps(compressed)), crawl, range(0, 3000, 37))
    bare = wgbench.compress(crawl.with_weights(None), spec)
    assert bare.weights is None
    assert compressed.space() == bare.space()
    assert f"weights take {8 * compressed.weights.nbytes:,} bits" in compressed._repr_html_()


def test_each_direction_of_an_undirected_edge_keeps_its_weight():
    graph = from_dict({(0, 1): 2, (1, 0): 3, (1, 1): 4, (1, 5): 5, (5, 1): 5})
    check_queries(wgbench.compress(graph, "plain:both_ways=true,undirected=true"), graph, range(8))


@pytest.mark.parametrize(
    ("draw", "most_bits"),
    [
        (lambda random, size: np.full(size, 0.1), 0.01),
        (lambda random, size: 1 + (random.random(size) < 0.01), 0.3),
        (lambda random, size: random.integers(0, 256, size), 9.2),
        (lambda random, size: random.random(256)[random.integers(0, 256, size)], 9.2),
        (lambda random, size: 10**15 + random.integers(0, 2**20, size), 22),
        (lambda random, size: random.random(size, np.float32), 28),
        (lambda random, size: random.normal(size=size), 64),
        (lambda random, size: random.integers(-(2**63), 2**63, size), 66.5),
    ],
)
def test_weights_take_about_their_entropy(draw, most_bits):
    graph = Graph(np.arange(0, 400_001, 20), np.tile(np.arange(20), 20_000))
    graph = graph.with_weights(draw(np.random.default_rng(0), graph.num_edges))
    compressed = wgbench.compress(graph, "plain")
    assert 8 * compressed.weights.nbytes / graph.num_edges < most_bits
    check_queries(compressed, graph, range(0, 20_000, 997))


def test_mistaken_queries_are_named():
    graph = from_dict({(0, 1): -2})
    compressed, bare = (wgbench.compress(x, "plain") for x in (graph, graph.with_weights(None)))
    for ask, cause in [
        (lambda: compressed.weight(0, 0), "no edge 0 -> 0"),
        (lambda: compressed.weight(0, 2), "no edge 0 -> 2"),
        (lambda: compressed.successor_weights(8), "out of range"),
        (lambda: compressed.predecessor_weights(1), "forward-only"),
        (lambda: pagerank(compressed, weighted=True), "negative"),
        (lambda: bare.successor_weights(0), "has no weights"),
        (lambda: bare.operator(weighted=True), "has no weights"),
        (lambda: pagerank(bare, weighted=True), "has no weights"),
    ]:
        with pytest.raises(wgbench.Error, match=cause):
            ask()


@pytest.mark.parametrize("scale", [1, 0.37])
def test_products_and_pagerank_agree_with_scipy_and_networkx(crawl, scale):
    graph = crawl.with_weights(crawl.weights * scale)
    compressed, x = wgbench.compress(graph, "bv"), np.random.default_rng(1).normal(size=3000)
    ours, theirs = compressed.operator(weighted=True), graph.to_scipy()
    assert ours @ x == pytest.approx(theirs @ x)
    assert ours.T @ x == pytest.approx(theirs.T @ x)
    assert compressed.operator() @ x == pytest.approx(graph.with_weights(None).to_scipy() @ x)
    expected = nx.pagerank(graph.to_networkx(), tol=1e-14, max_iter=1000)
    ranks = pagerank(compressed, weighted=True)
    assert ranks == pytest.approx(list(expected.values()), abs=1e-8)
    with wgbench.threads(1):
        assert np.array_equal(pagerank(compressed, weighted=True), ranks)


def test_pagerank_takes_weights_whose_sum_overflows():
    huge, small = (from_dict({(0, 1): 3 * x, (0, 2): 2 * x}) for x in (5e307, 1))
    ranks = [pagerank(wgbench.compress(each, "plain"), weighted=True) for each in (huge, small)]
    assert ranks[0] == pytest.approx(ranks[1])


def test_pagerank_converges_by_default_where_it_is_slowest():
    """The ranks swing between the two nodes of a cycle, and the swing falls only by alpha."""
    compressed, alpha = wgbench.compress(Graph.from_edges([0, 1, 2], [1, 0, 0]), "plain"), 0.99
    steps = np.array([[0, 1, 1], [1, 0, 0], [0, 0, 0]])
    exact = np.linalg.solve(np.eye(3) - alpha * steps, np.full(3, (1 - alpha) / 3))
    assert pagerank(compressed, alpha) == pytest.approx(exact, abs=1e-8)
    with pytest.raises(ConvergenceError, match="1000 iterations"):
        pagerank(compressed, alpha, max_iter=1000)


def test_a_sweep_neither_builds_nor_counts_weights(crawl, monkeypatch):
    expected = wgbench.compress(crawl, "plain").bits_per_edge
    monkeypatch.setattr("wgbench.representation._weights.encode", None)
    frame = wgbench.sweep(crawl, "plain", timed=False, isolate=False, progress=False)
    assert frame["bits_per_edge"].tolist() == [expected]


@pytest.mark.parametrize("num_nodes", [0, 3])
def test_a_graph_without_edges_keeps_its_empty_weights(tmp_path, num_nodes):
    graph = from_dict({}, num_nodes)
    wgbench.compress(graph, "plain").save(tmp_path / "g.wgb")
    check_queries(wgbench.open(tmp_path / "g.wgb"), graph, range(num_nodes))
    for name in ("g.txt", "g.mtx", "g.npz", "g.ligra", "g.wgz"):
        wgbench.save(graph, tmp_path / name)
        assert wgbench.load(tmp_path / name, weights=True).weights.tolist() == []


def test_verify_compares_the_weights():
    graph = wgbench.Graph.from_edges([0, 1], [1, 0], weights=[1, 2])
    with pytest.raises(wgbench.Error, match="the weights differ"):
        wgbench.verify(wgbench.compress(graph, "plain"), graph.with_weights([1, 3]))
