"""The numbers that the papers print, kept apart from the ones that wgbench measures."""

from functools import cache
from pathlib import Path

import pandas as pd

from wgbench.datasets.catalogue import is_catalogued
from wgbench.errors import InvalidValueError

WORKS = ("suel_yuan", "webgraph", "k2", "re_pair", "deflate")


@cache
def all_published() -> pd.DataFrame:
    """Columns: paper, table, crawl (in the paper's ordering), row, column, value, unit, kind, note.

    `printed` is the value as text, with the paper's digits. docs/scorecard.md explains the kinds.
    """
    files = (Path(__file__).with_name(work) / "published.csv" for work in WORKS)
    tables = (pd.read_csv(file, dtype=str, keep_default_na=False) for file in files)
    values = pd.concat(tables, ignore_index=True)
    numbers = pd.to_numeric(values["value"].where(values["unit"] != "binary"), errors="coerce")
    return values.assign(value=numbers, printed=values["value"])


def errata() -> pd.DataFrame:
    """Misprints and disagreements: paper, where, what is printed, and what is right."""
    return pd.read_csv(Path(__file__).with_name("errata.csv"), dtype=str)


def published(paper: str, table: str) -> pd.DataFrame:
    """One of a paper's tables: a line per crawl and row, and the paper's columns."""
    values = all_published().query("paper == @paper and table == @table")
    if values.empty:
        raise InvalidValueError(f"no published values for {paper}, {table}")
    wide = values.pivot_table("value", ["crawl", "row"], "column", sort=False)
    return wide.reset_index().rename_axis(columns=None)


def beside_published(
    measured: pd.DataFrame, paper: str, table: str, on: str = "row"
) -> pd.DataFrame:
    """Add a "published ..." column for each column of a paper's table.

    `measured` has graph, nodes and edges, and the paper's row names in the column `on`. Only a
    run on the paper's own crawl, in its ordering, gets values; without one, no column is added.
    """
    crawls = [
        name if is_catalogued(name, nodes, edges) else ""
        for name, nodes, edges in measured[["graph", "nodes", "edges"]].itertuples(index=False)
    ]
    values = published(paper, table).query("crawl != ''").set_index(["crawl", "row"])
    matching = values.reindex(list(zip(crawls, measured[on], strict=True)))
    added = matching.dropna(axis=1, how="all").add_prefix("published ")
    return measured.assign(**{name: column.to_numpy() for name, column in added.items()})
