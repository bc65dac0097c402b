import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.experiment.region_timing import time_extended_queries

pytestmark = pytest.mark.xdist_group("k2")

EXAMPLE = graph_from_lists({0: [1], 1: [2, 3, 4], 7: [6], 8: [6, 9], 9: [6, 8, 10], 10: [6, 9]})

shapes = st.fixed_dictionaries(
    {
        "k": st.sampled_from([2, 3, 4, 8, 9, 32]),
        "top_k": st.sampled_from([2, 4, 5]),
        "top_levels": st.integers(0, 3),
        "rank": st.sampled_from(["small", "fast"]),
        "search": st.sampled_from(["levels", "depth_first"]),
    }
)


def dense(graph, side):
    matrix = np.zeros((side, side), bool)
    matrix[graph.edges()] = True
    return matrix


def test_the_papers_bit_strings():
    tree = wgbench.compress(EXAMPLE, "k2")
    t, leaves = ("".join(map(str, bits)) for bits in (tree.tree_bits(), tree.leaf_bits()))
    assert t == "1011 1101 0100 1000 1100 1000 0001 0101 1110".replace(" ", "")
    assert leaves == "0100 0011 0010 0010 1010 1000 0110 0010 0100".replace(" ", "")


def test_the_papers_example_is_the_corner_of_cnr(crawl):
    corner = wgbench.compress(crawl("cnr-2000-nat"), "k2").edges_between(range(11), range(11))
    assert wgbench.Graph.from_edges(*corner) == EXAMPLE


@pytest.mark.parametrize(
    ("name", "sizes"),
    {
        "cnr-2000-nat": "7408060/6229968 6053625/9699480 5851200/13266016 7425372/6229968",
        "cnr-2000": "5922240/5323924 4959396/7737156 4906352/10356352 5940096/5323924",
        "in-2004": "23901632/25540396 18968319/34860168 18302768/44526416 23951128/25540396",
    }.items(),
)
def test_t_and_l_have_the_reference_sizes(crawl, name, sizes):
    specs = ["k2", "k2:k=3", "k2:k=4", "k2:top_k=4,top_levels=5"]
    spaces = [wgbench.compress(crawl(name), spec).space() for spec in specs]
    assert [f"{space['tree']}/{space['leaves']}" for space in spaces] == sizes.split()


@given(adjacency_lists(), shapes)
def test_the_bits_are_those_of_cutting_up_a_dense_matrix(lists, shape):
    graph = graph_from_lists(lists)
    tree = wgbench.compress(graph, "k2", **shape)
    blocks, levels = [dense(graph, np.prod(tree.arities))], []
    for k in tree.arities:
        parts = [
            part for block in blocks for row in np.split(block, k) for part in np.hsplit(row, k)
        ]
        levels.append([int(part.any()) for part in parts])
        blocks = [part for part in parts if part.any()]
    assert tree.tree_bits().tolist() == [bit for level in levels[:-1] for bit in level]
    assert tree.leaf_bits().tolist() == levels[-1]


@pytest.mark.parametrize("spec", ["k2", "k2:leaves=dac", "k2:leaves=dac,leaf_size=8"])
@given(lists=adjacency_lists().filter(len), shape=shapes, data=st.data())
def test_every_query_against_a_dense_matrix(spec, lists, shape, data):
    graph, size = graph_from_lists(lists), len(lists)
    tree, matrix = wgbench.compress(graph, spec, **shape), dense(graph, size)
    bounds = st.builds(range, st.integers(0, size), st.integers(0, size))
    rows, columns = data.draw(bounds), data.draw(bounds)
    expected = [(u, v) for u in rows for v in columns if matrix[u, v]]
    assert list(zip(*tree.edges_between(rows, columns), strict=True)) == expected
    for u in range(size):
        assert tree.successors(u).tolist() == lists[u]
        assert tree.predecessors(u).tolist() == np.flatnonzero(matrix[:, u]).tolist()
        assert tree.successors_in(u, columns).tolist() == [v for v in columns if matrix[u, v]]
        assert tree.predecessors_in(u, rows).tolist() == [v for v in rows if matrix[v, u]]
        assert [tree.has_edge(u, v) for v in columns] == matrix[u, columns].tolist()


def test_compressed_leaves_are_no_larger_than_the_authors(crawl):
    assert wgbench.compress(crawl("cnr-2000-nat"), "k2:leaves=dac").bits_per_edge <= 3.409


def test_a_range_with_more_edges_than_the_first_buffer(small_crawl):
    everything = range(small_crawl.num_nodes)
    edges = wgbench.compress(small_crawl, "k2").edges_between(everything, everything)
    assert np.array_equal(edges, small_crawl.edges())


@pytest.mark.parametrize(
    ("nodes", "message"),
    [(range(12), "out of range"), (range(0, 8, 2), "consecutive"), ((0, 5), "range\\(start")],
)
def test_bad_ranges(nodes, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.compress(EXAMPLE, "k2").successors_in(0, nodes)


def test_extended_queries_are_timed_only_if_they_are_right(small_crawl):
    tree = wgbench.compress(small_crawl, "k2")
    timings = time_extended_queries(tree, small_crawl, [16], count=50).set_index("query")
    assert timings.loc["link that exists", "edges found"] == 1
    with pytest.raises(wgbench.Error, match="wrong answer"):
        time_extended_queries(tree, small_crawl.transpose(), [16], count=50)
