"""A sweep as a table for a paper."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import pandas as pd
from tabulate import tabulate

from wgbench.display import printable
from wgbench.errors import InvalidValueError, unknown_name
from wgbench.orderings.registry import ORIGINAL
from wgbench.records._intervals import protocols_in, with_intervals
from wgbench.report._by_graph import by_graph
from wgbench.report._latex_table import Column, check_preset, is_one_panel, typeset
from wgbench.report._latex_text import Cell, with_full_stop
from wgbench.report.frontier import check_sweep, told_apart
from wgbench.report.style import proper_name
from wgbench.report.tables import Table, columns_of, escape_markdown
from wgbench.timing._rounds import PROTOCOL

_HEADINGS = {
    "graph": "Graph",
    "method": "Method",
    "settings": "Settings",
    "ordering": "Ordering",
    "bits_per_edge": "Bits per edge",
    "successors_ns": "Successors (ns)",
    "predecessors_ns": "Predecessors (ns)",
    "scan_ns": "Scan (ns)",
    "build_s": "Time to build (s)",
    "error": "Failure",
}
_SHORT_HEADINGS = {"successors_ns": "Succ. (ns)", "predecessors_ns": "Pred. (ns)"}
_NOT_IN_ONE_COLUMN = {"scan_ns": "scan", "build_s": "build"}


def table(
    frame: pd.DataFrame,
    format: str = "markdown",
    *,
    columns: Sequence[str] | None = None,
    names: Mapping[str, str] | None = None,
    caption: str | None = None,
    label: str | None = None,
    escape: bool = True,
    by: str | None = None,
    preset: str | None = None,
) -> str:
    """Write a sweep as a table for a paper. Each time has its interval, and no digit beyond it.

    Args:
        frame: A table from `wgbench.sweep` or `wgbench.compare`.
        format: "markdown", or "latex", which needs the booktabs package.
        columns: Which of its columns to show, where "settings" is a spec without its method. By
            default they are the method, its settings, its size and its times. If the rows differ
            in their graph or their ordering, a column for that is added.
        names: What to call a method, such as `{"bv": "BV"}`.
        caption: By default it names the graphs. The units and any warnings are added to it.
        label: For LaTeX's `\\\\ref`.
        escape: If it is false, your names and caption are LaTeX, and go in as they are.
        by: With "graph", there is a row for each method and a column for each graph, whose best
            is in bold. Each of `columns` then gets a block of rows: by default, the size and the
            time for successors.
        preset: LaTeX is made to fit the page of an `article`, or with "one-column" or "two-column"
            that much of a page of two columns. The first has no scan and build times by default.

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
    if by not in (None, "graph"):
        raise InvalidValueError(f'a table can be by "graph", and not by {by!r}')
    check_preset(preset)
    check_sweep(frame, "spec", "bits_per_edge")
    if frame.empty:
        raise InvalidValueError("the sweep has no rows")
    rows = _graphs_and_orderings(frame, by)
    spelt = rows["spec"].str.partition(":")
    rows = rows.assign(
        method=[(names or {}).get(method, proper_name(method)) for method in spelt[0]],
        settings=spelt[2].str.replace(",", ", ").replace("", "default"),
    )
    chosen = _chosen(rows, columns, by, preset)
    headings = _HEADINGS | (_SHORT_HEADINGS if preset == "one-column" and not by else {})
    headings = {name: headings.get(name, name) for name in chosen}
    plain = Table(with_intervals(rows, headings), "")
    body, notes = columns_of(plain), [*_notes(rows, chosen), plain.caption.strip()]
    blocks: list[Cell] = []

    is_latex = format == "latex" and not escape  # the user's own words, and only those
    methods = [
        _cell(name, is_latex and method in (names or {}))
        for method, name in zip(spelt[0], rows["method"], strict=True)
    ]
    if by:
        shown = {column.heading.text: column for column in body}
        measures = {name: shown[heading] for name, heading in headings.items() if heading in shown}
        body, blocks, remarks = by_graph(rows, methods, measures)
        notes, keys = [*remarks, *notes], len(body) - rows["graph"].nunique()
    else:
        body = [replace(c, cells=methods) if c.heading.text == "Method" else c for c in body]
        graphs, keys = f"On {', '.join(rows['graph'].unique())}.", None
        notes = [graphs if caption is None else "", _shared_ordering(rows, chosen), *notes]
        notes.append(_times_left_out(rows, chosen) if columns is None else "")
        is_too_wide = format == "latex" and not is_one_panel(body, preset)
        if is_too_wide and chosen[0] == "graph" and chosen[1:] and rows["graph"].nunique() > 1:
            # As headings, the graphs leave room for a row's names beside its numbers.
            blocks, body = [cell._replace(is_bold=True) for cell in body[0].cells], body[1:]
            is_name = (not column.is_numeric for column in body[:-1])
            keys = len(list(takewhile(bool, is_name)))
    added = " ".join(filter(None, notes))
    caption = with_full_stop(caption) if caption and added else caption
    parts = [_cell(caption or "", is_latex), _cell(added)]
    parts = [part for part in parts if part.text]
    if format == "latex":
        return typeset(body, parts, label, preset, keys, blocks)
    return _markdown(body, blocks, " ".join(part.text for part in parts))


def _graphs_and_orderings(frame: pd.DataFrame, by: str | None) -> pd.DataFrame:
    """Each row has an ordering, and the name of its graph does not repeat it."""
    rows = frame.reset_index(drop=True)
    rows["ordering"] = (
        rows.reindex(columns=["ordering"])["ordering"].astype(object).fillna(ORIGINAL)
    )
    if by:  # the orderings of a graph share its column
        datasets = rows.get("dataset", rows["graph"]).fillna(rows["graph"])
        return rows.assign(graph=told_apart(rows.assign(graph=datasets, ordering=""))["graph"])
    return pd.concat(
        told_apart(own.assign(graph=own["graph"].str.removesuffix(f" ({order})")))
        for order, own in rows.groupby("ordering")
    ).sort_index()


def _cell(text: str, is_latex: bool = False) -> Cell:
    return Cell(text, verbatim=(text,)) if is_latex else Cell(printable(str(text)))


def _chosen(
    rows: pd.DataFrame, columns: Sequence[str] | None, by: str | None, preset: str | None
) -> list[str]:
    if columns is None:
        left_out = {"graph", "ordering", *(_NOT_IN_ONE_COLUMN if preset == "one-column" else ())}
        usual = ["bits_per_edge", "successors_ns"] if by else _HEADINGS
        present = [name for name in usual if name in rows and rows[name].notna().any()]
        columns = [name for name in present if name not in left_out] or ["bits_per_edge"]
    chosen = list(dict.fromkeys([columns] if isinstance(columns, str) else columns))
    if not chosen:
        raise InvalidValueError("a table needs at least one column")
    for name in chosen:
        if name not in rows:
            raise unknown_name("column", str(name), map(str, rows.columns))
        if by and not pd.api.types.is_numeric_dtype(rows[name]) and rows[name].notna().any():
            raise InvalidValueError(f"a table by graph shows numbers, and {name!r} has none")
    return chosen if by else _with_graph_and_ordering(rows, chosen)


def _with_graph_and_ordering(rows: pd.DataFrame, chosen: list[str]) -> list[str]:
    """Either gets a column if it varies. Another column, such as "dataset", may name the graphs."""
    texts = [name for name in chosen if pd.api.types.is_string_dtype(rows[name].dropna())]
    graphs = rows["graph"].factorize()[0].tolist()
    others = (name for name in texts if name not in (*_HEADINGS, "spec"))
    is_named = any(rows[name].factorize()[0].tolist() == graphs for name in others)
    if rows["ordering"].nunique() > 1 and "ordering" not in chosen:
        place = next((n for n, name in enumerate(chosen) if name not in texts), len(chosen))
        chosen = [*chosen[:place], "ordering", *chosen[place:]]
    return chosen if "graph" in chosen or not any(graphs) or is_named else ["graph", *chosen]


def _shared_ordering(rows: pd.DataFrame, chosen: Sequence[str]) -> str:
    order = rows["ordering"][0]
    return "" if "ordering" in chosen or order == ORIGINAL else f"The nodes are in {order} order."


def _times_left_out(rows: pd.DataFrame, chosen: Sequence[str]) -> str:
    timed = rows.dropna(axis="columns", how="all").columns.difference(chosen)
    words = " and ".join(word for name, word in _NOT_IN_ONE_COLUMN.items() if name in timed)
    return words and f"{words.capitalize()} times are left out."


def _notes(rows: pd.DataFrame, chosen: Sequence[str]) -> list[str]:
    has_times = any(str(name).endswith("_ns") for name in chosen)
    cpus = rows["cpu"].dropna().unique() if "cpu" in rows else []
    earlier = [name for name in protocols_in(rows) if name != PROTOCOL]
    notes = {
        "Synthetic data is not a real crawl.": any("synthetic" in name for name in rows["graph"]),
        "Query times are per edge.": has_times,
        f"They were taken by an earlier protocol ({'; '.join(earlier)}).": has_times and earlier,
        f"Warning: the times come from different CPUs ({'; '.join(cpus)}).": len(cpus) > 1
        and has_times,
    }
    return [note for note, applies in notes.items() if applies]


def _markdown(columns: Sequence[Column], blocks: Sequence[Cell], caption: str) -> str:
    def text(cell: Cell) -> str:
        return ("**{}**" if cell.is_bold else "{}").format(escape_markdown(cell.text))

    lines = list(zip(*(map(text, column.cells) for column in columns), strict=True))
    if len(set(blocks)) > 1:
        for block in reversed(dict.fromkeys(blocks)):
            lines.insert(blocks.index(block), (text(block), *[""] * (len(columns) - 1)))
    body = tabulate(
        lines,
        headers=[text(column.heading) for column in columns],
        tablefmt="pipe",
        colalign=["right" if column.is_numeric else "left" for column in columns],
        disable_numparse=True,
    )
    return f"{escape_markdown(caption)}\n\n{body}\n"
