"""HyperBall (Boldi and Vigna 2013): the distances between all pairs of nodes, approximately.

A node's ball of radius t is the set of nodes within t links of it. It is the union of its own and
its neighbours' balls of radius t - 1, and a counter stands in for it. What the ball gains in
iteration t is the nodes at distance t.

Only a counter that has just grown has news for its neighbours. So those nodes push their counters
along their lists, and no other list is read. Where the lists that this needs are missing,
nodes pull from their successors instead. Both take the same maxima, so they give the same bits.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgbench.algorithms import _counters
from wgbench.algorithms._counters import MOST_REGISTERS, estimate
from wgbench.algorithms._reading import Direction, cursor_pools, end_of_run
from wgbench.bits._byte_rows import NARROW, lift_row, lock, row_exceeds, unlock_and_mark
from wgbench.errors import InvalidValueError
from wgbench.graph import MAX_NODES
from wgbench.parameters import Parameters, parameter
from wgbench.representation.batch import pieces
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.scans import list_buffer, node_count
from wgbench.runtime import Array, kernel, query_kernel, unsigned
from wgbench.runtime.budget import within_budget
from wgbench.runtime.threads import parallel_map

_THREADED_FROM = 4096  # nodes whose counters have grown
_BYTES_PER_NODE = 64  # beside the counters


@dataclass(frozen=True, eq=False)
class Distances:
    """What `hyperball` has estimated. Distances are to a node, or from it with `direction="out"`.

    Attributes:
        harmonic: For each node, the sum of 1 / distance over the other nodes.
        closeness: For each node, 1 over the mean distance of the other nodes that have a path,
            times their share of all other nodes.
        reachable: For each node, how many nodes have a path, itself included.
        distribution: Item t is the number of ordered pairs of nodes at distance t.
        error: The relative standard error of `reachable`, of `harmonic + 1` and of
            `distribution.cumsum()` is at most this.
        converged: False if `max_iterations` ended the run. Longer paths are then left out.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> found = wgbench.algorithms.hyperball(path, registers=1024)
        >>> found.reachable.round().tolist(), round(found.error, 3), found.converged
        ([1.0, 2.0, 3.0], 0.033, True)
    """

    harmonic: NDArray[np.float64]
    closeness: NDArray[np.float64]
    reachable: NDArray[np.float64]
    distribution: NDArray[np.float64]
    error: float
    converged: bool


class _Settings(Parameters):
    registers: int = parameter(64, low=NARROW, high=MOST_REGISTERS)
    seed: int = parameter(0, low=0)
    max_iterations: int = parameter(MAX_NODES, low=1)
    direction: Direction = parameter("in")

    def check(self) -> None:
        if self.registers.bit_count() != 1:
            raise InvalidValueError(f"registers must be a power of two, not {self.registers}")


class _Balls(NamedTuple):
    registers: int
    old: Array  # the counters of the last radius, which an iteration only reads
    new: Array  # the same at the start of an iteration, and of the next radius at its end
    empty_terms: Array
    sizes: Array
    harmonic: Array
    distance_sums: Array


def hyperball(
    compressed: Representation,
    *,
    registers: int = 64,
    seed: int = 0,
    max_iterations: int | None = None,
    direction: Direction = "in",
) -> Distances:
    """Estimate harmonic centrality, closeness and the distribution of distances, in one run.

    Args:
        compressed: Any representation.
        registers: A power of two from 16 to 65,536. Each takes two bytes for every node. The
            error is 13% with 64, and four times as many halve it.
        seed: It fixes the result. Different seeds have independent errors.
        max_iterations: The longest distance to count. By default there is no limit.
        direction: "in" for the distances to each node, as in NetworkX; "out" for those from it.

    Returns:
        A `Distances`.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> found = wgbench.algorithms.hyperball(path, registers=1024)
        >>> found.harmonic.round(1).tolist(), found.distribution.round().tolist()
        ([0.0, 1.0, 1.5], [3.0, 2.0, 1.0])
    """
    size = node_count(compressed)
    given = {"registers": registers, "seed": seed, "direction": direction}
    if max_iterations is not None:
        given["max_iterations"] = max_iterations
    settings = _Settings.parse("hyperball", given)
    with within_budget(size * (2 * settings.registers + _BYTES_PER_NODE)):
        return _run(compressed, settings)


def harmonic_centrality(
    compressed: Representation, *, registers: int = 64, seed: int = 0, direction: Direction = "in"
) -> NDArray[np.float64]:
    """Estimate, for each node, the sum of 1 / distance to it from every other, as NetworkX does.

    Args:
        compressed: Any representation.
        registers: As for `hyperball`. With 64, the standard error is at most 13% of the result + 1.
        seed: It fixes the result.
        direction: "out" takes the distances from the node instead.

    Returns:
        Each node's centrality, as float64.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> wgbench.algorithms.harmonic_centrality(path, registers=1024).round(1).tolist()
        [0.0, 1.0, 1.5]
    """
    return hyperball(compressed, registers=registers, seed=seed, direction=direction).harmonic


def closeness_centrality(
    compressed: Representation, *, registers: int = 64, seed: int = 0, direction: Direction = "in"
) -> NDArray[np.float64]:
    """Estimate, for each node, 1 over the mean distance to it from the nodes that can reach it.

    As in NetworkX, that is multiplied by their share of all other nodes.

    Args:
        compressed: Any representation.
        registers: As for `hyperball`.
        seed: It fixes the result.
        direction: "out" takes the distances from the node instead.

    Returns:
        Each node's centrality, as float64. It is 0 for a node that no other can reach.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> wgbench.algorithms.closeness_centrality(path, registers=1024).round(2).tolist()
        [0.0, 0.5, 0.67]
    """
    return hyperball(compressed, registers=registers, seed=seed, direction=direction).closeness


def distance_distribution(
    compressed: Representation, *, registers: int = 64, seed: int = 0
) -> NDArray[np.float64]:
    """Estimate how many ordered pairs of nodes are at each distance.

    Args:
        compressed: Any representation.
        registers: As for `hyperball`.
        seed: It fixes the result.

    Returns:
        The pairs at distance 0, 1, 2 and so on, as float64. Pairs with no path are left out.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> wgbench.algorithms.distance_distribution(path, registers=1024).round().tolist()
        [3.0, 2.0, 1.0]
    """
    return hyperball(compressed, registers=registers, seed=seed).distribution


def _run(compressed: Representation, settings: _Settings) -> Distances:
    size, registers = compressed.num_nodes, settings.registers
    old, new = (_counters.singletons(size, registers, settings.seed) for _ in range(2))
    terms = _counters.empty_terms(registers)
    balls = _Balls(registers, old, new, terms, np.ones(size), np.zeros(size), np.zeros(size))
    spread = _Spreader(compressed, settings.direction, balls)

    distribution, grown = [float(size)], np.arange(size)
    while len(distribution) <= settings.max_iterations and len(grown := spread(grown)):
        distribution.append(_count_gains(balls, grown, len(distribution)))

    others = balls.sizes - 1
    closeness = others**2 / np.where(others > 0, (size - 1) * balls.distance_sums, 1)
    error = _counters.standard_error(registers)
    return Distances(
        balls.harmonic, closeness, balls.sizes, np.array(distribution), error, len(grown) == 0
    )


class _Spreader:
    """Given the nodes whose counters grew last time, it makes `new` and gives those that grow."""

    def __init__(self, compressed: Representation, direction: Direction, balls: _Balls) -> None:
        self._compressed, self._balls = compressed, balls
        self._pulls = direction == "out" and not compressed.both_ways
        backward = direction == "out" and compressed.both_ways
        self._cursors, self._scanners = cursor_pools(compressed, backward)
        if self._pulls:  # each node's successors lie in such a range, which `_pull` narrows
            self._spans = np.full((compressed.num_nodes, 2), [0, compressed.num_nodes], np.int32)

    def __call__(self, grown: Array) -> Array:
        marks = np.zeros(self._compressed.num_nodes, np.uint8)
        if self._pulls:
            grown_before = np.zeros(len(marks) + 1, np.int32)
            nodes = _may_have_news(grown, self._spans, grown_before)
            self._read(_pull, nodes, marks, grown_before, self._spans)
        else:
            self._read(_push, grown, marks, len(_pieces(grown)) > 1)
        return np.flatnonzero(marks.view(bool))

    def _read(self, visit: Callable[..., None], nodes: Array, *arguments: Any) -> None:
        def read(piece: slice) -> None:
            out, with_scanner = list_buffer(self._compressed), partial(self._scanners.run, visit)
            self._cursors.run(with_scanner, out, self._balls, nodes[piece], *arguments)

        parallel_map(read, _pieces(nodes))


def _pieces(nodes: Array) -> list[slice]:
    return pieces(len(nodes)) if len(nodes) >= _THREADED_FROM else [slice(None)]


def _count_gains(balls: _Balls, grown: Array, distance: int) -> float:
    """The pairs at this distance. They are added up here, in an order that no thread decides."""
    gains = np.empty(len(grown))
    parallel_map(lambda part: _settle(balls, grown[part], distance, gains[part]), _pieces(grown))
    return float(gains.sum())


@query_kernel
def _push(
    scanner: Cursor,
    cursor: Cursor,
    out: Array,
    balls: _Balls,
    nodes: Array,
    marks: Array,
    is_shared: bool,
) -> None:
    """Registers only rise, so a test without the lock can at worst ask for a needless maximum."""
    registers, old, new = balls.registers, balls.old, balls.new
    run_end = 0
    for i, node in enumerate(nodes):
        run_end = end_of_run(nodes, i, run_end)
        count = successors(scanner if i < run_end else cursor, node, out)
        for j in range(count):
            target = out[unsigned(j)]
            if row_exceeds(old, node, new, target, registers):
                if is_shared:
                    lock(marks, target)
                lift_row(old, node, new, target, registers)
                unlock_and_mark(marks, target)


@kernel
def _may_have_news(grown: Array, spans: Array, grown_before: Array) -> Array:
    """The nodes with a grown node in their span. Most links are local, so late on these are few."""
    for node in grown:
        grown_before[node + 1] = 1
    running = count = 0
    for node in range(len(grown_before)):
        running += grown_before[node]
        grown_before[node] = running
    nodes = np.empty(len(spans), np.int64)
    for node in range(len(spans)):
        nodes[unsigned(count)] = node
        count += grown_before[unsigned(spans[node, 0])] < grown_before[unsigned(spans[node, 1])]
    return nodes[:count]


@query_kernel
def _pull(
    scanner: Cursor,
    cursor: Cursor,
    out: Array,
    balls: _Balls,
    nodes: Array,
    marks: Array,
    grown_before: Array,
    spans: Array,
) -> None:
    registers, old, new = balls.registers, balls.old, balls.new
    run_end = 0
    for i, node in enumerate(nodes):
        run_end = end_of_run(nodes, i, run_end)
        count = successors(scanner if i < run_end else cursor, node, out)
        spans[node, 0] = out[0] if count else 0
        spans[node, 1] = out[count - 1] + 1 if count else 0
        has_news = False
        for j in range(count):
            source = out[unsigned(j)]
            if grown_before[unsigned(source)] < grown_before[unsigned(source + 1)]:
                lift_row(old, source, new, node, registers)
                has_news = True
        marks[node] = has_news and row_exceeds(new, node, old, node, registers)


@query_kernel
def _settle(balls: _Balls, nodes: Array, distance: int, gains: Array) -> None:
    """Credit each node with what its ball has gained, and bring `old` up to `new`."""
    for i, node in enumerate(nodes):
        size = estimate(balls.new, node, balls.registers, balls.empty_terms)
        gains[i] = gain = max(size - balls.sizes[node], 0.0)
        balls.sizes[node] += gain
        balls.harmonic[node] += gain / distance
        balls.distance_sums[node] += gain * distance
        lift_row(balls.new, node, balls.old, node, balls.registers)
