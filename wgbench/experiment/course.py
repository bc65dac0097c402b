"""The course of a sweep: what is reused, what is built, and what is timed together."""

import os
import sys
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import Error, FileAccessError
from wgbench.experiment.contest import Build
from wgbench.experiment.origin import has_known_source
from wgbench.experiment.progress import Bar, Kind, Step, is_followed, tell
from wgbench.experiment.records import Record, RecordStore, graph_fields, new_record, size_in_bytes
from wgbench.experiment.runners import Contest, Job, Runner, Source
from wgbench.experiment.trial import describe_failure
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.representation.registry import configuration
from wgbench.rivals._external import External, Subject
from wgbench.timing._estimates import DISTURBED
from wgbench.timing._rounds import Protocol

_WORTH_A_WARNING = 1  # second of budget in all: a briefer sweep is not expected to be steady


class Request(NamedTuple):
    source: Source
    pairs: Sequence[tuple[Ordering, str | External]]  # each ordering and spec gets a row


@dataclass
class _Entry:
    """A configuration in an ordering."""

    ordering: Ordering
    configuration: Subject
    wanted: Record  # its origin, less the machine
    rows: list[Record] = field(default_factory=list)  # several, if it was asked for twice
    built: Record | None = None
    file: Path | None = None

    @property
    def is_reusable(self) -> bool:
        """Nothing tells which libraries or classes an external program will load."""
        subject = self.configuration
        return not isinstance(subject, External) and has_known_source(subject.method)


class _Sheet(NamedTuple):
    """All that is to be timed together."""

    source: Source
    graph: Graph
    entries: list[_Entry]


def failure_line(row: Any) -> str:
    return f"failed: {row['spec']} on {row['graph']}: {row['error']}"


class Sweep:
    """The rows of a sweep, in their final order, each completed when its results come."""

    def __init__(
        self,
        runner: Runner,
        protocol: Protocol,
        store: RecordStore | None,
        scratch: Path | None,
        reuse: bool,
        timed: bool,
    ) -> None:
        self.rows: list[Record] = []
        self._runner, self._protocol, self._store, self._scratch = runner, protocol, store, scratch
        self._reuse, self._timed = reuse, timed
        self._sheets: list[_Sheet] = []
        self._has_warned = False

    def show_progress(self, requests: Sequence[Request], is_shown: bool) -> Any:
        """The bar. A row counts once for its build and once for its times."""
        total = sum(len(request.pairs) for request in requests) * (1 + self._timed)
        layout = "{l_bar}{bar}| [{elapsed}<{remaining}{postfix}]"
        is_hidden = not is_shown or is_followed()
        self._bar = Bar(total=total, disable=is_hidden, leave=False, bar_format=layout)
        return self._bar

    def add(self, request: Request, load: Callable[[Source], Graph]) -> None:
        """Add a graph's rows, and start the builds that no store has."""
        source, pairs = request
        name = source.name if isinstance(source, Graph) else str(source)
        self._bar.set_description(name)
        try:
            graph = load(source)
        except (Error, MemoryError) as error:
            if not self.rows:
                raise
            for order, spec in pairs:  # to raise now would lose what has been measured
                self._fail([self._new_row({"graph": name, "dataset": name}, order, spec)], error)
            return
        entries = self._entries(graph, pairs)
        if self._timed and self._reuse_times(graph, entries):
            self._advance(2 * len(entries))
            return
        jobs: dict[Ordering, list[Job]] = {}
        for entry in entries:
            if not self._reuse_build(entry):
                entry.file = self._new_file(entry)
                job = Job(entry.configuration, partial(self._receive_build, entry), entry.file)
                jobs.setdefault(entry.ordering, []).append(job)
        for order, own in jobs.items():
            self._runner.build(source, graph, order, own)
        self._sheets.append(_Sheet(source, graph, entries))

    def finish(self) -> None:
        """Wait for the builds, and time each graph's together."""
        self._runner.wait()
        sheets, self._sheets = self._sheets, []
        for source, graph, entries in sheets:
            sound = [entry for entry in entries if entry.built]
            if not self._timed:
                for entry in sound:
                    self._complete(graph, entry, entry.built or {})
            elif len(sound) < len(entries) and self._reuse_times(graph, sound):
                self._advance(len(sound))  # what failed before has failed again
            elif sound:
                tell(Step(Kind.TIME, graph.name), 0)
                self._runner.time(source, graph, self._contest(graph, sound))
        self._runner.wait()
        for file in self._scratch.iterdir() if self._scratch else ():
            with suppress(OSError):
                file.unlink()

    def _entries(self, graph: Graph, pairs: Sequence[tuple[Ordering, Any]]) -> list[_Entry]:
        entries: dict[Any, _Entry] = {}
        for order, spec in pairs:
            row = self._new_row(graph_fields(graph, order), order, spec)
            try:
                chosen = spec if isinstance(spec, External) else configuration(spec)
                wanted = new_record(graph, order, chosen, self._protocol)
            except Exception as error:  # a method's own checks may raise anything
                self._fail([row], error)
                continue
            row |= wanted
            # With a store, one configuration has one record. Without, each row is a measurement.
            key = (order.spec, chosen.spec) if self._store else id(row)
            self._advance((key in entries) * (1 + self._timed))
            entries.setdefault(key, _Entry(order, chosen, wanted)).rows.append(row)
        return list(entries.values())

    def _new_row(self, fields: Record, order: Ordering, spec: str | External) -> Record:
        name = spec.spec if isinstance(spec, External) else str(spec)
        known = {"ordering": order.spec, "spec": name, "both_ways": False}
        self.rows.append(fields | known | {"reused": False, "build_reused": False})
        return self.rows[-1]

    def _reuse_times(self, graph: Graph, entries: list[_Entry]) -> bool:
        found = self._look_up(
            entries, lambda store, place: store.find_together([e.wanted | place for e in entries])
        )
        for entry, record in zip(entries, found or (), strict=False):
            self._complete(graph, entry, record | {"reused": True, "build_reused": True})
        if found and found[0]["disturbed"]:
            how = "; these are stored times, which reuse=False or --fresh takes again"
            self._report_disturbance(graph, len(found) * self._protocol.budget, how)
        return bool(found)

    def _reuse_build(self, entry: _Entry) -> bool:
        found = self._look_up([entry], lambda store, place: store.find_build(entry.wanted | place))
        if found and self._store:
            entry.built, entry.file = found | entry.wanted, self._store.build_file(found)
            for row in entry.rows:
                row |= {"build_reused": True, "reused": not self._timed}
            self._advance(1)
        return bool(found)

    def _look_up(self, entries: list[_Entry], find: Callable[[RecordStore, Record], Any]) -> Any:
        is_known = all(entry.is_reusable for entry in entries)
        if not (self._store and self._reuse and entries and is_known):
            return None
        try:
            found = (find(self._store, place) for place in self._runner.environments)
            return next(filter(None, found), None)
        except FileAccessError as error:
            self._warn(f"{error}; measuring again")
            return None

    def _new_file(self, entry: _Entry) -> Path | None:
        if isinstance(entry.configuration, External):
            return None
        if self._store and entry.is_reusable:
            file = self._store.build_file(entry.wanted | (self._runner.environments or [{}])[0])
            with suppress(OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                if os.access(file.parent, os.W_OK):
                    return file
        return self._scratch / f"{uuid.uuid4().hex}.wgb" if self._scratch and self._timed else None

    def _receive_build(self, entry: _Entry, results: Record) -> None:
        self._bar.set_postfix_str(entry.configuration.spec, refresh=False)
        step = Step(Kind.BUILD, *(entry.wanted[name] for name in ("dataset", "ordering", "spec")))
        tell(step)
        if "error" in results:
            self._fail(entry.rows, results["error"])
            return
        entry.built = entry.wanted | results | {"build_cpu": results["cpu"]}
        if self._store and entry.file and entry.file.parent != self._scratch:
            self._keep(self._store.add_build, entry.built, entry.file)
            entry.file = self._store.build_file(entry.built)
        self._advance(1)

    def _contest(self, graph: Graph, entries: list[_Entry]) -> Contest:
        done = 0.0

        def report(share: float) -> None:
            nonlocal done
            self._bar.set_postfix_str(f"timing {len(entries)} together", refresh=False)
            self._advance((share - done) * len(entries))
            tell(Step(Kind.TIME, graph.name), share)
            done = share

        def receive(results: list[Record]) -> None:
            report(1)
            records = []
            for entry, times in zip(entries, results, strict=True):
                if "error" in times:
                    self._fail(entry.rows, times["error"], counts=False)
                else:
                    records.append((entry.built or {}) | times)
                    self._complete(graph, entry, records[-1])
            if self._store:
                self._keep(self._store.add_together, records)
            if records and records[0]["disturbed"]:
                self._report_disturbance(graph, len(records) * self._protocol.budget)

        builds = [
            Build(entry.ordering, entry.configuration, entry.file, size_in_bytes(entry.built or {}))
            for entry in entries
        ]
        return Contest(builds, receive, report)

    def _complete(self, graph: Graph, entry: _Entry, record: Record) -> None:
        for row in entry.rows:
            row |= record | graph_fields(graph, entry.ordering)

    def _fail(self, rows: list[Record], cause: Exception | str, counts: bool = True) -> None:
        for row in rows:
            row["error"] = cause if isinstance(cause, str) else describe_failure(cause)
            self._bar.write(failure_line(row), file=sys.stderr)
        self._advance(counts * (1 + self._timed))

    def _advance(self, steps: float) -> None:
        self._bar.update(min(steps, self._bar.total - self._bar.n))

    def _keep(self, add: Callable[..., None], *what: Any) -> None:
        try:
            add(*what)
        except FileAccessError as error:
            self._warn(f"{error}; the results are returned, but not kept")

    def _report_disturbance(self, graph: Graph, seconds: float, advice: str = "") -> None:
        if seconds >= _WORTH_A_WARNING:
            self._bar.write(f"warning: {graph.name}: {DISTURBED}{advice}", file=sys.stderr)

    def _warn(self, message: str) -> None:
        # Not `warnings.warn`, which a filter may turn into an exception that would lose the rows.
        if not self._has_warned:
            self._bar.write(f"warning: {message}", file=sys.stderr)
        self._has_warned = True
