"""One time for each configuration: a study times together all that it plans or asks for."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from wgbench.errors import Error, InvalidTypeError
from wgbench.graph import Graph
from wgbench.orderings.registry import ordering
from wgbench.records import _origin as origin
from wgbench.records._fields import Record, graph_fields
from wgbench.records._store import RecordStore, read_record
from wgbench.representation.registry import configuration, method_names
from wgbench.rivals import _shipped as rivals
from wgbench.study._journal import Journal

Pair = tuple[str, str]  # the specs of an ordering and of a configuration
Measure = Callable[[Sequence[tuple[Graph, list[Pair]]]], list[Record]]


def pairs(orderings: Iterable[str], specs: Sequence[str]) -> list[Pair]:
    """In their shortest spellings, so that one configuration has one name."""
    orderings = list(orderings)
    if any(map(callable, orderings)):
        raise InvalidTypeError("a study takes orderings by name: see wgbench.register_ordering")
    return [(ordering(order).spec, shortest_spec(spec)) for order in orderings for spec in specs]


def present_rounds(journal: Journal) -> set[str]:
    """The names of the rounds that a batch run's times now come from."""
    latest = {event["timed"]: event["in_rounds"] for event in journal if "timed" in event}
    return set().union(*latest.values())


class StudyTimes:
    """The times are in the store. The journal tells other studies which records they are."""

    def __init__(self, store: RecordStore | None, journal: Journal) -> None:
        self._store, self._journal = store, journal
        self._planned: dict[object, tuple[Graph, dict[Pair, None]]] = {}  # by `_identity`
        self._rows: dict[str, dict[Pair, Record]] = {}  # by `_key`

    @property
    def planned(self) -> list[tuple[Graph, list[Pair]]]:
        return [(graph, list(own)) for graph, own in self._planned.values()]

    def plan(self, graph: Graph, wanted: Iterable[Pair]) -> list[Pair]:
        """Add to a graph's plan, and return the whole of it."""
        _, own = self._planned.setdefault(_identity(graph), (graph, {}))
        own |= dict.fromkeys(wanted)
        return list(own)

    def rows(
        self, graphs: Sequence[Graph], asked: Sequence[Pair], budget: float, measure: Measure
    ) -> list[Record]:
        """The asked rows of each graph. If a planned one has no time, all are timed again."""
        keys, due = [_key(graph, budget) for graph in graphs], {}
        for graph, key in zip(graphs, keys, strict=True):
            planned = self.plan(graph, asked)
            timed = self._rows.get(key) or self._noted_rows(graph, key)
            timed = self._rows[key] = {pair: row for pair, row in timed.items() if _is_current(row)}
            # A batch run tries a failure once. In a live notebook its cause may have been mended.
            has_failed = any("error" in timed.get(pair, ()) for pair in asked)
            if (has_failed and not self._journal.path) or not timed.keys() >= set(planned):
                known = [pair for pair in timed if _is_known(pair[1])]
                due[key] = graph, list(dict.fromkeys([*known, *planned]))
        found = iter(measure(list(due.values())) if due else ())
        for key, (_, own) in due.items():
            self._rows[key] = {pair: next(found) for pair in own}
            self._note(key, list(self._rows[key].values()))
        return [self._rows[key][pair] for key in keys for pair in asked]

    def _note(self, key: str, rows: list[Record]) -> None:
        files, unstored = [], []
        for row in rows:
            file = self._store.record_file(row) if self._store and "error" not in row else None
            if file and file.is_file():
                files.append(str(file.absolute()))
            else:
                unstored.append(row)
        rounds = list({row["rounds"] for row in rows if "rounds" in row})
        self._journal.note(timed=key, in_rounds=rounds, records=files, unstored=unstored)

    def _noted_rows(self, graph: Graph, key: str) -> dict[Pair, Record]:
        """What another study has timed last."""
        for event in [event for event in self._journal if event.get("timed") == key][-1:]:
            records = filter(None, (read_record(Path(file)) for file in event["records"]))
            reused = {"reused": True, "build_reused": True}
            rows = [
                own | reused | graph_fields(graph, ordering(own["ordering"]))
                for own in filter(_is_current, records)
            ]
            return {(row["ordering"], row["spec"]): row for row in rows + event["unstored"]}
        return {}


def _identity(graph: Graph) -> tuple[str, str, str | None]:
    return graph.name, graph.digest, None if graph.labels is None else graph.labels.digest


def _key(graph: Graph, budget: float) -> str:
    facts = json.dumps([_identity(graph), float(budget), origin.environment()], sort_keys=True)
    return hashlib.sha256(facts.encode()).hexdigest()


def _is_current(row: Record) -> bool:
    """A user's ordering may have changed since, or be unknown here."""
    with suppress(Error):
        return ordering(row["ordering"]).version == row.get("ordering_version")
    return False


def _is_known(spec: str) -> bool:
    return spec.partition(":")[0] in method_names() or rivals.is_rival(spec)


def shortest_spec(spec: str) -> str:
    with suppress(Exception):  # a method's own checks may raise anything, as its row will say
        return rivals.shortest(spec) if rivals.is_rival(spec) else configuration(spec).spec
    return str(spec)
