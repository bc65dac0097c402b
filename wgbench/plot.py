"""Plots. Each takes an optional matplotlib Axes, and returns the one that it drew on.

They follow whatever you have set in matplotlib's `rcParams`.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import cycle, product
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import colors
from matplotlib.axes import Axes

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.report._layout import is_narrow, plotting, whole_figure
from wgbench.report._points import MATRIX
from wgbench.report._text import (
    cell_text,
    escaped,
    folded,
    listed,
    plain_text,
    set_title,
    spec_text,
)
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
    marker_scale,
    preset_width,
    restyle,
    use_style,
)
from wgbench.runtime import Array, query_kernel

__all__ = [
    "matrix",
    "orderings",
    "pareto",
    "pareto_panels",
    "plain_text",
    "restyle",
    "space",
    "use_style",
]

_SPEC_LETTERS = 36  # in a line of a legend


def orderings(
    frame: pd.DataFrame,
    ax: Axes | None = None,
    *,
    query: str | None = None,
    legend: bool = True,
    names: Mapping[str, str] | None = None,
    preset: str | None = None,
    footnotes: bool = True,
) -> Axes:
    """Plot what the order of the nodes does: a line for each ordering, a mark for each spec.

    Args:
        frame: A table from a `wgbench.sweep` over several orderings.
        ax: Where to draw. By default a new figure is made.
        query: A time to show, as for `pareto`. By default sizes are shown.
        legend: Whether to add one.
        names: What the legend calls a method or a whole spec, such as `{"k2": "$k^2$-tree"}`.
        preset: As for `pareto`.
        footnotes: As for `pareto`.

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
    title, graphs = graph_names(rows)
    lines = {graph: line for line, graph in enumerate(graphs)}
    ticks = _tick_names(map(escaped, graphs.values()), preset)
    called = _spec_names(rows["spec"], names)
    size = 6.4, 1.2 + _height(ticks, 0.24 if preset else 0.36)
    with plotting(ax, preset, size, legend=legend, footnotes=footnotes) as ax:
        for method, own in rows.groupby("method", sort=False):
            color, marker = look(method)
            style: Any = {"color": color, "marker": marker, "ms": 6 * marker_scale(marker)}
            fills = cycle(["full", "none", "left", "right", "top", "bottom"])
            for (spec, points), fill in zip(own.groupby("spec", sort=False), fills, strict=False):
                label = listed(marked(folded(called[spec], _SPEC_LETTERS), points, column))
                places, texts = points["graph"].map(lines), describe_points(points, query)
                ax.plot(points[column], places, label=label, fillstyle=fill, linestyle="", **style)
                draw_bars(ax, places, points, column, across=True, color=color)
                name_points(ax, points[column], places, texts, points["spec"])
        ax.set_yticks(list(lines.values()), ticks)
        label = "Space (bits per edge)" if query is None else time_label(query)
        ax.set(xlabel=label, ylim=(len(lines) - 0.5, -0.5))
        if is_narrow(preset):  # the names take much of the width that ticks and notes count on
            whole_figure(ax).draw_without_rendering()
        log_scale(ax, "x")
        set_title(ax, title)
        if query is not None:
            add_notes(ax, rows, column)
    return ax


def space(
    frame: pd.DataFrame,
    ax: Axes | None = None,
    *,
    label: str = "spec",
    names: Mapping[str, str] | None = None,
    preset: str | None = None,
) -> Axes:
    """Plot where the bits go, with a bar for each row that is split into its parts.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        ax: Where to draw. By default a new figure is made.
        label: The column that names the bars. Where that leaves open which graph or ordering a
            bar is of, its name is added.
        names: What to call a method or a whole spec, where `label` is "spec" or "method".
        preset: As for `pareto`.

    Returns:
        The matplotlib Axes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", "plain", timed=False)
        >>> wgbench.plot.space(frame).get_legend_handles_labels()[1]
        ['offsets', 'targets']
    """
    rows = told_apart(frame.dropna(subset=["bits_per_edge"]))
    if rows.empty:
        raise InvalidValueError("no row has a size")
    parts = pd.DataFrame(list(rows["space"])).fillna(0).div(rows["edges"].to_numpy(), axis=0)
    # A part that no bar would show only lengthens the legend.
    is_slight = parts.div(parts.sum(axis=1), axis=0).max() < 0.005
    is_slight |= parts.columns == "other"
    parts = parts.loc[:, ~is_slight].assign(other=parts.loc[:, is_slight].sum(axis=1))
    title, graphs = graph_names(rows)
    called = _spec_names(rows[label], names) if label in ("spec", "method") else {}
    texts = [called[name] if called else cell_text(name, label) for name in rows[label]]
    if len(graphs) > 1 and (label == "spec" or len(set(texts)) < len(texts)):
        shorts = (escaped(graphs[graph]) for graph in rows["graph"])
        texts = [", ".join(dict.fromkeys(pair)) for pair in zip(texts, shorts, strict=True)]
    texts = [marked(text, rows[i : i + 1], "bits_per_edge") for i, text in enumerate(texts)]
    ticks = _tick_names(texts, preset)
    size = 6.8, 1.3 + _height(ticks, 0.2 if preset else 0.32)
    with plotting(ax, preset, size, legend=True) as ax:
        positions, left = np.arange(len(rows)), np.zeros(len(rows))
        shades = [*PALETTE[:6], *mpl.colormaps["tab20b"](np.arange(2, 20, 4)), PALETTE[7]]
        looks = cycle(product([None, "////", "...."], shades))
        for (name, sizes), (hatch, color) in zip(parts.items(), looks, strict=False):
            style: Any = {"color": color, "hatch": hatch, "label": plain_text(str(name))}
            style = {"color": "#cccccc", "label": "_other"} if name == "other" else style
            bars = ax.barh(positions, sizes, 0.7, left=left, **style)
            left += sizes.to_numpy()
        ax.bar_label(bars, [f"{total:.2f}" for total in left], padding=3, fontsize="small")
        ax.set_yticks(positions, ticks)
        right = left.max() * (1.25 if is_narrow(preset) else 1.12)  # the totals need room
        ax.set(xlabel="Space (bits per edge)", xlim=(0, right), ylim=(len(rows) - 0.4, -0.6))
        set_title(ax, title)
        ax.grid(axis="y", visible=False)
    return ax


def _spec_names(specs: Iterable[str], names: Mapping[str, str] | None) -> dict[str, str]:
    called = {spec: spec_text(spec, names) for spec in specs}
    for name, count in Counter(called.values()).items():
        if names and count > 1:
            raise InvalidValueError(f"two specs would both be called {name!r}")
    return called


def _tick_names(names: Iterable[str], preset: str | None) -> list[str]:
    return [folded(name, 20 if is_narrow(preset) else 44) for name in names]


def _height(ticks: list[str], least: float) -> float:
    """The inches for evenly spaced rows with these names, each of which takes at least so many."""
    return len(ticks) * max(least, 0.14 * max(tick.count("\n") + 1 for tick in ticks))


def matrix(
    graph: Graph,
    ax: Axes | None = None,
    *,
    rows: range | None = None,
    columns: range | None = None,
    pixels: int = 400,
    preset: str | None = None,
) -> Axes:
    """Draw the adjacency matrix, or a window of it. A darker pixel holds more edges.

    Args:
        graph: The graph.
        ax: Where to draw. By default a new figure is made.
        rows: The sources to show, such as `range(100, 200)`. By default all are.
        columns: The targets to show. By default they are the same as the rows.
        pixels: The most pixels along each side.
        preset: As for `pareto`.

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

    width = preset_width(preset) or 4.6
    with plotting(ax, preset, (width, width - 0.3)) as ax:
        ax.imshow(
            np.ma.masked_equal(counts, 0),
            cmap=colors.LinearSegmentedColormap.from_list(
                "edges", ["#6baed6", "#08306b", "#000000"]
            ),
            norm=colors.LogNorm(1, counts.max()) if counts.max() > 1 else colors.Normalize(0, 2),
            extent=(columns.start - 0.5, columns.stop - 0.5, rows.stop - 0.5, rows.start - 0.5),
            interpolation="none",
            gid=MATRIX,
        )
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(mpl.ticker.MaxNLocator(4, integer=True))
            axis.set_major_formatter("{x:,.0f}")
        ax.set(xlabel="Target", ylabel="Source")
        set_title(ax, graph.name)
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
