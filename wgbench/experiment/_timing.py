"""Timing built cases in the same rounds, where any of them may fail or crash."""

import multiprocessing
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from functools import cache, partial
from typing import Any

from wgbench.errors import Error, FormatError, RunError, describe_failure
from wgbench.experiment._cases import Case
from wgbench.records._fields import Record
from wgbench.representation import saved
from wgbench.representation.contract import Representation
from wgbench.representation.registry import compress
from wgbench.rivals._external import External
from wgbench.rivals._programs import on_one_core, proven_program
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated
from wgbench.timing._measure import (
    all_works,
    entrant,
    goes_through_python,
    rounds_fields,
    time_fields,
)
from wgbench.timing._rounds import Entrant, Protocol, Rounds
from wgbench.timing._samples import Samples
from wgbench.verification._verify import prove

_NOBODY = -1


def time_cases(
    cases: Sequence[Case], protocol: Protocol, isolate: bool, report: Callable[[float], None]
) -> list[Record]:
    """For each case, its times or `error`. `report` hears what share of the work is done.

    If a case takes the process down, the rounds begin again without it.
    """
    report(0)
    settled: dict[Case, Record] = {}
    running: Any = multiprocessing.RawValue("q")  # whose code that is, as seen from both processes
    while left := [case for case in cases if case not in settled]:
        running.value = _NOBODY
        rounds = _rounds(left, protocol, partial(setattr, running, "value"))
        step: Callable[[None], Any] = partial(next, rounds)
        process = Isolated(step)
        try:
            while isinstance(news := (process if isolate and CAN_ISOLATE else step)(None), float):
                report(news)
            settled |= dict(zip(left, news, strict=True))
        except RunError as error:
            blamed = left if running.value == _NOBODY else [left[running.value]]
            settled |= {case: {"error": describe_failure(error)} for case in blamed}
        finally:
            process.stop()
            rounds.close()  # ends the external programs, if they ran from this process
    return [settled[case] for case in cases]


def _rounds(
    cases: Sequence[Case], protocol: Protocol, announce: Callable[[int], None]
) -> Generator[float | list[Record], None, None]:
    """The share that is done after each case's turns, and then the results."""
    programs = ExitStack()
    known: dict[tuple[int, Any], Samples] = {}
    is_slow: dict[Case, bool] = {}

    def samples(case: Case) -> Samples:
        if (key := (id(case.graph), case.ordering)) not in known:
            known[key] = Samples(compress(case.ordering.apply(case.graph), "plain"), protocol.seed)
        return known[key]

    def enter(case: Case) -> Entrant:
        graph, chosen = case.graph, case.configuration
        if isinstance(chosen, External):

            @cache  # each start would build it anew, so one process serves all the rounds
            def start() -> Any:
                program = proven_program(chosen, case.ordering.apply(graph), protocol.seed)
                return programs.enter_context(program)

            return Entrant(lambda: start().works(samples(case)))

        def works(compressed: Representation) -> Any:
            if case not in is_slow:
                is_slow[case] = goes_through_python(compressed.statistics())
            return all_works(compressed, samples(case))

        return entrant(loader(case, protocol.seed), case.size, works)

    rounds = Rounds(list(map(enter, cases)), protocol, announce=announce)
    with programs:
        if any(case.is_program for case in cases):
            programs.enter_context(on_one_core())
        yield from rounds.run()
    announce(_NOBODY)
    found = rounds.estimates()
    common = rounds_fields(found)
    yield [
        {"error": describe_failure(rounds.failures[number])}
        if number in rounds.failures
        else common | time_fields(found[number], case.graph, is_slow.get(case, False))
        for number, case in enumerate(cases)
    ]


def loader(case: Case, seed: int) -> Callable[[], Representation]:
    """Opens the case's file at each call. One that is missing or damaged is built again, once."""

    @cache
    def rebuild() -> Representation:
        assert not isinstance(case.configuration, External)
        ordered = case.ordering.apply(case.graph)
        compressed = case.configuration.build(ordered)
        prove(compressed, ordered, seed)
        return compressed

    def load() -> Representation:
        if case.file is not None:
            try:
                return saved.read(case.file)
            except FormatError:
                with suppress(OSError):  # so that the next sweep saves a sound one
                    case.file.unlink()
            except Error:
                pass
        return rebuild()

    return load
