"""`wgbench convert`, `compress` and `query`."""

import json
import shlex
import subprocess
import sys

import pytest

import wgbench
from wgbench.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        found = main(shlex.split(line))
        output = capsys.readouterr()
        assert found == status, output.err
        return output.out.splitlines(), output.err.splitlines()

    (tmp_path / "g.csv").write_text("from,to\na,b c\na,d\nb c,a\n")
    return run


def test_convert(run, tmp_path):
    assert run("convert g.csv g.graph --bv window=0") == (["g.graph: 3 nodes, 3 edges"], [])
    assert "windowsize=0" in (tmp_path / "g.properties").read_text()
    run("convert g out.tsv --labels")
    assert wgbench.load("out.tsv").labels == ["a", "b c", "d"]
    _, notes = run("convert g.csv g.mtx --columns to,0 --mirror --header yes")
    assert [note.partition(": note: ")[2][:17] for note in notes] == [
        "g.csv: mirrored 1",
        "g.mtx: the labels",
    ]
    assert json.loads("".join(run("info g.mtx --json")[0]))["edges"] == 4


def test_compress_and_query(run):
    _, (note,) = run("compress g.csv bv:window=3,both_ways=true g.wgb")
    assert "--labels" in note
    assert run("query g.wgb 0 2 1")[0] == ["1 2", "", "0"]
    assert run("query g.wgb 2 --predecessors")[0] == ["0"]
    assert run("query g.wgb 0 --degree")[0] == ["2"]
    assert run("query g.wgb 0 1 --has-edge 2")[0] == ["true", "false"]
    facts = json.loads("".join(run("info g.wgb --json")[0]))
    assert facts["bits_per_edge"] == wgbench.open("g.wgb").bits_per_edge


@pytest.mark.parametrize("flag", ["", "--labels", "--no-labels"])
def test_info_and_query_agree_on_labels_that_the_method_stores(run, flag):
    _, notes = run(f"compress g.csv suel_yuan g.wgb {flag}")
    assert ["all the same" in note for note in notes] == [True] * (flag == "--no-labels")
    assert json.loads("".join(run("info g.wgb --json")[0]))["labels"] is True
    assert run("query g.wgb a")[0] == run("query g.wgb 0 --labels")[0] == ["b c\td"]

    run(f"compress g.csv suel_yuan:urls=false g.wgb {flag}")
    facts, is_stored = json.loads("".join(run("info g.wgb --json")[0])), flag == "--labels"
    assert facts["labels"] == ("label_bytes" in facts) == is_stored
    assert run("query g.wgb a", 0 if is_stored else 1)[0] == ["b c\td"] * is_stored


def test_queries_by_label(run, tmp_path):
    assert run("compress g.csv plain g.wgb --labels")[1] == []
    assert run("query g.wgb a 'b c'")[0] == ["b c\td", "a"]
    assert run("query g.wgb 1 --labels")[0] == ["a"]
    assert run("query g.wgb a --explain")[0] == str(wgbench.open("g.wgb").explain(0)).splitlines()
    (tmp_path / "ids.txt").write_text("2000000000 1\n")
    run("compress ids.txt plain g.wgb --labels")
    assert run("query g.wgb 2000000000 1 --by-label")[0] == ["1", ""]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("query g.wgb 3", "out of range"),
        ("query g.wgb a", "compress with --labels"),
        ("query g.wgb 0 -p", "both_ways"),
        ("query g.wgb 0 3 --explain", "out of range"),
        ("query g.wgb 0 -p --explain", "no other query"),
        ("query g.csv 0", "not a saved representation"),
        ("query absent.wgb 0", "no such file"),
        ("compress g.csv k3 x.wgb", "did you mean 'k2'"),
        ("compress g.csv bv:windw=3 x.wgb", "did you mean 'window'"),
        ("compress g.wgb plain g.csv", "exists and is not a saved"),
        ("convert g.csv x.gml", "cannot write this format"),
        ("convert g.csv g.csv/x.txt", "cannot write"),
        ("info synthetic --ids keep", "only to files"),
    ],
)
def test_mistakes_are_one_line(run, line, message):
    run("compress g.csv plain g.wgb")
    output, (complaint,) = run(line, status=1)
    assert message in complaint and not output


def test_convert_does_not_strip_its_own_input(run, tmp_path):
    before = (tmp_path / "g.csv").read_text()
    assert "is the input" in run("convert g.csv ./g.csv", 1)[1][0]
    assert (tmp_path / "g.csv").read_text() == before
    run("convert g.csv g.graph")
    run("convert g.graph g.graph --bv window=0")  # this loses nothing
    assert "unknown bv parameter" in run("convert g.csv h.graph --bv labels=1", 1)[1][0]


def test_convert_names_a_format_and_takes_parts_and_labels(run, tmp_path):
    for name, content in {"a": "0 1\n", "b": "1 2\n", "nodes": "0 x\n1 y\n2 z\n"}.items():
        (tmp_path / name).write_text(content)
    run("convert a b out.graph --to metis --mirror")
    assert (tmp_path / "out.graph").read_text() == "3 2\n2\n1 3\n2\n"
    run("convert out.graph named.tsv --node-file nodes --labels")
    assert wgbench.load("named.tsv").labels == ["x", "y", "z"]
    for line in (
        "out.graph out.graph",
        "a nodes --to arcs --node-file nodes",
        "'[ab]' a --to arcs",
    ):
        assert "is the input" in run(f"convert {line}", 1)[1][0]
    assert "could be the last part" in run("convert a b g.csv", 1)[1][0]


def test_bench_says_what_unused_ids_cost_and_takes_the_reading_options(run, tmp_path):
    (tmp_path / "gaps.txt").write_text("10 20\n20 5000\n5000 10\n")
    command = "bench gaps.txt plain --budget 0 --store records"
    table = " ".join(run(command)[0])
    assert "4,998 of the 5,001 nodes have no edge" in table and "ids='renumber'" in table
    table = " ".join(run(f"{command} --ids renumber")[0])
    assert "3 nodes" in table and "no edge" not in table


def test_an_ordering_keeps_the_original_ids(run, tmp_path):
    edges = {(1, 2), (1, 5), (3, 1), (4, 3), (5, 4), (2, 4)}
    lines = "".join(f"{source} {target}\n" for source, target in edges)
    (tmp_path / "g.mtx").write_text(
        f"%%MatrixMarket matrix coordinate pattern general\n5 5 6\n{lines}"
    )
    for line in ("convert g.mtx h.graph", "compress g.mtx bv h.wgb"):
        output = line.split()[-1]
        (note,) = run(f"{line} --ordering random")[1]
        ids = list(map(int, (tmp_path / f"{output}.ids").read_text().split()))
        assert f"{output}.ids" in note and ids != sorted(ids)
        written = zip(*wgbench.load(output).edges(), strict=True)
        assert {(ids[source], ids[target]) for source, target in written} == edges
    assert sorted(run("query h.wgb 1 --by-label")[0][0].split()) == ["2", "5"]
    run("compress g.mtx bv h.wgb --ordering random --no-labels")
    assert wgbench.open("h.wgb").labels is None
    run("compress g.csv bv named.wgb --ordering random")
    assert run("query named.wgb 'b c'")[0] == ["a"]
    for source in ("h", "h.graph"):
        assert "is the input" in run(f"convert {source} h.graph --ordering bfs", 1)[1][0]
    run("compress g.mtx k2:undirected=true failed.wgb --ordering bfs", 1)
    assert not list(tmp_path.glob("*failed*"))


def test_a_number_among_numeric_labels_gets_a_note(run):
    graph = wgbench.Graph.from_edges([0, 1], [1, 2], labels=[1, 100, 7])
    wgbench.compress(graph, "plain").save("g.wgb", labels=True)
    answer, (note,) = run("query g.wgb 1")
    assert answer == ["2"] and "whose label is 100" in note and "--by-label" in note
    assert run("query g.wgb 1 --by-number") == (["2"], [])
    assert run("query g.wgb 1 --by-label") == (["100"], [])
    assert "--by-label" in run("query g.wgb 100", 1)[1][0]
    run("compress g.csv plain named.wgb --labels")
    assert run("query named.wgb 0") == (["1 2"], [])


def test_the_original_ids_are_those_of_a_file_that_was_renumbered(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "e.txt").write_text("10 20\n20 30\n40 20\n")
    assert main(["convert", "e.txt", "o.mtx", "--ids=renumber", "--ordering=random"]) == 0
    ids = (tmp_path / "o.mtx.ids").read_text().split()
    edges = {f"{ids[u]} {ids[v]}" for u, v in zip(*wgbench.load("o.mtx").edges(), strict=True)}
    assert edges == {"10 20", "20 30", "40 20"}
    assert main(["convert", "e.txt", "o.mtx"]) == 0
    assert "o.mtx.ids is from an earlier file" in capsys.readouterr().err


def test_a_plugin_may_import_its_neighbour_and_its_orderings_are_listed(tmp_path):
    (tmp_path / "neighbour.py").write_text(
        "def backwards(graph): return range(graph.num_nodes)[::-1]"
    )
    (tmp_path / "mine.py").write_text(
        "import wgbench, neighbour\nwgbench.register_ordering('back', neighbour.backwards)"
    )
    command = [sys.executable, "-m", "wgbench", "methods", "--plugin", tmp_path / "mine.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed.endswith("Your own orderings: back\n")
