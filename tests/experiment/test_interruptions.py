"""How a sweep ends: by an interrupt, by a crash, or with success."""

import os
import signal

import probes
import pytest
from IPython.core.interactiveshell import InteractiveShell

import wgbench
from wgbench.cli import main
from wgbench.experiment import _interruptions, _steps
from wgbench.experiment._runner import Runner
from wgbench.experiment.progress import Kind, listening
from wgbench.runtime._isolation import CAN_ISOLATE

TINY = "synthetic:nodes=300"
SPECS = ["plain", "packed", "bv"]


def sweep(specs=SPECS, graphs=TINY, **options):
    return wgbench.sweep(graphs, specs, **{"progress": False, "budget": 0, **options})


def interrupted(graph=None, **options):
    """What it says when it is stopped in its last build."""

    def stop(step, share):
        if step.kind == Kind.BUILD and step.name == "bv" and graph in (None, step.graph):
            raise KeyboardInterrupt

    with listening(stop), pytest.raises(KeyboardInterrupt) as raised:
        sweep(**options)
    return raised.value


@pytest.mark.parametrize("timed", [True, False])
def test_builds_outlast_an_interrupt_until_a_sweep_has_used_them(timed, kept_builds):
    expected = sweep(timed=timed)["space"].tolist()
    assert not kept_builds.exists()
    for _ in range(2):
        assert "2 builds kept" in str(interrupted(timed=timed))
    assert not sweep(reuse=False, timed=timed)["build_reused"].any()
    frame = sweep(timed=timed)
    assert frame["build_reused"].tolist() == [True, True, False]
    assert frame["space"].tolist() == expected and frame["successors_ns"].notna().all() == timed
    assert not list(kept_builds.glob("builds/*"))


def test_a_store_needs_no_other_folder(tmp_path, kept_builds):
    assert "2 builds kept" in str(interrupted(store=tmp_path))
    assert not kept_builds.exists()


def test_graphs_that_were_timed_earlier_keep_their_builds_too(monkeypatch):
    monkeypatch.setattr("wgbench.experiment._cases.memory_budget", lambda: 1)
    graphs = [wgbench.load(TINY), wgbench.load("synthetic:nodes=200")]
    assert "5 builds kept" in str(interrupted(graphs[1].name, graphs=graphs))
    assert sweep(graphs=graphs)["build_reused"].tolist() == [True] * 5 + [False]


def test_the_folder_is_bounded_in_size_and_age(kept_builds, monkeypatch):
    interrupted()
    room = max(file.stat().st_size for file in kept_builds.glob("builds/*.wgb"))
    monkeypatch.setattr(_interruptions, "MOST_BYTES", room)
    assert "1 build kept" in str(interrupted(graphs=TINY, seed=1))
    (file,) = kept_builds.glob("builds/*.wgb")
    os.utime(file, (0, 0))
    sweep("plain")
    assert not list(kept_builds.glob("builds/*"))


def test_a_notebook_and_the_command_line_get_one_line(monkeypatch, tmp_path, capsys):
    shown = []
    shell = InteractiveShell.__new__(InteractiveShell)  # a running one would change the process
    shell._showtraceback = lambda kind, value, lines: shown.extend(lines)
    monkeypatch.setattr(InteractiveShell, "call_pdb", False)
    error = interrupted()
    shell.showtraceback((KeyboardInterrupt, error, error.__traceback__))
    assert shown == ["The sweep was interrupted: 2 builds kept, for the next run to reuse."]

    monkeypatch.setattr(Runner, "time", lambda *_: signal.default_int_handler(0, None))
    assert main(["bench", TINY, "plain", "--budget", "0", "--store", str(tmp_path)]) == 130
    assert "1 build kept" in capsys.readouterr().err.strip().splitlines()[0]


def test_a_sweep_that_succeeds_fills_its_bar(monkeypatch):
    bars = []

    class Bar(_steps.Bar):
        def update(self, steps):
            bars.append(self)
            super().update(steps * (1 - 1e-15))

    monkeypatch.setattr(_steps, "Bar", Bar)
    sweep(progress=True)
    assert bars[-1].n == bars[-1].total == 6


@pytest.mark.skipif(not CAN_ISOLATE, reason="a crash would end the tests")
def test_a_crash_points_to_the_checks_only_if_the_users_method_is_to_blame(tmp_path):
    with probes.registered(tmp_path / "log"):
        assert "wgbench.check_method('probe')" in sweep("probe:fault=crash")["error"][0]
        (error,) = sweep("probe", orderings=lambda graph: os._exit(3))["error"]
    assert error == "the ordering lambda: its process exited with status 3"
