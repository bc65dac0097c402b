"""What a batch run has left to do, and the time, memory and disk that it should take."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wgbench.experiment.precompiling import missing_mark_of
from wgbench.experiment.progress import Kind, Step
from wgbench.experiment.records import Record, RecordStore, new_record, size_in_bytes
from wgbench.graph import Graph
from wgbench.orderings.registry import ordering
from wgbench.report.roster import Pair
from wgbench.report.study import Study
from wgbench.representation.registry import configuration
from wgbench.reproduce import costs
from wgbench.reproduce.costs import Cost
from wgbench.reproduce.manifest import Manifest, NotebookRun
from wgbench.reproduce.outline import Outline, bytes_held
from wgbench.reproduce.warm_up import missing_warm_mark
from wgbench.rivals._shipped import is_rival
from wgbench.runtime.budget import memory_budget
from wgbench.runtime.packages import package_digest
from wgbench.timing._rounds import Protocol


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


def forecast(
    study: Study, notebooks: Sequence[Path], results: Manifest, places: Sequence[Record]
) -> list[Part]:
    """The study has the notebooks' plans. `places` are the machines whose records may be reused."""
    planned: dict[int, tuple[Graph, list[Pair]]] = {id(own): (own, []) for own in study.graphs}
    planned |= {id(graph): (graph, pairs) for graph, pairs in study.planned}
    held = sum(bytes_held(graph) for graph, _ in planned.values())
    protocol = Protocol.parse("study", {"budget": study.budget})
    store = RecordStore(study.output / "records")
    # Graphs that fit in memory together share their rounds, and so are timed again together.
    together = list(planned.values()) if held <= memory_budget() else []
    are_all_stored = _are_times_stored(together, protocol, store, places)
    parts = []
    for graph, pairs in planned.values():
        if are_all_stored and _are_times_stored([(graph, pairs)], protocol, store, places):
            part = Part(graph.name, [], graph.num_edges, 0, len(pairs), 0)
        else:
            part = _sweep(graph, pairs, protocol, store, places)
        if any(graph is own for own in study.graphs):
            part.steps.extend(_notebook_steps(graph, notebooks, results, study.full))
        others = held - bytes_held(graph)
        steps = [(step, cost._replace(memory=cost.memory + others)) for step, cost in part.steps]
        parts.append(part._replace(steps=steps))
    shared = [
        (Step(kind), _scaled(costs.cost(kind, "", 0), count))
        for kind, count in [(Kind.COMPILE, _uncompiled(study)), (Kind.RENDER, len(notebooks))]
        if count
    ]
    return [*parts, Part("compiling and rendering", shared)]


def _wanted(graph: Graph, pairs: Sequence[Pair], protocol: Protocol) -> dict[Step, Record]:
    wanted = {}
    for order, spec in pairs:
        with suppress(Exception):  # the run will say what is wrong with it
            step = Step(Kind.BUILD, graph.name, order, spec)
            wanted[step] = new_record(graph, ordering(order), configuration(spec), protocol)
    return wanted


def _are_times_stored(
    planned: Sequence[tuple[Graph, list[Pair]]],
    protocol: Protocol,
    store: RecordStore,
    places: Sequence[Record],
) -> bool:
    """Nothing of a rival is reused, and so everything is timed again beside it."""
    if any(
        isinstance(graph, Outline) or is_rival(spec) for graph, own in planned for _, spec in own
    ):
        return False
    wanted = [each for graph, own in planned for each in _wanted(graph, own, protocol).values()]
    found = (store.find_together([each | place for each in wanted]) for place in places)
    return not wanted or any(found)


def _sweep(
    graph: Graph,
    pairs: Sequence[Pair],
    protocol: Protocol,
    store: RecordStore,
    places: Sequence[Record],
) -> Part:
    size, wanted = costs.size(graph), _wanted(graph, pairs, protocol)
    places = [] if isinstance(graph, Outline) else places
    rivals = [Step(Kind.BUILD, graph.name, order, spec) for order, spec in pairs if is_rival(spec)]
    builds = {step: costs.cost(Kind.BUILD, "rival", size)._replace(disk=0) for step in rivals}
    count, stored_bytes = len(wanted) + len(rivals), [0.0]
    for step, record in wanted.items():
        if found := next(filter(None, (store.find_build(record | at) for at in places)), None):
            stored_bytes.append(size_in_bytes(found))
        else:
            builds[step] = costs.cost(Kind.BUILD, costs.row_name(step), size)
    orders = dict.fromkeys(Step(Kind.ORDER, graph.name, step.ordering) for step in builds)
    steps = [(step, costs.cost(Kind.ORDER, costs.row_name(step), size)) for step in orders]
    steps += builds.items()
    if count:
        seconds, memory, disk = _scaled(costs.cost(Kind.TIME, "", size), count)
        ways = [each["both_ways"] for each in wanted.values()] + [True] * len(rivals)
        seconds += sum(costs.turn_seconds(both_ways, protocol) for both_ways in ways)
        memory += costs.LOADED * max(stored_bytes + [each.disk for each in builds.values()])
        steps.append((Step(Kind.TIME, graph.name), Cost(seconds, memory, disk)))
    return Part(graph.name, steps, graph.num_edges, len(builds), count - len(builds), count)


def _notebook_steps(
    graph: Graph, notebooks: Sequence[Path], results: Manifest, full: bool
) -> Iterator[tuple[Step, Cost]]:
    code = package_digest("wgbench")[:16]
    for notebook in notebooks:
        is_repeated = _has_run_on(results.notebooks.get(notebook.stem), graph, code, full)
        kind = costs.AGAIN if is_repeated else Kind.NOTEBOOK
        step = Step(Kind.NOTEBOOK, name=notebook.stem)
        yield step, costs.cost(kind, notebook.stem, costs.size(graph))


def _has_run_on(run: NotebookRun | None, graph: Graph, code: str, full: bool) -> bool:
    return (
        run is not None
        and run.has_run
        and not run.failures
        and (run.origin.get("code"), run.origin.get("full")) == (code, full)
        and any(each["digest"] == graph.digest for each in run.origin["graphs"])
    )


def _uncompiled(study: Study) -> float:
    """The share of the planned configurations whose kernels are not in the cache."""
    specs = {spec for _, pairs in study.planned for _, spec in pairs if not is_rival(spec)}
    missing = 0
    with suppress(Exception):  # a cache that cannot be written, or a spec that the run will refuse
        if missing_warm_mark():
            missing = sum(missing_mark_of(configuration(spec)) is not None for spec in specs)
    return missing / max(len(specs), 1)


def _scaled(cost: Cost, count: float) -> Cost:
    return Cost(count * cost.seconds, cost.memory, count * cost.disk)
