"""A workload as the timing engine sees it, and how it is cut into slices."""

import math
import statistics
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_SHORTEST_SLICE_NS = 2e5  # on any graph and with any budget, to dwarf the cost of the clock
_FEWEST_TURNS = 16
_SUSPECT = 4  # times as slow as expected
_SHORTEST_STALL_NS = 1e6


class Stratum(NamedTuple):
    """A part of a workload that is sampled by itself."""

    units: float  # the pieces that it can be taken in
    amount: float  # its size, in a measure that its time is taken to be proportional to
    fewest: int  # the units to take, however slow they are
    share: float = 1  # a guess at its share of the time


class Taken(NamedTuple):
    ns: float
    amount: float
    queries: int


class Work(ABC):
    """One kind of query on one representation."""

    strata: Sequence[Stratum]
    divisor: float = 1  # the whole workload's time is reported over this, such as its edges
    rounds_per_turn = 1  # more, for work that needs longer slices
    is_whole = False  # a run that cannot be sliced: it gets `fewest` turns, and no rehearsal

    @abstractmethod
    def take(self, stratum: int, first: int, count: int) -> Taken:
        """Time `count` units, and check their answers. Their numbers wrap around."""

    def warm(self, first: int, count: int) -> None:
        """Bring the caches to the state of a long run, with these units of the first stratum."""
        self.take(0, first, count)


class Series:
    """How far one work has come. It outlasts the copies, so that its units stay fresh."""

    def __init__(self, work: Work, slice_ns: float, random: np.random.Generator) -> None:
        self.covered = 0.0  # the share of the whole workload that this pass has taken
        self._slice_ns, self._strata = max(slice_ns, _SHORTEST_SLICE_NS), work.strata
        self._phase = int(random.integers(work.rounds_per_turn))
        self._next = random.integers(2**32, size=len(work.strata)).tolist()
        self._share = 0.0  # of the whole workload, that all the slices so far were due
        self._units = [0] * len(work.strata)
        self._ns, self._amounts = [0.0] * len(work.strata), [0.0] * len(work.strata)
        self._recent = [deque[float](maxlen=9) for _ in work.strata]  # times per amount
        self._whole_ns = math.inf if work.is_whole else self._rehearse(work)

    def take_turn(self, work: Work, round_: int, rounds: int) -> list[tuple[int, Taken]]:
        """One slice: the same share of every stratum, as far as whole units allow.

        The first stratum comes in two halves, so that each can tell how calm the other's time was.
        """
        share = min(self._slice_ns, max(self._whole_ns, _SHORTEST_SLICE_NS)) / self._whole_ns
        self.covered += share
        self._share += share
        step = work.rounds_per_turn if rounds >= _FEWEST_TURNS * work.rounds_per_turn else 1
        if (round_ + self._phase) % step:
            return []
        parts = []
        for index, (units, _, fewest, _) in enumerate(self._strata):
            due = max(round(self._share * units), math.floor(round_ / rounds * fewest + 0.5))
            parts.append((index, max(due - self._units[index], 0)))
        if not work.is_whole:
            has_hubs = any(count for _, count in parts[1:])
            if half := max(parts[0][1] // 2, int(has_hubs or not self._units[0])):
                work.warm(self._advance(0, half), half)
            parts[:1] = [(0, half), (0, half)]
        found = [(index, self._take(work, index, count)) for index, count in parts if count]
        if not work.is_whole and all(self._amounts):
            seen = zip(self._strata, self._ns, self._amounts, strict=True)
            self._whole_ns = sum(stratum.amount * ns / amount for stratum, ns, amount in seen)
        return [(index, taken) for index, taken in found if taken]

    def _take(self, work: Work, stratum: int, count: int) -> Taken | None:
        """None if the machine stalled. Units that are slow again are slow by their own nature."""
        first = self._advance(stratum, count)
        taken, recent = work.take(stratum, first, count), self._recent[stratum]
        usual_ns = statistics.median(recent or [0]) * taken.amount
        if not work.is_whole and taken.ns > max(_SUSPECT * usual_ns, _SHORTEST_STALL_NS):
            repeats = 2 if recent else 1  # a repeat may be stalled too
            again = min(work.take(stratum, first, count) for _ in range(repeats))
            if _SUSPECT * again.ns < taken.ns:
                if recent:
                    return None
                taken = again  # the caches know these units now, but the stratum must have a time
        if taken.amount:
            recent.append(taken.ns / taken.amount)
        self._units[stratum] += count
        self._ns[stratum] += taken.ns
        self._amounts[stratum] += taken.amount
        return taken

    def _rehearse(self, work: Work) -> float:
        """A first guess at the whole workload's time, which only sets the length of the slices."""
        stratum, count = self._strata[0], 1
        work.warm(self._advance(0, 1), 1)
        work.take(0, self._advance(0, 1), 1)  # loads the compiled code
        while True:
            ns, amount, _ = work.take(0, self._advance(0, count), count)
            if amount and (ns >= self._slice_ns or count >= 64 * stratum.units):
                return ns / amount * stratum.amount / stratum.share
            count *= 2

    def _advance(self, stratum: int, count: int) -> int:
        first, self._next[stratum] = self._next[stratum], self._next[stratum] + count
        return first
