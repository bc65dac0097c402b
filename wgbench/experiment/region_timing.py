"""Timing the k2-tree's extended queries, each checked against the source graph."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wgbench.errors import VerificationError
from wgbench.graph import Graph
from wgbench.methods.k2 import K2Tree, regions
from wgbench.methods.k2.tree import K2State
from wgbench.representation.registry import compress
from wgbench.runtime import Array, query_kernel
from wgbench.timing._measure import entrant, shared_fields
from wgbench.timing._rounds import Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Stratum, Taken, Work
from wgbench.timing._workloads import (
    FEWEST_UNITS,
    Compiled,
    Lists,
    state_bytes,
    timed,
)

WHOLE_LIST = "all successors of a page"

_POOL = 32  # times `count`, so that no query comes round before the caches forget it
_BUDGET = 0.2


def time_extended_queries(
    tree: K2Tree,
    graph: Graph,
    widths: Sequence[int],
    *,
    count: int = 2000,
    seed: int = 0,
    whole_lists: bool = False,
) -> pd.DataFrame:
    """Time the k2-tree's queries for single links and for ranges, all in the same rounds.

    Each query is placed over a random edge, since a range placed blindly is nearly always empty.

    Args:
        tree: A representation of the method `k2`.
        graph: The graph that it holds, against which each answer is checked.
        widths: The numbers of nodes in a range.
        count: The queries are drawn from a pool of 32 times so many.
        seed: Chooses the queries.
        whole_lists: Whether to add a last row, for the plain query for successors.

    Returns:
        A row for each kind of query and width, with its nanoseconds `ns`.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> len(time_extended_queries(wgbench.compress(graph, "k2"), graph, [], count=10))
        2
    """
    random, count = np.random.default_rng(seed), count * _POOL
    chosen = random.integers(graph.num_edges, size=count)
    sources = np.searchsorted(graph.indptr, chosen, "right") - 1
    targets = graph.indices[chosen].astype(np.int64)

    def around(nodes: Array, width: int) -> list[Array]:
        starts = np.clip(nodes - random.integers(width, size=count), 0, graph.num_nodes - width)
        return [starts, starts + width]

    anywhere = random.integers(graph.num_nodes, size=count)
    workloads = [
        ("link that exists", 1, around(sources, 1) + around(targets, 1)),
        ("link between random pages", 1, around(sources, 1) + around(anywhere, 1)),
    ]
    for width in (width for width in widths if width <= graph.num_nodes):
        rows, columns = around(sources, width), around(targets, width)
        workloads += [
            ("successors in a range", width, around(sources, 1) + columns),
            ("predecessors in a range", width, rows + around(targets, 1)),
            ("links between two ranges", width, rows + columns),
        ]

    rows = []
    works: list[Callable[[Any], Work]] = []
    for query, width, sides in workloads:
        boxes = np.column_stack(sides)
        expected = np.zeros((len(boxes), 2), np.int64)
        _answer_from_graph(graph.indptr, graph.indices, boxes, expected)
        rows.append((graph.name, query, width, expected[:, 0].mean()))
        works.append(partial(_Regions, f"{graph.name}: {query}", width, boxes, expected))
    if whole_lists:
        rows.append((graph.name, WHOLE_LIST, graph.num_nodes, graph.num_edges / graph.num_nodes))
        works.append(partial(_whole_lists, Samples(compress(graph, "plain"), seed)))

    entrants = [entrant(lambda: tree, state_bytes(tree), partial(_alone, work)) for work in works]
    by_entrant = time_together(entrants, Protocol(seed=seed, budget=_BUDGET))
    found = [own[""] for own in by_entrant]
    times = [(each.value, each.spread, each.low, each.high) for each in found]
    columns = ["graph", "query", "width", "edges found", "ns", "spread", "ns low", "ns high"]
    frame = pd.DataFrame([row + own for row, own in zip(rows, times, strict=True)], columns=columns)
    return frame.assign(**shared_fields(by_entrant))


class _Regions(Work):
    def __init__(self, name: str, width: int, boxes: Array, expected: Array, tree: Any) -> None:
        self.divisor = len(boxes)
        self.strata = [Stratum(len(boxes), len(boxes), FEWEST_UNITS)]
        self._name, self._boxes, self._expected = f"{tree.spec} on {name}", boxes, expected
        self._ask = partial(_ask_links, tree.state)
        if width > 1:
            out = np.ones(expected[:, 0].max(), np.int64)
            self._ask = partial(_ask_regions, tree.state, regions.new_stack(tree.state), out)

    def take(self, stratum: int, first: int, count: int) -> Taken:
        places = np.arange(first, first + count) % len(self._boxes)
        answers = np.zeros((count, 2), np.int64)
        ns, _ = timed(self._ask, self._boxes[places], answers)
        if not np.array_equal(answers, self._expected[places]):
            raise VerificationError(f"{self._name}: wrong answer")
        return Taken(ns, count, count)


def _alone(work: Callable[[Any], Work], tree: Any) -> dict[str, Work]:
    """Each query is an entrant of its own, so that the rounds shuffle them."""
    return {"": work(tree)}


def _whole_lists(samples: Samples, tree: Any) -> Work:
    work = Lists(Compiled(tree, "successors"), samples)
    work.divisor = tree.num_nodes
    return work


# An answer is the number of edges, and the xor of source << 32 | target over them.


@query_kernel
def _ask_links(state: K2State, boxes: Array, answers: Array) -> None:
    for i in range(len(boxes)):
        if regions.has_edge(state, 0, boxes[i, 0], boxes[i, 2]):
            answers[i, 0], answers[i, 1] = 1, boxes[i, 0] << 32 | boxes[i, 2]


@query_kernel
def _ask_regions(state: K2State, stack: Array, out: Array, boxes: Array, answers: Array) -> None:
    for i in range(len(boxes)):
        box = (boxes[i, 0], boxes[i, 1], boxes[i, 2], boxes[i, 3])
        answers[i, 0] = regions.edges_in(state, stack, box, out)
        for edge in out[: answers[i, 0]]:
            answers[i, 1] ^= edge


@query_kernel
def _answer_from_graph(indptr: Array, indices: Array, boxes: Array, answers: Array) -> None:
    for i in range(len(boxes)):
        for source in range(boxes[i, 0], boxes[i, 1]):
            for target in indices[indptr[source] : indptr[source + 1]]:
                if boxes[i, 2] <= target < boxes[i, 3]:
                    answers[i, 0] += 1
                    answers[i, 1] ^= source << 32 | target
