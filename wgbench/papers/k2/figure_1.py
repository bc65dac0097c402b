"""The paper's Figure 1, for any tiny k2-tree: its matrix, and the tree that its bits spell."""

from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from wgbench.report.sketches import Tree, draw_cells, draw_forest
from wgbench.report.style import PALETTE, panels, styled


@styled()
def draw_example(tree: Any, row: int) -> Figure:
    """Of a tree with one k and plain leaves. What a query for `row` enters is marked."""
    k, height = tree.arities[0], len(tree.arities)
    bits = "".join(map(str, [*tree.tree_bits(), *tree.leaf_bits()]))
    figure, (matrix, forest) = panels(2, size=(3.5, 3.0), width_ratios=(4, 5))
    draw_cells(tree.to_graph(), matrix, [str(node) for node in range(k**height)])

    def subtree(start: int, top: int, left: int, side: int) -> Tree:
        """The children of the i-th one are the i-th group of k x k bits after the root's."""
        is_entered, step = top <= row < top + side, side // k
        outline: Any = {"fill": False, "color": "#333333", "linewidth": 0.8, "clip_on": False}
        if is_entered:
            outline |= {"color": PALETTE[4], "linewidth": 1.8, "zorder": 3}
        matrix.add_patch(Rectangle((left, top), side, side, **outline))
        children = [
            subtree(
                k * k * bits[: start + i + 1].count("1"),
                top + i // k * step,
                left + i % k * step,
                step,
            )
            for i in range(k * k)
            if step > 1 and bits[start + i] == "1"
        ]
        lines = pairwise(range(start, start + k * k + 1, k))
        return Tree("\n".join(bits[first:end] for first, end in lines), children, is_entered)

    draw_forest([subtree(0, 0, 0, k**height)], forest)
    matrix.set_title("The squares that hold an edge")
    forest.set_title(f"Their bits, with the way of row {row}")
    return figure
