"""Space against time: one plot, or a panel for each graph. `wgbench.plot` offers both."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.textpath import TextPath
from matplotlib.transforms import offset_copy

from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.records._intervals import APART, flags
from wgbench.report.frontier import measured, told_apart
from wgbench.report.space_time_drawing import BEATEN, FRONTIER, Drawing
from wgbench.report.style import PAGE_WIDTH, embed_true_type, panels, preset_width, styled

_LEGEND_LINE = 1.5  # in heights of its font
_AROUND_A_LABEL: Any = ("legend.handlelength", "legend.handletextpad", "legend.columnspacing")
_WIDE = 5  # inches that leave room for a legend at the side


def pareto(
    frame: pd.DataFrame,
    ax: Axes | None = None,
    *,
    query: str = "successors",
    legend: bool = True,
    relative_to: str | None = None,
    curves: str | None = None,
    names: Mapping[str, str] | None = None,
    labels: bool | str | None = None,
    stress: str | Iterable[str] = (),
    extra: Any = None,
    preset: str | None = None,
) -> Axes:
    """Plot space against time. The grey band is the frontier: the points that no other beats.

    Each method's best settings are joined by a line, and its others are faint. The bars are the
    intervals of the times.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`. If you add a column
            `smallest_known_size`, from the function of that name, it is drawn as an upright line.
        ax: Where to draw. By default a new figure is made.
        query: Which time to show: "successors", "predecessors", "scan" or "build".
        legend: Whether to add one.
        relative_to: A spec. If it is given, times are shown as multiples of its time.
        curves: A column that names each point's curve, for a figure like those of the papers. A
            curve is joined along the one parameter that varies in it, and there is no frontier.
        names: What the legend calls a method or a curve, such as `{"k2": "$k^2$-tree"}`.
        labels: Whether to label the points with the parameters that vary, or a column to label
            them with. By default all are, or in a crowd those on the frontier. A label that finds
            no free place is left out.
        stress: The methods or curves to show in colour. The others are grey and have no labels.
        extra: Your own points, which are marked as not measured here: a table with `method`,
            `bits_per_edge`, and perhaps a time such as `successors_ns`, `graph` and `label`.
        preset: "one-column" or "two-column": the width and the type of a paper's figure, with
            lines that can be told apart in grey.

    Returns:
        The matplotlib Axes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0.01)
        >>> ax = wgbench.plot.pareto(frame, stress="bv", preset="one-column")
        >>> ax.figure.savefig("pareto.pdf")
    """
    if not (isinstance(query, str) and isinstance(ax, Axes | None)):
        raise InvalidTypeError("pareto takes one Axes and one query: for more, see pareto_panels")
    rows, width = _timed(frame, query), preset_width(preset)
    options: Any = {"relative_to": relative_to, "curves": curves, "names": names, "labels": labels}
    options |= {"stress": stress, "extra": extra, "is_dashed": preset is not None}
    with styled(preset):
        drawing = Drawing(frame, list(rows["graph"].unique()), **options)
        is_new = ax is None
        ax = ax or plt.subplots(figsize=(width or 6.8, 2.7 if 0 < width < _WIDE else 3.9))[1]
        figure = _figure_of(ax)
        drawing.draw(ax, rows, query)
        if is_new or preset:
            embed_true_type(figure)
        if preset and not is_new:
            _adopt(ax)
        if legend:
            height = _add_legend(ax, width if 0 < width < _WIDE else 0)
            drawing.allow_mathematics(ax.get_legend())
            if is_new:
                figure.set_figheight(height)
    return ax


def pareto_panels(
    frame: pd.DataFrame,
    *,
    query: str | Sequence[str] = "successors",
    columns: int | None = None,
    legend: bool = True,
    preset: str | None = None,
    **options: Any,
) -> Figure:
    """Draw `pareto` in a panel for each graph and query, with one legend.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        query: One or several, as for `pareto`.
        columns: How many panels stand side by side. By default two do, where they fit.
        legend: Whether to add one.
        preset: As for `pareto`.
        **options: Any others of `pareto`.

    Returns:
        The matplotlib Figure. Its `axes` are the panels, graph by graph.

    Example:
        >>> graphs = ["synthetic:nodes=1000", "synthetic:nodes=2000"]
        >>> frame = wgbench.sweep(graphs, ["plain", "bv"], budget=0.01)
        >>> len(wgbench.plot.pareto_panels(frame, preset="two-column").axes)
        2
    """
    queries, width = [query] if isinstance(query, str) else list(query), preset_width(preset)
    if not queries or not (columns is None or columns >= 1):
        raise InvalidValueError("there must be at least one query and one column")
    timed = {each: measured(frame, each) for each in queries}
    # A panel holds one graph, and cannot see that its neighbour was timed apart.
    timed = {each: rows.assign(**{APART: APART in flags(rows)}) for each, rows in timed.items()}
    if all(rows.empty for rows in timed.values()):
        _timed(frame, queries[0])
    graphs = list(told_apart(frame.dropna(subset="bits_per_edge"))["graph"].unique())
    count, width = len(graphs) * len(queries), width or PAGE_WIDTH
    columns = min(columns or 1 + (width > _WIDE), count)
    with styled(preset):
        drawing = Drawing(frame, graphs, is_dashed=preset is not None, **options)
        size = width / columns, 3.9 if width / columns > _WIDE else 3.0
        figure, axes = panels(count, columns=columns, size=size)
        for ax, (graph, each) in zip(axes, product(graphs, queries), strict=True):
            if len(rows := timed[each][timed[each]["graph"] == graph]):
                drawing.draw(ax, rows, each)
            else:
                excuse = f"{graph}:\nno time for {each}"
                ax.text(0.5, 0.5, excuse, ha="center", color="#666666", parse_math=False)
                ax.axis("off")
        if legend and count == 1 and width > _WIDE:
            figure.set_figheight(_add_legend(axes[0], 0))
        elif legend:
            legend_below(figure, axes)
        for each in [*figure.legends, axes[0].get_legend()]:
            drawing.allow_mathematics(each)
    return figure


def legend_below(figure: Figure, axes: Iterable[Axes]) -> None:
    """One legend for all the panels. The figure grows to make room."""
    entries = _entries(axes)
    across, height = _fit(list(entries), figure.get_figwidth() - 0.1)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)
    figure.set_figheight(figure.get_figheight() + height)


def _timed(frame: pd.DataFrame, query: str) -> pd.DataFrame:
    rows = measured(frame, query)
    if rows.empty:
        hint = ": compress with both_ways=True" if query == "predecessors" else ""
        raise InvalidValueError(f"no row has a time for {query}{hint}")
    return rows


def _figure_of(ax: Axes) -> Any:
    return ax.get_figure(root=True)


def _entries(axes: Iterable[Axes]) -> dict[str, Any]:
    """The handles by their labels. The curves come before what explains them."""
    found: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        found |= dict(zip(labels, handles, strict=True))
    # A curve's name has its dial only in the panels that label its points.
    for label, handle in [*found.items()]:
        twin = found.get(plain := re.sub(r", by \w+", "", label), handle)
        if twin is not handle and twin.get_color() == handle.get_color():
            del found[plain]
    return dict(sorted(found.items(), key=lambda entry: entry[0] in (FRONTIER, BEATEN)))


def _fit(labels: list[str], width: float) -> tuple[int, float]:
    """How many columns of a legend fit into a width, and its height. Both are in inches."""
    size = mpl.font_manager.FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size() / 72
    lengths = [
        TextPath((0, 0), label.replace("$", "S"), size=1).get_extents().width for label in labels
    ]
    handle = sum(mpl.rcParams[name] for name in _AROUND_A_LABEL)
    for across in range(len(labels), 0, -1):
        columns = np.array_split(lengths, across)
        if size * sum(column.max() + handle for column in columns) <= width:
            break
    return across, _LEGEND_LINE * size * (len(columns[0]) + 0.5)


def _add_legend(ax: Axes, width_below: float) -> float:
    """At the side, or below in that width. Returns the height that the figure needs for it."""
    entries, figure = _entries([ax]), _figure_of(ax)
    across, height = _fit(list(entries), width_below - 0.2)
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1.03, 1)}
    if width_below:
        notes = sum(text.get_text().count("\n") + 1 for text in ax.texts if text.get_gid())
        drop = mpl.rcParams["font.size"] * (3.6 + 1.1 * notes)
        below = offset_copy(ax.transAxes, figure, y=-drop, units="points")
        place = {"loc": "upper center", "bbox_to_anchor": (0.45, 0), "bbox_transform": below}
    ax.legend(entries.values(), entries, ncols=across, borderaxespad=0, **place)
    return float(max(figure.get_figheight() + (height if width_below else 0), height + 0.7))


def _adopt(ax: Axes) -> None:
    """Axes that were made outside a preset have sized their own text, and may leave no room."""
    if _figure_of(ax).get_layout_engine() is None:
        _figure_of(ax).set_layout_engine("constrained")
    size = mpl.rcParams["font.size"]
    ax.tick_params(labelsize=size)
    for text in (ax.xaxis.label, ax.yaxis.label):
        text.set_fontsize(size)
