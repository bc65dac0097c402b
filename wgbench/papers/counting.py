"""Counts of the work in a query. Unlike times, they are the same on every machine."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.records._intervals import Time, flags
from wgbench.representation.shared_work import SharedWork
from wgbench.runtime import Array

MOST_ASKED = 1 << 21

Counter = Callable[[Graph, str], dict[str, float]]


def asked_nodes(graph: Graph, most: int = MOST_ASKED) -> Array:
    """All of them, or at most `most` that are evenly spread."""
    return np.arange(0, graph.num_nodes, -(-graph.num_nodes // most))


def count_table(runs: pd.DataFrame, graphs: Sequence[Graph], count: Counter) -> pd.DataFrame:
    """The rows of a sweep, with what `count(graph, spec)` finds for each."""
    tables = []
    for graph in (graph for graph in graphs if graph.num_edges):
        own = runs[(runs["graph"] == graph.name) & (runs["graph_digest"] == graph.digest)]
        with SharedWork().in_use():
            tables.append(pd.DataFrame([count(graph, spec) for spec in own["spec"]], own.index))
    if not tables:
        raise InvalidValueError("there is nothing to count in a graph with no edges")
    return runs[["graph", "row"]].join(pd.concat(tables), how="inner")


def with_time_per(
    table: pd.DataFrame, runs: pd.DataFrame, query: str, per_edge: pd.Series, name: str
) -> pd.DataFrame:
    """Add the time per edge and per counted step. If the latter is even, the count explains it."""
    runs = runs.loc[table.index]
    time = Time.of(runs, f"{query}_ns")
    return table.assign(
        **time.columns("ns per edge"), **(time / per_edge).columns(name), **flags(runs)
    )
