"""The algorithms against SciPy, NetworkX and published component counts."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists
from scipy import sparse
from scipy.sparse import csgraph

import wgbench
from wgbench import algorithms
from wgbench.verification._method_checks import hard_graphs


def matrix(graph):
    shape = (graph.num_nodes, graph.num_nodes)
    return sparse.csr_array(
        (np.ones(graph.num_edges), graph.indices, graph.indptr.astype(np.int32)), shape
    )


def digraph(graph):
    return nx.from_scipy_sparse_array(matrix(graph), create_using=nx.DiGraph)


def plain(graph):
    return wgbench.compress(graph, "plain")


def values(scores):
    return np.array([scores[node] for node in range(len(scores))])


def random_graph(nodes, edges, seed=0):
    return wgbench.Graph.from_edges(
        *np.random.default_rng(seed).integers(nodes, size=(2, edges)), nodes
    )


def every_answer(compressed):
    return [
        algorithms.bfs(compressed, range(0, compressed.num_nodes, 500)),
        algorithms.pagerank(compressed, max_iter=4, must_converge=False),
        *algorithms.hits(compressed, max_iter=4, must_converge=False),
        algorithms.strong_components(compressed),
        algorithms.weak_components(compressed),
    ]


def check_against_scipy(graph):
    compressed = plain(graph)
    for kind in ("strong", "weak"):
        found = getattr(algorithms, f"{kind}_components")(compressed)
        labels = csgraph.connected_components(matrix(graph), connection=kind)[1]
        assert found.dtype == np.int32
        assert np.array_equal(found, pd.factorize(labels)[0]), (kind, graph)
    for sources in ([0], [graph.num_nodes - 1, graph.num_nodes // 2, graph.num_nodes - 1]):
        if graph.num_nodes:
            hops = csgraph.dijkstra(matrix(graph), indices=sources, min_only=True)
            found = algorithms.bfs(compressed, sources)
            assert found.dtype == np.int32
            assert np.array_equal(found, np.where(np.isinf(hops), -1, hops)), graph


@given(adjacency_lists())
def test_searches_on_random_lists(lists):
    check_against_scipy(graph_from_lists(lists))


def test_searches_on_hard_graphs():
    for graph in hard_graphs():
        check_against_scipy(graph)


@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("edges", [30_000, 70_000, 200_000])
def test_searches_around_the_birth_of_a_giant_component(edges, count):
    with wgbench.threads(count):
        check_against_scipy(random_graph(50_000, edges))


def test_a_path_and_a_cycle_deeper_than_any_call_stack():
    nodes = np.arange(300_000)
    check_against_scipy(wgbench.Graph.from_edges(nodes[1:], nodes[:-1]))
    check_against_scipy(wgbench.Graph.from_edges(nodes, np.roll(nodes, -1)))


@pytest.mark.parametrize(
    ("name", "strong", "weak"),
    [
        ("cnr-2000", (100_977, 112_023), (1, 325_557)),
        ("in-2004", (367_675, 593_687), (134, 1_353_703)),
    ],
)
def test_component_counts_of_real_crawls(crawl, name, strong, weak):
    compressed = wgbench.compress(crawl(name), "bv")
    for find, expected in (
        (algorithms.strong_components, strong),
        (algorithms.weak_components, weak),
    ):
        sizes = np.bincount(find(compressed))
        assert (len(sizes), sizes.max()) == expected


def test_rankings_of_a_real_crawl(crawl):
    graph = crawl("cnr-2000-nat")
    links, compressed = matrix(graph), plain(graph)
    ranks = algorithms.pagerank(compressed)
    followed = 0.85 * (ranks / np.maximum(graph.outdegrees(), 1)) @ links
    assert np.abs(followed + (1 - followed.sum()) / graph.num_nodes - ranks).sum() < 1e-9
    leading = np.abs(sparse.linalg.svds(links, k=1, v0=np.ones(graph.num_nodes))[2][0])
    assert np.abs(algorithms.hits(compressed)[1] - leading / leading.sum()).sum() < 1e-6


@given(adjacency_lists().filter(len))
def test_pagerank_agrees_with_networkx(lists):
    graph = graph_from_lists(lists)
    expected = values(nx.pagerank(digraph(graph), tol=1e-14, max_iter=1000))
    assert algorithms.pagerank(plain(graph)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": 0.5},
        {"personalization": {3: 1, 70: 4}},
        {"personalization": {3: 1}, "dangling": {9: 2, 11: 1}, "nstart": {5: 3}},
    ],
)
def test_pagerank_stops_where_networkx_does_at_the_same_tolerance(small_crawl, options):
    expected = values(nx.pagerank(digraph(small_crawl), tol=1e-6, **options))
    found = algorithms.pagerank(plain(small_crawl), tol=1e-6, **options)
    assert found == pytest.approx(expected, abs=1e-13)


@given(adjacency_lists().filter(any))
def test_hits_is_the_limit_of_kleinbergs_iteration_even_with_ties(lists):
    graph = graph_from_lists(lists)
    links = matrix(graph).toarray()
    strengths, vectors = np.linalg.eigh(links.T @ links)
    leading = vectors[:, strengths > strengths[-1] * (1 - 1e-12)]
    expected = leading @ leading.sum(axis=0)
    hubs, authorities = algorithms.hits(plain(graph))
    assert authorities == pytest.approx(expected / expected.sum(), abs=1e-7)
    assert hubs == pytest.approx(links @ expected / (links @ expected).sum(), abs=1e-7)


@pytest.mark.parametrize("normalized", [True, False])
def test_hits_agrees_with_networkx(small_crawl, normalized):
    expected = nx.hits(digraph(small_crawl), normalized=normalized)
    found = algorithms.hits(plain(small_crawl), normalized=normalized)
    for ours, theirs in zip(found, expected, strict=True):
        assert ours == pytest.approx(np.abs(values(theirs)), abs=1e-7)


def test_hits_tells_nearly_equal_communities_apart_and_shares_between_equal_ones():
    stars = {0: range(10, 2010), 1: range(3000, 5001), 2: range(6000, 8001)}
    hubs, _ = algorithms.hits(plain(graph_from_lists(stars)), max_iter=10)
    assert hubs[:3] == pytest.approx([0, 0.5, 0.5], abs=1e-7)


def test_graphs_without_edges():
    assert all(len(answer) == 0 for answer in every_answer(plain(graph_from_lists([]))))
    lonely = plain(graph_from_lists([[]] * 4))
    assert algorithms.pagerank(lonely) == pytest.approx([0.25] * 4)
    assert not np.any(algorithms.hits(lonely))


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in wgbench.method_names()],
)
def test_every_method_gives_the_same_bits(name, small_crawl):
    with wgbench.threads(1):
        expected = every_answer(plain(small_crawl))
    with wgbench.threads(3):
        found = every_answer(wgbench.compress(small_crawl, name))
    assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("count", [2, 7])
def test_any_number_of_threads_gives_the_same_bits_without_locality(count):
    compressed = plain(random_graph(40_000, 600_000))
    with wgbench.threads(1):
        expected = every_answer(compressed)
    with wgbench.threads(count):
        assert all(map(np.array_equal, every_answer(compressed), expected))


def test_memory_follows_the_nodes_and_not_the_edges():
    compressed = wgbench.compress(random_graph(5000, 2_000_000), "packed")
    every_answer(compressed)
    tracemalloc.start()
    with wgbench.threads(2):
        every_answer(compressed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * compressed.num_nodes < compressed.num_edges


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("bfs", {"source": 3}, "node 3 is out of range"),
        ("bfs", {"source": [0, -1]}, "node -1 is out of range"),
        ("bfs", {"source": 0.5}, "a node is an integer"),
        ("pagerank", {"alpha": 1.5}, "alpha must be at most 1"),
        ("pagerank", {"tol": float("nan")}, "tol must be a number"),
        ("pagerank", {"max_iter": 2}, "did not converge in 2 iterations"),
        ("pagerank", {"personalization": [1, 2]}, "each of the 3 nodes"),
        ("pagerank", {"personalization": {7: 1}}, "node 7 is out of range"),
        ("pagerank", {"dangling": [0, 0, 0]}, "not all zero"),
        ("pagerank", {"nstart": [1, -1, 1]}, "not negative"),
        ("pagerank", {"nstart": "abc"}, "must hold numbers"),
        ("hits", {"max_iter": 0}, "max_iter must be at least 1"),
        ("hits", {"max_iter": 1}, "did not converge"),
        ("hits", {"nstart": {0: 1}}, "has a predecessor"),
    ],
)
def test_mistakes_are_named(name, options, cause):
    with pytest.raises(wgbench.Error, match=cause):
        getattr(algorithms, name)(plain(graph_from_lists([[1, 2], [2], []])), **options)


@pytest.mark.parametrize(
    "name", ["bfs", "pagerank", "hits", "strong_components", "weak_components"]
)
def test_an_uncompressed_graph_is_refused(name, small_crawl):
    with pytest.raises(wgbench.Error, match=r"wgbench\.compress, not Graph"):
        getattr(algorithms, name)(small_crawl)
