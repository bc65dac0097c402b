"""Hovering over and clicking on the points of a picture."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from wgbench.explorer.elements import Picture

_STYLE = """
.SCOPE { position: relative; overflow: visible; align-self: flex-start; min-width: 0; }
.SCOPE > img { margin: 0; }
.SCOPE > .widget-html { display: none; }
.SCOPE > button.jupyter-button { position: absolute; translate: -50% -50%; height: auto;
  aspect-ratio: 1; margin: 0; padding: 0; border-radius: 50%; overflow: visible; font-size: 0;
  line-height: 0; background: none; box-shadow: none; }
.SCOPE > button.jupyter-button:is(:hover, :focus-visible) { outline: 1.5px solid #000; z-index: 1; }
.SCOPE > button:is(:hover, :focus-visible)::after { content: var(--text); position: absolute;
  top: calc(100% + 6px); left: -40px; padding: 2px 6px; pointer-events: none; white-space: pre;
  text-align: left; font-size: 12px; line-height: 1.4; color: #fff; background: #222; }
"""


class Pointer(widgets.Box):
    """A clear button lies over each point. The browser names it by itself, even during a build."""

    def __init__(self, picture: Picture, choose: Callable[[str], Any]) -> None:
        self._picture, self._choose, self._style = picture, choose, widgets.HTML()
        self._scope = f"wgbench-{uuid.uuid4().hex}"
        self._pool: list[widgets.Button] = []
        super().__init__([picture, self._style])
        self.add_class(self._scope)

    @property
    def buttons(self) -> list[widgets.Button]:
        return self._pool[: len(self._picture.spots)]

    def refresh(self) -> None:
        """Call it when the picture has been drawn."""
        spots = self._picture.spots
        for number in range(len(self._pool), len(spots)):
            self._pool.append(widgets.Button().add_class(f"wgbench-point-{number}"))
            self._pool[-1].on_click(partial(self._click, number))
        rules = [_STYLE.replace("SCOPE", self._scope)]
        for number, (x, y, radius, text, key) in enumerate(spots):
            self._pool[number].description = key
            escaped = "".join(f"\\{ord(character):06x}" for character in text)
            place = f"left: {x}%; top: {y}%; width: {2 * radius}%"
            rules.append(
                f'.{self._scope} > .wgbench-point-{number} {{ {place}; --text: "{escaped}"; }}'
            )
        self._style.value = f"<style>{''.join(rules)}</style>"
        self.children = [self._picture, self._style, *self.buttons]

    def _click(self, number: int, _: widgets.Button) -> None:
        if number < len(self._picture.spots):
            self._choose(self._picture.spots[number].key)
