"""Compiling on all cores, before work that would compile one thing after another on one."""

import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wgbench import algorithms
from wgbench.datasets import load
from wgbench.errors import Error
from wgbench.experiment.progress import Kind, Step, tell
from wgbench.files import cache_folder
from wgbench.formats import save
from wgbench.graph import Graph
from wgbench.orderings import ordering_names, reorder
from wgbench.orderings.registry import is_built_in
from wgbench.records import _origin as origin
from wgbench.representation.registry import Configuration, compress, method_class, method_names
from wgbench.representation.shared_work import family
from wgbench.runtime import sources
from wgbench.runtime._isolation import CAN_ISOLATE, run_on_all_cores
from wgbench.runtime._settings import IS_STOCK
from wgbench.runtime.packages import package_digest
from wgbench.runtime.threads import thread_count
from wgbench.timing._measure import measure
from wgbench.verification._verify import prove

TINY_NODES = 200

# Longest first, so that the cores finish together. The groups that are not named here are short.
_LONG_GROUPS = ("repair", "stripes", "deflate", "suel", "bv", "virtual", "orderings", "files", "k2")


class Task(NamedTuple):
    """Something to run on a tiny graph, so that its kernels go to the cache."""

    group: str  # the tasks of a group go to one process, since they have kernels in common
    run: Callable[[], object]
    identity: tuple[object, ...]  # it is run once for each, on this machine

    @property
    def mark(self) -> Path:
        """The file that says that it has run."""
        facts = self.identity, sys.version, origin.environment()
        return cache_folder() / "kernels" / f"warm-{sources.digest_of(facts)}"


def warm_up(tasks: Iterable[Task]) -> None:
    """Run those that have not run before. What fails is left for the real work to report."""
    groups: dict[str, list[Task]] = {}
    for task in still_to_run(tasks):
        groups.setdefault(task.group, []).append(task)
    # Numba's own cache is not safe for processes that write to it at once.
    if len(groups) < 2 or thread_count() < 2 or IS_STOCK or not CAN_ISOLATE:
        return
    names = dict.fromkeys([*filter(groups.get, _LONG_GROUPS), *groups])
    runs: list[Any] = [*(partial(_run, groups[name]) for name in names), verify_and_time]
    tell(Step(Kind.COMPILE), 0)
    for done, _ in enumerate(run_on_all_cores(runs), 1):
        tell(Step(Kind.COMPILE), done / len(runs))


def still_to_run(tasks: Iterable[Task]) -> list[Task]:
    """None, where there is no cache to fill."""
    folder = cache_folder() / "kernels"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return [task for task in tasks if not task.mark.exists()] if os.access(folder, os.W_OK) else []


def method_tasks(builds: Iterable[tuple[object, object]]) -> list[Task]:
    """For each configuration, and the graph that it is for. Only our own kernels are cached."""
    tasks = {}
    for chosen, graph in builds:
        if isinstance(chosen, Configuration) and sources.is_ours(chosen.method.__module__):
            is_bare = isinstance(graph, Graph) and graph.labels is None
            identity = chosen.spec, is_bare, origin.code_version(chosen.method)
            run = partial(_build, chosen, is_bare)
            tasks[identity] = Task(family(chosen.method.name), run, identity)
    return list(tasks.values())


def notebook_tasks() -> list[Task]:
    """What the notebooks use besides their sweeps."""
    ours = [name for name in method_names() if sources.is_ours(method_class(name).__module__)]
    runs: list[Any] = [(family(name), name, partial(_explain_and_multiply, name)) for name in ours]
    orderings = filter(is_built_in, ordering_names())
    runs += [("orderings", name, partial(_reorder, name)) for name in orderings]
    runs += [("algorithms", "", _run_algorithms), ("files", "", _make_and_read_a_graph)]
    code = package_digest("wgbench")
    return [Task(group, run, (group, name, code)) for group, name, run in runs]


def verify_and_time() -> None:
    measure(compress(tiny_graph(), "plain:both_ways=true"), tiny_graph(), passes=1, budget=0)


@cache
def tiny_graph() -> Graph:
    """Not the synthetic crawl, which every process would have to compile first.

    It is new each time, or the orderings would find their permutations in the cache and not run.
    """
    pages = np.arange(TINY_NODES).repeat(8)
    menus = pages // 20 * 20 + np.tile(np.arange(8), TINY_NODES)
    anywhere = np.random.default_rng().integers(TINY_NODES, size=len(pages))
    urls = [f"http://host{page // 50}.example/{page:03}.html" for page in range(TINY_NODES)]
    return Graph.from_edges(np.tile(pages, 2), np.append(menus, anywhere), labels=urls)


def _run(tasks: list[Task]) -> None:
    for task in tasks:
        with suppress(Error), warnings.catch_warnings(action="ignore"):
            task.run()  # some settings refuse the tiny graph
        task.mark.touch()


def _build(chosen: Configuration, is_bare: bool) -> None:
    graph = Graph(tiny_graph().indptr, tiny_graph().indices) if is_bare else tiny_graph()
    compressed = chosen.build(graph)
    prove(compressed, graph, 0)
    compressed.statistics()


def _explain_and_multiply(name: str) -> None:
    compressed = compress(tiny_graph(), name)
    compressed.explain(1)
    matrix = compressed.operator()
    matrix.T @ (matrix @ np.ones(compressed.num_nodes))
    algorithms.hits(compressed, max_iter=2, must_converge=False)


def _reorder(name: str) -> None:
    reorder(tiny_graph(), name)


def _run_algorithms() -> None:
    plain = compress(tiny_graph(), "plain")
    algorithms.bfs(plain, 0)
    algorithms.pagerank(plain, max_iter=2, must_converge=False)
    algorithms.strong_components(plain)
    algorithms.weak_components(plain)


def _make_and_read_a_graph() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tiny.graph")
        save(load(f"synthetic:nodes={TINY_NODES}"), path)
        load(path)
