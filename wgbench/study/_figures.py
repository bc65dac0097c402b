"""How a study annotates and saves a figure."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from wgbench.display import printable
from wgbench.files import replacing
from wgbench.formats.assembly import unused_note
from wgbench.graph import Graph
from wgbench.report.bars import WARNING_COLOR
from wgbench.report.hover import Spot, save_with_spots
from wgbench.report.style import small_size

_TICK_LABEL = r"\mathdefault"  # in the labels that Matplotlib itself writes as mathematics
_FOOTNOTES = "study notes"
_NO_DATE = {"CreationDate": None}


def whole_figure(drawn: Figure | Axes) -> Figure:
    figure = drawn if isinstance(drawn, Figure) else drawn.get_figure(root=True)
    assert figure is not None
    return figure


def graph_notes(graphs: Iterable[Graph]) -> list[str]:
    """A sentence on each graph with so many unused ids that its figures mislead."""
    return [
        textwrap.fill(f"In {graph.name}, {note}.", 110)
        for graph in graphs
        if (note := unused_note(graph.num_nodes, graph.num_isolated))
    ]


def set_footnotes(figure: Figure, notes: Sequence[str]) -> None:
    """Write `notes` below the figure, in place of those that it has."""
    for earlier in _footnotes(figure):
        earlier.remove()
    if notes:
        style: Any = {"size": small_size(), "color": WARNING_COLOR, "va": "top", "gid": _FOOTNOTES}
        figure.text(0, 0, "\n".join(notes), **style)


def save_figure(figure: Figure, output: Path, name: str) -> tuple[list[str], list[Spot]]:
    """Save it as PDF and PNG. Returns the paths within `output`, and the points of the PNG."""
    for text in figure.findobj(Text):
        text.set_text("\n".join(map(printable, text.get_text().split("\n"))))
        if "$" in text.get_text():  # a name with dollar signs stays plain text
            text.set_parse_math(text.get_text().startswith(f"${_TICK_LABEL}"))
    margins = "tight" if _footnotes(figure) else None  # they lie below the figure
    files = [f"figures/{name}.pdf", f"figures/{name}.png"]
    with replacing(output / files[0]) as temporary:
        figure.savefig(temporary, format="pdf", metadata=_NO_DATE, bbox_inches=margins)
    with replacing(output / files[1]) as temporary:
        return files, save_with_spots(figure, temporary, bbox_inches=margins)


def _footnotes(figure: Figure) -> list[Text]:
    return [text for text in figure.texts if text.get_gid() == _FOOTNOTES]
