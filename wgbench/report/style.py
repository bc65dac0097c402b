"""One look for every figure, and one colour and marker for each method."""

import zlib
from typing import Any, NamedTuple

import matplotlib as mpl
from cycler import cycler
from matplotlib import pyplot as plt
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

RC: Any = {
    "figure.figsize": (5.6, 3.8),
    "figure.dpi": 110,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
    "text.parse_math": False,  # a name with dollar signs stays plain text
}


class Look(NamedTuple):
    color: str
    marker: str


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
    "stripes": Look("#D7191C", "*"),
}
_SPARE_COLORS = ("#000000", "#F012BE", "#B15928", "#17BECF", "#3D3DFF")
_SPARE_MARKERS = ("X", "P", "d")


def look(method: str) -> Look:
    """A method's colour and marker. Those of a new method depend only on its name."""
    code = zlib.crc32(method.encode())
    spare = Look(
        _SPARE_COLORS[code % len(_SPARE_COLORS)], _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    )
    return _LOOKS.get(method, spare)


def use_style() -> None:
    mpl.rcParams.update(RC)


def panels(
    count: int, *, columns: int = 2, size: tuple[float, float] = (4.4, 3.3), **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels of `size` inches each."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figsize = (size[0] * columns, size[1] * rows)
    figure, grid = plt.subplots(rows, columns, figsize=figsize, squeeze=False, **options)
    for unused in grid.flat[count:]:
        unused.remove()
    return figure, list(grid.flat[:count])


def log_scale(ax: Axes, which: str) -> None:
    """Make the axes in `which` ("x", "y" or "xy") logarithmic. Call it after plotting."""
    for name in which:
        getattr(ax, f"set_{name}scale")("log")
        axis = getattr(ax, f"{name}axis")
        low, high = sorted(axis.get_view_interval())
        ratio = high / low
        if ratio < 3:
            axis.set_major_locator(ticker.MaxNLocator(6))
        else:
            crowded = 100 if name == "x" else 1000  # labels are wider than they are tall
            steps = (
                (1, 1.5, 2, 3, 4, 6, 8) if ratio < 30 else (1, 2, 5) if ratio < crowded else (1,)
            )
            axis.set_major_locator(ticker.LogLocator(subs=steps))
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick_label(value)))
        axis.set_minor_locator(ticker.NullLocator())


def _tick_label(value: float) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:,g}"
    digits, exponent = f"{value:.0e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if digits == "1" else f"{digits}·{power}"
