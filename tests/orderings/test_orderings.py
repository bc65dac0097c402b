"""Orderings against naive models, and their cache."""

import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench.orderings import cache, ordering_names, permutation, permute, registry, reorder
from wgbench.orderings.llp import cluster
from wgbench.orderings.renumbering import undirected

pytestmark = pytest.mark.xdist_group("orderings")

SPECS = [
    *ordering_names(),
    "bfs:directed=false,seed=5",
    "host_gray:strict=false",
    "bisection:leaf=1,lists=successors",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test computes its own permutations, and leaves none in the user's cache."""
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path / "orderings"


def order_of(graph, spec, **parameters):
    return np.argsort(permutation(graph, spec, **parameters)).tolist()


def with_urls(lists):
    hosts = ["http://b.org", "https://b.org", "http://a.org", "http://b.org.uk", "ftp://b.org:21"]
    ends = ["/", "/x/http://c.org/", "?q=/", "#top", ""]
    urls = [hosts[v * v % 7 % 5] + ends[v % 5] for v in range(len(lists))]
    return graph_from_lists(lists, labels=urls)


def gray_rank(columns, width):
    code, rank = sum(1 << (width - 1 - column) for column in columns), 0
    while code:
        rank, code = rank ^ code, code >> 1
    return rank


def stream_bits_per_edge(graph):
    space = wgbench.compress(graph, "bv:window=7,max_ref=3").space()
    return (sum(space.values()) - space["offsets"] - space["padding"]) / graph.num_edges


@pytest.mark.parametrize("spec", SPECS)
@given(lists=adjacency_lists())
def test_edges_and_labels_follow_the_permutation(spec, lists):
    graph = with_urls(lists)
    new, reordered = permutation(graph, spec).tolist(), reorder(graph, spec)
    assert sorted(new) == list(range(len(lists)))
    for node, targets in enumerate(lists):
        assert reordered.successors(new[node]).tolist() == sorted(new[t] for t in targets)
        assert reordered.labels[new[node]] == graph.labels[node]


@given(lists=adjacency_lists())
def test_gray_sorts_rows_by_their_rank_in_the_code(lists):
    expected = sorted(range(len(lists)), key=lambda v: gray_rank(lists[v], len(lists)))
    assert order_of(graph_from_lists(lists), "gray") == expected


@given(lists=adjacency_lists(), strict=st.booleans())
def test_host_gray_sorts_by_host_and_then_by_row(lists, strict):
    graph = with_urls(lists)
    hosts = [urlsplit(url).netloc for url in graph.labels]

    def key(node):
        row = [t for t in lists[node] if not strict or hosts[t] == hosts[node]]
        return hosts[node], gray_rank(row, len(lists))

    assert order_of(graph, "host_gray", strict=strict) == sorted(range(len(lists)), key=key)


@given(labels=st.lists(st.binary(max_size=3)))
def test_url_sorts_by_bytes(labels):
    graph = graph_from_lists([[]] * len(labels), labels=labels)
    assert order_of(graph, "url") == sorted(range(len(labels)), key=labels.__getitem__)


@given(lists=adjacency_lists(), directed=st.booleans())
def test_bfs_is_a_queue(lists, directed):
    nodes = range(len(lists))
    around = [
        [u for u in nodes if u in lists[v] or (not directed and v in lists[u])] for v in nodes
    ]
    expected = []
    for root in nodes:
        queue = [] if root in expected else [root]
        for node in queue:
            queue += [u for u in around[node] if u not in queue and u not in expected]
        expected += queue
    assert order_of(graph_from_lists(lists), "bfs", directed=directed) == expected


@given(lists=adjacency_lists())
def test_propagation_without_a_penalty_ends_with_a_commonest_label(lists):
    neighbours = undirected(graph_from_lists(lists))
    labels = cluster(neighbours, 0.0, 1000, 0)
    for node, around in enumerate(lists_of(neighbours)):
        votes = np.bincount(labels[around], minlength=len(lists))
        assert node not in around
        assert votes[labels[node]] == votes.max()


@pytest.mark.parametrize("spec", ["llp", "bisection"])
def test_planted_communities_are_brought_together(spec):
    random = np.random.default_rng(0)
    community = random.permutation(256) // 64
    chance = np.where(community[:, None] == community, 0.5, 0.005)
    graph = wgbench.Graph.from_edges(*np.nonzero(random.random((256, 256)) < chance))
    assert np.count_nonzero(np.diff(community[order_of(graph, spec)])) == 3


def test_url_order_undoes_a_shuffle_and_names_say_what_was_done():
    graph = wgbench.load("synthetic:nodes=40000")
    shuffled = reorder(graph, "random", seed=3)
    restored = reorder(shuffled, "url")
    assert shuffled != graph
    assert (restored, restored.labels) == (graph, graph.labels)
    assert restored.name == "synthetic:nodes=40000 (random:seed=3) (url)"
    assert restored.synthetic


@pytest.mark.parametrize("name", ["random", "bfs", "llp", "bisection"])
def test_the_seed_decides_and_the_number_of_threads_does_not(name):
    graph, chosen = wgbench.load("synthetic:nodes=40000,degree=4"), registry.ordering(name)
    compute = registry._KINDS[name].order
    with wgbench.threads(1):
        first = compute(graph, chosen.params)
    with wgbench.threads(3):
        assert order_of(graph, name) == first.tolist() != order_of(graph, name, seed=20000)


@pytest.mark.parametrize(("spec", "most"), [("llp", 3.2), ("bisection", 3.3)])
def test_a_shuffled_crawl_is_compressible_again(spec, most, crawl):
    shuffled = reorder(crawl("cnr-2000"), "random")
    assert stream_bits_per_edge(shuffled) > 15
    assert stream_bits_per_edge(reorder(shuffled, spec)) <= most


@pytest.fixture
def computed(monkeypatch):
    """The names of the orderings that were computed, with nothing remembered in memory."""
    calls = []
    for name, kind in registry._KINDS.items():

        def order(graph, params, name=name, kind=kind):
            calls.append(name)
            return kind.order(graph, params)

        monkeypatch.setitem(registry._KINDS, name, kind._replace(order=order))
    monkeypatch.setattr(cache, "_recent", type("Forgetful", (dict,), {"pop": lambda *_: None})())
    return calls


def test_the_key_is_graph_labels_where_read_parameters_and_code(computed, monkeypatch):
    graph = graph_from_lists([[1], [2], []], labels="cab")
    relabelled = graph_from_lists([[1], [2], []], labels="bca")
    for each in (graph, graph, relabelled):
        reorder(each, "bfs")
        assert reorder(each, "url").labels == ["a", "b", "c"]
    assert computed == ["bfs", "url", "url"]
    reorder(graph.transpose(), "bfs")
    reorder(graph, "bfs:seed=1")
    monkeypatch.setattr(registry.sources, "source_digest", lambda _: "edited")
    reorder(graph, "bfs")
    assert computed.count("bfs") == 4


@pytest.mark.parametrize("damage", [lambda data: data[:-4], lambda data: data[:-1] + b"\x7f"])
def test_a_damaged_file_is_computed_again(damage, computed, folder, small_crawl):
    expected = order_of(small_crawl, "gray")
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert order_of(small_crawl, "gray") == order_of(small_crawl, "gray") == expected
    assert computed == ["gray", "gray"]


def test_a_cache_that_cannot_be_written_is_no_error(folder, small_crawl):
    folder.touch()
    assert reorder(small_crawl, "bfs").num_edges == small_crawl.num_edges


def test_two_processes_fill_one_cache(computed, folder):
    script = (
        "import sys, pathlib, wgbench, wgbench.orderings as o;"
        "o.cache.cache_folder = lambda: pathlib.Path(sys.argv[1]);"
        "g = wgbench.load('synthetic:nodes=500');"
        "[o.permutation(g, 'random', seed=seed) for seed in range(50)]"
    )
    runs = [subprocess.Popen([sys.executable, "-c", script, folder.parent]) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    graph = wgbench.load("synthetic:nodes=500")
    assert len({tuple(order_of(graph, "random", seed=seed)) for seed in range(50)}) == 50
    assert (computed, len(list(folder.iterdir()))) == ([], 50)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda g: reorder(g, "lpp"), "did you mean 'llp'"),
        (lambda g: reorder(g, "llp:layers=0"), "at least 1"),
        (lambda g: reorder(g, "url"), "needs URLs"),
        (lambda g: reorder(graph_from_lists([[]], labels=["7"]), "host_gray"), "needs URLs"),
        (lambda g: reorder("cnr-2000", "bfs"), "expected a wgbench.Graph"),
        (lambda g: permute("cnr-2000", [0]), "expected a wgbench.Graph"),
        (lambda g: ordering_names("cnr-2000"), "expected a wgbench.Graph"),
        (lambda g: permute(g, [0, 0]), "each of the 2 node numbers once"),
        (lambda g: permute(g, [0, 1, 2]), "each of the 2 node numbers once"),
        (lambda g: permute(g, [0.0, 1.0]), "each of the 2 node numbers once"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(wgbench.Error, match=message):
        call(graph_from_lists([[1], []]))
