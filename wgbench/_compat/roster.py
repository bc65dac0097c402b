"""`report.roster`, which kept a batch run's times in a file of its own."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from wgbench.files import replacing
from wgbench.graph import Graph
from wgbench.records._fields import Record
from wgbench.study._times import Measure, Pair, _identity, _is_known, _key, pairs

__all__ = ["Measure", "Pair", "Roster", "pairs"]


class Roster:
    """Through the file `shared`, the notebooks of a batch run all have the same times."""

    def __init__(self, shared: Path | None = None) -> None:
        self._shared = shared
        self._planned: dict[tuple[str, str, str | None], tuple[Graph, list[Pair]]] = {}
        self._timed: dict[str, list[Record]] = {}  # by `key`
        if shared is not None and shared.exists():
            self._timed = json.loads(shared.read_bytes())

    @property
    def graphs(self) -> list[Graph]:
        return [graph for graph, _ in self._planned.values()]

    @property
    def planned(self) -> list[tuple[Graph, list[Pair]]]:
        return [(graph, list(dict.fromkeys(own))) for graph, own in self._planned.values()]

    @property
    def rounds(self) -> set[str]:
        """The names of the rounds that its times now come from."""
        return {row["rounds"] for rows in self._timed.values() for row in rows if "rounds" in row}

    def plan(self, graph: Graph, wanted: Iterable[Pair]) -> None:
        self._planned.setdefault(_identity(graph), (graph, []))[1].extend(wanted)

    def rows(
        self, graphs: Sequence[Graph], asked: Sequence[Pair], budget: float, measure: Measure
    ) -> list[Record]:
        """The asked rows of each graph. If a planned one has no time, all are timed again."""
        due = {}
        for graph in graphs:
            self.plan(graph, asked)
            key, planned = _key(graph, budget), self._planned[_identity(graph)][1]
            timed = self._by_pair(key)
            # A batch run tries a failure once. In a live notebook its cause may have been mended.
            has_failed = any("error" in timed.get(pair, ()) for pair in asked) and not self._shared
            if has_failed or not timed.keys() >= set(planned):
                known = [pair for pair in timed if _is_known(pair[1])]
                due[key] = graph, list(dict.fromkeys([*known, *planned]))
        if due:
            found = iter(measure(list(due.values())))
            self._timed |= {key: [next(found) for _ in own] for key, (_, own) in due.items()}
            if self._shared is not None:
                with replacing(self._shared) as temporary:
                    temporary.write_text(json.dumps(self._timed), encoding="utf-8")
        tables = [self._by_pair(_key(graph, budget)) for graph in graphs]
        return [table[pair] for table in tables for pair in asked]

    def _by_pair(self, key: str) -> dict[Pair, Record]:
        return {(row["ordering"], row["spec"]): row for row in self._timed.get(key, ())}
