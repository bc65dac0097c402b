"""What to choose, by the rows of a sweep: for each need, and in place of a method's default."""

from collections.abc import Iterator

import pandas as pd

from wgbench.records._intervals import Time
from wgbench.report.advice import BALANCED, best_trade
from wgbench.report.frontier import frontier, time_column
from wgbench.representation.registry import twice

_DIRECTIONS = ("successors_ns", "predecessors_ns")


def better_than_defaults(
    frame: pd.DataFrame, beyond_doubt: bool = True
) -> Iterator[tuple[str, str]]:
    """Find the methods whose default is both larger and slower than another of their settings.

    Args:
        frame: A table from a sweep.
        beyond_doubt: Whether the two times' intervals must lie apart.

    Returns:
        Each such default's spec, with that of the smallest setting which is faster in each
        direction that the default answers.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "bv"], budget=0)
        >>> list(better_than_defaults(frame))
        []
    """
    if "spec" not in frame:
        return
    for (_, method), rows in frame.groupby(["graph", "method"], sort=False):
        for _, default in rows[rows["spec"].isin([method, twice(method)])].iterrows():
            is_better = rows["bits_per_edge"] < default["bits_per_edge"]
            timed = [column for column in _DIRECTIONS if pd.notna(default.get(column))]
            for column in timed:
                is_sure = Time.of(rows, column).high < Time.of(default, column).low
                is_better &= is_sure if beyond_doubt else rows[column] < default[column]
            if timed and is_better.any():
                yield default["spec"], rows[is_better].nsmallest(1, "bits_per_edge")["spec"].item()


def choices(forward: pd.DataFrame, both_ways: pd.DataFrame) -> pd.DataFrame:
    """Say which of our configurations to choose for each need, on each graph.

    Two needs are measured against `bv` at its defaults, since WebGraph is what most people use.

    Args:
        forward: A sweep that has `bv`.
        both_ways: A sweep of what answers predecessors, which has `bv:both_ways=true`.

    Returns:
        A line for each graph and need. `tied_with` has those that another run may choose.

    Example:
        >>> specs = ["plain", "bv", "plain:both_ways=true", "bv:both_ways=true"]
        >>> frame = wgbench.sweep("synthetic:nodes=1000", specs, budget=0)
        >>> choices(frame[:2], frame[2:]).loc[0, ["need", "spec"]].tolist()
        ['the least space', 'bv']
    """
    tasks = {
        "successors": (forward, "bv"),
        "predecessors": (both_ways, twice("bv")),
        "scan": (forward, "bv"),
        "build": (forward, "bv"),
    }
    lines = []
    for graph in forward["graph"].unique():
        for query, (frame, usual) in tasks.items():
            ours = frame[(frame["graph"] == graph) & ~frame["external"].eq(True)]
            for need, row in _needs(ours, query, usual).items():
                time, unit = Time.of(row, time_column(query)), "s" if query == "build" else "ns"
                lines.append(
                    {"graph": graph, "task": query, "need": need}
                    | row[["spec", "bits_per_edge"]].to_dict()
                    | {"time": f"{time} {unit}", "tied_with": row["tied_with"]}
                )
    return pd.DataFrame(lines)


def _needs(rows: pd.DataFrame, query: str, usual: str) -> dict[str, pd.Series]:
    column, best = time_column(query), frontier(rows, query)
    if best.empty:
        return {}
    by_size = best.assign(tied_with="")  # sizes are exact
    found = {}
    if query in ("successors", "predecessors"):
        found["the least space"] = by_size.iloc[0]
        found["the best balance"] = best_trade(by_size, BALANCED, column)
    for _, bv in rows[rows["spec"] == usual].iterrows():
        no_larger = rows[rows["bits_per_edge"] <= bv["bits_per_edge"]]
        smallest = by_size[best[column] <= bv[column]].iloc[0].copy()
        is_sure = (
            smallest["spec"] == usual or Time.of(smallest, column).high < Time.of(bv, column).low
        )
        # A smaller one may be as fast too, and only have measured slower.
        may_do = best[Time.of(best, column).low <= Time.of(bv, column).high]
        others = may_do["spec"][may_do["bits_per_edge"] < smallest["bits_per_edge"]]
        smallest["tied_with"] = "; ".join([*others, *([] if is_sure else [usual])])
        found["the smallest that is as fast as bv"] = smallest
        found["the fastest that is as small as bv"] = frontier(no_larger, query).iloc[-1]
    return found | {"the fastest": best.iloc[-1]}
