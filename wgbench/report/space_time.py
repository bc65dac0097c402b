"""Space against time: one plot, or a panel for each graph. `wgbench.plot` offers both."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.records._intervals import APART, flags
from wgbench.report._layout import (
    WIDE,
    add_legend,
    drop_footnotes,
    footnotes_in,
    is_narrow,
    legend_below,
    plotting,
)
from wgbench.report._text import escaped
from wgbench.report.frontier import measured, told_apart
from wgbench.report.space_time_drawing import Drawing
from wgbench.report.style import PAGE_WIDTH, panels, preset_width, styled

_STACK_HEIGHT, _LOWEST_PANEL = 5.4, 1.8  # inches: a paper's figure leaves room for its caption
_TALL_AS_A_LABEL = 2.5  # a lower panel has the label of its y axis in two lines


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
    footnotes: bool = True,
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
        footnotes: Whether to say below the plot what the bars mean, and any reason not to trust
            the times. If not, such a reason is given as a notice.

    Returns:
        The matplotlib Axes.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0.01)
        >>> ax = wgbench.plot.pareto(frame, stress="bv", preset="one-column")
        >>> ax.figure.savefig("pareto.pdf")
    """
    if not (isinstance(query, str) and isinstance(ax, Axes | None)):
        raise InvalidTypeError("pareto takes one Axes and one query: for more, see pareto_panels")
    rows, size = _timed(frame, query), (6.8, 2.7 if is_narrow(preset) else 3.9)
    options: Any = {"relative_to": relative_to, "curves": curves, "names": names, "labels": labels}
    options |= {"stress": stress, "extra": extra, "is_dashed": preset is not None}
    with styled(preset):
        drawing = Drawing(frame, list(rows["graph"].unique()), **options)
    with plotting(ax, preset, size, legend=legend, footnotes=footnotes) as ax:
        drawing.draw(ax, rows, query)
    return ax


def pareto_panels(
    frame: pd.DataFrame,
    *,
    query: str | Sequence[str] = "successors",
    columns: int | None = None,
    legend: bool = True,
    preset: str | None = None,
    footnotes: bool = True,
    **options: Any,
) -> Figure:
    """Draw `pareto` in a panel for each graph and query, with one legend.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        query: One or several, as for `pareto`.
        columns: How many panels stand side by side. By default two do, where they fit.
        legend: Whether to add one.
        preset: As for `pareto`.
        footnotes: As for `pareto`.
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
    columns = min(columns or 1 + (width > WIDE), count)
    with styled(preset):
        drawing = Drawing(frame, graphs, is_dashed=preset is not None, **options)
        height = 3.9 if width / columns > WIDE else 3.0
        if preset:
            share = max(_STACK_HEIGHT / -(-count // columns), _LOWEST_PANEL)
            height = min(2.7 if is_narrow(preset) else height, share)
        figure, axes = panels(count, columns=columns, size=(width / columns, height))
        for ax, (graph, each) in zip(axes, product(graphs, queries), strict=True):
            if len(rows := timed[each][timed[each]["graph"] == graph]):
                drawing.draw(ax, rows, each)
                if height < _TALL_AS_A_LABEL:
                    ax.set_ylabel(ax.get_ylabel().replace(" (", "\n(", 1))
            else:
                excuse = f"{escaped(graph)}:\nno time for {each}"
                ax.text(0.5, 0.5, excuse, ha="center", color="#666666")
                ax.axis("off")
        if not footnotes:
            drop_footnotes(text for ax in axes for text in ax.texts)
        if preset:
            for above, below in zip(axes, axes[columns:], strict=False):
                _say_once(above, below)
        if legend and count == 1 and width > WIDE:
            figure.set_figheight(add_legend(axes[0], 0))
        elif legend:
            legend_below(figure, axes)
    return figure


def _say_once(above: Axes, below: Axes) -> None:
    """Leave to the lower panel what both would say under their axes."""
    repeated = [note.get_text() for note in footnotes_in(below.texts)]
    for note in footnotes_in(above.texts):
        if note.get_text() in repeated:
            note.remove()
    if below.axison and not footnotes_in(above.texts):
        above.set_xlabel("")


def _timed(frame: pd.DataFrame, query: str) -> pd.DataFrame:
    rows = measured(frame, query)
    if rows.empty:
        hint = ": compress with both_ways=True" if query == "predecessors" else ""
        raise InvalidValueError(f"no row has a time for {query}{hint}")
    return rows
