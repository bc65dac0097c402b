"""`report.roster`, which kept a batch run's times in a file of its own."""

from pathlib import Path

from wgbench.graph import Graph
from wgbench.study._journal import Journal
from wgbench.study._times import Measure, Pair, StudyTimes, pairs, present_rounds

__all__ = ["Measure", "Pair", "Roster", "pairs"]


class Roster(StudyTimes):
    def __init__(self, shared: Path | None = None) -> None:
        super().__init__(None, Journal(shared))

    @property
    def graphs(self) -> list[Graph]:
        return [graph for graph, _ in self.planned]

    @property
    def rounds(self) -> set[str]:
        own = (row for rows in self._rows.values() for row in rows.values())
        return present_rounds(self._journal) | {row["rounds"] for row in own if "rounds" in row}
