"""Plots. Each takes an optional matplotlib Axes, and returns the one that it drew on.

They follow whatever you have set in matplotlib's `rcParams`.
"""

from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib.axes import Axes

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.report.bars import add_notes, draw_bars, marked
from wgbench.report.frontier import (
    describe_points,
    graph_names,
    measured,
    time_column,
    time_label,
    told_apart,
)
from wgbench.report.hover import name_points
from wgbench.report.space_time import pareto, pareto_panels
from wgbench.report.style import (
    PALETTE,
    log_scale,
    look,
    new_axes,
    proper_name,
    restyle,
    styled,
    use_style,
)
from wgbench.runtime import Array, query_kernel

__all__ = ["matrix", "orderings", "pareto", "pareto_panels", "restyle", "space", "use_style"]


@styled()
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
    title, names = graph_names(rows)
    lines = {graph: line for line, graph in enumerate(names)}
    ax = ax or new_axes(6.4, 1.2 + 0.36 * len(lines))
    for method, own in rows.groupby("method", sort=False):
        color, marker = look(method)
        fills = cycle(["full", "none", "left", "right", "top", "bottom"])
        for (spec, points), fill in zip(own.groupby("spec", sort=False), fills, strict=False):
            style: Any = {"color": color, "marker": marker, "fillstyle": fill, "linestyle": ""}
            size = 10 if marker == "*" else 6
            label, places = marked(proper_name(spec), points, column), points["graph"].map(lines)
            ax.plot(points[column], places, label=label, ms=size, **style)
            draw_bars(ax, places, points, column, across=True, color=color)
            name_points(ax, points[column], places, describe_points(points, query), points["spec"])
    log_scale(ax, "x")
    ax.set_yticks(list(lines.values()), list(names.values()), parse_math=False)
    label = "Space (bits per edge)" if query is None else time_label(query)
    ax.set(xlabel=label, ylim=(len(lines) - 0.5, -0.5))
    ax.set_title(title, parse_math=False)
    if query is not None:
        add_notes(ax, rows, column)
    if legend:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


@styled()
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
    ax = ax or new_axes(6.8, 1.3 + 0.32 * len(rows))
    positions, left = np.arange(len(rows)), np.zeros(len(rows))
    shades = cycle([*PALETTE[:6], *mpl.colormaps["tab20b"](np.arange(2, 20, 4)), PALETTE[7]])
    for (name, sizes), color in zip(parts.items(), shades, strict=False):
        shown, color = (None, "#cccccc") if name == "other" else (name, color)
        bars = ax.barh(positions, sizes, 0.7, left=left, color=color, label=shown)
        left += sizes.to_numpy()
    ax.bar_label(bars, [f"{total:.2f}" for total in left], padding=3, fontsize="small")
    names = [
        marked(str(name), rows[i : i + 1], "bits_per_edge") for i, name in enumerate(rows[label])
    ]
    ax.set_yticks(positions, names, parse_math=False)
    ax.set(
        xlabel="Space (bits per edge)", xlim=(0, 1.12 * left.max()), ylim=(len(rows) - 0.4, -0.6)
    )
    ax.set_title(", ".join(rows["graph"].unique()), parse_math=False)
    ax.grid(axis="y", visible=False)
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return ax


@styled()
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

    ax = ax or new_axes(4.6, 4.3)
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
