"""Virtual nodes: what is mined, and the size."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench.methods.virtual_nodes.mining import Lists, Settings
from wgbench.methods.virtual_nodes.rewriting import one_pass

pytestmark = pytest.mark.xdist_group("virtual_nodes")


def counts(lists, num_nodes, **settings):
    graph = graph_from_lists(lists, num_nodes)
    compressed = wgbench.compress(graph, "virtual_nodes", **settings)
    assert compressed.to_graph() == graph
    return compressed.statistics()["virtual_nodes"], compressed.statistics()["stored_edges"]


@pytest.mark.parametrize(("lists", "length"), [(2, 3), (3, 2), (5, 4), (30, 20)])
def test_a_path_of_f_lists_and_length_l_saves_what_the_formula_says(lists, length):
    shared = {node: list(range(0, 3 * length, 3)) for node in range(lists)}
    saving, edges = (lists - 1) * (length - 1) - 1, lists * length
    assert counts(shared, 100, passes=1, min_saving=saving) == (1, edges - saving)
    assert counts(shared, 100, min_saving=saving + 1) == (0, edges)
    assert counts(shared, 100, passes=0) == (0, edges)


def test_later_passes_nest_virtual_nodes():
    menu, more = list(range(100, 160)), [[170, 172, 174, 176], [180, 182, 184, 186]]
    lists = {node: menu + more[node % 2] for node in range(40)}
    # The menu, each group's own links with the menu's node, and one link for each page.
    assert counts(lists, 200) == (3, 60 + 2 * 5 + 40)


@given(lists=adjacency_lists(), cluster=st.sampled_from([2, 5, 1024]), saving=st.integers(1, 5))
def test_every_pass_keeps_the_graph_and_spares_edges(lists, cluster, saving):
    graph = graph_from_lists(lists)
    mined, size = Lists(graph.indptr, graph.indices), len(lists)

    def expand(node):
        targets = mined.indices[mined.indptr[node] : mined.indptr[node + 1]].tolist()
        assert targets == sorted(set(targets))
        return [leaf for t in targets for leaf in ([t] if t < size else expand(t))]

    for number in range(4):
        before, mined = mined, one_pass(mined, size, Settings(number, cluster, saving))
        added = len(mined.indptr) - len(before.indptr)
        assert len(mined.indices) <= len(before.indices) - saving * added
        assert [sorted(expand(node)) for node in range(size)] == lists
    settings = {"cluster": cluster, "min_saving": saving}
    assert lists_of(wgbench.compress(graph, "virtual_nodes", **settings)) == lists


@pytest.mark.parametrize("name", ["cnr-2000-nat", "cnr-2000", "wb-cs.stanford"])
def test_it_is_smaller_than_webgraph(name, crawl):
    ours, bv = (wgbench.compress(crawl(name), spec) for spec in ("virtual_nodes", "bv"))
    assert ours.bits_per_edge < bv.bits_per_edge
