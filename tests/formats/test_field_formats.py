"""METIS, Ligra, the k2-tree's input, DIMACS, arrays, GML, GraphML, Pajek and JSON."""

import json
import struct
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from models import adjacency_lists, edges_of, graph_from_lists, lists_of, load_noting
from scipy import sparse

import wgbench

LISTS = [[1, 2], [], [0, 2], []]
PATH = [[1], [0, 2], [1], []]  # undirected


@pytest.mark.parametrize(
    ("format", "lists", "content"),
    [
        ("metis", PATH, b"4 2\n2\n1 3\n2\n\n"),
        ("ligra", LISTS, b"AdjacencyGraph\n4\n4\n0\n2\n2\n4\n1\n2\n0\n2\n"),
        ("k2-binary", LISTS, struct.pack("<iq8i", 4, 4, -1, 2, 3, -2, -3, 1, 3, -4)),
        ("graph-txt", LISTS, b"4\n1 2\n\n0 2\n\n"),
        ("arcs", LISTS[:3], b"0\t1\n0\t2\n2\t0\n2\t2\n"),
    ],
)
def test_the_bytes_that_other_programs_expect(tmp_path, read, format, lists, content):
    wgbench.save(graph_from_lists(lists), tmp_path / "out", format=format)
    assert (tmp_path / "out").read_bytes() == content
    assert lists_of(read(content, "no-suffix")) == lists


@pytest.mark.parametrize("format", ["metis", "ligra", "k2-binary", "graph-txt"])
@settings(max_examples=15)
@given(lists=adjacency_lists())
def test_what_is_written_is_read_back(tmp_path, format, lists):
    if format == "metis":
        pairs = [(u, v) for u, row in enumerate(lists) for v in row if u != v]
        pairs.append((len(lists), len(lists) + 1))  # it needs an edge
        lists = [{u + v - w for u, v in pairs if w in (u, v)} for w in range(len(lists) + 2)]
    wgbench.save(graph := graph_from_lists(lists), tmp_path / "g.gz", format=format)
    assert wgbench.load(tmp_path / "g.gz", format=format) == graph


@pytest.mark.parametrize(
    ("lists", "name", "format", "message"),
    [
        ([[1], [0, 2], []], "g.graph", "metis", "1 -> 2 has no reverse"),
        ([[1], [0], [0]], "g.metis", None, "2 -> 0 has no reverse"),
        ([[0]], "g.graph", "metis", "node 0 has one"),
        ([[], []], "g.graph", "metis", "no edges"),
        (LISTS, "g.txt", "arcs", "last node has no edge"),
        (LISTS, "g.txt", "gml", "unknown format to write"),
        (LISTS, "g.txt", "bvgraph", "ends in .graph"),
    ],
)
def test_a_graph_that_a_format_cannot_hold(tmp_path, lists, name, format, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.save(graph_from_lists(lists), tmp_path / name, format=format)
    assert not list(tmp_path.iterdir())


def test_metis_does_not_replace_half_of_a_bvgraph(tmp_path):
    wgbench.save(graph_from_lists(LISTS), tmp_path / "g.graph")
    with pytest.raises(wgbench.Error, match="spoil"):
        wgbench.save(graph_from_lists(PATH), tmp_path / "g.graph", format="metis")
    assert lists_of(wgbench.load(tmp_path / "g.graph")) == LISTS


@pytest.mark.parametrize(
    "content",
    [
        "% a path\n4 2 0\n2 \n% the middle\n1 3 \n2 \n\n\n",
        "4 2 1\n2 9\n1 9 3 0.5\n2 0.5\n\n",
        "4 2 010 2\n7 7 2\n7 7 1 3\n7 7 2\n7 7\n",
        "4 2 11\n7 2 9\n7 1 9 3 9\n7 2 9\n7\n",
        "4 2 100\n7 2\n7 1 3\n7 2\n7\n",
    ],
)
@pytest.mark.parametrize("name", ["g.graph", "g.txt"])
def test_metis_with_weights(read, content, name):
    assert lists_of(read(content, name, weights=False)) == PATH


def test_a_multigraph_of_dimacs10(read):
    graph = read("2 5 100\n1 2 2\n1 1\n", "g.graph", notices=["merged 2 duplicate"])
    assert lists_of(graph) == [[0, 1], [0]]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.graph", "5 4\n2\n1 3 4\n2 4\n", "5 nodes but has lines for 3"),
        ("g.metis", "3 2\n2\n1 3\n1\n", "node 3 lists 1 but not the reverse"),
        ("g.metis", "3 3\n2\n1 3\n2\n", "declares 3 edges"),
        ("g.metis", "2 1\n2\n3\n", "line 3: the id 3"),
        ("g.metis", "2 1 1\n2 1\n1\n", "line 3: a weight is missing"),
        ("g", "AdjacencyGraph\n2\n2\n0\n1\n1\n", "take 6 numbers, but it has 5"),
        ("g", "AdjacencyGraph\n2\n1\n0\n2\n1\n", "do not rise"),
        ("g", "AdjacencyGraph 2 1 0 1 2", "node 0: the id 2"),
        ("g", struct.pack("<iq2i", 2, 1, -1, 2), "length does not fit"),
        ("g", struct.pack("<iq3i", 2, 1, -1, 2, -3), "not marked"),
        ("g", struct.pack("<iq3i", 2, 1, -1, 3, -2), "the id 3"),
        ("g.mat", b"MATLAB 7.3 MAT-file\0", "-v7"),
        ("g.mat", b"MATLAB 5.0 MAT-file\0", "damaged"),
        ("g.gml", "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not sound GML"),
        ("g.graphml", "<graphml><graph>", "not sound GraphML"),
        ("g.xml", "<graphml><graph><node><graph/ ><graph ></graphml>", "several graphs"),
        ("g.net", "*Vertices 2\n1 a\n2 b\n*Arcs\n1 2\n1 3\n", "vertex ID \\(3"),
    ],
)
def test_damage_is_named(read, name, content, message):
    with pytest.raises(wgbench.Error, match=f"{name}.*{message}"):
        read(content, name)


def test_weighted_ligra(read):
    assert lists_of(
        read("WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n-2.5\n", notices=["its weights"])
    ) == [[1], []]


def test_matlab(tmp_path):
    matrix, path = graph_from_lists(LISTS).to_scipy().tocsc(), tmp_path / "g.mat"
    problem = {"A": matrix, "Zeros": matrix.T, "aux": {"nodename": ["a", "bb", "c", "d"]}, "id": 7}
    scipy.io.savemat(path, {"Problem": problem})
    graph, (notice,) = load_noting(path)
    assert (lists_of(graph), graph.labels) == (LISTS, ["a", "bb", "c", "d"])
    assert "took Problem.A" in notice
    scipy.io.savemat(path, {"x": matrix.toarray(), "y": matrix.T, "z": sparse.eye_array(4, 2)})
    with pytest.raises(wgbench.Error, match="x, y: choose with variable="):
        wgbench.load(path)
    assert lists_of(wgbench.load(path, variable="x")) == LISTS


@pytest.mark.parametrize(
    ("name", "nodes", "edges"),
    [("web-NotreDame.mat", 325_729, 1_497_134), ("blogcatalog.mat", 10_312, 667_966)],
)
def test_published_matlab_files(fixtures, name, nodes, edges):
    graph = load_noting(fixtures / "other-graphs" / name)[0]
    assert (graph.num_nodes, graph.num_edges) == (nodes, edges)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("names", [[2, 0, 3, 1], ["Zoë", "a b", "http://h/?a&copy=1", "東京"]])
def test_what_networkx_writes(tmp_path, write, kind, names):
    network = kind()
    network.add_nodes_from(names)
    network.add_edges_from([names[:2], names[:2], names[2:0:-1], [names[2]] * 2])
    write(network, tmp_path / "g")
    graph = load_noting(tmp_path / "g")[0]
    assert graph.num_nodes == 4
    assert sorted(edges_of(graph)) == sorted(set(network.to_directed().edges()))


def test_pajek_with_both_kinds_of_link(read):
    graph = read(
        '*Network x\n*Vertices 4\n1 "a"\n2 "a"\n3 "c"\n4 "d"\n*Arcs :1 "likes"\n1 2 1.5\n'
        "*Edges\n2 3\n*Arcslist\n4 1 3\n\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
        notices=["mirrored 1 edge", "its weights"],
    )
    assert (lists_of(graph), graph.labels) == ([[1], [2], [1], [0, 2]], ["a", "a", "c", "d"])


def test_without_igraph(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    with pytest.raises(wgbench.Error, match="pip install igraph"):
        read("graph [ ]")


@pytest.mark.parametrize("index", ["fan", ["fan", "idol"]])
@pytest.mark.parametrize("weighted", [False, True])
def test_sources_in_the_index(tmp_path, index, weighted):
    frame = pd.DataFrame({"fan": [0, 0, 2, 2], "idol": [1, 2, 0, 2]})
    frame = (frame.assign(weight=9) if weighted else frame).set_index(index)
    frame.to_parquet(tmp_path / "g.parquet")
    assert lists_of(load_noting(tmp_path / "g.parquet")[0]) == LISTS[:3]


def test_an_index_that_only_numbers_the_rows(tmp_path):
    frame = pd.DataFrame({"fan": [0, 0, 2, 2], "idol": [1, 2, 0, 2]}, index=[9, 3, 9, 5])
    frame.to_parquet(tmp_path / "g.parquet")
    assert lists_of(wgbench.load(tmp_path / "g.parquet")) == LISTS[:3]


def test_unsigned_matrix_market(tmp_path):
    scipy.io.mmwrite(tmp_path / "g.mtx", graph_from_lists(LISTS).to_scipy(np.uint64))
    assert lists_of(wgbench.load(tmp_path / "g.mtx")) == LISTS


@pytest.mark.parametrize(
    "setting", ["zeta_k=8", "residual_code=nibble", "residual_code=golomb", "block_code=delta"]
)
def test_settings_that_webgraph_rs_refuses(tmp_path, setting):
    with pytest.warns(wgbench.Notice, match=f"webgraph-rs refuses {setting}"):
        wgbench.save(graph_from_lists(LISTS), tmp_path / "g.graph", **dict([setting.split("=")]))


@pytest.mark.parametrize(
    "content",
    [
        struct.pack("<iq8i", 4, 4, -1, 2, 3, -1, -1, 1, 3, -1),
        "WeightedAdjacencyGraph 4 4 0 2 2 4 1 2 0 2 1e+06 -1 2.5 7",
        "4\n1:4 2:0.5\n\n0:1 2:1\n\n",
        "c four nodes\np sp 4 4\na 1 2 9\nc within\na 1 3 9\n\na 3 1 9\na 3 3 9\n",
        '{"nodes": [{}, {}, {}, {}], "links": [{"source": 0, "target": 1}, {"source": 0, '
        '"target": 2}, {"source": 2, "target": 0}, {"source": 2, "target": 2}]}',
        "# made by hand\n*Vertices 4\n*Arcs\n1 2\n  % a note\n1 3 1 c Red\n\n3 1\n/* c */\n3 3\n",
        "*Vector v\n*Vertices 4\n1\n2\n3\n4\n*Network n\n*VERTICES 4\n*Arcslist\n1 2 3\n3 1 3\n",
        "*Vertices 4\n*Matrix\n0 1 2 0\n0 0 0 0\n0.5 0 1 0\n0 0 0 0.0\n",
    ],
)
def test_other_spellings_of_the_named_formats(tmp_path, content):
    (tmp_path / "g").write_bytes(content if isinstance(content, bytes) else content.encode())
    graph = load_noting(tmp_path / "g")[0]
    assert (lists_of(graph), graph.labels) == (LISTS, None)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.graph", "% a path\r4 2\r2\r1 3\r2\r\r"),
        ("g.col", "c a path\np edge 4 2\nn 1 5\ne 1 2\ne 3 2\n"),
        ("g.txt", "p col 4 4\ne 1 2\ne 2 1\ne 3 2\ne 2 3\n"),
    ],
)
def test_undirected_formats(tmp_path, name, content):
    (tmp_path / name).write_bytes(content.encode())
    assert lists_of(load_noting(tmp_path / name)[0]) == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 3\n*Arcs\n1,2\n", "line 3: expected the numbers of two vertices"),
        ("*Vertices 3\n1 a\nb\n*Arcs\n1 2\n", "line 3: expected a vertex's number"),
        ("*Vertices 3\n*Arcs\n1 2\n*Events\nAE 2 3\n", r"line 4: the rows under \*events"),
        ("*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 2\n", "several networks"),
        ("p edge 3 2\ne 1 2\n2 3\n", "line 3: expected an edge"),
        ("p edge 3 1\ne 1 4\n", "line 2: the id 4"),
        ("WeightedAdjacencyGraph 2 1 0 1 0.5 1", "out of range"),
        (
            '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
            'link 1: the node "b"',
        ),
        ('{"nodes": [{"id": "a"}], "links": [', "not one sound JSON document"),
        ("graph [ node [ id 1 ] ] graph [ node [ id 1 ] edge [ source 1 target 1 ] ]", "1 edges"),
    ],
)
def test_every_row_is_accounted_for(read, content, message):
    with pytest.raises(wgbench.Error, match=message):
        read(content)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("key", ["links", "edges"])
@pytest.mark.parametrize("names", [[2, 0, 3, 1], ["Zoë", "7", 'a "b"', "東京"]])
def test_node_link_json(tmp_path, kind, key, names):
    network = kind()
    network.add_nodes_from(names)
    network.add_edges_from([names[:2], names[2:0:-1]], weight=float("inf"))
    (tmp_path / "g.json").write_text(json.dumps(nx.node_link_data(network, edges=key)))
    graph = load_noting(tmp_path / "g.json")[0]
    assert (graph.num_nodes, sorted(edges_of(graph))) == (4, sorted(network.to_directed().edges()))


def test_values_and_labels_that_igraph_does_not_know(tmp_path, read):
    network = nx.DiGraph([("a nan", "b", {"w": float("inf")}), ("b", "b", {"w": float("nan")})])
    network.nodes["b"]["low"] = float("-inf")
    nx.write_gml(network, tmp_path / "g.gml")
    assert edges_of(wgbench.load(tmp_path / "g.gml")) == [("a nan", "b"), ("b", "b")]
    assert read('*Vertices 2\n1 "a &#34;b&#34;"\n2 c\n*Arcs\n1 2\n').labels == ['a "b"', "c"]


ENDS = np.array([[0, 0, 2, 2], [1, 2, 0, 2]])
ROWS = {"indptr": [0, 2, 2, 4, 4], "indices": ENDS[1], "data": np.ones(4), "shape": [4, 4]}


@pytest.mark.parametrize("save", [np.savez, lambda path, **arrays: scipy.io.savemat(path, arrays)])
@pytest.mark.parametrize(
    "arrays",
    [
        {"edge_index": ENDS, "features": np.ones((4, 4)), "label": [1, 0, 0, 1]},
        {"edges": ENDS.T.astype(float), "num_nodes": 4},
        {"src": ENDS[0], "dst": ENDS[1], "num_nodes": 4},
        {f"{start}_{name}": ROWS[name] for start in ("attr", "adj") for name in ROWS},
    ],
)
def test_the_arrays_of_graph_learning(tmp_path, save, arrays):
    path = tmp_path / ("g.npz" if save is np.savez else "g.mat")
    save(path, **arrays)
    assert lists_of(load_noting(path)[0]) == LISTS


def test_ids_that_run_from_one_to_the_number_of_nodes(tmp_path):
    scipy.io.savemat(tmp_path / "g.mat", {"edges": ENDS.T + 1.0, "labels": [1, 0, 0]})
    graph, (notice,) = load_noting(tmp_path / "g.mat")
    assert lists_of(graph) == LISTS[:3] and "count from 1" in notice


def test_arrays_that_are_sound_but_no_graph(tmp_path):
    np.savez(tmp_path / "g.npz", pairs=ENDS, names=np.array([{}], object))
    with pytest.raises(wgbench.Error, match="no edges among pairs, names; variable=") as caught:
        wgbench.load(tmp_path / "g.npz")
    assert "damaged" not in str(caught.value).removeprefix(str(tmp_path))
    assert lists_of(wgbench.load(tmp_path / "g.npz", variable="pairs")) == LISTS[:3]
    np.save(tmp_path / "g.npy", ENDS.T)
    assert lists_of(wgbench.load(tmp_path / "g.npy")) == LISTS[:3]
