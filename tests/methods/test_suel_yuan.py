import math
import os
import pickle
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench.labels import decode_label
from wgbench.methods.suel_yuan import pages, stretches
from wgbench.papers.suel_yuan import tables as paper
from wgbench.verification._method_checks import check_representation

pytestmark = pytest.mark.xdist_group("suel_yuan")

ODD_URLS = [
    "",
    "/",
    "http:",
    "http://",
    "://x",
    "no host/a.b",
    "mailto:someone@a.example",
    "http://a.example",
    "http://a.example.org/",
    "http://a.example/",
    "http://a.example//..//",
    "http://a.example/\0@\n",
    "http://例え.example/café/😀",
    decode_label(b"http://a.example/\xff\xfe"),
    "http://a.example/" + "long/" * 30_000,
    "http://a.example/" + "long/" * 30_000 + "er",
    "http://" + "h" * 70_000,
]

url_parts = st.sampled_from([b"/", b".", b"/index", b".html", b"a"]) | st.binary(max_size=3)
hosts = st.sampled_from([b"http://a.example/", b"http://a.example", b"ftp://b/", b"http://c/", b""])
urls = st.builds(lambda host, parts: host + b"".join(parts), hosts, st.lists(url_parts, max_size=5))
settings = st.fixed_dictionaries(
    {
        "k": st.sampled_from([1, 3, 20]),
        "words": st.sampled_from([0, 2, 100]),
        "global_frequent": st.sampled_from([0, 2, 100]),
        "golomb_from": st.sampled_from([1, 3, 1000]),
        "local_divisor": st.sampled_from([0, 1, 5]),
        "host_classes": st.sampled_from([1, 32]),
        "gaps": st.booleans(),
        "distance_precision": st.sampled_from([0, 8]),
        "count_precision": st.integers(0, 3),
        "both_ways": st.booleans(),
    }
)


def from_state_alone(compressed):
    sizes = {name: getattr(compressed, name) for name in ("num_nodes", "num_edges", "max_degree")}
    return type(compressed)(compressed.state, compressed.params, **sizes)


def shuffled(graph):
    new = np.random.default_rng(0).permutation(graph.num_nodes)
    sources, targets = graph.edges()
    labels = graph.labels.take(np.argsort(new))
    return wgbench.Graph.from_edges(new[sources], new[targets], labels=labels)


@given(adjacency_lists(), st.data(), st.booleans(), settings)
def test_any_links_and_urls_under_any_settings(lists, data, is_sorted, setting):
    labels = data.draw(st.lists(urls, min_size=len(lists), max_size=len(lists)))
    labels = sorted(labels) if is_sorted else labels
    graph = graph_from_lists(lists, labels=labels)
    compressed = wgbench.compress(graph, "suel_yuan", **setting)
    check_representation(compressed, graph)
    assert list(compressed.urls()) == list(map(decode_label, labels))
    asked = labels + data.draw(st.lists(urls, max_size=5))
    expected = [labels.index(url) if url in labels else -1 for url in asked]
    assert compressed.find(asked).tolist() == expected


@pytest.mark.parametrize("k", [1, 4, 20])
def test_odd_urls_survive_in_the_state(k):
    graph = graph_from_lists([[0, 9]] * len(ODD_URLS), labels=ODD_URLS)
    compressed = from_state_alone(wgbench.compress(graph, "suel_yuan", k=k))
    for node, url in enumerate(ODD_URLS):
        assert (compressed.url(node), compressed.index(url)) == (url, node)
        with pytest.raises(KeyError, match="no node has the URL"):
            compressed.index(url + "?")
    assert compressed.to_graph().labels == ODD_URLS


def test_links_fall_into_the_classes_of_a_naive_model(crawl):
    graph = crawl("wb-cs.stanford")
    host = [re.match(r"[^/]+://[^/]*", url)[0] for url in graph.labels]
    edges = [(u, v) for u, line in enumerate(lists_of(graph)) for v in line]
    outer = Counter(v for u, v in edges if host[u] != host[v])
    inner = Counter(v for u, v in edges if host[u] == host[v])
    global_frequent = sum(count for _, count in outer.most_common(5))
    local_frequent = 0
    for name, size in Counter(host).items():
        counts = sorted((count for v, count in inner.items() if host[v] == name), reverse=True)
        local_frequent += sum(count for count in counts[: size // 50] if count >= 8)

    spec = "suel_yuan:global_frequent=5,local_divisor=50,golomb_from=100000"
    compressed = wgbench.compress(graph, spec)
    figures = compressed.statistics()
    assert figures["hosts"] == len(set(host)) == 21
    assert figures["global_frequent_links"] == global_frequent
    assert figures["global_absolute_links"] == outer.total() - global_frequent
    assert figures["local_frequent_links"] == local_frequent
    assert figures["local_distance_links"] == inner.total() - local_frequent
    assert compressed.space()["global absolute"] == 14 * figures["global_absolute_links"]


def test_stanford_takes_at_most_65_percent_of_the_baseline(crawl):
    graph = crawl("wb-cs.stanford")
    text = [url.encode(errors="surrogateescape") for url in graph.labels]
    pairs = zip([b"", *text], text, strict=False)
    shared = sum(len(os.path.commonprefix(pair)) for pair in pairs)  # noqa: RUF071
    stripped = sum(map(len, text)) - shared + len(text)
    assert paper.baseline_bytes(graph) == (stripped, 14 * graph.num_edges / 8)
    compressed = wgbench.compress(graph, "suel_yuan")
    bits = sum(compressed.space().values()) + sum(compressed.text_space().values())
    assert bits / 8 <= 0.65 * (stripped + 14 * graph.num_edges / 8)
    assert compressed.urls() == graph.labels
    assert np.array_equal(compressed.find(graph.labels), np.arange(graph.num_nodes))


def test_unsorted_urls_cost_only_the_permutation(small_crawl):
    graph = shuffled(small_crawl)
    in_order, compressed = (wgbench.compress(g, "suel_yuan") for g in (small_crawl, graph))
    check_representation(compressed, graph)
    assert compressed.urls() == graph.labels
    assert compressed.text_space() == in_order.text_space()
    space = compressed.space()
    assert space.pop("permutation") >= 2 * 12 * graph.num_nodes
    assert space | {"padding": 0} == in_order.space() | {"padding": 0}


def test_long_lists_are_sorted_after_renumbering():
    labels = [f"http://{node % 7}.example/{-node}" for node in range(700)]
    graph = graph_from_lists({3: range(700), 4: range(0, 700, 9)}, 700, labels=labels)
    assert wgbench.compress(graph, "suel_yuan").to_graph() == graph


def test_many_stretches_on_any_number_of_threads(small_crawl, monkeypatch):
    monkeypatch.setattr(stretches, "_STRETCH", 100)
    monkeypatch.setattr(pages, "_TASK_PAGES", 64)
    graph, sizes = shuffled(small_crawl), []
    for count in (1, 3):
        with wgbench.threads(count):
            compressed = wgbench.compress(graph, "suel_yuan:k=7")
        wgbench.verify(compressed, graph)
        assert compressed.urls() == graph.labels
        sizes.append((compressed.space(), compressed.text_space()))
    assert sizes[0] == sizes[1]


def test_the_text_is_optional_and_never_part_of_bits_per_edge(small_crawl):
    whole, bare = (wgbench.compress(small_crawl, "suel_yuan", urls=keep) for keep in (True, False))
    assert bare.space() == whole.space()
    assert bare.text_space() == {} and math.isnan(bare.bytes_per_url)
    assert whole.bytes_per_url == sum(whole.text_space().values()) / 8 / small_crawl.num_nodes
    with pytest.raises(wgbench.Error, match="compress with urls=True"):
        bare.url(0)


def test_both_ways_holds_the_text_once(small_crawl):
    compressed = wgbench.compress(small_crawl, "suel_yuan", both_ways=True)
    assert compressed.text_space() == wgbench.compress(small_crawl, "suel_yuan").text_space()
    assert compressed.transposed.text_space() == {}
    assert compressed.url(5) == small_crawl.labels[5]


def test_a_graph_without_urls_is_one_host(small_crawl):
    arrays = small_crawl.indptr, small_crawl.indices
    bare = wgbench.compress(wgbench.Graph(*arrays), "suel_yuan")
    assert (bare.statistics()["hosts"], bare.statistics()["has_urls"]) == (1, 0)
    with pytest.raises(wgbench.Error, match="the graph had no URLs"):
        bare.index("http://a.example/")

    # Names that are not URLs say nothing about links, so only the text is sorted.
    named = wgbench.compress(wgbench.Graph(*arrays, range(small_crawl.num_nodes)), "suel_yuan")
    assert named.space() | {"padding": 0} == bare.space() | {"padding": 0}
    assert "permutation" in named.text_space()
    assert (named.url(123), named.index("123"), named.to_graph()) == ("123", 123, small_crawl)


def test_bad_arguments(small_crawl):
    compressed = wgbench.compress(small_crawl, "suel_yuan")
    for call, argument, error in [
        (compressed.url, -1, IndexError),
        (compressed.url, "0", TypeError),
        (compressed.urls, [0, small_crawl.num_nodes], IndexError),
        (compressed.urls, [0.5], TypeError),
        (compressed.index, 7, TypeError),
        (compressed.index, "\ud800", KeyError),
        (compressed.find, "http://a.example/", TypeError),
    ]:
        with pytest.raises(error) as raised:
            call(argument)
        assert isinstance(raised.value, wgbench.Error)


def test_tables_say_when_a_graph_is_one_host(small_crawl):
    graphs = [small_crawl, wgbench.Graph(small_crawl.indptr, small_crawl.indices, name="bare")]
    runs = wgbench.sweep(graphs, "suel_yuan", budget=0, passes=1, progress=False)
    for table in (paper.compression(runs, graphs), paper.link_classes(runs)):
        assert (table["hosts"] == "no URLs: one host").equals(table["graph"] == "bare")


def test_the_notebook_prefers_a_real_graph_with_urls(small_crawl, tmp_path, monkeypatch):
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path))
    monkeypatch.setattr(paper, "SYNTHETIC", "synthetic:nodes=100")
    bare = graph_from_lists([[0]])
    assert [graph.num_nodes for graph in paper.with_a_crawl_of_urls([bare])] == [100, 1]
    assert paper.with_a_crawl_of_urls([small_crawl]) == [small_crawl]
    real = graph_from_lists([[1], []], labels=["http://a.example/", "http://b.example/"])
    wgbench.save(real, tmp_path / "real.graph")
    assert paper.with_a_crawl_of_urls([small_crawl]) == [real, small_crawl]
    assert paper.with_a_crawl_of_urls([bare, real]) == [bare, real]


@pytest.mark.parametrize("settings", [{}, {"both_ways": True, "undirected": True}])
def test_its_own_urls_are_the_labels_of_a_saved_file(settings, tmp_path):
    urls = ["http://b/", "http://a/x", "http://a/", "http://a/x"]
    built = wgbench.compress(
        graph_from_lists([[1], [0], [], []], labels=urls), "suel_yuan", **settings
    )
    built.save(bare := tmp_path / "bare.wgb")
    built.save(path := tmp_path / "labelled.wgb", labels=True)
    opened = pickle.loads(pickle.dumps(wgbench.open(path)))
    assert opened.labels == opened.to_graph().labels == urls
    assert (opened.labels[-1], opened.labels.index(urls[1]), opened.labels.index(urls[1], 2)) == (
        urls[3],
        1,
        3,
    )
    assert path.read_bytes() == bare.read_bytes()
    opened.save(path, labels=True)
    assert path.read_bytes() == bare.read_bytes()

    opened.labels = wgbench.Labels.from_strings("abcd")  # these are not in its text
    opened.save(path, labels=True)
    assert wgbench.open(path).labels == list("abcd")
