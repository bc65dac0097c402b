"""The scorecard's tables, joined with each paper's `plain.toml` into what its page says."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from wgbench import papers
from wgbench.datasets.authenticity import Nature
from wgbench.papers.judging import outcomes
from wgbench.papers.judging.model import CAUSES, Paper, Printed
from wgbench.papers.judging.verdicts import command
from wgbench.papers.published_values import WORKS
from wgbench.papers.scorecard import PAPERS
from wgbench.reproduce._sections import FOLDER, Row, Section, places_of, rows_of

# How a verdict is coloured. A claim is filed under the first that any of its graphs has.
STANDINGS = FAILS, OPEN, HOLDS, REPEATED, BACKGROUND = "fails", "open", "holds", "repeated", "fact"
_EXAMPLES = "the paper's own examples"
_UNITS = {"bpe": "bits per edge", "binary": ""}


class Verdict(NamedTuple):
    standing: str
    word: str
    remark: str = ""


def _both(pair: tuple[str, str], remark: str, *words: str) -> dict[str, Verdict]:
    each = zip(pair, (HOLDS, FAILS), words or ("holds", "fails"), strict=True)
    return {name: Verdict(standing, word, remark) for name, standing, word in each}


VERDICTS = {
    **_both(outcomes.OWN, "the paper's own crawl", "reproduced", "differs"),
    **_both(outcomes.EXAMPLE, "", "agrees", "does not agree"),
    **_both(outcomes.ANOTHER, ""),
    **_both(outcomes.SLICE, "a slice"),
    **_both(outcomes.SYNTHETIC, "synthetic, so it says nothing about the paper"),
    **_both(outcomes.STAND_IN, "a stand-in, so it says nothing about the paper"),
    outcomes.INCONCLUSIVE: Verdict(OPEN, "too close to call"),
    outcomes.COUNTED: Verdict(REPEATED, "counted once"),
    outcomes.CONTEXT: Verdict(BACKGROUND, "not judged"),
}


class Result(NamedTuple):
    """A claim on one graph."""

    graph: str
    verdict: Verdict
    ours: str
    cause: str  # its kind, such as "the graph"
    reason: str
    note: str


class Told(NamedTuple):
    """A claim, or a table of the paper, for a reader."""

    anchor: str
    source: str
    says: str
    value: str  # what the number is
    is_ratio: bool
    theirs: str
    accepted: str
    results: list[Result]
    numbers: list[dict[str, Any]]  # a table's
    evidence: list[Row]
    links: dict[str, str]

    @property
    def standing(self) -> str:
        return min((result.verdict.standing for result in self.results), key=STANDINGS.index)


class PaperPage(NamedTuple):
    page: str
    authors: str
    plain: dict[str, Any]  # its `plain.toml`
    claims: list[Told]
    not_run: list[str]  # the source of each item
    lacking: list[str]  # its crawls
    errata: list[Row]

    @property
    def command(self) -> str | None:
        return command(self.lacking)

    def tallies(self) -> dict[str, Counter[str]]:
        """How many claims have each standing, by graph."""
        counts: dict[str, Counter[str]] = {}
        for result in (result for claim in self.claims for result in claim.results):
            if result.verdict.standing in (FAILS, OPEN, HOLDS):
                counts.setdefault(result.graph, Counter())[result.verdict.standing] += 1
        return dict(sorted(counts.items(), key=lambda pair: pair[0] == _EXAMPLES))

    def failures(self) -> list[tuple[Told, Result]]:
        """Each failed claim with one of its failures. Those whose cause is known come first."""

        def is_untraced(result: Result) -> bool:
            return result.cause not in CAUSES

        found = [
            (claim, min((r for r in claim.results if r.verdict.standing == FAILS), key=is_untraced))
            for claim in self.claims
            if claim.standing == FAILS
        ]
        return sorted(found, key=lambda pair: is_untraced(pair[1]))


@cache
def plain_words() -> dict[str, dict[str, Any]]:
    """By the key of each paper. Its `claims` go by their statements."""
    files = (Path(papers.__file__).with_name(work) / "plain.toml" for work in WORKS)
    return {
        paper.key: tomllib.loads(file.read_text(encoding="utf-8"))
        for paper, file in zip(PAPERS, files, strict=True)
    }


def paper_pages(sections: Sequence[Section], graphs: Iterable[Row]) -> list[PaperPage]:
    """The list is empty if the run has no scorecard."""
    at_hand = {graph["name"] for graph in graphs if graph["nature"] == Nature.CATALOGUED}
    names = ("scorecard", "scorecard-values", "scorecard-evidence", "scorecard-errata")
    tables, words, pages = [rows_of(sections, name) for name in names], plain_words(), []
    for paper in PAPERS if tables[0] else ():
        lines, values, evidence, errata = (
            [r for r in t if r["paper"] == paper.name] for t in tables
        )
        items = _grouped(lines)
        claims = [
            _told(paper, words[paper.key], number, judged, values, evidence, sections)
            for number, own in enumerate(items, 1)
            if (judged := [line for line in own if line["verdict"] in VERDICTS])
        ]
        not_run = [own[0]["source"] for own in items if own[0]["verdict"] not in VERDICTS]
        partly = {claim.source for claim in claims}
        not_run = [f"part of {source}" if source in partly else source for source in not_run]
        lacking = [crawl for crawl in paper.crawls if crawl not in at_hand]
        page = f"{FOLDER}/paper-{paper.key}.html"
        pages.append(
            PaperPage(page, paper.name, words[paper.key], claims, not_run, lacking, errata)
        )
    return pages


def _grouped(lines: list[Row]) -> list[list[Row]]:
    """The lines of each item, with any that were not run last."""
    items: dict[tuple[str, str], list[Row]] = {}
    for line in lines:
        items.setdefault((line["source"], line["item"]), []).append(line)
    return [sorted(own, key=lambda line: line["verdict"] not in VERDICTS) for own in items.values()]


def _told(
    paper: Paper,
    words: dict[str, Any],
    number: int,
    lines: list[Row],
    values: list[Row],
    evidence: list[Row],
    sections: Sequence[Section],
) -> Told:
    first = lines[0]
    source, text = first["source"], first["item"]
    # A run of an earlier release may have an item that is gone.
    item = next((each for each in paper.items if each.text == text), None)
    plain = words["claims"].get(getattr(item.text, "statement", text) if item else text, {})
    unit, is_table = plain.get("unit", ""), isinstance(item, Printed)
    accepted = "" if first["allowed"] in ("", first["published"]) else first["allowed"]
    shown = [plain.get("shown", ""), f"scorecard-{paper.key}"]
    return Told(
        anchor=f"claim-{number}",
        source=source,
        says=plain.get("says", text),
        value=plain.get("value", ""),
        is_ratio="unit" not in plain,
        theirs="" if is_table else _published(first["published"], unit),
        accepted=_with_unit(accepted, unit) if accepted and not is_table else "",
        results=[_result(line, unit, is_table) for line in lines],
        numbers=_numbers(values, source) if is_table else [],
        evidence=[row for row in evidence if (row["source"], row["item"]) == (source, text)],
        links=next(filter(None, (places_of(sections, name) for name in shown)), {}),
    )


def _result(line: Row, unit: str, is_table: bool) -> Result:
    """A table's own numbers are listed apart."""
    cause, _, reason = line["cause"].partition(": ")
    ours = "" if is_table else _with_unit(line["measured"], unit)
    graph = line["graph"] or _EXAMPLES
    return Result(graph, VERDICTS[line["verdict"]], ours, cause, reason, line["note"])


def _numbers(values: list[Row], table: str) -> list[dict[str, Any]]:
    """Those that name no crawl are left to claims, unless they are of a worked example."""
    found = []
    for row in (row for row in values if row["source"] == table and row["measured"]):
        if row["crawl"] or row["verdict"] in outcomes.EXAMPLE:
            # A time is compared only as a ratio.
            unit = "times" if row["compared with"] else _UNITS.get(row["unit"], row["unit"])
            theirs, ours = row["compared with"] or row["published"], row["measured"]
            found.append(
                {"graph": row["crawl"], "what": f"{row['row']}, {row['column']}"}
                | {"theirs": _with_unit(theirs, unit), "ours": _with_unit(ours, unit)}
                | {"verdict": VERDICTS[row["verdict"]], "note": row["note"]}
            )
    return found


def _published(text: str, unit: str) -> str:
    """Most end in their unit already."""
    return _with_unit(text, unit) if text[-1:].isdigit() else text.replace("bpe", _UNITS["bpe"])


def _with_unit(text: str, unit: str) -> str:
    return f"{text}%" if unit == "%" else f"{text} {unit}".strip()
