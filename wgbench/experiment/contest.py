"""Timing saved builds together, where any of them may fail or crash."""

import multiprocessing
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import Error, FormatError, RunError
from wgbench.experiment.timing import (
    all_works,
    entrant,
    goes_through_python,
    rounds_fields,
    time_fields,
)
from wgbench.experiment.trial import describe_failure, prove
from wgbench.graph import Graph
from wgbench.representation import saved
from wgbench.representation.contract import Representation
from wgbench.representation.registry import compress
from wgbench.rivals._external import External, Subject
from wgbench.rivals._programs import Program, on_one_core, proven_program
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated
from wgbench.timing._rounds import Entrant, Protocol, Rounds
from wgbench.timing._samples import Samples

_NOBODY = -1

Results = dict[str, Any]


class Build(NamedTuple):
    """A proven representation. If its file is missing or damaged, it is built again."""

    ordering: Any  # an `Ordering`, not imported so that its code is no part of a record's
    configuration: Subject
    file: Path | None
    size: int  # in bytes
    graph: Graph | None = None  # where the builds that are timed together are of several
    source: Any = None  # what that graph was loaded from


def time_builds(
    graph: Graph,
    builds: Sequence[Build],
    protocol: Protocol,
    isolate: bool,
    report: Callable[[float], None] = lambda share: None,
) -> list[Results]:
    """For each build, its times or `error`. `report` hears what share of the work is done.

    `graph` is that of the builds which name none.
    """
    builds = [build._replace(graph=graph) if build.graph is None else build for build in builds]
    settled: dict[int, Results] = {}
    is_isolated = isolate and CAN_ISOLATE
    running: Any = multiprocessing.RawValue("q")  # whose code that is, as seen from both processes
    while len(settled) < len(builds):
        left = [number for number in range(len(builds)) if number not in settled]
        running.value = _NOBODY
        announce = partial(setattr, running, "value")
        steps = _steps([builds[number] for number in left], protocol, announce)
        step: Callable[[None], Any] = partial(next, steps)
        process = Isolated(step)
        try:
            while isinstance(outcome := (process if is_isolated else step)(None), float):
                report(outcome)
            settled |= dict(zip(left, outcome, strict=True))
        except RunError as error:
            blamed = left if running.value == _NOBODY else [left[running.value]]
            settled |= {number: {"error": describe_failure(error)} for number in blamed}
        finally:
            process.stop()
            steps.close()  # ends the external programs, if they ran from this process
    return [settled[number] for number in range(len(builds))]


def _steps(
    builds: Sequence[Any], protocol: Protocol, announce: Callable[[int], None]
) -> Generator[float | list[Results], None, None]:
    """The share that is done after each build's turns, and then the results."""
    known: dict[tuple[int, Any], Samples] = {}

    def samples(build: Any) -> Samples:
        if (key := (id(build.graph), build.ordering)) not in known:
            plain = compress(build.ordering.apply(build.graph), "plain")
            known[key] = Samples(plain, protocol.seed)
        return known[key]

    is_slow: dict[int, bool] = {}

    programs = ExitStack()

    def enter(number: int, build: Any) -> Entrant:
        if isinstance(external := build.configuration, External):

            @cache  # each start would build it anew, so one process serves all the rounds
            def start() -> Program:
                ordered = build.ordering.apply(build.graph)
                return programs.enter_context(proven_program(external, ordered, protocol.seed))

            return Entrant(lambda: start().works(samples(build)))

        def works(compressed: Representation) -> Any:
            if number not in is_slow:
                is_slow[number] = goes_through_python(compressed.statistics())
            return all_works(compressed, samples(build))

        return entrant(loader(build.graph, build, protocol.seed), build.size, works)

    rounds = Rounds([enter(*pair) for pair in enumerate(builds)], protocol, announce=announce)
    with programs:
        if any(isinstance(build.configuration, External) for build in builds):
            programs.enter_context(on_one_core())
        yield from rounds.run()
    announce(_NOBODY)
    found = rounds.estimates()
    common = rounds_fields(found)
    yield [
        {"error": describe_failure(rounds.failures[number])}
        if number in rounds.failures
        else common | time_fields(own, builds[number].graph, is_slow.get(number, False))
        for number, own in enumerate(found)
    ]


def loader(graph: Graph, build: Build, seed: int) -> Callable[[], Representation]:
    """Opens the file at each call. What has to be built again is kept in memory from then on."""

    @cache
    def rebuild() -> Representation:
        assert not isinstance(build.configuration, External)
        ordered = build.ordering.apply(graph)
        compressed = build.configuration.build(ordered)
        prove(compressed, ordered, seed)
        return compressed

    def load() -> Representation:
        if build.file is not None:
            try:
                return saved.read(build.file)
            except FormatError:
                with suppress(OSError):  # so that the next sweep saves a sound one
                    build.file.unlink()
            except Error:
                pass
        return rebuild()

    return load
