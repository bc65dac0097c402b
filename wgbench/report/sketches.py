"""Drawings of the tiny graphs and trees with which the notebooks begin."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from wgbench.graph import Graph
from wgbench.report._points import note_part
from wgbench.report._text import escaped
from wgbench.report.style import PALETTE, panels, styled

_RADIUS = 0.17  # of a node, on a ring of radius 1


class Tree(NamedTuple):
    text: str
    children: Sequence["Tree"] = ()
    is_marked: bool = False


@styled()
def sketch(graph: Graph, names: Sequence[Any] = (), groups: Sequence[int] = ()) -> Figure:
    """Draw a tiny graph beside its adjacency matrix.

    Args:
        graph: The graph.
        names: A name for each node. By default it has its number.
        groups: A number for each node. The nodes of a group share a colour.

    Returns:
        The figure.

    Example:
        >>> len(sketch(wgbench.Graph.from_edges([0], [1]), "ab").axes)
        2
    """
    figure, (ring, square) = panels(2, size=(2.5, 2.4))
    names = [escaped(str(name)) for name in names or range(graph.num_nodes)]
    draw_ring(graph, ring, names, groups or [0] * graph.num_nodes)
    draw_cells(graph, square, names)
    return figure


def draw_ring(graph: Graph, ax: Axes, names: Sequence[str], groups: Sequence[int]) -> None:
    angles = 2 * np.pi * np.arange(graph.num_nodes) / graph.num_nodes
    places = [(np.sin(angle), np.cos(angle)) for angle in angles]
    discs = []
    for place, name, group in zip(places, names, groups, strict=True):
        color = PALETTE[group % len(PALETTE)]
        discs.append(ax.add_patch(Circle(place, _RADIUS, fc=to_rgba(color, 0.2), ec=color)))
        ax.text(*place, name, ha="center", va="center_baseline")
    arrow: Any = {"arrowstyle": "-|>", "mutation_scale": 8, "color": "#555555", "linewidth": 0.7}
    arrow |= {"connectionstyle": "arc3,rad=0.12", "shrinkA": 0, "shrinkB": 0}
    for u, v in zip(*graph.edges(), strict=True):
        ax.add_patch(
            FancyArrowPatch(places[u], places[v], patchA=discs[u], patchB=discs[v], **arrow)
        )
    ax.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect=1)
    ax.axis("off")


def draw_cells(graph: Graph, ax: Axes, names: Sequence[str]) -> None:
    """The adjacency matrix, with a row and a column for each name."""
    cells = np.zeros((len(names), len(names)))
    cells[graph.edges()] = 1
    for u, v in zip(*graph.edges(), strict=True):
        text = f"Page {names[u]} links to {names[v]}"
        note_part(ax, v + 0.5, u + 0.5, text, Source=names[u], Target=names[v])
    ax.pcolormesh(cells, cmap="Blues", vmin=0, vmax=1.3, edgecolors="#dddddd", linewidth=0.4)
    for axis, step in [(ax.xaxis, 1 + (len(names) > 10)), (ax.yaxis, 1)]:
        axis.set_ticks(np.arange(0, len(names), step) + 0.5, names[::step], size="small")
    ax.set(xlabel="Target", ylabel="Source", aspect=1, ylim=(len(names), 0))
    ax.tick_params(length=0)
    ax.grid(visible=False)
    ax.spines[:].set_visible(False)


def draw_forest(trees: Sequence[Tree], ax: Axes) -> None:
    """Leaves lie side by side, and each other node above the middle of its children."""
    leaves = 0

    def draw(tree: Tree, depth: int) -> float:
        nonlocal leaves
        below = [draw(child, depth + 1) for child in tree.children]
        leaves += not below
        x = float(np.mean(below or leaves))
        for child, child_x in zip(tree.children, below, strict=True):
            color = PALETTE[4] if child.is_marked else "#999999"
            ax.plot([x, child_x], [-depth, -depth - 1], color=color, lw=0.8 + child.is_marked)
        box = {"boxstyle": "round", "fc": "#fbe8bd" if tree.is_marked else "white", "ec": "#777777"}
        ax.text(x, -depth, tree.text, ha="center", va="center", family="monospace", bbox=box)
        own, *lower = (each.text.replace("\n", "") for each in (tree, *tree.children))
        text = f"{own}, above {' and '.join(lower)}" if lower else f"{own}, a leaf"
        note_part(ax, x, -depth, text, Level=depth, Box=own, Below=" ".join(lower))
        return x

    for tree in trees:
        draw(tree, 0)
    ax.margins(0.12)
    ax.axis("off")
