"""One look for every figure, and one colour and marker for each method."""

import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import matplotlib as mpl
from cycler import cycler
from matplotlib import pyplot as plt
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wgbench.errors import InvalidValueError, unknown_name

# Okabe and Ito's colours, which stay apart for colour-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

RC: Any = {
    "figure.figsize": (5.6, 3.8),
    "figure.dpi": 110,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "ps.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": "medium",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    # A grey ground keeps a legend's markers from being taken for data.
    "legend.facecolor": "#f3f3f3",
    "legend.edgecolor": "#bbbbbb",
    "legend.framealpha": 1,
    "legend.fontsize": "small",
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.2,
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
}

LINE_STYLES: Any = (
    *("-", "--", ":", "-."),
    *((0, dashes) for dashes in [(7, 2), (1, 3), (5, 1, 1, 1, 1, 1), (2, 5)]),
)

PAGE_WIDTH = 7.0  # inches of text in a paper of two columns. No figure of ours is wider
_PRESET_WIDTHS = {"one-column": 3.33, "two-column": PAGE_WIDTH}
_PRESET_RC = {"font.size": 8, "legend.fontsize": 7, "lines.markersize": 4, "lines.linewidth": 1}
_PRESET_RC |= {"savefig.dpi": 300}
_TICKS = ((1, 1.5, 2, 3, 4, 6, 8), (1, 2, 5), (1, 3))  # within a power of ten, the densest first
_TRUE_TYPE: Any = {name: RC[name] for name in ("pdf.fonttype", "ps.fonttype")}


class Look(NamedTuple):
    color: str
    marker: Any  # as matplotlib takes it: a letter, or the corners of a shape


# Matplotlib has too few markers that are filled, and its others are faint.
_HOURGLASS = ((-1, -1), (1, -1), (0.2, 0), (1, 1), (-1, 1), (-0.2, 0), (-1, -1))
_BOW_TIE = tuple((y, x) for x, y in _HOURGLASS)
_BRICK = ((-1, -0.45), (1, -0.45), (1, 0.45), (-1, 0.45), (-1, -0.45))
_ARROWHEAD = ((0, 1), (-1, -1), (0, -0.3), (1, -1), (0, 1))

_LOOKS = {
    "plain": Look("#555555", "x"),
    "packed": Look("#999999", "+"),
    "bv": Look("#0072B2", "o"),
    "k2": Look("#E69F00", "s"),
    "repair": Look("#009E73", "^"),
    "binrel": Look("#8C6D31", "h"),
    "repair_wt": Look("#7FB800", "v"),
    "repair_gmr": Look("#00555A", "<"),
    "deflate_lists": Look("#CC79A7", "D"),
    "deflate_boxes": Look("#6A3D9A", "p"),
    "suel_yuan": Look("#56B4E9", ">"),
    "matrix_blocks": Look("#A6540A", "P"),
    "virtual_nodes": Look("#1B1B8F", "d"),
    "link_database": Look("#4D7EA8", _HOURGLASS),
    "reference_tree": Look("#B8860B", _BOW_TIE),
    "lz78": Look("#5B8C5A", _BRICK),
    "list_groups": Look("#9C6ADE", _ARROWHEAD),
    "stripes": Look("#D7191C", "*"),
    "webgraph_java": Look("#A0005A", "X"),
    "webgraph_rs": Look("#F26B1D", "H"),
    "arrays": Look("#222222", "8"),
}
_OUR_BV = "BV (wgbench)"
_NAMES = {
    "plain": "Plain arrays",
    "packed": "Packed arrays",
    "bv": _OUR_BV,
    "k2": "k\N{SUPERSCRIPT TWO}-tree",
    "repair": "Re-Pair",
    "binrel": "Binary relation",
    "repair_wt": "Re-Pair WT",
    "repair_gmr": "Re-Pair GMR",
    "deflate_lists": "Deflated lists",
    "deflate_boxes": "Deflated boxes",
    "suel_yuan": "Suel-Yuan",
    "matrix_blocks": "Matrix blocks",
    "virtual_nodes": "Virtual nodes",
    "link_database": "Link Database",
    "reference_tree": "Reference tree",
    "lz78": "LZ78",
    "list_groups": "List groups",
    "stripes": "Stripes",
    "webgraph_java": "Java WebGraph",
    "webgraph_rs": "webgraph-rs",
}
_SPARE_COLORS = ("#000000", "#F012BE", "#B15928", "#17BECF", "#3D3DFF")
_SPARE_MARKERS = ("X", "P", "d")


def look(method: str) -> Look:
    """Look up a method's colour and marker. Those of a new method depend only on its name.

    Args:
        method: Such as "bv".

    Returns:
        Its `color` and `marker`.

    Example:
        >>> look("k2").marker
        's'
    """
    code = zlib.crc32(method.encode())
    spare = Look(
        _SPARE_COLORS[code % len(_SPARE_COLORS)], _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    )
    return _LOOKS.get(method, spare)


def marker_scale(marker: Any) -> float:
    """Shapes that cover little of their square are drawn larger."""
    return 1.7 if marker == "*" else 1 if isinstance(marker, str) else 1.3


def proper_name(method: str) -> str:
    return _NAMES.get(method, method)


def former_name(name: str) -> str:
    """What earlier releases had in legends for it. Options that name a curve still take that."""
    return name.replace(_OUR_BV, "WebGraph")


def restyle(
    method: str, *, name: str | None = None, color: str | None = None, marker: str | None = None
) -> None:
    """Change how a method looks in every plot and table that this process makes from now on.

    Args:
        method: Such as "bv".
        name: What legends and `wgbench.table` call it.
        color: Any that matplotlib knows.
        marker: Any that matplotlib knows.

    Example:
        >>> wgbench.plot.restyle("mine", name="My method", color="black", marker="X")
    """
    known = (key for key, proper in _NAMES.items() if method in (proper, former_name(proper)))
    method = next(known, method)
    usual = look(method)
    new = Look(usual.color if color is None else color, usual.marker if marker is None else marker)
    try:
        Line2D([], [], **new._asdict())
    except ValueError as error:
        raise InvalidValueError(f"cannot restyle {method}: {error}") from error
    _LOOKS[method], _NAMES[method] = new, name or proper_name(method)


def use_style() -> None:
    """Give all later figures of this process our look. Settings that you have changed stay.

    The plots of `wgbench.plot` have that look anyway. This is for those that you draw yourself.

    Example:
        >>> import matplotlib
        >>> with matplotlib.rc_context():
        ...     wgbench.plot.use_style()
        ...     matplotlib.rcParams["axes.grid"]
        True
    """
    mpl.rcParams.update(_unclaimed())


@contextmanager
def styled(preset: str | None = None) -> Iterator[None]:
    """Our look, in a block or as a decorator. The user's settings win, but not over a preset's."""
    with mpl.rc_context(_unclaimed() | (_PRESET_RC if preset else {})):
        yield


def _unclaimed() -> Any:
    """Once most of ours are in use, a setting that is back at its default is the user's too."""
    untouched = {key: RC[key] for key in RC if mpl.rcParams[key] == mpl.rcParamsDefault[key]}
    return {} if sum(mpl.rcParams[key] == RC[key] for key in RC) > len(RC) / 2 else untouched


def preset_width(preset: str | None) -> float:
    """In inches, and 0 for no preset."""
    if preset is not None and preset not in _PRESET_WIDTHS:
        raise unknown_name("preset", str(preset), _PRESET_WIDTHS)
    return _PRESET_WIDTHS[preset] if preset else 0


def small_size() -> float:
    """Of notes and of the labels of points."""
    return max(0.75 * float(mpl.rcParams["font.size"]), 6.5)


def embed_true_type(figure: Figure) -> Figure:
    """Matplotlib chooses the kind of font when it saves, and by then `styled` has ended."""
    vars(figure)["savefig"] = partial(_save, figure)
    return figure


def _save(figure: Figure, *arguments: Any, **options: Any) -> None:
    # A file of many pages writes its fonts later still, and they must be of the kind that it drew.
    is_page = any(isinstance(each, PdfPages) for each in arguments)
    with mpl.rc_context({} if is_page else _TRUE_TYPE):
        Figure.savefig(figure, *arguments, **options)


def new_axes(width: float, height: float) -> Axes:
    return panels(1, size=(width, height))[1][0]


def panels(
    count: int, *, columns: int = 2, size: tuple[float, float] = (4.4, 3.3), **options: Any
) -> tuple[Figure, list[Axes]]:
    """Make a figure of several panels that fits the width of a page.

    Args:
        count: The number of panels.
        columns: The most that stand side by side.
        size: The inches of each. They get narrower if a page has no room.
        **options: For `matplotlib.pyplot.subplots`.

    Returns:
        The figure, and a list of its Axes.

    Example:
        >>> len(panels(3)[1])
        3
    """
    columns = min(columns, count)
    rows = -(-count // columns)
    figsize = (min(size[0] * columns, PAGE_WIDTH), size[1] * rows)
    figure, grid = plt.subplots(rows, columns, figsize=figsize, squeeze=False, **options)
    for unused in grid.flat[count:]:
        unused.remove()
    return embed_true_type(figure), list(grid.flat[:count])


def log_scale(ax: Axes, which: str) -> None:
    """Make axes logarithmic, with plain numbers at their ticks. Call it after plotting.

    Args:
        ax: The panel.
        which: "x", "y" or "xy".

    Example:
        >>> _, (ax,) = panels(1)
        >>> _ = ax.plot([1, 100], [1, 100])
        >>> log_scale(ax, "xy")
    """
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis = getattr(ax, f"{name}axis")
        low, high = sorted(axis.get_view_interval())
        ratio = high / low
        side, least = (ax.bbox.width, 2.3) if name == "x" else (ax.bbox.height, 1.6)
        is_narrow = side < least * ax.figure.dpi
        if ratio < 3:
            axis.set_major_locator(ticker.MaxNLocator(3 if is_narrow else 6, min_n_ticks=3))
        else:
            few, many = (4, 10) if name == "x" else (8, 14)  # labels are wider than tall
            most = few if is_narrow else many
            fitting = (steps for steps in _TICKS if len(steps) * math.log10(ratio) <= most)
            axis.set_major_locator(
                ticker.LogLocator(
                    subs=next(fitting, (1,)), numticks=99 if ratio < 10**most else most
                )
            )
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick_label(value)))
        axis.set_minor_locator(ticker.NullLocator())


def _tick_label(value: float) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:,g}"
    digits, exponent = f"{value:.0e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if digits == "1" else f"{digits}·{power}"
