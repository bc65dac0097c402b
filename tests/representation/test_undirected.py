"""`undirected=true`, with every method."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists, lists_of
from write_saved_files import FOLDER, SOURCE

import wgbench
from wgbench.methods.plain import Plain
from wgbench.representation.registry import unregister
from wgbench.timing._workloads import new_copy
from wgbench.verification._method_checks import check_representation, hard_graphs


def mirrored(graph):
    sources, targets = graph.edges()
    ends = np.append(sources, targets), np.append(targets, sources)
    return wgbench.Graph.from_edges(*ends, graph.num_nodes, graph.labels, name=graph.name)


@pytest.mark.parametrize(
    "spec",
    [
        pytest.param(spec, marks=pytest.mark.xdist_group(spec.partition(":")[0]))
        for spec in [*wgbench.method_names(), "deflate_boxes:box=16"]
    ],
)
def test_every_method_on_the_hard_graphs_and_from_a_file(spec, small_crawl, tmp_path):
    for graph in map(mirrored, hard_graphs()):
        if graph.num_nodes < 10_000 or spec == "k2":
            built = wgbench.compress(graph, spec, both_ways=True, undirected=True)
            check_representation(built, graph)
    graph = mirrored(small_crawl)
    built = wgbench.compress(graph, spec, both_ways=True, undirected=True)
    built.save(tmp_path / "half.wgb", labels=True)
    opened = wgbench.open(tmp_path / "half.wgb")
    assert (opened.spec, opened.space(), opened.labels) == (built.spec, built.space(), graph.labels)
    check_representation(opened, graph)


@given(lists=adjacency_lists())
def test_each_edge_is_stored_once(lists):
    graph = mirrored(graph_from_lists(lists))
    compressed = wgbench.compress(graph, "k2:undirected=true")
    expected = [[v for v in targets if v >= u] for u, targets in enumerate(lists_of(graph))]
    assert lists_of(compressed.half) == expected
    assert lists_of(compressed) == lists_of(graph)
    assert compressed.space() == wgbench.compress(graph_from_lists(expected), "k2").space()


def test_the_file_of_an_earlier_release_still_answers():
    opened = wgbench.open(FOLDER / "undirected" / "k2.wgb")
    check_representation(opened, mirrored(wgbench.load(SOURCE)))


def test_urls_that_the_method_holds_survive_a_file(small_crawl, tmp_path):
    graph = mirrored(small_crawl)
    wgbench.compress(graph, "suel_yuan:both_ways=true,undirected=true").save(tmp_path / "g.wgb")
    opened = wgbench.open(tmp_path / "g.wgb")
    assert (opened.to_graph().labels, opened.url(5)) == (graph.labels, graph.labels[5])


def test_a_methods_own_queries_are_not_answered_from_the_half():
    tree = wgbench.compress(graph_from_lists([[1], [0]]), "k2:undirected=true")
    with pytest.raises(AttributeError, match="see half"):
        tree.edges_between(range(2), range(2))


def test_copies_answer_from_their_own_arrays(small_crawl):
    graph = mirrored(small_crawl)
    built = wgbench.compress(graph, "k2:undirected=true")
    for twin in (pickle.loads(pickle.dumps(built)), copy.deepcopy(built), new_copy(built)):
        assert twin.half.state is twin.state
        assert not np.shares_memory(twin.state.leaves, built.state.leaves)
        assert (twin.spec, twin.to_graph()) == (built.spec, graph)
    assert built.half.state is built.state


def test_a_sweep_has_its_times_and_a_failure_for_a_directed_graph(small_crawl):
    graphs = [mirrored(small_crawl), wgbench.Graph.from_edges([0], [1])]
    frame = wgbench.sweep(graphs, ["k2:undirected=true"], budget=0.01, store=None)
    assert frame[["successors_ns", "predecessors_ns", "scan_ns"]].iloc[0].gt(0).all()
    assert frame["edges"][0] == graphs[0].num_edges
    assert "0 -> 1" in frame["error"][1]


@pytest.mark.parametrize(
    ("lists", "edge"),
    [([[1], [0, 2], []], r"1 -> 2 \('b' -> 'c'\)"), ([[1], [0], [0]], r"2 -> 0 \('c' -> 'a'\)")],
)
def test_an_edge_without_its_reverse_is_named(lists, edge):
    with pytest.raises(wgbench.Error, match=edge):
        wgbench.compress(graph_from_lists(lists, labels=["a", "b", "c"]), "k2", undirected=True)


def test_a_forward_only_method_and_a_bvgraph_file_refuse(tmp_path):
    graph = graph_from_lists([[1], [0]])
    with pytest.raises(wgbench.Error, match="bv is forward-only"):
        wgbench.compress(graph, "bv:undirected=true")
    with pytest.raises(wgbench.Error, match="both pruned and undirected"):
        wgbench.compress(graph, "deflate_lists:both_ways=true,pruned=true,undirected=true")
    with pytest.raises(wgbench.Error, match="BVGraph"):
        wgbench.save(graph, tmp_path / "g.graph", undirected=True)


def test_a_method_with_its_own_parameter_of_that_name_keeps_it():
    @wgbench.register
    class Own(Plain):
        name = "own"

        class Params(wgbench.MethodParameters):
            undirected: bool = wgbench.parameter(False)

    try:
        assert type(wgbench.compress(graph_from_lists([[1], []]), "own:undirected=true")) is Own
    finally:
        unregister("own")


def test_a_social_network_takes_half_the_space(fixtures):
    graph = wgbench.reorder(wgbench.load(fixtures / "other-graphs" / "blogcatalog.mat"), "llp")
    half, whole = (wgbench.compress(graph, "k2", undirected=each) for each in (True, False))
    wgbench.verify(half, graph)
    assert half.bits_per_edge / whole.bits_per_edge == pytest.approx(0.5, abs=0.02)


def test_compare_takes_an_undirected_representation():
    graph = wgbench.Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 1])
    specs = ["plain", "plain:both_ways=true,undirected=true"]
    frame = wgbench.compare([wgbench.compress(graph, spec) for spec in specs], budget=0)
    assert frame["spec"].tolist() == specs and frame["method"].eq("plain").all()
    assert frame["code"].nunique() == 1 and frame["successors_ns"].gt(0).all()
