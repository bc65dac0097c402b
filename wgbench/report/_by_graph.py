"""A sweep turned so that each configuration has a row, and each graph a column."""

from collections.abc import Mapping, Sequence

import pandas as pd

from wgbench.display import printable
from wgbench.errors import InvalidValueError
from wgbench.orderings.registry import ORIGINAL
from wgbench.records._intervals import Time, ends, flags
from wgbench.report._latex_table import Column
from wgbench.report._latex_text import Cell
from wgbench.report.frontier import TIME_COLUMNS
from wgbench.report.tables import MISSING

_LESS_IS_BETTER = ("bits", "bits_per_edge", *TIME_COLUMNS.values())


def by_graph(
    rows: pd.DataFrame, methods: Sequence[Cell], measures: Mapping[str, Column]
) -> tuple[list[Column], list[Cell], list[str]]:
    """The columns, the heading of each line's block, and notes for the caption.

    `methods` and `measures` have cells for `rows`.
    """
    orders = rows["ordering"]
    has_failed = rows.reindex(columns=["error"])["error"].notna()
    places: dict[tuple[str, str], dict[str, int]] = {}
    for row, (spec, order, graph) in enumerate(
        zip(rows["spec"], orders, rows["graph"], strict=True)
    ):
        if places.setdefault((spec, order), {}).setdefault(graph, row) != row:
            raise InvalidValueError(f"{spec} in {order} order is on {graph} twice: keep one row")
    in_order = list(dict.fromkeys(rows["spec"]))
    lines = [places[key] for key in sorted(places, key=lambda key: in_order.index(key[0]))]

    keys = {"Method": methods}
    for heading, texts, usual in [
        ("Settings", rows["settings"], "default"),
        ("Ordering", orders, ORIGINAL),
    ]:
        if texts.ne(usual).any():
            keys[heading] = [Cell(printable(text)) for text in texts]
    graphs, table, notes = list(rows["graph"].unique()), [], []
    blocks = [each.heading._replace(is_bold=True) for each in measures.values() for _ in lines]
    for name, measure in measures.items():
        if len(measures) == 1:
            notes.append(f"{measure.heading.text}.")
        best, remarks = _best(rows, name)
        notes += remarks
        cells = [
            Cell("failed") if has_failed[row] else cell._replace(is_bold=row in best)
            for row, cell in enumerate(measure.cells)
        ]
        for line in lines:
            names = [own[min(line.values())] for own in keys.values()]
            table.append(names + [cells[line[g]] if g in line else Cell(MISSING) for g in graphs])
    if "external" in flags(rows):
        programs = rows["spec"][flags(rows)["external"]].str.partition(":")[0].unique()
        notes.append(f"External: {', '.join(programs)}.")
    headings = [Cell(printable(heading), is_name=True) for heading in [*keys, *graphs]]
    columns = [
        Column(heading, [line[index] for line in table], index >= len(keys))
        for index, heading in enumerate(headings)
    ]
    return columns, blocks, list(dict.fromkeys(notes))


def _best(rows: pd.DataFrame, name: str) -> tuple[set[int], list[str]]:
    """The rows that have a graph's least value or cannot be told from it, and notes on them."""
    if name not in _LESS_IS_BETTER:
        return set(), []
    best: set[int] = set()
    notes = []
    for graph, own in rows.dropna(subset=name).groupby("graph", sort=False):
        is_time = name in TIME_COLUMNS.values()
        origins = ["build_cpu"] if name == "build_s" else ["cpu", "rounds"]
        if is_time and own.reindex(columns=origins).nunique(dropna=False).gt(1).any():
            notes.append(f"Times on {graph} that were taken apart have no best.")
            continue
        time, least = Time.of(own, name), own[name].idxmin()
        low, high = time.low.fillna(time.value), time.high.fillna(time.value)
        best |= set(own.index[(low <= high[least]) | (time.value == time.value[least])])
        notes.append("The best of each column is in bold.")
        if ends(name)[0] in own:
            notes.append("So is any time whose interval overlaps that of the best.")
    return best, notes
