"""SciPy, NetworkX, pandas and Parquet."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists, lists_of
from scipy import sparse

import wgbench
from wgbench import Graph, Notice

pytestmark = pytest.mark.filterwarnings("error::wgbench.Notice")


@given(lists=adjacency_lists())
def test_there_and_back(lists):
    graph = graph_from_lists(lists)
    matrix, network, frame = graph.to_scipy(), graph.to_networkx(), graph.to_pandas()
    assert [np.flatnonzero(row).tolist() for row in matrix.toarray()] == lists
    assert [sorted(network[node]) for node in network] == lists
    assert frame.to_numpy().tolist() == [[u, v] for u, row in enumerate(lists) for v in row]
    assert Graph.from_scipy(matrix) == Graph.from_networkx(network) == graph
    assert Graph.from_pandas(frame, num_nodes=len(lists)) == graph


def test_labels_there_and_back():
    graph = Graph.from_edges([0, 2], [1, 0], labels=["NA", "b", "é"])
    assert graph.to_pandas(labels=True).to_numpy().tolist() == [["NA", "b"], ["é", "NA"]]
    for back in (
        Graph.from_pandas(graph.to_pandas(labels=True)),
        Graph.from_networkx(graph.to_networkx(labels=True)),
        Graph.from_networkx(graph.to_networkx()),
    ):
        assert (back, back.labels) == (graph, graph.labels)
    with pytest.raises(wgbench.Error, match="same label"):
        Graph.from_edges([0], [1], labels="aa").to_networkx(labels=True)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_every_sparse_layout(layout, tmp_path):
    matrix = sparse.csr_matrix([[0, 2, 0], [0, 0, 0], [-1, 0.5, 0]]).asformat(layout)
    sparse.save_npz(tmp_path / "m.npz", matrix)
    for graph in (
        Graph.from_scipy(matrix, weights=False),
        wgbench.load(tmp_path / "m.npz", weights=False),
    ):
        assert lists_of(graph) == [[1], [], [0, 1]]


def test_stored_zeros_and_repeats_are_reported_and_the_matrix_is_left_alone():
    matrix = sparse.csr_array(([1, 0, 1], [1, 0, 1], [0, 3, 3]), shape=(2, 2))
    with pytest.warns(Notice) as caught:
        assert lists_of(Graph.from_scipy(matrix)) == [[1], []]
    assert [str(notice.message) for notice in caught] == [
        "the matrix: left out 1 stored zero",
        "the matrix: merged 1 duplicate edge",
    ]
    assert caught[0].filename == __file__
    assert matrix.indices.tolist() == [1, 0, 1]


def test_matrices_that_are_no_graphs(tmp_path):
    with pytest.raises(wgbench.Error, match="not square"):
        Graph.from_scipy(sparse.eye_array(2, 3))
    with pytest.raises(wgbench.Error, match="2\\^31"):
        Graph.from_scipy(sparse.coo_array((2**31, 2**31)))
    for indices, indptr in [([0, 7], [0, 1, 2]), ([0, 1], [0, 10**9, 2]), ([], [0, 10**9, 0])]:
        arrays = {
            "indices": np.array(indices, int),
            "indptr": indptr,
            "data": np.ones(len(indices)),
        }
        np.savez(tmp_path / "m.npz", format="csr", shape=(2, 2), **arrays)
        with pytest.raises(wgbench.Error, match=r"m\.npz"):
            wgbench.load(tmp_path / "m.npz")


def test_networkx_nodes():
    with pytest.warns(Notice, match="mirrored 78 edges"):
        assert Graph.from_networkx(nx.karate_club_graph(), weights=False).num_edges == 156
    with pytest.warns(Notice, match="merged 1 duplicate"):
        assert Graph.from_networkx(nx.MultiDiGraph([(3, 1), (3, 1)])).num_nodes == 4
    with pytest.warns(Notice, match="renumbered 3 ids"):
        graph = Graph.from_networkx(nx.DiGraph({10**20: [9], 10: []}))
    assert (graph.labels, lists_of(graph)) == (["9", "10", str(10**20)], [[], [], [0]])
    assert Graph.from_networkx(nx.DiGraph({"b": ["a"], "c": []})).labels == ["a", "b", "c"]
    with pytest.raises(wgbench.Error, match="share a label"):
        Graph.from_networkx(nx.DiGraph([(1, "1")]))


@pytest.mark.parametrize(
    "kind", ["int8", "uint64", "float64", "Int64", "category", "str", "object"]
)
def test_column_types(kind, tmp_path):
    frame = pd.DataFrame({"weight": 5, "dst": [1, 0], "src": [0, 3]}, index=[7, 4]).astype(kind)
    frame.to_parquet(tmp_path / "edges")
    for graph in (
        Graph.from_pandas(frame, weights=False),
        wgbench.load(tmp_path / "edges", weights=False),
    ):
        assert (lists_of(graph), graph.labels) == ([[1], [], [], [0]], None)


def test_huge_ids_in_frames():
    for ids in (np.array([2**64 - 1, 5], np.uint64), [10**30, 5]):
        with pytest.warns(Notice, match="renumbered 2 ids"):
            graph = Graph.from_pandas(pd.DataFrame({"a": ids, "b": 5}))
        assert graph.labels == ["5", str(ids[0])]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([1, None], "row y: an end of the edge is missing"),
        (["a", None], "row y: an end"),
        (["a", ""], "row y: an end"),
        ([1, 2.5], "row y: an id is not a whole number"),
        ([1, 1e18], "row y: an id is too large to be exact"),
        ([1, "b"], "row y: 'b' is not a plain integer"),
        ([True, False], "not bool"),
    ],
)
def test_bad_columns(column, message):
    with pytest.raises(wgbench.Error, match=message):
        Graph.from_pandas(pd.DataFrame({"a": [0, 1], "b": column}, index=["x", "y"]))


def test_choosing_columns():
    frame = pd.DataFrame({"year": [9], "fan": [1], "idol": [0]})
    assert lists_of(Graph.from_pandas(frame, columns=("fan", "idol"))) == [[], [0]]
    with pytest.warns(Notice, match="took the columns 'year' and 'fan'"):
        Graph.from_pandas(frame, weights=False)
    with pytest.raises(wgbench.Error, match="did you mean 'idol'"):
        Graph.from_pandas(frame, columns=("fan", "idle"))


def test_an_adjacency_frame_is_not_misread_in_silence():
    with pytest.warns(wgbench.Notice) as caught:
        wgbench.Graph.from_pandas(pd.DataFrame(np.eye(4, dtype=int)))
    assert "adjacency matrix" in str(caught[0].message)
