"""The rounds: everything that is to be compared takes turns, in a new random order each time.

A machine's speed drifts, so times that are taken one after another cannot be compared. `_turns` has
what happens in a turn, and `_estimates` makes times and intervals of the readings.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from wgbench.parameters import Parameters, parameter
from wgbench.timing._estimates import Estimate, Reading, estimate
from wgbench.timing._turns import RUN_NS, Work, take_turn

PROTOCOL = "long turns"  # what records call this way of timing
FEWEST_ROUNDS = 3  # two would give an interval too wide to tell anything


class Protocol(Parameters):
    seed: int = parameter(0, "seed of the samples and of the order of the turns", low=0)
    passes: int = parameter(10, "groups of rounds whose differences give the interval", low=1)
    budget: float = parameter(0.5, "timed seconds per configuration and kind of query", low=0)

    @property
    def rounds(self) -> int:
        return max(round(1e9 * self.budget / RUN_NS), FEWEST_ROUNDS)


class Entrant(NamedTuple):
    load: Callable[[], Mapping[str, Work]]  # called in each round, just before its turns
    size: int = 0  # released, and not used


def count_turns(rounds: int, rounds_per_turn: int) -> int:
    return max(math.ceil(rounds / rounds_per_turn), FEWEST_ROUNDS)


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
        """`announce` is told whose code is about to run, in case that takes the process down.

        `memory` is released, and not used: only one entrant is loaded at a time.
        """
        self.failures: dict[int, Exception] = {}
        self.readings: list[Reading] = []
        self._entrants, self._protocol = entrants, protocol
        self._announce, self._is_strict = announce, is_strict
        self._random = np.random.default_rng(protocol.seed)
        self._needs_strata: dict[tuple[int, str], bool] = {}  # asked once, so that turns add up

    def run(self) -> Iterator[float]:
        """After each entrant's turns, the share of the work that is done."""
        rounds, count = self._protocol.rounds, len(self._entrants)
        for round_ in range(rounds):
            for done, entrant in enumerate(self._random.permutation(count).tolist(), 1):
                try:
                    if entrant not in self.failures:
                        self._announce(entrant)
                        self._take_turns(entrant, round_)
                except Exception as error:
                    if self._is_strict:
                        raise
                    self.failures[entrant] = error.with_traceback(None)  # it would hold the copy
                yield (round_ + done / count) / rounds

    def estimates(self) -> list[dict[str, Estimate]]:
        """For each entrant, by the names of its works. One that failed has none."""
        found: list[dict[str, Estimate]] = [{} for _ in self._entrants]
        sound = [each for each in self.readings if each.entrant not in self.failures]
        for (entrant, name), time in estimate(sound).items():
            found[entrant][name] = time
        return found

    def _take_turns(self, entrant: int, round_: int) -> None:
        rounds = self._protocol.rounds
        pass_ = round_ * self._protocol.passes // rounds
        for name, work in self._entrants[entrant].load().items():
            if round_ == 0:
                self._needs_strata[entrant, name] = work.needs_strata()
            if not self._needs_strata[entrant, name]:
                work.mix_strata()
            turns = (
                work.strata[0].fewest
                if work.is_whole
                else count_turns(rounds, work.rounds_per_turn)
            )
            if round_ * turns % rounds < turns:  # fewer turns than rounds are spread evenly
                for stratum, taken in take_turn(work, turns, self._random):
                    whole = work.strata[stratum].amount / work.divisor
                    self.readings.append(
                        Reading(entrant, name, stratum, whole, pass_, round_, *taken)
                    )
