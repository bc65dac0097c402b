"""`check_method` on the mistakes that a method's author makes."""

import linecache
import sys
import threading
import types

import pytest

import wgbench
from wgbench.errors import VerificationError
from wgbench.verification import hard_graph
from wgbench.verification._failures import compared
from wgbench.verification._hard_graphs import hard_graphs

pytestmark = pytest.mark.usefixtures("own_registries")

METHOD = """
import ctypes
from typing import NamedTuple

import numba
import numpy as np
import wgbench
from wgbench.bits import stream

class Lists(NamedTuple):
    starts: np.ndarray
    data: np.ndarray

@numba.njit
def target(data, i):
    return stream.read_bits(data, 32 * i, 32)[0]

@wgbench.register
class Mine(wgbench.Representation):
    name = "mine"

    def build(graph, params):
        data = graph.indices.astype(">u4").tobytes() + bytes(stream.PADDING)
        return Lists(graph.indptr, np.frombuffer(data, np.uint8))

    @wgbench.inline_kernel
    def successors_kernel(state, scratch, node, out):
        first, count = state.starts[node], 0
        while first + count < state.starts[node + 1]:
            out[count] = target(state.data, first + count)
            count += 1
        return count
"""
GENERIC = """
targets = wgbench.runtime.Generic("targets")
target_of = targets.function
targets.register(Lists)(wgbench.inline_kernel(lambda state, i: target(state.data, i)))

@numba.extending.register_jitable
def target"""


def edited(*edits):
    source = METHOD
    for old, new in edits:
        assert old in source
        source = source.replace(old, new)
    return source


def run_cell(*edits, **names):
    source = edited(*edits)
    linecache.cache["<cell>"] = len(source), None, source.splitlines(True), "<cell>"
    exec(compile(source, "<cell>", "exec"), {"__name__": "__main__", **names})


def failure(**options):
    with pytest.raises(VerificationError) as caught:
        wgbench.check_method("mine", **options)
    return [line.strip() for line in str(caught.value).splitlines()]


def test_a_stream_without_padding_fails_though_it_was_compiled_and_answers_rightly():
    run_cell((" + bytes(stream.PADDING)", ""))
    graph = hard_graph("one self-loop")
    assert wgbench.compress(graph, "mine").to_graph() == graph
    assert failure() == [
        "mine on the graph 'one self-loop': a read or write outside an array, in scan at node 0",
        "at <cell>, line 16: return stream.read_bits(data, 32 * i, 32)[0]",
        "expected: [0]",
        "the graph is wgbench.verification.hard_graph('one self-loop')",
    ]


def test_a_file_is_checked_as_it_was_loaded(tmp_path):
    path = tmp_path / "my_method.py"
    path.write_text(edited(("out[count] =", "out[count + (node == 70)] =")))
    wgbench.load_plugin(path)
    path.write_text(METHOD)
    what, where, wanted, _ = failure()
    assert what.endswith("'self-loops': a read or write outside an array, in scan at node 70")
    assert where.startswith(f"at {path}, line 30: out[count + (node == 70)] =")
    assert wanted == "expected: [70]"


def test_a_wrong_list_is_shown_even_through_overloaded_functions():
    run_cell(
        ("@numba.njit\ndef target", GENERIC),
        ("= target(state.data, first + count)", "= target_of(state, first + count) & 63"),
    )
    assert failure()[:3] == [
        "mine on the graph 'self-loops': wrong answer to scan at node 64",
        "expected: [64]",
        "returned: [0]",
    ]


def test_an_endless_loop_is_stopped():
    run_cell(("count += 1", "count += node != 3"))
    what, where, wanted, _ = failure(time_limit=2)
    assert what.endswith("an endless loop, or more than time_limit=2 seconds, in scan at node 3")
    assert where.startswith("at <cell>, line ") and wanted == "expected: [3]"


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ("ctypes.string_at(8)", "its process crashed (Segmentation fault"),
        ("graph.indices.max()", "ValueError: zero-size array"),
        ("while True: pass", "an endless loop"),
    ],
)
def test_a_failed_build_gives_its_line_and_what_it_printed(slip, cause, capsys):
    run_cell(("data = graph", f"print('so far')\n        {slip}\n        data = graph"))
    what, where, _ = failure(time_limit=1)
    assert what.startswith(f"mine on the graph 'no nodes': {cause}") and what.endswith("in build")
    assert where == f"at <cell>, line 24: {slip}"
    assert capsys.readouterr().out == "so far\n"


def test_a_parallel_loop_of_a_build_is_checked_too():
    helper = """
@numba.njit(parallel=True)
def degrees(starts, found):
    for node in numba.prange(len(found)):
        found[node] = starts[node + 1] - starts[node]

@wgbench.register"""
    call = "degrees(graph.indptr, np.zeros(len(graph.indptr)))\n        data = graph"
    run_cell(("@wgbench.register", helper), ("data = graph", call))
    what, where, _ = failure()
    assert what.endswith("outside an array, in build") and "starts[node + 1]" in where


def test_a_kernel_that_does_not_compile_gives_its_line():
    run_cell(("state.starts[node], 0", "state.begins[node], 0"))
    what, where, _ = failure()
    assert "Numba cannot compile it (Unknown attribute 'begins'" in what
    assert where == "at <cell>, line 28: first, count = state.begins[node], 0"


def test_a_misspelt_name_gives_its_line():
    run_cell(("state.starts[node], 0", "state.starts[nod], 0"))
    assert failure()[1] == "at <cell>, line 28: first, count = state.starts[nod], 0"


def test_a_method_may_build_on_another_and_have_hints_that_are_text(monkeypatch):
    wrapper = """
class Inner(Mine):
    name = "inner"
    build = Mine.build

    class Params(wgbench.MethodParameters):
        side: "Literal['left', 'right']" = wgbench.parameter("left", "a side")

wgbench.register(Inner)
Mine.build = lambda graph, params: wgbench.compress(graph, "inner:side=right").state
"""
    module = types.ModuleType("two_methods")
    monkeypatch.setitem(sys.modules, "two_methods", module)
    exec(edited(("import NamedTuple", "import Literal, NamedTuple")) + wrapper, vars(module))
    assert wgbench.check_method("mine") == "mine: 2 configurations pass on 37 graphs"


def test_a_cell_may_use_a_cached_function_and_a_compiled_class():
    helpers = """
@functools.cache
def spare():
    return Padding().size

@numba.experimental.jitclass
class Padding:
    size: int

    def __init__(self):
        self.size = 3

@wgbench.register"""
    run_cell(
        ("import ctypes", "import functools"),
        ("@wgbench.register", helpers),
        ("stream.PADDING", "spare()"),  # one byte too few for a load of eight
    )
    assert "'one self-loop': a read or write outside an array" in failure()[0]


def test_what_cannot_be_checked_is_refused():
    run_cell(("data = graph", "lock.locked()\n        data = graph"), lock=threading.Lock())
    with pytest.raises(wgbench.Error, match=r"cannot be sent .*_thread\.lock"):
        wgbench.check_method("mine")
    with pytest.raises(wgbench.Error, match="time_limit"):
        wgbench.check_method("plain", time_limit=0)


def test_long_lists_are_shown_where_they_differ():
    wanted = hard_graph("complete").successors(0)
    assert compared(wanted, wanted, 64) == [
        "expected: [..., 59, 60, 61, 62, 63, 64] (65 nodes, shown from place 59)",
        "returned: [..., 59, 60, 61, 62, 63] (64 nodes, shown from place 59)",
    ]
    assert compared(wanted, wanted, 66)[1] == "returned: a count of 66, where out holds 65"


def test_each_graph_is_found_by_its_name():
    assert all(hard_graph(graph.name) is graph for graph in hard_graphs())
    with pytest.raises(wgbench.Error, match="did you mean 'complete'"):
        hard_graph("compete")
