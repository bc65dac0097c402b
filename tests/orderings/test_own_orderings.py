"""Orderings that a user writes: checked, cached by their code, timed and named."""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wgbench
from wgbench.orderings import cache, permutation, permute
from wgbench.orderings.registry import ordering

TINY = "synthetic:nodes=300"
PATH = wgbench.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 4])
START = "import functools, dataclasses, numba, numpy as np, wgbench\n"
SHIFT = "def mine(graph):\n    return np.roll(np.arange(graph.num_nodes), {})\n"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch, own_registries):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    monkeypatch.chdir(tmp_path)


def cell(text):
    names = {"__name__": "a_notebook"}
    exec(START + text, names)
    return names


def sweep(orderings, **options):
    return wgbench.sweep(TINY, "bv", orderings=orderings, budget=0, progress=False, **options)


# Each has a shift of N, somewhere.
WAYS = [
    SHIFT.format("N"),
    "BY = N\n" + SHIFT.format("BY"),
    "BY = {'by': [np.array([N])]}\n" + SHIFT.format("BY['by'][0][0]"),
    "def by(n=3): return by(n - 1) if n else N\n" + SHIFT.format("by()"),
    "def by(shift=N): return shift\n" + SHIFT.format("[by() for _ in {'a', 'b'}][0]"),
    "by = (lambda shift: lambda: shift)(N)\n" + SHIFT.format("by()"),
    "by = functools.partial(max, 0, N)\n" + SHIFT.format("by()"),
    "@functools.cache\ndef by(): return N\n" + SHIFT.format("by()"),
    "@np.errstate(all='ignore')\ndef by(): return N\n" + SHIFT.format("by()"),
    "@numba.njit\ndef by(): return N\n" + SHIFT.format("by()"),
    "class By:\n    @property\n    def size(self): return N\n" + SHIFT.format("By().size"),
    "class By: pass\nby = By()\nby.size = N\n" + SHIFT.format("by.size"),
    "other = wgbench.Graph.from_edges([0], [0], N)\n" + SHIFT.format("other.num_nodes"),
]


@pytest.mark.parametrize("text", WAYS)
def test_a_change_anywhere_gives_a_new_permutation_and_none_keeps_the_version(text):
    versions = []
    for shift in (1, 2, 1):
        mine = cell(text.replace("N", str(shift)))["mine"]
        assert permutation(PATH, mine).tolist() == np.roll(range(5), shift).tolist()
        versions.append(ordering(mine).version)
    assert versions[0] == versions[2] != versions[1]


def test_the_version_is_the_same_in_another_process():
    text = WAYS[4].replace("N", "1")
    script = f"{START}\n\n{text}print(wgbench.orderings.registry.ordering(mine).version)"
    found = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert found.strip() == ordering(cell(text)["mine"]).version


def test_files_and_the_users_modules_are_never_stale(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    Path("my_shifts.py").write_text("BY = 0")
    imports = SHIFT.format("BY").replace("    return", "    from my_shifts import BY\n    return")
    texts = [SHIFT.format("np.load('by.npy')"), imports]
    texts.append("import my_shifts\n" + SHIFT.format("my_shifts.BY"))
    texts.append("from numpy import load as fetch\n" + SHIFT.format("fetch('by.npy')"))
    functions = [cell(text)["mine"] for text in texts]
    for shift in (1, 2):
        np.save("by.npy", shift)
        sys.modules["my_shifts"].BY = shift
        assert [permutation(PATH, mine).argmin() for mine in functions] == [shift] * 4
    del sys.modules["my_shifts"]


def test_a_fresh_sweep_runs_the_function_again():
    mine = cell("import os\n" + SHIFT.format("os.path.getsize('by')"))["mine"]
    for shift in (1, 2):
        Path("by").write_bytes(bytes(shift))
        wgbench.sweep(PATH, "plain", orderings=[mine], timed=False, reuse=False, progress=False)
        assert permutation(PATH, mine).argmin() == shift


@pytest.mark.parametrize("decorator", ["@numba.njit", "@functools.cache"])
def test_a_frozen_constant_does_not_spoil_the_cache(decorator):
    text = "BY = {}\n" + decorator + "\ndef by(): return BY\n" + SHIFT.format("by()")
    names = cell(text.format(1))
    permutation(PATH, names["mine"])
    names["BY"] = 2
    assert permutation(PATH, names["mine"]).argmin() == 1  # as the decorator has it
    assert permutation(PATH, cell(text.format(2))["mine"]).argmin() == 2


def test_a_sweep_names_and_times_it_and_reuses_only_the_same_code():
    names = cell("import time\nBY = 7\n" + SHIFT.format("time.sleep(0.05) or BY"))
    wgbench.register_ordering("rolled", names["mine"])
    graph = wgbench.load(TINY)
    for shift, is_reused in [(7, False), (7, True), (150, False)]:
        names["BY"] = shift
        frame = sweep(["rolled", names["mine"]], store="kept")
        expected = wgbench.compress(permute(graph, np.roll(range(300), shift)), "bv").space()
        assert frame["space"].tolist() == [expected] * 2
        assert frame["reused"].tolist() == [is_reused] * 2
        assert frame["graph"].tolist() == [f"{graph.name} (rolled)", f"{graph.name} (mine)"]
        assert (frame["ordering_s"] >= 0.05).all()
    assert sweep("original")["ordering_s"].tolist() == [0]


def test_the_time_includes_a_cached_ordering_that_it_starts_from():
    def slow(graph):
        return time.sleep(0.05) or range(5)

    permutation(PATH, slow)
    assert ordering(lambda graph: permutation(graph, slow)[::-1]).timed(PATH).seconds >= 0.05


def test_defaults_are_settings():
    def shifted(graph, by=1, note="text"):
        return np.roll(range(5), by)

    wgbench.register_ordering("shifted", shifted)
    assert ordering("shifted:by=1") == ordering("shifted")
    assert wgbench.reorder(PATH, "shifted:by=3").name.endswith("(shifted:by=3)")
    assert permutation(PATH, shifted, by=3).argmin() == 3
    assert permutation(PATH, partial(shifted, by=2)).argmin() == 2


@pytest.mark.parametrize(
    ("result", "fault"),
    [
        (None, "is None"),
        ({0: 1}, "of the type dict"),
        (PATH, "of the type Graph"),
        ([0, 1], "has the length 2"),
        ([[0], [1, 2]], "holds sequences"),
        (np.eye(5, dtype=int), r"the shape \(5, 5\)"),
        (np.arange(5.0), "float64"),
        ([1, 2, 3, 4, 5], "gives node 4 the number 5"),
        ([0, 1, -1, 3, 4], "gives node 2 the number -1"),
        ([0, 3, 2, 3, 4], "gives 3 to both node 1 and node 3, and 1 to none"),
    ],
)
def test_what_is_no_permutation_is_named(result, fault):
    with pytest.raises(wgbench.Error, match=f"what the ordering lambda returned .*{fault}"):
        wgbench.reorder(PATH, lambda graph: result)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wgbench.register_ordering("llp", len), "built-in"),
        (lambda: wgbench.register_ordering("a:b", len), "letters, digits"),
        (lambda: wgbench.register_ordering("mine", [0, 1]), "must be a function"),
        (lambda: wgbench.register_ordering("mine", lambda graph, more: 0), "needs only a graph"),
        (lambda: wgbench.reorder(PATH, [0, 1]), "or a function"),
        (lambda: sweep([lambda graph: 0, lambda graph: 1]), "both called 'lambda'"),
        (lambda: wgbench.reorder(PATH, cell(SHIFT.format("1 / 0"))["mine"]), "line 3 .*Zero"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(wgbench.Error, match=message):
        call()


def test_a_study_measures_a_changed_ordering_again():
    names, graph = cell("BY = 0\n" + SHIFT.format("BY")), wgbench.load(TINY)
    wgbench.register_ordering("rolled", names["mine"])
    study = wgbench.study.Study(TINY, "results", budget=0)
    for names["BY"] in (7, 150):
        expected = wgbench.compress(permute(graph, np.roll(range(300), names["BY"])), "bv")
        assert study.sweep(["bv"], orderings=["rolled"])["space"].tolist() == [expected.space()]
