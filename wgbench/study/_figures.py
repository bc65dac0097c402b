"""How a study annotates and saves a figure."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axis import Tick
from matplotlib.figure import Figure
from matplotlib.layout_engine import PlaceHolderLayoutEngine
from matplotlib.text import Text

from wgbench.files import replacing
from wgbench.formats.assembly import unused_note
from wgbench.graph import Graph
from wgbench.report._layout import drop_footnotes, tell_left_out
from wgbench.report._points import FigurePoints
from wgbench.report._text import escaped, spelled_out, written
from wgbench.report.bars import WARNING_COLOR
from wgbench.report.hover import save_with_spots
from wgbench.report.style import small_size
from wgbench.report.tables import Table

_FOOTNOTES = "study notes"
_NO_DATE = {"CreationDate": None}


def graph_notes(graphs: Iterable[Graph]) -> list[str]:
    """A sentence on each graph with so many unused ids that its figures mislead."""
    return [
        textwrap.fill(f"In {graph.name}, {note}.", 110)
        for graph in graphs
        if (note := unused_note(graph.num_nodes, graph.num_isolated))
    ]


def set_footnotes(figure: Figure, notes: Sequence[str], are_wanted: bool) -> None:
    """Write `notes` below the figure in place of earlier ones, or else drop all its footnotes."""
    for earlier in _footnotes(figure):
        earlier.remove()
    if not are_wanted:
        drop_footnotes(figure.findobj(Text))
        for note in notes:
            tell_left_out(note)
    elif notes:
        style: Any = {"size": small_size(), "color": WARNING_COLOR, "va": "top", "gid": _FOOTNOTES}
        figure.text(0, 0, escaped("\n".join(notes)), **style)


def keep_names_plain(figure: Figure, graphs: Iterable[Graph]) -> None:
    """Escape the graphs' names wherever a notebook put them, and what is no valid mathematics."""
    names = {spelled_out(graph.name) for graph in graphs if "$" in graph.name}
    longest_first = sorted(map(re.escape, names), key=len, reverse=True)
    unescaped = re.compile(rf"(?<!\\)(?:{'|'.join(longest_first)})")
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            axis.get_ticklabels()  # this fills them in
    ticks = {label for tick in figure.findobj(Tick) for label in (tick.label1, tick.label2)}
    for text in figure.findobj(Text):
        shown = given = spelled_out(text.get_text())
        if text.get_parse_math() and not text.get_usetex():
            shown = written(unescaped.sub(lambda name: escaped(name[0]), given))
        if text in ticks and shown != given:  # its text is set anew each time that it is drawn
            text.set_parse_math(False)
        text.set_text(shown)


def save_figure(figure: Figure, output: Path, name: str) -> dict[str, Any]:
    """Save it as PDF and PNG, and its points as CSV. Returns what a report needs of it."""
    if figure.get_layout_engine() is None:  # or saving would give it that of our style
        figure.set_layout_engine(PlaceHolderLayoutEngine(True, True))
    is_by_hand = isinstance(figure.get_layout_engine(), PlaceHolderLayoutEngine)
    margins = "tight" if _footnotes(figure) or (is_by_hand and _sticks_out(figure)) else None
    files = [f"figures/{name}.{ending}" for ending in ("pdf", "png")]
    with replacing(output / files[0]) as temporary:
        figure.savefig(temporary, format="pdf", metadata=_NO_DATE, bbox_inches=margins)
    points = FigurePoints(figure)
    with replacing(output / files[1]) as temporary:
        spots = save_with_spots(figure, temporary, places=points.places(), bbox_inches=margins)
    if len(frame := points.frame):
        files.append(f"figures/{name}.csv")
        with replacing(output / files[2]) as temporary:
            temporary.write_text(Table(frame, "").csv(), encoding="utf-8")
    return {"files": files, "spots": [spot[:4] for spot in spots], "alt": points.described()}


def _sticks_out(figure: Figure) -> bool:
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    return not (page.contains(*drawn.min) and page.contains(*drawn.max))


def _footnotes(figure: Figure) -> list[Text]:
    return [text for text in figure.texts if text.get_gid() == _FOOTNOTES]
