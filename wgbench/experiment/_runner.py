"""Where a sweep builds and times. That is this machine, unless `_cluster` takes its place."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial

from wgbench.experiment._building import build_each
from wgbench.experiment._cases import Case, by_ordered_graph
from wgbench.experiment._timing import time_cases
from wgbench.experiment._warm_up import method_tasks, warm_up
from wgbench.records import _origin as origin
from wgbench.records._fields import Record
from wgbench.timing._rounds import Protocol

Builds = Generator[tuple[Case, Record], None, None]
Timings = Generator[tuple[list[Case], list[Record]], None, None]
Report = Callable[[list[Case], float], None]  # hears what share of a group's rounds is done


class Runner:
    """Each result has the environment that it was measured in, and its figures or an `error`."""

    def __init__(self, protocol: Protocol, isolate: bool) -> None:
        self.environments = [origin.environment()]  # whose stored results may be reused
        self._protocol, self._isolate = protocol, isolate

    def build(self, cases: Sequence[Case]) -> Builds:
        """Build and verify each, and save it as its file. They may end in any order."""
        if self._isolate:
            warm_up(method_tasks((case.configuration, case.graph) for case in cases))
        for own in by_ordered_graph(cases):
            with closing(build_each(own, self._protocol, self._isolate)) as builds:
                for case, results in builds:
                    yield case, self.environments[0] | results

    def time(self, groups: Sequence[list[Case]], report: Report) -> Timings:
        """Time the cases of each group in the same rounds."""
        for group in groups:
            found = time_cases(group, self._protocol, self._isolate, partial(report, group))
            yield group, [self.environments[0] | results for results in found]
