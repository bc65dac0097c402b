"""HyperBall against exact distances, and against a naive model of its counters."""

import dataclasses

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists
from scipy.sparse import csgraph

import wgbench
from wgbench import algorithms
from wgbench.algorithms import _counters, hyperball


def plain(graph, both_ways=False):
    return wgbench.compress(graph, "plain", both_ways=both_ways)


def same(first, second):
    return all(map(np.array_equal, dataclasses.astuple(first), dataclasses.astuple(second)))


def distances_to(graph):
    """Row v has the distances to v."""
    return csgraph.shortest_path(graph.to_scipy(), unweighted=True).T


@pytest.fixture(scope="module")
def web():
    return wgbench.load("synthetic:nodes=1500,seed=3")


@given(adjacency_lists().filter(len))
def test_many_registers_give_what_networkx_does(lists):
    graph = graph_from_lists(lists)
    network, compressed = graph.to_networkx(), plain(graph)
    for direction, reference in (("in", network), ("out", network.reverse())):
        for name in ("harmonic_centrality", "closeness_centrality"):
            exact = getattr(nx, name)(reference)
            found = getattr(algorithms, name)(compressed, registers=1 << 14, direction=direction)
            assert found == pytest.approx([exact[node] for node in network], rel=0.05)
    lengths = distances_to(graph)
    exact = np.bincount(lengths[np.isfinite(lengths)].astype(int))
    found = algorithms.distance_distribution(compressed, registers=1 << 14)
    assert found == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize("registers", [16, 64, 128])
def test_each_counter_is_exactly_that_of_its_ball(web, registers):
    lengths, terms = distances_to(web), _counters.empty_terms(registers)
    own = _counters.singletons(web.num_nodes, registers, 5).reshape(-1, registers)
    for radius in (1, 3, None):
        found = hyperball(plain(web), registers=registers, seed=5, max_iterations=radius)
        assert found.converged == (radius is None)
        for node in range(0, web.num_nodes, 7):
            counter = own[lengths[node] <= (radius or web.num_nodes)].max(axis=0)
            size = max(_counters.estimate(counter, 0, registers, terms), 1)
            expected = 1 if np.array_equal(counter, own[node]) else size
            assert found.reachable[node] == pytest.approx(expected)


def grid():
    return wgbench.Graph.from_networkx(
        nx.convert_node_labels_to_integers(nx.grid_graph((25, 25)).to_directed())
    )


def tree():
    children = np.arange(1, 1000)
    return wgbench.Graph.from_edges(children, (children - 1) // 3)


@pytest.mark.parametrize("registers", [16, 64, 256])
@pytest.mark.parametrize("shape", ["web", "grid", "tree"])
def test_the_stated_error_holds_over_many_seeds(web, shape, registers):
    graph = {"web": lambda: web, "grid": grid, "tree": tree}[shape]()
    lengths, compressed, seeds = distances_to(graph), plain(graph), 200
    runs = [hyperball(compressed, registers=registers, seed=seed) for seed in range(seeds)]
    has_path = np.isfinite(lengths)
    within = np.bincount(lengths[has_path].astype(int)).cumsum()
    harmonic = (1 / np.where(lengths > 0, lengths, np.inf)).sum(axis=1)

    def pairs_within(run):
        return run.distribution.cumsum().take(range(len(within)), mode="clip")

    error = runs[0].error
    for found, exact in (
        ([run.reachable for run in runs], has_path.sum(axis=1)),
        ([run.harmonic + 1 for run in runs], harmonic + 1),
        ([pairs_within(run) for run in runs], within),
    ):
        relative = np.array(found) / exact - 1
        worst = np.sqrt(np.mean(relative**2, axis=0)).max()
        # 200 runs measure a deviation only to about 6%, and this is the worst of many nodes.
        assert worst < 1.2 * error
        assert np.abs(relative.mean(axis=0)).max() < 0.35 * error
    largest = has_path.sum(axis=1).argmax()
    assert np.std([run.reachable[largest] / has_path[largest].sum() for run in runs]) > 0.7 * error

    others = has_path.sum(axis=1) - 1
    is_large = others >= 10
    sums = np.where(has_path, lengths, 0).sum(axis=1)
    closeness = others[is_large] ** 2 / (sums[is_large] * (graph.num_nodes - 1))
    relative = np.array([run.closeness[is_large] for run in runs]) / closeness - 1
    assert np.sqrt(np.mean(relative**2, axis=0)).max() < 1.3 * error


def test_a_real_crawl_against_searches(crawl):
    graph = crawl("cnr-2000")
    found, reverse = hyperball(plain(graph), registers=256), plain(graph.transpose())
    for node in np.random.default_rng(0).integers(graph.num_nodes, size=20):
        lengths = algorithms.bfs(reverse, node)
        exact = (1 / lengths[lengths > 0]).sum()
        assert found.harmonic[node] + 1 == pytest.approx(exact + 1, rel=3 * found.error)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_pushing_and_pulling_give_the_same_bits_on_any_number_of_threads(count):
    random = np.random.default_rng(0)
    sources, targets = random.integers(20_000, size=(2, 60_000))
    targets[::3] %= 5  # so that threads contend for a few counters
    for graph in (wgbench.Graph.from_edges(sources, targets), wgbench.load("synthetic:nodes=9000")):
        with wgbench.threads(1):
            expected = hyperball(plain(graph))
        with wgbench.threads(count):
            assert same(hyperball(plain(graph)), expected)
            for both_ways in (False, True):
                reverse = plain(graph.transpose(), both_ways)
                assert same(hyperball(reverse, direction="out"), expected)


def test_the_seed_fixes_the_result(web):
    assert same(hyperball(plain(web), seed=1), hyperball(plain(web), seed=1))
    assert not same(hyperball(plain(web), seed=1), hyperball(plain(web), seed=2))


def test_a_limit_cuts_the_distribution_short(web):
    whole, start = hyperball(plain(web)), hyperball(plain(web), max_iterations=2)
    assert np.array_equal(start.distribution, whole.distribution[:3])
    assert whole.distribution.sum() == pytest.approx(whole.reachable.sum())


@pytest.mark.parametrize("direction", ["in", "out"])
@pytest.mark.parametrize("lists", [[], [[]], [[0]], [[0], [], [2]]])
def test_graphs_without_paths(lists, direction):
    found = hyperball(plain(graph_from_lists(lists)), direction=direction)
    assert found.harmonic.tolist() == found.closeness.tolist() == [0] * len(lists)
    assert found.distribution.tolist() == [len(lists)]
    assert found.converged


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"registers": 100}, "power of two"),
        ({"registers": 8}, "at least 16"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"seed": None}, "seed must be a whole number"),
        ({"max_iterations": 0}, "at least 1"),
        ({"direction": "to"}, "one of in, out"),
    ],
)
def test_bad_settings(web, options, message):
    with pytest.raises(wgbench.Error, match=message):
        hyperball(plain(web), **options)
