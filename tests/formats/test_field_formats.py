"""METIS, Ligra, the k2-tree's input, MATLAB, GML, GraphML and Pajek."""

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
        lists = [{u + v - w for u, v in pairs if w in (u, v)} for w in range(len(lists))]
    wgbench.save(graph := graph_from_lists(lists), tmp_path / "g.gz", format=format)
    assert wgbench.load(tmp_path / "g.gz", format=format) == graph


@pytest.mark.parametrize(
    ("lists", "name", "format", "message"),
    [
        ([[1], [0, 2], []], "g.graph", "metis", "1 -> 2 has no reverse"),
        ([[1], [0], [0]], "g.metis", None, "2 -> 0 has no reverse"),
        ([[0]], "g.graph", "metis", "node 0 has one"),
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
    assert lists_of(read(content, name)) == PATH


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
    assert lists_of(read("WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n-2.5\n")) == [[1], []]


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
        notices=["mirrored 1 edge"],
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
