"""The explorer itself: its points, and the controls that add to them."""

import io
import os
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from functools import partial
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

from wgbench.datasets import available, default_dataset
from wgbench.errors import InvalidValueError, RunError, describe_failure, notify
from wgbench.experiment._cases import Request, Source
from wgbench.experiment.sweeps import sweep_records
from wgbench.explorer import plots
from wgbench.explorer._activity import Passing, SweepProgress
from wgbench.explorer._reading import Reading, parse_options, read, summary
from wgbench.explorer.elements import (
    Line,
    Picture,
    Remark,
    button,
    menu,
    on_change,
    row,
    text_field,
)
from wgbench.explorer.form import MethodForm
from wgbench.explorer.matrix import MatrixView
from wgbench.explorer.pointer import Pointer
from wgbench.files import PathLike
from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL, ordering
from wgbench.records._fields import Record, to_frame
from wgbench.records._origin import code_version
from wgbench.report.frontier import TIME_COLUMNS
from wgbench.report.style import PAGE_WIDTH, embed_true_type
from wgbench.representation.registry import configuration, grid_specs, method_class, method_names
from wgbench.runtime._scratch import scratch_folder
from wgbench.runtime.announcements import unannounced
from wgbench.study._study import Study
from wgbench.timing._rounds import Protocol

_INTERRUPTED = "Interrupted."
_ERROR_COLOR = "var(--jp-error-color1, #c00)"
_NOTICE_COLOR = "var(--jp-warn-color0, #a50)"
_QUIET_COLOR = "var(--jp-ui-font-color2, #666)"


class Explorer:
    """A panel for Jupyter: choose a graph, a method and its parameters, and see where it lands.

    Its methods do what its buttons do. Called from code, they raise their errors.

    Args:
        graphs: One or several, each a `Graph` or anything that `wgbench.load` takes. The first is
            opened, and the others join those of the data folder in the menu.
        store: A folder for builds and records, as for `wgbench.sweep`.
        study: A notebook's study. If it is given, `measure` gives that study's times, and the
            buttons use its builds and its budget.
        **protocol: `budget`, `passes` and `seed`, as for `wgbench.measure`.

    Example:
        >>> explorer = Explorer("synthetic:nodes=1000", budget=0.01)
        >>> explorer.measure("plain", "bv")
        >>> explorer.points["spec"].tolist()
        ['plain', 'bv']
    """

    def __init__(
        self,
        graphs: Source | Iterable[Source] | None = None,
        *,
        store: PathLike | None = None,
        study: Study | None = None,
        **protocol: float,
    ) -> None:
        graphs = graphs or default_dataset()
        given = [graphs] if isinstance(graphs, str | os.PathLike | Graph) else list(graphs)
        self._store, self._study = store, study
        if store is None and study is None:  # its builds are needed again for each new point
            folders = ExitStack()
            self._store = folders.enter_context(scratch_folder())
            weakref.finalize(self, folders.close)
        self._protocol = Protocol.parse("explorer", {"budget": 0.2} | protocol)
        # By menu entry. Only a name or path is kept, with its options, unless a Graph was given.
        self._sources: dict[str, tuple[Source, dict[str, Any]]] = {
            _entry(source): (source, {}) for source in [*available(), "synthetic", *given]
        }
        self._records: dict[tuple[str, str], dict[str, Record]] = {}  # by graph, and by spec
        self._is_working = False
        first = read(given[0], {})
        self._opened, self.graph = _entry(given[0]), first.graph
        self.widget = self._lay_out().add_class("wgbench-explorer")
        self._show_graph(first)

    @property
    def points(self) -> pd.DataFrame:
        """The open graph's points, as `wgbench.sweep` gives them."""
        return to_frame(self._own_records.values())

    def open(self, source: Source, **options: Any) -> None:
        """Turn to a graph: a dataset's name, a path or a Graph. The others keep their points.

        The options are those of `wgbench.load`, such as `header=True`.
        """
        outcome = f"{self._opened} is still open."
        with _if_interrupted(self.loading, outcome), self._reader_output.showing():
            reading = read(source, options)
        self._opened, self.graph = _entry(source), reading.graph
        self._sources[self._opened] = source, options
        self.matrix.show(self.graph)
        self._show_graph(reading)

    def measure(self, *specs: str) -> None:
        """Build and verify these specs, or the one in the form, and plot them.

        They are timed together with the points that are on the plot, which may therefore move. If
        some fail, the others are still measured.
        """
        self.form.refresh()
        wanted = [configuration(spec).spec for spec in specs or [self.form.spec]]
        self._drop_outdated()
        every = list(dict.fromkeys([*self._own_records, *wanted]))
        what = wanted[0] if len(wanted) == 1 else f"{len(wanted)} settings"
        beside = f" beside {len(every) - len(wanted)} more" if len(every) > len(wanted) else ""
        self.status.show(f"Measuring {what}{beside}. A method's first use also compiles it.")
        outcome = "The plot is as it was, and finished builds are kept, unless a cell defines them."
        with (
            _if_interrupted(self.status, outcome),
            redirect_stderr(io.StringIO()),  # a failure is reported below, and only once
            unannounced(self._is_working),  # a button's output would go to Jupyter's log
            self.progress.following(every),
        ):
            records = self._sweep(every)
        self._own_records.clear()
        self._own_records.update({row["spec"]: row for row in records if "error" not in row})
        failures = [f"{row['spec']}: {row['error']}" for row in records if "error" in row]
        landed = [spec for spec in wanted if spec in self._own_records]
        if landed:
            self.form.show(landed[-1])
        self._show_points(landed[-1] if landed else self.point.value)
        if failures:
            others = f" (and {len(failures) - 1} more failed)" if len(failures) > 1 else ""
            raise RunError(failures[0] + others)

    def clear(self) -> None:
        """Take the open graph's points off the plot. Stored records stay."""
        self._own_records.clear()
        self._show_points(None)

    def figure(self) -> Figure:
        """The Pareto plot and the chosen point's parts, as a figure to save."""
        figure = plt.figure(figsize=(PAGE_WIDTH, 3.4), layout="constrained")
        halves = figure.add_gridspec(1, 2, width_ratios=(9, 4))
        self._plot_pareto(figure.add_subfigure(halves[0]).subplots())
        self._plot_parts(figure.add_subfigure(halves[1]).subplots())
        return embed_true_type(figure)

    def _ipython_display_(self) -> None:
        self.form.refresh()
        display(self.widget)

    @property
    def _own_records(self) -> dict[str, Record]:
        return self._records.setdefault((self._opened, self.graph.digest), {})

    def _sweep(self, specs: list[str]) -> list[Record]:
        if self._study is not None:
            if self._is_working:  # `records` would also time all that the study was ever asked for
                return self._study._measure([(self.graph, [(ORIGINAL, spec) for spec in specs])])
            return self._study.records(specs, [self.graph])
        request = Request(self.graph, [(ordering(ORIGINAL), spec) for spec in specs])
        return sweep_records([request], self._protocol, store=self._store, progress=False)

    def _drop_outdated(self) -> None:
        """Points from an earlier definition of a method go: one line would join them to the new."""
        for records in self._records.values():
            for spec, old in list(records.items()):
                name = old["method"]
                if name not in method_names() or old["code"] != code_version(method_class(name)):
                    del records[spec]

    def _lay_out(self) -> widgets.VBox:
        self.loading = Remark().add_class("wgbench-loading")
        self.notices = Remark().add_class("wgbench-notices")
        load = partial(self._respond, self._load_path, self.loading)
        self.menu = menu("Graph", 240)
        self.path = text_field("A path, or synthetic:nodes=5000", 245, load)
        self.options = text_field("Options, as header=True", 180, load)
        self._reader_output, self.progress = Passing(), SweepProgress()
        self.form = MethodForm("bv")
        self.query = widgets.ToggleButtons(
            options=[(name.capitalize(), name) for name in TIME_COLUMNS],
            style={"button_width": "auto"},
        )
        self.point = menu("Point", 380)
        self.status = Remark(layout={"min_height": "2.8em"}).add_class("wgbench-status")
        self._size = Line()
        self.pareto, self.parts = Picture("pareto", (5.9, 3.7)), Picture("parts", (3.3, 3.7))
        self.pointer = Pointer(self.pareto, self._click_point)
        self.matrix = MatrixView(self.graph)

        def press(label: str, action: Callable[[], None], **options: str) -> widgets.Button:
            return button(label, partial(self._respond, action), **options)

        self.buttons = {
            "load": button("Load", load),
            "measure": press("Measure", self.measure, button_style="primary"),
            "grid": press("Measure its grid", self._measure_grid),
            "clear": press("Clear points", self.clear),
        }
        on_change(self.menu, partial(self._respond, self._open_chosen, self.loading))
        on_change(self.query, partial(self._respond, self._draw))
        on_change(self.point, partial(self._respond, self._show_chosen))

        loader, *actions = self.buttons.values()
        views = row(self.point, self.query)
        views.layout.border_top = "1px solid var(--jp-border-color2)"
        views.layout.margin, views.layout.padding = "6px 0 0", "6px 0"
        # The status lies between the buttons and the plots, so a small screen has all three.
        pictures = widgets.HBox([self.pointer, self.parts])
        methods = [self.form, row(*actions, self.progress), views, self.status, pictures]
        tabs = widgets.Tab([widgets.VBox(methods), self.matrix], titles=["Methods", "Matrix"])
        source = row(self.menu, self.path, self.options, loader, self._size)
        return widgets.VBox([source, self.loading, self._reader_output, self.notices, tabs])

    def _respond(self, action: Callable[[], None], line: Line | None = None) -> None:
        """Run what a control asks for. Jupyter would hide an exception in its log."""
        if self._is_working:  # the change is the explorer's own
            return
        self._is_working, line = True, line or self.status
        for control in self.buttons.values():
            control.disabled = True
        try:
            action()
        except KeyboardInterrupt:
            if not line.text.startswith(_INTERRUPTED):  # the action may have said more
                line.show(_INTERRUPTED)
        except Exception as error:
            line.show(describe_failure(error), _ERROR_COLOR)
        finally:
            self._is_working = False
            for control in self.buttons.values():
                control.disabled = False

    def _set_menu(self, control: Any, options: Iterable[str], value: str | None) -> None:
        was_working, self._is_working = self._is_working, True
        with control.hold_sync():
            control.options = list(options)
            control.value = value
        self._is_working = was_working

    def _load_path(self) -> None:
        if not self.path.value.strip():
            raise InvalidValueError("type a graph's path or name first")
        self.loading.show(f"Loading {self.path.value}.")
        self.open(self.path.value.strip(), **parse_options(self.options.value))

    def _open_chosen(self) -> None:
        self.loading.show(f"Loading {self.menu.value}.")
        source, options = self._sources[self.menu.value]
        try:
            self.open(source, **options)
        finally:
            self.menu.value = self._opened

    def _measure_grid(self) -> None:
        self.form.refresh()
        both_ways = self.form.fields["both_ways"].value
        specs = grid_specs(self.form.method.value, both_ways=both_ways)
        if self.form.fields["undirected"].value:
            specs = [f"{spec}{',' if ':' in spec else ':'}undirected=true" for spec in specs]
        self.measure(*specs)

    def _click_point(self, spec: str) -> None:
        if self.point.value == spec:  # the menu sees no change, but the form may have had one
            self._respond(self._show_chosen)
        self.point.value = spec

    def _show_graph(self, reading: Reading) -> None:
        self._set_menu(self.menu, self._sources, self._opened)
        self._size.show(f"{self.graph.num_nodes:,} nodes, {self.graph.num_edges:,} edges")
        self.loading.show(summary(self.graph), _QUIET_COLOR)
        self.notices.show(" ".join(f"Note: {text}." for text in reading.notices), _NOTICE_COLOR)
        self._show_points(None)
        for text in () if self._is_working else reading.notices:  # code may not show the panel
            notify(text)

    def _show_points(self, chosen: str | None) -> None:
        specs = list(self._own_records)
        self._set_menu(self.point, specs, chosen if chosen in specs else [None, *specs][-1])
        self._draw()

    def _show_chosen(self) -> None:
        self._draw()
        if self.point.value:
            self.form.show(self.point.value)

    def _draw(self) -> None:
        self.pareto.draw(self._plot_pareto)
        self.pointer.refresh()
        self.parts.draw(self._plot_parts)
        if self.point.value:
            self.status.show(plots.describe(self.points, self.point.value, self.query.value))
        else:
            self.status.show("Choose a method and its parameters, and press Measure.")

    def _plot_pareto(self, ax: Any) -> None:
        plots.pareto(self.points, self.point.value, self.query.value, ax)

    def _plot_parts(self, ax: Any) -> None:
        plots.parts(self._own_records.get(self.point.value), ax)


@contextmanager
def _if_interrupted(line: Line, outcome: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        line.show(f"{_INTERRUPTED} {outcome}")
        raise


def _entry(source: Source) -> str:
    return source.name if isinstance(source, Graph) else str(source)
