"""The picture of one search for predecessors in a tiny grammar."""

from collections.abc import Iterator
from itertools import pairwise
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wgbench.grammar import Grammar
from wgbench.report._points import note_part
from wgbench.report.style import PALETTE, panels, styled

_REACHED, _FOUND, _UNTOUCHED = "#fbe8bd", "#cfe9dc", "white"


class _Search(NamedTuple):
    symbol: int
    lists: list[int]  # those that have the symbol in C
    rules: list[int]  # the symbols of those that have it on their right-hand side


@styled()
def draw_reverse_search(grammar: Grammar, page: int) -> Figure:
    """Trace the search for a page's predecessors, upward through a grammar of a few letters.

    Args:
        grammar: Its symbols are shown as a, b, c and so on.
        page: The page whose predecessors are wanted.

    Returns:
        The figure: the grammar with the way that the search takes, and the search step by step.

    Example:
        >>> from wgbench.grammar import re_pair
        >>> figure = draw_reverse_search(re_pair([0, 1, 0, 1], [0, 2, 4]), 1)
        >>> figure.axes[1].texts[-1].get_text()
        'The predecessors of b are a, b.'
    """
    figure, (picture, steps) = panels(2, size=(3.5, 3.2))
    searches = list(_searches(grammar, page))
    _draw_grammar(picture, grammar, searches)
    lines = [
        f"{step}. Look for {_letters([each.symbol])}.\n"
        f"    Lists that have it: {_letters(each.lists)}\n"
        f"    Rules that have it: {_letters(each.rules)}"
        for step, each in enumerate(searches, 1)
    ]
    found = sorted(owner for each in searches for owner in each.lists)
    lines.append(f"The predecessors of {_letters([page])} are {_letters(found)}.")
    for number, line in enumerate(lines):
        steps.text(0.1, 0.97 - number / len(lines), line, va="top", transform=steps.transAxes)
    steps.axis("off")
    return figure


def _searches(grammar: Grammar, symbol: int) -> Iterator[_Search]:
    lists = enumerate(pairwise(grammar.starts))
    owners = [owner for owner, (start, stop) in lists if symbol in grammar.sequence[start:stop]]
    above = (grammar.terminals + np.flatnonzero((grammar.rules == symbol).any(axis=1))).tolist()
    yield _Search(symbol, owners, above)
    for rule in above:
        yield from _searches(grammar, rule)


def _draw_grammar(ax: Axes, grammar: Grammar, searches: list[_Search]) -> None:
    """Pages are at the bottom, each rule is above its two symbols, and the lists are on top."""
    steps = {each.symbol: step for step, each in enumerate(searches, 1)}
    found = {owner for each in searches for owner in each.lists}
    places = [(float(page), 0.0) for page in range(grammar.terminals)]
    for pair in grammar.rules:
        across, up = np.transpose([places[symbol] for symbol in pair])
        places.append((across.mean(), up.max() + 1))
    top = max(up for _, up in places) + 1.3

    def box(place: tuple[float, float], text: str, color: str) -> None:
        outline = {"boxstyle": "round", "fc": color, "ec": "#777777"}
        ax.text(*place, text, ha="center", va="center", family="monospace", bbox=outline)

    def join(place: tuple[float, float], name: str, symbols: np.ndarray) -> None:
        letters = _letters(list(symbols))
        note_part(ax, *place, f"{name}: {letters}", Box=name, Below=letters)
        for symbol in symbols:
            color, width = (PALETTE[4], 2.0) if symbol in steps else ("#aaaaaa", 0.8)
            ax.plot(*zip(place, places[symbol], strict=True), color=color, lw=width)

    for symbol, place in enumerate(places):
        box(place, _letters([symbol]), _REACHED if symbol in steps else _UNTOUCHED)
    for rule, pair in enumerate(grammar.rules, grammar.terminals):
        join(places[rule], f"Rule {_letters([rule])}", pair)
    for owner, (start, stop) in enumerate(pairwise(grammar.starts)):
        box((owner, top), _letters([owner]), _FOUND if owner in found else _UNTOUCHED)
        join((owner, top), f"The list of {_letters([owner])}", grammar.sequence[start:stop])
    ax.set_yticks([0, top / 2, top], ["pages", "rules", "list of"])
    ax.set(xticks=[], xlim=(-0.5, grammar.terminals - 0.5), ylim=(-0.4, top + 0.4))
    ax.tick_params(length=0)
    ax.grid(visible=False)
    ax.spines[:].set_visible(False)


def _letters(symbols: list[int]) -> str:
    return ", ".join(ascii_lowercase[symbol] for symbol in symbols) or "none"
