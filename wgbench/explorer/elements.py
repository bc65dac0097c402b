"""The small widgets that the panels are made of."""

import html
import io
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wgbench.report.hover import Spot, save_with_spots
from wgbench.report.style import styled

_DOTS_PER_INCH = 160
_CSS_PIXELS_PER_INCH = 105


class Line(widgets.HTML):
    """One line of plain text: neither markup nor mathematics is read in it."""

    text = ""

    def show(self, text: str, color: str = "inherit") -> None:
        self.text = " ".join(text.split()).encode(errors="backslashreplace").decode()
        # MathJax always passes over a code element.
        style = f"color: {color}; font: inherit; background: none; overflow-wrap: anywhere"
        self.value = f'<code style="{style}">{html.escape(self.text)}</code>'


class Remark(Line):
    """A line that may wrap, and that takes no room while it is empty."""

    def show(self, text: str, color: str = "inherit") -> None:
        super().show(text, color)
        self.value = f'<div style="line-height: 1.4">{self.value}</div>'
        self.layout.display = None if text else "none"


class Picture(widgets.Image):
    """A plot that is drawn again on request. It stays out of pyplot, which would also show it."""

    def __init__(self, name: str, size: tuple[float, float]) -> None:
        width = f"{size[0] * _CSS_PIXELS_PER_INCH:.0f}px"
        layout = {"width": width, "min_width": "0", "max_width": "100%", "object_fit": "contain"}
        super().__init__(format="png", layout=layout)
        self.add_class(f"wgbench-{name}")
        self._size = size
        self.spots: list[Spot] = []

    def draw(self, plot: Callable[[Axes], Any]) -> None:
        with styled():
            figure = Figure(self._size)
            plot(figure.subplots())
            image = io.BytesIO()
            self.spots = save_with_spots(figure, image, dpi=_DOTS_PER_INCH)
        self.value = image.getvalue()


def note(ax: Axes, text: str) -> Axes:
    """Text in the place of a plot."""
    ax.text(0.5, 0.5, text, ha="center", va="center", color="#666666", parse_math=False)
    ax.axis("off")
    return ax


def button(label: str, action: Callable[[], Any], **options: Any) -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "auto"}, **options)
    made.on_click(lambda _: action())
    return made


def text_field(placeholder: str, width: int, on_enter: Callable[[], Any]) -> widgets.Text:
    made = widgets.Text(placeholder=placeholder, layout={"width": f"{width}px"})
    # Watching the value would miss a second Enter, and would take leaving the field for one.
    made.on_msg(lambda _, content, __: content.get("event") == "submit" and on_enter())
    return made


def menu(label: str, width: int, **options: Any) -> widgets.Dropdown:
    layout = {"width": f"{width}px", "margin": "2px 12px 2px 2px"}
    style = {"description_width": "initial"}
    return widgets.Dropdown(description=label, layout=layout, style=style, **options)


def on_change(control: Any, action: Callable[[], Any]) -> None:
    control.observe(lambda _: action(), "value")


def row(*children: Any, align: str = "center") -> widgets.Box:
    """Side by side, wrapping in a narrow window."""
    return widgets.Box(children, layout={"flex_flow": "row wrap", "align_items": align})
