"""Building cases: each is verified and saved, they share their work, and they fail one by one."""

import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidTypeError, RunError, describe_failure
from wgbench.experiment._cases import Case, by_family
from wgbench.experiment.progress import Kind, Step, tell
from wgbench.graph import Graph
from wgbench.records._fields import Record
from wgbench.representation import saved
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration
from wgbench.representation.shared_work import TRANSPOSE, SharedWork
from wgbench.representation.state import frozen
from wgbench.rivals._external import External
from wgbench.rivals._programs import proven_program
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated, ProcessDiedError
from wgbench.timing._measure import now
from wgbench.timing._rounds import Protocol
from wgbench.verification._verify import prove

_FEWEST_REPEATS, _MOST_REPEATS = 3, 4


class _Outcome(NamedTuple):
    results: Record
    lacked_memory: bool = False
    holds_work: bool = False  # that later builds may share


def build_each(
    cases: Sequence[Case], protocol: Protocol, isolate: bool
) -> Generator[tuple[Case, Record], None, None]:
    """Each case of one ordered graph, with its sizes and build times or its `error`."""
    cases = [case for family in by_family(cases) for case in family]
    builder = _Builder(cases, protocol)
    process = Isolated(builder.attempt)

    def attempt(number: int | None) -> _Outcome:
        try:
            outcome = (process if isolate and CAN_ISOLATE else builder.attempt)(number)
        except RunError as error:
            was_killed = isinstance(error, ProcessDiedError) and error.was_killed
            is_ordering = number is None and isinstance(error, ProcessDiedError)
            step = f"the ordering {cases[0].ordering.spec}: " if is_ordering else ""
            outcome = _Outcome({"error": step + describe_failure(error)}, was_killed)
        if outcome.lacked_memory:
            process.stop()
            builder.work = SharedWork()
        return outcome._replace(holds_work=outcome.holds_work and not outcome.lacked_memory)

    where = cases[0].graph.name, cases[0].ordering.spec
    try:
        tell(Step(Kind.ORDER, *where), 0)
        outcome = attempt(None)  # a step of its own, so that an ordering that fails is tried once
        tell(Step(Kind.ORDER, *where))
        if outcome.results:
            yield from ((case, outcome.results) for case in cases)
            return
        for number, case in enumerate(cases):
            tell(Step(Kind.BUILD, *where, case.configuration.spec), 0)
            held_work, outcome = outcome.holds_work, attempt(number)
            if outcome.lacked_memory and held_work:  # what earlier builds left may be to blame
                outcome = attempt(number)
            yield case, outcome.results
    finally:
        process.stop()


class _Builder:
    """What lives in the process that builds: the ordered graph, and the shared work."""

    def __init__(self, cases: Sequence[Case], protocol: Protocol) -> None:
        self.work = SharedWork()
        self._cases, self._protocol = cases, protocol
        self._graph: Graph | None = None
        self._ordering_seconds = 0.0

    def attempt(self, number: int | None) -> _Outcome:
        """Order the graph if that is still to do, and build the case `number` if there is one."""
        try:
            if self._graph is None:
                first = self._cases[0]
                self._graph, self._ordering_seconds = first.ordering.apply_timed(first.graph)
            ordered = {"ordering_s": self._ordering_seconds}
            outcome = _Outcome({} if number is None else self._build(self._graph, number) | ordered)
        except Exception as error:  # whatever goes wrong in one case, the rest go on
            outcome = _Outcome({"error": describe_failure(error)}, isinstance(error, MemoryError))
        if number is not None:
            self._let_go(*self._cases[number:])
        return outcome._replace(holds_work=len(self.work) > 0)

    def _build(self, graph: Graph, number: int) -> Record:
        chosen, file = self._cases[number].configuration, self._cases[number].file
        if isinstance(chosen, External):
            with proven_program(chosen, graph, self._protocol.seed) as program:
                return program.describe(graph)
        return build_and_prove(graph, chosen, self._protocol, self.work, file)[1]

    def _let_go(self, last: Case, *later: Case) -> None:
        if not later or later[0].family != last.family:
            needs_transpose = any(case.configuration.both_ways for case in later)
            self.work.keep_only(self._graph, [TRANSPOSE] if needs_transpose else [])


def build_and_prove(
    graph: Graph,
    configuration: Configuration,
    protocol: Protocol,
    work: SharedWork,
    file: Path | None = None,
) -> tuple[Representation, dict[str, Any]]:
    """The representation, and its sizes and build times. It is saved as `file`, if it can be."""
    compressed, seconds = _timed_build(graph, configuration, work)
    with work.in_use():
        if file is None or not _save_proven(compressed, graph, protocol.seed, file):
            prove(compressed, graph, protocol.seed)
    results = describe(compressed)
    runs = [seconds]
    repeats = min(int(_FEWEST_REPEATS * protocol.budget / max(seconds, 1e-9)), _MOST_REPEATS)
    if repeats >= _FEWEST_REPEATS:
        # The first run also set the kernels up. Each repeat does the shared work too.
        runs = [_timed_build(graph, configuration, SharedWork())[1] for _ in range(repeats)]
        results |= {"build_low": min(runs), "build_high": max(runs)}
    return compressed, results | {"build_s": float(np.median(runs)), "build_runs": len(runs)}


def describe(compressed: Representation) -> dict[str, Any]:
    """The fields of a record that need no clock."""
    space = compressed.space()
    return {
        "bits": sum(space.values()),
        "bits_per_edge": compressed.bits_per_edge if compressed.num_edges else None,
        "space": space,
        "text_space": {name: int(bits) for name, bits in compressed.text_space().items()},
        "statistics": _statistics(compressed),
        "date": now(),
    }


def _timed_build(
    graph: Graph, configuration: Configuration, work: SharedWork
) -> tuple[Representation, float]:
    with work.in_use():
        start = work.clock()
        return configuration.build(graph), work.clock() - start


def _save_proven(compressed: Representation, graph: Graph, seed: int, file: Path) -> bool:
    """Prove the saved copy, since that is what will be timed. Only then does it get its name."""
    unproven = file.with_suffix(f".{uuid.uuid4().hex}.unproven")
    try:
        compressed.save(unproven, labels=False)
        prove(saved.read(unproven), graph, seed)
        unproven.replace(file)
    except Exception:  # a full disk, a state that no file holds, or a wrong method: try in memory
        with suppress(OSError):
            unproven.unlink()
        return False
    return True


def _statistics(compressed: Representation) -> dict[str, Any]:
    """As plain numbers. Anything else could not be stored, and that would end the sweep."""
    figures = compressed.statistics()
    for name, value in figures.items():
        if not (isinstance(name, str) and isinstance(value, Real | np.bool_)):
            raise InvalidTypeError(
                f"statistics() must give a number for each name, unlike {name!r}"
            )
    return {name: frozen(value) for name, value in figures.items()}
