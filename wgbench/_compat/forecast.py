"""`reproduce.forecast`, which read a run's plan from its study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wgbench._compat.outline import as_planned
from wgbench.records._fields import Record
from wgbench.reproduce._estimate import Part, estimate, total
from wgbench.reproduce.manifest import Manifest
from wgbench.study._plan import PlannedSweep, Scope
from wgbench.study._study import Study
from wgbench.timing._rounds import Protocol

__all__ = ["Part", "forecast", "total"]


def forecast(
    study: Study, notebooks: Sequence[Path], results: Manifest, places: Sequence[Record]
) -> list[Part]:
    sweeps = [
        PlannedSweep([spec], [as_planned(graph)], [order])
        for graph, pairs in study.planned
        for order, spec in pairs
    ]
    scope = Scope(list(map(as_planned, study.graphs)), study.full)
    earlier = replace(results, folder=study.output)
    return estimate(scope, sweeps, Protocol(budget=study.budget), notebooks, earlier, places)
