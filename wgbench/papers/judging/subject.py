"""A graph, with the measurements that claims ask for."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from wgbench.datasets.authenticity import nature
from wgbench.graph import Graph
from wgbench.papers._webgraph_time import STOOD_IN, as_timed
from wgbench.records._intervals import FLAGS, Time
from wgbench.report.frontier import time_column
from wgbench.study._study import Study
from wgbench.timing._workloads import URL_QUERIES

Result = TypeVar("Result")

BOTH_WAYS = "both ways"  # as a query: the time for successors and that for predecessors, added
_UNITS = dict.fromkeys(("successors", "predecessors", "scan"), "ns per edge")
_UNITS |= dict.fromkeys(URL_QUERIES, "ns per query") | {"build": "seconds"}


class UnmeasuredError(Exception):
    """A value cannot be had on this graph. The message says why."""


@dataclass
class Evidence:
    """The sizes and times that one value was computed from, and where the times were taken."""

    cpus: set[str] = field(default_factory=set)
    rounds: set[tuple[str, str]] = field(default_factory=set)  # with the name of their graph
    times: dict[Hashable, Time] = field(default_factory=dict)
    flags: set[str] = field(default_factory=set)
    moved: dict[Hashable, float] = field(default_factory=dict)  # to see what difference it makes
    sizes: dict[tuple[str, str, str], float] = field(default_factory=dict)

    def clear(self) -> None:
        for part in (self.cpus, self.rounds, self.times, self.flags, self.moved, self.sizes):
            part.clear()

    def use(self, key: Hashable, row: pd.Series, column: str) -> float:
        """The time in a row. Every claim reads its times through this."""
        self.times[key] = Time.of(row, column)
        if column != "build_s":
            self.flags.update(name for name in FLAGS if row.get(name, False))
        return self.moved.get(key, row[column])

    def lines(self) -> list[dict[str, Any]]:
        """One for each size, and for each time that a sweep has taken."""
        found: list[Any] = [
            (graph, spec, quantity, Time(size, size, size))
            for (graph, spec, quantity), size in self.sizes.items()
        ]
        found += [(*key, time) for key, time in self.times.items() if isinstance(key, tuple)]
        return [
            {"measured on": graph, "spec": spec, "quantity": quantity, **time.columns("value")}
            | {"unit": "bits per edge" if quantity.startswith("size") else _UNITS[quantity]}
            for graph, spec, quantity, time in found
        ]


class Subject:
    """Everything comes from `study.sweep`, and so from other notebooks' records where it can."""

    def __init__(self, study: Study, graph: Graph, cpus: set[str] | None = None) -> None:
        self.graph, self.nature = graph, nature(graph)
        self.cpus = set() if cpus is None else cpus  # of the times that were asked for
        self.evidence = Evidence(self.cpus)
        self.study = study
        self._runs: dict[str, pd.Series | None] = {}
        self._kept: dict[Hashable, Any] = {}

    def sweep(self, specs: Iterable[str]) -> None:
        """A new spec may have had the others timed again, so all are asked for."""
        if new := [spec for spec in specs if spec not in self._runs]:
            self._runs = dict.fromkeys([*self._runs, *new])
            rows = self.study.sweep({spec: spec for spec in self._runs}, [self.graph])
            self._runs |= {run["row"]: run for _, run in rows.iterrows()}

    def run(self, spec: str) -> pd.Series:
        self.sweep([spec])
        if (run := self._runs[spec]) is None:
            raise UnmeasuredError(f"{spec} failed")
        return run

    def runs(self, specs: dict[str, str]) -> pd.DataFrame:
        """As `study.sweep` gives them for {row name: spec}."""
        return pd.DataFrame([self.run(spec) for spec in specs.values()]).assign(row=list(specs))

    def space(self, spec: str) -> float:
        return self._noted(spec, "size", self.run(spec)["bits_per_edge"])

    def bits(self, spec: str, *parts: str) -> int:
        bits = sum(self.run(spec)["space"].get(part, 0) for part in parts)
        self._noted(spec, f"size of {' and '.join(parts)}", bits / max(self.graph.num_edges, 1))
        return bits

    def _noted(self, spec: str, quantity: str, size: float) -> float:
        self.evidence.sizes[self.graph.name, self.run(spec).get("spec", spec), quantity] = size
        return size

    def statistic(self, spec: str, name: str) -> float:
        return self.run(spec)["statistics"][name]

    def stream(self, spec: str) -> float:
        """Bits per edge without WebGraph's offsets."""
        return self.space(spec) - self.bits(spec, "offsets") / self.graph.num_edges

    def as_timed(self, spec: str) -> str:
        """What is timed for a spec. For a `bv`, that is Java WebGraph where the study has it."""
        return as_timed(spec, getattr(self.study, "rivals", ()))

    def time(self, spec: str, query: str = "successors") -> float:
        if query == BOTH_WAYS:
            return self.time(spec) + self.time(spec, "predecessors")
        spec = self.as_timed(spec)
        run = self.run(spec)
        if spec.partition(":")[0] == "bv":
            self.evidence.flags.add(STOOD_IN)
        if query == "build":
            self.cpus.add(run.get("build_cpu", run["cpu"]))
        else:
            self.cpus.add(run["cpu"])
            self.evidence.rounds.add((self.graph.name, run.get("rounds")))
        column = f"{query}_ns" if query in URL_QUERIES else time_column(query)
        return self.evidence.use((self.graph.name, run.get("spec", spec), query), run, column)

    def space_ratio(self, spec: str, other: str) -> float:
        return self.space(spec) / self.space(other)

    def time_ratio(self, spec: str, other: str, query: str = "successors") -> float:
        return self.time(spec, query) / self.time(other, query)

    def smallest(self, specs: Iterable[str]) -> float:
        return min(map(self.space, specs))

    def fastest(self, specs: Iterable[str], query: str = "successors") -> float:
        return min(self.time(spec, query) for spec in specs)

    def frontier(self, specs: Iterable[str], query: str = "successors") -> list[str]:
        """Those that no other beats in both space and time, smallest first."""
        best: list[str] = []
        timed = map(self.as_timed, specs)  # so that a point's size and time are of one program
        for spec in sorted(timed, key=lambda spec: (self.space(spec), self.time(spec, query))):
            if not best or self.time(spec, query) < self.time(best[-1], query):
                best.append(spec)
        return best

    def at_equal_space(
        self, specs: Sequence[str], rivals: Sequence[str], query: str = "successors"
    ) -> float:
        """The geometric mean of each point's time over that of the rivals' frontier at its size.

        The frontier is interpolated, and is flat after its last point. Points that are smaller
        than every rival do not count.
        """
        (sizes, times), (their_sizes, their_times) = (
            ([*map(self.space, each)], np.log([self.time(spec, query) for spec in each]))
            for each in ([*map(self.as_timed, specs)], self.frontier(rivals, query))
        )
        theirs = np.interp(sizes, their_sizes, their_times, np.nan)
        if np.isnan(theirs).all():
            raise UnmeasuredError("No rival is as small, so the sizes are never equal")
        return float(np.exp(np.nanmean(times - theirs)))

    def frontier_ratio(
        self, specs: Sequence[str], rivals: Sequence[str], query: str = "successors"
    ) -> float:
        """As `at_equal_space`, where each side is taken at its best."""
        return self.at_equal_space(self.frontier(specs, query), rivals, query)

    def once(self, compute: Callable[["Subject"], Result]) -> Result:
        """`compute(self)`, kept for the next claim that needs it."""
        if compute not in self._kept:
            self._kept[compute] = compute(self)
        return self._kept[compute]

    def derived(self, graph: Graph) -> "Subject":
        subject = Subject(self.study, graph, self.cpus)
        subject.evidence = self.evidence
        return subject

    @cached_property
    def transposed(self) -> "Subject":
        return self.derived(self.graph.transpose())
