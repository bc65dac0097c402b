"""Where a sweep builds and times: the interface, and this machine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from wgbench.experiment import origin
from wgbench.experiment.contest import Build, time_builds
from wgbench.experiment.precompiling import precompile
from wgbench.experiment.records import Record, size_in_bytes
from wgbench.experiment.series import build_series
from wgbench.files import PathLike
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.representation.registry import Configuration
from wgbench.rivals._external import Subject
from wgbench.runtime._scratch import scratch_folder
from wgbench.timing._rounds import Protocol

Source = PathLike | Graph


class Job(NamedTuple):
    configuration: Subject
    receive: Callable[[Record], None]  # called once, with the environment and results or `error`
    file: Path | None = None  # where the proven representation goes


class Contest(NamedTuple):
    """Builds that are to be timed together. Those of other graphs name their own."""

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
                Build(ordering, jobs[i].configuration, files[i], size_in_bytes(results[i]))
                for i in sound
            ]
            self.time(source, graph, Contest(builds, partial(_add, [results[i] for i in sound])))
            self.wait()
        for job, found in zip(jobs, results, strict=True):
            job.receive(found)


class LocalRunner(Runner):
    def __init__(self, protocol: Protocol, isolate: bool) -> None:
        self.environments = [origin.environment()]
        self._protocol, self._isolate = protocol, isolate

    def build(self, source: Source, graph: Graph, ordering: Ordering, jobs: list[Job]) -> None:
        configurations, files = [job.configuration for job in jobs], [job.file for job in jobs]
        if self._isolate:
            precompile(each for each in configurations if isinstance(each, Configuration))
        series = build_series(graph, ordering, configurations, files, self._protocol, self._isolate)
        with closing(series):
            for position, results in series:
                jobs[position].receive(self.environments[0] | results)

    def time(self, source: Source, graph: Graph, contest: Contest) -> None:
        found = time_builds(graph, contest.builds, self._protocol, self._isolate, contest.report)
        contest.receive([self.environments[0] | results for results in found])

    def wait(self) -> None:
        """Nothing is left to wait for."""


def _add(records: list[Record], times: list[Record]) -> None:
    for record, own in zip(records, times, strict=True):
        record |= own
