"""Released code that wgbench no longer uses, called as a program of that release would call it."""

import nbformat
import numpy as np
import pytest

import wgbench
from wgbench.experiment import course, runners
from wgbench.experiment.contest import Build, loader, time_builds
from wgbench.experiment.records import RecordStore, size_in_bytes
from wgbench.experiment.rounds import Protocol
from wgbench.experiment.series import build_series, by_family, run_series
from wgbench.experiment.trial import run_trial
from wgbench.methods.stripes import tokens
from wgbench.methods.stripes.automaton import choose_alphabet
from wgbench.orderings.registry import ordering
from wgbench.report.roster import Roster
from wgbench.report.study import Study
from wgbench.representation.registry import configuration
from wgbench.representation.shared_work import SharedWork
from wgbench.reproduce import forecast, outline, planning, reproduction, warm_up
from wgbench.reproduce.manifest import Manifest

pytestmark = pytest.mark.xdist_group("sweeps")

TINY = "synthetic:nodes=300"
QUICK, ORIGINAL = Protocol(budget=0), ordering("original")


@pytest.fixture(scope="module")
def graph():
    return wgbench.load(TINY)


def test_the_one_step_helpers_give_sizes_and_times(graph):
    alone = run_trial(graph, configuration("bv"), QUICK, SharedWork())
    [(position, results)] = run_series(graph, ORIGINAL, [configuration("bv")], QUICK, True)
    assert (position, results["bits"]) == (0, alone["bits"])
    assert min(results["scan_ns"], alone["successors_ns"]) > 0


def test_a_series_is_built_and_its_builds_are_timed(graph, tmp_path):
    chosen = [configuration(spec) for spec in ("plain", "packed", "plain:both_ways=true")]
    files = [tmp_path / f"{number}.wgb" for number in range(3)]
    built = dict(build_series(graph, ORIGINAL, chosen, files, QUICK, True))
    assert (by_family(chosen), list(built)) == ([[0, 2], [1]], [0, 2, 1])
    builds = [Build(ORIGINAL, chosen[at], files[at], size_in_bytes(built[at])) for at in range(3)]
    assert loader(graph, builds[1], 0)().spec == "packed"
    times = time_builds(graph, builds, QUICK, True)
    assert ["predecessors_ns" in own for own in times] == [False, False, True]


def test_a_sweep_runs_on_a_runner_of_ones_own(graph, tmp_path):
    class Counting(runners.LocalRunner):
        def time(self, source, graph, contest):
            sizes.append(len(contest.builds))
            super().time(source, graph, contest)

    sizes, request = [], course.Request(TINY, [(ORIGINAL, "plain"), (ORIGINAL, "packed")])
    run = course.Sweep(Counting(QUICK, True), QUICK, RecordStore(tmp_path), None, True, True)
    with run.show_progress([request], False):
        run.add(request, wgbench.load)
        run.finish()
    assert sizes == [2] and len(list(RecordStore(tmp_path))) == 2
    assert [(row["spec"], row["scan_ns"] > 0) for row in run.rows] == [
        ("plain", True),
        ("packed", True),
    ]


def test_tagged_cells_and_outlines_give_a_forecast(tmp_path):
    cell = nbformat.v4.new_code_cell("study.plan(['packed'])", metadata={"tags": ["plan"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), own := tmp_path / "own.ipynb")
    notebooks, study = [own, *reproduction.select_notebooks(["12"])], Study(TINY, tmp_path)
    study.graphs = outline.outline_or_load([TINY], {}, RecordStore(tmp_path), False)
    planning.declare(notebooks, {}, study)
    part, _ = forecast.forecast(study, notebooks, Manifest(tmp_path), [])
    assert isinstance(study.graphs[0], outline.Outline)
    assert (part.name, part.edges, part.to_build) == (TINY, 3000, 5)


def test_a_roster_shares_its_times_through_its_file(graph, tmp_path):
    row, asked = {"ordering": "original", "spec": "bv", "rounds": "r1"}, [("original", "bv")]
    assert Roster(tmp_path / "times").rows([graph], asked, 0, lambda _: [row]) == [row]
    assert Roster(tmp_path / "times").rows([graph], asked, 0, None) == [row]


def test_a_compiling_task_leaves_its_mark(tmp_path, monkeypatch):
    monkeypatch.setenv("WGBENCH_CACHE", str(tmp_path))
    assert {"repair", "graphs", "orderings", "plain"} < set(warm_up.tasks())
    assert warm_up.missing_mark_of(configuration("plain"))
    warm_up.compile_task("plain")
    assert not warm_up.missing_mark_of(configuration("plain"))


def test_an_alphabet_has_as_many_contexts_as_are_asked_for():
    gaps, bases = np.divmod(np.arange(len(tokens.GAPS) * 4), 4)
    uses = 1000 * np.bincount((gaps | (bases + 1) << tokens.BASE_AT)[gaps > 0])
    alphabets = [choose_alphabet(uses, contexts=kind) for kind in ("none", "few", "many")]
    none, few, many = (len(each.general) for each in alphabets)
    assert none < few < many
    assert len({each.general[each.next_context].tobytes() for each in alphabets}) == 1
