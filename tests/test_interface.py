"""Spec strings, cursors and the light import."""

import copy
import gc
import subprocess
import sys

import numba
import numpy as np
import pytest

import wgbench
from wgbench.representation.registry import configuration


def test_a_spec_has_one_spelling():
    assert configuration(" bv : max_ref = 1 , window=7,both_ways=Yes").spec == (
        "bv:both_ways=true,max_ref=1"
    )
    assert configuration("bv:window=1", window=np.int32(2)).spec == "bv:window=2"
    assert configuration("k2", both_ways=True).spec == "k2"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("vb2", "unknown method 'vb2'"),
        ("pakced", "did you mean 'packed'"),
        ("bv:windw=3", "did you mean 'window'"),
        ("bv:window", "expected name=value"),
        ("bv:window=1,window=2", "sets window twice"),
        ("bv:window=-1", "at least 0"),
        ("bv:window=1.5", "a whole number"),
        ("bv:window=nan", "a whole number"),
        ("bv:both_ways=maybe", "true or false"),
        ("k2:leaf_size=8", "needs leaves=dac"),
        ("k2:rank=quick", "one of small, fast"),
    ],
)
def test_bad_specs_are_named(small_crawl, spec, message):
    with pytest.raises(wgbench.Error, match=message) as raised:
        wgbench.compress(small_crawl, spec)
    assert isinstance(raised.value, ValueError)


@numba.njit
def ask(cursor, node, out, backward):
    if backward:
        return wgbench.jit.predecessors(cursor, node, out)
    return wgbench.jit.successors(cursor, node, out)


@pytest.mark.parametrize("query", [ask, ask.py_func], ids=["compiled", "python"])
@pytest.mark.parametrize(
    ("node", "room", "backward", "message"),
    [
        (-1, 3000, False, "out of range"),
        (3000, 3000, False, "out of range"),
        (0, 1, False, "shorter than"),
        (0, 3000, True, "both_ways=True"),
    ],
)
def test_a_cursor_refuses_what_would_crash_it(small_crawl, query, node, room, backward, message):
    cursor = wgbench.compress(small_crawl, "packed").cursor()
    with pytest.raises(wgbench.Error, match=message):
        query(cursor, node, np.empty(room, np.int32), backward)


def test_a_cursor_refuses_a_buffer_of_another_type(small_crawl):
    cursor = wgbench.compress(small_crawl, "packed").cursor()
    for query, error in [(ask, numba.TypingError), (ask.py_func, wgbench.Error)]:
        with pytest.raises(error, match="int32"):
            query(cursor, 0, np.empty(3000, np.int64), False)


def test_a_cursor_outlives_its_representation_but_not_its_process(small_crawl):
    cursor = wgbench.compress(small_crawl, "packed").cursor()
    gc.collect()
    litter = [np.full(size, 255, np.uint8) for size in range(1000, 60_000, 500)]
    out = np.empty(cursor.max_degree, np.int32)
    assert out[: ask(cursor, 0, out, False)].tolist() == small_crawl.successors(0).tolist()
    del litter
    with pytest.raises(wgbench.Error, match="cannot be copied"):
        copy.deepcopy(cursor)


def test_importing_loads_no_heavy_stack():
    heavy = "{'pandas', 'matplotlib', 'papermill', 'IPython', 'dask', 'pyarrow', 'ipywidgets'}"
    code = f"import sys, wgbench; wgbench.method_names(); print(set(sys.modules) & {heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
