"""What has been released still imports from its old path.

released_names.txt has a line for each released module: its path, and the public names it defined.
"""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import wgbench
from wgbench.moved import MOVED

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()
RELEASED = {module: names for module, *names in map(str.split, LINES)}


def test_every_released_name_imports_from_its_old_path():
    pytest.importorskip("distributed")
    missing = [
        f"{module}.{name}"
        for module, names in RELEASED.items()
        for name in names
        if not hasattr(importlib.import_module(module), name)
    ]
    assert missing == []


def test_an_old_path_gives_the_same_module_and_not_a_copy():
    modules = {old: new for old, new in MOVED.items() if ":" not in new}
    assert {f"wgbench.{old}" for old in modules} <= set(RELEASED)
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
