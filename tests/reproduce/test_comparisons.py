"""The notebooks that take methods, orderings, plug-ins and a budget."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from probes import python_environment
from probes.plugin import METHOD

import wgbench
from wgbench.files import checkout
from wgbench.records._store import RecordStore
from wgbench.reproduce import PLANS, _notebooks, reproduction
from wgbench.reproduce._plans import COMPARING
from wgbench.reproduce.publishing import publish
from wgbench.study import Study

TINY = "synthetic:nodes=300"
pytestmark = pytest.mark.usefixtures("own_registries")


@pytest.fixture(autouse=True)
def plugin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my_method.py").write_text(METHOD)


def planned(notebook, **asked):
    study = Study(TINY, "out", **asked)
    study.follow(PLANS[notebook])
    return {pair for _, pairs in study.planned for pair in pairs}


def measured(output):
    return {(row["ordering"], row["spec"]) for row in RecordStore(Path(output, "records"))}


def test_a_name_is_a_grid_in_the_pareto_plots_and_a_spec_is_itself():
    grid = wgbench.grid_specs("bv") + wgbench.grid_specs("bv", both_ways=True)
    found = planned("13-pareto", methods=["bv", "k2:k=4"], orderings="bfs")
    assert found == {("bfs", spec) for spec in [*grid, "k2:k=4"]}
    found = planned("13-pareto", methods="bv", quick=True)
    assert found == {("original", "bv"), ("original", "bv:both_ways=true")}


def test_only_the_comparing_notebooks_follow_what_is_asked():
    asked = {"methods": "k2", "orderings": ["random", "gray"]}
    assert planned("09-orderings", **asked) == {("random", "k2"), ("gray", "k2")}
    assert planned("08-stripes", **asked) == planned("08-stripes")
    for path in reproduction.select_notebooks([]):
        cells = nbformat.read(path, 4).cells
        [cell] = [cell for cell in cells if "parameters" in cell.metadata.get("tags", ())]
        names = set(re.findall(r"(?m)^(\w+) =", cell.source))
        assert ({"methods", "orderings", "plugins", "budget"} <= names) == (path.stem in COMPARING)


def test_a_budget_that_is_given_wins_over_the_environment(monkeypatch):
    monkeypatch.setenv("WGBENCH_TIME_BUDGET", "3")
    assert [Study(TINY, "out", budget=budget).budget for budget in (None, 0, 2)] == [3, 0, 2]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"methods": ["strips"]}, "did you mean 'stripes'"),
        ({"orderings": ["grey"]}, "did you mean 'gray'"),
        ({"plugins": ["nothing.py"]}, "nothing.py"),
        ({"budget": -1}, "budget"),
        ({"methods": ["bv"], "only": ["04"]}, "13-pareto"),
    ],
)
def test_a_mistake_stops_a_run_before_any_work(asked, message):
    for start in (reproduction.plan, reproduction.reproduce):
        with pytest.raises(wgbench.Error, match=message):
            start([TINY], Path("out"), **asked)
    assert not Path("out").exists()


def test_the_papermill_command_of_the_docs():
    page = (checkout() / "docs/notebooks.md").read_text(encoding="utf-8")
    command = re.search("(?m)^papermill (.*)", page)[1].replace("cnr-2000-nat", TINY)
    notebook, *words = shlex.split(command.replace("bv, 'k2:k=4'", "'k2:k=4'"))
    command = [sys.executable, "-m", "papermill", checkout() / notebook, *words]
    result = subprocess.run(
        [*command, "-p", "budget", "0"], env=python_environment(), capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr[-2000:]
    specs = ["mine", "mine:both_ways=true", "k2:k=4"]
    wanted = {(order, spec) for order in ("original", "bfs") for spec in specs}
    assert measured("results/mine") == wanted
    points = pd.read_csv("results/mine/tables/pareto-all-points.csv")
    assert len(points) == len(wanted) and points["successors_ns"].gt(0).all()


def test_a_batch_run_does_only_what_is_asked(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(_notebooks.pages, "render_notebook", lambda _: None)  # rendering is slow
    asked = {"methods": ["mine"], "orderings": ["bfs"], "plugins": ["my_method.py"], "budget": 0}
    assert reproduction.plan([TINY], Path("out"), **asked)[0].to_build == 2
    assert reproduction.reproduce([TINY], Path("out"), **asked) == []
    assert "timed again" not in capsys.readouterr().err
    assert measured("out") == {("bfs", "mine"), ("bfs", "mine:both_ways=true")}
    assert set(pd.read_csv("out/tables/algorithms-times.csv")["spec"]) == {"plain", "mine"}
    text = Path("out/run.json").read_text()
    assert [run["name"] for run in json.loads(text)["notebooks"]] == list(COMPARING)
    assert "my_method.py" in text and str(tmp_path) not in text
    publish(Path("out"), Path("copy"))
    assert "asked for: mine." in Path("copy/index.html").read_text(encoding="utf-8")
    cells = nbformat.read("copy/notebooks/13-pareto.ipynb", 4).cells
    [given] = [cell for cell in cells if "injected-parameters" in cell.metadata.get("tags", ())]
    assert {'plugins = ["my_method.py"]', "methods = ['mine']"} <= set(given.source.splitlines())
