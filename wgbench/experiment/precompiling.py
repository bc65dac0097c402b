"""Compiling a sweep's methods side by side. Its builds would compile them one after another."""

import hashlib
import os
import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from wgbench.experiment import origin
from wgbench.experiment.progress import Kind, Step, tell
from wgbench.experiment.timing import measure
from wgbench.files import PACKAGE, cache_folder
from wgbench.graph import Graph
from wgbench.representation.registry import Configuration, compress
from wgbench.representation.shared_work import family
from wgbench.runtime import sources
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated
from wgbench.runtime.threads import parallel_map, thread_count

TINY_NODES = 200


def precompile(configurations: Iterable[Configuration]) -> None:
    """Fill the kernel cache. Whatever fails here is left for the builds to meet and report."""
    if not CAN_ISOLATE or thread_count() < 2:
        return
    with suppress(Exception):
        # A family is one task, since two processes would both compile what it shares.
        tasks: dict[str, list[Configuration]] = {}
        marks: list[Path] = []
        for each in configurations:
            if mark := missing_mark_of(each):
                tasks.setdefault(family(each.method.name), []).append(each)
                marks.append(mark)
        if len(tasks) > 1:
            tell(Step(Kind.COMPILE), 0)
            parallel_map(_in_a_process, [*tasks.values(), []])
            for mark in marks:
                mark.touch()
            tell(Step(Kind.COMPILE))


def missing_mark_of(configuration: Configuration) -> Path | None:
    method = configuration.method
    if not sources.is_ours(method.__module__):
        return None
    return missing_mark(method.name, configuration.both_ways, origin.code_version(method))


def missing_mark(*facts: object) -> Path | None:
    """The file to make once this has been compiled here. None if it is there, or cannot be."""
    identity = repr((facts, str(PACKAGE), sys.version, origin.environment()))
    mark = cache_folder() / "kernels" / f"warm-{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
    mark.parent.mkdir(parents=True, exist_ok=True)
    return None if mark.exists() or not os.access(mark.parent, os.W_OK) else mark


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


def _in_a_process(configurations: list[Configuration]) -> None:
    process = Isolated(partial(_compile, configurations))
    try:
        process(None)
    finally:
        process.stop()


def _compile(configurations: list[Configuration], _: None) -> None:
    """With no configuration, the code that verifies and times."""
    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        for each in configurations:
            compressed = each.build(tiny_graph())
            compressed.cursor()
            compressed.scanner()
        if not configurations:
            plain = compress(tiny_graph(), "plain:both_ways=true")
            measure(plain, tiny_graph(), passes=1, budget=0)
