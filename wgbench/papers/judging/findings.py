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

# Where the comparisons were made, and how to say that one agrees and that it does not.
_PLACES = {
    OWN: ("On the paper's own {}", "Confirmed", "Not confirmed"),
    EXAMPLE: ("In its worked examples", "", "Different"),
    ANOTHER: ("On {}, which the paper did not use for them", "Held", "Failed"),
    SYNTHETIC: ("On synthetic data, which says nothing about the paper", "", ""),
    STAND_IN: ("On stand-ins, which say nothing about the paper", "", ""),
}
_GOOD, _BAD = zip(OWN, EXAMPLE, ANOTHER, strict=True)
# What a line's words say, as data: the item without its value, the kind of its cause, and the
# crawls that its command would add.
FACTS = ["statement", "cause kind", "lacks"]
_MOST_NAMED = 3


def sentences(lines: pd.DataFrame, headlines: Iterable[str]) -> Iterator[str]:
    """For the lines of one paper."""
    lines = _with_facts(lines)
    main = lines.sort_values("item", key=lambda items: ~items.isin([*headlines]), kind="stable")
    for verdicts, (place, good, bad) in _PLACES.items():
        held, failed = (main[main["verdict"] == verdict] for verdict in verdicts)
        if total := len(held) + len(failed):
            graphs = " and ".join(dict.fromkeys(pd.concat([held, failed])["graph"].dropna()))
            yield f"{place.format(graphs)}, {len(held)} of {total} comparisons agree."
        if good and len(held := held[~held["item"].isin(failed["item"])]):
            yield f"{good}: {_named(held)}."
        for kind, own in failed.groupby(failed["cause kind"].fillna(""), sort=False) if bad else ():
            why = f"because of {kind}" if kind else "for a cause that has not been traced"
            yield f"{bad}, {why}: {_named(own, with_values=True)}."
    if len(open_ := main[main["verdict"] == INCONCLUSIVE]):
        yield f"Too close to call: {_named(open_)}."
    if len(waiting := lines[lines["command"].notna() & lines["lacks"].notna()]):
        unrun = (waiting["verdict"] == NOT_RUN).sum()
        yield (
            f"This run lacks {', '.join(dict.fromkeys(waiting['lacks'].explode()))}. Without that, "
            f"{unrun} items were not run, and {len(waiting) - unrun} were tried only in part."
        )


def persistence(lines: pd.DataFrame) -> pd.DataFrame:
    """A line for each claim that fails on some real graph, and a column for each graph."""
    words = dict.fromkeys(_GOOD, "holds") | dict.fromkeys(_BAD, "fails") | {INCONCLUSIVE: "open"}
    judged = lines[lines["verdict"].isin(words) & lines["graph"].notna()]
    judged = judged[judged["item"].isin(judged.loc[judged["verdict"].isin(_BAD), "item"])]
    cells = [
        words[verdict] + (f" ({value:.3g})" if isinstance(value, float) else "")
        for verdict, value in zip(judged["verdict"], judged["measured"], strict=True)
    ]
    keys = ["paper", "source", "item"]
    table = judged.assign(cell=cells).pivot_table("cell", keys, "graph", "first", sort=False)
    return table.reset_index().rename_axis(columns=None) if len(judged) else judged[keys]


def _with_facts(lines: pd.DataFrame) -> pd.DataFrame:
    """Ours come with their `FACTS`. A user's program may make lines that have only their words."""
    lines = lines.reindex(columns=lines.columns.union(FACTS, sort=False))
    bare = lines.loc[lines["statement"].isna(), ["item", "cause", "command"]].astype("string")
    read = {
        "statement": bare["item"].map(lambda item: re.sub(r" \((?!\d\)).*\)$", "", item)),
        "cause kind": bare["cause"].str.extract(f"^({'|'.join(CAUSES)}):")[0],
        "lacks": bare["command"].str.extract("--datasets (.*) --download")[0].str.split(),
    }
    return lines.assign(**{name: lines[name].astype(object).fillna(read[name]) for name in FACTS})


def _named(lines: pd.DataFrame, with_values: bool = False) -> str:
    names = [
        f"“{line.statement}”"
        + (
            f" ({line.measured:.3g}, where the paper has {line.published})"
            if with_values and isinstance(line.published, str)
            else ""
        )
        for line in lines.drop_duplicates("item").itertuples()
    ]
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
