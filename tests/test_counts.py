"""The counted work of a query, against naive models."""

import math
import zlib

import numpy as np
import pytest

import wgbench
from wgbench.bits.packed import unpack
from wgbench.grammar import lay_out
from wgbench.papers.deflate.counts import inflated
from wgbench.papers.k2.counts import size_bounds, visits
from wgbench.papers.k2.depth_first import DepthFirstTree
from wgbench.papers.re_pair.configurations import at_usual_sample
from wgbench.papers.re_pair.counts import operations
from wgbench.papers.webgraph.counts import chains
from wgbench.representation.grammar_base import IndexParameters, graph_grammar
from wgbench.representation.registry import configuration


@pytest.mark.parametrize("spec", ["k2", "k2:k=3", "k2:top_levels=2"])
def test_nodes_visited_in_a_k2_tree(small_crawl, spec):
    (sources, targets), n = small_crawl.edges(), small_crawl.num_nodes
    arities, visited = wgbench.compress(small_crawl, spec).arities, 0
    for level, k in enumerate(arities):
        side = math.prod(arities[level:])
        for band, _ in set(zip(sources // side, targets // side, strict=True)):
            visited += k * min(side, n - band * side)
    assert visits(small_crawl, spec)["nodes visited"] == pytest.approx(visited / n)
    wgbench.verify(DepthFirstTree.from_graph(small_crawl, configuration(spec).params), small_crawl)


def test_the_worst_case_of_a_k2_tree_is_reached_by_edges_that_share_nothing():
    sources, targets = np.divmod(np.arange(16), 4)
    found = size_bounds(wgbench.Graph.from_edges(16 * sources, 16 * targets, 64), "k2")
    assert found["T and L"] == found["worst case"]
    assert found["any matrix"] == pytest.approx(math.log2(math.comb(64 * 64, 16)) / 16)


def test_chains_of_references():
    sources, targets = np.divmod(np.arange(5 * 20), 20)
    graph = wgbench.Graph.from_edges(sources, 7 * targets, 140)  # five equal lists
    assert chains(graph, "bv:max_ref=-1") == pytest.approx(
        {"mean chain": 10 / 140, "longest chain": 4, "links decoded per link": 3}
    )
    assert chains(graph, "bv:window=0")["links decoded per link"] == 1


def test_bytes_inflated(small_crawl):
    spec = "deflate_lists:block=500"
    state, n = wgbench.compress(small_crawl, spec).state, small_crawl.num_nodes
    total = 0
    for block in np.searchsorted(unpack(state.first_nodes), np.arange(n), "right") - 1:
        for stream in (state.residuals, state.flags):
            data = stream.data[slice(*unpack(stream.offsets)[block : block + 2])].tobytes()
            total += len(zlib.decompress(data, -15)) if data else 0
    assert inflated(small_crawl, spec)["bytes per query"] == pytest.approx(total / n)
    whole = wgbench.compress(small_crawl, "deflate_boxes:box=4096").state.boxes
    size = len(zlib.decompress(whole.data[: unpack(whole.offsets)[1]].tobytes(), -15))
    assert inflated(small_crawl, "deflate_boxes:box=4096")["bytes per query"] == size


def test_operations_per_predecessor(small_crawl):
    grammar = graph_grammar(small_crawl, "reord", IndexParameters())
    lengths = [1] * grammar.terminals
    for left, right in grammar.rules:
        lengths.append(lengths[left] + lengths[right])
    # A rule is visited once for each node that it expands to.
    visited = sum(lengths[grammar.terminals :]) / small_crawl.num_edges
    found = {name: operations(small_crawl, spec) for name, spec in at_usual_sample().items()}
    searches = 2 * (visited + small_crawl.num_nodes / small_crawl.num_edges)
    assert (found["GMR"]["rules visited"], found["GMR"]["searches"]) == pytest.approx(
        (visited, searches)
    )
    assert found["GMR LOUDS*"] == found["GMR"]
    assert found["GMR M"]["searches"] < found["GMR GLOUDS"]["searches"] < searches
    kept = lay_out(grammar, "reduced").rules + grammar.terminals
    visited = sum(lengths[rule] for rule in kept) / small_crawl.num_edges
    assert found["GMR GLOUDS"]["rules visited"] == pytest.approx(visited)
