"""Texts that are not edge lists: each is known by its shape, and never read as one in silence."""

import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from models import edges_of, graph_from_lists, lists_of, load_noting

import wgbench
from wgbench.formats import text

LISTS = [[1, 4], [], [0, 1, 3, 5], [2], [0, 2, 5], [3, 4]]


def random_lists(seed, size):
    rng = random.Random(seed)
    return [sorted(rng.sample(range(size), rng.choice([0, 1, 2, 3, 7, 9]))) for _ in range(size)]


def spelt(lists, name, start, between, end):
    rows = (f"{name(u)}{start}{between.join(map(name, row))}{end}" for u, row in enumerate(lists))
    return "\n".join(rows) + "\n"


def named_edges(lists, name):
    return sorted((name(u), name(v)) for u, row in enumerate(lists) for v in row)


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "is_labelled"),
    [
        *[(f"adjacency-{x}.txt", 7, 17, False) for x in ("space", "colon", "minus-one")],
        *[(f"adjacency-{x}.txt", 7, 17, True) for x in ("names", "names-tab")],
        ("links-in-one-cell.csv", 7, 17, True),
        ("adjacency-semicolon.txt", 4, 6, False),
        ("metis.graph", 5, 10, False),
        ("metis.graph.bz2", 5, 10, False),
        ("metis-no-leaves.txt", 5, 12, False),
        ("ligra-graph", 3, 3, False),
        ("k2-adjacency.bin", 3, 3, False),
        ("gml-repeated-edge.gml", 2, 1, True),
        ("pajek-network-line.paj", 3, 2, True),
        ("suitesparse.tar.gz", 7, 17, True),
        ("nodes-then-edges.dat", 7, 17, True),
        ("n-and-e-lines.txt", 7, 17, True),
        ("common-crawl", 8, 17, True),
        ("inlinks-german.csv", 7, 17, True),
        ("backlinks-referring-page.csv", 7, 17, True),
        ("backlinks-title-first.csv", 7, 17, True),
        ("host-linkage.tsv", 7, 17, True),
        ("pipe.csv", 3, 3, False),
        ("source-as-index.parquet", 7, 17, False),
        ("matrix-from-pandas.csv", 7, 17, False),
        ("out.dynamic-links", 3, 2, False),
        ("unsigned.mtx", 3, 3, False),
    ],
)
def test_the_shared_forms(fixtures, name, nodes, edges, is_labelled):
    graph = load_noting(fixtures / "forms" / name)[0]
    assert (graph.num_nodes, graph.num_edges, bool(graph.labels)) == (nodes, edges, is_labelled)
    if edges == 17:
        expected = [[1, 2, 5], [0, 3], [3, 4, 5, 6], [0, 6], [1, 2, 3], [4], [0, 2]]
        assert lists_of(graph)[:7] == expected


@pytest.mark.parametrize("size", [12, 700])
@pytest.mark.parametrize(
    "form",
    [
        (" ", " ", ""),
        ("\t", "\t", ""),
        (",", ",", ""),
        ("|", "|", ""),
        (": ", " ", ""),
        (": ", ", ", ""),
        (" -> ", " ", ""),
        ("\t", ",", ""),
        ("\t", " ", ""),
        (";", ",", ""),
        (',"', ";", '"'),
        (',"', ",", '"'),
        ("\t[", ", ", "]"),
    ],
)
@pytest.mark.parametrize("name", [str, "Page_{}".format, "http://h.example/p?a={}".format])
def test_the_spellings_of_adjacency_lists(tmp_path, monkeypatch, form, name, size):
    monkeypatch.setattr(text, "BLOCK_BYTES", 997)
    lists = random_lists(size, size)
    (tmp_path / "g.txt").write_text(spelt(lists, name, *form))
    for options in ({}, {"format": "adjacency"}):
        graph, notices = load_noting(tmp_path / "g.txt", **options)
        assert (graph.num_nodes, notices) == (size, [])
        assert sorted((str(u), str(v)) for u, v in edges_of(graph)) == named_edges(lists, name)


@pytest.mark.parametrize(
    ("content", "notices"),
    [
        ("0 1 4 -1\n1 -1\n2 0 1 3 5 -1\n3 2 -1\n4 0 2 5 -1\n5 3 4 -1\n", []),
        ("node,to1,to2,to3,to4\n0,1,4,,\n1,,,,\n2,0,1,3,5\n3,2,,,\n4,0,2,5,\n5,3,4,,\n", []),
        ("# by hand\n5:3,4\n0:1,4\n2:0,1\n2:3,5\n3:2\n4:0,2,5\n", []),
        ("6\n0 1 4\n1\n2 0 1 3 5\n3 2\n4 0 2 5\n5 3 4\n", ["size of the graph"]),
        ("6 12\n0 1 4\n1\n2 0 1 3 5\n3 2\n4 0 2 5\n5 3 4\n", ["size of the graph"]),
        ("0 2 1 4\n1 0\n2 4 0 1 3 5\n3 1 2\n4 3 0 2 5\n5 2 3 4\n", ["length that starts"]),
        ("0 1,9 4,.5\n1\n2 0,7 1,7 3,7 5,7\n3 2,7\n4 0,7 2,7 5,7\n5 3,7 4,8\n", ["weight"]),
        ('id,name,links\n0,a,"1,4"\n1,b,\n2,c,"0,1,3,5"\n3,d,2\n4,e,"0,2,5"\n5,f,"3,4"\n', []),
        ("6\n2 1 4\n0\n4 0 1 3 5\n1 2\n3 0 2 5\n2 3 4\n", ["length that starts"]),
        ("0\t.5\t1,4\n1\t1\t\n2\t1\t0,1,3,5\n3\t1\t2\n4\t1\t0,2,5\n5\t1\t3,4\n", []),
        ("sep=;\n0;1;4\n1\n2;0;1;3;5\n3;2\n4;0;2;5\n5;3;4\n", []),
        ("6\n1 4\n\n0 1 3 5\n2\n0 2 5\n3 4\n", []),
    ],
)
def test_other_ways_to_list_successors(read, content, notices):
    assert read(content, notices=notices) == graph_from_lists(LISTS)


def test_lists_that_networkx_and_pandas_write(tmp_path):
    names = ["Paris, Texas", "b", "it's", "d e", "f", "g"]
    rows = {names[u]: [names[v] for v in row] for u, row in enumerate(LISTS)}
    pd.DataFrame({"page": rows.keys(), "links": rows.values()}).to_csv(tmp_path / "g", index=False)
    assert edges_of(wgbench.load(tmp_path / "g")) == named_edges(LISTS, names.__getitem__)
    nx.write_adjlist(graph_from_lists(LISTS).to_networkx(), tmp_path / "g.adjlist")
    assert lists_of(wgbench.load(tmp_path / "g.adjlist")) == LISTS


@pytest.mark.parametrize(
    ("name", "form"), [("p{}".format, (":", ",", "")), ("New Page {}".format, ("\t", ",", ""))]
)
def test_names_that_look_alike(read, name, form):
    assert edges_of(read(spelt(LISTS, name, *form))) == named_edges(LISTS, name)


def test_lists_that_count_from_one_and_end_in_zero(read):
    graph = read("1 2 3 0\n2 3 0\n3 0\n", notices=["end mark"])
    assert edges_of(graph) == [(1, 2), (1, 3), (2, 3)]


def test_a_matrix_under_its_size(read):
    assert lists_of(read("3\n0 1 1\n0 1 0\n1 0 0\n")) == [[1, 2], [1], [0]]


def test_a_url_may_hold_the_separator(read):
    graph = read("http://a/1,2\thttp://b/,http://c/x,y\nhttp://b/\thttp://a/1,2\n")
    assert graph.labels == ["http://a/1,2", "http://b/", "http://c/x,y"]


def test_lists_that_start_like_an_edge_list(read):
    lists = [[node + 1] for node in range(400)] + random_lists(1, 50)
    assert lists_of(read(spelt(lists, str, " ", " ", ""))) == lists


def test_a_hub_of_two_million_links(read):
    graph = read(f"0 {' '.join(map(str, range(2_000_000)))}\n1 0\n2 0 1\n")
    assert graph.outdegrees()[:4].tolist() == [2_000_000, 1, 2, 0]


@pytest.mark.parametrize(
    ("content", "other", "as_edges", "as_other"),
    [
        ("0 1 3\n1 2 3\n2 0 1\n3 0 2\n", "adjacency", 4, 8),
        ("a b c\nb a c\nc a b\n", "adjacency", 3, 6),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "metis", 3, 8),
        ("0 5 7\n2 0 7\n1 3 0\n", "matrix", 3, 6),
    ],
)
def test_two_readings_that_fit_equally_are_both_named(tmp_path, content, other, as_edges, as_other):
    (tmp_path / "g.txt").write_text(content)
    graph, notices = load_noting(tmp_path / "g.txt")
    assert graph.num_edges == as_edges
    assert re.search(f"format='edges'.*format='{other}'", " ".join(notices))
    assert load_noting(tmp_path / "g.txt", format="edges")[0] == graph
    assert wgbench.load(tmp_path / "g.txt", format=other).num_edges == as_other


@pytest.mark.parametrize(
    "content",
    [
        "1 2 1\n0 1 1\n2 3 1\n3 4 1\n4 5 1\n5 0 1\n",
        "0 1 0.5\n1 2 0.25\n2 0 3\n",
        "0 1 1700000000\n1 2 1700000050\n2 0 1700000070\n",
        "0 1 5\n1 2 7\n0 2 1\n",
        "Ann\tNew York\nBob\tLos Angeles\nCy\tSan Francisco Bay\nNY\tAnn\n",
        "a b 3\nb c 4\nc a 5\n",
        "0 1 {'weight': 2}\n0 2 {'weight': 6}\n1 2 {'weight': 1}\n",
        "0 1 see: here\n0 2 note: x\n1 2 re: y\n",
    ],
)
def test_edge_lists_whose_sources_happen_not_to_repeat(read, content):
    assert read(content, weights=False).num_edges == content.count("\n")


@pytest.mark.parametrize("options", [{"format": "edges"}, {"columns": (0, 1)}])
@pytest.mark.parametrize("name", [str, "p{}".format])
def test_an_option_that_throws_fields_away_says_so(tmp_path, options, name):
    (tmp_path / "g.txt").write_text(spelt([row or [0] for row in LISTS], name, " ", " ", ""))
    if "format" in options and name is not str:
        with pytest.raises(wgbench.Error, match="more than 2 fields"):
            wgbench.load(tmp_path / "g.txt", **options)
    else:
        with pytest.warns(wgbench.Notice, match="leaves out 7 of its 19 fields"):
            wgbench.load(tmp_path / "g.txt", **options)


@pytest.mark.parametrize("size", [6, 300])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("kind", [int, float, "named"])
def test_matrices_from_pandas(tmp_path, size, index, header, kind):
    lists = LISTS if size == 6 else random_lists(2, size)
    frame = pd.DataFrame(graph_from_lists(lists).to_scipy(int if kind is int else float).toarray())
    if kind == "named":
        frame = frame.rename(index="n{:03}".format, columns="n{:03}".format) * 2.5
    frame.to_csv(tmp_path / "m.csv", index=index, header=header)
    graph = wgbench.load(tmp_path / "m.csv")
    assert (lists_of(graph), bool(graph.labels)) == (lists, kind == "named" and (index or header))


def test_matrices_from_numpy_and_r(tmp_path, read):
    lists = random_lists(3, 400)
    np.savetxt(tmp_path / "m.txt", graph_from_lists(lists).to_scipy().toarray())
    assert lists_of(wgbench.load(tmp_path / "m.txt")) == lists
    graph = read('"x" "y" "z"\n"x" 0 2 0\n"y" 0 0 1\n"z" 7 1 0\n', notices=["its weights"])
    assert edges_of(graph) == [("x", "y"), ("y", "z"), ("z", "x"), ("z", "y")]


@pytest.mark.parametrize(
    ("content", "notices"),
    [
        ("3 2\n1 a page\n2 1984\n3 c\n1 2\n3 1\n", ["numbered the ids 1 to 3"]),
        ("id,title\n0,a page\n1,1984\n2,c\n\nsource,target\n0,1\n2,0\n", []),
        ("10 a page\n20 1984\n30 c\n#\n10 20 likes\n30 10 cites\n", ["numbered the ids"]),
        ("id,label\n0,a page\n1,1984\n2,c\nid,target,source\n7,1,0\n8,0,2\n", []),
        ("n 0 a page\nn 1 1984\ne 0 1\nn 2 c\ne 2 0\n", []),
        ("3 5\n0\ta page\n1\t1984\n2\tc\n0\t1\n2\t0\n", ["declares 5 edges but lists 2"]),
    ],
)
def test_nodes_and_then_edges(read, content, notices):
    graph = read(content, notices=notices)
    assert (graph.labels, lists_of(graph)) == (["a page", "1984", "c"], [[1], [], [0]])


def test_a_long_table_of_nodes_and_then_edges(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 501)
    lists, urls = random_lists(4, 500), [f"http://h/{i},x" for i in range(500)]
    nodes = "".join(f"{i} {url}\n" for i, url in enumerate(urls))
    graph = read(nodes + "".join(f"{u} {v}\n" for u, v in named_edges(lists, int)))
    assert (graph.labels, lists_of(graph)) == (urls, lists)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\tcom.a\t5\n1\tcom.b\t1\n2\torg.c\t1\n", "lists nodes .* node_file="),
        ("a.com\t0\nb.com\t1\nc.org\t2\n", "lists nodes"),
        ("Id,Label,Size\n0,Ann,1\n1,Bob,1\n", "lists nodes"),
        ("0 a\n1 b\n2 c\n0 1\n1 7\n", "line 5: the node 7 is not in its table"),
        ("n 0 a\nn 1 b\nn 1 c\ne 0 1\n", "line 3: the id 1 is listed twice"),
        ("1 2 3 4 5\n1 2\n4 5 6\n1 7 8 9 2 3\n", "too many lengths"),
        ("0 1 0 0 1\n1 0 0 0 0\n0 0 1 1 0\n", "matrix of 3 by 5, not square"),
        ("0: 1 2\n1: 2\n" + "2: 1\n" * 300 + "3: 1 x\n", "line 303: 'x' is not a plain integer"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("<http://a> <http://p> <http://b> .\n", "RDF"),
    ],
)
def test_what_is_refused(read, content, message):
    with pytest.raises(wgbench.Error, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "Art;Herkunft;Ziel\nLink;http://a/;http://b/\nLink;http://b/;http://c/\n",
        "Target URL,Anchor,Referring page\nhttp://b/,x,http://a/\nhttp://c/,y,http://b/\n",
        "Source title,Source url,Target title,Target url\nA,http://a/,B,http://b/\n"
        "B,http://b/,C,http://c/\n",
        "Soort,Van,Naar\nx,http://a/,http://b/\nx,http://b/,http://c/\n",
        "code,url,referer\nok,http://b/,http://a/\nok,http://c/,http://b/\n",
        "link\thttp://a/\thttp://b/\nlink\thttp://b/\thttp://c/\n",
    ],
)
def test_two_columns_of_urls_are_the_edges(read, content):
    graph = read(content, notices=["took the columns"])
    assert edges_of(graph) == [("http://a/", "http://b/"), ("http://b/", "http://c/")]


def test_titles_set_the_direction_of_two_columns_of_urls(read):
    graph = read("URL,Found on\nhttp://b/,http://a/\n", notices=["title", "'Found on' and 'URL'"])
    assert edges_of(graph) == [("http://a/", "http://b/")]


def test_bars_and_two_delimiters(read):
    assert edges_of(read("New York|Rome\nRome|Oslo\n")) == [("New York", "Rome"), ("Rome", "Oslo")]
    assert edges_of(read("a|1 b|2\nb|2 a|1\n")) == [("a|1", "b|2"), ("b|2", "a|1")]
    graph = read(
        "1999|a.uk|b.uk\t4\n1999|a.uk|c.uk\t1\n", notices=["both", "took the columns", "weights"]
    )
    assert edges_of(graph) == [("a.uk", "b.uk"), ("a.uk", "c.uk")]


@pytest.mark.parametrize(
    ("content", "notice", "remedy", "nodes"),
    [
        ("7 8\n8 007\n", "'007' was merged", {"ids": "names"}, 3),
        ("07 007\n007 8\n", "was merged", {"ids": "names"}, 3),
        ('"Help"\tHelp\nHelp\tx\n', "'\"Help\"' was merged", {"quotes": False}, 3),
        ("a\tb\n%\ta\nb\ta\n", "line 2 was taken for a comment", {"comments": False}, 3),
        ("a #\n# b\nb a\n", "line 2 was taken for a comment", {"comments": False}, 3),
        ("3 2\n0 1\n1 0\n1 2\n2 1\n", "line 1 was taken for an edge", {"header": True}, 3),
        ("5 90000\n90000 70\n", "89,998 of the 90,001 nodes have no edge", {"ids": "keep"}, 90_001),
    ],
)
def test_single_lines_and_values(read, content, notice, remedy, nodes):
    read(content, notices=[notice])
    assert read(content, **remedy).num_nodes == nodes


def test_one_spelling_for_each_node_needs_no_notice(read):
    assert edges_of(read("001 002\n002 010\n")) == [(1, 2), (2, 10)]
    assert read('"a b"\tc\nc\t"a b"\n').labels == ["a b", "c"]


def test_a_dynamic_graph_is_its_last_state(read):
    events = "1 2 -1 30\n2 1 +1 10\n2 3 +1 11\n3 2 -1 12\n2 3 +1 13\n4 1 +1 5\n4 1 -1 5\n"
    graph = read(f"% sym dynamic\n{events}", notices=["without 2 removed edges", "mirrored"])
    assert lists_of(graph) == [[], [2], [1], []]
