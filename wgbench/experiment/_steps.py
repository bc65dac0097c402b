"""The steps of a sweep: reuse what the store has, build the rest, and time it all together."""

import os
import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from wgbench.errors import Error, FileAccessError, InvalidValueError, describe_failure
from wgbench.experiment._cases import Case, Request, Source
from wgbench.experiment._interruptions import KeptBuilds, explain
from wgbench.experiment._runner import Runner
from wgbench.experiment.progress import Bar, Kind, Step, is_followed, tell
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.records._fields import Record, built_bytes, failure_line, graph_fields, new_record
from wgbench.records._store import RecordStore
from wgbench.representation.registry import configuration
from wgbench.rivals._external import External, MethodOrProgram, method_name
from wgbench.rivals._shipped import is_rival
from wgbench.runtime import sources
from wgbench.timing._estimates import DISTURBED
from wgbench.timing._rounds import Protocol

_WORTH_A_WARNING = 1  # second of budget in all: a briefer sweep is not expected to be steady


class Sweep:
    """`cases_of` adds a graph's rows, in their final order, and `measure` fills them in."""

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
        self._steps = 2 if timed else 1  # of the bar, for a row: its build, and its times
        self._has_warned = False
        self._kept = KeptBuilds()
        self._stored = 0  # builds that the store has for it

    @contextmanager
    def running(self, requests: Sequence[Request], shows_progress: bool) -> Iterator[None]:
        """Around all the steps. If they are interrupted, their builds are kept."""
        with self.show_progress(requests, shows_progress):
            try:
                yield
            except KeyboardInterrupt as interrupt:
                explain(interrupt, self._stored + self._kept.keep())
                raise
            # Shares need not add up to the last digit, and a bar that ends short turns red.
            self._bar.n = self._bar.total
        self._kept.release()

    def measure(self, groups: Sequence[list[Case]]) -> None:
        """The cases of each group share their rounds."""
        due = [group for group in groups if not self._reuse_times(group)]
        self._build([case for group in due for case in group if not self._reuse_build(case)])
        if self._timed:
            # A case that failed before may have failed again, and then the store has the rest.
            sound = ([case for case in group if case.built] for group in due)
            self._time([group for group in sound if group and not self._reuse_times(group)])
        for file in (
            {*self._scratch.iterdir()} - self._kept.worth_keeping() if self._scratch else ()
        ):
            with suppress(OSError):
                file.unlink()

    def show_progress(self, requests: Sequence[Request], is_shown: bool) -> Any:
        total = sum(len(request.pairs) for request in requests) * self._steps
        layout = "{l_bar}{bar}| [{elapsed}<{remaining}{postfix}]"
        is_hidden = not is_shown or is_followed()
        self._bar = Bar(total=total, disable=is_hidden, leave=False, bar_format=layout)
        return self._bar

    def cases_of(self, request: Request, load: Callable[[Source], Graph]) -> list[Case]:
        source, pairs = request
        name = source.name if isinstance(source, Graph) else str(source)
        self._bar.set_description(name)
        try:
            graph = load(source).with_weights(None)  # a sweep is about the links
        except (Error, MemoryError) as error:
            if not self.rows:
                raise
            about = {"graph": name, "dataset": name}
            # To raise now would lose what has been measured.
            self._fail([self._new_row(about, *pair) for pair in pairs], describe_failure(error))
            return []
        cases: dict[Any, Case] = {}
        for order in () if self._reuse else {order for order, _ in pairs}:
            order.renew(graph)
        for order, spec in pairs:
            row = self._new_row(graph_fields(graph, order), order, spec)
            try:
                chosen = _parse(spec)
                row |= (wanted := new_record(graph, order, chosen, self._protocol))
            except Exception as error:  # a method's own checks may raise anything
                self._fail([row], describe_failure(error))
                continue
            # With a store, one configuration has one record. Without, each row is a measurement.
            key = (order.spec, chosen.spec) if self._store else id(row)
            case = cases.setdefault(key, Case(graph, order, chosen, source=source, wanted=wanted))
            case.rows.append(row)
        orders = [order for order, _ in pairs]
        return sorted(cases.values(), key=lambda case: orders.index(case.ordering))

    def _build(self, cases: list[Case]) -> None:
        for case in cases:
            case.file = self._new_file(case)
        with closing(self._runner.build(cases)) as builds:
            for case, results in builds:
                spec = case.configuration.spec
                self._bar.set_description(case.graph.name, refresh=False)
                self._bar.set_postfix_str(f"built {spec}", refresh=False)
                tell(Step(Kind.BUILD, case.graph.name, case.ordering.spec, spec))
                if "error" in results:
                    self._fail(case.rows, _with_advice(case, results["error"]))
                    continue
                record = case.wanted | results | {"build_cpu": results["cpu"]}
                if self._store and case.file and case.file.parent != self._scratch:
                    with self._despite_the_store():
                        self._store.add_build(record, case.file)
                        self._stored += 1
                    case.file = self._store.build_file(record)
                elif not self._store and case.is_reusable:
                    self._kept.note(record, case.file)
                self._has_built(case, record)

    def _time(self, groups: list[list[Case]]) -> None:
        shares: dict[int, float] = {}

        def report(group: list[Case], share: float) -> None:
            self._bar.set_description(", ".join(_graph_names(group)), refresh=False)
            self._bar.set_postfix_str(f"timing {len(group)} together", refresh=False)
            rows = sum(len(case.rows) for case in group)
            self._advance(rows * (share - shares.get(id(group), 0)))
            shares[id(group)] = share
            for name in _graph_names(group):
                tell(Step(Kind.TIME, name), share)

        with closing(self._runner.time(groups, report)) as timings:
            for group, results in timings:
                report(group, 1)
                records = []
                for case, times in zip(group, results, strict=True):
                    if "error" in times:
                        self._fail(case.rows, _with_advice(case, times["error"]), steps=0)
                    else:
                        records.append(case.built | times)
                        _fill_in(case, records[-1])
                if self._store:
                    with self._despite_the_store():
                        self._store.add_together(records)
                self._warn_if_disturbed(group, records)

    def _reuse_times(self, group: list[Case]) -> bool:
        found = None
        if self._timed and self._store and self._may_reuse(group):
            with self._despite_the_store():
                wanted = [case.wanted for case in group]
                found = self._store.latest_times(wanted, self._runner.environments)
        for case, record in zip(group, found or (), strict=False):
            _fill_in(case, record | {"reused": True, "build_reused": True})
            self._advance(len(case.rows) * (1 if case.built else 2))
            self._stored += not case.built
        how = "; these are stored times, which reuse=False or --fresh takes again"
        self._warn_if_disturbed(group, found or [], how)
        return bool(found)

    def _reuse_build(self, case: Case) -> bool:
        if self._may_reuse([case]) and (found := self._earlier_build(case)):
            record, case.file = found
            self._has_built(case, record | case.wanted)
            _fill_in(case, {"build_reused": True, "reused": not self._timed})
        return bool(case.built)

    def _earlier_build(self, case: Case) -> tuple[Record, Path] | None:
        if not self._store:
            return self._kept.find(case.wanted, self._runner.environments, self._timed)
        with self._despite_the_store():
            if record := self._store.latest_build(case.wanted, self._runner.environments):
                self._stored += 1
                return record, self._store.build_file(record)
        return None

    def _may_reuse(self, cases: list[Case]) -> bool:
        return self._reuse and all(case.is_reusable for case in cases)

    def _has_built(self, case: Case, record: Record) -> None:
        case.built, case.size = record, built_bytes(record)
        if not self._timed:
            _fill_in(case, record)
        self._advance(len(case.rows))

    def _new_file(self, case: Case) -> Path | None:
        """In the store if it may be reused, and otherwise for as long as the rounds last."""
        if self._store and case.is_reusable:
            file = self._store.build_file(case.wanted | (self._runner.environments or [{}])[0])
            with suppress(OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                if os.access(file.parent, os.W_OK):
                    return file
        if self._scratch and self._timed and not case.is_program:
            return self._scratch / f"{uuid.uuid4().hex}.wgb"
        return None

    def _new_row(self, about: Record, order: Ordering, spec: str | External) -> Record:
        name = spec.spec if isinstance(spec, External) else str(spec)
        known = {"ordering": order.spec, "spec": name, "both_ways": False}
        self.rows.append(about | known | {"reused": False, "build_reused": False})
        return self.rows[-1]

    def _fail(self, rows: list[Record], cause: str, steps: int | None = None) -> None:
        for row in rows:
            row["error"] = cause
            self._bar.write(failure_line(row), file=sys.stderr)
            self._advance(self._steps if steps is None else steps)

    def _advance(self, steps: float) -> None:
        self._bar.update(min(steps, self._bar.total - self._bar.n))

    @contextmanager
    def _despite_the_store(self) -> Iterator[None]:
        """Not `warnings.warn`, which a filter may turn into an exception that loses the rows."""
        try:
            yield
        except FileAccessError as error:
            if not self._has_warned:
                self._bar.write(f"warning: {error}; results are returned, but not kept", sys.stderr)
            self._has_warned = True

    def _warn_if_disturbed(self, group: list[Case], records: list[Record], how: str = "") -> None:
        is_long = len(group) * self._protocol.budget >= _WORTH_A_WARNING
        if is_long and any(record["disturbed"] for record in records):
            names = ", ".join(_graph_names(group))
            self._bar.write(f"warning: {names}: {DISTURBED}{how}", file=sys.stderr)


def _parse(spec: str | External) -> MethodOrProgram:
    if isinstance(spec, External):
        return spec
    if is_rival(name := str(spec)):
        raise InvalidValueError(
            f"{name} is a rival: pass *wgbench.rivals.get({name!r}), or use --rivals"
        )
    return configuration(spec)


def _with_advice(case: Case, cause: str) -> str:
    chosen = case.configuration
    is_own = not (isinstance(chosen, External) or sources.is_ours(chosen.method.__module__))
    if is_own and cause.startswith("its process crashed"):
        name = method_name(chosen)
        return f"{cause}; wgbench.check_method({name!r}) looks for the mistake, with bounds checks"
    return cause


def _fill_in(case: Case, record: Record) -> None:
    for row in case.rows:  # a stored record may know the graph by another name
        row |= record | graph_fields(case.graph, case.ordering)


def _graph_names(cases: list[Case]) -> list[str]:
    return list(dict.fromkeys(case.graph.name for case in cases))
