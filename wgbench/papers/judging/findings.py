"""What a scorecard comes to: a few sentences for each paper, and the failures across graphs."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from wgbench.papers.judging.model import CAUSES
from wgbench.papers.judging.outcomes import (
    ANOTHER,
    EXAMPLE,
    INCONCLUSIVE,
    NOT_RUN,
    OWN,
    STAND_IN,
    SYNTHETIC,
)

_PLACES = {
    OWN: "On the paper's own crawls",
    EXAMPLE: "In its worked examples",
    ANOTHER: "On other real graphs",
    SYNTHETIC: "On synthetic data, which says nothing about the paper",
    STAND_IN: "On stand-ins, which say nothing about the paper",
}
_GOOD, _BAD = zip(OWN, EXAMPLE, ANOTHER, strict=True)
_MOST_NAMED = 3
_MEASURE = re.compile(r" \((?!\d\)).*\)$")  # what ends an item, to say which value it is about


def sentences(lines: pd.DataFrame, headlines: Iterable[str]) -> Iterator[str]:
    """For the lines of one paper."""
    count = lines["verdict"].value_counts()
    for (good, bad), place in _PLACES.items():
        if total := count.get(good, 0) + count.get(bad, 0):
            yield f"{place}, {count.get(good, 0)} of {total} comparisons agree."
    failures = lines[lines["verdict"].isin(_BAD)]
    held = lines.loc[lines["verdict"].isin(_GOOD) & ~lines["item"].isin(failures["item"]), "item"]
    if len(held):
        main = [*held[held.isin([*headlines])], *held]
        yield f"Confirmed: {_named(main)}."
    kinds = failures["cause"].fillna("").str.extract(f"^({'|'.join(CAUSES)}):")[0].fillna("")
    for kind in [kind for kind in (*CAUSES, "") if (kinds == kind).any()]:
        why = f"because of {kind}" if kind else "for a cause that has not been traced"
        yield f"Not confirmed, {why}: {_named(failures.loc[kinds == kind, 'item'])}."
    if INCONCLUSIVE in count:
        yield f"Too close to call: {_named(lines.loc[lines['verdict'] == INCONCLUSIVE, 'item'])}."
    waiting = lines[lines["command"].notna()]
    crawls = waiting["command"].str.extract(r"--datasets (.*) --download")[0].str.split()
    if len(waiting):
        unrun = (waiting["verdict"] == NOT_RUN).sum()
        yield (
            f"This run lacks {', '.join(dict.fromkeys(crawls.explode()))}. Without that, "
            f"{unrun} items were not run, and {len(waiting) - unrun} were tried only in part."
        )


def persistence(lines: pd.DataFrame) -> pd.DataFrame:
    """A line for each claim that fails on some real graph, and a column for each graph."""
    words = dict.fromkeys(_GOOD, "holds") | dict.fromkeys(_BAD, "fails") | {INCONCLUSIVE: "open"}
    judged = lines[lines["verdict"].isin(words) & lines["graph"].notna()]
    judged = judged[judged["item"].isin(judged.loc[judged["verdict"].isin(_BAD), "item"])]
    cells = judged["verdict"].map(words) + judged["measured"].map(
        lambda x: f" ({x:.3g})" if isinstance(x, float) else ""
    )
    keys = ["paper", "source", "item"]
    table = judged.assign(cell=cells).pivot_table("cell", keys, "graph", "first", sort=False)
    return table.reset_index().rename_axis(columns=None) if len(judged) else judged[keys]


def _named(items: Iterable[str]) -> str:
    names = [f"“{_MEASURE.sub('', item)}”" for item in dict.fromkeys(items)]
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
