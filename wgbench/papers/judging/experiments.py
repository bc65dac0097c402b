"""Tracing a failure to its cause, by trying the claim again with one thing changed."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from wgbench.datasets.catalogue import CATALOGUE
from wgbench.experiment._building import describe
from wgbench.experiment.comparison import compare
from wgbench.graph import Graph
from wgbench.papers.judging.model import EU, GRAPH, Cause
from wgbench.papers.judging.subject import Subject
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration, configuration
from wgbench.representation.shared_work import SharedWork
from wgbench.verification._verify import verify

_BLOCK = 1024  # consecutive pages, which keep most of their links among themselves


class Experiment(Subject):
    """It builds and times by itself, in rounds of its own, and leaves no records."""

    def __init__(
        self,
        original: Subject,
        graph: Graph | None = None,
        change: Callable[[Configuration], Configuration] = lambda chosen: chosen,
    ) -> None:
        super().__init__(original.study, original.graph if graph is None else graph)
        self._change, self._shared = change, SharedWork()
        self._built: dict[str, Representation] = {}
        self._wanted: dict[str, None] = {}

    def sweep(self, specs: Iterable[str]) -> None:
        for spec in (spec for spec in specs if spec not in self._built):
            with self._shared.in_use():
                self._built[spec] = self._change(configuration(spec)).build(self.graph)
            verify(self._built[spec], self.graph, sample=100)
            self._runs[spec] = pd.Series(describe(self._built[spec]))

    def time(self, spec: str, query: str = "successors") -> float:
        """Until `prepare` has timed it, it only notes that the time is wanted."""
        self._wanted[spec] = None
        return super().time(spec, query) if "rounds" in self.run(spec) else 1.0

    def prepare(self, measure: Callable[[], Any]) -> None:
        """Time together all that `measure` asks for."""
        self._wanted.clear()
        measure()
        rounds = {self.run(spec).get("rounds") for spec in self._wanted}
        if None in rounds or len(rounds) > 1:
            with warnings.catch_warnings(action="ignore"):  # the verdict has the intervals
                built = [self._built[spec] for spec in self._wanted]
                rows = compare(built, self.graph, budget=self.study.budget)
            self._runs |= zip(self._wanted, (row for _, row in rows.iterrows()), strict=True)


def changed(
    method: str, to: type[Representation] | None = None, **settings: Any
) -> Callable[[Subject], Subject]:
    """The same graph, with other settings or another implementation of one method."""

    def change(chosen: Configuration) -> Configuration:
        if chosen.method.name != method:
            return chosen
        values: Mapping[str, Any] = chosen.params.as_dict() | settings
        return Configuration(to or chosen.method, chosen.method.Params.parse(method, values))

    return lambda g: Experiment(g, change=change)


def dense_part(graph: Graph) -> Graph:
    """The blocks of pages with the most links, as many as leave it as dense as the crawl EU."""
    _, nodes, edges = CATALOGUE[EU]
    bounds = np.append(np.arange(0, graph.num_nodes, _BLOCK), graph.num_nodes)
    order = np.argsort(-np.diff(graph.indptr[bounds]) / np.diff(bounds), kind="stable")
    ranks = np.repeat(np.argsort(order), np.diff(bounds))
    sources, targets = graph.edges()
    kept_edges = np.bincount(np.maximum(ranks[sources], ranks[targets]), minlength=len(order))
    degrees = np.cumsum(kept_edges) / np.cumsum(np.diff(bounds)[order])
    is_kept = ranks <= np.flatnonzero(degrees >= edges / nodes).max(initial=0)
    numbers, inside = np.cumsum(is_kept) - 1, is_kept[sources] & is_kept[targets]
    ends = numbers[sources[inside]], numbers[targets[inside]]
    return Graph.from_edges(*ends, int(is_kept.sum()), name=f"{graph.name} (dense part)")


def denser(g: Subject) -> Subject:
    return Experiment(g, dense_part(g.graph))


DENSE_PART = Cause(
    GRAPH, "On its densest pages, which have as many links each as EU's, the value is {}", denser
)
