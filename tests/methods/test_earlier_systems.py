"""The Link Database, reference trees, LZ78 and groups of lists, each against a naive model."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.representation._far_references._arborescence import cheapest_references
from wgbench.representation._far_references._offers import NO_OFFER, Offers

references = pytest.mark.xdist_group("reference_tree")


def chain_of(compressed, node):
    return [
        int(piece.name.split()[1])
        for section in compressed.explain(node).sections[1:]
        for piece in section.pieces
    ]


@references
@pytest.mark.parametrize("seed", range(25))
def test_the_arborescence_costs_what_networkx_finds(seed):
    random = np.random.default_rng(seed)
    size, width = random.integers(2, 40), 4
    offers, network = Offers(*np.full((2, size, width), NO_OFFER, np.int32)), nx.DiGraph()
    for node in range(size):
        others = [x for x in random.permutation(size)[: random.integers(width)] if x != node]
        costs = [*np.sort(random.integers(30, size=len(others))), 30 + random.integers(30)]
        for place, (other, cost) in enumerate(zip([*others, node], costs, strict=True)):
            offers.references[node, place], offers.costs[node, place] = other, cost
            network.add_edge("root" if other == node else other, node, weight=cost)
    chosen = cheapest_references(offers).tolist()
    tree = network.edge_subgraph(("root" if u == v else u, v) for v, u in enumerate(chosen))
    assert nx.is_arborescence(tree) and len(tree) == size + 1
    assert tree.size("weight") == nx.minimum_spanning_arborescence(network).size("weight")


@references
def test_a_reference_may_be_far_away_and_on_either_side():
    shared = list(range(7, 3000, 41))
    lists = {0: [*shared, 2999], 1500: shared[:-1], 2999: shared}
    graph = graph_from_lists({node: sorted(row) for node, row in lists.items()}, 3000)
    far, near = (wgbench.compress(graph, "reference_tree", reach=reach) for reach in (-1, 7))
    assert sorted(len(chain_of(far, node)) > 0 for node in lists) == [False, True, True]
    assert not any(chain_of(near, node) for node in lists)


@pytest.mark.parametrize(
    ("spec", "longest", "reach"),
    [
        pytest.param("reference_tree:depth=2,reach=5", 2, 5, marks=references),
        pytest.param("reference_tree:depth=0", 0, 0, marks=references),
        ("link_database:window=3,max_ref=2", 2, 3),
        ("link_database:window=0", 0, 0),
    ],
)
def test_chains_keep_to_their_limits_and_the_bits_add_up(spec, longest, reach):
    graph = wgbench.load("synthetic:nodes=300,seed=2")
    compressed = wgbench.compress(graph, spec)
    chains = [[node, *chain_of(compressed, node)] for node in range(300)]
    assert max(map(len, chains)) - 1 == longest == compressed.statistics()["longest_chain"]
    assert max(np.abs(np.diff(chain)).max(initial=0) for chain in chains) == reach
    own = sum(compressed.explain(node).sections[0].bits for node in range(300))
    space = compressed.space()
    assert own == sum(space.values()) - space["offsets"] - space["codes"] - space["padding"]


def lz78_phrases(lists):
    known, phrases = {()}, []
    for row in lists:
        phrases.append([])
        while row:
            size = next((i for i in range(len(row)) if tuple(row[:i]) not in known), len(row))
            known.add(tuple(row[:size]))
            phrases[-1].append(row[:size])
            row = row[size:]
    return phrases


@pytest.mark.xdist_group("lz78")
@settings(max_examples=30)
@given(lists=adjacency_lists(30))
def test_the_phrases_are_those_of_a_naive_parser(lists):
    steps = [np.diff(row, prepend=0).astype(int).tolist() for row in lists]
    for kind, text in {"ids": lists, "diffs": steps}.items():
        compressed = wgbench.compress(graph_from_lists(lists), "lz78", lists=kind)
        for node, phrases in enumerate(lz78_phrases(text)):
            found = [len(piece.nodes) for piece in compressed.explain(node).pieces]
            assert found == list(map(len, phrases))


@pytest.mark.xdist_group("list_groups")
@pytest.mark.parametrize(("nested", "sizes"), [(True, [8, 4, 2, 1]), (False, [8, 1])])
@settings(max_examples=20)
@given(lists=adjacency_lists(30))
def test_a_target_is_stored_with_the_largest_group_that_shares_it(nested, sizes, lists):
    compressed = wgbench.compress(graph_from_lists(lists), "list_groups", h=8, nested=nested)
    for node in (node for node, row in enumerate(lists) if row):
        left = set(lists[node])
        for size, piece in zip(sizes, compressed.explain(node).pieces[1:], strict=True):
            shared = left.intersection(*filter(None, lists[node // size * size :][:size]))
            assert piece.nodes == sorted(shared)
            left -= shared
