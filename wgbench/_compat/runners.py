"""`experiment.runners`, `contest`, `series` and `course`: a sweep by way of callbacks."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.experiment import _cases, _runner, _steps, _timing
from wgbench.experiment._building import build_each
from wgbench.experiment._cases import Case, Request, Source
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.records._fields import Record, built_bytes, failure_line
from wgbench.records._store import RecordStore
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration
from wgbench.representation.shared_work import family
from wgbench.rivals._external import MethodOrProgram, method_name
from wgbench.runtime._scratch import scratch_folder
from wgbench.timing._rounds import Protocol

__all__ = [
    "Build",
    "Contest",
    "Job",
    "LocalRunner",
    "Request",
    "Results",
    "Runner",
    "Source",
    "Sweep",
    "build_series",
    "by_family",
    "failure_line",
    "loader",
    "run_series",
    "time_builds",
]

Results = Record


class Build(NamedTuple):
    ordering: Any
    configuration: MethodOrProgram
    file: Path | None
    size: int  # in bytes


class Job(NamedTuple):
    configuration: MethodOrProgram
    receive: Callable[[Record], None]  # called once, with the environment and results or `error`
    file: Path | None = None  # where the proven representation goes


class Contest(NamedTuple):
    """Builds that are to be timed together."""

    builds: list[Build]
    receive: Callable[[list[Record]], None]  # called once, as a job's is, for all of them
    report: Callable[[float], None] = lambda share: None


class Runner(ABC):
    """The graph was loaded from `source`. What is asked is done at once, or in `wait`."""

    environments: list[Record]  # where it would measure, and so whose records may be reused

    @abstractmethod
    def build(self, source: Source, graph: Graph, ordering: Ordering, jobs: list[Job]) -> None:
        """Build and prove."""

    @abstractmethod
    def time(self, source: Source, graph: Graph, contest: Contest) -> None:
        """Time in the same rounds."""

    @abstractmethod
    def wait(self) -> None:
        """Return when everything has received its results."""

    def run(self, source: Source, graph: Graph, ordering: Ordering, jobs: list[Job]) -> None:
        """All three steps, for jobs that receive their sizes and times at once."""
        results: list[Record] = [{} for _ in jobs]
        with scratch_folder() as folder:
            files = [folder and folder / f"{number}.wgb" for number in range(len(jobs))]
            steps = zip(jobs, results, files, strict=True)
            own = [Job(job.configuration, found.update, file) for job, found, file in steps]
            self.build(source, graph, ordering, own)
            self.wait()
            sound = [number for number, found in enumerate(results) if "error" not in found]
            builds = [
                Build(ordering, jobs[i].configuration, files[i], built_bytes(results[i]))
                for i in sound
            ]
            self.time(source, graph, Contest(builds, partial(_add, [results[i] for i in sound])))
            self.wait()
        for job, found in zip(jobs, results, strict=True):
            job.receive(found)


class LocalRunner(Runner):
    def __init__(self, protocol: Protocol, isolate: bool) -> None:
        self._present = _runner.Runner(protocol, isolate)
        self.environments = self._present.environments

    def build(self, source: Source, graph: Graph, ordering: Ordering, jobs: list[Job]) -> None:
        own = {Case(graph, ordering, job.configuration, job.file, 0, source): job for job in jobs}
        with closing(self._present.build(list(own))) as builds:
            for case, results in builds:
                own[case].receive(results)

    def time(self, source: Source, graph: Graph, contest: Contest) -> None:
        cases = [Case(graph, *build, source=source) for build in contest.builds]
        found = list(
            self._present.time([cases] if cases else [], lambda _, share: contest.report(share))
        )
        contest.receive(found[0][1] if found else [])

    def wait(self) -> None:
        """Nothing is left to wait for."""


class Sweep(_steps.Sweep):
    """Each graph has rounds of its own, since a `Contest` is of one graph."""

    def __init__(
        self,
        runner: Runner,
        protocol: Protocol,
        store: RecordStore | None,
        scratch: Path | None,
        reuse: bool,
        timed: bool,
    ) -> None:
        super().__init__(_Adapter(runner), protocol, store, scratch, reuse, timed)
        self._waiting: list[list[Case]] = []

    def add(self, request: Request, load: Callable[[Source], Graph]) -> None:
        self._waiting.append(self.cases_of(request, load))

    def finish(self) -> None:
        groups, self._waiting = list(filter(None, self._waiting)), []
        self.measure(groups)


class _Adapter(_runner.Runner):
    """Someone's own `Runner`, as a sweep now uses one."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self.environments = runner, runner.environments

    def build(self, cases: Sequence[Case]) -> _runner.Builds:
        found: dict[Case, Record] = {}
        for own in _cases.by_ordered_graph(cases):
            jobs = [Job(c.configuration, partial(found.__setitem__, c), c.file) for c in own]
            self._runner.build(own[0].source or own[0].graph, own[0].graph, own[0].ordering, jobs)
        self._runner.wait()
        yield from found.items()

    def time(self, groups: Sequence[list[Case]], report: _runner.Report) -> _runner.Timings:
        found: list[list[Record]] = [[] for _ in groups]
        for own, results in zip(groups, found, strict=True):
            builds = [Build(c.ordering, c.configuration, c.file, c.size) for c in own]
            contest = Contest(builds, results.extend, partial(report, own))
            self._runner.time(own[0].source or own[0].graph, own[0].graph, contest)
        self._runner.wait()
        yield from zip(groups, found, strict=True)


def time_builds(
    graph: Graph,
    builds: Sequence[Build],
    protocol: Protocol,
    isolate: bool,
    report: Callable[[float], None] = lambda share: None,
) -> list[Results]:
    return _timing.time_cases([Case(graph, *build) for build in builds], protocol, isolate, report)


def loader(graph: Graph, build: Build, seed: int) -> Callable[[], Representation]:
    return _timing.loader(Case(graph, *build), seed)


def by_family(configurations: Sequence[MethodOrProgram]) -> list[list[int]]:
    """The positions of the configurations, grouped by the work that they may share."""
    groups: dict[str, list[int]] = {}
    for position, configuration in enumerate(configurations):
        groups.setdefault(family(method_name(configuration)), []).append(position)
    return list(groups.values())


def build_series(
    graph: Graph,
    ordering: Ordering,
    configurations: Sequence[MethodOrProgram],
    files: Sequence[Path | None],
    protocol: Protocol,
    isolate: bool,
) -> Generator[tuple[int, Record], None, None]:
    """Each configuration's position, and its results or `error`."""
    cases = [Case(graph, ordering, *each) for each in zip(configurations, files, strict=True)]
    if cases:
        with closing(build_each(cases, protocol, isolate)) as builds:
            yield from ((cases.index(case), results) for case, results in builds)


def run_series(
    graph: Graph,
    ordering: Ordering,
    configurations: Sequence[Configuration],
    protocol: Protocol,
    isolate: bool,
) -> Generator[tuple[int, Record], None, None]:
    """Each configuration's position, and its sizes and times or `error`."""
    results: list[Record] = [{} for _ in configurations]
    jobs = [Job(each, found.update) for each, found in zip(configurations, results, strict=True)]
    LocalRunner(protocol, isolate).run(graph, graph, ordering, jobs)
    yield from enumerate(results)


def _add(records: list[Record], times: list[Record]) -> None:
    for record, own in zip(records, times, strict=True):
        record |= own
