"""Every registered method, at every grid point. A new method is covered by registering."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.representation.state import leaves
from wgbench.verification._method_checks import check_representation, contract_specs, hard_graphs


def by_method(specs):
    """One worker takes all of a method's tests, so that the method is compiled once."""
    return [
        pytest.param(spec, marks=pytest.mark.xdist_group(spec.partition(":")[0])) for spec in specs
    ]


every_spec = pytest.mark.parametrize("spec", by_method(contract_specs()))
every_method = pytest.mark.parametrize("name", by_method(wgbench.method_names()))


@every_spec
def test_hard_graphs(spec):
    for graph in hard_graphs():
        check_representation(wgbench.compress(graph, spec), graph)


@every_spec
@settings(max_examples=15)
@given(lists=adjacency_lists())
def test_random_graphs_against_python_lists(spec, lists):
    compressed = wgbench.compress(graph_from_lists(lists), spec)
    nodes = range(len(lists))
    assert [compressed.successors(node).tolist() for node in nodes] == lists
    assert compressed.to_graph() == graph_from_lists(lists)
    if compressed.both_ways:
        for node in nodes:
            assert compressed.predecessors(node).tolist() == [u for u in nodes if node in lists[u]]


@every_spec
def test_space_is_the_size_of_the_arrays_and_nearly_all_of_it_is_named(spec, small_crawl):
    compressed = wgbench.compress(small_crawl, spec)
    copies = [copy for copy in (compressed, compressed.transposed) if copy is not None]
    held = [leaf for copy in copies for _, leaf in leaves(copy.state)]
    bits = sum(8 * getattr(leaf, "nbytes", 8) for leaf in held)
    text = sum(sum(copy.text_space().values()) for copy in copies)
    space = compressed.space()
    assert sum(space.values()) == bits - text
    assert compressed.bits_per_edge == (bits - text) / small_crawl.num_edges
    assert space.get("padding", 0) < 8192


@numba.njit(nogil=True)
def weighted_sums(cursor, num_nodes, out):
    forward = backward = 0
    for node in range(num_nodes):
        forward += node * out[: wgbench.jit.successors(cursor, node, out)].sum()
        backward += node * out[: wgbench.jit.predecessors(cursor, node, out)].sum()
    return forward, backward


@every_method
def test_a_users_compiled_function_with_a_cursor_per_thread(name, small_crawl):
    compressed = wgbench.compress(small_crawl, name, both_ways=True)
    sources, targets = small_crawl.edges()
    expected = int(sources.astype(np.int64) @ targets)

    def run(cursor):
        return weighted_sums(cursor, small_crawl.num_nodes, np.empty(cursor.max_degree, np.int32))

    with ThreadPoolExecutor(3) as pool:
        cursors = [compressed.cursor() for _ in range(3)]
        assert list(pool.map(run, cursors)) == [(expected, expected)] * 3


@every_method
def test_a_build_is_the_same_on_any_number_of_threads_and_survives_pickle(name, small_crawl):
    with wgbench.threads(1):
        first = wgbench.compress(small_crawl, name)
    with wgbench.threads(3):
        second = pickle.loads(pickle.dumps(wgbench.compress(small_crawl, name)))
    for (path, one), (_, other) in zip(leaves(first.state), leaves(second.state), strict=True):
        assert np.array_equal(one, other), path
    assert second.to_graph() == small_crawl


@every_method
def test_the_real_crawl(name, crawl):
    graph = crawl("cnr-2000-nat")
    compressed = wgbench.compress(graph, name)
    wgbench.verify(compressed, graph)
    n, m = graph.num_nodes, graph.num_edges
    uncompressed = {"plain": (32, 32), "packed": (n.bit_length(), m.bit_length())}
    if name in uncompressed:
        target, offset = uncompressed[name]
        assert compressed.bits_per_edge == pytest.approx(target + offset * n / m, abs=0.001)
    else:
        assert compressed.bits_per_edge < n.bit_length() / 2  # half of a bare target
