"""One turn of one piece of work: a warm-up, and then a timed run of the same length.

A processor needs tens of milliseconds to learn a method's branches and to cache what it reads. So
no budget shortens a turn. It ends early only when a small workload has been run many times over.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

RUN_NS = 40e6  # of the warm-up, and again of the timed run
AMPLE_LAPS = 16  # of a whole workload: after so many, more would teach the processor nothing
SELF_WARMING_NS = 10 * RUN_NS  # a cold start is lost in an unbroken run of this length


class Stratum(NamedTuple):
    """A part of a workload that is sampled by itself."""

    units: float  # the pieces that it can be taken in
    amount: float  # its size, in a measure that its time is taken to be proportional to
    fewest: int  # the units to take in all the rounds, however slow they are
    share: float = 1  # released, and not used


class Taken(NamedTuple):
    ns: float
    amount: float
    queries: int


class Work(ABC):
    """One kind of query on one representation."""

    strata: Sequence[Stratum]
    divisor: float = 1  # the whole workload's time is reported over this, such as its edges
    laps_at_once: float = 1  # more, for a workload so small that a call would outweigh it
    is_whole = False  # a run that cannot be sampled, and that gets only `fewest` turns
    rounds_per_turn = 1  # more, for work that may have wider intervals
    turn_length = 1  # in RUN_NS: more, for work whose every call begins with cold caches

    @abstractmethod
    def take(self, stratum: int, first: int, count: int) -> Taken:
        """Time `count` units, and check their answers. Their numbers wrap around."""

    def warm(self, first: int, count: int) -> None:
        """Ask for these units of the first stratum off the clock, which loads compiled code."""
        self.take(0, first, count)

    def needs_strata(self) -> bool:
        """Whether a single unit could upset a turn. If none can, `mix_strata` is called."""
        return True

    def mix_strata(self) -> None:  # noqa: B027
        """Become one stratum, whose units come in the order in which a program would meet them."""


def take_turn(work: Work, turns: int, random: np.random.Generator) -> list[tuple[int, Taken]]:
    """The timed pieces, each with its stratum. They follow the warm-up's, so their units differ."""
    walk = _Walk(work, random)
    if not work.is_whole:
        work.warm(int(random.integers(2**32)), 1)
    warm_up, laps = _run(walk, first_step=1 / work.strata[0].units)
    if work.is_whole and warm_up[0][1].ns >= SELF_WARMING_NS:
        return warm_up
    timed, _ = _run(walk, first_step=laps)
    for index, stratum in enumerate(() if work.is_whole else work.strata):
        taken = walk.counts[index]
        timed += walk.take(index, math.ceil(stratum.fewest / turns) - taken)
    return timed


def turn_ns(whole_ns: float) -> float:
    """About how long the turn of a whole run takes, with its warm-up."""
    if whole_ns >= SELF_WARMING_NS:
        return whole_ns
    return 2 * max(whole_ns, min(RUN_NS, AMPLE_LAPS * whole_ns))


def _run(walk: "_Walk", first_step: float) -> tuple[list[tuple[int, Taken]], float]:
    """Go on until the time is up. Returns the pieces, and how many whole workloads they are."""
    work, pieces, laps, step = walk.work, [], 0.0, first_step
    walk.counts = [0] * len(work.strata)
    run_ns, most_laps = work.turn_length * RUN_NS, max(AMPLE_LAPS, work.laps_at_once)
    while True:
        # A lap at a time, or the few hubs would be asked again and again, from the nearest cache.
        laps += max(min(step, work.laps_at_once), 1 / work.strata[0].units)
        for index, stratum in enumerate(work.strata):
            pieces += walk.take(index, round(laps * stratum.units) - walk.counts[index])
        ns = sum(taken.ns for _, taken in pieces)
        if ns >= 0.9 * run_ns or laps >= most_laps:
            return pieces, laps
        step = min(laps * (run_ns - ns) / ns, 3 * laps, most_laps - laps)


class _Walk:
    """Through the units of each stratum, from a random place on."""

    def __init__(self, work: Work, random: np.random.Generator) -> None:
        self.work = work
        self.counts = [0] * len(work.strata)  # of the units that the present run has taken
        self._places = random.integers(2**32, size=len(work.strata)).tolist()

    def take(self, stratum: int, count: int) -> list[tuple[int, Taken]]:
        if count <= 0:
            return []
        taken = self.work.take(stratum, self._places[stratum], count)
        self._places[stratum] += count
        self.counts[stratum] += count
        return [(stratum, taken)]
