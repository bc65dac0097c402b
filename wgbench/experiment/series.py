"""A series of builds on one graph in one ordering: they share work, and fail one by one."""

from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

from wgbench.errors import RunError
from wgbench.experiment.progress import Kind, Step, tell
from wgbench.experiment.records import Record
from wgbench.experiment.trial import build_and_prove, describe_failure
from wgbench.graph import Graph
from wgbench.moved import forwarder
from wgbench.orderings.registry import Ordering
from wgbench.representation.shared_work import TRANSPOSE, SharedWork, family
from wgbench.rivals._external import External, Subject, method_name
from wgbench.rivals._programs import proven_program
from wgbench.runtime._isolation import CAN_ISOLATE, Isolated, ProcessDiedError
from wgbench.timing._rounds import Protocol

__getattr__ = forwarder(__name__)


def by_family(configurations: Sequence[Subject]) -> list[list[int]]:
    """The positions of the configurations, grouped by the work that they may share."""
    groups: dict[str, list[int]] = {}
    for position, configuration in enumerate(configurations):
        groups.setdefault(family(method_name(configuration)), []).append(position)
    return list(groups.values())


def build_series(
    graph: Graph,
    ordering: Ordering,
    configurations: Sequence[Subject],
    files: Sequence[Path | None],
    protocol: Protocol,
    isolate: bool,
) -> Generator[tuple[int, Record], None, None]:
    """Each configuration's position, and its results or `error`. Nothing runs between items.

    Each proven representation is saved as its file.
    """
    positions = [position for group in by_family(configurations) for position in group]
    trials = _Trials(graph, ordering, [(configurations[i], files[i]) for i in positions], protocol)
    process = Isolated(trials.step)
    step = process if isolate and CAN_ISOLATE else trials.step
    try:
        # A step of its own, so that an ordering that fails is tried only once.
        tell(Step(Kind.ORDER, graph.name, ordering.spec), 0)
        unordered, _, _ = _outcome(step, None)
        tell(Step(Kind.ORDER, graph.name, ordering.spec))
        holds_work = False
        for turn, position in enumerate(positions):
            if unordered:
                yield position, unordered
                continue
            tell(Step(Kind.BUILD, graph.name, ordering.spec, configurations[position].spec), 0)
            held_work = holds_work
            results, holds_work, lacked_memory = _outcome(step, turn)
            if lacked_memory:
                process.stop()
                trials.forget()
                holds_work = False
                if held_work:  # what earlier trials left behind may be to blame
                    results, holds_work, _ = _outcome(step, turn)
            yield position, results
    finally:
        process.stop()


# The results, whether shared work is now held, and whether memory ran out.
_Outcome = tuple[Record, bool, bool]


def _outcome(step: Callable[[Any], _Outcome], turn: int | None) -> _Outcome:
    try:
        return step(turn)
    except RunError as error:
        was_killed = isinstance(error, ProcessDiedError) and error.was_killed
        return {"error": describe_failure(error)}, False, was_killed


class _Trials:
    def __init__(
        self,
        graph: Graph,
        ordering: Ordering,
        turns: list[tuple[Subject, Path | None]],
        protocol: Protocol,
    ) -> None:
        self._source, self._ordering, self._protocol = graph, ordering, protocol
        self._turns = [configuration for configuration, _ in turns]
        self._files = [file for _, file in turns]
        self._graph: Graph | None = None
        self._work = SharedWork()

    def step(self, turn: int | None) -> _Outcome:
        """Order the graph if that is still to do, and run the trial `turn` if there is one."""
        results: Record = {}
        lacked_memory = False
        try:
            if self._graph is None:
                self._graph = self._ordering.apply(self._source)
            if turn is not None:
                results = self._build(self._graph, self._turns[turn], self._files[turn])
        except Exception as error:  # whatever goes wrong in one configuration, the rest go on
            results = {"error": describe_failure(error)}
            lacked_memory = isinstance(error, MemoryError)
        if turn is not None:
            self._release(self._turns[turn], self._turns[turn + 1 :])
        return results, len(self._work) > 0, lacked_memory

    def forget(self) -> None:
        self._work = SharedWork()

    def _build(self, graph: Graph, subject: Subject, file: Path | None) -> Record:
        if isinstance(subject, External):
            with proven_program(subject, graph, self._protocol.seed) as program:
                return program.describe(graph)
        return build_and_prove(graph, subject, self._protocol, self._work, file)[1]

    def _release(self, last: Subject, remaining: list[Subject]) -> None:
        if not remaining or family(method_name(remaining[0])) != family(method_name(last)):
            needs_transpose = any(configuration.both_ways for configuration in remaining)
            self._work.keep_only(self._graph, [TRANSPOSE] if needs_transpose else [])
