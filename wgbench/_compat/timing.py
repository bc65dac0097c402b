"""The helpers of earlier ways of timing."""

import math
from typing import Any

import numpy as np

from wgbench._compat.runners import run_series as run_series
from wgbench.errors import VerificationError
from wgbench.experiment._building import build_and_prove
from wgbench.graph import Graph
from wgbench.records._fields import Record
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration
from wgbench.representation.shared_work import SharedWork
from wgbench.representation.state import leaves
from wgbench.runtime import Array
from wgbench.timing._measure import time_representations
from wgbench.timing._rounds import Protocol
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Taken, Work, take_turn
from wgbench.timing._workloads import consume, delivery_buffer, timed

_FEWEST_NODES, _FEWEST_EDGES = 256, 1000
_LINE, _MOST_WARMED = 64, 32 << 20  # bytes


class Workload:
    """The same `nodes` in every pass: as many as fit `seconds`. Prefer `wgbench.compare`."""

    def __init__(self, compressed: Representation, query: str, seed: int, seconds: float) -> None:
        self._new_cursor = {
            "successors": compressed.cursor,
            "predecessors": compressed.transposed_cursor,
            "scan": compressed.scanner,
        }[query]
        self._name, self._out = f"{compressed.spec} {query}", delivery_buffer(compressed)
        order = random_order(compressed.num_nodes, seed)
        if query == "scan":
            order.sort()
        self._run(order[:1])
        count = _FEWEST_NODES
        while count < len(order):
            ns, (edges, _) = self._run(order[:count])
            if edges >= _FEWEST_EDGES and ns >= 1e9 * seconds / 2:
                break
            count *= 2
        self.nodes = order[:count]
        self.edges, self.checksum = self._run(self.nodes)[1]

    def time_pass(self) -> float:
        """Nanoseconds per edge of one more pass."""
        ns, answer = self._run(self.nodes)
        if answer != (self.edges, self.checksum):
            raise VerificationError(f"{self._name}: two passes gave different answers")
        return ns / self.edges if self.edges else math.nan

    def _run(self, nodes: Array) -> tuple[int, Any]:
        return timed(consume, self._new_cursor().forward, nodes, 0, len(nodes), self._out)


class Series:
    """The turns of one work. They have one length, whatever `slice_ns` is."""

    def __init__(self, work: Work, slice_ns: float, random: np.random.Generator) -> None:
        self.covered = 0.0  # the share of the whole workload that has been timed
        self._random = random

    def take_turn(self, work: Work, round_: int, rounds: int) -> list[tuple[int, Taken]]:
        pieces = take_turn(work, rounds, self._random)
        amount = sum(taken.amount for stratum, taken in pieces if stratum == 0)
        self.covered += amount / work.strata[0].amount
        return pieces


def read_through(state: Any) -> None:
    """Fetch a state into the caches."""
    for _, leaf in leaves(state):
        if isinstance(leaf, np.ndarray):
            leaf.reshape(-1).view(np.uint8)[:_MOST_WARMED:_LINE].sum()


def random_order(num_nodes: int, seed: int) -> Array:
    return np.random.default_rng(seed).permutation(num_nodes).astype(np.int32)


def summarize(passes: list[float]) -> tuple[float, float]:
    """The median, and the range as a share of it."""
    median = float(np.median(passes))
    return median, (max(passes) - min(passes)) / median


def run_trial(
    graph: Graph, configuration: Configuration, protocol: Protocol, work: SharedWork
) -> Record:
    """The sizes and times of one configuration, timed alone."""
    compressed, results = build_and_prove(graph, configuration, protocol, work)
    [times] = time_representations([compressed], [Samples(compressed, protocol.seed)], protocol)
    return results | times
