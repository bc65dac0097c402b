"""The timing engine: everything that is to be compared takes turns, in short slices.

A machine's speed drifts, so times that are taken one after another cannot be compared. Here a
*round* gives each piece of work one *slice* of under a millisecond, in a new random order. A *pass*
is a run of rounds on newly loaded copies. Where the copies do not fit in memory together, each pass
draws new batches that do. `estimates` turns the slices into times and intervals.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wgbench.parameters import Parameters, parameter
from wgbench.runtime.budget import memory_budget
from wgbench.timing._estimates import Estimate, Reading, estimate
from wgbench.timing._turns import Series, Work

_SLICE_NS = 6e5  # on a shared machine, the neighbours empty a cache within a few milliseconds
_FEWEST_ROUNDS = 4  # in all, so that there is an interval


class Protocol(Parameters):
    seed: int = parameter(0, "seed of the samples and of the order of the turns", low=0)
    passes: int = parameter(10, "passes of rounds, each on newly loaded copies", low=1)
    budget: float = parameter(0.5, "timed seconds per configuration and kind of query", low=0)


class Entrant(NamedTuple):
    load: Callable[[], Mapping[str, Work]]  # called once in each pass
    size: int = 0  # the bytes that this takes


def time_together(entrants: Sequence[Entrant], protocol: Protocol) -> list[dict[str, Estimate]]:
    """The times of each entrant's works, by name. The first failure is raised."""
    rounds = Rounds(entrants, protocol, is_strict=True)
    for _ in rounds.run():
        pass
    return rounds.estimates()


class Rounds:
    """An entrant that raises drops out, and the others go on, unless `is_strict`."""

    def __init__(
        self,
        entrants: Sequence[Entrant],
        protocol: Protocol,
        memory: int | None = None,
        announce: Callable[[int], None] = lambda entrant: None,
        is_strict: bool = False,
    ) -> None:
        """`announce` is told whose code is about to run, in case that takes the process down."""
        self.failures: dict[int, Exception] = {}
        self.readings: list[Reading] = []
        self._entrants, self._passes, self._announce = entrants, protocol.passes, announce
        self._memory = memory_budget() if memory is None else memory
        self._random = np.random.default_rng(protocol.seed)
        pass_ns = 1e9 * protocol.budget / protocol.passes
        self._rounds = max(round(pass_ns / _SLICE_NS), math.ceil(_FEWEST_ROUNDS / protocol.passes))
        # A pass that has been through every whole workload gains ever less from more rounds.
        self._ample_rounds = max(3 * math.sqrt(self._rounds), 16)
        self._slice_ns = pass_ns / self._rounds
        self._series: dict[tuple[int, str], Series] = {}
        self._slices, self._is_strict = 0, is_strict

    def run(self) -> Iterator[float]:
        """After each round, the share of the work that is done."""
        for number in range(self._passes):
            waiting = self._random.permutation(len(self._entrants)).tolist()
            while waiting:
                before = len(waiting)
                for share in self._run_batch(waiting, number):
                    left = before - share * (before - len(waiting))
                    yield (number + 1 - left / len(self._entrants)) / self._passes

    def estimates(self) -> list[dict[str, Estimate]]:
        """For each entrant, by the names of its works. One that failed has none."""
        found: list[dict[str, Estimate]] = [{} for _ in self._entrants]
        readings = [each for each in self.readings if each.entrant not in self.failures]
        results = estimate(readings)
        for entrant, name in filter(results.__contains__, self._series):
            found[entrant][name] = results[entrant, name]
        return found

    def _fail(self, entrant: int, error: Exception) -> None:
        if self._is_strict:
            raise error
        self.failures[entrant] = error.with_traceback(None)  # which would hold the whole batch

    def _run_batch(self, waiting: list[int], number: int) -> Iterator[float]:
        works = self._load_batch(waiting)
        keys = list(works)
        for key in keys:
            self._series[key].covered = 0
        for done in range(1, self._rounds + 1):
            for turn in self._random.permutation(len(keys)):
                self._slice(keys[turn], works[keys[turn]], number, number * self._rounds + done)
            yield done / self._rounds
            left = (self._series[key] for key in keys if key[0] not in self.failures)
            if done >= self._ample_rounds and all(series.covered >= 1 for series in left):
                return

    def _load_batch(self, waiting: list[int]) -> dict[tuple[int, str], Work]:
        """Take from `waiting` as many as fit, and at least one."""
        works: dict[tuple[int, str], Work] = {}
        held = 0
        while waiting and (not works or held + self._entrants[waiting[-1]].size <= self._memory):
            entrant = waiting.pop()
            if entrant in self.failures:
                continue
            self._announce(entrant)
            try:
                own = {(entrant, name): w for name, w in self._entrants[entrant].load().items()}
                for key, work in own.items():
                    if key not in self._series:
                        self._series[key] = Series(work, self._slice_ns, self._random)
            except Exception as error:
                if isinstance(error, MemoryError) and works:  # it may fit in the next batch
                    waiting.append(entrant)
                    break
                self._fail(entrant, error)
                continue
            works |= own
            held += self._entrants[entrant].size
        return works

    def _slice(self, key: tuple[int, str], work: Work, number: int, round_: int) -> None:
        entrant, name = key
        if entrant in self.failures:
            return
        self._announce(entrant)
        try:
            taken = self._series[key].take_turn(work, round_, self._passes * self._rounds)
        except Exception as error:
            self._fail(entrant, error)
            return
        for stratum, (ns, amount, queries) in taken:
            whole = work.strata[stratum].amount / work.divisor
            self.readings.append(
                Reading(entrant, name, stratum, whole, number, self._slices, ns, amount, queries)
            )
        self._slices += bool(taken)
