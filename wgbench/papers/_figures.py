"""Space against time as the papers draw it: linear axes, and microseconds upward from 0."""

from collections.abc import Mapping
from itertools import cycle, product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from wgbench.records._intervals import Time
from wgbench.report._text import escaped, listed, written
from wgbench.report.bars import add_notes, draw_bars
from wgbench.report.frontier import describe_points, measured, time_column
from wgbench.report.hover import name_points
from wgbench.report.space_time import legend_below
from wgbench.report.style import PALETTE, look, panels, styled
from wgbench.report.variation import Variation

_SPARE_MARKERS = "D^vP*"  # for a method's further curves
_SPARE_COLORS = ("#CC79A7", "#D55E00", "#7B3294", "#8C6D31", "#555555")
_ROOM_FOR_BARS = 1.3  # or one wide interval would flatten all the curves


@styled()
def paper_figure(
    points: pd.DataFrame, series: Mapping[str, str], *, apart: bool = False, unit: str = "µs/e"
) -> Figure:
    """Draw space against time on linear axes, with a panel for each graph.

    Args:
        points: A table from `sweep_curves`.
        series: For each query, how the legend names its series, where {} is the curve's name. A
            final "(2)" of that name stays at the end.
        apart: Whether each query gets a panel of its own.
        unit: How the paper writes microseconds per edge.

    Returns:
        The figure. Successors have filled markers, and predecessors hollow ones.

    Example:
        >>> study = wgbench.study.Study("synthetic:nodes=1000", "results")
        >>> points = wgbench.study.sweep_curves(study, {"2x2": ["k2"]})
        >>> figure = wgbench.papers.paper_figure(points, {"predecessors": "{} Rev"})
        >>> figure.axes[0].get_legend_handles_labels()[1]
        ['2x2 Rev']
    """
    groups = [[query] for query in series] if apart else [list(series)]
    wanted = list(product(points.groupby("graph", sort=False), groups))
    figure, axes = panels(len(wanted), size=(6.0, 4.0) if len(wanted) == 1 else (3.5, 3.2))
    looks = _looks(points)
    for ax, ((graph, rows), queries) in zip(axes, wanted, strict=True):
        highest = rows[list(map(time_column, queries))].max(axis=None) / 1000
        for (curve, own), query in product(rows.groupby("row", sort=False), queries):
            stem, variant = (curve[:-4], curve[-4:]) if curve.endswith(" (2)") else (curve, "")
            style = looks[curve] | {"label": listed(written(series[query].format(stem) + variant))}
            if query == "predecessors" and not apart:
                style |= {"fillstyle": "none", "linestyle": "--"}
            _draw_series(ax, measured(own, query), query, style)
        direction = {"successors": ", direct", "predecessors": ", reverse"}[queries[0]]
        ax.set_title(escaped(f"{graph}{direction if apart else ''}"))
        ax.set(xlabel="space (bits/edge)", ylabel=f"time ({unit})")
        ax.set_ylim(0, min(1.06 * ax.dataLim.ymax, _ROOM_FOR_BARS * highest))
        add_notes(ax, rows, time_column(queries[0]))
    legend_below(figure, axes)
    return figure


def _draw_series(ax: Axes, rows: pd.DataFrame, query: str, style: dict[str, Any]) -> None:
    variation = Variation(rows)
    rows = rows.iloc[variation.order()]
    if not variation.is_gradual():  # a line would suggest settings that do not exist
        style |= {"linestyle": ""}
    described = describe_points(rows, query)
    rows = rows.assign(**(Time.of(rows, time_column(query)) / 1000).columns("µs"))
    ax.plot(rows["bits_per_edge"], rows["µs"], clip_on=False, **style)
    draw_bars(ax, rows["bits_per_edge"], rows, "µs", color=to_rgba(style["color"], 0.35))
    name_points(ax, rows["bits_per_edge"], rows["µs"], described, rows["spec"])


def _looks(points: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """A method's first curve has its usual colour, except in a figure about a single method."""
    curves = points.drop_duplicates("row")
    variants = curves.groupby("method").cumcount()
    taken = {look(method)[0] for method in curves["method"]}
    spare_colors = cycle([color for color in _SPARE_COLORS if color not in taken])
    looks = {}
    for curve, method, variant in zip(curves["row"], curves["method"], variants, strict=True):
        color, marker = look(method)
        if curves["method"].nunique() == 1:
            color = PALETTE[variant % len(PALETTE)]
        elif variant:
            color = next(spare_colors)
        markers = [marker, *(spare for spare in _SPARE_MARKERS if spare != marker)]
        looks[curve] = {"color": color, "marker": markers[variant % len(markers)]}
    return looks
