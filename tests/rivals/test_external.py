import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner
from probes import wait_until
from probes.program import DRIVER

import wgbench
from wgbench.cli.experiments import bench
from wgbench.records._fields import to_frame
from wgbench.records._intervals import EXTERNAL, with_intervals
from wgbench.records._store import RecordStore
from wgbench.report.tables import Table
from wgbench.runtime.threads import thread_count

pytestmark = pytest.mark.xdist_group("external")

QUICK = {"budget": 0, "passes": 2, "progress": False}


@pytest.fixture(scope="module")
def graph():
    return wgbench.load("synthetic:nodes=1000")


# The second is the example as it was released, and is never edited.
@pytest.fixture(scope="module", params=["examples/arrays.c", "tests/released/arrays.c"])
def arrays(request, tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("the example needs a C compiler")
    program = tmp_path_factory.mktemp("a folder") / "arrays"
    source = Path(__file__).parents[2] / request.param
    subprocess.run(["cc", "-O2", "-Wall", "-Werror", "-o", program, source], check=True)
    return program


def driver(*arguments, name="mine", **options):
    return wgbench.External(name, [sys.executable, "-c", DRIVER, *arguments], **options)


def test_the_example_is_timed_in_the_same_rounds_and_is_marked(graph, arrays, tmp_path):
    specs, orderings = ["plain", wgbench.External("arrays", arrays)], ["original", "random"]
    frame = wgbench.sweep(graph, specs, orderings=orderings, store=tmp_path, **QUICK)
    assert frame["error"].isna().all() and frame["rounds"].nunique() == 1
    assert frame["external"].tolist() == [False, True] * 2
    row = frame.iloc[1]
    assert row["bits"] == 64 * (graph.num_nodes + 1) + 32 * graph.num_edges
    assert row["successors_low"] < row["successors_ns"] < row["successors_high"]
    assert row["scan_ns"] > 0 and not row["both_ways"]
    assert sorted(to_frame(RecordStore(tmp_path))["external"]) == [False, False, True, True]

    own = frame[:2]
    plots = wgbench.plot.pareto(own), wgbench.plot.orderings(frame)
    for ax in plots:
        assert {"Plain arrays", "arrays (external)"} <= set(ax.get_legend_handles_labels()[1])
    assert wgbench.plot.space(own).get_yticklabels()[1].get_text() == "arrays (external)"
    for columns in (["spec", "bits_per_edge"], ["spec", "scan_ns"]):
        table = Table(with_intervals(own, columns), "")
        assert EXTERNAL in table.caption and [r[-1] for r in table.layout()["rows"]] == [
            "no",
            "yes",
        ]
        assert "external" not in repr(Table(with_intervals(own[:1], columns), ""))

    again = wgbench.sweep(graph, specs, store=tmp_path, **QUICK)
    assert again["build_reused"].tolist() == [True, False] and not again["reused"].any()


@pytest.mark.parametrize("edges", [([], []), ([0], [0]), ([0, 0, 3], [1, 3, 0])])
def test_the_example_on_tiny_graphs(arrays, edges):
    tiny = wgbench.Graph.from_edges(*edges, num_nodes=5 * bool(edges[0]))
    [row] = wgbench.sweep(tiny, wgbench.External("arrays", arrays), **QUICK).to_dict("records")
    assert row["bits"] == 64 * (tiny.num_nodes + 1) + 32 * tiny.num_edges
    assert (row["successors_ns"] > 0) == bool(edges[0])


def test_the_command_line(arrays, tmp_path):
    words = ["synthetic:nodes=1000", "plain", "--external", "arrays:a=1", f"'{arrays}'"]
    result = CliRunner().invoke(bench, [*words, "--budget=0", f"--store={tmp_path}", "--json"])
    rows = [(r["method"], r["spec"], r["external"]) for r in json.loads(result.stdout)]
    assert rows == [("plain", "plain", False), ("arrays", "arrays:a=1", True)]


@pytest.mark.parametrize("isolate", [True, False])
def test_the_reported_times_become_those_of_the_whole_workload(graph, isolate):
    cores = thread_count()
    [row] = wgbench.sweep(graph, driver("none"), isolate=isolate, **QUICK).to_dict("records")
    assert thread_count() == cores
    expected = 30 + 10 * graph.num_nodes / graph.num_edges
    for query in ("successors", "predecessors", "scan"):
        assert row[f"{query}_ns"] == pytest.approx(expected, rel=0.05)
    assert (row["bits"], row["build_s"], row["both_ways"]) == (4000, 0.25, True)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("chatter", "printed 'loading', where the protocol has: ready.*no such option"),
        ("no size", "a size of 0 bits"),
        ("no clock", "reported 0 ns .* in nanoseconds"),
        ("unknown query", "printed 'successors,predecessors,sorting'"),
        ("endless", "a line that is too long for its ready line"),
        ("crash", "exited with status 1 before it gave an answer to 'time .*the index is broken"),
        ("hang", "did not give an answer to 'time successors' within 2 s"),
        ("wrong sum", "a wrong answer while it was timed"),
        ("short", "where the protocol has: nanoseconds, edges and their sum"),
        ("clock", "reported 1000000000000 ns for an answer that came in"),
    ],
)
def test_a_failure_is_reported_and_costs_only_its_own_row(graph, fault, cause):
    frame = wgbench.sweep(graph, [driver(fault, timeout=2), "plain"], **QUICK)
    assert frame["error"].str.contains(cause, na=False).tolist() == [True, False]
    assert frame["successors_ns"].notna().tolist() == frame["bits"].notna().tolist()
    assert frame["successors_ns"].notna().tolist() == [False, True]


def test_the_proof_asks_for_the_longest_list():
    star = wgbench.Graph.from_edges(range(50_000), [7] * 50_000)
    [error] = wgbench.sweep(star, driver("wrong hub"), timed=False, progress=False)["error"]
    assert error.endswith("wrong answer to predecessors at node 7")


def are_gone(pids):
    alive = [p.pid for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie"]
    first, second = map(int, pids.read_text().split())
    return first not in alive and second not in alive


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("never ready", "its ready line within 2 s"), ("leaves a child", "exited with status 3")],
)
def test_a_program_is_killed_with_what_it_started(graph, tmp_path, fault, cause):
    hanging = driver(fault, tmp_path / "pids", start_timeout=2)
    [error] = wgbench.sweep(graph, hanging, isolate=False, **QUICK)["error"]
    assert cause in error
    wait_until(lambda: are_gone(tmp_path / "pids"))


def test_a_program_does_not_outlive_a_sweep_that_is_killed(tmp_path):
    pids = tmp_path / "pids"
    command = shlex.join(driver("never ready", pids).command)
    words = ["synthetic:nodes=100", "plain", f"--store={tmp_path}", "--external", "mine", command]
    with subprocess.Popen([sys.executable, "-m", "wgbench", "bench", *words]) as run:
        wait_until(lambda: pids.exists() and pids.read_text())
        run.kill()
    wait_until(lambda: are_gone(pids))


def test_a_missing_program(graph, tmp_path):
    [error] = wgbench.sweep(graph, wgbench.External("mine", tmp_path / "none"), **QUICK)["error"]
    assert error == f"cannot start {tmp_path / 'none'}: No such file or directory"


def test_the_graph_comes_in_the_format_that_is_asked_for(graph, tmp_path):
    copy = "import shutil, sys, os; shutil.copytree(os.path.dirname(sys.argv[2]), sys.argv[1])"
    command = [sys.executable, "-c", copy, tmp_path / "copy"]
    wgbench.sweep(graph, wgbench.External("mine", command, format="bvgraph"), **QUICK)
    assert (wgbench.load(tmp_path / "copy/graph.graph").indices == graph.indices).all()


def test_the_code_version_follows_the_files_of_the_command(tmp_path):
    external, versions = wgbench.External("mine", [sys.executable, tmp_path / "a.py"]), []
    for text in ("one", "two", "one"):
        (tmp_path / "a.py").write_text(text)
        versions.append(external.code_version())
    assert versions[0] == versions[2] != versions[1]


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("my-own", "a"), {}, "letters, digits and _"),
        (("bv", "a"), {}, "belongs to a method"),
        (("mine", ""), {}, "is empty"),
        (("mine", "'a"), {}, "No closing quotation"),
        (("mine", ["a", 3]), {}, "a string or a list"),
        (("mine", "a"), {"format": "graphtxt"}, "graph-txt"),
        (("mine", "a"), {"timeout": 0}, "positive number of seconds"),
    ],
)
def test_mistakes(arguments, options, cause):
    with pytest.raises(wgbench.Error, match=cause):
        wgbench.External(*arguments, **options)


def test_two_programs_need_two_names(graph):
    with pytest.raises(wgbench.Error, match="both called 'mine'"):
        wgbench.sweep(graph, [driver("none"), driver("crash")])


def test_a_programs_escape_characters_do_not_reach_the_terminal(graph, capsys):
    code = r"import sys; sys.exit('\x1b[2Jgone')"
    frame = wgbench.sweep(graph, wgbench.External("mine", [sys.executable, "-c", code]), **QUICK)
    assert r"\x1b[2Jgone" in frame["error"][0] and "\x1b" not in capsys.readouterr().err
