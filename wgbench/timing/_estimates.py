"""From readings to times and intervals.

A stratum's rate is all its time over all that was asked of it, and the strata are added up by their
sizes. Nothing is corrected or left out: a program that runs for long meets the expensive nodes and
the machine's slow spells too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from wgbench.runtime import Array

CONFIDENCE = 0.95
TRUSTED_WIDTH = 0.1  # of the median interval, on each side
DISTURBED = (
    f"these times are too unsteady to trust (most intervals exceed ±{TRUSTED_WIDTH:.0%}): "
    "measure again on a calmer machine, or with a larger budget"
)

_ENOUGH_TURNS = 8
_FEWEST_PASSES = 4  # with fewer, the turns take their place as the independent repeats


class Reading(NamedTuple):
    entrant: int
    name: str
    stratum: int
    whole: float  # what turns the stratum's time per amount into its part of the result
    pass_: int
    slice: int  # the round of the turn that it is part of
    ns: float
    amount: float
    queries: int


class Estimate(NamedTuple):
    """The interval is where the result of a second run should fall, but for a common factor."""

    value: float
    low: float | None  # None after a single turn
    high: float | None
    spread: float  # of the passes: (slowest - fastest) / median
    queries: float  # in a pass
    slices: int  # its turns

    def times(self, factor: float) -> "Estimate":
        low, high = (end and end * factor for end in (self.low, self.high))
        return self._replace(value=self.value * factor, low=low, high=high)


def estimate(readings: Sequence[Reading]) -> dict[tuple[int, str], Estimate]:
    """By entrant and name."""
    by_work: dict[tuple[int, str], list[Reading]] = {}
    for reading in readings:
        if reading.amount > 0:
            by_work.setdefault((reading.entrant, reading.name), []).append(reading)
    return {key: _estimate(own) for key, own in by_work.items()}


def are_disturbed(estimates: Sequence[Estimate]) -> bool:
    """An interval from a handful of turns is wide on any machine, and is not counted."""
    widths = [(e.high or 0) / e.value - 1 for e in estimates if e.slices >= _ENOUGH_TURNS]
    return bool(widths and np.median(widths) > TRUSTED_WIDTH)


def _estimate(readings: list[Reading]) -> Estimate:
    own: Array = Reading._make(map(np.array, zip(*readings, strict=True)))  # an array in each field
    asked = np.bincount(own.stratum, own.amount)[own.stratum]
    rate = np.bincount(own.stratum, own.ns)[own.stratum] / asked
    value = float((own.whole * own.ns / asked).sum())

    passes = np.unique(own.pass_, return_inverse=True)[1]
    turns = np.unique(own.slice, return_inverse=True)[1]
    repeats = passes if passes.max() + 1 >= _FEWEST_PASSES else turns
    # By how much each repeat has moved the result, as a share of it.
    shifts = np.bincount(repeats, own.whole * (own.ns - rate * own.amount) / asked) / value
    low = high = None
    if (count := len(shifts)) > 1:
        # Twice the variance: the second run has an error of its own.
        deviation = np.sqrt(2 * (shifts @ shifts) * count / (count - 1))
        factor = float(np.exp(min(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * deviation, 10)))
        low, high = value / factor, value * factor

    ns, amounts = (np.bincount(passes, each * (own.stratum == 0)) for each in (own.ns, own.amount))
    rates = ns[amounts > 0] / amounts[amounts > 0]
    spread = float(np.ptp(rates) / np.median(rates))
    return Estimate(value, low, high, spread, own.queries.sum() / len(ns), int(turns.max()) + 1)
