"""`wgbench reproduce --plan`, the check of the disk, and the overall bar."""

import re
import shutil
from unittest import mock

import nbformat
import pandas as pd
import pytest

import wgbench
from wgbench.cli import main
from wgbench.datasets import download, synthetic
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.experiment.progress import Kind, Step, listening
from wgbench.orderings import ordering_names
from wgbench.representation.registry import Configuration, configuration
from wgbench.reproduce import PLANS, _notebooks, costs, reproduction
from wgbench.reproduce._display import TimeLeft
from wgbench.reproduce._estimate import Part
from wgbench.reproduce.costs import Cost
from wgbench.study import PlannedSweep

TINY = "synthetic:nodes=500"


@pytest.fixture(autouse=True)
def no_crawls(tmp_path, monkeypatch):
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(download, "fetch", mock.Mock(side_effect=AssertionError("a download")))


@pytest.fixture
def planning(tmp_path, monkeypatch):
    """Replace the notebooks with one that plans these specs. It is not executed or rendered."""
    monkeypatch.setattr(reproduction, "notebook_folder", lambda: tmp_path)
    monkeypatch.setattr(_notebooks, "execute", lambda *_: None)

    def write(*specs):
        nbformat.write(nbformat.v4.new_notebook(), tmp_path / "00-own.ipynb")
        monkeypatch.setitem(PLANS, "00-own", lambda scope: {"": PlannedSweep(specs, scope.graphs)})

    return write


@pytest.fixture
def small_disk(monkeypatch):
    usage = shutil.disk_usage
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage(path)._replace(free=100))


def counts(dataset, output):
    part = reproduction.plan([dataset], output)[0]
    return part.to_build, part.stored, part.to_time


def test_a_plan_builds_downloads_and_writes_nothing(tmp_path, monkeypatch, capsys):
    spies = [mock.Mock(), mock.Mock()]
    monkeypatch.setattr(Configuration, "build", spies[0])
    monkeypatch.setattr(synthetic, "_crawl", spies[1])
    huge = "synthetic:nodes=2000000000"
    arguments = ["--datasets", "eu-2005-nat", "uk-2002-nat", huge, "--download", "--plan"]
    assert main(["reproduce", *arguments, "--output", str(tmp_path / "out")]) == 0
    text = capsys.readouterr().out
    assert re.search(
        r"uk-2002-nat +298,113,762 +(\d+) +0 +\1 +[\d.]+ h +[\d.]+ GiB +[\d.]+ GiB", text
    )
    assert re.search(f"{huge} +20,000,000,000", text)
    assert re.search("Warning: .* of memory.*\nWarning: .* free", text)
    assert not any(spy.called for spy in spies)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("full", [False, True])
def test_a_crawl_is_planned_alike_before_and_after_its_download(full, tmp_path, monkeypatch):
    made = wgbench.load(TINY)
    crawl = CATALOGUE["eu-2005"]._replace(num_nodes=made.num_nodes, num_edges=made.num_edges)
    monkeypatch.setitem(CATALOGUE, "eu-2005", crawl)
    before = reproduction.plan(["eu-2005"], tmp_path, full=full)[0]
    graph = wgbench.Graph(made.indptr, made.indices, made.labels)
    wgbench.save(graph, tmp_path / "data" / "eu-2005.graph")
    after = reproduction.plan(["eu-2005"], tmp_path, full=full)[0]
    assert before.to_build > len(wgbench.grid_specs(full=full))
    assert [step for step, _ in before.steps] == [step for step, _ in after.steps]

    (tmp_path / "data" / "eu-2005.urls.gz").unlink()
    assert reproduction.plan(["eu-2005"], tmp_path, full=full)[0].to_build < before.to_build
    assert reproduction.plan(["eu-2005"], tmp_path, full=full, download=True)[0] == before


def test_a_plan_counts_what_the_run_then_does(planning, tmp_path):
    output, heard = tmp_path / "out", []

    def builds_of_a_run():
        heard.clear()
        with listening(lambda step, share: share == 1 and heard.append(step)):
            assert reproduction.reproduce([TINY], output) == []
        return [step.name for step in heard if step.kind == Kind.BUILD]

    planning("plain", "bv", "bv:window=7")  # the last two are one
    assert counts(TINY, output) == (2, 0, 2)
    expected = {step for step, _ in reproduction.plan([TINY], output)[0].steps}
    assert builds_of_a_run() == ["plain", "bv"]
    assert expected <= set(heard)  # or the bar would stop short
    assert counts(TINY, output) == (0, 2, 0)
    assert builds_of_a_run() == [] and Kind.TIME not in [step.kind for step in heard]

    (output / "records/builds").rename(tmp_path / "aside")
    assert counts(TINY, output) == (0, 2, 0)  # stored times need no builds
    (tmp_path / "aside").rename(output / "records/builds")

    planning("plain", "bv", "packed")
    next(output.glob("records/builds/bv-*.wgb")).unlink()
    assert counts(TINY, output) == (2, 1, 3)
    assert builds_of_a_run() == ["bv", "packed"]
    assert counts(f"{TINY},seed=1", output) == (3, 0, 3)


def test_a_spec_that_will_fail_does_not_stop_the_plan(planning, tmp_path):
    planning("plain", "bv:window=-4", "nosuch")
    assert counts(TINY, tmp_path / "out") == (1, 0, 1)


def test_a_small_disk_stops_the_run_before_it_starts(planning, small_disk, tmp_path, capsys):
    planning("plain")
    command = ["reproduce", "--output", str(tmp_path / "out"), "--datasets"]
    assert main([*command, TINY]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "needs about" in line and "--no-disk-check" in line
    with pytest.raises(AssertionError, match="a download"):
        main([*command, "uk-2002", "--download"])
    assert re.match("warning: the run needs about [\\d.]+ GiB", capsys.readouterr().err)
    assert not (tmp_path / "out").exists()
    assert main([*command, TINY, "--no-disk-check"]) == 0


def test_a_run_shows_one_bar_with_the_time_left(planning, tmp_path, capsys):
    planning("plain", "bv")
    assert main(["reproduce", "--datasets", TINY, "--output", str(tmp_path / "out")]) == 0
    bars = [line for line in re.split("[\r\n]", capsys.readouterr().err) if "%|" in line]
    assert re.fullmatch(r" +0%.*so far, about \d+ (s|min) left", bars[0])
    assert bars[-1].startswith("100%") and all("so far" in bar for bar in bars)


def test_a_terminal_shows_each_step_as_it_begins(planning, tmp_path, capsys, monkeypatch):
    planning("plain", "packed")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert reproduction.reproduce([TINY], tmp_path / "out") == []
    begun = re.findall(r"left: (build \w+|time)", capsys.readouterr().err)
    assert list(dict.fromkeys(begun)) == ["build plain", "build packed", "time"]


def test_the_time_left_follows_the_pace_so_far():
    build, notebook = Step(Kind.BUILD, name="bv"), Step(Kind.NOTEBOOK, name="tour")
    clock = TimeLeft([Part(name, [(build, Cost(400)), (notebook, Cost(100))]) for name in "ab"])
    assert (clock.share, clock.seconds_left(0)) == (0, 1000)
    clock.advance(build, 0.75)
    clock.advance(Step(Kind.BUILD, name="not in the plan"), 1)
    assert (clock.share, clock.seconds_left(600)) == (0.6, 400)
    assert 700 < clock.seconds_left(1200) < 800  # at half the pace, nearly twice as long
    clock.expect_only(Kind.NOTEBOOK)
    assert clock.seconds_left(600) == 200


def test_the_table_of_costs_has_every_method_ordering_and_notebook():
    names = pd.read_csv(costs.TABLE).groupby("kind")["name"].agg(set)
    assert {row.split()[0] for row in names["build"]} >= set(wgbench.method_names()) - {"probe"}
    assert names["order"] == set(ordering_names())
    notebooks = {path.stem for path in reproduction.select_notebooks([])}
    assert names["notebook"] == names[costs.AGAIN] == notebooks == set(PLANS)


def test_a_method_that_was_not_measured_gets_a_middling_cost():
    rows = ("plain", "yours", "repair_wt both ways")
    seconds = [costs.cost("build", row, 1e8).seconds for row in rows]
    assert seconds[0] < seconds[1] < seconds[2]


def test_a_graph_that_is_symmetric_already_has_its_undirected_forms_planned(tmp_path):
    wgbench.save(wgbench.Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 1]), path := tmp_path / "g.graph")
    own, _ = reproduction.plan([str(path)], tmp_path / "out", only=["05"])
    assert "k2:undirected=true" in [step.name for step, _ in own.steps]


def test_a_quick_run_plans_each_methods_default_in_both_forms(tmp_path, capsys):
    own, _ = reproduction.plan([TINY], tmp_path, quick=True)
    defaults = [
        configuration(name, both_ways=way)
        for name in wgbench.method_names()
        for way in (False, True)
    ]
    assert {step.name for step, _ in own.steps if step.kind == Kind.BUILD} == {
        each.spec for each in defaults
    }
    assert [step.name for step, _ in own.steps if step.kind == Kind.NOTEBOOK] == ["13-pareto"]
    assert main(["reproduce", "--datasets", TINY, "--quick", "--full"]) == 1
    assert "leave out --full" in capsys.readouterr().err
