"""The course of a sweep: what is reused, what is built, and what is timed together."""

import os
import sys
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import Error, FileAccessError, InvalidValueError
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
from wgbench.rivals._shipped import is_rival
from wgbench.runtime.budget import memory_budget
from wgbench.timing._estimates import DISTURBED
from wgbench.timing._rounds import Protocol

_WORTH_A_WARNING = 1  # second of budget in all: a briefer sweep is not expected to be steady
_SAMPLE_BYTES = 24  # for each node in each ordering: what it is to answer while it is timed
_PROGRAM_COPIES = 3  # a guess at the memory of an external program, in plain copies of its graph


class Request(NamedTuple):
    source: Source
    pairs: Sequence[tuple[Ordering, str | External]]  # each ordering and spec gets a row


@dataclass
class _Entry:
    """A configuration on a graph in an ordering."""

    source: Source
    graph: Graph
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
        self._waiting: list[list[_Entry]] = []  # by graph
        self._has_warned = False

    def show_progress(self, requests: Sequence[Request], is_shown: bool) -> Any:
        """The bar. A row counts once for its build and once for its times."""
        total = sum(len(request.pairs) for request in requests) * (1 + self._timed)
        layout = "{l_bar}{bar}| [{elapsed}<{remaining}{postfix}]"
        is_hidden = not is_shown or is_followed()
        self._bar = Bar(total=total, disable=is_hidden, leave=False, bar_format=layout)
        return self._bar

    def add(self, request: Request, load: Callable[[Source], Graph]) -> None:
        """Add a graph's rows, which `finish` completes."""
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
        if entries := self._entries(source, graph, pairs):
            self._waiting.append(entries)

    @property
    def has_room(self) -> bool:
        """Whether another graph could share its rounds with those that wait."""
        return self._timed and sum(map(_bytes_held, self._waiting)) < memory_budget()

    def finish(self) -> None:
        """Build what no store has, and time together as many graphs as fit in memory."""
        groups, self._waiting = _groups_that_fit(self._waiting), []
        due = [group for group in groups if not (self._timed and self._reuse_times(group, 2))]
        for group in due:
            self._build(group)
        self._runner.wait()
        for group in due:
            sound = [entry for entry in group if entry.built]
            if not self._timed:
                for entry in sound:
                    self._complete(entry, entry.built or {})
            # What failed before may have failed again, and then the store has the rest.
            elif sound and not (len(sound) < len(group) and self._reuse_times(sound, 1)):
                self._runner.time(sound[0].source, sound[0].graph, self._contest(sound))
        self._runner.wait()
        for file in self._scratch.iterdir() if self._scratch else ():
            with suppress(OSError):
                file.unlink()

    def _build(self, entries: list[_Entry]) -> None:
        for _, series in groupby(entries, lambda entry: (id(entry.graph), entry.ordering)):
            missing = [entry for entry in series if not self._reuse_build(entry)]
            for entry in missing:
                entry.file = self._new_file(entry)
            jobs = [Job(e.configuration, partial(self._receive_build, e), e.file) for e in missing]
            if missing:
                first = missing[0]
                self._bar.set_description(first.graph.name)
                self._runner.build(first.source, first.graph, first.ordering, jobs)

    def _entries(
        self, source: Source, graph: Graph, pairs: Sequence[tuple[Ordering, Any]]
    ) -> list[_Entry]:
        entries: dict[Any, _Entry] = {}
        for order, spec in pairs:
            row = self._new_row(graph_fields(graph, order), order, spec)
            try:
                if is_rival(name := row["spec"]) and not isinstance(spec, External):
                    raise InvalidValueError(
                        f"{name} is a rival: pass *wgbench.rivals.get({name!r}), or use --rivals"
                    )
                chosen = spec if isinstance(spec, External) else configuration(spec)
                wanted = new_record(graph, order, chosen, self._protocol)
            except Exception as error:  # a method's own checks may raise anything
                self._fail([row], error)
                continue
            row |= wanted
            # With a store, one configuration has one record. Without, each row is a measurement.
            key = (order.spec, chosen.spec) if self._store else id(row)
            self._advance((key in entries) * (1 + self._timed))
            entries.setdefault(key, _Entry(source, graph, order, chosen, wanted)).rows.append(row)
        orders = list(dict.fromkeys(order for order, _ in pairs))
        return sorted(entries.values(), key=lambda entry: orders.index(entry.ordering))

    def _new_row(self, fields: Record, order: Ordering, spec: str | External) -> Record:
        name = spec.spec if isinstance(spec, External) else str(spec)
        known = {"ordering": order.spec, "spec": name, "both_ways": False}
        self.rows.append(fields | known | {"reused": False, "build_reused": False})
        return self.rows[-1]

    def _reuse_times(self, entries: list[_Entry], steps: int) -> bool:
        found = self._look_up(
            entries, lambda store, place: store.find_together([e.wanted | place for e in entries])
        )
        for entry, record in zip(entries, found or (), strict=False):
            self._complete(entry, record | {"reused": True, "build_reused": True})
            self._advance(steps)
        if found and found[0]["disturbed"]:
            how = "; these are stored times, which reuse=False or --fresh takes again"
            self._report_disturbance(entries, how)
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

    def _contest(self, entries: list[_Entry]) -> Contest:
        done, names = 0.0, _graph_names(entries)
        self._bar.set_description(", ".join(names))

        def report(share: float) -> None:
            nonlocal done
            self._bar.set_postfix_str(f"timing {len(entries)} together", refresh=False)
            self._advance((share - done) * len(entries))
            for name in names:
                tell(Step(Kind.TIME, name), share)
            done = share

        def receive(results: list[Record]) -> None:
            report(1)
            records = []
            for entry, times in zip(entries, results, strict=True):
                if "error" in times:
                    self._fail(entry.rows, times["error"], counts=False)
                else:
                    records.append((entry.built or {}) | times)
                    self._complete(entry, records[-1])
            if self._store:
                self._keep(self._store.add_together, records)
            if records and records[0]["disturbed"]:
                self._report_disturbance(entries)

        report(0)
        builds = [
            Build(
                e.ordering, e.configuration, e.file, size_in_bytes(e.built or {}), e.graph, e.source
            )
            for e in entries
        ]
        return Contest(builds, receive, report)

    def _complete(self, entry: _Entry, record: Record) -> None:
        for row in entry.rows:
            row |= record | graph_fields(entry.graph, entry.ordering)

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

    def _report_disturbance(self, entries: list[_Entry], advice: str = "") -> None:
        if len(entries) * self._protocol.budget >= _WORTH_A_WARNING:
            names = ", ".join(_graph_names(entries))
            self._bar.write(f"warning: {names}: {DISTURBED}{advice}", file=sys.stderr)

    def _warn(self, message: str) -> None:
        # Not `warnings.warn`, which a filter may turn into an exception that would lose the rows.
        if not self._has_warned:
            self._bar.write(f"warning: {message}", file=sys.stderr)
        self._has_warned = True


def _graph_names(entries: list[_Entry]) -> list[str]:
    return list(dict.fromkeys(entry.graph.name for entry in entries))


def _groups_that_fit(graphs: list[list[_Entry]]) -> list[list[_Entry]]:
    """The entries of consecutive graphs, joined for as long as memory can hold those graphs."""
    groups: list[list[_Entry]] = []
    room = 0
    for entries in graphs:
        if _bytes_held(entries) > room or not groups:
            groups.append([])
            room = memory_budget()
        groups[-1] += entries
        room -= _bytes_held(entries)
    return groups


def _bytes_held(entries: list[_Entry]) -> int:
    """What one graph takes for as long as its rounds last."""
    graph, orderings = entries[0].graph, {entry.ordering for entry in entries}
    labels = () if graph.labels is None else (graph.labels.data, graph.labels.offsets)
    arrays = sum(array.nbytes for array in (graph.indptr, graph.indices, *labels))
    programs = sum(isinstance(entry.configuration, External) for entry in entries)
    return (1 + _PROGRAM_COPIES * programs) * arrays + _SAMPLE_BYTES * graph.num_nodes * len(
        orderings
    )
