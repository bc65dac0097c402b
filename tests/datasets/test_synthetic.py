from urllib.parse import urlsplit

import numpy as np
import pytest

import wgbench
from wgbench.report.distributions import distributions, fit_power_law, gap_counts


@pytest.mark.parametrize(
    ("nodes", "degree"), [(0, 10), (1, 1), (2, 0), (13, 13), (500, 2.5), (500, 400), (20_000, 16)]
)
def test_it_has_the_size_asked_for_and_sorted_distinct_urls(nodes, degree):
    graph = wgbench.load(f"synthetic:nodes={nodes},degree={degree}")
    assert (graph.num_nodes, graph.num_edges) == (nodes, round(nodes * degree))
    assert list(graph.labels) == sorted(set(graph.labels))
    assert graph.synthetic


def test_the_seed_decides_everything():
    first, again, other = (wgbench.load(f"synthetic:nodes=999,seed={seed}") for seed in (1, 1, 2))
    assert (first, first.labels) == (again, again.labels)
    assert first != other


def test_links_are_mostly_local_and_degrees_are_skewed():
    graph = wgbench.load("synthetic:nodes=50000")
    names, hosts = np.unique([urlsplit(url).netloc for url in graph.labels], return_inverse=True)
    sources, targets = graph.edges()
    assert len(names) > 100
    assert 0.7 < np.mean(hosts[sources] == hosts[targets]) < 0.99
    assert 2 < fit_power_law(distributions(graph)["outdegree"]).exponent < 3.5


@pytest.mark.parametrize(("spec", "on_cnr"), [("bv", 4.300), ("k2", 4.36)])
@pytest.mark.parametrize("seed", [0, 1])
def test_it_compresses_about_as_well_as_cnr(spec, on_cnr, seed):
    compressed = wgbench.compress(wgbench.load(f"synthetic:seed={seed}"), spec)
    assert compressed.bits_per_edge == pytest.approx(on_cnr, rel=0.25)


@pytest.mark.parametrize(
    ("spec", "message"),
    [("node=5", "did you mean 'nodes'"), ("nodes=5", "mean degree of 10"), ("seed=-1", "at least")],
)
def test_mistakes_are_named(spec, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.load(f"synthetic:{spec}")


@pytest.mark.parametrize("exponent", [1.6, 2.7])
def test_the_fit_finds_the_exponent_of_a_zipf_sample(exponent):
    sample = np.random.default_rng(0).zipf(exponent, 200_000)
    law = fit_power_law(np.bincount(sample[sample < 10**6]))
    assert law.exponent == pytest.approx(exponent, abs=0.03)


def test_gaps_are_the_lectures():
    counts = gap_counts(wgbench.Graph.from_edges([5, 5, 5, 6], [3, 4, 9, 6]))
    assert np.repeat(np.arange(len(counts)), counts).tolist() == [1, 1, 4, 5]
