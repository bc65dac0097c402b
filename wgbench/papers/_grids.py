"""Tables in the papers' own form: the published rows, and below them the measured ones."""

from collections.abc import Mapping, Sequence

import pandas as pd

from wgbench.graph import Graph
from wgbench.papers.published_values import published
from wgbench.records._intervals import Time, ends, flags
from wgbench.study._study import Study

_PRIVATE_CRAWL = "the paper's crawl"


def below_published(measured: pd.DataFrame, paper: str, *tables: str) -> pd.DataFrame:
    """Put a paper's rows above measured ones. The column `source` tells them apart.

    Args:
        measured: It has `graph` and `row`, and its other columns are named as the paper's are.
        paper: Its key, as for `published`.
        *tables: The names of its tables.

    Returns:
        A table for `Study.table`, with the columns of `measured`.

    Example:
        >>> import pandas as pd
        >>> mine = pd.DataFrame({"graph": ["mine"], "row": ["Hybrid5"], "space": [4.0]})
        >>> wgbench.papers.below_published(mine, "k2", "Section 5.2")["space"].tolist()
        [4.22, 4.0]
    """
    theirs = pd.concat(published(paper, table) for table in tables)
    theirs["graph"] = theirs["crawl"].replace("", _PRIVATE_CRAWL)
    for name in [name for name in theirs if ends(name)[0] in measured]:
        theirs = theirs.assign(**Time(*[theirs[name]] * 3).columns(name))  # taken as exact
    both = pd.concat([theirs.assign(source="published"), measured.assign(source="measured")])
    return both[["graph", "source", *measured.columns.drop("graph")]].reset_index(drop=True)


def grid(rows: pd.DataFrame, quantities: str | Mapping[str, str]) -> pd.DataFrame:
    """Turn a table of `below_published` into a line for each graph and a column for each method.

    Args:
        rows: Its column `row` names the methods.
        quantities: The column to show, or {column: what to call it}, for a line each.

    Returns:
        A table for `Study.table`.

    Example:
        >>> import pandas as pd
        >>> mine = pd.DataFrame({"graph": ["mine"], "row": ["Hybrid5"], "space": [4.0]})
        >>> rows = wgbench.papers.below_published(mine, "k2", "Section 5.2")
        >>> wgbench.papers.grid(rows, "space")["Hybrid5"].tolist()
        [4.22, 4.0]
    """
    names = {quantities: ""} if isinstance(quantities, str) else quantities
    has_times = any(ends(column)[0] in rows for column in names)
    lines = []
    for (graph, source), own in rows.groupby(["graph", "source"], sort=False):
        for column, name in names.items():
            line = {"graph": graph, "source": source} | ({"quantity": name} if name else {})
            shown = own.dropna(subset=column)
            for _, row in shown.iterrows():
                value = (
                    Time.of(row, column) if ends(column)[0] in rows else Time(*[row[column]] * 3)
                )
                line |= value.columns(row["row"]) if has_times else {row["row"]: row[column]}
            lines += [line | dict.fromkeys(flags(own), True)] if len(shown) else []
    return pd.DataFrame(lines)


def what_changes_bought(
    study: Study, pairs: Mapping[str, Sequence[str]], graphs: Sequence[Graph] | None = None
) -> pd.DataFrame:
    """Set our settings against a paper's own.

    Args:
        study: The study that times them.
        pairs: {name: (the paper's spec, ours)}.
        graphs: By default, the study's own.

    Returns:
        A table for `Study.table`: our size over the paper's, and how many times as fast ours is.
        Where the size of the URL text changes, that change is added to ours.

    Example:
        >>> study = wgbench.study.Study("synthetic:nodes=1000", "results")
        >>> pairs = {"Levels": ("k2:search=depth_first", "k2")}
        >>> wgbench.papers.what_changes_bought(study, pairs)["space"].tolist()
        [1.0]
    """
    sides = ({name: pair[side] for name, pair in pairs.items()} for side in (0, 1))
    theirs, ours = (study.sweep(side, graphs).set_index(["graph", "row"]) for side in sides)
    theirs, ours = theirs.align(ours, join="inner", axis=0)
    text = [side["text_space"].map(lambda parts: sum(parts.values())) for side in (ours, theirs)]
    table = pd.DataFrame({"space": (ours["bits"] + text[0] - text[1]) / theirs["bits"]})
    for query in ("successors", "predecessors"):
        if ours[column := f"{query}_ns"].notna().any():
            table = table.assign(**(Time.of(theirs, column) / Time.of(ours, column)).columns(query))
    return table.assign(**flags(ours)).rename_axis(["graph", "change"]).reset_index()
