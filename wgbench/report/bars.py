"""Intervals on plots, and the notes that a plot of times must carry."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from wgbench.records._intervals import APART, EXTERNAL, THREADS, Time, flags
from wgbench.report._points import note_intervals
from wgbench.report.frontier import are_apart
from wgbench.report.style import small_size

WARNING_COLOR = "#D7191C"
NOTES = "notes"  # the `gid` of a footnote
SINGLE_RUN = "A small 1 marks a single run."


def draw_bars(
    ax: Axes, places: Any, rows: pd.DataFrame, column: str, *, across: bool = False, **style: Any
) -> None:
    """Draw a bar for each row's interval.

    Args:
        ax: Where to draw.
        places: Where each bar stands, on the other axis.
        rows: A table from a sweep.
        column: The time, such as "successors_ns".
        across: Whether time runs along the x axis.
        **style: Such as `color`.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> _, (ax,) = wgbench.study.panels(1)
        >>> draw_bars(ax, [0, 1], frame, "scan_ns")
    """
    time = Time.of(rows, column)
    if time.low.notna().any():
        note_intervals(ax, places, time, across)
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
    marks = {"(through Python)": is_slow, "(external)": "external" in flags(rows)}
    figures = [each for each in rows.get("statistics", ()) if isinstance(each, dict)]
    marks["(no URLs: one host)"] = any(each.get("has_urls") == 0 for each in figures)
    return " ".join([label, *_that_apply(marks)])


def add_notes(ax: Axes, rows: pd.DataFrame, column: str, *more: str) -> None:
    """Write below the axes what the bars mean, and any reason not to trust the times.

    Args:
        ax: Where the times are drawn.
        rows: A table from a sweep.
        column: The time that is shown.
        *more: Further notes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> _, (ax,) = wgbench.study.panels(1)
        >>> add_notes(ax, frame, "scan_ns")
    """
    has_bar = Time.of(rows, column).low.notna()
    found, warnings = flags(rows), []
    if column == "build_s":
        kinds = {
            "Bars: the range of repeated builds.": has_bar.any(),
            SINGLE_RUN: not has_bar.all(),
        }
        lines = [
            " ".join(_that_apply(kinds)),
            "Builds were timed one by one, so drift is not taken out.",
        ]
        lines += _that_apply({THREADS: "external" in found})
    else:
        bars = "Bars: 95% intervals. Where two overlap, the order is open."
        lines = _that_apply({bars: has_bar.any()})
        is_apart = are_apart(rows) or APART in found
        warnings = _that_apply(
            {"Too unsteady to trust.": "disturbed" in found, "Not timed together.": is_apart}
        )
    lines += [*_that_apply({EXTERNAL: "external" in found}), *more]
    if lines or warnings:
        color = WARNING_COLOR if warnings else "#666666"
        inches = ax.bbox.width / ax.figure.dpi + 0.35  # the labels of the other axis leave room
        room = max(int(inches * 72 / (0.53 * small_size())), 24)
        text = "\n".join(textwrap.fill(line, room) for line in [*lines, " ".join(warnings)] if line)
        place: Any = {"xycoords": ax.xaxis.label, "textcoords": "offset points"}
        place |= {"ha": "center", "va": "top", "size": small_size(), "color": color, "gid": NOTES}
        ax.annotate(text, (0.5, 0), (0, -3), **place)


def _that_apply(texts: dict[str, Any]) -> list[str]:
    return [text for text, applies in texts.items() if applies]
