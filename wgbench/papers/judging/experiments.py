"""Tracing a failure to its cause, by trying the claim again with one thing changed."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from wgbench.experiment._building import describe
from wgbench.experiment.comparison import compare
from wgbench.experiment.sweeps import sweep
from wgbench.graph import Graph
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration, configuration
from wgbench.representation.shared_work import SharedWork
from wgbench.rivals._shipped import is_rival, require
from wgbench.runtime import Array
from wgbench.verification._verify import verify

BLOCK = 1024  # consecutive pages, which keep most of their links among themselves
_CLOSER_LOOK = 25  # times the budget, which makes an interval a fifth as wide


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
        for spec in (spec for spec in specs if spec not in self._runs):
            if is_rival(spec):
                self._runs[spec] = self._swept([spec], timed=False).iloc[0].drop("rounds")
                continue
            with self._shared.in_use():
                self._built[spec] = self._change(configuration(spec)).build(self.graph)
            verify(self._built[spec], self.graph, sample=100)
            self._runs[spec] = pd.Series(describe(self._built[spec]))

    def as_timed(self, spec: str) -> str:
        if is_rival(spec):
            return spec
        twin = super().as_timed(self._change(configuration(spec)).spec)
        return twin if is_rival(twin) else spec

    def time(self, spec: str, query: str = "successors") -> float:
        """Until `prepare` has timed it, it only notes that the time is wanted."""
        spec = self.as_timed(spec)
        self._wanted[spec] = None
        return super().time(spec, query) if "rounds" in self.run(spec) else 1.0

    def prepare(self, measure: Callable[[], Any], is_closer_look: bool = False) -> None:
        """Time together all that `measure` asks for. A closer look does so anew, and for longer."""
        budget = self.study.budget * (_CLOSER_LOOK if is_closer_look else 1)
        self._wanted.clear()
        measure()
        rounds = {self.run(spec).get("rounds") for spec in self._wanted}
        if None in rounds or len(rounds) > 1 or (rounds and is_closer_look):
            with warnings.catch_warnings(action="ignore"):  # the verdict has the intervals
                if any(map(is_rival, self._wanted)):
                    rows = self._swept(self._wanted, True, budget)
                else:  # this needs no second build
                    built = [self._built[spec] for spec in self._wanted]
                    rows = compare(built, self.graph, budget=budget)
            self._runs |= zip(self._wanted, (row for _, row in rows.iterrows()), strict=True)

    def _swept(self, specs: Iterable[str], timed: bool, budget: float = 0) -> pd.DataFrame:
        chosen: Any = [require(s) if is_rival(s) else self._built[s].spec for s in specs]
        rows = sweep(self.graph, chosen, timed=timed, progress=False, budget=budget)
        if rows["error"].notna().any():
            raise UnmeasuredError("A configuration failed")
        return rows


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


def part_of(graph: Graph, has_block: Array, name: str) -> Graph:
    """Some of its blocks of pages, with the links among them."""
    is_kept = np.repeat(has_block, BLOCK)[: graph.num_nodes]
    sources, targets = graph.edges()
    numbers, inside = np.cumsum(is_kept) - 1, is_kept[sources] & is_kept[targets]
    labels = None if graph.labels is None else graph.labels.take(np.flatnonzero(is_kept))
    ends = numbers[sources[inside]], numbers[targets[inside]]
    return Graph.from_edges(*ends, int(is_kept.sum()), labels, name=f"{graph.name} ({name})")
