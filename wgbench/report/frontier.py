"""Pareto frontiers of a sweep."""

import numpy as np
import pandas as pd

from wgbench.errors import InvalidTypeError, InvalidValueError, notify, unknown_name
from wgbench.records._intervals import Time, check_one_protocol

TIME_COLUMNS = {
    "successors": "successors_ns",
    "predecessors": "predecessors_ns",
    "scan": "scan_ns",
    "build": "build_s",
}


def time_column(query: str) -> str:
    if query not in TIME_COLUMNS:
        raise unknown_name("query", query, TIME_COLUMNS)
    return TIME_COLUMNS[query]


def time_label(query: str, relative_to: str | None = None) -> str:
    unit = "seconds" if query == "build" else "ns per edge"
    return f"{query.capitalize()} ({f'multiple of {relative_to}' if relative_to else unit})"


def check_sweep(frame: pd.DataFrame, *needed: str) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InvalidTypeError(f"expected a table from wgbench.sweep, not {type(frame).__name__}")
    if missing := [name for name in ["graph", "method", *needed] if name not in frame]:
        raise InvalidValueError(f"expected a table from wgbench.sweep, but it lacks {missing[0]!r}")


def measured(frame: pd.DataFrame, query: str) -> pd.DataFrame:
    """The rows that have both a size and a time for `query`, provided that one CPU timed them."""
    needed = ["bits_per_edge", time_column(query)]
    check_sweep(frame, *needed)
    rows = frame.dropna(subset=needed)
    cpu = "build_cpu" if query == "build" and "build_cpu" in rows else "cpu"
    if cpu in rows and rows[cpu].nunique() > 1:
        raise InvalidValueError(
            f"these times come from different CPUs ({'; '.join(rows[cpu].dropna().unique())}): "
            f"select one by the {cpu} column"
        )
    if query != "build":
        check_one_protocol(rows)
    if query != "build" and are_apart(rows):
        notify(
            "these times were not taken together, so the machine's drift is in their differences: "
            "ask one sweep for all of them, or select one value of the rounds column"
        )
    return told_apart(rows)


def are_apart(rows: pd.DataFrame) -> bool:
    """Whether the times of some graph come from different rounds, or from none."""
    if not {"rounds", "graph_digest"} <= set(rows):
        return False
    by_graph = rows.groupby("graph_digest")["rounds"]
    return bool((by_graph.nunique() + by_graph.size() - by_graph.count() > 1).any())


def told_apart(rows: pd.DataFrame) -> pd.DataFrame:
    """Where different graphs have one name, each name gains its ordering or a digest."""
    if "ordering" in rows:
        is_shared = rows.groupby("graph")["ordering"].transform("nunique") > 1
        if is_shared.any():
            longer = rows["graph"] + " (" + rows["ordering"] + ")"
            rows = rows.assign(graph=np.where(is_shared, longer, rows["graph"]))
    if not {"graph_digest", "ordering"} <= set(rows):
        return rows
    # A digest is that of the dataset as given, so it is comparable only within an ordering.
    kinds = rows.groupby(["graph", "ordering"])["graph_digest"].transform("nunique")
    if not (kinds > 1).any():
        return rows
    longer = rows["graph"] + " [" + rows["graph_digest"].str[:6] + "]"
    return rows.assign(graph=np.where(kinds > 1, longer, rows["graph"]))


def frontier(frame: pd.DataFrame, query: str = "successors") -> pd.DataFrame:
    """Find, for each graph, the rows that no other beats in both space and time.

    Args:
        frame: A table from a sweep.
        query: "successors", "predecessors", "scan" or "build".

    Returns:
        Those rows, smallest first. Their column `tied_with` lists the rows whose intervals overlap
        with theirs, and which no row beats beyond doubt. Another run may put those in their place.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> frontier(frame)["spec"].iloc[0]
        'bv'
    """
    column = time_column(query)
    rows = measured(frame, query).sort_values(["graph", "bits_per_edge", column], kind="stable")
    times = rows[column].reset_index(drop=True)
    graphs = rows["graph"].to_numpy()
    fastest_smaller = times.groupby(graphs).cummin().groupby(graphs).shift()
    is_best = ~(times >= fastest_smaller).to_numpy()

    time = Time.of(rows.reset_index(drop=True), column)
    is_open = ~(time.low > time.high.fillna(times).groupby(graphs).cummin()).to_numpy()
    low, high, names = time.low.to_numpy(), time.high.to_numpy(), np.array(point_names(rows))
    ties = []
    for best in np.flatnonzero(is_best):
        is_tied = is_open & (graphs == graphs[best]) & (low <= high[best]) & (high >= low[best])
        is_tied[best] = False
        ties.append("; ".join(names[is_tied]))
    return rows[is_best].assign(tied_with=ties)


def point_names(rows: pd.DataFrame) -> list[str]:
    """Each row's spec, and its ordering if it has one."""
    orders = rows.get("ordering", ["original"] * len(rows))
    return [
        spec if order == "original" else f"{spec} in {order} order"
        for spec, order in zip(rows.get("spec", rows["method"]), orders, strict=True)
    ]


def describe_points(rows: pd.DataFrame, query: str | None, unit: str | None = None) -> list[str]:
    """Each row's name, its size, and its time for a query if there is one."""
    texts = [
        f"{name}: {size:.3f} bits per edge"
        for name, size in zip(point_names(rows), rows["bits_per_edge"], strict=True)
    ]
    if query is None:
        return texts
    times = Time.of(rows, time_column(query))
    unit = unit or ("s" if query == "build" else "ns per edge")
    each = map(Time, times.value, times.low, times.high)
    return [f"{text}, {time} {unit}" for text, time in zip(texts, each, strict=True)]


def graph_names(rows: pd.DataFrame) -> tuple[str, dict[str, str]]:
    """A title, and a short name for each graph: its ordering, where nothing else differs."""
    firsts = rows.drop_duplicates("graph").reindex(columns=["graph", "dataset", "ordering"])
    graphs = list(firsts["graph"])
    if len(graphs) == 1:
        return graphs[0], {graphs[0]: graphs[0]}
    datasets = firsts["dataset"].astype(object).fillna(firsts["graph"]).unique()
    only_orders = len(datasets) == 1 and firsts["ordering"].nunique() == len(graphs)
    names = firsts["ordering"] if only_orders else graphs
    return ", ".join(datasets), dict(zip(graphs, names, strict=True))
