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
    parts = []
    for graph, pairs in planned.values():
        part = _sweep(study, graph, pairs, places)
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


def _sweep(study: Study, graph: Graph, pairs: Sequence[Pair], places: Sequence[Record]) -> Part:
    store, size = RecordStore(study.output / "records"), costs.size(graph)
    protocol = Protocol.parse("study", {"budget": study.budget})
    wanted = {}
    for order, spec in pairs:
        with suppress(Exception):  # the run will say what is wrong with it
            step = Step(Kind.BUILD, graph.name, order, spec)
            wanted[step] = new_record(graph, ordering(order), configuration(spec), protocol)
    places = [] if isinstance(graph, Outline) else places
    # Nothing of a rival is reused, and so everything is timed again beside it.
    rivals = [Step(Kind.BUILD, graph.name, order, spec) for order, spec in pairs if is_rival(spec)]
    stored = (store.find_together([each | place for each in wanted.values()]) for place in places)
    if not rivals and any(stored):
        return Part(graph.name, [], graph.num_edges, 0, len(wanted), 0)

    builds = {step: costs.cost(Kind.BUILD, "rival", size)._replace(disk=0) for step in rivals}
    count, stored_bytes = len(wanted) + len(rivals), 0
    for step, record in wanted.items():
        if found := next(filter(None, (store.find_build(record | at) for at in places)), None):
            stored_bytes += size_in_bytes(found)
        else:
            builds[step] = costs.cost(Kind.BUILD, costs.row_name(step), size)
    orders = dict.fromkeys(Step(Kind.ORDER, graph.name, step.ordering) for step in builds)
    steps = [(step, costs.cost(Kind.ORDER, costs.row_name(step), size)) for step in orders]
    steps += builds.items()
    if count:
        timing = _scaled(costs.cost(Kind.TIME, "", size), count)
        # The rounds hold as many builds at once as the budget allows.
        loaded = costs.LOADED * min(stored_bytes + total([*builds.values()]).disk, memory_budget())
        steps.append((Step(Kind.TIME, graph.name), timing._replace(memory=timing.memory + loaded)))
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
