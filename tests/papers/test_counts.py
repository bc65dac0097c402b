"""The counted work of a query, against naive models."""

import math
import zlib

import numpy as np
import pytest

import wgbench
from wgbench.bits.packed import unpack
from wgbench.grammar import lay_out
from wgbench.papers.deflate.counts import inflated, second_blocks
from wgbench.papers.k2.counts import size_bounds, visits
from wgbench.papers.k2.depth_first import DepthFirstTree
from wgbench.papers.re_pair.configurations import ALGORITHMS, at_usual_sample
from wgbench.papers.re_pair.counts import heights, operations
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


def test_a_query_climbs_no_more_rules_for_a_predecessor_than_the_height():
    stairs = wgbench.Graph.from_edges(*np.tril_indices(200))
    exact, balanced = (heights(stairs, ALGORITHMS[name]) for name in ("auto", "balanced"))
    assert balanced["bound if balanced"] == math.floor(2 * math.log2(200)) < exact["height"]
    assert 0 < balanced["most rules"] <= balanced["height"] <= balanced["bound if balanced"]


def test_lists_that_need_a_second_block(small_crawl):
    spec, n = "deflate_lists:block=500,both_ways=true", small_crawl.num_nodes
    firsts = unpack(wgbench.compress(small_crawl, spec).state.first_nodes)
    block, (sources, targets) = np.searchsorted(firsts, np.arange(n), "right"), small_crawl.edges()
    slower = np.bincount(targets[block[sources] == block[targets]], minlength=n) > 1
    slower[targets[sources == targets]] = True
    found = second_blocks(small_crawl, f"{spec},pruned=true")["slower lists (%)"]
    assert found == pytest.approx(100 * slower.mean())
    assert second_blocks(small_crawl, spec)["slower lists (%)"] == 0
