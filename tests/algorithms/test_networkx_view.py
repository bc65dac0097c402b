"""NetworkX must not be able to tell a view from a graph of its own."""

import copy
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import wgbench
from wgbench.algorithms import networkx_view
from wgbench.algorithms._networkx_view import view_of


def contents(network):
    edges = {(u, v): dict(data) for u, v, data in network.edges(data=True)}
    return type(network), dict(network.nodes(data=True)), edges


@pytest.fixture(scope="module", params=["unweighted", "weighted"])
def graph(request):
    *ends, counts = np.random.default_rng(1).integers(60, size=(3, 200))
    weights = counts / 4 + 1 if request.param == "weighted" else None
    labels = [f"/{node}" for node in range(62)]
    return wgbench.Graph.from_edges(*ends, labels=labels, weights=weights)


@pytest.fixture
def view(graph):
    return networkx_view(wgbench.compress(graph, "plain", both_ways=True))


FORWARD = {
    "counts": lambda g: (len(g), g.number_of_edges(), len(g.edges), g.size("weight"), str(g)),
    "edges": lambda g: (list(g.edges(data=True)), list(g.edges([3, 99], data="weight"))),
    "nodes": lambda g: list(g.nodes(data=True)),
    "each pair": lambda g: [(g.has_edge(u, v), g.get_edge_data(u, v)) for u in g for v in g],
    "out_degree": lambda g: dict(g.out_degree(weight="weight")),
    "adjacency": lambda g: (nx.to_dict_of_dicts(g), repr(g[0].copy()), g.adj.copy()),
    "dfs": lambda g: list(nx.dfs_edges(g)),
    "descendants": lambda g: nx.descendants(g, 0),
    "dijkstra": lambda g: nx.single_source_dijkstra(g, 0),
    "strong components": lambda g: list(nx.strongly_connected_components(g)),
    "pagerank": nx.pagerank,
    "betweenness": lambda g: nx.betweenness_centrality(g, weight="weight"),
    "harmonic": nx.harmonic_centrality,
    "closeness": nx.closeness_centrality,
    "matrix": lambda g: nx.to_scipy_sparse_array(g).toarray().tolist(),
    "loops": lambda g: list(nx.selfloop_edges(g)),
    "copy": lambda g: contents(g.copy()),
    "constructor": lambda g: contents(nx.DiGraph(g)),
    "reverse": lambda g: contents(g.reverse()),
    "undirected": lambda g: contents(g.to_undirected()),
    "subgraph": lambda g: contents(g.subgraph(range(5, 40)).copy()),
    "ego": lambda g: contents(nx.ego_graph(g, 0, 2)),
    "relabel": lambda g: contents(nx.relabel_nodes(g, dict(g.nodes(data="label")))),
    "condensation": lambda g: contents(nx.condensation(g)),
    "graphml": lambda g: list(nx.generate_graphml(g)),
    "pickle": lambda g: contents(pickle.loads(pickle.dumps(g))),
    "deepcopy": lambda g: contents(copy.deepcopy(g)),
    "back to wgbench": wgbench.Graph.from_networkx,
}
BOTH_WAYS = {
    "degree": lambda g: dict(g.degree(weight="weight")),
    "in_edges": lambda g: list(g.in_edges(data=True)),
    "each pair backwards": lambda g: [g.pred[u].get(v) for u in g for v in g],
    "ancestors": lambda g: nx.ancestors(g, 0),
    "shortest path": lambda g: nx.shortest_path(g, 0, 9, weight="weight"),
    "weak components": lambda g: list(nx.weakly_connected_components(g)),
    "clustering": nx.clustering,
    "triads": lambda g: nx.triadic_census(g),
    "reverse view": lambda g: contents(g.reverse(copy=False)),
    "undirected view": lambda g: sorted(map(sorted, g.to_undirected(as_view=True).edges)),
    "edge subgraph": lambda g: dict(g.edge_subgraph(list(g.edges)[::2]).degree),
    "louvain": lambda g: nx.community.louvain_communities(g, seed=0),
}


@pytest.mark.filterwarnings("ignore::wgbench.Notice")
@pytest.mark.parametrize("name", [*FORWARD, *BOTH_WAYS])
def test_networkx_gives_the_same_answers(graph, name):
    view = networkx_view(wgbench.compress(graph, "plain", both_ways=name in BOTH_WAYS))
    ask = (FORWARD | BOTH_WAYS)[name]
    assert ask(view) == ask(graph.to_networkx())


@pytest.mark.parametrize("name", ["degree", "ancestors", "shortest path", "reverse view"])
def test_missing_predecessors_are_named(graph, name):
    with pytest.raises(wgbench.Error, match="both_ways=True"):
        BOTH_WAYS[name](networkx_view(wgbench.compress(graph, "plain")))


@pytest.mark.parametrize("node", [0, 61, 62, -1, np.int32(3), 3.0, 3.5, True, "3", None, (1,), [1]])
def test_what_is_a_node(graph, view, node):
    real = graph.to_networkx()
    assert (node in view) == (node in real)
    if node in real:
        assert (view[node], view.nodes[node]) == (real[node], real.nodes[node])
    elif not isinstance(node, list):
        assert not view.has_edge(0, node)
        with pytest.raises(nx.NetworkXError, match="not in the digraph"):
            view.successors(node)


def test_no_change_is_silently_lost(view):
    assert nx.is_frozen(view)
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        view.add_edge(0, 1)
    for change in (nx.set_node_attributes, nx.set_edge_attributes):
        with pytest.raises(wgbench.Error, match="copy"):
            change(view, 1, "colour")
        for own in (view.copy(), view.reverse(), view.to_undirected()):
            change(own, 1, "colour")
            own.add_edge(0, "new")


def test_it_keeps_nothing():
    ends = np.random.default_rng(0).integers(2000, size=(2, 200_000))
    compressed = wgbench.compress(wgbench.Graph.from_edges(*ends), "plain")
    compressed.successors(0)
    tracemalloc.start()
    view = networkx_view(compressed)
    assert sum(1 for _ in view.edges(data=True)) == compressed.num_edges
    assert not nx.is_negatively_weighted(view)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < compressed.num_edges
    assert not view.__networkx_cache__


class NamedLinks(dict):
    """{source: {target: weight}}, as `Links`."""

    def num_edges(self):
        return sum(map(len, self.values()))

    def attributes(self, node):
        return {}

    def neighbors(self, node, backward):
        return [other for other in self if node in self[other]] if backward else list(self[node])

    def weights(self, node, backward):
        others = self.neighbors(node, backward)
        return [self[other][node] if backward else self[node][other] for other in others]

    def has_edge(self, source, target):
        return target in self[source]

    def weight(self, source, target):
        return self[source][target]


def test_a_view_of_names_that_change():
    links = NamedLinks(a={"b": 1, "c": 5}, b={"c": 2}, c={})
    view = view_of(links, "names")
    assert nx.shortest_path(view, "a", "c", weight="weight") == ["a", "b", "c"]
    links["a"]["c"], links["d"] = 1, {"a": 7}
    assert nx.shortest_path(view, "d", "c", weight="weight") == ["d", "a", "c"]
    assert (view.number_of_edges(), view.size("weight")) == (4, 11)
    assert view.pred["a"]["d"] == {"weight": 7}
