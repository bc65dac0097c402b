"""Which configuration to use on a graph, given limits on space and time."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.records._intervals import Time, ends
from wgbench.report.frontier import frontier, point_names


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

    Given only a limit on space, the fastest that fits is recommended. Given any other needs, it
    is the smallest.
    """
    if frame["dataset"].nunique() > 1:
        raise InvalidValueError("advice is for one graph: select it by the dataset column")
    directions = ["successors_ns", "predecessors_ns"] if needs.both_ways else ["successors_ns"]
    figures = zip(*((name, *ends(name)) for name in directions), strict=True)
    slower = Time(*(frame.reindex(columns=each).max(axis=1, skipna=False) for each in figures))
    points = frame.assign(graph="", **slower.columns("successors_ns"))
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
    if needs == Needs():
        fastest = ". ".join([_describe(best.iloc[-1]), *_ties(best.iloc[-1], points)])
        return Advice(rows, None, f"Smallest: {_describe(best.iloc[0])}.\nFastest: {fastest}.")
    wants_speed = needs.max_bpe is not None and needs.max_ns is None
    chosen = fitting.iloc[-1 if wants_speed else 0]
    reason = f"the {'fastest' if wants_speed else 'smallest'} that meets the needs"
    doubts = _near_the_limit(points, needs, chosen)
    if wants_speed:
        doubts = _ties(chosen, points[points["bits_per_edge"] <= needs.max_bpe])
    text = ". ".join([f"Recommended: {_describe(chosen)}, {reason}", *doubts])
    return Advice(rows, chosen.name, f"{text}.")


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
