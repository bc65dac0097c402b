"""Tables of nodes, parts, archives and pipes; and the limits on what is read."""

import gzip
import io
import itertools
import os
import subprocess
import sys
import tarfile
import threading
import zipfile

import pandas as pd
import pytest
from models import graph_from_lists, lists_of, load_noting

import wgbench
from wgbench.formats import text

LISTS, NAMES = [[1, 2], [], [0], []], ["org.b", "com.a", "net.c", "de.d"]
EDGES = "0\t1\n0\t2\n2\t0\n"
NODES = "".join(f"{i}\t{name}\n" for i, name in enumerate(NAMES))
MTX = "%%MatrixMarket matrix coordinate pattern general\n4 4 3\n1 2\n1 3\n3 1\n"


def write_all(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        data = content.encode() if isinstance(content, str) else content
        (folder / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    return folder


def packed(path, files):
    files = {name: x.encode() if isinstance(x, str) else x for name, x in files.items()}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        return path
    with tarfile.open(path, f"w:{path.suffix[1:].replace('tar', '')}") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return path


class Endless(io.RawIOBase):
    def __init__(self, start, rest):
        self.pieces, self.given = itertools.chain([start], itertools.repeat(rest)), 0

    def read(self, size):
        self.given += len(piece := next(self.pieces))
        return piece


@pytest.mark.parametrize(
    "table",
    [
        NODES,
        NODES.replace("\n", "\t5\n"),
        NODES.replace("\t", " "),
        "net.c\t2\norg.b\t0\nde.d\t3\ncom.a\t1\n",
        '# nodes\nrank,Label,Id\n7,org.b,0\n8,"com.a",1\n9,net.c,2\n5,de.d,3\n',
        "org.b\ncom.a\nnet.c\nde.d\n",
    ],
)
@pytest.mark.parametrize("name", ["g.txt", "g.mtx", "g.graph", "g.ligra"])
def test_labels_from_a_table_of_nodes(tmp_path, table, name):
    wgbench.save(graph_from_lists(LISTS), tmp_path / name)
    graph = wgbench.load(tmp_path / name, node_file=write_all(tmp_path, {"n.gz": table}) / "n.gz")
    assert (lists_of(graph), graph.labels) == (LISTS, NAMES)


def test_ids_that_are_not_the_numbers_from_zero(tmp_path, read):
    write_all(tmp_path, {"sparse": "70 c\n5 a\n9 b\n", "named": "id,label\nn1,a\nn0,b\nn2,c\n"})
    graph = read("70 5\n", node_file=tmp_path / "sparse", notices=["numbered the ids 5 to 70"])
    assert (lists_of(graph), graph.labels) == ([[], [], [0]], ["a", "b", "c"])
    assert read("from,to\nn2,n1\n", node_file=tmp_path / "named") == graph
    assert read("from,to\nc,a\n", node_file=tmp_path / "named") == graph
    with pytest.raises(wgbench.Error, match=r"line 2: the node 6 is not in .*sparse"):
        read("70 5\n9 6\n", node_file=tmp_path / "sparse")
    with pytest.raises(wgbench.Error, match=r"it has 4 nodes, but .*sparse lists 3"):
        read(MTX, node_file=tmp_path / "sparse")


@pytest.mark.parametrize(
    ("table", "labels"),
    [
        ("0 Apollo 11\n1 Apollo 12\n2 Apollo 13\n", ["Apollo 11", "Apollo 12", "Apollo 13"]),
        ("0 Austin, TX\n1 Paris, TX\n2 Rome, GA\n", ["Austin, TX", "Paris, TX", "Rome, GA"]),
        ("name,views,node\na,2,0\nb,1,1\nc,0,2\n", ["a", "b", "c"]),
        ("Apollo 11\nBoeing 747\nArea 51\n", ["Apollo 11", "Boeing 747", "Area 51"]),
    ],
)
def test_labels_that_hold_numbers_or_delimiters(tmp_path, read, table, labels):
    assert read(EDGES, node_file=write_all(tmp_path, {"n": table}) / "n").labels == labels


def test_parts(tmp_path):
    parts = {
        "part-2.csv": "to,from\n1,0\n",
        "part-10.csv.gz": "to,from\n2,0\n0,2",
        "part-3.csv": "",
    }
    write_all(tmp_path / "g", parts | {"_SUCCESS": "", ".part-2.csv.crc": "\0", "README": "a b"})
    listed = [tmp_path / "g" / name for name in parts]
    for source in (tmp_path / "g", f"{tmp_path}/g/part-*", listed):
        assert lists_of(wgbench.load(source)) == LISTS[:3]
    write_all(tmp_path / "g", {"part-3.csv": "to,from\n1,0\n7\n"})
    with pytest.raises(wgbench.Error, match=r"line 3 of part-3\.csv: an end"):
        wgbench.load(tmp_path / "g")
    write_all(tmp_path / "g", {"part-3.csv": "from,to\n1,0\n"})
    with pytest.raises(wgbench.Error, match="another header"):
        wgbench.load(tmp_path / "g")


def test_parts_of_lists_and_of_parquet(tmp_path):
    write_all(tmp_path / "lists", {"part-0": "0 1 2\n1\n", "part-1": "2 0\n3\n"})
    assert lists_of(wgbench.load(tmp_path / "lists")) == LISTS
    (tmp_path / "table").mkdir()
    for number, rows in enumerate([[(1, 0), (2, 0)], [(0, 2)]]):
        pd.DataFrame(rows, columns=["dst", "src"]).to_parquet(tmp_path / f"table/part-{number}")
    assert lists_of(wgbench.load(tmp_path / "table")) == LISTS[:3]


@pytest.mark.parametrize(
    ("files", "is_labelled"),
    [
        ({"g/g.mtx": MTX, "g/g_nodename.txt": "\n".join(NAMES)}, True),
        ({"g.mtx": MTX, "readme.html": "<html>", "__MACOSX/._g.mtx": "\0"}, False),
        (
            {
                "g/README.g": "about it",
                "g/meta.g": "name: g",
                "g/out.g": "% asym unweighted\n% 3 4 4\n1 2\n1 3\n3 1\n",
                "g/ent.g.site.rank": "1\n1\n2\n2\n",
                "g/ent.g.site.name": "\n".join(NAMES),
            },
            True,
        ),
        ({"g [Nodes].csv": "Id,Label\n" + NODES.replace("\t", ","), "g [Edges].csv": EDGES}, True),
        ({"citation.mtx": MTX, "CITATION": "x", "LICENSE.txt": "y"}, False),
        ({"host-index": NODES, "host-arcs": EDGES}, True),
        ({"vertices/part-0": NODES, "edges/part-0": EDGES[:4], "edges/part-1": EDGES[4:]}, True),
    ],
)
@pytest.mark.parametrize("name", ["g.zip", "g.tar", "g.tar.gz", "g.tar.bz2", "folder"])
def test_an_archive_or_folder_that_holds_one_graph(tmp_path, files, is_labelled, name):
    graph = wgbench.load((write_all if name == "folder" else packed)(tmp_path / name, files))
    assert (lists_of(graph), graph.labels) == (LISTS, NAMES if is_labelled else None)


def test_what_else_an_archive_holds_is_mentioned(tmp_path):
    files = {"g/g.mtx": MTX, "g/g_coord.mtx": "x", "g/g_nodename.txt": "a\nb\n"}
    graph, notices = load_noting(packed(tmp_path / "g.zip", files))
    assert (lists_of(graph), graph.labels, graph.name) == (LISTS, None, "g")
    assert "left out g/g_coord.mtx" in notices[0] and "took no labels" in notices[1]


def test_a_bvgraph_in_a_folder_or_an_archive(tmp_path):
    wgbench.save(graph_from_lists(LISTS, labels=NAMES), tmp_path / "in" / "g.graph")
    files = {path.name: path.read_bytes() for path in (tmp_path / "in").iterdir()}
    for source in (tmp_path / "in", packed(tmp_path / "a.zip", files)):
        graph = wgbench.load(source)
        assert (lists_of(graph), graph.labels, graph.name) == (LISTS, NAMES, "g")


@pytest.mark.parametrize("name", ["g.zip", "g.tar.gz"])
def test_nothing_is_unpacked_to_a_path_that_the_archive_names(tmp_path, monkeypatch, name):
    (work := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.chdir(work)
    for member in ("../out.txt", f"{tmp_path}/out.txt"):
        assert wgbench.load(packed(work / name, {member: EDGES})).num_edges == 3
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == [name]


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        ("g.zip", {"one.txt": EDGES, "two.txt": EDGES}, r"several .*\(one.txt, two.txt\)"),
        ("g.zip", {"README": "x"}, "no graph file"),
        ("g.tar", {"g.txt": "0 1\n2\n"}, "g.tar: g.txt, line 2"),
        ("folder", {"a.mtx": MTX, "b.mtx": MTX}, "b.mtx is a whole mtx file"),
        ("folder", {"a.csv": "0,1\n", "b.mtx": MTX}, "several"),
        ("folder", {"vertices.txt": NODES}, "lists nodes"),
    ],
)
def test_bundles_that_are_not_one_graph(tmp_path, name, files, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.load((write_all if name == "folder" else packed)(tmp_path / name, files))


@pytest.mark.parametrize("name", ["g.zip", "g.tar", "g.tar.gz"])
def test_an_archive_that_is_cut_short(tmp_path, name):
    rows = "".join(f"{i} {i * i % 1009}\n" for i in range(5000))
    data = packed(tmp_path / name, {"g.txt": rows}).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) // 2])
    with pytest.raises(wgbench.Error, match="cut short"):
        wgbench.load(tmp_path / name)


def test_standard_input_and_open_files(tmp_path):
    command = [sys.executable, "-m", "wgbench", "convert", "-", tmp_path / "g.graph"]
    subprocess.run(command, input=gzip.compress(MTX.encode()), check=True)
    archive = packed(tmp_path / "g.zip", {"g.mtx": MTX}).read_bytes()
    for source in (tmp_path / "g.graph", io.BytesIO(archive), io.StringIO(MTX)):
        assert lists_of(wgbench.load(source)) == LISTS


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["0 1 2\n1\n2 0\n3\n"], daemon=True).start()
    assert lists_of(wgbench.load(pipe)) == LISTS


@pytest.mark.parametrize("start", [b"", b"0 1\n" * 300_000], ids=["at once", "later"])
@pytest.mark.parametrize(
    ("rest", "message"),
    [(b"7", "longer than 1 MiB"), (b"\0", "a zero byte"), (bytes(range(1, 256)), "binary data")],
    ids=["line", "zeros", "junk"],
)
def test_endless_input_is_refused_where_it_goes_wrong(monkeypatch, start, rest, message):
    monkeypatch.setattr(text, "LONGEST_LINE", 1 << 20)
    stream = Endless(start or rest, rest * (65536 // len(rest)))
    with pytest.raises(wgbench.Error, match=f"line {len(start) // 4 + 1}: .*{message}"):
        wgbench.load(stream)
    assert stream.given < 4 * text.BLOCK_BYTES


def test_the_longest_line_is_exact(read, monkeypatch):
    monkeypatch.setattr(text, "LONGEST_LINE", 100_000)
    monkeypatch.setattr(text, "BLOCK_BYTES", 9000)
    assert read(f"from to\na {'b' * 99_998}\n").num_edges == 1
    with pytest.raises(wgbench.Error, match="line 2: a line is longer"):
        read(f"from to\na {'b' * 99_999}\n")


@pytest.mark.parametrize(
    ("table", "edges", "labels"),
    [
        ("1\n2\n3\n4\n", "1 2\n1 3\n3 1\n", ["1", "2", "3", "4"]),
        ("40\n10\n30\n20\n", "10 20\n10 30\n30 10\n", ["10", "20", "30", "40"]),
        ("ID\n1\n2\n3\n4\n", "1 2\n1 3\n3 1\n", ["1", "2", "3", "4"]),
        ("1 0.5\n2 0.25\n3 1.5\n4 2\n", "1 2\n1 3\n3 1\n", ["1", "2", "3", "4"]),
        ("1984\n2001\n1066\n1492\n", EDGES, ["1984", "2001", "1066", "1492"]),
        ("Id,visits\np,7\nq,8\nr,9\ns,5\n", "from,to\np,q\np,r\nr,p\n", list("pqrs")),
        ("rank,Id,Label\n1,p,a\n2,q,b\n3,r,c\n4,s,d\n", "from,to\np,q\np,r\nr,p\n", list("abcd")),
        ("All pages,,\n,,\nid,name,\n0,a,\n1,b,\n,,\n2,c,\n3,d,\n", EDGES, list("abcd")),
    ],
)
def test_which_column_of_a_table_has_the_ids(tmp_path, table, edges, labels):
    write_all(tmp_path, {"n": table, "g": edges})
    graph = load_noting(tmp_path / "g", node_file=tmp_path / "n")[0]
    assert (lists_of(graph), graph.labels) == (LISTS, labels)


def test_a_table_of_nodes_in_parquet(tmp_path):
    nodes = pd.DataFrame({"rank": [0.5, 2, 3, 1], "url": NAMES[::-1], "id": [3, 2, 1, 0]})
    nodes.to_parquet(tmp_path / "nodes.parquet")
    pd.DataFrame({"src": [0, 0, 2], "dst": [1, 2, 0]}).to_parquet(tmp_path / "edges.parquet")
    graph = wgbench.load(tmp_path)
    assert (lists_of(graph), graph.labels) == (LISTS, NAMES)
    assert graph.guess.files == (f"{tmp_path}/edges.parquet", f"{tmp_path}/nodes.parquet")


NOTES = "This is a graph of four hosts.\nIt was made in 2024 by a crawler.\n"
OGB = {
    "g/raw/edge.csv.gz": gzip.compress(EDGES.replace("\t", ",").encode()),
    "g/raw/num-node-list.csv.gz": gzip.compress(b"4\n"),
    "g/raw/num-edge-list.csv.gz": gzip.compress(b"3\n"),
    "g/raw/node-label.csv.gz": gzip.compress(b"1\n1\n0\n1\n"),
    "g/split/time/train.csv.gz": gzip.compress(b"0\n1\n"),
    "g/RELEASE_v1.txt": "This is the first release.",
}


@pytest.mark.parametrize(
    ("files", "labels"),
    [
        ({"g.v": NODES, "g.e": EDGES, "g-BFS": "0 0\n1 1\n"}, NAMES),
        ({"vertex.csv": NODES, "edge.csv": EDGES, "Thumbs.db": b"\xd0\xcf\x11\xe0"}, NAMES),
        ({"g.txt": "# Nodes: 4\n" + EDGES, "about.txt": NOTES, "desktop.ini": "[a]"}, None),
        ({"g.mtx": MTX, "g.txt": NOTES}, None),
        ({"vertices/part-0": NODES, "edges/part-0": EDGES, "g-edges.paths": "a/b\n"}, NAMES),
        (OGB, None),
    ],
)
def test_the_roles_of_files(tmp_path, files, labels):
    with zipfile.ZipFile(archive := packed(tmp_path / "g.zip", files)) as opened:
        opened.extractall(tmp_path / "folder")
    for source in (archive, tmp_path / "folder"):
        graph = load_noting(source)[0]
        assert (lists_of(graph), graph.labels) == (LISTS, labels)


def test_what_other_files_say_of_the_edges(tmp_path):
    files = {"g.v": NODES, "g.e": EDGES, "g.properties": "graph.g.directed = false\n"}
    assert lists_of(load_noting(packed(tmp_path / "g.zip", files))[0]) == [[1, 2], [0], [0], []]
    many = OGB | {"g/raw/num-node-list.csv.gz": gzip.compress(b"2\n2\n")}
    with pytest.raises(wgbench.Error, match="is not one graph"):
        wgbench.load(packed(tmp_path / "g.zip", many))


def test_a_bvgraph_with_its_vertices_and_its_transpose(tmp_path):
    wgbench.save(graph_from_lists(LISTS), tmp_path / "g.graph")
    wgbench.save(graph_from_lists(LISTS).transpose(), tmp_path / "g-t.graph")
    write_all(tmp_path, {"g-vertices.txt.gz": NODES, "g-vertices.paths.gz": "a/b\n"})
    graph, (notice,) = load_noting(tmp_path)
    assert (lists_of(graph), graph.labels) == (LISTS, NAMES) and "transpose" in notice
