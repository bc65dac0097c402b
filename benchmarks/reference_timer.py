"""Whole passes over all nodes, timed with none of the engine's code. See `steadiness.py`."""

import subprocess
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import wgbench
from wgbench.jit import successors

LEAST_NS = 2e8  # a quicker pass is repeated, as a program that runs for long would repeat it
Pass = Callable[[], tuple[int, int]]  # gives its nanoseconds, and the sum of all that it listed


@numba.njit
def add_up(cursor: Any, nodes: np.ndarray, out: np.ndarray) -> int:
    total = 0
    for node in nodes:
        for place in range(successors(cursor, node, out)):
            total += out[place]
    return total


def method_pass(compressed: wgbench.Representation, query: str, nodes: np.ndarray) -> Pass:
    kind = {"successors": "cursor", "predecessors": "transposed_cursor", "scan": "scanner"}[query]
    out = np.ones(compressed.num_nodes, np.int32)
    add_up(getattr(compressed, kind)(), nodes[:1], out)  # compiles

    def run() -> tuple[int, int]:
        cursor, start = getattr(compressed, kind)(), time.thread_time_ns()
        total = add_up(cursor, nodes, out)
        return time.thread_time_ns() - start, total

    return run


def program_pass(program: subprocess.Popen, query: str, nodes: np.ndarray) -> Pass:
    words = [0, len(nodes)] if query == "scan" else [len(nodes), *nodes.tolist()]
    request = " ".join(map(str, ["time", query, *words]))

    def run() -> tuple[int, int]:
        print(request, file=program.stdin, flush=True)
        ns, _, total = map(int, program.stdout.readline().split())
        return ns, total

    return run


def ns_per_pass(run: Pass, right_total: int) -> float:
    """The first pass only warms the caches, unless it is long enough by itself."""
    times: list[int] = []
    while sum(times) < LEAST_NS:
        ns, total = run()
        assert total == right_total, "a wrong answer"
        times.append(ns)
    return float(np.mean(times[1:] or times))
