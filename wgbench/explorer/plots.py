"""The explorer's two views of its points."""

import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from wgbench import plot
from wgbench.explorer.elements import note
from wgbench.records._fields import Record
from wgbench.records._intervals import Time
from wgbench.report._points import GUIDE
from wgbench.report.frontier import frontier, measured, time_column
from wgbench.report.style import look, styled
from wgbench.timing._estimates import DISTURBED


@styled()
def pareto(points: pd.DataFrame, spec: str | None, query: str, ax: Axes) -> Axes:
    """The Pareto plot, with a ring around `spec`."""
    timed = measured(points, query)
    if timed.empty:
        is_one_way = query == "predecessors" and not points["both_ways"].all()
        hint = "Tick both_ways and press Measure." if is_one_way else "Press Measure."
        return note(ax, f"No point has a time for {query}.\n{hint}")
    plot.pareto(timed, ax, query=query)
    chosen = timed[timed["spec"] == spec]
    ring: Any = {
        "markersize": 14,
        "markerfacecolor": "none",
        "gid": GUIDE,
        "markeredgewidth": 1.5,
        "clip_on": False,
    }
    ax.plot(chosen["bits_per_edge"], chosen[time_column(query)], "ko", **ring)
    return ax


@styled()
def parts(point: Record | None, ax: Axes) -> Axes:
    """A bar for each part of one point's space."""
    if point is None or not point["edges"]:
        return note(ax, "")
    sizes = pd.Series(point["space"], dtype=float) / point["edges"]
    bars = ax.barh(sizes.index, sizes, 0.7, color=look(point["method"]).color)
    ax.bar_label(bars, fmt="%.3f", padding=3, fontsize=8)
    # A method with few parts gets empty room, and not fat bars.
    margin = max(8 - len(sizes), 0) / 2 + 0.6
    ax.set(xlim=(0, 1.3 * sizes.max() or 1), ylim=(len(sizes) - 1 + margin, -margin))
    ax.set(xlabel="Space (bits per edge)")
    ax.tick_params(axis="y", labelsize=9 if len(sizes) < 16 else 7)
    ax.grid(axis="y", visible=False)
    title = f"{point['spec'].replace(',', ', ')}\non {point['graph']}"
    ax.figure.suptitle(
        "\n".join(textwrap.fill(line, 36) for line in title.splitlines()),
        fontsize="medium",
        parse_math=False,
    )
    return ax


def describe(points: pd.DataFrame, spec: str, query: str) -> str:
    """A point's figures, and whether any other beats it."""
    point = points[points["spec"] == spec].iloc[0]
    if not point["edges"]:
        return f"{spec}: {point['bits']:,} bits, and no edge to time."
    size = f"{spec}: {point['bits_per_edge']:.3f} bits per edge"
    time = Time.of(point, time_column(query))
    if pd.isna(time.value):
        return f"{size}. It is forward-only: tick both_ways to time predecessors."
    if query == "build":
        speed = f"built in {time.text(2)} s" + (" (one run)" if pd.isna(time.low) else "")
    else:
        speed = f"{query} in {time} ns per edge"
        speed += " through Python" if point.get("through_python") else ""
    best = frontier(points, query)
    better = best[best["bits_per_edge"] <= point["bits_per_edge"]].iloc[-1]
    ties = better["tied_with"].split("; ") if better["tied_with"] else []
    if better["spec"] == spec:
        doubt = f", but its time cannot be told apart from that of {' or '.join(ties)}"
        verdict = f"It is on the frontier{doubt if ties else ''}."
    elif spec in ties:
        verdict = (
            f"Its time cannot be told apart from that of {better['spec']}, which is no larger."
        )
    else:
        verdict = f"It is beaten by {better['spec']}."
    warning = f" Warning: {DISTURBED}." if point.get("disturbed") and query != "build" else ""
    return f"{size}, {speed}. {verdict}{warning}"
