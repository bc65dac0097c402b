"""Where a figure's points are in its saved picture, so that a page can name them on hover."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# In per cent of the picture's width. Points that are nearer than the first share their text.
_LEAST_RADIUS, _MOST_RADIUS = 0.35, 1.4

Named = tuple[float, float, str, str]  # a place in the data, and a `Spot`'s text and key


class Spot(NamedTuple):
    """Its centre is in per cent of the picture's width and height, from the top left."""

    x: float
    y: float
    radius: float  # in per cent of the width
    text: str
    key: str


def name_points(
    ax: Axes, xs: Iterable[float], ys: Iterable[float], texts: Iterable[str], keys: Iterable[str]
) -> None:
    vars(ax).setdefault("named_points", []).extend(zip(xs, ys, texts, keys, strict=True))


def named_points(ax: Axes) -> list[Named]:
    return vars(ax).get("named_points", [])


def save_with_spots(
    figure: Figure,
    file: Any,
    *,
    places: Mapping[Axes, Sequence[Named]] | None = None,
    **options: Any,
) -> list[Spot]:
    """Save a PNG. The layout is settled only while it is drawn, so that is when to look."""
    named = places or {ax: named_points(ax) for ax in figure.axes}
    spots: list[Spot] = []

    def look(event: Any) -> None:
        spots[:] = _spots(named, event.renderer.width, event.renderer.height)

    listener = figure.canvas.mpl_connect("draw_event", look)
    try:
        figure.savefig(file, format="png", **options)
    finally:
        figure.canvas.mpl_disconnect(listener)
    return spots


def _spots(named: Mapping[Axes, Sequence[Named]], width: float, height: float) -> list[Spot]:
    shown = [
        (complex(*pixel), text, key)
        for ax, own in named.items()
        for x, y, text, key in own
        if ax.bbox.contains(*(pixel := ax.transData.transform((x, y))))
    ]
    places = np.array([place for place, _, _ in shown])
    spots = []
    for place, text, key in shown:
        distances = 100 * abs(places - place) / width
        is_near = distances < _LEAST_RADIUS
        texts = dict.fromkeys([text, *(shown[i][1] for i in np.flatnonzero(is_near))])
        radius = np.clip(distances[~is_near].min(initial=math.inf) / 2, _LEAST_RADIUS, _MOST_RADIUS)
        figures = 100 * place.real / width, 100 - 100 * place.imag / height, radius
        x, y, radius = (round(float(figure), 2) for figure in figures)
        spots.append(Spot(x, y, radius, "\n".join(texts), key))
    return spots
