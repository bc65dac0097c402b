"""Compiling on all cores before a batch run, whose notebooks would compile on one."""

import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from wgbench import algorithms
from wgbench.datasets import load
from wgbench.experiment.precompiling import TINY_NODES, missing_mark, tiny_graph
from wgbench.experiment.progress import Kind, Step
from wgbench.experiment.timing import measure
from wgbench.formats import save
from wgbench.graph import Graph
from wgbench.orderings import ordering_names, reorder
from wgbench.representation.contract import Representation
from wgbench.representation.registry import compress, grid_specs, method_class, method_names
from wgbench.representation.shared_work import family
from wgbench.reproduce.processes import run_in_processes
from wgbench.runtime import sources
from wgbench.runtime.announcements import unannounced
from wgbench.runtime.packages import package_digest

# Longest first, so that the cores finish together. The tasks not named here are short.
_ORDER = ("repair", "stripes", "bv", "suel", "virtual", "deflate", "orderings", "graphs", "k2")


def warm_up() -> None:
    """Fill the kernel cache. Whatever fails here is left for a notebook to meet and report."""
    with suppress(Exception):
        done = missing_warm_mark()
        if done and not run_in_processes(compile_task, tasks(), "compiling", Step(Kind.COMPILE)):
            done.touch()


def missing_warm_mark() -> Path | None:
    return missing_mark(package_digest("wgbench"))


def tasks() -> list[str]:
    """A family of methods is one task, since two processes would both compile what it shares."""
    names = {*map(family, _cached_methods()), *_OTHER_TASKS}
    return [name for name in _ORDER if name in names] + sorted(names - set(_ORDER))


def compile_task(name: str) -> None:
    with unannounced(), warnings.catch_warnings(action="ignore"):
        if name in _OTHER_TASKS:
            _OTHER_TASKS[name]()
        else:
            _run_methods([method for method in _cached_methods() if family(method) == name])


def _cached_methods() -> list[str]:
    return [name for name in method_names() if sources.is_ours(method_class(name).__module__)]


def _run_methods(names: list[str]) -> None:
    labelled = tiny_graph()
    bare = Graph(labelled.indptr, labelled.indices)
    trials = [(spec, labelled) for spec in grid_specs(*names, full=True)]
    trials += [(f"{name}:both_ways=true", graph) for name in names for graph in (labelled, bare)]
    for spec, graph in trials:
        compressed = compress(graph, spec)
        measure(compressed, graph, passes=1, budget=0)
        if spec in names:  # as the notebooks' examples do
            compressed.explain(1)
        if compressed.product_kernels() is not None:
            _multiply(compressed)


def _multiply(compressed: Representation) -> None:
    matrix = compressed.operator()
    matrix.T @ (matrix @ np.ones(compressed.num_nodes))
    algorithms.hits(compressed, max_iter=2, must_converge=False)


def _run_orderings() -> None:
    for name in ordering_names():
        reorder(tiny_graph(), name)


def _run_algorithms() -> None:
    plain = compress(tiny_graph(), "plain")
    algorithms.bfs(plain, 0)
    algorithms.pagerank(plain, max_iter=2, must_converge=False)
    _multiply(plain)
    algorithms.strong_components(plain)
    algorithms.weak_components(plain)


def _make_and_read_graphs() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tiny.graph")
        save(load(f"synthetic:nodes={TINY_NODES}"), path)
        load(path)


_OTHER_TASKS = {
    "orderings": _run_orderings,
    "algorithms": _run_algorithms,
    "graphs": _make_and_read_graphs,
}
