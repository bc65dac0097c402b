"""From readings to times and intervals.

A stratum's rate is all its time over all that was asked of it, and the strata are added up by their
sizes. Nothing is corrected or left out: a program that runs for long meets the expensive nodes and
the machine's slow spells too.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

CONFIDENCE = 0.95
TRUSTED_WIDTH = 0.1  # of the median interval, on each side
DISTURBED = (
    f"these times are too unsteady to trust (most intervals exceed ±{TRUSTED_WIDTH:.0%}): "
    "measure again on a calmer machine, or with a larger budget"
)

_WORK = ["entrant", "name"]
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
    table = pd.DataFrame([each for each in readings if each.amount > 0], columns=Reading._fields)
    if table.empty:
        return {}
    strata = table.groupby([*_WORK, "stratum"])
    asked, spent = strata["amount"].transform("sum"), strata["ns"].transform("sum")
    table["part"] = table["whole"] * table["ns"] / asked  # a work's parts add up to its time
    table["excess"] = table["part"] - table["whole"] * spent / asked * table["amount"] / asked
    has_passes = table["pass_"].nunique() >= _FEWEST_PASSES
    repeats = table.groupby([*_WORK, "pass_" if has_passes else "slice"])["excess"].sum().unstack()
    values = table.groupby(_WORK, sort=False)["part"].sum()
    # By what share each repeat was slower than the work's mean.
    factors = _interval_factors(repeats.mul(repeats.count(axis=1) / values, axis=0))
    return {
        key: _describe(own, float(values[key]), float(factors[key]))
        for key, own in table.groupby(_WORK, sort=False)
    }


def are_disturbed(estimates: Sequence[Estimate]) -> bool:
    """An interval from a handful of turns is wide on any machine, and is not counted."""
    widths = [(e.high or 0) / e.value - 1 for e in estimates if e.slices >= _ENOUGH_TURNS]
    return bool(widths and np.median(widths) > TRUSTED_WIDTH)


def _interval_factors(slowness: pd.DataFrame) -> pd.Series:
    """Student's, from a row for each work and a column for each repeat.

    A slow spell widens them even if all met it, since it does not slow all methods alike.
    """
    count = slowness.count(axis=1)
    # Twice the variance: the second run has an error of its own.
    deviation = np.sqrt(2 * slowness.var(axis=1) / count)
    margins = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * deviation
    # The common factor is known only as well as a typical time. So a method that slow spells leave
    # alone still moves against the rest.
    typical = margins.quantile(0.5, interpolation="lower")
    return np.exp(np.hypot(margins, typical).clip(upper=10))


def _describe(own: pd.DataFrame, value: float, factor: float) -> Estimate:
    passes = own[own["stratum"] == 0].groupby("pass_")[["ns", "amount"]].sum()
    rates = passes["ns"] / passes["amount"]
    spread = float((rates.max() - rates.min()) / rates.median())
    low, high = (None, None) if np.isnan(factor) else (value / factor, value * factor)
    queries = float(own["queries"].sum() / len(passes))
    return Estimate(value, low, high, spread, queries, own["slice"].nunique())
