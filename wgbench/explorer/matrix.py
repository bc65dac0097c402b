"""A window on the adjacency matrix, which zooms and moves."""

from collections.abc import Iterator
from contextlib import contextmanager

import ipywidgets as widgets
from matplotlib.axes import Axes

from wgbench import plot
from wgbench.explorer.elements import Line, Picture, button, note, on_change, row
from wgbench.graph import Graph, check_node

_FEWEST_NODES = 8  # along a side
_STEP = 4  # of one press of a zoom button


class MatrixView(widgets.Box):
    """The window is `side` nodes wide, around the cell that `source` and `target` name."""

    def __init__(self, graph: Graph) -> None:
        slider = {"continuous_update": False, "readout_format": "d", "layout": {"width": "400px"}}
        self.source = widgets.IntSlider(description="Source", **slider)
        self.target = widgets.IntSlider(description="Target", **slider)
        self.diagonal = widgets.Checkbox(True, description="Stay on the diagonal")
        self.zoom_in = button("Zoom in", lambda: self._zoom(self.side // _STEP))
        self.zoom_out = button("Zoom out", lambda: self._zoom(self.side * _STEP))
        self.whole = button("Whole matrix", lambda: self._zoom(self.graph.num_nodes))
        self.picture = Picture("matrix", (5.2, 4.8))
        self.caption, self._labels = Line(), [Line(), Line()]
        controls = [row(self.zoom_in, self.zoom_out, self.whole), self.source, self.target]
        side_panel = widgets.VBox(
            [*controls, self.diagonal, self.caption, *self._labels], layout={"width": "420px"}
        )
        super().__init__([row(self.picture, side_panel, align="flex-start")])
        self._is_changing = False
        for control in (self.source, self.target, self.diagonal):
            on_change(control, self._moved)
        self.show(graph)

    @property
    def window(self) -> tuple[range, range]:
        """The rows and the columns that are shown."""
        return self._around(self.source.value), self._around(self.target.value)

    def show(self, graph: Graph) -> None:
        with self._changing():
            self.graph, self.side = graph, graph.num_nodes
            for slider in (self.source, self.target):
                slider.max = max(graph.num_nodes - 1, 0)
                slider.value = graph.num_nodes // 2

    def look_at(self, source: int, target: int, side: int) -> None:
        """Show `side` rows and columns around a cell."""
        source, target = (check_node(node, self.graph.num_nodes) for node in (source, target))
        with self._changing():
            self.diagonal.value = source == target
            self.source.value, self.target.value, self.side = source, target, int(side)

    def plot(self, ax: Axes | None = None) -> Axes:
        rows, columns = self.window
        return plot.matrix(self.graph, ax, rows=rows, columns=columns)

    def _around(self, node: int) -> range:
        start = min(max(node - self.side // 2, 0), self.graph.num_nodes - self.side)
        return range(start, start + self.side)

    def _zoom(self, side: int) -> None:
        with self._changing():
            self.side = side

    def _moved(self) -> None:
        if not self._is_changing:
            self._zoom(self.side)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Draw once, however many controls the block sets."""
        self._is_changing = True
        try:
            yield
            self.side = min(max(self.side, _FEWEST_NODES), self.graph.num_nodes)
            if self.diagonal.value:
                self.target.value = self.source.value
        finally:
            self._is_changing = False
        self._draw()

    def _draw(self) -> None:
        self.target.disabled = self.diagonal.value
        self.zoom_in.disabled = self.side <= _FEWEST_NODES
        self.zoom_out.disabled = self.whole.disabled = self.side == self.graph.num_nodes
        labels = self.graph.labels
        for line, slider in zip(self._labels, (self.source, self.target), strict=True):
            line.show(f"{slider.description}: {labels[slider.value]}" if labels else "")
        if self.side == 0:
            self.picture.draw(lambda ax: note(ax, "The graph has no nodes."))
            self.caption.show("")
            return
        self.picture.draw(self.plot)
        rows, columns = (f"{nodes[0]:,} to {nodes[-1]:,}" for nodes in self.window)
        self.caption.show(f"Sources {rows}, targets {columns}.")
