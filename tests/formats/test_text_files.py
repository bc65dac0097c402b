"""Edge lists, Matrix Market and .graph-txt, as people publish and retype them."""

import bz2
import gzip
import lzma
import random

import numpy as np
import pyarrow as pa
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from models import adjacency_lists, edges_of, graph_from_lists, load_noting

import wgbench
from wgbench.formats import text

EDGES = [(0, 1), (0, 20), (2, 0)]
BANNER = "%%MatrixMarket matrix coordinate"


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "notices"),
    [
        ("web-Google_10k.txt", 916_156, 78_323, 1),
        ("out.moreno_blogs", 1224, 19_025, 0),
        ("web-EPA.edges", 4773, 8965, 0),
        ("chameleon_edges.csv", 2277, 36_101, 0),
        ("web-polblogs.mtx", 643, 4560, 1),
        ("karate.mtx", 34, 156, 1),
        ("west0067.mtx", 67, 294, 1),
        ("wb-cs-stanford.mtx", 9914, 36_854, 0),
        ("california-links.tsv.gz", 6175, 16_150, 0),
    ],
)
def test_published_files(fixtures, name, nodes, edges, notices):
    graph, issued = load_noting(fixtures / "as-found" / name)
    assert (graph.num_nodes, graph.num_edges, len(issued)) == (nodes, edges, notices)


def test_published_files_against_other_readers(fixtures):
    folder = fixtures / "as-found"
    for name in ("karate.mtx", "west0067.mtx"):
        expected = sorted(zip(*scipy.io.mmread(folder / name).nonzero(), strict=True))
        assert edges_of(load_noting(folder / name)[0]) == expected
    lines = gzip.decompress((folder / "california-links.tsv.gz").read_bytes()).decode().splitlines()
    expected = sorted(tuple(line.split("\t")) for line in lines)
    assert edges_of(wgbench.load(folder / "california-links.tsv.gz")) == expected


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n0 20\n2 0",
        "0\t1\r\n0\t20\r2\t0\n\x1a",
        "  0   1 \n\n0\t20\n \t\n2 0\n",
        "0\t\t1\n0\t\t20\n2\t\t0\n",
        "0, 1\n0, 20\n,\n2, 0\n",
        "0;1;0,5\n0;20;1,5\n2;0;2,5\n",
        "0 1 0,5\n0 20 1,5\n2 0 2,5\n",
        '"0","1"\n"0","20"\n"2","0"\n',
        "0 1 # first\n% aside\n0 20\n# 5 6\n2 0\n",
        "0 1 {}\n0 20 {'weight': 2}\n2 0 {}\n",
        "0.0,1.0\n0.0,20.0\n2.0,0.0\n",
        "0.000000e+00 1.000000e+00\n0 2e+01\n+2 00\n",
        "# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n0\t1\n0\t20\n2\t0\n",
        "Links in 2024\n\nsource target\n0 1\n0 20\n2 0\n",
        "My links,,\n,,\nWeight,Target,Source\n7,1,0\n7,20,0\n7,0,2\n",
        "start,end,source,target\n5,6,0,1\n5,6,0,20\n5,6,2,0\n",
        "target_paper,source_paper\n1,0\n20,0\n0,2\n",
        ":START_ID,since,:END_ID\n0,5,1\n0,5,20\n2,5,0\n",
        "id2,id1\n1,0\n20,0\n0,2\n",
        ",source,target\n0,0,1\n1,0,20\n2,2,0\n",
        '"from" "to"\n"1" 0 1\n"2" 0 20\n"3" 2 0\n',
        "sep=|\nsrc|dst\n0|1\n0|20\n2|0\n",
        'from,to,note\n0,1,"two\n5,6 lines"\n0,20,"a ""b"", c"\n2,0,5" disk\n',
        "\ufeff0 1\n\ufeff0 20\n2 0\n",
        "% asym unweighted\n% 3 21 21\n1 2\n1 21\n3 1\n",
        f"{BANNER} real general\n%\n\n21 21 3\n1 2 .5\n1 21 1e-400\n3 1 -1\n",
    ],
)
def test_ways_to_write_one_graph(read, content):
    graph = read(content, weights=False)
    assert (edges_of(graph), graph.num_nodes, graph.labels) == (EDGES, 21, None)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("NA,null\nnull,nan\n", [("NA", "null"), ("null", "nan")]),
        ("http://a/#x http://b/0,4;y\n", [("http://a/#x", "http://b/0,4;y")]),
        (
            "%edges of a wiki\n%C3%A9 b\nb %c3%a9\n%22 b\n",
            [("%22", "b"), ("%C3%A9", "b"), ("b", "%c3%a9")],
        ),
        (
            "New York,Los Angeles\nBoston,New York\n",
            [("Boston", "New York"), ("New York", "Los Angeles")],
        ),
        ('"a b" c\nc "d ""e"""\n', [("a b", "c"), ("c", 'd "e"')]),
        ('"Weird Al" Y\tb, c\nb, c\t"#x"\n', [('"Weird Al" Y', "b, c"), ("b, c", "#x")]),
        ("Title\nSource;Target\nb;a\n", [("b", "a")]),
        ("SOURCE_SUBREDDIT\tTARGET_SUBREDDIT\nb\ta\n", [("b", "a")]),
        ("node1 node2\nnode2 node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("0x1F 0x20\n0x20 0x1F\n", [("0x1F", "0x20"), ("0x20", "0x1F")]),
    ],
)
def test_names(read, content, expected):
    graph = read(content)
    assert edges_of(graph) == expected
    assert list(graph.labels) == sorted({name for edge in expected for name in edge})


@pytest.mark.parametrize(
    ("content", "expected", "notice"),
    [
        ("0 1\n0 1\n0 1\n", [(0, 1)], "merged 2 duplicate edges"),
        ("% sym unweighted\n1 2\n2 2\n", [(0, 1), (1, 0), (1, 1)], "mirrored 1 edge"),
        ("# Undirected graph: x\n0 1\n", [(0, 1), (1, 0)], "mirrored 1 edge"),
        ("% bip unweighted\n% 2 2 1\n1 1\n2 1\n", [(0, 2), (1, 2)], "bipartite"),
        ("# Nodes: 2 Edges: 5\n0 1\n", [(0, 1)], "declares 5 edges but lists 1"),
        ("% asym unweighted\n% 1 2 2\n1 2\n2 1\n", [(0, 1), (1, 0)], "declares 1 edge but lists 2"),
        ("2000000000 9\n9 10\n", [("9", "10"), ("2000000000", "9")], "renumbered 3 ids"),
        (f"{10**18 + 1} {10**18}\n", [(str(10**18 + 1), str(10**18))], "renumbered 2 ids"),
        (f"{10**30} 9\n9 10\n", [("9", "10"), (str(10**30), "9")], "renumbered 3 ids"),
        ("# Nodes: 2000000000\n0 1\n", [("0", "1")], "renumbered 2 ids"),
        ("fan,idol\n0,1\n", [(0, 1)], "title or a header"),
        ("fan,idol\na,b\n", [("a", "b"), ("fan", "idol")], "line 1 was taken for an edge"),
        ("a,b\n#c,a\nb,a\n", [("a", "b"), ("b", "a")], "line 2 was taken for a comment"),
        ("0 1\n1 2 3 4\n2 0\n", [(0, 1), (1, 2), (2, 0)], "line 2 does not have the usual"),
        ("a 1\nb 1\n", [("a", "1"), ("b", "1")], "mixes numbers with names"),
        ("source,target\n", [], "no edges"),
        ("from to\n1 2 x\n2 3 y\n", [(1, 2), (2, 3)], "one field more than the header"),
        ("# 2 nodes, 5 edges\n0 1\n", [(0, 1)], "declares 5 edges"),
        ('0,1,"a\n1,2,b"\n2,0,c\n', [(0, 1), (2, 0)], "a quote on line 1 encloses"),
        (f"{BANNER} real general\n2 2 2\n1 2 0.0\n2 1 1\n", [(1, 0)], "left out 1 stored zero"),
        (f"{BANNER} complex hermitian\n2 2 1\n2 1 0 1\n", [(0, 1), (1, 0)], "mirrored"),
        (f"{BANNER} pattern general\n2000000000 2000000000 1\n1 5\n", [("1", "5")], "renumbered"),
    ],
)
def test_what_is_changed_or_doubtful_is_reported_once(read, content, expected, notice):
    assert edges_of(read(content, notices=[notice])) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.txt", "# c\n0 1\n\n2\n3 4\n", "line 4: an end of the edge is missing"),
        ("g.txt", "1 2\n3,4\n5,6\n", "line 1: an end"),
        ("g.txt", "5\n0 1\n3 4\n", "line 1: an end"),
        ("g.csv", "a,b\nb,\n", "line 2: an end"),
        ("g.csv", 'a,b\n"",a\n', "line 2: an end"),
        ("g.tsv", "0\t1\t5\n1\t\t5\n2\t3\t5\n", "line 2: an end"),
        ("g.tsv", "0\t1\t5\n\t1\t5\n2\t3\t5\n", "line 2: an end"),
        ("g.csv", "id1,id2\n0,1\n#N/A,1\n", "line 3: a spreadsheet's error"),
        ("g.txt", "0 1\n1 2\n2 x\n", "line 3: 'x' is not a plain integer"),
        ("g.txt", "0 1\n1 2\n2 0x1F\n", "line 3: '0x1F' is not"),
        ("g.txt", "0 1\n1 2.5\n", "line 2: '2.5' is not"),
        ("g.csv", "0;1\n1;2.000\n", "line 2: '2.000' is not"),
        ("g.csv", "0,1\n1,1.23457E+11\n", "line 2: '1.23457E"),
        ("g.txt", "0 1\n1 -1\n", "line 2: the id -1 is out of range"),
        ("g.txt", "a b\nb c\nNew York a\n", "line 3: more than 2 fields"),
        ("g.csv", 'a,b\n"b,c\nc,a\n', "line 2: a quote is not closed"),
        ("g.txt", "a b\nfrom to\nb c\n", "line 2: this looks like a header"),
        ("out.g", "% sym unweighted\n1 2\n0 1\n", "line 3: the id 0"),
        ("g.txt", "# Nodes: 2147483648\n0 1\n", "2\\^31"),
        ("g.txt", "", "empty"),
        ("g.txt", "# nothing\n", "no edges"),
        ("g.txt", "0 1\n\0\0\0", "line 2: a zero byte"),
        ("g.txt", "<!DOCTYPE html>\n<html lang=en>", "HTML"),
        ("g.txt", '{"nodes": [], "links": []}', "JSON"),
        ("g.txt", "c a remark\np edge 2 3\ne 1 2\n", "declares 3 edges but lists 1"),
        ("g.sif", "a pp b\n", "not supported"),
        ("g.txt", "0 1\n1 1.2346e+06\n", "line 2: '1.2346e"),
        ("g.xlsx", "PK\x03\x04", "export it as CSV"),
        ("g.mtx", "3 3 2\n1 2\n", "line 1: it declares 2 entries but lists 1"),
        ("g.mtx", "3 3 1\n1 4\n", "line 2: the id 4"),
        ("g.mtx", "3 3 1\n0 1\n", "line 2: the id 0"),
        ("g.mtx", "3 4 1\n1 2\n", "not square"),
        ("g.mtx", "1 2\n2 3\n", "line 1: expected the numbers"),
        ("g.mtx", f"{2**31} {2**31} 1\n1 2\n", "2\\^31"),
        ("g.mtx", f"{BANNER} real general\n2 2 2\n1 2 1\n2 1", "line 4: a field is missing"),
        ("g.mtx", f"{BANNER} real symetric\n2 2 1\n2 1 1\n", "banner"),
        ("g.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n", "matrix array"),
        ("g.graph-txt", "3\n1\n2\n", "3 nodes but has lines for 2"),
        ("g.graph-txt", "2000000000\n1\n", "has lines for 1"),
        ("g.graph-txt", "2\n1\n2\n", "line 3: the id 2"),
        ("g.graph-txt", "2\n1\n0 x\n", "line 3: 'x'"),
        ("g.graph-txt", "1\n0\n0\n", "line 3: it goes on"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(read, name, content, message):
    with pytest.raises(wgbench.Error, match=f"{name}.*{message}") as caught:
        read(content, name)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("content", "notice", "remedy"),
    [
        ("21 3\n0 1\n0 20\n2 0\n", "line 1 .* nodes and edges, set header=True", {"header": True}),
        ("21 21 3\n1 2 1\n1 21 1\n3 1 1\n", "line 1 .* set format='mtx'", {"format": "mtx"}),
        ("0,1\n5,6\n6,7\n7,5\n5,7\n", "line 1 .* if it is a header", {"header": True}),
        ("0,5,6\n1,6,7\n2,7,5\n3,5,7\n4,7,6\n", "numbers the rows", {"columns": (1, 2)}),
        ("0 0 2 5 7\n1 20 0 6 8\n", "6 of its 10 fields", {"format": "adjacency"}),
        ("a to b\nb to a\n", "third column names nodes", {"columns": (0, 2)}),
        ("(0, 1)\n(0, 2)\n", "brackets", {"columns": (0, 1)}),
        ("from,to\na,b\nfrom,to\nb,a\n", "line 3 repeats the header", None),
        (
            "Source,Target,Type\n0,1,Undirected\n1,2,Undirected\n",
            "line 2 is und",
            {"mirror": False},
        ),
        ("from_host,from_url,to_url\na,a/1,b/1\n", "'from_host' and 'to_url'", {"columns": (1, 2)}),
    ],
)
def test_lookalikes_are_not_misread_in_silence(tmp_path, read, content, notice, remedy):
    (tmp_path / "g.txt").write_text(content)
    with pytest.warns(wgbench.Notice, match=notice):
        wgbench.load(tmp_path / "g.txt")
    if remedy:
        read(content, **remedy)


@pytest.mark.parametrize(
    "content", ["# target source\n1 0\n20 0\n0 2\n", "#time,src,dst\n9,0,1\n9,0,20\n9,2,0\n"]
)
def test_titles_in_a_comment_choose_the_columns(read, content):
    assert edges_of(read(content, notices=["as line 1 names them"])) == EDGES


def test_columns_by_title_and_by_position(read):
    assert edges_of(read("2019,2020\n1,2\n", header=True, columns=(2020, 2019))) == [(2, 1)]
    with pytest.raises(wgbench.Error, match="the same column"):
        read("from,to\n1,2\n", columns=(0, "from"))


def test_round_ids_as_r_writes_them(read):
    assert edges_of(read("from,to\n1e+05,1.1e+07\n", ids="keep")) == [(100_000, 11_000_000)]


def test_options(read):
    assert read("0 20000000\n", ids="keep").num_nodes == 20_000_001
    assert read("7 -5\n", ids="renumber", notices=["renumbered"]).labels == ["-5", "7"]
    assert read("007 7\n7 10\n", ids="names").labels == ["007", "10", "7"]
    assert read("0 1\n", num_nodes=9).num_nodes == read("# Nodes: 9\n0 1\n").num_nodes == 9
    assert edges_of(read("% sym x\n1 2\n", mirror=False)) == [(0, 1)]
    assert edges_of(read("0,1\n5,6\n", header=True)) == [(5, 6)]
    assert edges_of(read("x\ny\na,b\n5,6\n", header=3, columns=["b", "a"])) == [(6, 5)]
    assert edges_of(read("from,to\n", header=False)) == [("from", "to")]
    assert edges_of(read("9|1|2\n", delimiter="|", columns=(2, 1))) == [(2, 1)]
    assert edges_of(read("#a,#b\n", comments=False)) == [("#a", "#b")]
    assert edges_of(read("0 1\n", "g.mtx", format="edges")) == [(0, 1)]
    for options, message in [
        ({"ids": "keep"}, "line 1: the id 3000000000"),
        ({"num_nodes": 5}, "num_nodes is 5"),
        ({"ids": "renumbr"}, "did you mean 'renumber'"),
        ({"delimeter": ","}, "did you mean 'delimiter'"),
        ({"columns": (0, 7)}, "no column 7"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"format": "mtx", "header": True}, "does not apply"),
    ]:
        with pytest.raises(wgbench.Error, match=message):
            read("0 3000000000\n", **options)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: pa.compress(data, "zstd", True),
    ],
)
def test_encodings_within_compression(read, mark, encoding, pack):
    content = pack(f"{mark}from\tto\r\nZoë\t東京\r\n".encode(encoding))
    assert edges_of(read(content)) == [("Zoë", "東京")]


def test_legacy_code_pages(read):
    assert read("€ é\né z\n".encode("cp1252"), notices=["Windows-1252"]).labels == ["z", "é", "€"]
    assert read("Да Нет\n".encode("cp1251"), encoding="cp1251").labels == ["Да", "Нет"]
    assert edges_of(read("# café\n0 1\n".encode("cp1252"))) == [(0, 1)]
    assert read(b"\xc3\xa9 \xe9\n", notices=["keep their bytes"]).labels == ["é", "\udce9"]
    with pytest.raises(wgbench.Error, match="line 2: the text is not valid utf-8"):
        read(b"a b\nb \xe9\n", encoding="utf-8")


def test_a_title_does_not_hide_the_comments_below_it(read):
    graph = read("Blogs\n% sym unweighted\n1 2\n", notices=["title", "mirrored"])
    assert edges_of(graph) == [(0, 1), (1, 0)]


def test_ascii_graph(read):
    graph = read("4\r\n2 1 \r\n\r\n0\t3\r\n\r\n\r\n", "g.graph-txt")
    assert graph == graph_from_lists([[1, 2], [], [0, 3], []])


@pytest.mark.parametrize("seed", range(12))
def test_untidy_files_of_many_blocks(read, monkeypatch, seed):
    monkeypatch.setattr(text, "BLOCK_BYTES", 301)
    rng = random.Random(seed)
    mark, end = [" ", "\t", ",", ";"][seed % 4], ["\n", "\r\n", "\r"][seed % 3]
    name = (lambda node: f"http://h/{node}") if seed >= 6 else int
    edges = sorted({(name(rng.randrange(99)), name(rng.randrange(99))) for _ in range(400)})
    lines = []
    for edge in edges:
        pattern = rng.choices(["{}", '"{}"', " {} "], [60, 1, 1])[0]
        lines += rng.choices([[], [""], ["# a remark, of no weight"]], [60, 1, 1])[0]
        lines.append(mark.join(map(pattern.format, edge)))
    assert edges_of(read(end.join(lines))) == edges
    lines.insert(300, str(name(5)))
    with pytest.raises(wgbench.Error, match="line 301: an end"):
        read(end.join(lines))


@pytest.mark.parametrize(
    "name",
    [
        "g.txt",
        "g.csv",
        "g.tsv.gz",
        "g.edges.bz2",
        "g.csv.xz",
        "g.mtx",
        "g.mtx.zst",
        "g.npz",
        "g.graph",
    ],
)
@settings(max_examples=12)
@given(lists=adjacency_lists())
def test_what_is_written_is_read_back(tmp_path, name, lists):
    wgbench.save(graph_from_lists(lists), tmp_path / name)
    assert load_noting(tmp_path / name)[0] == graph_from_lists(lists)


@pytest.mark.parametrize("name", ["g.txt", "g.csv", "g.edges"])
@settings(max_examples=60)
@given(labels=st.lists(st.text('aé ,;\t"#%', min_size=1), min_size=3, max_size=3, unique=True))
def test_any_labels_are_read_back(tmp_path, name, labels):
    graph = wgbench.Graph.from_edges([0, 1, 2], [1, 2, 0], labels=labels)
    wgbench.save(graph, tmp_path / name, labels=True)
    assert edges_of(wgbench.load(tmp_path / name)) == sorted(edges_of(graph))


def test_other_libraries_read_what_is_written(tmp_path, small_crawl):
    with pytest.warns(wgbench.Notice, match="labels were left out"):
        wgbench.save(small_crawl, tmp_path / "g.mtx")
    assert np.array_equal(scipy.io.mmread(tmp_path / "g.mtx").nonzero(), small_crawl.edges())
    wgbench.save(small_crawl, tmp_path / "g.txt", labels=False)
    assert np.array_equal(np.loadtxt(tmp_path / "g.txt").T, small_crawl.edges())
    for name, options in [("g.xyz", {}), ("g.npz", {"labels": True}), ("g.csv", {"window": 3})]:
        with pytest.raises(wgbench.Error):
            wgbench.save(small_crawl, tmp_path / name, **options)
        assert not (tmp_path / name).exists()
