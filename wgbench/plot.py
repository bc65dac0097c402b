"""Plots. Each takes an optional matplotlib Axes, and returns the one that it drew on."""

from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib import pyplot as plt
from matplotlib.axes import Axes

from wgbench.errors import InvalidValueError
from wgbench.experiment.intervals import Time
from wgbench.graph import Graph
from wgbench.report.bars import add_notes, draw_bars, marked
from wgbench.report.frontier import frontier, measured, time_column, told_apart
from wgbench.report.style import PALETTE, RC, log_scale, look
from wgbench.runtime import Array, query_kernel

__all__ = ["matrix", "orderings", "pareto", "space"]

_LINE_STYLES: Any = (
    "-",
    "--",
    ":",
    "-.",
    (0, (7, 2)),
    (0, (1, 3)),
    (0, (5, 1, 1, 1, 1, 1)),
    (0, (2, 5)),
)


@mpl.rc_context(RC)
def pareto(
    frame: pd.DataFrame,
    ax: Axes | None = None,
    *,
    query: str = "successors",
    legend: bool = True,
    relative_to: str | None = None,
) -> Axes:
    """Plot space against time. The grey band is the frontier: the points that no other beats.

    Each method's best settings are joined by a line, and its others are faint. The bars are the
    intervals of the times.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        ax: Where to draw. By default a new figure is made.
        query: Which time to show: "successors", "predecessors", "scan" or "build".
        legend: Whether to add one.
        relative_to: A spec. If it is given, times are shown as multiples of its time.

    Returns:
        The matplotlib Axes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0.01)
        >>> wgbench.plot.pareto(frame).figure.savefig("pareto.pdf")
    """
    rows, column = measured(frame, query), time_column(query)
    if rows.empty:
        hint = ": compress with both_ways=True" if query == "predecessors" else ""
        raise InvalidValueError(f"no row has a time for {query}{hint}")
    if relative_to is not None:
        unit = (
            rows[column].where(rows["spec"] == relative_to).groupby(rows["graph"]).transform("max")
        )
        if unit.isna().any():
            raise InvalidValueError(f"a graph has no time for {relative_to!r}")
        rows = rows.assign(**(Time.of(rows, column) / unit).columns(column))
    ax = ax or plt.subplots(figsize=(6.4, 3.9))[1]
    graphs = list(rows["graph"].unique())
    title, names = _graph_names(rows)
    for graph, line_style in zip(graphs, cycle(_LINE_STYLES)):
        own = rows[rows["graph"] == graph].drop(columns="rounds", errors="ignore")  # told once
        best = frontier(own, query)
        band: Any = {"color": "#dddddd", "linewidth": 5, "zorder": 1, "solid_joinstyle": "miter"}
        label = "Pareto frontier" if graph == graphs[0] else None
        ax.step(best["bits_per_edge"], best[column], where="post", label=label, **band)
        for method, points in own.groupby("method", sort=False):
            color, marker = look(method)
            style: Any = {"color": color, "marker": marker, "markersize": 9 if marker == "*" else 5}
            best = frontier(points, query)
            ax.plot(points["bits_per_edge"], points[column], linestyle="", alpha=0.3, **style)
            draw_bars(ax, points["bits_per_edge"], points, column, color=color, alpha=0.3)
            draw_bars(ax, best["bits_per_edge"], best, column, color=color)
            label = marked(
                method if len(graphs) == 1 else f"{method}, {names[graph]}", points, column
            )
            ax.plot(best["bits_per_edge"], best[column], linestyle=line_style, label=label, **style)
    log_scale(ax, "xy")
    ax.set(xlabel="Space (bits per edge)", ylabel=_time_label(query, relative_to))
    add_notes(ax, rows, column)
    ax.set_title(title, parse_math=False)
    if legend:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


def _graph_names(rows: pd.DataFrame) -> tuple[str, dict[str, str]]:
    """A title, and a short name for each graph: its ordering, where nothing else differs."""
    graphs = list(rows["graph"].unique())
    distinct = rows.reindex(columns=["dataset", "ordering"]).nunique().tolist()
    if len(graphs) > 1 and distinct == [1, len(graphs)]:
        return rows["dataset"].iloc[0], dict(zip(rows["graph"], rows["ordering"], strict=True))
    return ", ".join(graphs), {graph: graph for graph in graphs}


@mpl.rc_context(RC)
def orderings(
    frame: pd.DataFrame, ax: Axes | None = None, *, query: str | None = None, legend: bool = True
) -> Axes:
    """Plot what the order of the nodes does: a line for each ordering, a mark for each spec.

    Args:
        frame: A table from a `wgbench.sweep` over several orderings.
        ax: Where to draw. By default a new figure is made.
        query: A time to show, as for `pareto`. By default sizes are shown.
        legend: Whether to add one.

    Returns:
        The matplotlib Axes.

    Example:
        >>> orders = ["original", "random"]
        >>> frame = wgbench.sweep("synthetic:nodes=1000", "bv", orderings=orders, timed=False)
        >>> wgbench.plot.orderings(frame).get_xlabel()
        'Space (bits per edge)'
    """
    column = "bits_per_edge" if query is None else time_column(query)
    rows = told_apart(frame.dropna(subset=[column])) if query is None else measured(frame, query)
    if rows.empty:
        raise InvalidValueError(f"no row has a value for {column}")
    title, names = _graph_names(rows)
    lines = {graph: line for line, graph in enumerate(names)}
    ax = ax or plt.subplots(figsize=(6.4, 1.2 + 0.36 * len(lines)))[1]
    for method, own in rows.groupby("method", sort=False):
        color, marker = look(method)
        fills = cycle(["full", "none", "left", "right", "top", "bottom"])
        for (spec, points), fill in zip(own.groupby("spec", sort=False), fills, strict=False):
            style: Any = {"color": color, "marker": marker, "fillstyle": fill, "linestyle": ""}
            size = 10 if marker == "*" else 6
            label, places = marked(spec, points, column), points["graph"].map(lines)
            ax.plot(points[column], places, label=label, ms=size, **style)
            draw_bars(ax, places, points, column, across=True, color=color)
    log_scale(ax, "x")
    ax.set_yticks(list(lines.values()), list(names.values()))
    label = "Space (bits per edge)" if query is None else _time_label(query)
    ax.set(xlabel=label, ylim=(len(lines) - 0.5, -0.5))
    ax.set_title(title, parse_math=False)
    if query is not None:
        add_notes(ax, rows, column)
    if legend:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


def _time_label(query: str, relative_to: str | None = None) -> str:
    unit = "seconds" if query == "build" else "ns per edge"
    return f"{query.capitalize()} ({f'multiple of {relative_to}' if relative_to else unit})"


@mpl.rc_context(RC)
def space(frame: pd.DataFrame, ax: Axes | None = None, *, label: str = "spec") -> Axes:
    """Plot where the bits go, with a bar for each row that is split into its parts.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        ax: Where to draw. By default a new figure is made.
        label: The column that names the bars.

    Returns:
        The matplotlib Axes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", "plain", timed=False)
        >>> wgbench.plot.space(frame).get_legend_handles_labels()[1]
        ['offsets', 'targets']
    """
    rows = frame.dropna(subset=["bits_per_edge"])
    if rows.empty:
        raise InvalidValueError("no row has a size")
    parts = pd.DataFrame(list(rows["space"])).fillna(0).div(rows["edges"].to_numpy(), axis=0)
    # A part that no bar would show only lengthens the legend.
    is_slight = parts.div(parts.sum(axis=1), axis=0).max() < 0.005
    parts = parts.loc[:, ~is_slight].assign(other=parts.loc[:, is_slight].sum(axis=1))
    ax = ax or plt.subplots(figsize=(6.8, 1.3 + 0.32 * len(rows)))[1]
    positions, left = np.arange(len(rows)), np.zeros(len(rows))
    shades = cycle([*PALETTE[:6], *mpl.colormaps["tab20b"](np.arange(2, 20, 4)), PALETTE[7]])
    for (name, sizes), color in zip(parts.items(), shades, strict=False):
        shown, color = (None, "#cccccc") if name == "other" else (name, color)
        bars = ax.barh(positions, sizes, 0.7, left=left, color=color, label=shown)
        left += sizes.to_numpy()
    ax.bar_label(bars, [f"{total:.2f}" for total in left], padding=3, fontsize=8)
    names = [
        marked(str(name), rows[i : i + 1], "bits_per_edge") for i, name in enumerate(rows[label])
    ]
    ax.set_yticks(positions, names)
    ax.set(
        xlabel="Space (bits per edge)", xlim=(0, 1.12 * left.max()), ylim=(len(rows) - 0.4, -0.6)
    )
    ax.set_title(", ".join(rows["graph"].unique()), parse_math=False)
    ax.grid(axis="y", visible=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


@mpl.rc_context(RC)
def matrix(
    graph: Graph,
    ax: Axes | None = None,
    *,
    rows: range | None = None,
    columns: range | None = None,
    pixels: int = 400,
) -> Axes:
    """Draw the adjacency matrix, or a window of it. A darker pixel holds more edges.

    Args:
        graph: The graph.
        ax: Where to draw. By default a new figure is made.
        rows: The sources to show, such as `range(100, 200)`. By default all are.
        columns: The targets to show. By default they are the same as the rows.
        pixels: The most pixels along each side.

    Returns:
        The matplotlib Axes.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> wgbench.plot.matrix(graph, rows=range(100)).images[0].get_size()
        (100, 100)
    """
    rows = range(graph.num_nodes) if rows is None else rows
    columns = rows if columns is None else columns
    for nodes in (rows, columns):
        if not (nodes.step == 1 and 0 <= nodes.start < nodes.stop <= graph.num_nodes):
            raise InvalidValueError(f"{nodes} is no window of a graph of {graph.num_nodes} nodes")
    if pixels < 1:
        raise InvalidValueError(f"pixels must be positive, not {pixels}")
    counts = np.zeros((min(pixels, len(rows)), min(pixels, len(columns))), np.int64)
    box = (rows.start, rows.stop, columns.start, columns.stop)
    _count_edges(graph.indptr, graph.indices, box, counts)

    ax = ax or plt.subplots(figsize=(4.6, 4.3))[1]
    ax.imshow(
        np.ma.masked_equal(counts, 0),
        cmap=colors.LinearSegmentedColormap.from_list("edges", ["#6baed6", "#08306b", "#000000"]),
        norm=colors.LogNorm(1, counts.max()) if counts.max() > 1 else colors.Normalize(0, 2),
        extent=(columns.start - 0.5, columns.stop - 0.5, rows.stop - 0.5, rows.start - 0.5),
        interpolation="none",
    )
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(mpl.ticker.MaxNLocator(4, integer=True))
        axis.set_major_formatter("{x:,.0f}")
    ax.set(xlabel="Target", ylabel="Source")
    ax.set_title(graph.name, parse_math=False)
    ax.spines[:].set_visible(True)
    ax.grid(visible=False)
    return ax


@query_kernel
def _count_edges(
    indptr: Array, indices: Array, box: tuple[int, int, int, int], counts: Array
) -> None:
    top, bottom, left, right = box
    height, width = counts.shape
    for source in range(top, bottom):
        row = (source - top) * height // (bottom - top)
        for target in indices[indptr[source] : indptr[source + 1]]:
            if left <= target < right:
                counts[row, (target - left) * width // (right - left)] += 1
