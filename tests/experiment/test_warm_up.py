"""Compiling on all cores, before a sweep or a batch run."""

import os
import re
import signal
from functools import partial
from unittest import mock

import pytest

import wgbench
from wgbench.experiment import _warm_up
from wgbench.experiment._warm_up import Task, method_tasks, notebook_tasks, warm_up
from wgbench.files import PACKAGE, checkout
from wgbench.representation.registry import configuration
from wgbench.runtime._isolation import CAN_ISOLATE, run_on_all_cores

forks = pytest.mark.skipif(not CAN_ISOLATE, reason="processes are forked only on Linux")


@forks
def test_tasks_run_in_other_processes_once_and_a_failed_one_is_tried_again(tmp_path, monkeypatch):
    def note(name):
        with (tmp_path / "log").open("a") as log:
            print(name, os.getpid(), file=log)
        assert name != "fails"

    def run(cache):
        (tmp_path / "log").write_text("")
        monkeypatch.setenv("WGBENCH_CACHE", str(cache))
        with wgbench.threads(2):
            warm_up(Task(group, partial(note, name), (name,)) for group, name in names)
        return dict(line.split() for line in (tmp_path / "log").read_text().splitlines())

    monkeypatch.setattr(_warm_up, "verify_and_time", lambda: None)
    names = [("a", "first"), ("b", "other"), ("a", "second"), ("b", "fails")]
    pids = run(tmp_path)
    assert pids["first"] == pids["second"] not in (pids["other"], str(os.getpid()))
    names.append(("c", "new"))
    assert set(run(tmp_path)) == {"fails", "new"}
    assert run(tmp_path / "log" / "below a file") == {}


@forks
def test_a_task_that_fails_or_dies_stops_no_other():
    tasks = [lambda: 1 / 0, lambda: os.kill(os.getpid(), signal.SIGKILL), os.getpid, os.getpid]
    causes = dict(run_on_all_cores(tasks))
    assert "ZeroDivisionError" in causes[0] and "killed" in causes[1]
    assert (causes[2], causes[3]) == (None, None)


def by_group(tasks):
    return [
        pytest.param(
            task,
            id=str(task.identity[:2]),
            marks=pytest.mark.xdist_group(task.identity[1] or task.group),
        )
        for task in tasks
    ]


@pytest.mark.parametrize("task", by_group(notebook_tasks()))
def test_each_task_for_the_notebooks_reaches_what_it_is_for(task):
    """`warm_up` would hide its failure, and every cold run would just be slower."""
    spy = mock.Mock()
    for name in ("algorithms", "compress", "load", "reorder"):
        spy.attach_mock(mock.Mock(wraps=getattr(_warm_up, name)), name)
    with mock.patch.multiple(_warm_up, **{name: getattr(spy, name) for name in spy._mock_children}):
        task.run()
    if task.group == "algorithms":
        called = {name for name, *_ in spy.algorithms.method_calls} | {"hits"}
        users = [*checkout().glob("notebooks/*.ipynb"), PACKAGE / "experiment/algorithm_timing.py"]
        words = {word for user in users for word in re.findall(r"\w+", user.read_text("utf-8"))}
        assert called == {name for name in wgbench.algorithms.__all__ if name.islower()} & words
    elif task.group == "files":
        assert spy.load.call_args.args[0].suffix == ".graph"
    else:
        assert (spy.reorder.call_args or spy.compress.call_args).args[1] == task.identity[1]


def test_a_method_is_compiled_for_a_graph_like_the_one_that_it_will_get(small_crawl, monkeypatch):
    proven, bare = [], wgbench.Graph(small_crawl.indptr, small_crawl.indices)
    monkeypatch.setattr(
        _warm_up, "prove", lambda built, graph, _: proven.append((built.spec, graph.labels is None))
    )
    for task in method_tasks((configuration("packed"), graph) for graph in (small_crawl, bare)):
        task.run()
    assert proven == [("packed", False), ("packed", True)]
