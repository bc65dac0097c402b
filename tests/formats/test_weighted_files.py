"""Weights on their way in from files and other libraries, and out again."""

import json
import warnings
from contextlib import nullcontext
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from models import edges_of, load_noting
from scipy import sparse
from write_weighted_files import weighted_source

import wgbench
from wgbench import Graph
from wgbench.cli import main
from wgbench.representation import container

EDGES = {(0, 1): 2.5, (0, 2): 7, (2, 0): -1}
BOTH_WAYS = {(0, 1): 4, (1, 0): 4, (1, 2): 9, (2, 1): 9}
BANNER = "%%MatrixMarket matrix coordinate"
SAVED = Path(__file__).parents[1] / "saved" / "weights"


def weights_of(graph):
    return dict(zip(edges_of(graph), graph.weights.tolist(), strict=True))


def check(path, expected, **options):
    """Asked for, the weights are right. Otherwise the edges are the same, and a notice says how."""
    graph, _ = load_noting(path, **{"weights": True} | options)
    assert weights_of(graph) == expected
    assert weights_of(load_noting(path, **graph.guess.options)[0]) == expected
    bare, notices = load_noting(path, **options | {"weights": None})
    assert bare == graph
    assert bare.weights is None
    assert sum("left out" in notice and "--weights" in notice for notice in notices) == 1
    assert not any("weight" in x.rpartition(": ")[2] for x in load_noting(path, weights=False)[1])


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("g.txt", "0 1 2.5\n0 2 7\n2 0 -1\n", EDGES),
        ("g.txt", "# a\n0 1 2 99\n\n0 2 +7 99\n# b\n2 0 -1e0 99\n0 1 .5 99\n", EDGES),
        ("g.csv", "time,Weight,to,from\n5,2.5,1,0\n5,7,2,0\n5,-1,0,2\n", EDGES),
        ("g.csv", ",source,target,year,n\n0,0,1,5,2.5\n1,0,2,5,7\n2,2,0,5,-1\n", EDGES),
        ("g.csv", 'source;target;km\r\n0;1;"2,5"\r\n0;2;7\r\n2;0;-1\r\n', EDGES),
        ("g.txt", "0 1 {'a': 3, 'weight': 2.5}\n0 2 {'weight': 7}\n2 0 {'weight': -1}\n", EDGES),
        ("g.txt", "0 1 2.500000e+000\n0 2 7.000000e+000\n2 0 -1.000000e+000\n", EDGES),
        ("g.txt", "0 1 {'meta': {'weight': 9}, 'weight': 3}\n", {(0, 1): 3}),
        ("g.txt", """0 1 {'a': "}, 'weight': 9", 'b': <B>, 'weight': 3}\n""", {(0, 1): 3}),
        ("g.txt", "0 1 {'cost': 2}\n", {(0, 1): 2}),
        ("g.txt", "0,1,{'weight': np.int64(3)}\n0,2,{}\n", {(0, 1): 3, (0, 2): 1}),
        ("g.tsv", "from\tto\tn\na\tb\t2\nb\ta\t1\na\tb\t3\n", {("a", "b"): 5, ("b", "a"): 1}),
        ("g.txt", "0 1 9007199254740993\n0 0 0\n", {(0, 1): 2**53 + 1, (0, 0): 0}),
        ("out.g", "% sym posweighted\n1 2 4\n3 2 9\n", BOTH_WAYS),
        ("g.txt", "1 /a\n2 /b\n3 /c\n1 2 3\n2 1 5\n", {("/a", "/b"): 3, ("/b", "/a"): 5}),
        ("g.adj", "0 1:2.5 2:7\n1\n2 0:-1\n", EDGES),
        ("g.graph-txt", "3\n1:2.5 2:7\n\n0:-1\n", EDGES),
        ("g.mtx", f"{BANNER} real general\n3 3 3\n1 2 0.25D+01\n1 3 7\n3 1 -1\n", EDGES),
        (
            "g.mtx",
            f"{BANNER} integer symmetric\n3 3 3\n2 1 4\n3 2 9\n3 3 5\n",
            BOTH_WAYS | {(2, 2): 5},
        ),
        ("g.mtx", f"{BANNER} real skew-symmetric\n2 2 1\n2 1 4\n", {(1, 0): 4, (0, 1): -4}),
        ("g.graph", "% a\n3 2 011\n5 2 4\n5 1 4 3 9\n5 2 9\n", BOTH_WAYS),
        ("g.ligra", "WeightedAdjacencyGraph\n3\n3\n0 2 2\n1 2 0\n2.5\n7\n-1\n", EDGES),
        ("g.gr", "c a\np sp 3 3\na 1 2 2.5\nc b\na 1 3 7\na 3 1 -1\n", EDGES),
        ("g.col", "p edge 3 2\ne 1 2 4\ne 3 2 9\n", BOTH_WAYS),
        ("g.col", "p edge 3 4\ne 1 2 4\ne 2 1 4\ne 2 3 9\ne 3 2 9\n", BOTH_WAYS),
        ("g.net", "*Vertices 3\n*Arcs\n1 2 2.5 c Red\n1 3 7\n3 1 -1\n", EDGES),
        ("g.net", "*Vertices 3\n*Edges\n1 2 4\n2 3 8\n3 2 c Red\n", BOTH_WAYS),
        ("g.net", "*Vertices 3\n*Matrix\n0 2.5 7\n0 0 0\n-1 0 0\n", EDGES),
        ("g.csv", ",a,b,c\na,0,2,\nb,0,0,0\nc,true,0,0\n", {("a", "b"): 2, ("c", "a"): 1}),
    ],
)
def test_each_text_gives_its_weights(tmp_path, name, content, expected):
    (tmp_path / name).write_text(content)
    check(tmp_path / name, expected)


@pytest.mark.parametrize("suffix", ["gml", "graphml", "json"])
@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.MultiGraph])
def test_attributes_as_networkx_writes_them(tmp_path, suffix, kind):
    network = kind()
    network.add_nodes_from(range(3))
    network.add_edges_from([(0, 1, {"weight": 0.1, "km": 3}), (1, 0, {"weight": 2.0, "km": 4})])
    network.add_edges_from([(0, 1, {"weight": 0.5, "km": 0}), (2, 2, {"km": 6})])
    path = tmp_path / f"g.{suffix}"
    if suffix == "json":
        path.write_text(json.dumps(nx.node_link_data(network, edges="links")))
    else:
        pytest.importorskip("igraph")
        getattr(nx, f"write_{suffix}")(network, path)
    for asked, name in [(True, "weight"), ("km", "km"), ("count", None)]:
        matrix = nx.to_scipy_sparse_array(network, weight=name).todok()
        expected = pytest.approx(dict(matrix.items()))
        check(path, expected, weights=asked)
        with warnings.catch_warnings(action="ignore"):
            assert weights_of(Graph.from_networkx(network, weights=asked)) == expected
    with pytest.raises(wgbench.Error, match=r"no attribute 'wieght' \(did you mean 'weight'"):
        wgbench.load(path, weights="wieght")


def test_arrays_and_frames(tmp_path):
    (rows, columns), values = np.array(list(EDGES)).T, np.array(list(EDGES.values()))
    matrix = sparse.coo_array((values, (rows, columns)), (3, 3))
    frame = pd.DataFrame({"km": values, "source": rows, "target": columns})
    sparse.save_npz(tmp_path / "sparse.npz", matrix)
    np.save(tmp_path / "dense.npy", matrix.toarray())
    np.savez(tmp_path / "pyg.npz", edge_index=[rows, columns], edge_weight=values, y=[1, 2, 3])
    np.savez(tmp_path / "pairs.npz", src=rows, dst=columns, km=values)
    scipy.io.savemat(tmp_path / "g.mat", {"A": matrix})
    frame.to_parquet(tmp_path / "g.parquet")
    frame.set_index("source").to_parquet(tmp_path / "indexed.parquet")
    (tmp_path / "parts").mkdir()
    frame[:1].to_parquet(tmp_path / "parts" / "0.parquet", index=False)
    frame[1:].to_parquet(tmp_path / "parts" / "1.parquet", index=False)
    for path in tmp_path.iterdir():
        check(path, EDGES)
    assert weights_of(Graph.from_scipy(matrix, weights=True)) == EDGES
    for asked in (True, "km", 0):
        for kind in (float, str, object, "category", "Float32"):
            with (
                pytest.warns(wgbench.Notice, match="took the column 'km'")
                if asked is True
                else nullcontext()
            ):
                graph = Graph.from_pandas(frame.astype({"km": kind}), weights=asked)
            assert weights_of(graph) == EDGES
    with pytest.warns(wgbench.Notice, match="weights='km'"):
        assert Graph.from_pandas(frame).weights is None
    with pytest.raises(wgbench.Error, match="row 1: the weight is missing"):
        Graph.from_pandas(frame.assign(km=[1, None, 2]), weights="km")
    with pytest.raises(wgbench.Error, match=r"entry \(0, 1\): the weight inf"):
        Graph.from_scipy(np.array([[0, np.inf], [0, 0]]), weights=True)


def test_a_raw_list_of_links_becomes_counts(read):
    raw, counts = "from,to\na,b\nb,a\na,b\n", {("a", "b"): 2, ("b", "a"): 1}
    assert read(raw, notices=["weights='count' counts them"]).weights is None
    assert weights_of(read(raw, weights="count")) == counts
    assert weights_of(read(raw, notices=["number of its rows", "added"], weights=True)) == counts
    for title, notices, total in [("n", ["left out"], 2), ("count", [], 14), ("Count", [], 14)]:
        graph = read(f"from,to,{title}\n0,1,7\n0,1,7\n", notices=notices, weights="count")
        assert graph.weights.tolist() == [total]


@pytest.mark.parametrize(
    ("content", "notices", "expected"),
    [
        ("0 1 2.500000e+000 1700000000\n", ["took the column 2"], 2.5),
        ("source,target,value,rank\n0,1,1e-180,3\n", ["took the column 'value'"], 1e-180),
        ("source,target,Edge Weight,rank\n0,1,5,3\n", [], 5),
        ("source,target,createdAt,edgeId,EdgeID,time_ms,km\n0,1,2,3,4,5,6\n", ["'km'"], 6),
        ("source,target,paid\n0,1,6\n", ["'paid'"], 6),
        ("source,target,created_at\n0,1,6\n", ["no column has weights"], 1),
        ("0,1,\n", ["no column has weights"], 1),
        ("0 1 {'cost': 2, 'color': 'red'}\n", ["took the attribute 'cost'"], 2),
    ],
)
def test_a_guess_is_named(read, content, notices, expected):
    assert read(content, notices=notices, weights=True).weights.tolist() == [expected]


def test_attributes_in_braces(read):
    rows = "0 1 {'cost': 2}\n\n# a\n1 2 {'weight': 4}\n"
    assert read(rows, notices=["1 to 1 edge"], weights="cost").weights.tolist() == [2, 1]
    rows = "0 1 {'weight': 3}\n1 2 {'weight': 4}\n"
    assert read(rows, weights="weight").weights.tolist() == [3, 4]
    rows = "0 1 {}\n" * 300 + "1 2 {'weight': 4}\n"
    assert read(rows, notices=["300 edges", "merged"], weights=True).weights.tolist() == [300, 4]


def test_graphml_whose_attributes_have_several_types(tmp_path):
    pytest.importorskip("igraph")
    network = nx.DiGraph([(u, v, {"weight": weight}) for (u, v), weight in EDGES.items()])
    nx.set_node_attributes(network, {0: 1, 1: "a", 2: 0.5}, "weight")
    for is_named in (False, True):
        nx.write_graphml(network, tmp_path / "g.graphml", named_key_ids=is_named)
        check(tmp_path / "g.graphml", EDGES)


def test_an_edge_and_its_reverse_add_up_where_each_edge_is_listed_once(tmp_path):
    links = [{"source": u, "target": 1 - u, "weight": 2} for u in (0, 1)]
    for is_multigraph in (True, False):
        document = {"directed": False, "multigraph": is_multigraph}
        document |= {"nodes": [{"id": 0}, {"id": 1}], "links": links}
        (tmp_path / "g.json").write_text(json.dumps(document))
        matrix = nx.to_scipy_sparse_array(nx.node_link_graph(document, edges="links"))
        check(tmp_path / "g.json", dict(matrix.todok().items()))
    (tmp_path / "g.mtx").write_text(f"{BANNER} real symmetric\n2 2 2\n2 1 1.5\n1 2 1.5\n")
    check(tmp_path / "g.mtx", dict(scipy.io.mmread(tmp_path / "g.mtx").todok().items()))
    (tmp_path / "g.net").write_text("*Vertices 2\n*Edges\n1 2 2\n2 1 2\n")
    check(tmp_path / "g.net", {(0, 1): 4, (1, 0): 4}, mirror=True)


def test_an_array_of_three_columns_is_refused_by_its_shape(tmp_path):
    np.save(tmp_path / "g.npy", np.ones((4, 3)))
    with pytest.raises(wgbench.Error, match=r"shape \(4, 3\).*Graph.from_edges"):
        wgbench.load(tmp_path / "g.npy")


def test_an_archive_has_its_weights_described(capsys):
    assert main(["info", str(SAVED / "int64.wgz"), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["greatest_weight"] == weighted_source("int64").weights.max()
    assert "left out" not in err
    assert "left out its weights" in load_noting(SAVED / "int64.wgz", weights="count")[1][0]


def test_mirroring_adds_up_the_two_directions_unless_all_agree(read):
    graph = read(
        "0 1 1\n1 0 3\n2 1 9\n",
        notices=["both directions", "mirrored"],
        weights=2,
        mirror=True,
        format="edges",
    )
    assert weights_of(graph) == BOTH_WAYS


def test_a_doubtful_point_gets_a_notice(read):
    graph = read("from;to;n\n0;1;1.250\n1;0;980\n", notices=["'1.250' (line 2)"], weights="n")
    assert graph.weights.tolist() == [1.25, 980]


@pytest.mark.parametrize(
    ("name", "content", "asked", "cause"),
    [
        ("g.csv", "from,to,n\n0,1,2\n\n1,0,many\n", "n", "line 4: the weight 'many' is not a"),
        ("g.csv", "from,to,n\n0,1,2\n1,0,\n", "n", "line 3: the weight is missing"),
        ("g.txt", "0 1 NA 170\n1 2 NA 171\n2 3 4 172\n", True, "line 1: the weight 'NA'"),
        ("g.txt", "0 1 NA 170\n" * 300 + "2 3 4 172\n", True, "line 1: the weight 'NA'"),
        ("g.txt", "0 1\n1 2\n2 3 7\n", True, "line 1: the weight is missing"),
        ("g.csv", "from,to,links\na,b,\nb,c,\nc,d,7\n", True, "line 2: the weight is missing"),
        ("g.txt", "0 1 {}\n0 2 {}\n1 2 {'weight': 1", True, "line 3: .* no closing brace"),
        ("g.csv", "from,to,weight\n0,1,NaN\n", True, "line 2: the weight 'NaN'"),
        ("g.csv", "from,to,n\n0,1,2,\n1,1,3\n1,0,2,500\n0,0,1\n", "n", "line 4: .* cut in two"),
        ("g.csv", "from,to,n\n0,1,0x1F\n", "n", "line 2: the weight '0x1F'"),
        ("g.csv", "from,to,n\n0,1,1e999\n", "n", "line 2: the weight inf"),
        ("g.csv", 'from,to,n\n0,1,5\n1,0,"1,250"\n', "n", "line 3: .* between thousands"),
        ("g.csv", "from,to,n\n0,1,.5\n1,0,9007199254740993\n", "n", "line 3: .* not exact"),
        ("g.csv", "from,to,n\n" + f"0,1,{2**62}\n" * 2, "n", "g.csv: .* more than int64"),
        ("g.csv", "from,to,links\n0,1,2\n", "link", "did you mean 'links'"),
        ("g.csv", "from,to,links\n0,1,2\n", 1, "holds an end of the edges"),
        ("g.csv", "from,to,km,toll\n0,1,2,3\n", True, "'km' or 'toll': name one"),
        ("g.csv", "from,to\n0,1\n", [1], "Graph.from_edges takes an array"),
        ("g.mtx", f"{BANNER} pattern general\n2 2 1\n1 2\n", True, "it has no weights"),
        ("g.mtx", f"{BANNER} complex general\n2 2 1\n1 2 1 1\n", True, "complex"),
        ("g.mtx", f"{BANNER} real general\n2 2 1\n1 2 3\n", "km", "set weights=True"),
        ("g.metis", "2 1 1\n2 4\n1 x\n", True, "line 3: the weight 'x'"),
        ("g.net", "*Vertices 2\n*Arcs\n1 2 3x\n", True, "line 3: the weight '3x'"),
        (
            "g.json",
            '{"nodes": [0], "links": [{"from": 0, "to": 0, "weight": NaN}]}',
            True,
            "link 1",
        ),
    ],
)
def test_what_cannot_be_weights_is_named(read, name, content, asked, cause):
    with pytest.raises(wgbench.Error, match=cause):
        read(content, name, weights=asked)


@pytest.mark.parametrize("suffix", ["txt", "csv", "edges.gz", "mtx", "npz", "ligra", "wgz"])
@given(
    edges=st.one_of(
        st.dictionaries(st.tuples(*[st.integers(0, 3)] * 2), values, min_size=1)
        for values in (
            st.integers(0, 3),
            st.integers(-(2**63), 2**63 - 1),
            st.floats(allow_nan=False, allow_infinity=False),
        )
    )
)
def test_written_weights_come_back_exactly(tmp_path, suffix, edges):
    graph = Graph.from_edges(*np.array(list(edges)).T, weights=list(edges.values()))
    wgbench.save(graph, tmp_path / f"g.{suffix}")
    again, _ = load_noting(tmp_path / f"g.{suffix}", weights=True)
    assert (again, again.weights.dtype) == (graph, graph.weights.dtype)
    assert weights_of(again) == edges


def test_other_programs_read_what_is_written(tmp_path):
    graph = Graph.from_edges(*np.array(list(EDGES)).T, labels="abc", weights=list(EDGES.values()))
    for name in ("g.mtx", "g.txt"):
        wgbench.save(graph, tmp_path / name, labels=False)
    assert dict(scipy.io.mmread(tmp_path / "g.mtx").todok().items()) == EDGES
    network = nx.read_weighted_edgelist(tmp_path / "g.txt", create_using=nx.DiGraph, nodetype=int)
    assert nx.get_edge_attributes(network, "weight") == EDGES
    wgbench.save(graph, tmp_path / "g.csv", labels=True)
    assert pd.read_csv(tmp_path / "g.csv").values.tolist()[0] == ["a", "b", 2.5]
    wgbench.save(graph, tmp_path / "g.wgz", labels=False)
    check(tmp_path / "g.wgz", EDGES)


def test_formats_without_room_say_so(tmp_path):
    graph = Graph.from_edges(*np.array(list(BOTH_WAYS)).T, weights=list(BOTH_WAYS.values()))
    wgbench.save(graph, tmp_path / "g.metis")
    assert (tmp_path / "g.metis").read_text() == "3 2 001\n2 4\n1 4 3 9\n2 9\n"
    with pytest.raises(wgbench.Error, match="whole, positive and the same both ways"):
        wgbench.save(graph.with_weights([1, 2, 3, 4]), tmp_path / "g.metis")
    for name in ("g.graph", "g.arcs", "g.graph-txt"):
        with pytest.warns(wgbench.Notice, match="the weights were left out"):
            wgbench.save(graph, tmp_path / name)
        assert load_noting(tmp_path / name)[0] == graph
        with pytest.raises(wgbench.Error, match="can hold weights"):
            wgbench.save(graph, tmp_path / name, weights=True)
    with pytest.raises(wgbench.Error, match="it has no weights"):
        wgbench.load(tmp_path / "g.graph", weights=True)
    wgbench.save(graph, tmp_path / "g.csv", weights=False)
    assert (tmp_path / "g.csv").read_text().startswith("source,target\n0,1\n")


@pytest.mark.parametrize("name", ["int64.wgb", "float64.wgb", "int64.wgz", "float64.wgz"])
def test_files_that_were_saved_with_weights_keep_opening(name):
    check(SAVED / name, by_number(weighted_source(name.partition(".")[0])))


def by_number(graph):
    return weights_of(Graph(graph.indptr, graph.indices, weights=graph.weights))


@pytest.mark.parametrize("spec", ["plain:both_ways=true", "plain:both_ways=true,undirected=true"])
def test_a_saved_representation_keeps_its_weights_under_a_later_format(tmp_path, spec):
    graph, path = Graph.from_edges([0, 1, 1], [1, 0, 1], weights=[0.5, 2, 3]), tmp_path / "g.wgb"
    wgbench.compress(graph.with_weights(None), spec).save(path)
    bare_format = container.read(path)[0]["format"]
    wgbench.compress(graph, spec).save(path)
    assert wgbench.open(path).predecessor_weights(1).tolist() == [0.5, 3]
    description, arrays = container.read(path)
    assert description["format"] > bare_format
    description["weights"]["version"] += 1
    del arrays["checksum"]
    container.write(tmp_path / "later.wgb", description, arrays)
    with pytest.raises(wgbench.Error, match="weights have version 2: upgrade"):
        wgbench.open(tmp_path / "later.wgb")


def test_the_command_line(tmp_path, monkeypatch, capsys):
    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text("from,to,links\na,b,2\na,c,5\na,b,1\n")
    assert "weights take" in run(
        "compress g.csv plain:both_ways=true g.wgb --weights links --labels"
    )
    assert run("query g.wgb 0 a --weights") == "1:3 2:5\nb\t3\tc\t5\n"
    assert run("query g.wgb 2 -p --weights") == "0:5\n"
    facts = json.loads(run("info g.wgb --json"))
    assert (facts["weights"], facts["least_weight"], facts["greatest_weight"]) == ("int64", 3, 5)
    assert facts["weight_bytes"] == wgbench.open("g.wgb").weights.nbytes
    assert "--weights links" in run("info g.csv --weights yes")
    run("convert g.csv counts.csv --weights count --labels")
    assert Path("counts.csv").read_text() == "source,target,weight\na,b,2\na,c,1\n"


def test_the_link_counts_of_real_manuals(fixtures):
    graph = wgbench.load(fixtures / "other-graphs" / "manuals.tsv.gz", weights="links")
    compressed = wgbench.compress(graph, "plain")
    assert compressed.to_graph().weights.sum() == 2_031_413
    assert compressed.weights.nbytes < 170_000
