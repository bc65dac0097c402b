"""The time of each algorithm on each representation, within a budget."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wgbench import algorithms
from wgbench.errors import Error, InvalidValueError, VerificationError
from wgbench.experiment._cases import Case
from wgbench.experiment._timing import loader
from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL, ordering
from wgbench.records._intervals import FLAGS, Time
from wgbench.representation.batch import SCAN_GAP
from wgbench.representation.contract import Representation
from wgbench.representation.registry import compress, configuration
from wgbench.representation.shared_work import SharedWork, family
from wgbench.runtime._scratch import scratch_folder
from wgbench.timing._estimates import Estimate
from wgbench.timing._measure import entrant, goes_through_python, shared_fields
from wgbench.timing._rounds import FEWEST_ROUNDS, Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._turns import RUN_NS, Work, turn_ns
from wgbench.timing._workloads import Runs, query_works, state_bytes, timed

ITERATIONS = 3  # of PageRank and HITS, whose iterations all cost the same

_COLUMNS = ("graph", "method", "spec", "algorithm", "bits_per_edge", "memory_mib", "seconds")
_DETAILS = ("spread", "passes", "estimated_seconds", "left_out")
_INTERVAL = ("seconds low", "seconds high")
_MOST_PASSES = 10
_PROBE = Protocol(budget=0)


class _Task(NamedTuple):
    name: str
    run: Callable[[Representation], Any]
    scans: float = 0  # how often it reads the whole graph in order
    visits: float = 0  # and by random access


def time_algorithms(graphs: Iterable[Graph], specs: Iterable[str], budget: float) -> pd.DataFrame:
    """Time whole runs of the graph algorithms, on one thread.

    Args:
        graphs: The graphs. A graph's runs take turns in the same rounds.
        specs: The representations to run on. Every timed answer must equal that of `plain`.
        budget: About how many seconds each representation gets, cheapest algorithm first.

    Returns:
        A row for each graph, spec and algorithm, with its `seconds`. What does not fit the budget
        has no time, and the reason in `left_out`.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> time_algorithms([graph], ["plain"], 1)["algorithm"].tolist()[:2]
        ['bfs', 'pagerank']
    """
    wanted = list(specs)
    rows = []
    for graph in graphs:
        with scratch_folder() as folder:
            try:
                rows += _graph_rows(graph, wanted, budget, folder)
            except VerificationError as error:
                cause = f"on {graph.name}, a result differs from the answer on plain ({error})"
                raise VerificationError(cause) from error
    frame = pd.DataFrame(rows, columns=[*_COLUMNS, *_DETAILS, *_INTERVAL, *FLAGS, "rounds"])
    return frame.astype(dict.fromkeys([*_COLUMNS[4:], *_DETAILS[:3], *_INTERVAL], float))


def _graph_rows(
    graph: Graph, specs: list[str], budget: float, folder: Path | None
) -> list[dict[str, Any]]:
    if graph.num_edges == 0:
        raise InvalidValueError(f"{graph.name} has no edges, so there is nothing to time")
    graph = graph.with_weights(None)
    plain = compress(graph, "plain")
    tasks = _tasks(graph, plain)
    answers = {task.name: task.run(plain) for task in tasks}
    # An algorithm also spends time on its own arrays, whatever holds the graph.
    own_seconds = {task.name: timed(task.run, plain)[0] / 1e9 for task in tasks}
    built = list(_build_all(graph, specs, folder))
    sound = [(about, case) for about, case in built if isinstance(case, Case)]
    entrants = [partial(entrant, loader(case, 0), case.size) for _, case in sound]

    probe = partial(query_works, samples=Samples(plain, 0))
    estimates = [
        {
            task.name: own_seconds[task.name]
            + graph.num_edges * task.scans * speeds["scan"].value / 1e9
            + graph.num_edges * task.visits * speeds["successors"].value / 1e9
            for task in tasks
        }
        for speeds in time_together([enter(probe) for enter in entrants], _PROBE)
    ]

    def runs(passes: dict[str, int], compressed: Representation) -> dict[str, Work]:
        chosen = (task for task in tasks if passes[task.name])
        return {
            name: Runs(
                partial(run, compressed), answers[name], f"{compressed.spec}: {name}", passes[name]
            )
            for name, run, *_ in chosen
        }

    shares = [partial(runs, _share_out(own, budget)) for own in estimates]
    timings = [enter(works) for enter, works in zip(entrants, shares, strict=True)]
    found = time_together(timings, Protocol(budget=_MOST_PASSES * RUN_NS / 1e9))
    common = shared_fields(found)
    results = iter(zip(found, estimates, strict=True))
    rows = []
    for about, case in built:
        times, guesses = next(results) if isinstance(case, Case) else ({}, {})
        for task in tasks:
            row = {name: about[name] for name in _COLUMNS[:3]} | {"algorithm": task.name}
            if task.name in times:
                row |= about | common | _time_columns(times[task.name])
            elif guesses:
                reason = f"it did not fit the budget of {budget:g} s"
                row |= {"estimated_seconds": guesses[task.name], "left_out": reason}
            else:
                row["left_out"] = str(case)
            rows.append(row)
    return rows


def _build_all(
    graph: Graph, specs: list[str], folder: Path | None
) -> Iterator[tuple[dict[str, Any], Case | Error]]:
    """Each goes to a file, since a large graph has no room for all of them."""
    work, last_family = SharedWork(), None
    for number, spec in enumerate(specs):
        about: dict[str, Any] = {
            "graph": graph.name,
            "method": spec.partition(":")[0],
            "spec": spec,
        }
        if family(about["method"]) != last_family:
            work, last_family = SharedWork(), family(about["method"])
        try:
            with work.in_use():
                compressed = compress(graph, spec)
        except Error as error:  # such as a method that needs URLs, on a graph without them
            yield about, error
            continue
        if compressed.product_kernels() is not None:  # or the first timed run would compile them
            algorithms.hits(compressed, max_iter=1, must_converge=False)
            algorithms.pagerank(compressed, max_iter=1, must_converge=False)
        about["bits_per_edge"] = compressed.bits_per_edge
        about["memory_mib"] = sum(compressed.space().values()) / 2**23
        about["through_python"] = goes_through_python(compressed.statistics())
        file = folder and folder / f"{number}.wgb"
        with suppress(Error):  # it is then built again when it is needed
            compressed.save(file, labels=False)  # type: ignore[arg-type]
        yield (
            about,
            Case(graph, ordering(ORIGINAL), configuration(spec), file, state_bytes(compressed)),
        )
        del compressed  # before the next is built


def _share_out(estimates: dict[str, float], budget: float) -> dict[str, int]:
    """How many turns each algorithm gets. None is repeated until each has had its chance."""
    passes = dict.fromkeys(estimates, 0)
    for count in (1, *range(FEWEST_ROUNDS, _MOST_PASSES + 1)):
        for name in sorted(estimates, key=estimates.__getitem__):
            if (cost := (count - passes[name]) * turn_ns(1e9 * estimates[name]) / 1e9) <= budget:
                passes[name], budget = count, budget - cost
    return passes


def _time_columns(estimate: Estimate) -> dict[str, Any]:
    spread = {"spread": estimate.spread} if estimate.slices > 1 else {}
    return Time.estimated(estimate).columns("seconds") | {"passes": estimate.slices} | spread


def _tasks(graph: Graph, plain: Representation) -> list[_Task]:
    components = algorithms.strong_components(plain)
    source = int(np.argmax(components == np.bincount(components).argmax()))
    distances = algorithms.bfs(plain, source)
    order = np.argsort(distances, kind="stable").astype(np.int32)
    reached = order[np.count_nonzero(distances == algorithms.UNREACHED) :]
    is_near = np.abs(np.diff(reached, prepend=0)) <= SCAN_GAP
    efforts = (1 + graph.outdegrees()[reached]) / (graph.num_nodes + graph.num_edges)
    near, far = efforts[is_near].sum(), efforts[~is_near].sum()
    few: Any = {"max_iter": ITERATIONS, "must_converge": False}
    return [
        _Task("bfs", lambda c: algorithms.bfs(c, source), scans=near, visits=far),
        _Task("pagerank", lambda c: algorithms.pagerank(c, **few), scans=ITERATIONS),
        _Task("hits", lambda c: algorithms.hits(c, **few), scans=ITERATIONS + 1),
        _Task("strong_components", algorithms.strong_components, visits=1),
        _Task("weak_components", algorithms.weak_components, scans=1),
    ]
