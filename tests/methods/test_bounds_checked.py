"""Kernels have no bounds checks, so every method is run once more with them on."""

import os
import subprocess
import sys

import pytest

import wgbench
from wgbench.representation.shared_work import family

CHECK = """
import sys, wgbench
from wgbench.verification._method_checks import check_representation, hard_graphs
for spec in sys.argv[1:]:
    for graph in hard_graphs():
        check_representation(wgbench.compress(graph, spec), graph)
"""
# Settings outside the default grids that have kernels of their own.
MORE = {
    "bv": ["bv:aligned=true"],
    "deflate_lists": ["deflate_lists:both_ways=true,pruned=true,block=64,window=3"],
    "k2": ["k2:search=depth_first,k=3"],
    "repair_gmr": ["repair_gmr:batch=false"],
    "repair": ["repair:algorithm=balanced,stop=loss"],
    "stripes": [
        f"stripes:both_ways=true,{x}" for x in ("reverse=mutual", "reverse=once", "references=2")
    ],
    "suel_yuan": [
        "suel_yuan:both_ways=true,short_once=true,directories=true,domains=true,relative=true,"
        "references=true,menus=true"
    ],
}
ARCHIVE = """
import contextlib, wgbench
from wgbench.formats._archive import _links
from wgbench.verification._method_checks import hard_graphs
for graph in hard_graphs():
    for level in (1, 2):
        content = _links.encode(graph, level)
        assert _links.decode(content, None, "") == graph
        with contextlib.suppress(wgbench.Error):
            _links.decode(content[:22] + content[:21:-1], None, "")
"""
OVERRUN = """
import numpy as np
from wgbench.bits.vectors import copy_run
copy_run(np.zeros(20, np.int32), 5, 1, np.zeros(20, np.int32), 0)
"""


def run_checked(*arguments):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1"}
    command = [sys.executable, "-c", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def relatives(name):
    """One process takes the methods that share kernels."""
    return "repair" if name == "binrel" else family(name)


@pytest.mark.parametrize("group", dict.fromkeys(map(relatives, wgbench.method_names())))
def test_no_kernel_leaves_its_arrays(group):
    names = [name for name in wgbench.method_names() if relatives(name) == group]
    more = [spec for name in names for spec in MORE.get(name, ())]
    result = run_checked(CHECK, *wgbench.grid_specs(*names), *more)
    assert result.returncode == 0, result.stderr


def test_the_checks_see_a_vector_that_overruns():
    assert "IndexError" in run_checked(OVERRUN).stderr


def test_the_archive_leaves_no_array_even_on_a_wrong_stream():
    result = run_checked(ARCHIVE)
    assert result.returncode == 0, result.stderr
