"""Drawing space against time. `wgbench.report.space_time` has the options' meanings."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.legend import Legend

from wgbench.errors import InvalidTypeError, InvalidValueError, unknown_name
from wgbench.records._intervals import Time
from wgbench.report._choices import better_than_defaults
from wgbench.report._layout import BEATEN, FRONTIER
from wgbench.report._points import GUIDE
from wgbench.report._text import (
    cell_text,
    escaped,
    given_name,
    listed,
    method_text,
    set_title,
    written,
)
from wgbench.report.bars import add_notes, draw_bars, marked
from wgbench.report.frontier import describe_points, frontier, graph_names, time_column, time_label
from wgbench.report.hover import name_points
from wgbench.report.point_labels import PointLabels
from wgbench.report.quoted_points import draw_points, read_points
from wgbench.report.style import (
    LINE_STYLES,
    PALETTE,
    former_name,
    log_scale,
    look,
    marker_scale,
    proper_name,
    small_size,
)
from wgbench.report.variation import Variation

SMALLEST_KNOWN = "smallest_known_size"

_OPTIONS = ("relative_to", "curves", "names", "labels", "stress", "extra")
_FILLS = ("full", "none", "left", "top", "right", "bottom")
_MARKERS = "os^vDP<>"
_GRAPH_MARKERS = "os^DvP<X>p"  # further graphs are marked with their numbers
_GREY, _FAINT = "#a8a8a8", 0.35
_MOST_LONG_LABELS, _MOST_LABELS = 12, 30


class _Label(NamedTuple):
    rank: int  # the lowest choose their places first
    text: str
    x: float
    y: float
    color: str


class Drawing:
    """What the panels of a figure share: the options, and a look for each curve."""

    def __init__(
        self,
        frame: pd.DataFrame,
        graphs: list[str],
        *,
        relative_to: str | None = None,
        curves: str | None = None,
        names: Mapping[str, str] | None = None,
        labels: bool | str | None = None,
        stress: str | Iterable[str] | None = (),
        extra: Any = None,
        is_dashed: bool = False,
        **unknown: Any,
    ) -> None:
        for option in unknown:
            raise unknown_name("option", option, _OPTIONS)
        for column in (curves, labels):
            if isinstance(column, str) and column not in frame:
                raise unknown_name("column", column, map(str, frame.columns))
        if not isinstance(labels, bool | str | None):
            raise InvalidTypeError("labels is True, False, or the name of a column with the texts")
        if curves and frame[curves][frame["bits_per_edge"].notna()].isna().any():
            raise InvalidValueError(f"a point has no {curves!r}: name its curve, or leave it out")
        self._key, self._is_pareto = curves or "method", curves is None
        self._relative_to, self._names, self._labels = relative_to, dict(names or {}), labels
        self._is_dashed = is_dashed
        self._advises = self._is_pareto and labels is not False and not is_dashed
        self._extra = None if extra is None else read_points(extra, graphs)
        self._styles = self._choose_styles(frame, is_dashed)
        legend = [self._name(key) for key in self._styles]
        if repeated := [name for name in legend if legend.count(name) > 1]:
            raise InvalidValueError(f"two curves would both be called {repeated[0]!r}")
        self._stressed = self._find(
            frame, [stress] if isinstance(stress, str) else list(stress or ())
        )
        for key, style in self._styles.items():
            if self._stressed and key not in self._stressed:
                style |= {"color": _GREY, "zorder": 1.5, "linewidth": 0.7}

    def draw(self, ax: Axes, rows: pd.DataFrame, query: str) -> None:
        """The rows have a size and a time."""
        column, (title, short_names) = time_column(query), graph_names(rows)
        rows = rows.reset_index(drop=True)
        units = self._units(rows, column)
        rows = rows.assign(**(Time.of(rows, column) / rows["graph"].map(units)).columns(column))
        unit = self._relative_to and f"times that of {self._relative_to}"
        rows = rows.assign(described=describe_points(rows, query, unit))
        labels: list[_Label] = []
        for number, (graph, own) in enumerate(rows.groupby("graph", sort=False)):
            suffix = f", {escaped(short_names[graph])}" if len(short_names) > 1 else ""
            own = own.drop(columns="rounds", errors="ignore")  # a mixture is told of only once
            best = frontier(own, query)
            if self._is_pareto:
                band: Any = {"color": "#dddddd", "linewidth": 5, "solid_joinstyle": "miter"}
                band["gid"] = GUIDE
                name = FRONTIER if graph == rows["graph"][0] else ""
                ax.step(
                    best["bits_per_edge"], best[column], where="post", label=name, zorder=1, **band
                )
            for key, points in own.groupby(self._key, sort=False):
                style = self._styles[key] | (self._style_on_graph(key, number) if suffix else {})
                name = self._name(key)
                name += "" if suffix == f", {name}" else suffix
                points = points.assign(is_best=points.index.isin(best.index))
                labels += self._draw_curve(ax, points, query, name, style, len(rows))
            labels += self._draw_extra(ax, graph, column, units[graph])
            for size in own.get(SMALLEST_KNOWN, pd.Series()).dropna().unique():
                name = f"Smallest known size (no queries){suffix}"
                dashes = LINE_STYLES[(3 + number) % len(LINE_STYLES)]
                ax.axvline(size, color="#555555", linestyle=dashes, linewidth=0.9, label=name)
        if any(line.get_alpha() == _FAINT for line in ax.lines):
            ax.plot([], [], "o", color="#555555", alpha=_FAINT, label=BEATEN)
        ax.margins(0.09 if labels else 0.05)
        log_scale(ax, "xy")
        unit = self._relative_to and self._name(self._relative_to, is_method=True)
        ax.set_xlabel("Space (bits per edge)")
        ax.set_ylabel(time_label(query, unit))
        set_title(ax, title)
        add_notes(ax, rows, column, *self._advice(rows, query))
        for _, text, x, y, color in sorted(labels):
            PointLabels.of(ax).add(text, x, y, color, small_size())

    def allow_mathematics(self, legend: Legend | None) -> None:
        """Released, and so kept. Our legends allow it anyway, since their data is escaped."""
        for text in legend.texts if legend else ():
            text.set_parse_math(True)

    def _style_on_graph(self, key: Any, number: int) -> dict[str, Any]:
        """Where graphs share a panel, as orderings do, the marker and the dashes tell the graph."""
        marker = _GRAPH_MARKERS[number] if number < len(_GRAPH_MARKERS) else f"${number + 1}$"
        size = mpl.rcParams["lines.markersize"] * (1.2 if len(marker) == 1 else 2)
        dashes = LINE_STYLES[number % len(LINE_STYLES)]
        style = {"marker": marker, "markersize": size, "linestyle": dashes}
        if len(self._styles) == 1:
            style["color"] = PALETTE[number % len(PALETTE)]
        elif self._is_dashed:  # in grey, only the fill is left to tell the curve
            style["fillstyle"] = _FILLS[list(self._styles).index(key) % len(_FILLS)]
        return style

    def _advice(self, rows: pd.DataFrame, query: str) -> list[str]:
        better = dict.fromkeys(spec for _, spec in better_than_defaults(rows))
        if better and self._advises and query in ("successors", "predecessors"):
            specs = escaped("; ".join(better))
            return [f"Smaller and faster than their methods' defaults: {specs}."]
        return []

    def _draw_curve(
        self, ax: Axes, points: pd.DataFrame, query: str, name: str, style: Any, crowd: int
    ) -> list[_Label]:
        column, variation = time_column(query), Variation(points)
        key, is_short = points[self._key].iloc[0], crowd > _MOST_LONG_LABELS
        if is_given := isinstance(self._labels, str):
            texts = [cell_text(text, str(self._labels)) for text in points[self._labels].fillna("")]
        else:
            texts = list(map(escaped, variation.labels(is_short)))
        points = points.assign(text=texts)
        if self._is_pareto:
            joined = frontier(points, query)
        else:
            joined = points.iloc[variation.order()]
            if variation.dial is None:  # a line would suggest settings that do not exist
                style["linestyle"] = ""

        labelled = points[points["text"] != ""]
        if self._labels is False or (self._stressed and key not in self._stressed):
            labelled = labelled[:0]
        elif self._labels is None and crowd > _MOST_LABELS and not self._stressed:
            labelled = labelled[labelled["is_best"]]
        if (
            is_short
            and not is_given
            and len(labelled)
            and variation.dial
            and f"by {variation.dial}" not in name
        ):
            name = f"{name}, by {variation.dial}"

        label = listed(marked(name, points, column))
        bars = {"color": style["color"], "zorder": style.get("zorder", 2)}
        if len(beaten := points.drop(joined.index)):
            faint = style | {"linestyle": "", "alpha": _FAINT, "label": f"_{label}"}
            ax.plot(beaten["bits_per_edge"], beaten[column], **faint)
            draw_bars(ax, beaten["bits_per_edge"], beaten, column, alpha=_FAINT, **bars)
        draw_bars(ax, joined["bits_per_edge"], joined, column, **bars)
        ax.plot(joined["bits_per_edge"], joined[column], label=label, **style)
        specs = points.get("spec", points["method"])
        name_points(ax, points["bits_per_edge"], points[column], points["described"], specs)
        ranks = 2 - labelled["is_best"].astype(int) - labelled.index.isin(joined.index)
        places = zip(
            ranks, labelled["text"], labelled["bits_per_edge"], labelled[column], strict=True
        )
        return [_Label(*place, style["color"]) for place in places]

    def _draw_extra(self, ax: Axes, graph: str, column: str, unit: float) -> list[_Label]:
        if self._extra is None:
            return []
        own = self._extra[self._extra["graph"] == graph]
        if unit != 1:
            own = own.assign(**(Time.of(own, column) / unit).columns(column))
        for method, points in own.groupby("method", sort=False):
            usual = proper_name(method)
            draw_points(ax, points, column, given_name(self._names, method, written(usual), usual))
        named = own.dropna(subset=[column, "label"])[["label", "bits_per_edge", column]]
        shown = named.itertuples(index=False) if self._labels is not False else ()
        return [_Label(0, written(str(text)), x, y, "black") for text, x, y in shown]

    def _name(self, key: Any, is_method: bool = False) -> str:
        """As it is handed to matplotlib."""
        if is_method or self._key == "method":
            return given_name(self._names, key, method_text(key), proper_name(key))
        return given_name(self._names, key, cell_text(key, self._key), str(key))

    def _units(self, rows: pd.DataFrame, column: str) -> pd.Series:
        """For each graph, the time that is drawn as 1."""
        if self._relative_to is None:
            return pd.Series(1.0, rows["graph"].unique())
        units = rows[column].where(rows["spec"] == self._relative_to).groupby(rows["graph"]).max()
        if units.isna().any():
            graph = units.index[units.isna()][0]
            raise InvalidValueError(f"{graph} has no time for {self._relative_to!r} in {column}")
        return units

    def _find(self, frame: pd.DataFrame, wanted: list[str]) -> set[Any]:
        """The curves that these words name, by their methods or as the legend does."""
        known: dict[str, set[Any]] = {}
        for key, method in zip(frame[self._key], frame["method"], strict=True):
            for word in (method, str(key), self._name(key), former_name(self._name(key))):
                known.setdefault(word, set()).add(key)
        for method in () if self._extra is None else self._extra["method"]:
            known.setdefault(method, {method})
        for word in wanted:
            if word not in known:
                raise unknown_name("curve to stress", str(word), known)
        return {key for word in wanted for key in known[word]}

    def _choose_styles(self, frame: pd.DataFrame, is_dashed: bool) -> dict[Any, dict[str, Any]]:
        """Methods keep their colours and markers, except in a figure about a single one."""
        firsts = frame.dropna(subset=self._key).drop_duplicates(self._key)
        is_one_method = len(firsts) > 1 and firsts["method"].nunique() == 1
        variants = firsts.groupby("method").cumcount()
        styles = {}
        for number, (key, method, variant) in enumerate(
            zip(firsts[self._key], firsts["method"], variants, strict=True)
        ):
            color, marker = look(method)
            fill = _FILLS[variant % len(_FILLS)]
            if is_one_method:
                color, marker = PALETTE[number % len(PALETTE)], _MARKERS[number % len(_MARKERS)]
                fill = _FILLS[number // len(_MARKERS) % len(_FILLS)]
            styles[key] = {
                "color": color,
                "marker": marker,
                "markersize": mpl.rcParams["lines.markersize"] * marker_scale(marker),
                "fillstyle": fill,
                "linestyle": LINE_STYLES[(number if is_dashed else variant) % len(LINE_STYLES)],
            }
        return styles
