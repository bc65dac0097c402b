"""Times with their intervals: how tables carry them, and how many digits they support.

A time's column has two companions. Those of `scan_ns` are `scan_low` and `scan_high`, as in a
sweep, and those of any other name are `NAME low` and `NAME high`.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.timing._estimates import Estimate
from wgbench.timing._rounds import PROTOCOL

FLAGS = ("through_python", "disturbed", "external")
APART = "timed_apart"  # a flag too, but of a whole table: it follows from the column `rounds`
NOT_TOGETHER = "these times were not taken together"
EXTERNAL = "An external program reports its own size, and only a sample of its answers is proved."
THREADS = "wgbench builds on all the threads that it may use, and the rivals that it ships on one."
THROUGH_PYTHON = "Inflated through Python, which is slower than the method need be."


def ends(column: str) -> tuple[str, str]:
    """The names of a column's companions."""
    stem, _, unit = column.rpartition("_")
    if stem and unit in ("ns", "s"):
        return f"{stem}_low", f"{stem}_high"
    return f"{column} low", f"{column} high"


@dataclass(frozen=True)
class Time:
    """A time or a ratio of times, with its interval, or a whole column of them.

    Division, subtraction and multiplication by a number carry the intervals along.

    Args:
        value: The time.
        low: The lower end of its interval: NaN after a single run, and `value` if it is exact.
        high: The upper end.

    Example:
        >>> print(Time(24.0, 22.0, 26.0) / 2)
        12.0 ± 1.0
    """

    value: Any
    low: Any
    high: Any

    @classmethod
    def of(cls, rows: Any, column: str) -> Self:
        """From a table, or from one of its rows."""
        absent = pd.Series(math.nan, rows.index) if isinstance(rows, pd.DataFrame) else math.nan
        low, high = (rows.get(name, absent) for name in ends(column))
        return cls(rows[column], low, high)

    @classmethod
    def estimated(cls, estimate: Estimate) -> Self:
        return cls(estimate.value, estimate.low or math.nan, estimate.high or math.nan)

    def __sub__(self, other: Self) -> "Time":
        difference = self.value - other.value
        down = np.hypot(self.value - self.low, other.high - other.value)
        up = np.hypot(self.high - self.value, other.value - other.low)
        return Time(difference, difference - down, difference + up)

    def __mul__(self, factor: Any) -> "Time":
        return Time(self.value * factor, self.low * factor, self.high * factor)

    def __truediv__(self, other: Any) -> "Time":
        """The errors of two times are taken to be independent, unless they are the same time."""
        if not isinstance(other, Time):
            return self * (1 / other)
        ratio, is_other = self.value / other.value, self.value != other.value
        down = np.hypot(np.log(self.value / self.low), np.log(other.high / other.value))
        up = np.hypot(np.log(self.high / self.value), np.log(other.value / other.low))
        return Time(ratio, ratio / np.exp(down * is_other), ratio * np.exp(up * is_other))

    def change(self) -> "Time":
        """A ratio as a change in per cent."""
        return Time(*(100 * (each - 1) for each in (self.value, self.low, self.high)))

    def columns(self, name: str) -> dict[str, Any]:
        """For `DataFrame.assign`."""
        return dict(zip((name, *ends(name)), (self.value, self.low, self.high), strict=True))

    def __str__(self) -> str:
        return self.text()

    def text(self, most_digits: int = 4) -> str:
        """Such as 5,400 ± 700. With no interval, two digits."""
        margin = (self.high - self.low) / 2
        if not margin > 0:
            return _rounded(self.value, _place(abs(self.value)) - 1 - (margin == 0))
        if 0 < 3 * self.low < self.high:  # too lopsided for ±
            value, low, high = (
                _rounded(x, _place(x) - 1) for x in (self.value, self.low, self.high)
            )
            return f"{value} ({low} to {high})"
        # A margin that starts with 1 gets a second digit, or rounding could change it by half.
        place = max(_place(margin / 1.95), _place(abs(self.value) or margin) + 1 - most_digits)
        return f"{_rounded(self.value, place)} ± {_rounded(max(margin, 10.0**place), place)}"


def with_intervals(frame: pd.DataFrame, columns: Iterable[str] | Mapping[str, str]) -> pd.DataFrame:
    """Select columns, together with what a `Table` needs to show their intervals and warnings.

    Args:
        frame: A table from a sweep.
        columns: Their names, or {name: new name}.

    Returns:
        A table of these columns, followed by their companions.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> list(with_intervals(frame, ["scan_ns"]))
        ['scan_ns', 'scan_low', 'scan_high']
    """
    names = columns if isinstance(columns, Mapping) else {name: name for name in columns}
    companions = {
        old: new
        for column, name in names.items()
        for old, new in zip(ends(column), ends(name), strict=True)
        if old in frame
    }
    if any(str(name).endswith("_ns") for name in names):
        check_one_protocol(frame)
    chosen = {**names, **companions}
    warnings = {name: own for name, own in flags(frame).items() if companions or name == "external"}
    return frame[list(chosen)].rename(columns=chosen).assign(**warnings)


def flags(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """Find the warning columns that have something to say, such as `disturbed`.

    Args:
        frame: A table from a sweep.

    Returns:
        The columns by name, to `assign` to a table that is made from `frame`.

    Example:
        >>> list(flags(pd.DataFrame({"disturbed": [True], "external": [False]})))
        ['disturbed']
    """
    found = {name: frame[name].eq(True) for name in (*FLAGS, APART) if name in frame}
    origins = frame.reindex(columns=["rounds", "protocol"]).dropna(how="all")
    # The first records name no rounds, since each was timed by itself.
    if origins["rounds"].nunique() + origins["rounds"].isna().sum() > 1:
        found[APART] = pd.Series(True, frame.index)
    return {name: column for name, column in found.items() if column.any()}


def protocols_in(frame: pd.DataFrame) -> list[str]:
    """The tables of earlier releases, which users have saved, name their code but no protocol."""
    rows = frame.reindex(columns=["protocol", "code", "successors_ns"])
    is_unnamed = rows["protocol"].isna() & rows["code"].notna() & rows["successors_ns"].notna()
    named = sorted(rows["protocol"].dropna().unique())
    return [*named, "not named"] if is_unnamed.any() else named


def check_one_protocol(frame: pd.DataFrame) -> None:
    """The earlier protocols erred by a different factor for each method."""
    protocols = protocols_in(frame)
    if PROTOCOL in protocols and len(protocols) > 1:
        raise InvalidValueError(
            f"these times were taken in different ways ({'; '.join(protocols)}), and cannot be "
            "compared: select one by the protocol column, or measure the older ones again"
        )


def relative(frame: pd.DataFrame, column: str, is_base: Any) -> Time:
    """Divide a column of times by the time of one row of each graph.

    Args:
        frame: A table from a sweep.
        column: Such as "successors_ns".
        is_base: For each row, whether it is the one to divide by.

    Returns:
        The ratios, with their intervals.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> print(relative(frame, "scan_ns", frame["spec"] == "plain").value[0])
        1.0
    """
    if column.endswith("_ns"):
        check_one_protocol(frame)
    bases = frame[is_base].drop_duplicates("graph").set_index("graph").reindex(frame["graph"])
    return Time.of(frame, column) / Time.of(bases.set_axis(frame.index), column)


def _place(size: float) -> int:
    """The power of ten of the first digit."""
    return math.floor(math.log10(size)) if 0 < size < math.inf else 0


def _rounded(value: float, place: int) -> str:
    return f"{round(value, -place) + 0:,.{max(-place, 0)}f}"
