"""Labels that find free places beside their points, anew each time that the figure is drawn."""

from itertools import pairwise, product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import IdentityTransform

from wgbench.runtime import Array

# Places are complex numbers, and lengths are in points. A far label gets a line to its point.
_DIRECTIONS = np.exp(1j * np.radians([45, 0, 90, 225, 180, 270, 135, 315, *range(22, 360, 45)]))
_RING = np.exp(1j * np.linspace(0, 2 * np.pi, 13))
_NEAR, _FAR = 5, (12, 20, 30)
_MARKER_RADIUS, _GAP = 3.5, 1
_THICK = 3  # a line as wide as this is a band, which a label may cover if it must


class PointLabels(Artist):
    """Earlier labels choose first. One that finds no free place is left out."""

    zorder = 2.5  # before the texts that it moves

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self._ax = ax
        self._labels: list[Annotation] = []
        self.set_in_layout(False)
        ax.add_artist(self)

    @classmethod
    def of(cls, ax: Axes) -> "PointLabels":
        return next((each for each in ax.artists if isinstance(each, cls)), None) or cls(ax)

    def add(self, text: str, x: float, y: float, color: Any, size: float) -> None:
        style: Any = {"color": 0.7 * np.array(to_rgb(color)), "size": size, "in_layout": False}
        style |= {"ha": "center", "va": "center", "linespacing": 1}
        self._labels.append(
            self._ax.annotate(text, (x, y), (0, 0), textcoords="offset points", **style)
        )

    def draw(self, renderer: Any) -> None:
        ax, pixels = self._ax, renderer.points_to_pixels(1)
        labels = [label for label in self._labels if label.axes is ax]
        others = [text for text in ax.texts if text not in labels] + [ax.get_legend()]
        taken = [each.get_window_extent(renderer).extents / pixels for each in others if each]
        room = _Room(ax, pixels, taken)
        for label in labels:
            point = complex(*ax.transData.transform(label.xy)) / pixels
            label.set_visible(True)
            found = room.take(point, complex(*label.get_window_extent(renderer).size) / pixels)
            label.set_visible(found is not None)
            if found:
                offset, leader = found
                label.xyann = offset.real, offset.imag
                style: Any = {"color": label.get_color(), "linewidth": 0.4, "alpha": 0.7}
                ends = leader * pixels
                Line2D(ends.real, ends.imag, transform=IdentityTransform(), **style).draw(renderer)


class _Room:
    """Boxes are left, bottom, right and top."""

    def __init__(self, ax: Axes, pixels: float, boxes: list[Array]) -> None:
        self._bounds, self._boxes = np.array(ax.bbox.extents) / pixels, boxes
        self._markers, self._lines, self._bands = _marks(ax, pixels)

    def take(self, point: complex, size: complex) -> tuple[complex, Array] | None:
        """The offset of a label's centre, and the line that leads to it, which may be empty."""
        others = self._markers[abs(self._markers - point) > _GAP]
        if _distances(self._bounds, point) > 0:
            return None
        for bands, distance in product((self._bands, self._bands[:0]), (_NEAR, *_FAR)):
            for direction in _DIRECTIONS:
                side = np.clip(2 * np.array([direction.real, direction.imag]), -1, 1)
                offset = distance * direction + complex(*side * (size.real, size.imag)) / 2
                low, high = point + offset - size / 2, point + offset + size / 2
                box: Array = np.array([low.real, low.imag, high.real, high.imag])
                leader = point + direction * np.arange(_MARKER_RADIUS, distance)
                if distance == _NEAR:  # with no line, it must be plain which point is meant
                    leader, is_clear = leader[:0], (_distances(box, others) > 1.6 * _NEAR).all()
                else:
                    is_clear = (abs(others[:, None] - leader) > _MARKER_RADIUS - _GAP).all()
                    is_clear &= all(_distances(old, leader).min() > 0 for old in self._boxes)
                if is_clear and self._is_free(box) and (_distances(box, bands) > _THICK).all():
                    self._boxes.append(box)
                    self._lines = np.append(self._lines, leader)
                    return offset, leader
        return None

    def _is_free(self, box: Array) -> bool:
        return bool(
            (box[:2] > self._bounds[:2]).all()
            and (box[2:] < self._bounds[2:]).all()
            and (_distances(box, self._markers) > _MARKER_RADIUS).all()
            and (_distances(box, self._lines) > _GAP).all()
            and all(max(*box[:2] - old[2:], *old[:2] - box[2:]) > 3 * _GAP for old in self._boxes)
        )


def _distances(box: Array, points: Array) -> Array:
    return np.hypot(
        points.real - np.clip(points.real, box[0], box[2]),
        points.imag - np.clip(points.imag, box[1], box[3]),
    )


def _marks(ax: Axes, pixels: float) -> tuple[Array, Array, Array]:
    """The markers, dots along the lines and bars, and dots along the bands."""
    markers, paths = [np.empty(0)], []
    bands: list[Array] = []
    for line in ax.lines:
        places = line.get_transform().transform(line.get_path().vertices) @ (1, 1j) / pixels
        if line.get_marker() != "None":
            markers.append(places)
            radius = line.get_markersize() / 2
            paths += [place + radius * _RING for place in places if radius > _NEAR]
        if line.get_linestyle() != "None":
            (paths if line.get_linewidth() < _THICK else bands).append(places)
    for bars in ax.collections:
        ends = (segment for segment in getattr(bars, "get_segments", list)() if len(segment))
        paths += [ax.transData.transform(segment) @ (1, 1j) / pixels for segment in ends]
    found = np.concatenate(markers)
    return found[np.isfinite(found)], _dots(paths), _dots(bands)


def _dots(paths: list[Array]) -> Array:
    stretches = [
        np.linspace(start, end, min(int(abs(end - start)), 2000) + 2)
        for path in paths
        for start, end in pairwise(path[np.isfinite(path)])
    ]
    return np.concatenate([np.empty(0), *stretches])
