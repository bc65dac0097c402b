"""The shipped drivers, built for real. They need a JDK, Maven, Cargo and a C compiler."""

import json
import os
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wgbench
from wgbench.cli import main
from wgbench.records._store import RecordStore

ORIGINALS = ["webgraph_java", "webgraph_rs"]
TINY = "synthetic:nodes=1000"
FIELDS = ["outdegrees", "references", "blocks", "intervals", "residuals"]
CODES = ["gamma", "delta", "unary", "omega"]
CODES += [*(f"zeta{k}" for k in range(1, 8)), *(f"pi{k}" for k in range(1, 5))]
EDGE_CASES = {
    "no nodes": wgbench.Graph.from_edges([], [], num_nodes=0),
    "no edges": wgbench.Graph.from_edges([], [], num_nodes=5),
    "a loop": wgbench.Graph.from_edges([0], [0]),
    "empty lists and a hub": wgbench.Graph.from_edges([3] * 500 + [7], [*range(500), 0], 600),
}


@pytest.fixture(scope="module")
def graph():
    return wgbench.load("synthetic:nodes=3000,seed=7")


def crawl(name):
    if not os.environ.get("WGBENCH_DATA"):
        pytest.skip("WGBENCH_DATA is not set")
    return wgbench.load(Path(os.environ["WGBENCH_DATA"], name))


def rival(spec):
    with warnings.catch_warnings(action="error", category=wgbench.Notice):
        return wgbench.rivals.get(spec)[0]


def run(spec, graph, folder, requests=(), arguments=(), **options):
    """The lines that a driver prints. `options` are those of the file that it is given."""
    program = rival(spec)
    path = folder / program.file_name
    wgbench.save(graph, path, format=program.format, labels=False, **options)
    text = "".join(" ".join(map(str, request)) + "\n" for request in requests)
    command = [*program.command, *arguments, path]
    result = subprocess.run(command, input=text, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


def written_by(spec, graph, folder, arguments=(), **options):
    run(spec, graph, folder, arguments=[*arguments, f"write={folder / 'theirs'}"], **options)
    return folder / "theirs.graph"


def is_same(first, second):
    return np.array_equal(first.indptr, second.indptr) and np.array_equal(
        first.indices, second.indices
    )


def check_answers(spec, graph, folder):
    """Every list, and the totals of timed requests: scans go on, start again and jump."""
    nodes, half, expected = range(graph.num_nodes), graph.num_nodes // 2, []

    def totals(truth, asked):
        lists = [truth.successors(node).tolist() for node in asked]
        return [sum(map(len, lists)), sum(map(sum, lists))]

    for query, truth in [("successors", graph), ("predecessors", graph.transpose())]:
        for node in nodes:
            right = truth.successors(node).tolist()
            expected.append((["list", query, node], [len(right), *right]))
        for asked in (nodes[::-3], [*nodes] * 6, []):
            expected.append((["time", query, len(asked), *asked], totals(truth, asked)))
    for asked in (nodes[:half], nodes[half:], nodes, nodes[half:], nodes[:1]):
        if asked:
            expected.append((["time", "scan", asked[0], len(asked)], totals(graph, asked)))

    ready, *lines = run(spec, graph, folder, [request for request, _ in expected])
    assert ready.endswith(" queries=successors,predecessors,scan")
    for line, (request, right) in zip(lines, expected, strict=True):
        assert list(map(int, line.split()))[request[0] == "time" :] == right, request[:4]


@pytest.mark.parametrize("name", wgbench.rivals.names())
@pytest.mark.parametrize("case", EDGE_CASES)
def test_the_answers_on_odd_graphs(name, case, tmp_path):
    check_answers(f"{name}:both_ways=true", EDGE_CASES[case], tmp_path)


@pytest.mark.parametrize("name", wgbench.rivals.names())
def test_the_answers_on_a_real_crawl(name, tmp_path):
    check_answers(f"{name}:both_ways=true", crawl("wb-cs.stanford"), tmp_path)


@pytest.mark.parametrize("name", ORIGINALS)
@pytest.mark.parametrize("setting", ["window=0,min_interval=0", "window=16,max_ref=-1"])
def test_the_answers_at_other_settings(name, setting, graph, tmp_path):
    check_answers(f"{name}:both_ways=true,{setting}", graph, tmp_path)


@pytest.mark.parametrize("name", ORIGINALS)
def test_an_unlimited_chain_does_not_overflow_the_stack(name, tmp_path):
    size = 100_000  # equal lists, each of which refers to the one before it
    chain = wgbench.Graph.from_edges(np.repeat(np.arange(size), 2), [0, size - 1] * size)
    lines = run(f"{name}:max_ref=-1", chain, tmp_path, [["list", "successors", size - 1]])
    assert lines[1] == f"2 0 {size - 1}"


@pytest.mark.parametrize("name", ORIGINALS)
@pytest.mark.parametrize("spec", [*wgbench.grid_specs("bv"), "bv:max_ref=-1,min_interval=2"])
def test_they_write_the_very_stream_that_we_do(name, spec, graph, tmp_path):
    settings = wgbench.compress(graph, spec).params.changed()
    wgbench.save(graph, tmp_path / "ours.graph", **settings)
    theirs = written_by(spec.replace("bv", name), graph, tmp_path)
    assert theirs.read_bytes().rstrip(b"\0") == (tmp_path / "ours.graph").read_bytes().rstrip(b"\0")


@pytest.mark.parametrize("name", ORIGINALS)
@pytest.mark.parametrize("setting", ["window=0", "both_ways=true,max_ref=10"])
def test_the_size_is_the_stream_and_its_offsets(name, setting, graph, tmp_path):
    [ready] = run(f"{name}:{setting}", graph, tmp_path)
    bits = int(ready.split()[1].removeprefix("bits="))
    ours = wgbench.compress(graph, f"bv:{setting}").space()
    offsets = sum(size for part, size in ours.items() if "offsets" in part)
    # Each has its own Elias-Fano structure, and they differ in their samples.
    assert bits == pytest.approx(sum(ours.values()), abs=0.25 * offsets)


@pytest.mark.parametrize("name", ORIGINALS)
@pytest.mark.parametrize(
    "options",
    [
        {"window": 0, "min_interval": 0},
        {"window": 32, "max_ref": -1, "min_interval": 2},
        {"zeta_k": 5},
        {"residual_code": "gamma", "reference_code": "gamma"},
        {"outdegree_code": "delta", "residual_code": "delta"},
    ],
    ids=str,
)
def test_they_open_what_we_write(name, options, graph, tmp_path):
    assert is_same(wgbench.load(written_by(name, graph, tmp_path, **options)), graph)


@pytest.mark.parametrize("options", [{"block_code": "delta"}, {"residual_code": "nibble"}], ids=str)
def test_what_we_say_that_only_java_opens(options, graph, tmp_path):
    with pytest.warns(wgbench.Notice, match="webgraph-rs refuses"):
        assert is_same(wgbench.load(written_by("webgraph_java", graph, tmp_path, **options)), graph)
    command = [*rival("webgraph_rs").command, tmp_path / "graph.graph"]
    assert b"compression flag" in subprocess.run(command, input=b"", capture_output=True).stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "zeta_k=1",
        "zeta_k=7",
        "flags=RESIDUALS_NIBBLE,REFERENCES_GAMMA,BLOCK_COUNT_UNARY",
        "flags=RESIDUALS_GAMMA,BLOCK_COUNT_DELTA",
        "flags=OUTDEGREES_DELTA,REFERENCES_DELTA,BLOCKS_DELTA,RESIDUALS_DELTA,OFFSETS_DELTA",
    ],
)
def test_we_read_what_java_writes(arguments, graph, tmp_path):
    assert is_same(wgbench.load(written_by("webgraph_java", graph, tmp_path, [arguments])), graph)


@pytest.mark.parametrize("endianness", ["big", "little"])
@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("field", FIELDS)
def test_we_read_each_code_of_rust_in_each_field(field, code, endianness, graph, tmp_path):
    arguments = [f"endianness={endianness}", f"{field}={code}"]
    if endianness == "big" and code.startswith("zeta") and field != "residuals":
        arguments.append("residuals=gamma")  # it refuses two values of k in a file for Java
    assert is_same(wgbench.load(written_by("webgraph_rs", graph, tmp_path, arguments)), graph)


@pytest.mark.parametrize("endianness", ["big", "little"])
def test_we_read_a_crawl_with_another_code_in_each_field(endianness, tmp_path):
    graph, codes = crawl("cnr-2000-nat"), ["zeta2", "omega", "pi1", "zeta5", "pi3"]
    arguments = [f"endianness={endianness}", *map("{}={}".format, FIELDS, codes)]
    assert is_same(wgbench.load(written_by("webgraph_rs", graph, tmp_path, arguments)), graph)


def test_they_share_the_rounds_of_a_sweep_on_a_real_crawl():
    rivals = [rival(f"{name}:both_ways=true") for name in wgbench.rivals.names()]
    frame = wgbench.sweep(crawl("cnr-2000-nat"), ["bv:both_ways=true", *rivals], budget=0)
    assert frame["error"].isna().all() and frame["rounds"].nunique() == 1
    assert frame[["successors_ns", "predecessors_ns", "scan_ns"]].gt(0).all(axis=None)
    assert frame["build_s"].gt(0).tolist() == [True, True, True, False]
    assert frame["bits"][1:3].tolist() == pytest.approx([frame["bits"][0]] * 2, rel=0.03)


def test_bench_shows_their_curves(tmp_path, capsys):
    words = ["bench", TINY, "bv", "--rivals", "--both-ways", "--budget=0", "--json"]
    assert main([*words, f"--store={tmp_path}"]) == 0
    specs = [row["spec"] for row in json.loads(capsys.readouterr().out)]
    assert specs == ["bv:both_ways=true", *wgbench.rivals.grid_specs(both_ways=True)]


def test_a_batch_run_times_them_once_beside_ours(tmp_path, capsys):
    words = ["reproduce", "--rivals", "--datasets", TINY, "--notebooks", "03"]
    assert main([*words, f"--output={tmp_path}"]) == 0
    assert "timed again" not in capsys.readouterr().err
    shown = pd.read_csv(tmp_path / "tables/webgraph-originals.csv")
    assert [*shown["spec"]] == wgbench.grid_specs("bv") + wgbench.rivals.grid_specs(*ORIGINALS)
    records = pd.DataFrame(RecordStore(tmp_path / "records")).set_index("spec")
    assert records["rounds"].nunique() == 1
    stored = records.loc[shown["spec"], "successors_ns"].tolist()
    assert shown["successors_ns"].tolist() == pytest.approx(stored)


def test_javas_heap_grows_by_the_size_of_the_graph_that_it_holds():
    graph = wgbench.load("synthetic")
    one, two = (wgbench.rivals.java_memory(graph, f"webgraph-java:both_ways={on}") for on in (0, 1))
    second_copy = sum(wgbench.compress(graph.transpose(), "bv").space().values()) / 8
    assert two["heap"] - one["heap"] == pytest.approx(second_copy, rel=0.1)
    assert one["process"] > one["heap"] > second_copy
