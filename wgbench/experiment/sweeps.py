"""Many configurations on many graphs, as one tidy table."""

import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Any

import pandas as pd

from wgbench.datasets import is_synthetic, load, locate
from wgbench.errors import InvalidValueError
from wgbench.experiment._cases import Request, Source, groups_that_fit
from wgbench.experiment._runner import Runner
from wgbench.experiment._steps import Sweep
from wgbench.files import PathLike
from wgbench.graph import Graph
from wgbench.orderings._own import OrderingFunction
from wgbench.orderings.registry import ORIGINAL, Ordering, ordering
from wgbench.records._fields import Record, to_frame
from wgbench.records._store import RecordStore
from wgbench.representation.registry import grid_specs
from wgbench.rivals._external import External
from wgbench.runtime._scratch import scratch_folder
from wgbench.runtime.announcements import unannounced
from wgbench.runtime.budget import memory_budget
from wgbench.timing._rounds import Protocol


def sweep(
    graphs: Source | Iterable[Source],
    specs: str | External | Iterable[str | External] | None = None,
    *,
    orderings: str | OrderingFunction | Iterable[str | OrderingFunction] = ORIGINAL,
    store: PathLike | None = None,
    reuse: bool = True,
    timed: bool = True,
    progress: bool = True,
    isolate: bool = True,
    scheduler: Any = None,
    **protocol: float,
) -> pd.DataFrame:
    """Build, verify and time each spec on each graph in each ordering.

    All the rows take turns in the same rounds, so their times can be compared. Only graphs that do
    not fit in memory together get rounds of their own, which the column `rounds` shows. A
    configuration that fails is reported on stderr, and the rest go on.

    Args:
        graphs: One or several, each a `Graph` or anything that `wgbench.load` takes.
        specs: One or several, such as "bv:window=3". By default, every method's grid. A
            `wgbench.External` stands for another program.
        orderings: One or several, each a spec or a function as for `wgbench.reorder`. The column
            `ordering_s` has the seconds that each took.
        store: A folder that keeps each build as soon as it is proven, and the records when they
            are timed. Without it, only an interrupted sweep keeps its builds, up to 2 GiB of them
            in the cache folder. Either way, the next run reuses them and starts its rounds again.
        reuse: Whether to use what was kept. Stored times are used only if all that are
            asked for were taken together.
        timed: If it is false, there are only sizes and build times.
        progress: Whether to show a bar, and to say when a method is being compiled.
        isolate: Whether to work in other processes, so that a crash costs only its own row. Turn
            it off for a debugger or a profiler.
        scheduler: The address of a Dask scheduler, or a client or cluster, to run on.
        **protocol: `budget`, `passes` and `seed`, as for `wgbench.measure`.

    Returns:
        A DataFrame with a row for each graph, ordering and spec. Its main columns are `graph`,
        `spec`, `bits_per_edge`, `build_s`, and the nanoseconds per edge `successors_ns`,
        `predecessors_ns` and `scan_ns`, whose 95% intervals are in `successors_low` and the like.
        The row of a failure has the cause in `error`.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0.01)
        >>> frame.sort_values("bits_per_edge")["spec"].tolist()
        ['bv', 'plain']
    """
    sources = [graphs] if isinstance(graphs, str) or not isinstance(graphs, Iterable) else [*graphs]
    wanted = grid_specs() if specs is None else _listed(specs)
    programs = [each.spec for each in wanted if isinstance(each, External)]
    if repeated := [spec for spec in programs if programs.count(spec) > 1]:
        raise InvalidValueError(f"two programs are both called {repeated[0]!r}")
    pairs = [(order, spec) for order in _distinct_orderings(orderings) for spec in wanted]
    requests = [Request(source, pairs) for source in sources]
    options: Any = {"store": store, "reuse": reuse, "timed": timed, "progress": progress}
    options |= {"isolate": isolate, "scheduler": scheduler}
    frame = to_frame(sweep_records(requests, Protocol.parse("sweep", protocol), **options))
    if len(cpus := frame.loc[frame["error"].isna(), "cpu"].unique()) > 1:
        warnings.warn(
            f"these times come from different CPUs ({'; '.join(cpus)}): see the cpu column",
            stacklevel=2,
        )
    return frame


def sweep_records(
    requests: Sequence[Request],
    protocol: Protocol,
    *,
    store: PathLike | None = None,
    reuse: bool = True,
    timed: bool = True,
    progress: bool = True,
    isolate: bool = True,
    scheduler: Any = None,
) -> list[Record]:
    """As `sweep`, where each graph has its own list of orderings and specs."""
    memory_budget()  # a mistake in it should not wait for the builds
    for source, _ in requests:
        if not (isinstance(source, Graph) or is_synthetic(source)):
            locate(source)  # a misspelt name should not wait its turn

    with ExitStack() as stack:
        stack.enter_context(unannounced(not progress))
        if scheduler is None:
            runner = Runner(protocol, isolate)
        else:
            from wgbench.experiment._cluster import ClusterRunner, connect

            runner = ClusterRunner(stack.enter_context(connect(scheduler)), protocol, isolate)
        kept = None if store is None else RecordStore(store)
        run = Sweep(runner, protocol, kept, stack.enter_context(scratch_folder()), reuse, timed)
        stack.enter_context(run.running(requests, progress))
        groups = groups_that_fit(run.cases_of(request, load) for request in requests)
        if scheduler is not None:  # a cluster has machines for several groups at once
            run.measure(list(groups))
        for group in groups:
            run.measure([group])
            group.clear()  # its graphs make room for the next
    return run.rows


def _listed(specs: Any) -> list[Any]:
    return [specs] if isinstance(specs, str | External) or callable(specs) else list(specs)


def _distinct_orderings(specs: Any) -> list[Ordering]:
    """Rows are told apart by their names, so two functions cannot share one."""
    orders = list(map(ordering, _listed(specs)))
    functions: dict[str, OrderingFunction] = {}
    for order in orders:
        if order.own and functions.setdefault(order.spec, order.own.function) != order.own.function:
            raise InvalidValueError(
                f"two orderings are both called {order.spec!r}: name them with register_ordering"
            )
    return orders
