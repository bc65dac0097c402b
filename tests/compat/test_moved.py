"""What has been released still imports from its old path.

released/ea51753.txt has a line for each module: its path, and the public names it defined. The
lists of later releases are written by released_api.py, and also have members and parameters.
"""

import importlib
import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import wgbench
from wgbench.moved import MOVED

FIRST, LATER = (
    [
        line.split()
        for line in (Path(__file__).parents[1] / "released" / name).read_text().splitlines()
    ]
    for name in ("ea51753.txt", "373b612.txt")
)
RELEASED = {module for module, *_ in FIRST + LATER}


def test_every_released_name_imports_from_its_old_path():
    pytest.importorskip("distributed")
    missing = [
        f"{module}.{name}"
        for module, *names in FIRST
        for name in names
        if not hasattr(importlib.import_module(module), name)
    ]
    assert missing == []


def broken_promise(module, path="", *words):
    found = importlib.import_module(module)
    for name in filter(None, path.split(".")):
        if any(
            name in getattr(each, "__annotations__", ()) for each in getattr(found, "__mro__", ())
        ):
            return None
        if not hasattr(found, name):
            return "is gone"
        found = getattr(found, name)
    found = getattr(found, "py_func", getattr(found, "callback", found))
    if not words or not (inspect.isroutine(found) or inspect.isclass(found)):
        return None  # a property, or an intrinsic that only compiled code can call
    signature = inspect.signature(found)
    now = [
        each.replace(kind=max(each.kind, each.POSITIONAL_OR_KEYWORD))  # so that names can be bound
        for each in signature.parameters.values()
        if each.name not in ("self", "cls")
    ]
    names = [word.rstrip("=") for word in words if word != "*"]
    in_order = words.index("*") if "*" in words else len(words)
    if [each.name for each in now[:in_order]] != names[:in_order]:
        return "takes its parameters in another order"
    try:
        for given in (names, [name for name in names if name in words]):
            signature.replace(parameters=now).bind(**dict.fromkeys(given))
    except TypeError as error:
        return str(error)
    return None


def test_every_released_member_is_there_and_takes_its_parameters():
    pytest.importorskip("distributed")
    assert {" ".join(line): fault for line in LATER if (fault := broken_promise(*line))} == {}


@pytest.mark.parametrize(
    "line",
    ["Graph.nothing", "load nothing", "reorder spec graph", "save graph path=", "verify * no="],
)
def test_a_broken_promise_would_be_seen(line):
    assert broken_promise("wgbench", *line.split())


def test_an_old_path_gives_the_same_module_and_not_a_copy():
    modules = {old: new for old, new in MOVED.items() if ":" not in new}
    assert {f"wgbench.{old}" for old in modules} <= RELEASED
    for old, new in modules.items():
        module = importlib.import_module(f"wgbench.{old}")
        assert module is importlib.import_module(f"wgbench.{new}")
        assert module.__name__ == module.__spec__.name == f"wgbench.{new}"


@pytest.mark.parametrize(
    "program",
    [
        "import wgbench; wgbench.methods.registry.broken_plugins(); wgbench.bits.coding.Code",
        "import wgbench.report.scorecard.k2 as k2; k2.PAPER",
        "from wgbench.report import scorecard; scorecard.model.Claim, scorecard.curves.HYBRID5",
        "from wgbench.report.scorecard.curves import HYBRID5, twice",
        "from wgbench.report.algorithm_times import *; time_algorithms, plot_times",
        "from wgbench.formats.fields import Table; from wgbench.plot import pareto",
    ],
)
def test_each_way_of_importing_works_in_a_new_process(program):
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


def test_a_pickle_that_names_an_old_path_loads():
    assert pickle.loads(b"cwgbench.methods.contract\nRepresentation\n.") is wgbench.Representation


def test_a_path_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("wgbench.methods.nothing")
    with pytest.raises(AttributeError, match="nothing"):
        wgbench.methods.nothing  # noqa: B018
