"""A sweep as a table for a paper."""

from collections.abc import Mapping, Sequence

import pandas as pd

from wgbench.errors import InvalidValueError, unknown_name
from wgbench.records._intervals import protocols_in, with_intervals
from wgbench.report.frontier import check_sweep, told_apart
from wgbench.report.style import proper_name
from wgbench.report.tables import Table
from wgbench.timing._rounds import PROTOCOL

_HEADINGS = {
    "graph": "Graph",
    "method": "Method",
    "settings": "Settings",
    "bits_per_edge": "Bits per edge",
    "successors_ns": "Successors (ns)",
    "predecessors_ns": "Predecessors (ns)",
    "scan_ns": "Scan (ns)",
    "build_s": "Time to build (s)",
    "error": "Failure",
}


def table(
    frame: pd.DataFrame,
    format: str = "markdown",
    *,
    columns: Sequence[str] | None = None,
    names: Mapping[str, str] | None = None,
    caption: str | None = None,
    label: str | None = None,
    escape: bool = True,
) -> str:
    """Write a sweep as a table for a paper. Each time has its interval, and no digit beyond it.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        format: "markdown", or "latex", which needs the booktabs package.
        columns: Which of its columns to show, where "settings" is a spec without its method. By
            default they are the method, its settings, its size and its times.
        names: What to call a method, such as `{"bv": "BV"}`.
        caption: By default it names the graphs. The units and any warnings are added to it.
        label: For LaTeX's `\\\\ref`.
        escape: If it is false, your names and caption are LaTeX, and go in as they are.

    Returns:
        The text.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", "plain", timed=False)
        >>> print(wgbench.table(frame, columns=["method", "bits_per_edge"], caption="Sizes."))
        Sizes. Synthetic data is not a real crawl.
        <BLANKLINE>
        | Method       |   Bits per edge |
        |:-------------|----------------:|
        | Plain arrays |           35.20 |
        <BLANKLINE>
    """
    if format not in ("markdown", "latex"):
        raise unknown_name("table format", str(format), ["markdown", "latex"])
    check_sweep(frame, "spec", "bits_per_edge")
    if frame.empty:
        raise InvalidValueError("the sweep has no rows")
    rows = told_apart(frame).reset_index(drop=True)
    spelt = rows["spec"].str.partition(":")
    rows = rows.assign(
        method=[(names or {}).get(method, proper_name(method)) for method in spelt[0]],
        settings=spelt[2].str.replace(",", ", ").replace("", "default"),
    )
    graphs = list(rows["graph"].unique())
    if columns is None:
        columns = [name for name in _HEADINGS if name in rows and rows[name].notna().any()]
        columns = columns[len(graphs) == 1 :]
    chosen = [columns] if isinstance(columns, str) else list(columns)
    for name in chosen:
        if name not in rows:
            raise unknown_name("column", str(name), map(str, rows.columns))

    has_times = any(str(name).endswith("_ns") for name in chosen)
    cpus = rows["cpu"].dropna().unique() if "cpu" in rows else []
    earlier = [name for name in protocols_in(rows) if name != PROTOCOL]
    notes = {
        f"On {', '.join(graphs)}." if caption is None else caption: True,
        "Synthetic data is not a real crawl.": any("synthetic" in graph for graph in graphs),
        "Query times are per edge.": has_times,
        f"They were taken by an earlier protocol ({'; '.join(earlier)}).": has_times and earlier,
        f"Warning: the times come from different CPUs ({'; '.join(cpus)}).": len(cpus) > 1
        and has_times,
    }
    shown = with_intervals(rows, {name: _HEADINGS.get(name, name) for name in chosen})
    result = Table(shown, " ".join(note for note, applies in notes.items() if note and applies))
    verbatim = [] if escape else [caption or "", *(names or {}).values()]
    return result.latex(label, verbatim) if format == "latex" else result.markdown()
