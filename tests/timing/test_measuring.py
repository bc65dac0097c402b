"""Timing and verification."""

import numpy as np
import pytest
from models import graph_from_lists

import wgbench
from wgbench.errors import VerificationError
from wgbench.experiment.timing import Workload, summarize
from wgbench.methods.plain import Plain
from wgbench.orderings import permutation
from wgbench.records._fields import COLUMNS
from wgbench.representation.state import frozen
from wgbench.timing import _measure as timing
from wgbench.timing import _workloads as workloads
from wgbench.timing._samples import Samples

pytestmark = pytest.mark.xdist_group("sweeps")


@pytest.mark.parametrize("query", timing.QUERIES)
def test_the_released_workload_consumes_every_edge_of_its_nodes(query, small_crawl):
    work = Workload(wgbench.compress(small_crawl, "plain:both_ways=true"), query, 0, 10)
    sources, targets = small_crawl.edges()
    assert sorted(work.nodes) == list(range(small_crawl.num_nodes))
    assert (np.diff(work.nodes) == 1).all() == (query == "scan")
    assert work.edges == small_crawl.num_edges
    assert work.checksum == (sources if query == "predecessors" else targets).sum()


def test_the_released_workload_takes_a_prefix_of_the_seeded_order(small_crawl):
    compressed = wgbench.compress(small_crawl, "plain")
    whole, short, other = (
        Workload(compressed, "successors", seed, seconds)
        for seed, seconds in [(1, 10), (1, 0), (2, 0)]
    )
    assert 256 <= len(short.nodes) < len(whole.nodes)
    assert short.nodes.tolist() == whole.nodes[: len(short.nodes)].tolist() != other.nodes.tolist()
    assert short.edges == small_crawl.outdegrees()[short.nodes].sum()


@pytest.fixture(scope="module")
def skewed():
    """Twenty targets have a third of the edges."""
    random = np.random.default_rng(0)
    sources = random.integers(50_000, size=450_000)
    targets = np.append(random.integers(20, size=150_000), random.integers(50_000, size=300_000))
    return wgbench.Graph.from_edges(sources, targets, 50_000)


@pytest.mark.parametrize("query", ["successors", "predecessors"])
def test_the_strata_hold_every_node_once_in_each_lap(query, skewed):
    strata = Samples(wgbench.compress(skewed, "plain"), 0).strata[query]
    laps = [np.split(each.nodes, each.laps)[-1] for each in strata]
    assert sorted(np.concatenate(laps)) == list(range(skewed.num_nodes))
    degrees = skewed.outdegrees() if query == "successors" else skewed.indegrees()
    assert [each.edges[-1] for each in strata] == [degrees[each.nodes].sum() for each in strata]
    assert (set(laps[-1]) == set(range(20))) == (query == "predecessors")


def test_the_mixed_order_has_every_node_once_and_the_hubs_evenly_spread(skewed):
    mixed = Samples(wgbench.compress(skewed, "plain"), 0).mixed["predecessors"]
    assert mixed.laps > 1 and mixed.edges[-1] == mixed.laps * skewed.num_edges
    for lap in np.split(mixed.nodes, mixed.laps):
        assert sorted(lap) == list(range(skewed.num_nodes))
        assert all(4 <= (quarter < 20).sum() <= 6 for quarter in np.split(lap, 4))


def test_hubs_are_timed_among_other_nodes_if_they_are_quick(skewed, monkeypatch):
    """By this clock a hub costs half as much right after another, as if from a warm cache."""

    def fake(consume, closure, nodes, start, count, out):
        is_hub = nodes[np.arange(start, start + count) % len(nodes)] < 20
        ns = 1000 * count + 2e6 * is_hub.sum() - 1e6 * (is_hub[1:] & is_hub[:-1]).sum()
        return ns, consume(closure, nodes, start, count, out)

    monkeypatch.setattr(workloads, "timed", fake)
    measured = wgbench.measure(wgbench.compress(skewed.transpose(), "plain"), budget=0.5)
    whole_pass = 1000 * skewed.num_nodes + 2e6 * 20
    assert measured.successors_ns == pytest.approx(whole_pass / skewed.num_edges, rel=0.03)


def test_the_ordinary_nodes_come_in_an_order_with_no_pattern(skewed):
    nodes = Samples(wgbench.compress(skewed, "plain"), 0).strata["successors"][0].nodes[:40_000]
    shuffle = np.argsort(permutation(skewed, "random"))[:40_000]
    assert (shuffle == nodes).mean() < 0.01
    for values in (nodes, skewed.outdegrees()[nodes]):
        for lag in (1, 32):
            assert abs(np.corrcoef(values[lag:], values[:-lag])[0, 1]) < 0.05


@pytest.mark.parametrize(("per_node", "per_edge"), [(0, 9000), (50_000, 0), (9000, 3000), (20, 2)])
def test_a_sample_gives_the_time_of_all_nodes_over_all_edges(
    per_node, per_edge, skewed, monkeypatch
):
    """By this clock a query costs what its degree says, and pages with high numbers cost double."""
    degrees = {"": skewed.outdegrees(), "backward": skewed.indegrees()}
    price = 1 + (np.arange(skewed.num_nodes) > 30_000)
    costs = {name: (per_node + per_edge * own) * price for name, own in degrees.items()}

    def fake(consume, closure, nodes, start, count, out):
        edges, checksum = consume(closure, nodes, start, count, out)
        asked = nodes[np.arange(start, start + count) % len(nodes)]
        is_backward = checksum != sums[asked].sum()
        return costs["backward" if is_backward else ""][asked].sum(), (edges, checksum)

    sums = np.bincount(*skewed.edges(), minlength=skewed.num_nodes).astype(np.int64)
    monkeypatch.setattr(workloads, "timed", fake)
    measured = wgbench.measure(wgbench.compress(skewed, "plain:both_ways=true"), budget=0.5)
    forward, backward = (own.sum() / skewed.num_edges for own in costs.values())
    found = measured.successors_ns, measured.predecessors_ns, measured.scan_ns
    assert found == pytest.approx((forward, backward, forward), rel=0.03)
    ns, _, nodes, edges = measured.predecessors
    assert measured.predecessors_low <= ns <= measured.predecessors_high
    assert edges / nodes == pytest.approx(skewed.num_edges / skewed.num_nodes, rel=0.01)


def test_compare_gives_the_table_of_a_sweep(small_crawl):
    specs = ["bv", "k2", "suel_yuan", "bv"]
    frame = wgbench.compare((wgbench.compress(small_crawl, spec) for spec in specs), budget=0)
    swept = wgbench.sweep(small_crawl, specs, budget=0, progress=False)
    same = ["graph", "spec", "space", "synthetic", "graph_digest", "code", "both_ways", "cpu"]
    assert list(frame) == list(COLUMNS) and frame[same].equals(swept[same])
    assert frame["rounds"].nunique() == 1 and frame["build_s"].isna().all()
    assert frame["predecessors_low"].notna().tolist() == [False, True, False, False]
    assert frame["get_index_high"].notna().tolist() == [False, False, True, False]


def test_compare_never_passes_two_graphs_off_as_one():
    right, wrong = (graph_from_lists(lists) for lists in ([[1], [0]], [[0], [1]]))
    both = [wgbench.compress(graph, "plain") for graph in (right, wrong)]
    with pytest.raises(VerificationError, match="wrong answer"):
        wgbench.compare(both, right, budget=0)
    with pytest.warns(wgbench.Notice, match="holds another"):
        frame = wgbench.compare(both, budget=0)
    assert frame["graph_digest"].tolist() == [right.digest, wrong.digest]
    for mistake, message in [([], "at least one"), (["bv"], "not str"), (right, "not Graph")]:
        with pytest.raises(wgbench.Error, match=message):
            wgbench.compare(mistake)


def test_a_wrong_answer_in_a_timed_turn_is_caught(small_crawl):
    plain = wgbench.compress(small_crawl, "plain")
    samples = Samples(plain, 0)
    works = workloads.query_works(plain, samples)
    targets = small_crawl.indices.copy()
    targets[len(targets) // 2] += 1
    wrong = wgbench.compress(small_crawl, "plain")
    wrong.state = frozen(wrong.state._replace(targets=targets))
    for name, work in workloads.query_works(wrong, samples).items():
        assert works[name].take(0, 0, 10_000).ns > 0
        with pytest.raises(VerificationError, match="while it was timed"):
            for stratum in range(len(work.strata)):
                work.take(stratum, 0, 10_000)


def test_the_summary_is_the_median_and_the_range():
    assert summarize([9.0, 2.0, 4.0, 3.0, 5.0]) == (4.0, 1.75)


def test_what_cannot_be_timed_is_none(small_crawl):
    forward = wgbench.measure(wgbench.compress(small_crawl, "plain"), budget=0)
    assert forward.predecessors_ns is None
    assert min(forward.successors_ns, forward.scan_ns) > 0
    empty = wgbench.measure(wgbench.compress(graph_from_lists([[], []]), "plain"))
    assert (empty.successors_ns, empty.scan_ns) == (None, None)


def test_an_answer_that_changes_between_passes_is_caught(small_crawl):
    compressed = wgbench.compress(small_crawl, "plain")
    targets = small_crawl.indices.copy()
    compressed.state = frozen(compressed.state._replace(targets=targets))
    work = Workload(compressed, "successors", 0, 10)
    targets[0] += 1
    with pytest.raises(VerificationError, match="two passes"):
        work.time_pass()


@pytest.mark.parametrize(
    ("query", "handle"),
    [("scan", "scanner"), ("successors", "cursor"), ("predecessors", "transposed_cursor")],
)
@pytest.mark.parametrize("wrong", [[[1, 2], [2], [1]], [[1], [0, 2], [0]]])
def test_a_wrong_answer_to_any_one_query_is_caught(query, handle, wrong, monkeypatch):
    graph = graph_from_lists([[1, 2], [2], [0]])
    right, liar = (
        wgbench.compress(g, "plain", both_ways=True) for g in (graph, graph_from_lists(wrong))
    )
    wgbench.verify(right, graph)
    answer = getattr(liar, handle)()
    monkeypatch.setattr(Plain, handle, lambda _: answer)
    with pytest.raises(VerificationError, match=f"wrong answer to {query}"):
        wgbench.measure(right, graph)


def test_bad_arguments_are_named(small_crawl):
    with pytest.raises(wgbench.Error, match="expected the result of"):
        wgbench.measure(small_crawl)
    with pytest.raises(wgbench.Error, match="passes must be at least 1"):
        wgbench.measure(wgbench.compress(small_crawl, "plain"), passes=0)
    with pytest.raises(VerificationError, match="was not built from"):
        wgbench.verify(wgbench.compress(small_crawl, "plain"), graph_from_lists([[0]]))
