"""What a batch run has left to do, and the time, memory and disk that it should take."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.datasets import is_still_to_fetch, is_synthetic, load_each
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.datasets.synthetic import CrawlParameters
from wgbench.errors import Error
from wgbench.experiment._warm_up import Task, method_tasks, still_to_run
from wgbench.experiment.progress import Kind, Step
from wgbench.graph import Graph
from wgbench.orderings.registry import ordering
from wgbench.parameters import split_spec
from wgbench.records._fields import Record, built_bytes, new_record
from wgbench.records._store import RecordStore
from wgbench.representation.registry import Configuration, configuration
from wgbench.reproduce import costs
from wgbench.reproduce.costs import Cost
from wgbench.reproduce.manifest import Manifest, NotebookRun
from wgbench.rivals._programs import TURN_LENGTH
from wgbench.rivals._shipped import is_rival
from wgbench.runtime.budget import memory_budget
from wgbench.runtime.packages import package_digest
from wgbench.study._plan import FutureGraph, PlannedGraph, PlannedSweep, Scope
from wgbench.study._times import pairs
from wgbench.timing._rounds import Protocol

_URL_BYTES = 80  # a guess at a crawl's mean, with the pointer to it

_Builds = dict[Step, Configuration | None]  # None for a rival


class Part(NamedTuple):
    """The work on one graph, or that which belongs to none."""

    name: str
    steps: list[tuple[Step, Cost]]
    edges: int | None = None
    to_build: int | None = None
    stored: int | None = None
    to_time: int | None = None

    @property
    def cost(self) -> Cost:
        return total([cost for _, cost in self.steps])


def total(parts: Sequence[Cost]) -> Cost:
    """Of work that is done one part after another."""
    seconds, memory, disk = zip(Cost(), *parts, strict=True)
    return Cost(sum(seconds), max(memory), sum(disk))


def graphs_to_plan_for(
    datasets: Sequence[str], options: Mapping[str, Any], store: RecordStore, download: bool
) -> list[PlannedGraph]:
    """Nothing is downloaded. A synthetic crawl is made only if the store may have some of it."""
    future = {}
    for name in datasets:
        if is_synthetic(name):
            params = CrawlParameters.parse("synthetic", split_spec(name)[1])
            if not any(each["dataset"] == params.spec for each in chain(store.builds(), store)):
                future[name] = FutureGraph(params.spec, params.nodes, params.edges, synthetic=True)
        elif is_still_to_fetch(name, urls=download):
            future[name] = FutureGraph(name, CATALOGUE[name].num_nodes, CATALOGUE[name].num_edges)
    loaded = load_each([name for name in datasets if name not in future], options)
    return [future.get(name) or next(loaded) for name in datasets]


def estimate(
    scope: Scope,
    sweeps: Sequence[PlannedSweep],
    protocol: Protocol,
    notebooks: Sequence[Path],
    results: Manifest,
    machines: Sequence[Record],
) -> list[Part]:
    """`results` is what earlier runs have left, of which that of `machines` may be reused."""
    planned = _by_graph(scope.graphs, sweeps)
    stored = _Stored(RecordStore(results.folder / "records"), protocol, machines)
    held = sum(bytes_held(graph) for graph, _ in planned)
    # Graphs that fit in memory together share their rounds, and so are timed again together.
    is_group_stored = held > memory_budget() or stored.has_times(planned)
    parts = []
    for graph, builds in planned:
        if is_group_stored and stored.has_times([(graph, builds)]):
            part = Part(graph.name, [], graph.num_edges, 0, len(builds), 0)
        else:
            part = _sweep(graph, builds, stored)
        if any(graph is own for own in scope.graphs):
            part.steps.extend(_notebook_steps(graph, notebooks, results, scope.full))
        others = held - bytes_held(graph)
        steps = [(step, cost._replace(memory=cost.memory + others)) for step, cost in part.steps]
        parts.append(part._replace(steps=steps))
    tasks = compiling_tasks(sweeps)
    counts = {
        Kind.COMPILE: len(still_to_run(tasks)) / (len(tasks) or 1),
        Kind.RENDER: len(notebooks),
    }
    shared = [(Step(kind), _scaled(costs.cost(kind, "", 0), n)) for kind, n in counts.items() if n]
    return [*parts, Part("compiling and rendering", shared)]


def compiling_tasks(sweeps: Sequence[PlannedSweep]) -> list[Task]:
    builds = ((chosen, graph) for graph, own in _by_graph((), sweeps) for chosen in own.values())
    return method_tasks(builds)


def bytes_held(graph: PlannedGraph) -> int:
    """What a loaded graph takes."""
    plain = 4 * graph.num_edges + 8 * graph.num_nodes
    if isinstance(graph, FutureGraph):
        return plain + _URL_BYTES * graph.num_nodes
    return plain + (0 if graph.labels is None else graph.labels.data.nbytes + 8 * graph.num_nodes)


class _Stored(NamedTuple):
    store: RecordStore
    protocol: Protocol
    machines: Sequence[Record]

    def has_times(self, planned: Iterable[tuple[PlannedGraph, _Builds]]) -> bool:
        """Nothing of a rival is reused, and so everything is timed again beside it."""
        wanted = [self._record(graph, *each) for graph, own in planned for each in own.items()]
        return not wanted or (all(wanted) and bool(self.store.latest_times(wanted, self.machines)))

    def build(self, graph: PlannedGraph, step: Step, chosen: Configuration | None) -> Record | None:
        wanted = self._record(graph, step, chosen)
        return self.store.latest_build(wanted, self.machines) if wanted else None

    def _record(self, graph: PlannedGraph, step: Step, chosen: Configuration | None) -> Record:
        if isinstance(graph, FutureGraph) or chosen is None:
            return {}
        return new_record(graph, ordering(step.ordering), chosen, self.protocol)


def _by_graph(
    graphs: Sequence[PlannedGraph], sweeps: Sequence[PlannedSweep]
) -> list[tuple[PlannedGraph, _Builds]]:
    planned: dict[object, tuple[PlannedGraph, _Builds]] = {(g.name, g): (g, {}) for g in graphs}
    for sweep in sweeps:
        for graph in sweep.graphs_in_advance:
            _, builds = planned.setdefault((graph.name, graph), (graph, {}))
            for order, spec in pairs(sweep.orderings, sweep.listed_specs):
                with suppress(Error):  # a wrong spec costs nothing, and the run will report it
                    chosen = None if is_rival(spec) else configuration(spec)
                    builds[Step(Kind.BUILD, graph.name, order, spec)] = chosen
    return list(planned.values())


def _sweep(graph: PlannedGraph, builds: _Builds, stored: _Stored) -> Part:
    size, due, sizes = costs.size(graph), {}, [0.0]
    for step, chosen in builds.items():
        if found := stored.build(graph, step, chosen):
            sizes.append(built_bytes(found))
        elif chosen is None:
            due[step] = costs.cost(Kind.BUILD, "rival", size)._replace(disk=0)
        else:
            due[step] = costs.cost(Kind.BUILD, costs.row_name(step), size)
            sizes.append(due[step].disk)
    orders = dict.fromkeys(Step(Kind.ORDER, graph.name, step.ordering) for step in due)
    steps = [(step, costs.cost(Kind.ORDER, costs.row_name(step), size)) for step in orders]
    seconds, memory, disk = _scaled(costs.cost(Kind.TIME, "", size), len(builds))
    for chosen in builds.values():
        turns = costs.turn_seconds(chosen is None or chosen.both_ways, stored.protocol)
        seconds += turns * (TURN_LENGTH if chosen is None else 1)
    timing = Step(Kind.TIME, graph.name), Cost(seconds, memory + costs.LOADED * max(sizes), disk)
    steps += [*due.items(), timing] if builds else []
    return Part(graph.name, steps, graph.num_edges, len(due), len(builds) - len(due), len(builds))


def _notebook_steps(
    graph: PlannedGraph, notebooks: Sequence[Path], results: Manifest, full: bool
) -> Iterator[tuple[Step, Cost]]:
    code = package_digest("wgbench")[:16]
    for notebook in notebooks:
        earlier = results.notebooks.get(notebook.stem)
        is_repeated = earlier and isinstance(graph, Graph) and _ran_on(earlier, graph, code, full)
        kind = costs.AGAIN if is_repeated else Kind.NOTEBOOK
        step = Step(Kind.NOTEBOOK, name=notebook.stem)
        yield step, costs.cost(kind, notebook.stem, costs.size(graph))


def _ran_on(run: NotebookRun, graph: Graph, code: str, full: bool) -> bool:
    return (
        run.has_run
        and not run.failures
        and (run.origin.get("code"), run.origin.get("full")) == (code, full)
        and any(each["digest"] == graph.digest for each in run.origin["graphs"])
    )


def _scaled(cost: Cost, count: float) -> Cost:
    return Cost(count * cost.seconds, cost.memory, count * cost.disk)
