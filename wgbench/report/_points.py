"""What a figure shows, read back from what was drawn: for its CSV file, hover and alt text."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.dates import DateLocator, num2date
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from wgbench.records._intervals import Time
from wgbench.report.hover import Named, named_points

GUIDE, MATRIX = "guide", "matrix"  # the `gid` of a line that adds no points; of a graph's picture

_UNLABELLED = re.compile(r"_(child\d+|container\d+|nolegend_)")
_MOST_ON_A_LINE = 60  # places to hover over
_ACROSS_THE_AXES, _TILES = 20, 10  # the same along a bar, and along each side of a matrix
_MOST_LISTED = 30


class Point(NamedTuple):
    values: Mapping[str, Any]  # a line of the CSV file, or nothing
    places: Sequence[Named]  # where to hover


def note_intervals(ax: Axes, places: Any, time: Time, across: bool) -> None:
    """A bar alone does not tell which of the points at its place it belongs to."""
    noted = vars(ax).setdefault("intervals", [])
    noted += [(across, *each) for each in zip(places, time.value, time.low, time.high, strict=True)]


def note_part(ax: Axes, x: float, y: float, text: str, **values: Any) -> None:
    """For a diagram, whose coordinates mean nothing. Only such parts then count as its points."""
    vars(ax).setdefault("parts", []).append(Point(values, [(x, y, _plain(text), "")]))


class FigurePoints:
    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._points = {ax: list(_points(ax)) for ax in figure.axes}

    def places(self) -> dict[Axes, list[Named]]:
        return {ax: [at for p in own for at in p.places] for ax, own in self._points.items()}

    @cached_property
    def frame(self) -> pd.DataFrame:
        titles = {ax: self._title(ax) for ax in self._points}
        rows = [
            {"panel": titles[ax], **point.values}
            for ax, own in self._points.items()
            for point in own
            if point.values
        ]
        frame = pd.DataFrame(rows, dtype=object).replace("", None).dropna(axis=1, how="all")
        return frame[sorted(frame, key=lambda name: name not in ("panel", "series", "point"))]

    def described(self) -> str:
        """For a reader who cannot see the picture."""
        parts = [
            text
            for ax in self._points
            for p in vars(ax).get("parts", ())
            for *_, text, _ in p.places
        ]
        if parts:
            return f"A drawing. {_listed(parts, '. ')}."
        frame = self.frame
        said = [f"A plot of {_listed(frame['panel'])}." if "panel" in frame else "A plot."]
        for name, column in frame.drop(columns=["panel", "point"], errors="ignore").items():
            numbers = pd.to_numeric(column, errors="coerce")
            if name in ("series", "row") or numbers.isna().all():
                said.append(f"It shows {_listed(column)}.")
            elif not str(name).endswith((" low", " high")):
                said.append(f"{name}: from {_short(numbers.min())} to {_short(numbers.max())}.")
        return " ".join(said)

    def _title(self, ax: Axes) -> str:
        titles = [self._figure.get_suptitle(), *map(ax.get_title, ("left", "center"))]  # type: ignore[arg-type]
        return ", ".join(map(_plain, filter(None, titles)))


def _points(ax: Axes) -> Iterator[Point]:
    if "parts" in vars(ax) or not ax.axison:
        yield from vars(ax).get("parts", ())
        return
    across, up = _Scale(ax.xaxis, "x"), _Scale(ax.yaxis, "y")
    if across.name == up.name:
        across.name, up.name = f"{across.name} (x)", f"{up.name} (y)"
    yield from _marks(ax, across, up)
    for bars in (each for each in ax.containers if isinstance(each, BarContainer)):
        yield from _bars(ax, bars, across, up)
    for image in (each for each in ax.images if each.get_gid() == MATRIX):
        yield from _cells(np.ma.array(image.get_array()).filled(0), image.get_extent())


class _Scale:
    """An axis by its name, and the words at its ticks if it has no numbers."""

    def __init__(self, axis: Axis, letter: str) -> None:
        self.words: dict[float, str] = {}
        if axis.get_scale() == "linear" and isinstance(
            axis.get_major_locator(), FixedLocator | StrCategoryLocator
        ):
            ticks = list(axis.get_majorticklocs())
            texts = map(_plain, axis.get_major_formatter().format_ticks(ticks))
            self.words = dict(zip(ticks, texts, strict=True))
        self._has_dates = isinstance(axis.get_major_locator(), DateLocator)
        sharing = getattr(axis.axes, f"get_shared_{letter}_axes")().get_siblings(axis.axes)
        labels = [getattr(ax, f"get_{letter}label")() for ax in (axis.axes, *sharing)]
        labels.append(getattr(axis.figure, f"get_sup{letter}label")())
        self.name = _plain(next(filter(None, labels), "row" if self.words else letter))

    def at(self, place: float) -> dict[str, Any]:
        if self._has_dates:
            return {self.name: num2date(place).isoformat()}
        return {self.name: self.words.get(round(place, 6), place)}

    def at_bar(self, middle: float) -> dict[str, Any]:
        """The bars of a group stand around their tick."""
        return self.at(round(middle) if round(middle) in self.words else middle)


def _marks(ax: Axes, across: _Scale, up: _Scale) -> Iterator[Point]:
    names = defaultdict(list)
    for x, y, text, key in named_points(ax):
        names[x, y].append((text, key))
    intervals = {}
    for is_across, place, value, low, high in vars(ax).get("intervals", ()):
        x, y = (value, place) if is_across else (place, value)
        name = (across if is_across else up).name
        where = float(ax.convert_xunits(x)), float(ax.convert_yunits(y))
        intervals[where] = {f"{name} low": low, f"{name} high": high}

    drawn: list[tuple[Artist, Any]] = []
    caps = [cap for each in ax.containers if isinstance(each, ErrorbarContainer) for cap in each[1]]
    shares = np.arange(0.05, 1, 0.1)
    xs, ys = ax.transData.inverted().transform(ax.transAxes.transform(np.c_[shares, shares])).T
    for line in (line for line in ax.lines if line.get_gid() != GUIDE and line not in caps):
        ends = np.asarray(line.get_xydata())
        if line.get_transform() is ax.get_xaxis_transform():  # it is upright, and has only an x
            values = {"series": _series(line), **across.at(ends[0, 0])}
            yield Point(values, [(ends[0, 0], y, _text(values), "") for y in ys])
        elif line.get_transform() is ax.get_yaxis_transform():
            values = {"series": _series(line), **up.at(ends[0, 1])}
            yield Point(values, [(x, ends[0, 1], _text(values), "") for x in xs])
        elif line.get_transform() is ax.transData:
            drawn.append((line, ends))
    drawn += [(dots, dots.get_offsets()) for dots in ax.collections if type(dots) is PathCollection]

    for artist, places in drawn:
        hovered = range(len(places)) if len(places) <= _MOST_ON_A_LINE else _spread(len(places))
        shades = artist.get_array() if isinstance(artist, PathCollection) else None
        for number, (x, y) in enumerate(np.asarray(places, float).tolist()):
            if math.isnan(x + y):
                continue
            values = {"series": _series(artist), "point": "", **across.at(x), **up.at(y)}
            values |= {} if shades is None else {"colour": shades[number]}
            text, key = names[x, y].pop(0) if names[x, y] else ("", "")
            at = [(x, y, text or _text(values), key)] if text or number in hovered else []
            yield Point(values | {"point": key} | intervals.get((x, y), {}), at)


def _bars(ax: Axes, bars: BarContainer, across: _Scale, up: _Scale) -> Iterator[Point]:
    is_lying = bars.orientation == "horizontal"
    span = abs(np.diff(ax.get_xlim() if is_lying else ax.get_ylim())[0])
    for bar, size in zip(bars, np.asarray(bars.datavalues).tolist(), strict=True):
        if not math.isnan(size):
            x, y = bar.get_center()
            own = (
                up.at_bar(y) | {across.name: size}
                if is_lying
                else across.at_bar(x) | {up.name: size}
            )
            values = {"series": _series(bars), **own}
            count = math.ceil(_ACROSS_THE_AXES * min(abs(size) / span, 1))
            steps = size * ((np.arange(count) + 0.5) / count - 0.5)
            places = [(x + step, y) if is_lying else (x, y + step) for step in steps]
            yield Point(values, [(*place, _text(values), "") for place in places])


def _cells(counts: Any, extent: Sequence[float]) -> Iterator[Point]:
    """A pixel goes by the first of its sources and of its targets. Hover tells of whole tiles."""
    left, right, bottom, top = (round(edge + 0.5) for edge in extent)
    sources, targets = (
        (first - (first - end) * np.arange(pixels + 1) // pixels).tolist()
        for first, end, pixels in [(top, bottom, len(counts)), (left, right, counts.shape[1])]
    )
    for row, column in np.argwhere(counts).tolist():
        values = {"Source": sources[row], "Target": targets[column], "Links": counts[row, column]}
        yield Point(values, [])
    cuts = (np.array_split(np.arange(size), min(size, _TILES)) for size in counts.shape)
    for rows, columns in product(*cuts):
        if links := counts[np.ix_(rows, columns)].sum():
            a, b = sources[rows[0]], sources[rows[-1] + 1] - 1
            c, d = targets[columns[0]], targets[columns[-1] + 1] - 1
            text = f"Links from pages {a:,} to {b:,} into pages {c:,} to {d:,}: {links:,}"
            yield Point({}, [((c + d) / 2, (a + b) / 2, text, "")])


def _spread(count: int) -> set[int]:
    """Denser at the start, since long lines mostly have a logarithmic axis."""
    return set(np.geomspace(1, count, _MOST_ON_A_LINE).round().astype(int) - 1)


def _series(artist: Artist | BarContainer) -> str:
    """A leading _ keeps a name out of the legend."""
    label = str(artist.get_label())
    return "" if _UNLABELLED.fullmatch(label) else _plain(label.removeprefix("_"))


def _text(values: Mapping[str, Any]) -> str:
    return "\n".join(
        _short(value) if name in ("series", "row") else f"{name}: {_short(value)}"
        for name, value in values.items()
        if value != ""
    )


def _short(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _plain(text: object) -> str:
    return " ".join(str(text).replace(r"\$", "$").split())


def _listed(texts: Iterable[Any], between: str = "; ") -> str:
    distinct = list(dict.fromkeys(str(text) for text in texts if pd.notna(text)))
    return between.join(distinct[:_MOST_LISTED] + ["and more"] * (len(distinct) > _MOST_LISTED))
