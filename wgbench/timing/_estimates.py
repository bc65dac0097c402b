"""From timed slices to times and intervals.

A slice is slow because of its nodes or because of the machine. The first must be averaged, since a
median would lose the rare expensive nodes. The second must be taken out. So the machine's state is
judged only by evidence that does not depend on a reading's own nodes:

- the *drift*: how slow the other entrants were just before and after;
- how slow the other half of the same slice was.

Each work reacts to these in its own way, which a regression finds. Its readings are corrected to
the calm that a quarter of the slices enjoyed, and count the less the more they were corrected. That
settles the ratios. One factor then brings all the times back to the run's average speed.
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

_CALM = 0.25
_NEIGHBOURS = 12
_ITERATIONS = 6
_ENOUGH_SLICES = 8
_FEWEST_PASSES = 4  # with fewer, the slices take their place as the independent repeats
# Evidence that a work needs before it is taken to react otherwise than the rest: as much as that
# of ten readings that were each disturbed by 10%.
_PRIOR = 10 * 0.1**2
_TICK = 0.01  # no reading is taken to be more exact than this


class Reading(NamedTuple):
    entrant: int
    name: str
    stratum: int
    whole: float  # what turns the stratum's time per amount into its part of the result
    pass_: int
    slice: int
    ns: float
    amount: float
    queries: int


class Estimate(NamedTuple):
    """The interval is where the result of a second run should fall, but for a common factor."""

    value: float
    low: float | None  # None after a single slice
    high: float | None
    spread: float  # of the passes: (slowest - fastest) / median
    queries: float  # in a pass
    slices: int

    def times(self, factor: float) -> "Estimate":
        low, high = (end and end * factor for end in (self.low, self.high))
        return self._replace(value=self.value * factor, low=low, high=high)


def estimate(readings: Sequence[Reading]) -> dict[tuple[int, str], Estimate]:
    """By entrant and name. The readings are in the order in which they were taken."""
    readings = [reading for reading in readings if reading.amount > 0]
    if not readings:
        return {}
    table: Array = Reading._make(map(np.array, zip(*readings, strict=True)))
    places: dict[tuple[int, str], list[int]] = {}
    for place, reading in enumerate(readings):
        places.setdefault(reading[:2], []).append(place)
    series = {key: np.array(own) for key, own in places.items()}
    drift = _drift(table, list(series.values()))
    works = {key: Reading._make(column[own] for column in table) for key, own in series.items()}
    found = {key: _estimate(works[key], drift[own]) for key, own in series.items()}
    level = float(np.median([_mean(works[key])[0] / each.value for key, each in found.items()]))
    return {key: each.times(level) for key, each in found.items()}


def are_disturbed(estimates: Sequence[Estimate]) -> bool:
    """An interval from a handful of slices is wide on any machine, and is not counted."""
    widths = [(e.high or 0) / e.value - 1 for e in estimates if e.slices >= _ENOUGH_SLICES]
    return bool(widths and np.median(widths) > TRUSTED_WIDTH)


# Below, a `Reading` holds an array in each field.


def _drift(table: Array, series: list[Array]) -> Array:
    """For each reading, the logarithm of how much slower than calm the other entrants were."""
    _, firsts, slices = np.unique(table.slice, return_index=True, return_inverse=True)
    owners = table.entrant[firsts]
    if (owners == owners[0]).all():
        return np.zeros(len(slices))
    nearest = np.empty((len(owners), _NEIGHBOURS), np.int64)
    for owner in np.unique(owners):
        own, others = np.flatnonzero(owners == owner), np.flatnonzero(owners != owner)
        # Where all take turns in few rounds, a wide window would span the whole run.
        reach = min(_NEIGHBOURS, max(2, len(others) // 4))
        window = np.arange(_NEIGHBOURS) * reach // _NEIGHBOURS - reach // 2
        around = np.searchsorted(others, own)[:, None] + window
        nearest[own] = others[around.clip(0, len(others) - 1)]

    # The first stratum of a slice speaks for it: hubs are too few to know their usual time.
    slowness, drift = np.log(table.ns / table.amount), np.zeros(len(owners))
    speakers = [own[table.stratum[own] == 0] for own in series]
    for _ in range(_ITERATIONS):
        excess = np.zeros(len(slices))
        for own in speakers:
            excess[own] = slowness[own] - np.median(slowness[own] - drift[slices[own]])
        # Half steps, or two entrants would each take the other's error for drift, and swap them.
        drift = (drift + np.median(excess[firsts][nearest], axis=1)) / 2
    return (drift - np.quantile(drift, _CALM))[slices]


def _estimate(own: Array, drift: Array) -> Estimate:
    slowdown, noise = _slowdown(own, drift)
    weights = 1 / (1 + (np.maximum(slowdown, 0) / noise) ** 2)
    has_passes = len(np.unique(own.pass_)) >= _FEWEST_PASSES
    repeats = np.unique(own.pass_ if has_passes else own.slice, return_inverse=True)[1]
    value, errors = _mean(own, slowdown, weights)
    # A work that feels the neighbours more than the rest do will differ more in another run, even
    # where the correction has made this one look steady.
    plain, plain_errors = _mean(own, drift)
    errors, plain_errors = np.bincount(repeats, errors), np.bincount(repeats, plain_errors)
    variance = max(errors @ errors / value**2, plain_errors @ plain_errors / plain**2)

    low = high = None
    if (count := len(errors)) > 1:
        # Twice the variance: the second run has an error of its own.
        deviation = np.sqrt(2 * variance * count / (count - 1))
        factor = float(np.exp(min(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * deviation, 10)))
        low, high = value / factor, value * factor
    passes = np.unique(own.pass_, return_inverse=True)[1]
    is_first = own.stratum == 0
    ns, amounts = (np.bincount(passes, each * is_first) for each in (own.ns, own.amount))
    rates = ns[amounts > 0] / amounts[amounts > 0]
    spread = float(np.ptp(rates) / np.median(rates))
    queries = float(own.queries.sum() / len(ns))
    return Estimate(value, low, high, spread, queries, len(np.unique(own.slice)))


def _slowdown(own: Array, drift: Array) -> tuple[Array, float]:
    """The logarithm of how much the machine slowed each reading, and the noise of one reading."""
    is_first = own.stratum == 0
    slices = np.unique(own.slice, return_inverse=True)[1]
    lag = drift[is_first] - drift[is_first].mean()
    excess = np.log(own.ns / own.amount)[is_first] - drift[is_first]
    excess -= excess.mean()
    sensitivity = lag @ excess / (lag @ lag + _PRIOR)
    excess -= sensitivity * lag

    rest = np.zeros(len(drift))
    rest[is_first] = excess
    others = np.bincount(slices, is_first)[slices] - is_first
    sibling = (np.bincount(slices, rest)[slices] - rest) / np.maximum(others, 1)
    hint = sibling[is_first]
    echo = max(hint @ excess / (hint @ hint + _PRIOR), 0)
    local = echo * (sibling - np.quantile(hint, _CALM))
    return (1 + sensitivity) * drift + local, max(float(np.std(excess - hint)) / 2**0.5, _TICK)


def _mean(own: Array, slowdown: Array = 0, weights: Array = 1) -> tuple[float, Array]:
    """The strata's mean times, added up, and what each reading contributes to the error."""
    ns, amounts = own.ns * np.exp(-slowdown) * weights, own.amount * weights
    totals = np.bincount(own.stratum, amounts)[own.stratum]
    rates = np.bincount(own.stratum, ns)[own.stratum] / totals
    return float((own.whole * ns / totals).sum()), own.whole * (ns - rates * amounts) / totals
