"""Text in figures: what a user wrote may have mathematics, and what comes from data has none.

Data is escaped, and `parse_math` is left on. Otherwise a title that the user puts in the place
of ours would inherit the setting, and no label could have both kinds.
"""

import re
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from wgbench.display import printable
from wgbench.errors import notify
from wgbench.records._fields import COLUMNS
from wgbench.report.style import former_name, proper_name

_LETTER_WIDTH = 0.6  # in heights of the font
_PARSER = MathTextParser("path")


def plain_text(text: str) -> str:
    r"""Make a name or a URL safe for a title or a label in a figure of your own.

    Matplotlib reads what lies between dollar signs as mathematics, and leaves a label that starts
    with _ out of the legend.

    Args:
        text: Any text.

    Returns:
        It, with its dollar signs escaped, its control characters spelled out except for line
        breaks, and a space before a leading _. You may add mathematics of your own.

    Example:
        >>> print(wgbench.plot.plain_text("from $5 to $6") + ", $k^2$")
        from \$5 to \$6, $k^2$
    """
    return listed(escaped(text))


def escaped(text: str) -> str:
    return spelled_out(text).replace("$", r"\$" if mpl.rcParams["text.parse_math"] else "$")


def listed(label: str) -> str:
    """An artist's label that a legend will not pass over."""
    return f" {label}" if label.startswith("_") else label


def written(text: str) -> str:
    """What a user wrote. A line whose mathematics cannot be read is shown as it is."""
    return "\n".join(map(_readable, spelled_out(text).split("\n")))


def cell_text(value: Any, column: str) -> str:
    """The columns of a sweep hold data. Any other was written by the user."""
    return escaped(str(value)) if column in COLUMNS else written(str(value))


def method_text(method: str) -> str:
    """Its proper name, which may come from `restyle`, or else the method or spec as it is."""
    name = proper_name(method)
    return escaped(name) if name == method else written(name)


def given_name(names: Mapping[str, str], key: Any, otherwise: str, usual: str) -> str:
    """Its entry in `names`, which may be under its usual name."""
    words = (word for word in (key, usual, former_name(usual)) if word in names)
    return next((written(names[word]) for word in words), otherwise)


def spec_text(spec: str, names: Mapping[str, str] | None) -> str:
    """Its method's name and then its settings, unless `names` has the whole spec."""
    method, _, settings = spec.partition(":")
    name = given_name(names or {}, method, method_text(method), proper_name(method))
    usual = ", ".join([name, *map(escaped, filter(None, settings.split(",")))])
    return given_name(names or {}, spec, usual, spec)


def folded(text: str, letters: int) -> str:
    """In lines of about so many letters, broken at spaces and after commas, if it is plain."""
    if is_math_text(text):
        return text
    lines = [""]
    for word in re.findall(rf"(?:\\\$|[^ ,]){{1,{letters}}}[ ,]*|[ ,]+", text):
        if lines[-1] and len(lines[-1].rpartition("\n")[2] + word.rstrip()) > letters:
            lines.append("")
        lines[-1] += word
    return "\n".join(map(str.rstrip, lines))


def set_title(ax: Axes, names: str) -> None:
    """A title from data, in as many lines as it needs."""
    points = 72 * ax.bbox.width / ax.figure.dpi
    letters = max(int(points / (_LETTER_WIDTH * mpl.rcParams["font.size"])), 28)
    ax.set_title(folded(escaped(names), letters), wrap=True)


def spelled_out(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def _readable(line: str) -> str:
    if is_math_text(line) and mpl.rcParams["text.parse_math"] and not mpl.rcParams["text.usetex"]:
        try:
            _PARSER.parse(line)
        except ValueError:
            notify(f"matplotlib cannot read the mathematics in {line}, so it is shown as text")
            return escaped(line)
    return line
