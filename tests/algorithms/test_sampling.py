"""Random walks, samples of neighbours and subgraphs, against plain lists, SciPy and chance."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists
from scipy.stats import chisquare

import wgbench
from wgbench.algorithms import hyperball, random_walks, sample_neighbors, subgraph

UNLIKELY = 1e-3


def two_way(graph):
    return wgbench.compress(graph, "plain", both_ways=True)


def test_whole_walks_are_as_likely_as_their_steps_make_them():
    lists = [[0, 1, 2], [0, 3], [1], [0, 1, 2, 3]]
    chances = {(0,): 1.0}
    for _ in range(4):
        chances = {
            (*walk, node): chance / len(lists[walk[-1]])
            for walk, chance in chances.items()
            for node in lists[walk[-1]]
        }
    compressed = two_way(graph_from_lists(lists))
    in_one_call = random_walks(compressed, [0] * 50_000, 4)
    over_seeds = np.vstack([random_walks(compressed, [0], 4, seed=seed) for seed in range(2000)])
    for walks in (in_one_call, over_seeds):
        seen = Counter(map(tuple, walks.tolist()))
        assert seen.keys() <= chances.keys()
        expected = [chance * len(walks) for chance in chances.values()]
        assert chisquare([seen[walk] for walk in chances], expected).pvalue > UNLIKELY


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("stop", [[0, 1, 2, -1, -1], [2, -1, -1, -1, -1]]),
        ("stay", [[0, 1, 2, 2, 2], [2] * 5]),
        ("restart", [[0, 1, 2, 0, 1], [2] * 5]),
    ],
)
def test_dead_ends(rule, expected):
    walks = random_walks(two_way(graph_from_lists([[1], [2], []])), [0, 2], 4, dead_end=rule)
    assert (walks.dtype, walks.tolist()) == (np.int32, expected)


def test_walks_follow_links_and_depend_only_on_the_seed(small_crawl):
    compressed, starts = two_way(small_crawl), np.arange(small_crawl.num_nodes).repeat(2)
    with wgbench.threads(1):
        walks = random_walks(compressed, starts, 6)
    sources, targets = walks[:, :-1].ravel(), walks[:, 1:].ravel()
    assert small_crawl.to_scipy()[sources[targets >= 0], targets[targets >= 0]].all()
    assert not small_crawl.outdegrees()[sources[(sources >= 0) & (targets < 0)]].any()
    with wgbench.threads(5):
        assert np.array_equal(random_walks(compressed, starts, 6), walks)
    reverse = two_way(small_crawl.transpose())
    assert np.array_equal(random_walks(reverse, starts, 6, direction="in"), walks)
    assert not np.array_equal(random_walks(compressed, starts, 6, seed=1), walks)
    assert random_walks(compressed, [], 3).shape == (0, 4)
    assert random_walks(compressed, [7], 0).tolist() == [[7]]


@st.composite
def graphs_and_nodes(draw):
    graph = graph_from_lists(draw(adjacency_lists().filter(len)))
    return graph, draw(st.lists(st.integers(0, graph.num_nodes - 1), unique=True))


@given(graphs_and_nodes(), st.lists(st.integers(-1, 3), max_size=3))
def test_a_sample_keeps_the_conventions_of_pytorch_geometric(case, fanouts):
    graph, seeds = case
    sample, reverse = sample_neighbors(two_way(graph), seeds, fanouts), graph.transpose()
    assert sample.n_id.dtype == sample.edge_index.dtype == np.int64
    assert sample.edge_index.shape == (2, sum(sample.num_sampled_edges))
    assert sample.batch_size == sample.num_sampled_nodes[0] == len(seeds)

    nodes, layer, edges = list(seeds), seeds, sample.n_id[sample.edge_index].T.tolist()
    for hop, fanout in enumerate(fanouts):
        count, known = 0, len(nodes)
        for node in layer:
            sources = set(reverse.successors(node).tolist())
            wanted = len(sources) if fanout < 0 else min(fanout, len(sources))
            for _ in range(wanted):
                source, target = edges.pop(0)
                assert target == node
                sources.remove(source)
                nodes += [source] * (source not in nodes)
            count += wanted
        layer = nodes[known:]
        assert sample.num_sampled_edges[hop] == count
        assert sample.num_sampled_nodes[hop + 1] == len(layer)
    assert (sample.n_id.tolist(), edges) == (nodes, [])

    outwards = sample_neighbors(wgbench.compress(reverse, "plain"), seeds, fanouts, direction="out")
    assert all(map(np.array_equal, outwards, sample))


def test_every_set_of_neighbours_is_equally_likely():
    seeds = range(6, 20_006)
    compressed = two_way(graph_from_lists([seeds] * 6 + [[]] * len(seeds)))
    sample = sample_neighbors(compressed, seeds, [3])
    in_one_call = sample.n_id[sample.edge_index[0]].reshape(-1, 3)
    over_seeds = [sample_neighbors(compressed, [6], [3], seed=i).n_id[1:] for i in range(1000)]
    for draws in (in_one_call, over_seeds):
        seen = Counter(map(tuple, np.sort(draws).tolist()))
        assert seen.keys() == set(combinations(range(6), 3))
        assert chisquare(list(seen.values())).pvalue > UNLIKELY


@given(graphs_and_nodes())
def test_a_subgraph_is_those_rows_and_columns_of_the_matrix(case):
    graph, nodes = case
    labelled = wgbench.Graph(graph.indptr, graph.indices, [f"/{i}" for i in range(graph.num_nodes)])
    part = subgraph(wgbench.compress(labelled, "plain"), nodes)
    assert np.array_equal(part.to_scipy().toarray(), graph.to_scipy().toarray()[nodes][:, nodes])
    assert list(part.labels) == [f"/{node}" for node in nodes]


@pytest.mark.parametrize("unit", [1, 0.3])
def test_a_subgraph_keeps_the_weights(small_crawl, unit):
    random = np.random.default_rng(0)
    graph = small_crawl.with_weights(unit * random.geometric(0.4, small_crawl.num_edges))
    nodes = random.permutation(graph.num_nodes)[:2000]
    part = subgraph(two_way(graph), nodes)
    assert part.weights.dtype == graph.weights.dtype
    assert (part.to_scipy() != graph.to_scipy()[nodes][:, nodes]).nnz == 0
    assert subgraph(two_way(graph), []).num_nodes == 0
    assert subgraph(two_way(small_crawl), nodes).weights is None


def test_a_part_of_synthetic_data_says_so():
    part = subgraph(two_way(wgbench.load("synthetic:nodes=1000")), range(10))
    assert part.synthetic
    assert "synthetic" in part.name


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in wgbench.method_names()],
)
def test_every_method_gives_the_same_estimates_and_draws(name, small_crawl):
    def answers(compressed):
        nodes = range(small_crawl.num_nodes - 1, 0, -3)
        return [
            hyperball(compressed, max_iterations=3).harmonic,
            hyperball(compressed, max_iterations=3, direction="out").harmonic,
            random_walks(compressed, nodes, 3),
            *sample_neighbors(compressed, nodes, [2, 2], direction="out"),
            *subgraph(compressed, nodes).edges(),
        ]

    found = answers(wgbench.compress(small_crawl, name))
    assert all(map(np.array_equal, found, answers(two_way(small_crawl))))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: random_walks(c, [3], 1), "node 3 is out of range"),
        (lambda c: random_walks(c, [0], -1), "length must be at least 0"),
        (lambda c: random_walks(c, [0], 1, dead_end="jump"), "one of stop, stay, restart"),
        (lambda c: random_walks(c, [], 1, direction="in"), "both_ways=True"),
        (lambda c: random_walks(c.to_graph(), [0], 1), "wgbench.compress"),
        (lambda c: sample_neighbors(c, [0], [1]), "or pass direction='out'"),
        (lambda c: sample_neighbors(c, [1, 0, 1], [1]), "seeds must be distinct, but 1 is"),
        (lambda c: sample_neighbors(c, [0], 10), "a number for each hop"),
        (lambda c: sample_neighbors(c, [0], [-2]), "num_neighbors must be at least -1"),
        (lambda c: sample_neighbors(c, [0], [0.5]), "whole number"),
        (lambda c: subgraph(c, [2, 2]), "nodes must be distinct, but 2 is"),
        (lambda c: subgraph(c, [-1]), "out of range"),
        (lambda c: subgraph(c, [True, False, True]), "integers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(wgbench.Error, match=message):
        call(wgbench.compress(graph_from_lists([[1], [2], []]), "plain"))
