"""Which configuration to use on a graph, given limits on space and time."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.records._intervals import Time, ends
from wgbench.report.frontier import frontier, point_names

# How much more space a row may take for half the time: as a balance, and where size comes first.
BALANCED, _THRIFTY = 1.2, 1.03


@dataclass(frozen=True)
class Needs:
    max_bpe: float | None = None
    max_ns: float | None = None  # per edge; with `both_ways`, in the slower direction
    both_ways: bool = False

    def __post_init__(self) -> None:
        for limit in (self.max_bpe, self.max_ns):
            if limit is not None and not limit > 0:
                raise InvalidValueError(f"a limit must be a positive number, not {limit}")


class Advice(NamedTuple):
    frontier: pd.DataFrame  # the unbeaten rows that meet the needs, smallest first
    choice: Hashable | None  # the index of the recommended row
    text: str


def advise(frame: pd.DataFrame, needs: Needs) -> Advice:
    """Advice from a sweep of one graph, in any number of orderings.

    It names the smallest, the fastest and the best balance among the rows that meet the needs.
    Given only a limit on space, the fastest is recommended. Given a limit on time, it is the
    smallest, unless one that is hardly larger is much faster. Otherwise it is the best balance.
    """
    if frame["dataset"].nunique() > 1:
        raise InvalidValueError("advice is for one graph: select it by the dataset column")
    directions = ["successors_ns", "predecessors_ns"] if needs.both_ways else ["successors_ns"]
    figures = zip(*((name, *ends(name)) for name in directions), strict=True)
    slower = Time(*(frame.reindex(columns=each).max(axis=1, skipna=False) for each in figures))
    # All the orderings compete on one frontier, so each becomes part of its rows' names.
    as_one = {"graph": "", "ordering": "original", "spec": point_names(frame)}
    points = frame.assign(**as_one, **slower.columns("successors_ns"))
    best = frontier(points)
    if best.empty:
        return Advice(best, None, f"no configuration has a time for {directions[-1][:-3]}")

    fitting = best
    if needs.max_bpe is not None:
        fitting = fitting[fitting["bits_per_edge"] <= needs.max_bpe]
    if needs.max_ns is not None:
        fitting = fitting[fitting["successors_ns"] <= needs.max_ns]
    if fitting.empty:
        text = f"nothing meets the limits: {_nearest(best, needs)}"
        return Advice(fitting, None, ". ".join([text, *_near_the_limit(points, needs, None)]))

    rows = frame.loc[fitting.index].assign(tied_with=fitting["tied_with"])
    smallest, fastest, balanced = fitting.iloc[0], fitting.iloc[-1], best_trade(fitting, BALANCED)
    small_enough = points[points["bits_per_edge"] <= (needs.max_bpe or math.inf)]
    lines = [
        f"Smallest: {_describe(smallest)}",
        ". ".join([f"Fastest: {_describe(fastest)}", *_ties(fastest, small_enough)]),
        f"Best balance: {_describe(balanced)}, if half the time is worth "
        f"{BALANCED - 1:.0%} more space",
    ]
    if needs == Needs():
        return Advice(rows, None, ".\n".join(lines) + ".")
    if needs.max_ns is not None:
        chosen = best_trade(fitting, _THRIFTY)
        is_smallest = chosen.name == smallest.name
        reason = "the smallest" if is_smallest else "nearly the smallest, and faster"
    elif needs.max_bpe is not None:
        chosen, reason = fastest, "the fastest"
    else:
        chosen, reason = balanced, "the best balance"
    verdict = f"Recommended: {_describe(chosen)}. Of those that meet the needs, it is {reason}"
    lines.append(". ".join([verdict, *_near_the_limit(points, needs, chosen)]))
    return Advice(rows, chosen.name, ".\n".join(lines) + ".")


def best_trade(rows: pd.DataFrame, worth: float, time: str = "successors_ns") -> pd.Series:
    """If half the time is worth `worth` times the space."""
    return rows.iloc[(rows["bits_per_edge"] * rows[time] ** math.log2(worth)).argmin()]


def _ties(chosen: pd.Series, rivals: pd.DataFrame) -> list[str]:
    names = [name for name in point_names(rivals) if name in chosen["tied_with"].split("; ")]
    return [f"Its time cannot be told apart from that of {' or '.join(names)}"] if names else []


def _near_the_limit(points: pd.DataFrame, needs: Needs, chosen: pd.Series | None) -> list[str]:
    """The points that would change the advice, if they fell on the other side of `max_ns`."""
    if needs.max_ns is None:
        return []
    largest = (needs.max_bpe or math.inf) if chosen is None else chosen["bits_per_edge"]
    time = Time.of(points, "successors_ns")
    is_near = (time.low <= needs.max_ns) & (needs.max_ns < time.high)
    names = point_names(points[is_near & (points["bits_per_edge"] <= largest)])
    return (
        [f"The time of {' and of '.join(names)} cannot be told apart from the limit"]
        if names
        else []
    )


def _nearest(best: pd.DataFrame, needs: Needs) -> str:
    if needs.max_bpe is None:
        return f"the fastest is {_describe(best.iloc[-1])}"
    small_enough = best[best["bits_per_edge"] <= needs.max_bpe]
    if small_enough.empty:
        return f"the smallest is {_describe(best.iloc[0])}"
    return f"the fastest that is small enough is {_describe(small_enough.iloc[-1])}"


def _describe(row: pd.Series) -> str:
    time = Time.of(row, "successors_ns")
    ns = str(time) if pd.notna(time.low) else f"{time.value:.1f}"
    route = ", through Python" if row.get("through_python", False) else ""
    route += ", external" if row.get("external", False) else ""
    [name] = point_names(row.to_frame().T)
    return f"{name} ({row['bits_per_edge']:.2f} bits and {ns} ns per edge{route})"
