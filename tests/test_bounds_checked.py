"""Kernels have no bounds checks, so every method is run once more with them on."""

import os
import subprocess
import sys

import pytest

import wgbench

CHECK = """
import sys, wgbench
from wgbench.experiment.contract_checks import check_representation, hard_graphs
for spec in wgbench.grid_specs(sys.argv[1]) + sys.argv[2:]:
    for graph in hard_graphs():
        check_representation(wgbench.compress(graph, spec), graph)
"""
# Settings outside the default grids that have kernels of their own.
MORE = {
    "bv": ["bv:aligned=true"],
    "deflate_lists": ["deflate_lists:both_ways=true,pruned=true,block=64"],
    "repair": ["repair:algorithm=balanced"],
}
OVERRUN = """
import numpy as np
from wgbench.bits.vectors import copy_run
copy_run(np.zeros(20, np.int32), 5, 1, np.zeros(20, np.int32), 0)
"""


def run_checked(*arguments):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", wgbench.method_names())
def test_no_kernel_leaves_its_arrays(name):
    result = run_checked(CHECK, name, *MORE.get(name, ()))
    assert result.returncode == 0, result.stderr


def test_the_checks_see_a_vector_that_overruns():
    assert "IndexError" in run_checked(OVERRUN).stderr
