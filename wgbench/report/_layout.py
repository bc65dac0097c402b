"""Fitting a plot to its preset: its Axes, its legend and its footnotes."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.textpath import TextPath
from matplotlib.transforms import blended_transform_factory, offset_copy

from wgbench.errors import notify
from wgbench.report.bars import NOTES, WARNING_COLOR
from wgbench.report.style import embed_true_type, new_axes, preset_width, styled

FRONTIER, BEATEN = "Pareto frontier", "Beaten within its method"
WIDE = 5  # inches that leave room for a legend at the side

_LEGEND_LINE = 1.5  # in heights of its font
_AROUND_A_LABEL: Any = ("legend.handlelength", "legend.handletextpad", "legend.columnspacing")
_BELOW = "legend below"


def is_narrow(preset: str | None) -> bool:
    return 0 < preset_width(preset) < WIDE


def whole_figure(drawn: Figure | Axes) -> Figure:
    figure = drawn if isinstance(drawn, Figure) else drawn.get_figure(root=True)
    assert figure is not None
    return figure


@contextmanager
def plotting(
    ax: Axes | None,
    preset: str | None,
    size: tuple[float, float],
    *,
    legend: bool = False,
    footnotes: bool = True,
) -> Iterator[Axes]:
    """The Axes to draw on: the user's, or new ones of that size, with the preset's width."""
    width, is_new = preset_width(preset), ax is None
    with styled(preset):
        ax = ax or new_axes(width or size[0], size[1])
        yield ax
        if preset and not is_new:
            _adopt(ax)
        if not footnotes:
            drop_footnotes(ax.texts)
        if legend:
            height = add_legend(ax, width if is_narrow(preset) else 0)
            if is_new:
                whole_figure(ax).set_figheight(height)


def footnotes_in(texts: Iterable[Text]) -> list[Text]:
    return [text for text in texts if text.get_gid() == NOTES]


def drop_footnotes(texts: Iterable[Text]) -> None:
    """Remove the footnotes among these texts. A warning is given as a notice instead."""
    for note in footnotes_in(texts):
        ax = note.axes
        if same_color(note.get_color(), WARNING_COLOR):
            tell_left_out(note.get_text())
        note.set_text("")  # a figure's own label cannot be removed
        note.set_gid("")
        if isinstance(ax, Axes):
            note.remove()
            if (legend := ax.get_legend()) and legend.get_gid() == _BELOW:
                legend.set_bbox_to_anchor((0.5, 0), _under_footnotes(ax))


def tell_left_out(warning: str) -> None:
    notify(f"the figure leaves out this warning: {' '.join(warning.split())}")


def add_legend(ax: Axes, width_below: float) -> float:
    """At the side, or below in that width. Returns the height that the figure needs for it."""
    entries, figure = _entries([ax]), whole_figure(ax)
    if not entries:
        return figure.get_figheight()
    across, height = _fit(list(entries), width_below - 0.2)
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1.03, 1)}
    if width_below:
        below = _under_footnotes(ax)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    legend = ax.legend(entries.values(), entries, ncols=across, borderaxespad=0, **place)
    legend.set_gid(_BELOW if width_below else "")
    return float(max(figure.get_figheight() + (height if width_below else 0), height + 0.7))


def legend_below(figure: Figure, axes: Iterable[Axes]) -> None:
    """One legend for all the panels. The figure grows to make room."""
    entries = _entries(axes)
    across, height = _fit(list(entries), figure.get_figwidth() - 0.1)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=across)
    figure.set_figheight(figure.get_figheight() + height)


def _under_footnotes(ax: Axes) -> Any:
    lines = sum(note.get_text().count("\n") + 1 for note in footnotes_in(ax.texts))
    drop = float(ax.xaxis.label.get_fontsize()) * (3.9 + 1.1 * lines)
    figure = whole_figure(ax)
    across = figure.transFigure if len(figure.axes) == 1 else ax.transAxes
    place = blended_transform_factory(across, ax.transAxes)
    return offset_copy(place, figure, y=-drop, units="points")


def _entries(axes: Iterable[Axes]) -> dict[str, Any]:
    """The handles by their labels. The curves come before what explains them."""
    found: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        found |= dict(zip((label.removeprefix(" ") for label in labels), handles, strict=True))
    # A curve's name has its dial only in the panels that label its points.
    for label, handle in [*found.items()]:
        twin = found.get(plain := re.sub(r", by \w+", "", label), handle)
        if twin is not handle and _look_of(twin) == _look_of(handle):
            del found[plain]
    return dict(sorted(found.items(), key=lambda entry: entry[0] in (FRONTIER, BEATEN)))


def _look_of(handle: Any) -> Any:
    return (handle.get_color(), handle.get_marker()) if hasattr(handle, "get_marker") else handle


def _fit(labels: list[str], width: float) -> tuple[int, float]:
    """How many columns of a legend fit into a width, and its height. Both are in inches."""
    size = mpl.font_manager.FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size() / 72
    lines = [label.replace("$", "S").split("\n") for label in labels]
    lengths = [
        max(TextPath((0, 0), line or ".", size=1).get_extents().width for line in own)
        for own in lines
    ]
    handle = sum(mpl.rcParams[name] for name in _AROUND_A_LABEL)
    for across in range(len(labels), 0, -1):
        columns = np.array_split(lengths, across)
        if size * sum(column.max() + handle for column in columns) <= width:
            break
    tallest = max(column.sum() for column in np.array_split(list(map(len, lines)), across))
    return across, _LEGEND_LINE * size * (tallest + 0.5)


def _adopt(ax: Axes) -> None:
    """Axes that were made outside a preset have sized their own text, and may leave no room."""
    figure = embed_true_type(whole_figure(ax))
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("constrained")
    size = mpl.rcParams["font.size"]
    ax.tick_params(labelsize=size)
    for text in (ax.xaxis.label, ax.yaxis.label):
        text.set_fontsize(size)
