"""Intervals on plots, and the notes that a plot of times must carry."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from wgbench.experiment.intervals import APART, EXTERNAL, THREADS, Time, flags
from wgbench.report.frontier import are_apart
from wgbench.report.style import small_size

WARNING_COLOR = "#D7191C"
SINGLE_RUN = "A small 1 marks a single run."


def draw_bars(
    ax: Axes, places: Any, rows: pd.DataFrame, column: str, *, across: bool = False, **style: Any
) -> None:
    """A bar for each row's interval. It is upright, unless time runs `across`."""
    time = Time.of(rows, column)
    if time.low.notna().any():
        (ax.hlines if across else ax.vlines)(places, time.low, time.high, linewidth=0.9, **style)
    if column == "build_s":
        mark_single_runs(ax, places, rows, column, across)


def mark_single_runs(
    ax: Axes, places: Any, rows: pd.DataFrame, column: str, across: bool = False
) -> None:
    """A missing bar would not tell, since a marker can hide a short one."""
    time = Time.of(rows, column)
    for place, value, low in zip(places, time.value, time.low, strict=True):
        if pd.isna(low):
            point = (value, place) if across else (place, value)
            ax.annotate("1", point, (3.5, 2), textcoords="offset points", size=6, color="#666666")


def marked(label: str, rows: pd.DataFrame, column: str = "") -> str:
    """The label of these rows in a legend."""
    is_slow = "through_python" in flags(rows) and column not in ("build_s", "bits_per_edge")
    return label + " (through Python)" * is_slow + " (external)" * ("external" in flags(rows))


def add_notes(ax: Axes, rows: pd.DataFrame, column: str) -> None:
    """Below the axes: what the bars mean, and any reason not to trust the times."""
    has_bar = Time.of(rows, column).low.notna()
    lines, warnings = [], []
    if column == "build_s":
        kinds = ["Bars: the range of repeated builds."] * bool(has_bar.any())
        lines += [" ".join(kinds + [SINGLE_RUN] * (not has_bar.all()))]
        lines += ["Builds were timed one by one, so drift is not taken out."]
        lines += [THREADS] * ("external" in flags(rows))
    else:
        lines += ["Bars: 95% intervals. Where two overlap, the order is open."] * bool(
            has_bar.any()
        )
        warnings += ["Too unsteady to trust."] * ("disturbed" in flags(rows))
        warnings += ["Not timed together."] * (are_apart(rows) or APART in flags(rows))
    lines += [EXTERNAL] * ("external" in flags(rows))
    if lines or warnings:
        color = WARNING_COLOR if warnings else "#666666"
        inches = ax.bbox.width / ax.figure.dpi + 0.5  # the labels of the other axis leave room
        room = max(int(inches * 72 / (0.53 * small_size())), 24)
        text = "\n".join(textwrap.fill(line, room) for line in [*lines, " ".join(warnings)] if line)
        place: Any = {"xycoords": ax.xaxis.label, "textcoords": "offset points"}
        place |= {"ha": "center", "va": "top", "size": small_size(), "color": color, "gid": "notes"}
        ax.annotate(text, (0.5, 0), (0, -3), **place)
