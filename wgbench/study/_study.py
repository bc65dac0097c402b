"""What a notebook works with: its graphs, its record store, and where its tables and figures go."""

import html
import json
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wgbench.datasets import default_dataset, load_each, load_with_urls
from wgbench.datasets.authenticity import Nature, nature
from wgbench.display import PLAIN_TEXT, printable
from wgbench.experiment._cases import Request, Source
from wgbench.experiment.sweeps import sweep_records
from wgbench.files import PathLike
from wgbench.formats.assembly import unused_note
from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL, ordering
from wgbench.records._fields import Record, failure_line, to_frame
from wgbench.records._intervals import flags
from wgbench.records._origin import has_known_source, is_importable
from wgbench.records._store import RecordStore
from wgbench.report._layout import whole_figure
from wgbench.report.style import styled
from wgbench.report.tables import ENDINGS, Table
from wgbench.representation._plugin_files import load_plugin
from wgbench.representation.registry import configuration, method_class, method_names
from wgbench.rivals import _shipped
from wgbench.rivals._external import External
from wgbench.study._figures import graph_notes, keep_names_plain, save_figure, set_footnotes
from wgbench.study._journal import Journal, describe_graph
from wgbench.study._plan import Plan, PlannedGraph, PlannedSweep, Scope
from wgbench.study._times import Pair, StudyTimes, pairs
from wgbench.timing._rounds import Protocol

# Variables of the environment. Each stands in for an argument of `Study` that was not given.
SCHEDULER, JOURNAL, TIMES = "WGBENCH_SCHEDULER", "WGBENCH_JOURNAL", "WGBENCH_TIMES"
TIME_BUDGET = "WGBENCH_TIME_BUDGET"  # in place of the default
PLUGINS = "WGBENCH_STUDY_PLUGINS"  # a list, in JSON


class Study:
    """What a notebook works with: its graphs, its times, and the folder for its tables and figures.

    Args:
        datasets: Anything that `wgbench.load` takes, one or several. None means the default one.
        output: The folder for `tables/`, `figures/` and `records/`.
        full: Whether the notebook is to run its whole grids.
        read_options: Options of `wgbench.load`, such as `{"ids": "renumber"}`, for the datasets
            that are your own files.
        rivals: Whether `rival_specs` is to give the rivals of `wgbench.rivals`, or which of them.
        quick: Whether the notebook is to run only each method's defaults.
        url_graphs: Further graphs with URLs, on which only Suel and Yuan's method is studied.
        methods: The names or specs of the methods that the notebook is to compare, if not its own.
        orderings: Likewise, specs for `wgbench.reorder`.
        plugins: Python files that register methods and orderings. They are loaded at once.
        budget: Seconds of timing for each configuration and kind of query. 0 is the least timing.
        scheduler: A Dask scheduler to run on, as for `wgbench.sweep`.
        journal: A file in which the studies of a batch run note what they have timed and saved.
        times: Likewise, but only for what they have timed, so that they show the same times.

    Example:
        >>> study = Study("synthetic:nodes=1000", "results")
        >>> study.plan(["plain", "bv"])
        >>> study.sweep(["plain"])["rounds"][0] == study.sweep(["bv"])["rounds"][0]
        True
    """

    def __init__(
        self,
        datasets: Sequence[str] | str | None,
        output: PathLike,
        full: bool = False,
        *,
        read_options: Mapping[str, Any] | None = None,
        rivals: bool | str | Sequence[str] = False,
        quick: bool = False,
        url_graphs: Sequence[str] | str = (),
        methods: Sequence[str] | str = (),
        orderings: Sequence[str] | str = (),
        plugins: Sequence[PathLike] | PathLike = (),
        budget: float | None = None,
        scheduler: Any = None,
        journal: PathLike | None = None,
        times: Path | None = None,
    ) -> None:
        for plugin in listed(plugins) or json.loads(os.environ.get(PLUGINS) or "[]"):
            load_plugin(plugin)
        self.methods = list(dict.fromkeys(listed(methods)))
        for spec in self.methods:
            configuration(spec)  # a mistake should stop the notebook before any work
        self.orderings = list(dict.fromkeys(ordering(spec).spec for spec in listed(orderings)))
        self.datasets = listed(datasets) or [default_dataset()]
        self.read_options = dict(read_options or {})
        self._asked_rivals = listed(_shipped.names() if rivals is True else rivals)
        self._url_sources = listed(url_graphs)
        self.output = Path(output)
        self.full, self.quick = full, quick
        self.figures: dict[str, Figure] = {}  # by name, for a reader to restyle
        self.budget = _time_budget(budget, 0.48 if full else 0.2)
        self.scheduler = scheduler or os.environ.get(SCHEDULER) or None
        self._cpus: set[str] = set()
        self._captions: dict[str, str] = {}
        self._journal = Journal(journal or os.environ.get(JOURNAL))
        shared = Journal(times or os.environ.get(TIMES) or self._journal.path)
        self._times = StudyTimes(RecordStore(self.output / "records"), shared)

    @cached_property
    def graphs(self) -> list[Graph]:
        return list(load_each(self.datasets, self.read_options))

    @cached_property
    def rivals(self) -> list[str]:
        """The rivals that were asked for and could be built. The first use builds them."""
        return [rival.name for rival in _shipped.get(*self._asked_rivals)]

    @cached_property
    def url_graphs(self) -> list[Graph]:
        """They are read without the `read_options`."""
        return load_with_urls(self._url_sources)

    @property
    def scope(self) -> Scope:
        """What its plans depend on."""
        asked = self.methods, self.orderings
        return Scope(self.graphs, self.full, self.quick, self.rivals, self.url_graphs, *asked)

    def rival_specs(self, *, both_ways: bool = False) -> list[str]:
        """The curves of the study's rivals, for `plan` and `sweep`.

        Args:
            both_ways: Whether each setting must answer predecessors too.

        Returns:
            Their specs, which are none unless the study was given `rivals`.

        Example:
            >>> Study("synthetic:nodes=1000", "results").rival_specs()
            []
        """
        return _shipped.grid_specs(*self.rivals, both_ways=both_ways) if self.rivals else []

    def follow(self, plan: Plan) -> Mapping[Hashable, PlannedSweep]:
        """Take up a notebook's plan. Its first sweep then times all of its sweeps together.

        Args:
            plan: One of `wgbench.reproduce.PLANS`, or your own function like them.

        Returns:
            Its sweeps on this study's graphs, by name. `sweep` takes each.

        Example:
            >>> study = Study("synthetic:nodes=1000", "results")
            >>> mine = lambda scope: {"two": PlannedSweep(["bv", "k2"], scope.graphs)}
            >>> study.sweep(study.follow(mine)["two"])["spec"].tolist()
            ['bv', 'k2']
        """
        sweeps = plan(self.scope)
        for each in sweeps.values():
            self.plan(each.listed_specs, _at_hand(each.graphs_in_advance), orderings=each.orderings)
        return sweeps

    def plan(
        self,
        specs: Iterable[str],
        graphs: Iterable[Graph] | None = None,
        *,
        orderings: Sequence[str] = (ORIGINAL,),
    ) -> None:
        """Declare what later sweeps will ask for. The first of them then times it all together.

        Args:
            specs: The configurations.
            graphs: By default, the study's own.
            orderings: Specs for `wgbench.reorder`.

        Example:
            >>> study = Study("synthetic:nodes=1000", "results")
            >>> study.plan(["plain", "bv"], orderings=["original", "bfs"])
        """
        wanted = pairs(orderings, [spec for spec in specs if _lasts(spec)])
        for graph in self.graphs if graphs is None else graphs:
            self._times.plan(graph, wanted)

    @property
    def planned(self) -> list[tuple[Graph, list[Pair]]]:
        """Each graph, with the orderings and specs that have been planned for it."""
        return self._times.planned

    def time_plan(self) -> None:
        """Time now what has been planned."""
        self._times.rows([graph for graph, _ in self.planned], [], self.budget, self._measure)

    def sweep(
        self,
        specs: Iterable[str] | Mapping[Any, str] | PlannedSweep,
        graphs: Iterable[Graph] | None = None,
        *,
        orderings: Sequence[str] = (ORIGINAL,),
        timed: bool = True,
    ) -> pd.DataFrame:
        """Sweep, so that a graph's times come from the same rounds in every call.

        To keep it so, a spec that was not planned has everything timed again. The exception is a
        call with a method that a notebook or script defines, which gets rounds of its own.

        Args:
            specs: The configurations, or {name: spec}, whose names then fill the column `row`.
                A sweep that `follow` gave brings its own graphs and orderings.
            graphs: By default, the study's own.
            orderings: Specs for `wgbench.reorder`.
            timed: If it is false, there are only sizes and build times.

        Returns:
            The table of `wgbench.sweep`, less the rows that failed.

        Example:
            >>> study = Study("synthetic:nodes=1000", "results")
            >>> study.sweep({"Defaults": "bv"}, timed=False)["row"].tolist()
            ['Defaults']
        """
        if isinstance(specs, PlannedSweep):
            own = _at_hand(specs.graphs)
            graphs = map(specs.derive, own) if specs.derive else own
            return self.sweep(specs.specs, graphs, orderings=specs.orderings, timed=timed)
        wanted = list(specs.values() if isinstance(specs, Mapping) else specs)
        frame = to_frame(self.records(wanted, graphs, orderings=orderings, timed=timed))
        if isinstance(specs, Mapping):
            frame.insert(1, "row", list(specs) * (len(frame) // max(len(specs), 1)))
        return frame[frame["error"].isna()].reset_index(drop=True)

    def records(
        self,
        specs: Sequence[str],
        graphs: Iterable[Graph] | None = None,
        *,
        orderings: Sequence[str] = (ORIGINAL,),
        timed: bool = True,
    ) -> list[Record]:
        """The rows behind `sweep`, with those that failed."""
        chosen, asked = self.graphs if graphs is None else list(graphs), pairs(orderings, specs)
        self._journal.note(graphs=list(map(describe_graph, chosen)))
        if timed and all(map(_lasts, specs)):
            rows = self._times.rows(chosen, asked, self.budget, self._measure)
            self._journal.note(rounds=list({row["rounds"] for row in rows if "rounds" in row}))
        else:
            rows = self._measure([(graph, asked) for graph in chosen], timed)
        for row in rows:
            if "error" in row:
                self._journal.note(failure=failure_line(row))
            elif timed:
                self._cpus.add(row["cpu"])
        return rows

    def table(self, frame: pd.DataFrame, name: str, caption: str) -> Table:
        """Save a table as CSV, Markdown and LaTeX, in the folder `tables/`.

        Args:
            frame: If it has a column `graph`, the caption says which graphs are not real crawls.
            name: The name of the files.
            caption: What it shows.

        Returns:
            The table, which a notebook displays.

        Example:
            >>> study = Study("synthetic:nodes=1000", "results")
            >>> study.table(pd.DataFrame({"bits": [3]}), "sizes", "One size.").csv().split()
            ['bits', '3']
        """
        table = Table(frame, caption)
        names = {str(graph) for graph in table.frame.get("graph", ())}
        if any("synthetic" in graph for graph in names):
            table.caption += " Synthetic data is not a real crawl."
        for graph in self._loaded():
            if any(name.startswith(graph.name) for name in names or [graph.name]):
                if names and nature(graph) in (Nature.STAND_IN, Nature.CORNER):
                    table.caption += f" {graph.name} is {nature(graph)}."
                if note := unused_note(graph.num_nodes, graph.num_isolated):
                    table.caption += printable(f" In {graph.name}, {note}.")
        if len(self._cpus) > 1:
            table.caption += f" {self._mixed_cpus()}"
        table.save(self.output / "tables" / name)
        about = {"name": name, "disturbed": "disturbed" in flags(table.frame)} | table.layout()
        self._journal.note(table=about, files=[f"tables/{name}{ending}" for ending in ENDINGS])
        return table

    @styled()
    def figure(
        self,
        drawn: Figure | Axes,
        name: str,
        caption: str = "",
        *,
        footnotes: bool = True,
        example: bool = False,
    ) -> None:
        """Show a figure, and save it in the folder `figures/` as PDF, PNG and a CSV of its points.

        It stays in `figures[name]`. To restyle it, change it there and pass it here again.

        Args:
            drawn: The figure, or one of its Axes. Its titles should name its graphs.
            name: The name of the files.
            caption: What it shows. A figure that is saved again keeps the one that it had.
            footnotes: Whether to keep its footnotes, and add warnings about the graphs and times.
                If not, any warning is given as a notice.
            example: Whether it only illustrates an idea. A report then sets it apart from results.

        Example:
            >>> study = Study("synthetic:nodes=1000", "results")
            >>> study.figure(wgbench.plot.matrix(study.graphs[0]), "matrix")
            Figure(...)
        """
        figure = whole_figure(drawn)
        notes = [self._mixed_cpus()] if len(self._cpus) > 1 else []
        set_footnotes(figure, notes + graph_notes(self._loaded()), footnotes)
        keep_names_plain(figure, self._loaded() + vars(self).get("url_graphs", []))
        saved = save_figure(figure, self.output, name)
        caption = self._captions[name] = printable(caption) or self._captions.get(name, "")
        self._journal.note(figure=name, caption=caption, example=example, **saved)
        self.figures[name] = figure
        display(figure, metadata={"image/png": {"alt": saved["alt"]}})
        if caption:
            self.say(caption)
        plt.close(figure)

    def say(self, text: str) -> None:
        """Show a sentence whose numbers were computed, as plain text."""
        text = printable(text)
        paragraph = f'<p class="{PLAIN_TEXT}">{html.escape(text)}</p>'
        display({"text/html": paragraph, "text/plain": text}, raw=True)

    def _measure(
        self, wanted: Sequence[tuple[Graph, list[Pair]]], timed: bool = True
    ) -> list[Record]:
        scheduler = self._scheduler_for([spec for _, own in wanted for _, spec in own])
        requests = [
            Request(
                graph if scheduler is None else self._by_name(graph),
                [(ordering(order), _method_or_rival(spec)) for order, spec in own],
            )
            for graph, own in wanted
        ]
        options: Any = {"store": self.output / "records", "scheduler": scheduler, "timed": timed}
        return sweep_records(requests, Protocol.parse("study", {"budget": self.budget}), **options)

    def _loaded(self) -> list[Graph]:
        return vars(self).get("graphs", [])  # a table is no reason to load them

    def _scheduler_for(self, specs: list[str]) -> Any:
        """None if one method exists only here: then all are timed here, to stay comparable."""
        if self.scheduler is None:
            return None
        names = {spec.partition(":")[0].strip() for spec in specs} & set(method_names())
        return self.scheduler if all(is_importable(method_class(name)) for name in names) else None

    def _by_name(self, graph: Graph) -> Source:
        """A worker can load it by itself, unless that takes options."""
        loaded = () if self.read_options else zip(self.datasets, self.graphs, strict=True)
        return next((name for name, own in loaded if own is graph), graph)

    def _mixed_cpus(self) -> str:
        return f"This study's times come from different CPUs: {'; '.join(sorted(self._cpus))}."


def _at_hand(graphs: Sequence[PlannedGraph]) -> list[Graph]:
    return [graph for graph in graphs if isinstance(graph, Graph)]


def _method_or_rival(spec: str) -> str | External:
    """A study knows a rival by its spec, so that its times can be kept and shared as others are."""
    return _shipped.require(spec) if _shipped.is_rival(spec) else spec


def listed(given: Any) -> list[Any]:
    """Papermill's `-p` gives one name, where `-y` gives a list."""
    return [] if not given else [given] if isinstance(given, str | os.PathLike) else list(given)


def _time_budget(given: float | None, default: float) -> float:
    if given is not None:
        return Protocol.parse("study", {"budget": given}).budget
    return Protocol.parse(TIME_BUDGET, {"budget": os.environ.get(TIME_BUDGET) or default}).budget


def _lasts(spec: str) -> bool:
    """Whether its times can be kept. A notebook may redefine its own method at any time."""
    name = str(spec).partition(":")[0].strip()
    return name not in method_names() or has_known_source(method_class(name))
