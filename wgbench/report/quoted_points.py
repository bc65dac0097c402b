"""Points that a user brings to a plot from elsewhere, such as from a paper's table."""

import re
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from wgbench.errors import InvalidValueError, notify, unknown_name
from wgbench.records._fields import COLUMNS
from wgbench.records._intervals import ends
from wgbench.report._text import listed
from wgbench.report.bars import draw_bars
from wgbench.report.frontier import TIME_COLUMNS
from wgbench.report.hover import name_points

NOT_MEASURED = "not measured here"

_MARKERS = "os^Dv<>ph"


def read_points(table: Any, graphs: list[str]) -> pd.DataFrame:
    """Checked, and with the columns `graph`, `label` and `marker` and all the times."""
    try:
        points = pd.DataFrame([table] if _is_one_point(table) else table).reset_index(drop=True)
    except (ValueError, TypeError) as error:
        raise InvalidValueError(
            f"extra must be a table, such as pandas.read_csv gives, not {table!r:.60}"
        ) from error
    if points.empty:
        points = pd.DataFrame(columns=["method", "bits_per_edge", "graph"])
    times = [name for name in TIME_COLUMNS.values() if name in points]
    for name in ["method", "bits_per_edge", *(["graph"] if len(graphs) > 1 else [])]:
        if name not in points or points[name].isna().any():
            found = ", ".join(map(str, points.columns))
            raise InvalidValueError(f"each extra point needs a {name!r}; the columns are: {found}")
    numbers = ["bits_per_edge", *times, *(end for t in times for end in ends(t) if end in points)]
    for name in numbers:
        values = pd.to_numeric(points[name], errors="coerce").astype(float)
        if len(wrong := points[name][points[name].notna() & ~values.between(0, np.inf, "neither")]):
            raise InvalidValueError(f"extra {name} must be above 0, unlike {str(wrong.iloc[0])!r}")
        points[name] = values
    for name in map(str, points.columns.difference([*COLUMNS, *numbers], sort=False)):
        if re.search(r"time|(\b|_)ns\b|successors|predecessors|scan|build", name, re.IGNORECASE):
            raise unknown_name("time of extra", name, TIME_COLUMNS.values())
    points = points.assign(graph=points.get("graph", graphs[0]), method=points["method"].map(str))
    if len(points) and not points["graph"].isin(graphs).any():
        raise unknown_name("graph of extra", str(points["graph"][0]), graphs)
    if len(others := points["graph"][~points["graph"].isin(graphs)].unique()):
        notify(
            f"extra points on {', '.join(map(str, others))} are left out: no such graph is drawn"
        )
    markers = dict(zip(points["method"].unique(), cycle(_MARKERS)))
    absent = {name: np.nan for name in [*TIME_COLUMNS.values(), "label"] if name not in points}
    return points.assign(**absent, marker=points["method"].map(markers))


def _is_one_point(table: Any) -> bool:
    return isinstance(table, dict) and all(map(pd.api.types.is_scalar, table.values()))


def draw_points(ax: Axes, points: pd.DataFrame, column: str, name: str) -> None:
    """Those of one method, hollow. A size with no time is an upright line."""
    label = f"{name} ({NOT_MEASURED})"
    timed, style = points.dropna(subset=column), {"color": "black", "linewidth": 0.8}
    if len(timed):
        look: Any = style | {"marker": timed["marker"].iloc[0], "markerfacecolor": "white"}
        ax.plot(timed["bits_per_edge"], timed[column], linestyle="", label=listed(label), **look)
        if ends(column)[0] in timed:
            draw_bars(ax, timed["bits_per_edge"], timed, column, color="black")
        texts = [f"{label}: {size:g} bits per edge" for size in timed["bits_per_edge"]]
        name_points(ax, timed["bits_per_edge"], timed[column], texts, [""] * len(timed))
    for number, size in enumerate(points["bits_per_edge"][points[column].isna()]):
        entry = f"{name}, size only ({NOT_MEASURED})" if number == 0 else ""
        dashes = (0, (1, 1.5 + 2 * _MARKERS.index(points["marker"].iloc[0])))
        ax.axvline(size, linestyle=dashes, label=listed(entry), color="black", linewidth=0.8)
