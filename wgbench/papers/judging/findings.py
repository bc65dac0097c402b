"""What a scorecard comes to: a few sentences for each paper, and the failures across graphs."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from wgbench.papers._webgraph_time import STOOD_IN
from wgbench.papers.judging.model import CAUSES
from wgbench.papers.judging.outcomes import (
    ANOTHER,
    EXAMPLE,
    INCONCLUSIVE,
    NOT_RUN,
    OWN,
    REAL,
    SLICE,
    STAND_IN,
    SYNTHETIC,
)

_PLACES = {
    OWN: "On the paper's own {}",
    EXAMPLE: "In its worked examples",
    ANOTHER: "On {}, for results that the paper did not measure there",
    SLICE: "On {}, cut from the papers' crawls",
    SYNTHETIC: "On synthetic data, which says nothing about the paper",
    STAND_IN: "On stand-ins, which say nothing about the paper",
}
_GOOD, _BAD = zip(*REAL, strict=True)
_WORDS = {INCONCLUSIVE: "open"} | {
    verdict: word
    for pair in _PLACES
    for verdict, word in zip(pair, ("holds", "fails"), strict=True)
}
# What a line's words say, as data: the item without its value, the kind of its cause, the crawls
# that its command would add, whether `bv` stood in for WebGraph, and its pair of verdicts.
FACTS = ["statement", "cause kind", "lacks", "stood in", "kind"]
_MOST_NAMED = 3


def sentences(lines: pd.DataFrame, headlines: Iterable[str]) -> Iterator[str]:
    """For the lines of one paper. A claim has held only if it has on every real graph."""
    lines = _with_facts(lines)
    for verdicts, place in _PLACES.items():
        if len(own := lines[lines["verdict"].isin(verdicts)]):
            graphs = " and ".join(own["graph"].dropna().unique())
            agreeing = (own["verdict"] == verdicts[0]).sum()
            yield f"{place.format(graphs)}, {agreeing} of {len(own)} comparisons agree."
    real = _tallied(lines).sort_values(
        "item", key=lambda items: ~items.isin([*headlines]), kind="stable"
    )
    if len(held := real[real["held"] == real["tried"]]):
        everywhere = " on every graph that was tried" if held["tried"].max() > 1 else ""
        yield f"Held{everywhere}: {_named(held)}."
    failed = real[real["verdict"].isin(_BAD)]
    for kind, own in failed.groupby(failed["cause kind"].fillna(""), sort=False):
        why = f"because of {kind}" if kind else "for a cause that has not been traced"
        yield f"Failed, {why}: {_named(own)}."
    if len(open_ := real[(real["verdict"] == INCONCLUSIVE) & ~real["item"].isin(failed["item"])]):
        yield f"Too close to call: {_named(open_)}."
    if len(different := lines[lines["verdict"] == EXAMPLE[1]]):
        yield f"Different from its examples: {', '.join(different['statement'].unique())}."
    if lines["stood in"].eq(True).any():
        yield f"{STOOD_IN}: run with --rivals to time that."
    if len(waiting := lines[lines["command"].notna() & lines["lacks"].notna()]):
        unrun = (waiting["verdict"] == NOT_RUN).sum()
        yield (
            f"This run lacks {', '.join(dict.fromkeys(waiting['lacks'].explode()))}. Without that, "
            f"{unrun} items were not run, and {len(waiting) - unrun} were tried only in part."
        )


def by_graph(lines: pd.DataFrame) -> pd.DataFrame:
    """A line for each claim or table that was judged, and a column for each graph."""
    lines, keys = _with_facts(lines), ["paper", "source", "item"]
    judged = lines[lines["verdict"].isin(_WORDS) & lines["graph"].notna()]
    cells = [
        _WORDS[verdict]
        + (f" ({value:.3g})" if isinstance(value, float) and pd.notna(value) else "")
        + (", with our bv" if stood_in is True else "")
        for verdict, value, stood_in in judged[["verdict", "measured", "stood in"]].to_numpy()
    ]
    table = judged.assign(cell=cells).pivot_table("cell", keys, "graph", "first", sort=False)
    about = judged.drop_duplicates(keys)[[*keys, "allowed"]]
    table = about.join(table, on=keys) if len(judged) else about
    if (real := _tallied(lines).drop_duplicates(keys))["tried"].max() > 1:
        shares = real["held"].astype(str) + " of " + real["tried"].astype(str)
        table = table.merge(real[keys].assign(**{"holds on": shares}), how="left")
    return table.reset_index(drop=True)


def persistence(lines: pd.DataFrame) -> pd.DataFrame:
    """`by_graph`, for the claims that fail on some real graph."""
    return by_graph(lines[lines["item"].isin(lines.loc[lines["verdict"].isin(_BAD), "item"])])


def _tallied(lines: pd.DataFrame) -> pd.DataFrame:
    """The verdicts on real graphs, each with how often its item was `tried` and has `held`."""
    is_open = (lines["verdict"] == INCONCLUSIVE) & (lines["kind"].isin(REAL) | lines["kind"].isna())
    real = lines[lines["verdict"].isin([*_GOOD, *_BAD]) | is_open]
    holds = real["verdict"].isin(_GOOD).groupby([real["source"], real["item"]])
    return real.assign(held=holds.transform("sum"), tried=holds.transform("size"))


def _with_facts(lines: pd.DataFrame) -> pd.DataFrame:
    """Ours come with their `FACTS`. A user's program may make lines that have only their words."""
    lines = lines.reindex(columns=lines.columns.union([*FACTS, "note", "cause"], sort=False))
    words = ["item", "cause", "command", "note"]
    bare = lines.loc[lines["statement"].isna(), words].astype("string")
    read = {
        "statement": bare["item"].map(lambda item: re.sub(r" \((?!\d\)).*\)$", "", item)),
        "cause kind": bare["cause"].str.extract(f"^({'|'.join(CAUSES)}):")[0],
        "lacks": bare["command"].str.extract("--datasets (.*) --download")[0].str.split(),
        "stood in": bare["note"].str.contains(STOOD_IN, regex=False, na=False),
    }
    return lines.assign(**{name: lines[name].astype(object).fillna(read[name]) for name in read})


def _named(lines: pd.DataFrame) -> str:
    names = [
        f"“{line.statement}”{_detail(line)}" for line in lines.drop_duplicates("item").itertuples()
    ]
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _detail(line: Any) -> str:
    if line.held < line.tried > 1:
        return f" (it holds on {line.held} of {line.tried} graphs)"
    if line.verdict in _BAD and isinstance(line.published, str):
        return f" ({line.measured:.3g}, where the paper has {line.published})"
    return ""
