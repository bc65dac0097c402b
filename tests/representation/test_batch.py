"""Batch queries and whole-graph decoding, against the source graph's arrays."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.representation.batch import decode_all, successors_many
from wgbench.verification._method_checks import hard_graphs


def check_batch(compressed, graph, nodes):
    offsets, targets = successors_many(compressed, nodes)
    lists = [graph.successors(node) for node in nodes]
    assert (offsets.dtype, targets.dtype) == (np.int64, np.int32)
    assert offsets.tolist() == np.cumsum([0, *map(len, lists)]).tolist()
    assert np.array_equal(targets, np.concatenate([[], *lists]))


@given(adjacency_lists(), st.data())
def test_any_nodes_in_any_order(lists, data):
    graph = graph_from_lists(lists)
    nodes = data.draw(st.lists(st.integers(0, len(lists) - 1))) if lists else []
    check_batch(wgbench.compress(graph, "packed"), graph, nodes)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in wgbench.method_names()],
)
def test_every_method_on_one_thread_and_on_several(name, small_crawl):
    compressed = wgbench.compress(small_crawl, name)
    shuffled = np.random.default_rng(0).integers(small_crawl.num_nodes, size=1000)
    for count in (1, 3):
        with wgbench.threads(count):
            assert wgbench.Graph(*decode_all(compressed)) == small_crawl
            for nodes in (shuffled, np.sort(shuffled), range(2999, 2000, -2)):
                check_batch(compressed, small_crawl, nodes)


@pytest.mark.xdist_group("stripes")
@pytest.mark.parametrize("reverse", ["index", "copy", "mutual"])
def test_predecessors_of_few_nodes_and_of_many(small_crawl, reverse):
    compressed = wgbench.compress(small_crawl, "stripes", both_ways=True, reverse=reverse)
    matrix = small_crawl.to_scipy().T.tocsr()
    for size in (0, 5, 5000):
        nodes = np.random.default_rng(0).integers(small_crawl.num_nodes, size=size)
        offsets, sources = compressed.predecessors_many(nodes)
        assert offsets.tolist() == matrix[nodes].indptr.tolist()
        assert sources.tolist() == matrix[nodes].indices.tolist()


def test_a_forward_method_refuses_a_batch_of_predecessors(small_crawl):
    with pytest.raises(wgbench.Error, match="forward-only"):
        wgbench.compress(small_crawl, "plain").predecessors_many([])


def test_hard_graphs_and_their_longest_list_many_times():
    for graph in hard_graphs():
        compressed = wgbench.compress(graph, "plain")
        assert wgbench.Graph(*decode_all(compressed)) == graph
        if graph.num_nodes:
            check_batch(compressed, graph, [graph.outdegrees().argmax()] * 9)


@pytest.mark.parametrize("count", [1, 2])
def test_a_result_of_many_waves_is_not_held_twice(count):
    nodes = 30_000
    indices = (
        np.arange(nodes, dtype=np.int32)[:, None] % 999 + np.arange(1000, dtype="i4")
    ).ravel()
    graph = wgbench.Graph(np.arange(nodes + 1) * 1000, indices)
    compressed = wgbench.compress(graph, "plain")
    for decode in (decode_all, lambda c: successors_many(c, range(nodes))):
        tracemalloc.start()
        with wgbench.threads(count):
            result = decode(compressed)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert wgbench.Graph(*result) == graph
        assert peak < indices.nbytes + count * 40 * 2**20


@pytest.mark.parametrize("error", [-5, 5])
def test_a_wrong_number_of_edges_is_noticed(small_crawl, error):
    compressed = wgbench.compress(small_crawl, "plain")
    compressed.num_edges += error
    with pytest.raises(wgbench.Error, match="does not decode to"):
        decode_all(compressed)


def test_any_iterable_of_integers_will_do():
    compressed = wgbench.compress(graph_from_lists([[1], [0, 2], []]), "plain")
    for nodes in ({1}, iter([1]), np.array([1], np.uint8), np.array([1, 0])[::2]):
        assert successors_many(compressed, nodes)[1].tolist() == [0, 2]


@pytest.mark.parametrize(
    "nodes", [[3], [-1], [2**32], [2**70], [0.0], [True], [[0]], [0, [1]], 1, "0"]
)
def test_bad_nodes_are_refused(nodes):
    compressed = wgbench.compress(graph_from_lists([[1], [0, 2], []]), "plain")
    with pytest.raises(wgbench.Error, match=r"out of range|flat sequence of integers"):
        successors_many(compressed, nodes)
