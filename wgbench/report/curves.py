"""Space against time for named curves, such as the variants that a paper's figure compares."""

from collections.abc import Mapping, Sequence
from itertools import cycle, product
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from wgbench.errors import InvalidValueError
from wgbench.experiment.intervals import with_intervals
from wgbench.report.bars import add_notes, draw_bars, marked
from wgbench.report.frontier import measured, time_column
from wgbench.report.study import Study
from wgbench.report.style import PALETTE, RC, log_scale, look, panels
from wgbench.representation.registry import configuration

# What tells the curves of one method apart: a line style and a marker's filling.
_VARIANTS = (("-", "full"), ("--", "none"), (":", "left"), ("-.", "top"), ("--", "right"))


def sweep_curves(study: Study, curves: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Measure {name: specs}. The column `row` has the name of each point's curve."""
    points = pd.DataFrame(
        [(name, configuration(spec).spec) for name, specs in curves.items() for spec in specs],
        columns=["row", "spec"],
    )
    return study.sweep(points["spec"].unique()).merge(points, on="spec")


def curve_points(frame: pd.DataFrame) -> pd.DataFrame:
    """What a figure shows, as a table."""
    columns = ["graph", "row", "spec", "bits_per_edge", "successors_ns", "predecessors_ns"]
    return with_intervals(
        frame, columns + [name for name in frame if name.startswith("published ")]
    )


@mpl.rc_context(RC)
def draw_curves(
    frame: pd.DataFrame, queries: Sequence[str] = ("successors", "predecessors")
) -> Figure:
    """A panel for each graph and query."""
    graphs = frame["graph"].unique()
    if len(graphs) == 0:
        raise InvalidValueError("there is no measured point to draw")
    figure, axes = panels(len(graphs) * len(queries), size=(3.9, 3.3))
    styles = _styles(frame)
    for ax, (graph, query) in zip(axes, product(graphs, queries), strict=True):
        rows = measured(frame[frame["graph"] == graph], query).sort_values("bits_per_edge")
        column = time_column(query)
        for name, own in rows.groupby("row"):
            dial = _dial(own)
            points = own if dial is None else own.iloc[dial.argsort(kind="stable")]
            ax.plot(points["bits_per_edge"], points[column], **styles[name])
            draw_bars(ax, points["bits_per_edge"], points, column, color=styles[name]["color"])
        if len(rows):
            log_scale(ax, "y")
        ax.set(xlabel="Space (bits per edge)", ylabel=f"{query.capitalize()} (ns per edge)")
        ax.set_title(graph)
        add_notes(ax, rows, column)
    handles = [
        mpl.lines.Line2D([], [], label=marked(name, frame[frame["row"] == name]), **style)
        for name, style in styles.items()
    ]
    figure.set_figwidth(figure.get_figwidth() + 1.6)
    figure.legend(handles=handles, loc="outside right upper", handlelength=3)
    return figure


def _dial(rows: pd.DataFrame) -> pd.Series | None:
    """Each row's value of the parameter in which they differ, if there is just one.

    A line between unrelated variants would suggest settings that do not exist.
    """
    settings = pd.DataFrame([configuration(s).params.as_dict() for s in rows["spec"]], rows.index)
    varied = settings.columns[settings.nunique() > 1]
    # -1 means "no limit", and so comes last.
    return settings[varied[0]].replace(-1, float("inf")) if len(varied) == 1 else None


def _styles(frame: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Methods keep their colours, except in a figure about a single one."""
    styles = {}
    for method, rows in frame.groupby("method", sort=False):
        color, marker = look(method)
        colors = cycle(PALETTE if frame["method"].nunique() == 1 else [color])
        for name, (line, fill) in zip(rows["row"].unique(), cycle(_VARIANTS)):
            is_curve = _dial(rows[rows["row"] == name]) is not None
            styles[name] = {
                "color": next(colors),
                "marker": marker,
                "markersize": 6,
                "linestyle": line if is_curve else "",
                "fillstyle": fill,
            }
    return styles
