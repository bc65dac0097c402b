"""Sweeps: their rows, their failures, shared work, and the record store."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numba
import pandas as pd
import probes
import pytest
from matplotlib.text import Text
from models import graph_from_lists
from probes import is_gone, notes, python_environment, wait_until

import wgbench
from wgbench import files
from wgbench.errors import FormatError
from wgbench.orderings import registry, reorder
from wgbench.records import _origin as origin
from wgbench.records._fields import COLUMNS, to_frame
from wgbench.records._store import RecordStore
from wgbench.report.frontier import frontier
from wgbench.representation import shared_work
from wgbench.runtime._isolation import CAN_ISOLATE
from wgbench.study._study import Study

pytestmark = pytest.mark.xdist_group("sweeps")
forks = pytest.mark.skipif(not CAN_ISOLATE, reason="trials are isolated only on Linux")

TINY = "synthetic:nodes=300"


@pytest.fixture
def log(tmp_path):
    with probes.registered(tmp_path / "log") as path:
        yield path


@pytest.fixture
def store(tmp_path):
    return tmp_path / "records"


def sweep(specs, graphs=TINY, **options):
    return wgbench.sweep(graphs, specs, **{"progress": False, "budget": 0, **options})


def start_sweep(specs, store):
    script = (
        "import probes, wgbench; probes.register();"
        f"wgbench.sweep({TINY!r}, {specs!r}, store={str(store)!r}, budget=0)"
    )
    # A job that a shell starts in the background ignores SIGINT, and so would its children.
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {script}"
    return subprocess.Popen([sys.executable, "-c", script], env=python_environment())


def test_rows_come_by_graph_then_ordering_then_spec(small_crawl):
    specs = ["bv:window=7", "plain", "bv:window=0,both_ways=true"]
    frame = sweep(specs, [small_crawl, TINY], orderings=["original", "random:seed=1"])
    graphs = [small_crawl, wgbench.load(TINY)]
    expected = [
        (each.name, graph.name, compressed.spec, compressed.space())
        for graph in graphs
        for each in (graph, reorder(graph, "random:seed=1"))
        for compressed in (wgbench.compress(each, spec) for spec in specs)
    ]
    assert list(frame) == list(COLUMNS)
    assert list(frame[["graph", "dataset", "spec", "space"]].itertuples(False, None)) == expected
    assert frame["ordering"].tolist() == (3 * ["original"] + 3 * ["random:seed=1"]) * 2
    assert frame["predecessors_ns"].notna().tolist() == frame["both_ways"].tolist()
    assert (frame["bits"] / frame["edges"]).tolist() == frame["bits_per_edge"].tolist()


def test_orderings_are_an_axis_of_the_plots():
    frame = sweep(["bv", "plain"], orderings=["original", "random"])
    ax = wgbench.plot.orderings(frame)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["original", "random"]
    assert list(ax.lines[0].get_xdata()) == frame["bits_per_edge"][::2].tolist()
    assert "BV (wgbench), random" in wgbench.plot.pareto(frame).get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("probe:fault=raise", "ZeroDivisionError: two lines"),
        ("probe:fault=memory", "out of memory"),
        ("probe:fault=wrong", "wrong answer to scan"),
        ("prob", "did you mean 'probe'"),
        pytest.param("probe:fault=kill", "killed (SIGKILL)", marks=forks),
        pytest.param("probe:fault=crash", "crashed (Segmentation fault)", marks=forks),
        pytest.param("probe:fault=exit", "exited with status 3", marks=forks),
    ],
)
def test_a_failure_is_a_row_without_figures_and_the_rest_go_on(spec, cause, log, store, capsys):
    frame = sweep(["probe", spec, "probe:tag=1"], store=store)
    assert frame["error"].notna().tolist() == [False, True, False]
    assert cause in frame["error"][1]
    assert frame.loc[1, ["bits_per_edge", "successors_ns", "build_s"]].isna().all()
    assert capsys.readouterr().err == f"failed: {spec} on {TINY}: {frame['error'][1]}\n"
    assert sorted(record["spec"] for record in RecordStore(store)) == ["probe", "probe:tag=1"]


def test_a_graph_or_ordering_that_fails_loses_no_other_row(tmp_path):
    damaged = tmp_path / "damaged.graph"
    damaged.write_bytes(b"?")
    frame = sweep("plain", [graph_from_lists([[1], []]), damaged], orderings=["url", "bfs"])
    assert frame["error"].notna().tolist() == [True, False, True, True]
    assert "needs URLs" in frame["error"][0]
    for graphs, orderings in [([TINY, "absent"], "bfs"), (damaged, "bfs"), (TINY, "absent")]:
        with pytest.raises(wgbench.Error):
            sweep("plain", graphs, orderings=orderings)


@forks
def test_one_process_serves_a_sweep_and_ends_with_it(log):
    sweep(["probe", "stranger"])
    (pid,) = {pid for _, pid, *_ in notes(log, "build")}
    assert is_gone(pid)
    sweep("probe", isolate=False)
    assert notes(log, "build")[-1][1] == str(os.getpid())


def test_a_method_and_kernel_defined_on_the_spot(log):
    @wgbench.inline_kernel
    def successors(state, scratch, node, out):
        out[0] = state[node]
        return 1

    @wgbench.register
    class Function(wgbench.Representation):
        name = "probe"
        successors_kernel = successors
        build = staticmethod(lambda graph, params: graph.indices)

    assert sweep("probe", graph_from_lists([[1], [2], [0]]))["bits_per_edge"].tolist() == [32]


@pytest.mark.parametrize("isolate", [True, False])
def test_a_family_shares_its_work_is_charged_for_it_and_then_lets_go(isolate, log):
    specs = ["probe:fault=share", "stranger:tag=2", "probe_variant:fault=share,tag=1"]
    frame = sweep(specs, isolate=isolate)
    assert frame["spec"].tolist() == specs
    assert len(notes(log, "work")) == 1
    assert (frame["build_s"][[0, 2]] >= 0.2).all()
    alive = [(tag, held) for tag, _, _, held, _ in notes(log, "build")]
    assert alive == [("0", "0"), ("1", "1"), ("2", "0")]


def test_one_transpose_lasts_as_long_as_it_is_needed(log, monkeypatch):
    def transpose(graph, real=wgbench.Graph.transpose):
        if graph.name != TINY:  # with nothing compiled yet, a sweep first tries a graph of its own
            return real(graph)
        probes.note("transpose")
        probes.held["transpose"] = result = real(graph)
        return result

    monkeypatch.setattr(wgbench.Graph, "transpose", transpose)
    sweep(["plain:both_ways=true", "probe", "packed:both_ways=true", "stranger"])
    assert len(notes(log, "transpose")) == 1
    assert [held for *_, held, _ in notes(log, "build")] == ["1", "0"]
    assert shared_work._current.get() is None


@forks
def test_a_kill_is_not_blamed_on_a_configuration_that_fits_alone(log):
    frame = sweep(["probe:fault=share", "probe:fault=crowded"])
    assert frame["error"].isna().all()
    assert [held for *_, held, _ in notes(log, "build")] == ["0", "1", "0"]


@forks
@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes(interruption, log, store):
    specs = ["probe", "probe:tag=1", "probe:fault=hold,tag=2", "probe:tag=3"]
    with start_sweep(specs, store) as run:
        try:
            wait_until(lambda: len(notes(log, "build")) == 3)
            run.send_signal(interruption)
            assert run.wait(60) != 0
            wait_until(lambda: is_gone(notes(log, "build")[-1][1]))
        finally:
            log.with_name("go").touch()
    frame = sweep(specs, store=store)
    assert frame["build_reused"].tolist() == [True, True, False, False]
    assert [tag for tag, *_ in notes(log, "build")] == list("01223")
    assert frame["rounds"].nunique() == 1


def test_stored_times_are_reused_only_if_they_were_taken_together(log, store):
    first = sweep(["probe", "probe:tag=1"], store=store)
    second = sweep(["probe:tag=1", "probe:tag=2"], store=store)
    assert second[["reused", "build_reused"]].to_numpy().tolist() == [[False, True], [False, False]]
    assert sweep("probe", store=store)["successors_ns"][0] == first["successors_ns"][0]
    assert sweep("probe:tag=1", store=store)["rounds"][0] == second["rounds"][0]

    spanning = sweep(["probe", "probe:tag=2"], store=store)
    assert not spanning["reused"].any() and spanning["rounds"].nunique() == 1
    assert len(notes(log, "build")) == 3
    every = sweep(["probe", "probe:tag=1", "probe:tag=2"], store=store)
    assert {record["rounds"] for record in RecordStore(store)} == {every["rounds"][0]}


def test_all_orderings_of_all_graphs_share_their_rounds():
    frame = sweep(["plain", "bv"], [TINY, TINY + ",seed=1"], orderings=["original", "bfs"])
    assert (len(frame), frame["rounds"].nunique()) == (8, 1)
    assert (frame["successors_low"] < frame["successors_ns"]).all()
    assert (frame["scan_ns"] < frame["scan_high"]).all()


def test_a_failure_that_recurs_does_not_have_the_rest_timed_again(log, store):
    specs = ["probe", "probe:fault=raise"]
    assert [sweep(specs, store=store)["reused"][0] for _ in range(2)] == [False, True]


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"?" * 200)])
def test_a_lost_or_damaged_build_is_made_again(damage, log, store):
    sweep("probe", store=store)
    damage(next(store.glob("builds/*.wgb")))
    assert sweep("probe", store=store, seed=0, passes=2)["error"].isna().all()
    assert len(notes(log, "build")) == 2


def test_a_method_whose_state_no_file_can_hold_is_timed_from_memory(log):
    @wgbench.register
    class Unsaved(probes.Probe):
        def save(self, *_):
            raise OSError("No space left on device")

    assert sweep(["probe", "plain"])["successors_ns"].gt(0).all()


@forks
@pytest.mark.parametrize(
    ("fault", "cause"),
    [("crash", "crashed"), ("kill", "killed"), ("raise", "ZeroDivisionError")],
)
def test_what_fails_only_in_the_rounds_costs_no_other_row(fault, cause, log):
    @wgbench.register
    class Late(probes.Probe):
        name = "stranger"

        def scanner(self):
            if self.state.targets.base.flags.owndata:  # the rounds' copy, and not the mapped file
                probes.Probe.build(wgbench.load(TINY), probes.ProbeParameters(fault=fault))
            return super().scanner()

    frame = sweep(["probe", "stranger", "plain"])
    assert frame["error"].notna().tolist() == [False, True, False]
    assert cause in frame["error"][1] and math.isnan(frame["bits_per_edge"][1])
    assert frame["rounds"].nunique() == 1


def test_a_sweep_needs_room_for_only_one_representation(log, monkeypatch):
    monkeypatch.setenv("WGBENCH_MEMORY", "1 kB")
    frame = sweep(["plain", "bv", "packed"])
    assert frame["successors_low"].gt(0).all() and frame["rounds"].nunique() == 1
    monkeypatch.setenv("WGBENCH_MEMORY", "plenty")
    with pytest.raises(wgbench.Error, match="a size such as 4GiB"):
        sweep("probe")
    assert notes(log, "build") == []


def test_quick_builds_are_repeated_and_slow_ones_are_marked(log):
    frame = sweep(["probe", "probe:fault=slow,tag=1"], budget=0.2)
    assert frame["build_runs"].tolist() == [4, 1]
    assert [tag for tag, *_ in notes(log, "build")] == list("000001")
    assert frame["build_low"][0] <= frame["build_s"][0] <= frame["build_high"][0]
    assert math.isnan(frame["build_low"][1])


def test_sizes_alone_take_no_rounds_and_leave_their_builds(log, store):
    frame = sweep("probe", store=store, timed=False)
    assert frame["bits"][0] > 0 and math.isnan(frame["successors_ns"][0])
    assert sweep("probe", store=store)["build_reused"][0]


def test_scratch_files_go_and_so_do_those_of_a_killed_run(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "cache_folder", lambda: tmp_path)
    name = "from wgbench.files import owner_prefix; print(owner_prefix(), end='')"
    dead = subprocess.check_output([sys.executable, "-c", name], text=True)
    (tmp_path / "scratch" / f"{dead}x").mkdir(parents=True)
    sweep("plain")
    assert list((tmp_path / "scratch").iterdir()) == []


def test_what_another_container_left_goes_only_once_it_is_old(tmp_path):
    old, recent, other = (tmp_path / f".{host}-1-x.part" for host in ("a" * 12, "b" * 12, "mine"))
    for path in (old, recent, other):
        path.touch()
    for path in (old, other):
        os.utime(path, (0, 0))
    with files.replacing(tmp_path / "new") as temporary:
        temporary.touch()
    assert [path.exists() for path in (old, recent, other)] == [False, True, True]


def test_numbas_settings_are_part_of_the_origin(monkeypatch):
    usual = origin.environment()
    for name, value in {"OPT": 0, "CPU_NAME": "generic"}.items():
        with monkeypatch.context() as patch:
            patch.setattr(numba.config, name, value)
            assert origin.environment() != usual


def test_a_study_has_one_time_for_a_configuration(tmp_path):
    study = Study(TINY, tmp_path)
    study.budget = 0
    study.plan(["plain", "bv:window=7"])
    study.plan(["bv"], orderings=["bfs"])
    first, second = study.sweep(["bv"]), study.sweep(["plain", "bv"], orderings=["original"])
    assert first["scan_ns"][0] == second["scan_ns"][1]
    assert study.sweep(["bv"], orderings=["bfs"])["rounds"][0] == first["rounds"][0]
    unplanned = study.sweep(["packed"])
    assert study.sweep(["bv"])["rounds"][0] == unplanned["rounds"][0] != first["rounds"][0]


def test_two_processes_share_a_store(log, store):
    specs = [f"probe:tag={tag}" for tag in range(1, 21)]
    runs = [start_sweep(order, store) for order in (specs, specs[::-1])]
    assert [run.wait() for run in runs] == [0, 0]
    assert len(list(store.glob("builds/*.wgb"))) == len(specs)
    assert sweep(specs, store=store)["reused"].all()


def test_a_reused_row_is_the_measured_one_under_the_graphs_present_name(log, store):
    first = sweep(["probe", "probe:tag=0"], store=store)
    assert len(notes(log, "build")) == 1
    graph = wgbench.load(TINY)
    graph.name = "renamed"
    again = sweep(["probe", "probe"], graph, store=store)
    assert again[["graph", "reused"]].to_numpy().tolist() == 2 * [["renamed", True]]
    same = first.columns.difference(["graph", "dataset", "reused", "build_reused"])
    assert again[same].equals(first[same])
    assert not sweep("probe", store=store, reuse=False)["reused"][0]


@pytest.mark.parametrize(
    "change",
    [
        {"graphs": TINY + ",seed=1"},
        {"specs": "plain:both_ways=true"},
        {"orderings": "bfs"},
        {"seed": 1},
        {"passes": 2},
        {"budget": 0.001},
    ],
)
def test_another_request_is_measured_anew(change, store):
    sweep("plain", store=store)
    options = {"specs": "plain", "store": store} | change
    assert [sweep(**options)["reused"][0] for _ in range(2)] == [False, True]


@pytest.mark.parametrize(
    "field",
    ["cpu", "machine", "system", "versions", "build_threads", "bounds_checked", "code_generation"],
)
def test_another_environment_is_measured_anew(field, store, monkeypatch):
    sweep("plain", store=store)
    other = origin.environment() | {field: "other"}
    monkeypatch.setattr(origin, "environment", lambda: other)
    assert sweep("plain", store=store).loc[0, ["reused", field]].tolist() == [False, "other"]


def test_other_labels_or_code_are_measured_anew(store, monkeypatch):
    def is_reused(labels="ab"):
        graph = graph_from_lists([[1], []], labels=labels)
        return sweep("plain", graph, orderings="bfs", store=store)["reused"][0]

    assert [is_reused(), is_reused(), is_reused("ba")] == [False, True, False]
    monkeypatch.setattr(origin, "code_version", lambda _: "edited")
    assert not is_reused()
    monkeypatch.setattr(registry.Ordering, "version", "edited")
    assert not is_reused()


def test_a_spec_is_not_reused_after_its_default_changed(log, store, monkeypatch):
    class Changed(probes.ProbeParameters):
        tag: int = 5

    before = sweep("probe", store=store).iloc[0]
    monkeypatch.setattr(probes.Probe, "Params", Changed)
    after = sweep("probe", store=store).iloc[0]
    assert (after["spec"], after["code"]) == (before["spec"], before["code"])
    assert (after["reused"], after["parameters"]["tag"]) == (False, 5)


def test_a_store_that_cannot_be_written_loses_no_row(store, capsys):
    store.touch()
    frame = sweep(["plain", "packed"], store=store / "below-a-file")
    assert (frame["successors_ns"] > 0).all()
    assert capsys.readouterr().err.count("not kept") == 1


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 1}', '{"format": 1, "meth'])
def test_a_damaged_record_is_measured_again(text, store):
    sweep("plain", store=store)
    next(store.glob("*.json")).write_text(text)
    with pytest.warns(UserWarning, match="not a sound record"):
        assert not sweep("plain", store=store)["reused"][0]
    assert sweep("plain", store=store)["reused"][0]


def test_released_records_stay_whole_and_a_later_format_is_refused(store):
    shutil.copytree(Path(__file__).parents[1] / "released" / "records", store)
    rows = to_frame(RecordStore(store)).to_dict("records")
    for row, path in zip(rows, sorted(store.glob("*.json")), strict=True):
        kept = json.loads(path.read_text())
        assert RecordStore(store).find(kept) == kept or path.name == "format-1.json"
        version = kept.pop("format")
        assert {name: row[name] for name in kept} == kept
        assert row["protocol"] == {1: "one after another", 2: "short slices"}[version]
        assert math.isnan(row["successors_low"]) == (version == 1) and not row["disturbed"]
    assert len(rows) == 4
    (store / "later.json").write_text('{"format": 1000}')
    with pytest.raises(FormatError, match="upgrade wgbench"):
        list(RecordStore(store))


def test_old_times_are_neither_reused_nor_shown_beside_new_ones(store):
    new = sweep("plain", store=store)
    [path] = store.glob("*.json")
    old = json.loads(path.read_text()) | {"format": 2}
    del old["protocol"], old["timer"]
    path.unlink()
    RecordStore(store).add(old)
    assert not sweep("plain", store=store)["reused"][0]
    both = to_frame(RecordStore(store))
    assert sorted(both["protocol"]) == ["long turns", "short slices"] != list(new["protocol"])
    for show in (frontier, wgbench.table, wgbench.plot.pareto, wgbench.plot.pareto_panels):
        with pytest.raises(wgbench.Error, match="taken in different ways"):
            show(both)
    with pytest.raises(wgbench.Error, match="long turns; not named"):
        wgbench.table(pd.concat([new.drop(columns="protocol"), new]))
    assert "earlier protocol (short slices)" in wgbench.table(to_frame([old]))
    assert "Plain arrays" in wgbench.table(both, columns=["method", "bits_per_edge"])
    assert sweep("plain", timed=False)["protocol"].isna().all()


def warnings_on(frame):
    figures = wgbench.plot.pareto(frame).figure, wgbench.plot.pareto_panels(frame)
    notes = [" ".join(text.get_text() for text in each.findobj(Text)) for each in figures]
    return ["Not timed together" in each for each in notes] + [
        "not taken together" in wgbench.table(frame)
    ]


def test_the_graphs_of_a_sweep_share_their_rounds(store):
    graphs = [TINY, wgbench.reorder(wgbench.load(TINY), "random"), "synthetic:nodes=200"]
    sweep("plain", graphs[0], store=store)
    frame = sweep("plain", graphs, store=store)
    assert frame["rounds"].nunique() == 1 and not frame["reused"].any()
    assert frame["successors_nodes"].tolist() == frame["nodes"].tolist()
    assert warnings_on(frame) == [False] * 3
    assert sweep("plain", graphs[::-1], store=store)["reused"].all()


def test_graphs_that_memory_cannot_hold_together_say_that_they_were_timed_apart(monkeypatch):
    monkeypatch.setattr("wgbench.experiment._cases.memory_budget", lambda: 200_000)
    frame = sweep("plain", [f"synthetic:nodes={nodes}" for nodes in (200, 300, 3000)])
    assert frame["rounds"].factorize()[0].tolist() == [0, 0, 1]
    assert (warnings_on(frame), warnings_on(frame[:2])) == ([True] * 3, [False] * 3)
    assert "together" not in wgbench.table(frame, columns=["graph", "bits_per_edge", "build_s"])


def test_a_study_names_rows_in_every_ordering_and_says_when_cpus_differ(tmp_path, monkeypatch):
    study = Study(TINY, tmp_path)
    rows = study.sweep({"a": "plain", "b": "absent"}, orderings=["original", "bfs"])
    assert rows[["row", "ordering"]].to_numpy().tolist() == [["a", "original"], ["a", "bfs"]]
    assert "different CPUs" not in study.table(rows[["spec"]], "one", "Times.").caption
    other = origin.environment() | {"cpu": "other"}
    monkeypatch.setattr(origin, "environment", lambda: other)
    study.sweep(["plain"])
    assert "different CPUs" in study.table(rows[["spec"]], "two", "Times.").caption


def test_graphs_of_one_name_do_not_share_a_frontier():
    graphs = [graph_from_lists(lists) for lists in ([[1], []], [[0, 1], [0, 1]])]
    frame = sweep("plain", graphs)
    assert frame["graph"].nunique() == 1
    frame["successors_ns"] = frame["bits_per_edge"]  # so that one would beat the other
    assert len(frontier(frame)) == 2
    assert len(wgbench.plot.pareto(frame).get_legend_handles_labels()[1]) == 3
    assert len(wgbench.plot.orderings(frame).get_yticks()) == 2


def test_a_representation_or_a_name_in_the_place_of_a_graph_is_a_plain_error(small_crawl):
    compressed = wgbench.compress(small_crawl, "plain")
    with pytest.raises(wgbench.Error, match="not Plain"):
        sweep("plain", compressed)
    with pytest.raises(wgbench.Error, match="not Plain and str"):
        wgbench.measure(compressed, TINY)


def test_another_timer_keeps_the_builds_and_takes_the_times_again(store, monkeypatch):
    sweep("plain", store=store)
    monkeypatch.setattr(origin, "timer_version", lambda: "edited")
    row = sweep("plain", store=store).iloc[0]
    assert (row["build_reused"], row["reused"], row["timer"]) == (True, False, "edited")


def test_a_study_goes_on_past_a_methods_own_error_and_shares_its_times(log, tmp_path, monkeypatch):
    def refuse(params):
        assert params.tag == 0, "no tags"

    monkeypatch.setattr(probes.ProbeParameters, "check", refuse)
    times = tmp_path / "new folder" / "times"
    frames = [
        Study(TINY, tmp_path / name, times=times).sweep(["plain", "probe:tag=1"]) for name in "ab"
    ]
    assert [frame["spec"].tolist() for frame in frames] == [["plain"], ["plain"]]
    assert frames[0]["rounds"][0] == frames[1]["rounds"][0]
