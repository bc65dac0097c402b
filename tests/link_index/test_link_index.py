"""What an index answers, against a dict of its edges."""

import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from urllib.parse import urlsplit

import networkx
import numpy as np
import pandas as pd
import pytest

import wgbench
from wgbench import Graph, LinkIndex
from wgbench.files import checkout

pytestmark = pytest.mark.xdist_group("stripes")

ORIGINS = ["http://a.org", "https://a.org", "ftp://me@A.org:21", "http://a.org.uk", "http://é.fr"]
URLS = [f"{origin}/{page}" for origin in ORIGINS for page in ("", "x", "x/y", "\udcff", "z\tz")]
IDS = [0, 1, 2, 5, 9, 10, 11, 40, 41, 977, 10**6, 2**40, 2**62, 2**62 + 1]


class Model:
    """Each node's number, and each edge's weight."""

    def __init__(self, nodes, edges):
        self.is_named = isinstance(nodes[0], str)
        self.numbers = {node: i if self.is_named else node for i, node in enumerate(nodes)}
        self.edges, self.next_number = dict(edges), len(nodes)

    def graph(self, weighted):
        places = {node: place for place, node in enumerate(self.numbers)}
        ends = ([places[edge[end]] for edge in self.edges] for end in (0, 1))
        weights = list(self.edges.values()) if weighted else None
        return Graph.from_edges(*ends, labels=list(places), weights=weights)

    def update(self, add, remove, add_nodes, remove_nodes):
        for edge in remove:
            self.edges.pop(edge, None)
        self.numbers = {node: n for node, n in self.numbers.items() if node not in remove_nodes}
        self.edges = {edge: w for edge, w in self.edges.items() if not set(edge) & {*remove_nodes}}
        for node in [*add_nodes, *(end for edge in add for end in edge[:2])]:
            if node not in self.numbers:
                self.numbers[node] = self.next_number if self.is_named else node
                self.next_number += 1
        for source, target, *weight in add:
            self.edges[source, target] = (
                weight[0] if weight else self.edges.get((source, target), 1)
            )

    def check(self, index):
        nodes, edges = sorted(self.numbers, key=self.numbers.get), self.edges
        assert (list(index), len(index), index.num_edges) == (nodes, len(nodes), len(edges))
        for node in nodes:
            assert (index.number(node), index.name(self.numbers[node])) == (
                self.numbers[node],
                node,
            )
            forth = {other: edges[node, other] for other in nodes if (node, other) in edges}
            back = {other: edges[other, node] for other in nodes if (other, node) in edges}
            assert (index.successors(node), index.predecessors(node)) == (list(forth), list(back))
            assert (index.outdegree(node), index.indegree(node)) == (len(forth), len(back))
            assert [other for other in nodes if index.has_edge(node, other)] == list(forth)
            if index.has_weights:
                assert index.successors(node, weights=True) == forth
                assert index.predecessors(node, weights=True) == back
                assert {other: index.weight(node, other) for other in forth} == forth
        assert [node for node in URLS + IDS if node in index] == [
            node for node in URLS + IDS if node in self.numbers
        ]
        graph = index.to_graph()
        assert list(graph.labels or map(str, range(graph.num_nodes))) == list(map(str, nodes))
        weights = [1] * graph.num_edges if graph.weights is None else graph.weights
        rows = zip(*graph.edges(), weights, strict=True)
        assert {(nodes[source], nodes[target]): w for source, target, w in rows} == edges
        if self.is_named:
            self.check_hosts(index)

    def check_hosts(self, index):
        nodes = sorted(self.numbers, key=lambda name: name.encode(errors="surrogateescape"))
        for prefix in ("", "http://a.org", "http://a.org/x", "http://é.fr/\udcff", "none"):
            assert index.pages(prefix) == [node for node in nodes if node.startswith(prefix)]
        own = [node for node in nodes if urlsplit(node).hostname == "a.org"]
        assert index.pages(host="A.ORG") == own
        found = index.backlinks(host="a.org", external=True)
        assert list(found) == own
        assert {(source, page) for page in found for source in found[page]} == {
            (source, target) for source, target in self.edges if target in own and source not in own
        }
        counts = Counter()
        for edge, weight in self.edges.items():
            counts[tuple(urlsplit(end).hostname for end in edge)] += weight
        rows = index.host_graph().to_pandas(labels=True).itertuples(index=False)
        assert {(source, target): count for source, target, count in rows} == counts


def random_model(rng, pool, weights):
    nodes = rng.sample(pool, 10)
    return Model(
        nodes, {(rng.choice(nodes), rng.choice(nodes)): rng.choice(weights) for _ in nodes * 3}
    )


@pytest.mark.parametrize("ordering", [None, "random", "url"])
@pytest.mark.parametrize(
    ("pool", "weights"), [(URLS, [1, 2, 0, -7]), (URLS, [1]), (IDS, [0.5, 3]), (IDS, [1])]
)
def test_updates_and_compactions_in_any_order(tmp_path, pool, weights, ordering):
    rng = random.Random(f"{pool[0]} {weights} {ordering}")
    ordering = "bfs" if ordering == "url" and pool is IDS else ordering
    model, path = random_model(rng, pool, weights), tmp_path / "site [1]?.wgi"
    index = LinkIndex.build(model.graph(weights != [1]), path, ordering=ordering)
    reader = LinkIndex.open(path)
    model.check(index)
    given = [[], *([weight] for weight in weights), *[[2.25]] * (weights != [1])]
    for step in range(9):
        nodes = list(model.numbers)
        update = {
            "add": [(*rng.choices(pool, k=2), *rng.choice(given)) for _ in range(4)],
            "remove": [*rng.sample(list(model.edges), 1), tuple(rng.choices(nodes, k=2))],
            "add_nodes": rng.sample(pool, 1),
            "remove_nodes": rng.sample(nodes, rng.randrange(3)),
        }
        update["add"] += [(*edge, *rng.choice(given)) for edge in rng.sample(list(model.edges), 2)]
        model.update(**update)
        index.update(**update)
        if step % 4 == 3:
            index.compact()
            assert list(tmp_path.iterdir()) == [path]
        model.check(reader)


@pytest.fixture
def site(tmp_path):
    names = ["https://a.org/", "https://a.org/news", "https://b.org/about", "https://c.org/"]
    graph = Graph.from_edges([0, 0, 1, 2], [1, 2, 2, 0], labels=names, weights=[3, 1, 4, 1])
    return LinkIndex.build(graph, tmp_path / "site.wgi")


@pytest.mark.parametrize("spec", ["plain", "k2", "suel_yuan", "stripes:reverse=once"])
def test_any_method_will_do(tmp_path, spec):
    model = random_model(random.Random(0), URLS[:10], [1, 2])
    index = LinkIndex.build(model.graph(True), tmp_path / "a.wgi", spec=spec)
    update = {"add": [(URLS[0], URLS[20], 5)], "remove": [], "add_nodes": [], "remove_nodes": []}
    model.update(**update)
    index.update(**update)
    index.compact()
    model.check(index)
    assert index.info()["spec"].startswith(spec.partition(":")[0])


def test_an_index_may_start_and_end_with_nothing(tmp_path):
    index = LinkIndex.build(Graph([0], [], [], weights=[]), tmp_path / "a.wgi")
    assert index.update(add=[("a", "b", 2)]) == (1, 0, 0, 2, 0)
    assert index.update(add=[("a", "b", 3), ("a", "b")]) == (0, 0, 1, 0, 0)
    index.compact()
    assert index.update(remove_nodes=["a", "b"]) == (0, 1, 0, 0, 2)
    index.compact()
    index.update(add_nodes=["a"])
    assert (list(index), index.number("a"), index.num_edges) == (["a"], 2, 0)


def test_an_update_takes_a_table_or_a_graph(site):
    site.update(add=pd.DataFrame({"links": [2], "To": ["y"], "From": ["x"]}))
    site.update(add=Graph.from_edges([1], [0], labels=["x", "y", "alone"], weights=[6]))
    site.update(remove=[("x", "gone")], remove_nodes=["gone"], missing_ok=True)
    assert "alone" in site
    assert (site.weight("x", "y"), site.weight("y", "x")) == (2, 6)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        ({"add": [("x", "y", float("nan"))]}, "not finite"),
        ({"add": [("x", "y", 2**53 + 1)]}, "cannot hold it exactly"),
        ({"add": [("x", "y", "3")]}, "must be a number"),
        ({"add": [("x", None)]}, "a name or an integer id, not None"),
        ({"add": ("xy", "z")}, "takes a list of edges"),
        ({"add": [("x", "y", Fraction(1, 3))]}, "cannot hold it exactly"),
        ({"add": Graph.from_edges([0], [1])}, "needs labels"),
        ({"add_nodes": "xy"}, "must be a list"),
        ({"remove": [("https://a.org/", "y")]}, "no node has the name 'y'"),
        ({"timeout": -1}, "number of seconds"),
    ],
)
def test_a_bad_update_changes_nothing(site, update, message):
    before = site.to_graph()
    with pytest.raises(wgbench.Error, match=message):
        site.update(**{"remove_nodes": ["https://a.org/news"]} | update)
    assert site.to_graph() == before and site.info()["pending"] == 0


def test_nothing_is_dropped_or_rounded_without_a_word(tmp_path):
    plain = LinkIndex.build(Graph.from_edges([0], [1]), tmp_path / "a.wgi")
    with pytest.raises(ValueError, match="this index has no weights"):
        plain.update(add=[(0, 1, 3)])
    with pytest.raises(ValueError, match="takes only ids"):
        plain.update(add=[(0, "home")])
    huge = LinkIndex.build(Graph.from_edges([0], [1], weights=[2**60 + 1]), tmp_path / "b.wgi")
    with pytest.raises(ValueError, match="only 64-bit integers"):
        huge.update(add=[(1, 0, 0.5)])
    huge.update(add=[(1, 0, 2**60 + 3)])
    with pytest.warns(wgbench.Notice, match="no longer has any updates"):
        LinkIndex.build(huge.to_graph(), huge.path)
    assert (huge.weight(0, 1), huge.weight(1, 0)) == (2**60 + 1, 2**60 + 3)


def test_digits_can_stay_names(tmp_path):
    novels = Graph.from_edges([0], [1], labels=["1984", "2001"])
    index = LinkIndex.build(novels, tmp_path / "a.wgi", ids="names")
    index.update(add=[(1984, "Orwell")])
    assert index.successors("1984") == ["2001", "Orwell"]


def test_threads_read_while_one_writes(site):
    def work(step):
        if step % 10:
            return set(site.successors("https://a.org/", weights=True).values())
        site.update(add=[("https://a.org/", page, step) for page in site.pages("https")])
        return site.compact() if step % 50 == 0 else None

    work(0)
    with ThreadPoolExecutor(4) as threads:
        assert {len(found) for found in threads.map(work, range(200)) if found} == {1}


def test_a_build_refuses_what_would_lose_something(tmp_path):
    with pytest.raises(ValueError, match="nodes 0 and 2 are both called 'a'"):
        LinkIndex.build(Graph.from_edges([0], [1], labels="aba"), tmp_path / "a.wgi")
    (tmp_path / "links.csv").write_text("a,b\n")
    with pytest.raises(ValueError, match=r"not a link index.*remove it first"):
        LinkIndex.build(Graph.from_edges([0], [1]), tmp_path / "links.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["a,b\n"]


@pytest.mark.parametrize(
    "typed", ["https://b.org/abuot", "http://b.org/about", "b.org/about", "hxtps://b.org/about"]
)
def test_an_unknown_name_gets_the_nearest(site, typed):
    site.update(add_nodes=[f"https://a.org/{page}" for page in range(50)])
    site.compact()
    with pytest.raises(KeyError, match=r"the nearest are 'https://b\.org/about'"):
        site.successors(typed)


def test_an_unknown_id_gets_the_nearest(tmp_path):
    index = LinkIndex.build(Graph.from_edges([0], [1], labels=[10, 50, 70]), tmp_path / "a.wgi")
    index.update(add_nodes=[58], remove_nodes=[50])
    with pytest.raises(KeyError, match="no node has the id 50; the nearest are 58, 70, 10"):
        index.successors(50)


def test_a_damaged_file_or_buffer_is_refused(site):
    site.update(add=[("x", "y")])
    (buffer,) = site.path.parent.glob("*.updates")
    folder = site.path.parent / "copy"
    folder.mkdir()
    (folder / buffer.name).write_bytes(b"?" * 5000)
    (folder / "site.wgi").write_bytes(site.path.read_bytes())
    (folder / "cut.wgi").write_bytes(site.path.read_bytes()[:-9])
    with pytest.raises(ValueError, match="holds the index's updates, is damaged"):
        len(LinkIndex.open(folder / "site.wgi"))
    with pytest.warns(wgbench.Notice, match="built anew"):
        assert LinkIndex.build(site.to_graph(), folder / "site.wgi").has_edge("x", "y")
    with pytest.raises(ValueError, match="damaged or cut short"):
        LinkIndex.open(folder / "cut.wgi")
    with pytest.raises(ValueError, match=r"LinkIndex\.open"):
        wgbench.open(site.path)


def test_it_pickles_as_its_path(site):
    pickled = pickle.dumps(site)
    site.update(add=[("x", "y")])
    assert len(pickled) < 200 + len(str(site.path))
    assert pickle.loads(pickled).successors("x") == ["y"]


@pytest.mark.parametrize("pool", [URLS[:3] + URLS[5:8] + URLS[10:13] + URLS[15:18], IDS])
def test_algorithms_speak_in_names_and_see_updates(tmp_path, pool):
    model = random_model(random.Random(1), pool, [1, 2, 5])
    index = LinkIndex.build(model.graph(True), tmp_path / "a.wgi", ordering="random")
    view, first, second, *rest = index.networkx_view(), *model.numbers
    new = next(node for node in pool if node not in model.numbers)
    for added, removed in ([], []), ([(first, new, 2)], rest[:1]), ([(new, second, 9)], []):
        model.update(added, [], [], removed)
        index.update(added, remove_nodes=removed)
        truth = networkx.DiGraph()
        truth.add_nodes_from(model.numbers)
        truth.add_weighted_edges_from((*edge, weight) for edge, weight in model.edges.items())
        assert (view.succ, view.pred) == (truth.succ, truth.pred)

        jumps = {first: 1, second: 3}
        ranks = index.pagerank(personalization=jumps, weighted=True).to_dict()
        expected = networkx.pagerank(truth, personalization=jumps, tol=1e-12, max_iter=999)
        assert ranks == pytest.approx(expected, abs=1e-8)
        for name in ("harmonic_centrality", "closeness_centrality"):
            found = getattr(index, name)(registers=4096).to_dict()
            assert found == pytest.approx(getattr(networkx, name)(truth), rel=0.02)
        distances = dict.fromkeys(truth, -1) | networkx.shortest_path_length(truth, first)
        assert index.bfs(first).to_dict() == distances
        components = index.strong_components()
        assert {frozenset(part.index) for _, part in components.groupby(components)} == set(
            map(frozenset, networkx.strongly_connected_components(truth))
        )
        for walk in index.random_walks([first] * 5, 4):
            assert walk[0] == first and networkx.is_path(truth, walk)
        sample = index.sample_neighbors([second], [-1])
        names = np.array([index.name(number) for number in sample.n_id], object)
        assert {*map(tuple, names[sample.edge_index].T)} == set(truth.in_edges(second))
        chosen = [second, first, *rest[1:5]]
        part = index.subgraph(chosen)
        assert {(chosen[u], chosen[v]) for u, v in zip(*part.edges(), strict=True)} == set(
            truth.subgraph(chosen).edges
        )


def test_a_shuffled_graph_is_reordered_where_that_pays_for_the_permutation(tmp_path):
    crawl = wgbench.load("synthetic:nodes=20000")
    for graph in crawl, Graph(crawl.indptr, crawl.indices):
        shuffled = wgbench.reorder(graph, "random")
        chosen = LinkIndex.build(shuffled, tmp_path / "a.wgi").info()
        told = LinkIndex.build(shuffled, tmp_path / "b.wgi", ordering="original").info()
        assert chosen["bytes"] < 0.7 * told["bytes"] and chosen["ordering"] != "original"
        assert LinkIndex.open(tmp_path / "a.wgi").to_graph() == shuffled
    assert LinkIndex.build(crawl, tmp_path / "a.wgi").info()["ordering"] == "original"


@pytest.mark.parametrize("ordering", [None, "random"])
def test_a_few_new_names_cost_no_permutation_of_all(small_crawl, tmp_path, ordering):
    crawl = wgbench.reorder(small_crawl, "url")
    index = LinkIndex.build(crawl, tmp_path / "a.wgi", ordering=ordering)
    before, old, new = index.info()["parts"]["names"], crawl.labels[7], ["http://z/", "http://a/"]
    index.update(add=[(name, old) for name in new])
    backlinks = index.predecessors(old)
    index.compact()
    assert index.predecessors(old) == backlinks and backlinks[-2:] == new
    assert index.pages() == sorted([*crawl.labels, *new])
    assert list(index.to_graph().labels) == [*crawl.labels, *new]
    assert index.info()["parts"]["names"] < before + crawl.num_nodes // 2


def test_the_sizes_of_a_real_crawl_with_names_and_counts(fixtures, tmp_path):
    source = fixtures / "other-graphs" / "manuals.tsv.gz"
    graph, rows = wgbench.load(source, weights="links"), pd.read_csv(source, sep="\t")
    for smallest, most in (True, 900_000), (False, 1_200_000):
        index = LinkIndex.build(graph, tmp_path / "a.wgi", smallest=smallest)
        assert index.path.stat().st_size <= most
        for source, target, count in rows.sample(200, random_state=0).itertuples(index=False):
            assert index.weight(source, target) == count and source in index.predecessors(target)


def test_an_index_of_the_first_format_opens_with_its_updates(tmp_path):
    for saved in (checkout() / "tests" / "saved" / "link-index").iterdir():
        (tmp_path / saved.name).write_bytes(saved.read_bytes())
    index = LinkIndex.open(tmp_path / "format-1.wgi")
    for _ in range(2):
        assert {name: index.successors(name, weights=True) for name in index} == {
            "http://b.org/": {"ftp://A.org/": 2, "http://c.org/": 0.5},
            "ftp://A.org/": {"http://b.org/": 9},
            "http://c.org/": {},
        }
        assert (index.number("http://c.org/"), index.pages(host="a.org")) == (4, ["ftp://A.org/"])
        index.compact()
