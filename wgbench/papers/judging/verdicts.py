"""From what the papers declare and what a study measures, to verdicts."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wgbench.datasets.authenticity import Nature
from wgbench.experiment.intervals import THROUGH_PYTHON, Time, ends
from wgbench.papers.judging.model import CNR, Claim, Expected, Number, Paper, Printed, near
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.judging.tolerances import NOT_COMPARED
from wgbench.papers.published_values import all_published
from wgbench.report.study import Study

# If it agrees and if it does not, strongest evidence first.
OWN = ("reproduced", "differs")
EXAMPLE = ("agrees with the example", "differs from the example")
ANOTHER = ("holds on another crawl", "fails on another crawl")
SYNTHETIC = ("holds on synthetic data", "fails on synthetic data")
STAND_IN = ("holds on a stand-in", "fails on a stand-in")
INCONCLUSIVE, NOT_RUN = "inconclusive", "not run"
VERDICTS = (*OWN, *EXAMPLE, *ANOTHER, *SYNTHETIC, *STAND_IN, INCONCLUSIVE, NOT_RUN)

_OUTCOME = ["measured", "deviation (%)", "verdict", "note", "command", *ends("measured")]
_ITEM_COLUMNS = ["paper", "source", "item", "graph", "published", *_OUTCOME]
_VALUE_COLUMNS = ["paper", "source", "crawl", "row", "column", "published", "unit"]
_VALUE_COLUMNS += ["compared with", "graph", *_OUTCOME]

Line = dict[str, Any]


@dataclass
class Scorecard:
    items: pd.DataFrame  # a line per table, figure or claim, and graph
    headlines: pd.DataFrame  # the main ones among them
    values: pd.DataFrame  # a line per published number

    def summary(self) -> pd.DataFrame:
        """How many lines of `items` have each verdict, by paper."""
        counts = pd.crosstab(self.items["verdict"], self.items["paper"])
        verdicts = [verdict for verdict in VERDICTS if verdict in counts.index]
        counts = counts.loc[verdicts, self.items["paper"].unique()]
        return counts.assign(all=counts.sum(axis=1))

    def findings(self) -> Iterator[str]:
        count = self.items["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
        places = {
            OWN: "On the papers' own crawls",
            EXAMPLE: "In the worked examples",
            ANOTHER: "On other crawls",
            SYNTHETIC: "On synthetic data, which says nothing about the papers",
            STAND_IN: "On stand-ins, which say nothing about the papers",
        }
        for (good, bad), place in places.items():
            if total := count[good] + count[bad]:
                yield f"{place}, {count[good]} of {total} comparisons agree."
        if open_ := count[INCONCLUSIVE]:
            yield f"The intervals of the times leave {open_} more comparisons inconclusive."
        if not count[list(OWN)].any():
            yield "Nothing was run on a paper's own crawl, so nothing counts as reproduced."


def plan_papers(study: Study, papers: Sequence[Paper]) -> None:
    for paper in papers:
        study.plan(paper.specs, filter(paper.suits, paper.graphs(study.graphs)))


def judge(study: Study, papers: Sequence[Paper]) -> Scorecard:
    items: list[Line] = []
    values: list[Line] = []
    plan_papers(study, papers)
    for paper in papers:
        graphs = paper.graphs(study.graphs)
        subjects = [Subject(study, graph) for graph in graphs if graph.num_edges]
        for subject in subjects:
            subject.sweep(paper.specs if paper.suits(subject.graph) else ())
        card = PaperCard(paper, subjects)
        items += card.item_lines
        values += card.value_lines()
    frame = pd.DataFrame(items, columns=[*_ITEM_COLUMNS, "headline"])
    headlines = frame[frame.pop("headline").astype(bool)].drop(columns="command")
    headlines["note"] = headlines["note"].where(headlines["verdict"] == NOT_RUN)
    return Scorecard(frame, headlines, pd.DataFrame(values, columns=_VALUE_COLUMNS))


def command(crawls: Sequence[str]) -> str | None:
    if not crawls:
        return None
    return f"python run_all.py --datasets {' '.join(crawls)} --download --notebooks 14"


class PaperCard:
    """One paper, judged on these subjects."""

    def __init__(self, paper: Paper, subjects: list[Subject]) -> None:
        self._paper, self._subjects = paper, subjects
        self._genuine = {s.graph.name: s for s in subjects if s.nature is Nature.CATALOGUED}
        self._published = all_published().query("paper == @paper.key")
        self._outcomes: dict[int, Line] = {}  # by row of `all_published`
        self.item_lines: list[Line] = []
        for item in paper.items:
            if isinstance(item, Claim):
                source, lines = item.source, self._claim(item)
            elif isinstance(item, Printed):
                source, lines = item.table, self._table(item)
            else:
                source, lines = item.source, [_not_run(item.reason)]
            about = {"paper": paper.name, "source": source, "item": item.text}
            headline = {"headline": getattr(item, "headline", False)}
            self.item_lines += [about | headline | line for line in lines]

    def value_lines(self) -> Iterator[Line]:
        for number in self._published.itertuples():
            if number.kind in NOT_COMPARED:
                outcome = _not_run(NOT_COMPARED[number.kind])
            else:
                outcome = self._outcomes[number.Index]
            yield outcome | {
                "paper": self._paper.name,
                "source": number.table,
                **{name: getattr(number, name) for name in ("crawl", "row", "column", "unit")},
                "published": number.printed,
                "note": ". ".join(filter(None, [outcome.get("note"), number.note])) or None,
            }

    def _claim(self, claim: Claim) -> list[Line]:
        """A line per graph that it can be tried on, or one that says why there is none."""
        crawls = self._paper.crawls if claim.crawls is None else claim.crawls
        crawls = [crawl for crawl in crawls if crawl not in claim.excepting]
        lines, reasons = [], []
        for subject in self._subjects:
            name, verdicts = subject.graph.name, _verdicts(subject, crawls)
            if name in claim.excepting or (claim.only_there and verdicts != OWN):
                continue
            try:
                measure = partial(claim.measure, subject)
                lines.append({"graph": name} | _judged(subject, measure, claim.expected, verdicts))
            except UnmeasuredError as error:
                reasons.append(f"{name}: {error}")
        lines.sort(key=lambda line: VERDICTS.index(line["kind"][0]))
        lines = lines or [_not_run(". ".join(reasons) or self._absence(crawls))]

        done = {line["graph"] for line in lines if line.get("kind") == OWN}
        missing = [crawl for crawl in crawls if crawl not in done]
        if not crawls and lines[0].get("kind") != ANOTHER:
            missing = [CNR]  # the paper has no public crawl, so any real one will do
        lines[0]["command"] = command(missing)
        for line in lines:
            line["published"] = claim.expected.text
        # Beside the number goes the strongest evidence, and of that a line that disagrees.
        chosen = min(lines, key=lambda line: VERDICTS.index(line["verdict"]) ^ 1)
        for index in claim.expected.cited:
            note = ". ".join(filter(None, [f"In the claim: {claim.text}", chosen.get("note")]))
            details = {"compared with": claim.expected.text, "command": command(missing)}
            self._outcomes.setdefault(index, chosen | details | {"note": note})
        return lines

    def _table(self, table: Printed) -> list[Line]:
        """A line per crawl at hand with its furthest value, and one for all the other crawls."""
        numbers = self._published.query("table == @table.table and kind not in @NOT_COMPARED")
        numbers = numbers.query("crawl != '' or kind == 'example'")  # the rest are left to claims
        lines: list[Line] = []
        absent = []
        for crawl, own in numbers.groupby("crawl", sort=False):
            if crawl and crawl not in self._genuine:
                absent.append(crawl)
                outcome = _not_run(self._absence([crawl]), [crawl])
                self._outcomes |= dict.fromkeys(own.index, outcome)
            else:
                cells = {number: self._cell(table, number) for number in own.itertuples()}
                self._outcomes |= {number.Index: cell for number, cell in cells.items()}
                lines += _table_lines(cells, crawl)
        return lines + [_not_run(self._absence(absent), absent)] * bool(absent)

    def _cell(self, table: Printed, number: Any) -> Line:
        subject = self._genuine.get(number.crawl)
        measure = partial(table.cell, subject, number.row, number.column)
        where = {"graph": number.crawl or None}
        if number.kind == "example":
            word, (good, bad) = measure(), OWN if subject else EXAMPLE
            return where | {"measured": word, "verdict": good if word == number.printed else bad}
        assert subject is not None
        try:
            if number.kind == "time":
                return where | self._time_cell(table, number, subject)
            expected = near(Number(number.value, number.kind), number.printed)
            return where | _judged(subject, measure, expected, OWN)
        except UnmeasuredError as error:
            return where | _not_run(str(error), [number.crawl])

    def _time_cell(self, table: Printed, number: Any, subject: Subject) -> Line:
        assert table.times_over is not None
        _, row, column = table.times_over
        same_crawl = self._published[self._published["crawl"] == number.crawl]
        is_unit = (same_crawl[["table", "row", "column"]] == list(table.times_over)).all(axis=1)
        (unit,) = same_crawl[is_unit].itertuples()
        if unit.Index == number.Index:
            return _not_run("The time that the table's others are divided by")

        def ratio() -> float:
            ours = table.cell(subject, number.row, number.column)
            return float(ours) / float(table.cell(subject, row, column))

        expected = near(Number(number.value / unit.value, "time ratio"))
        line = _judged(subject, ratio, expected, OWN)
        note = ". ".join(filter(None, [f"As a multiple of {row}, {column}", line["note"]]))
        return line | {"compared with": expected.text, "note": note}

    def _absence(self, crawls: Sequence[str]) -> str:
        fakes = {s.graph.name for s in self._subjects if s.nature is Nature.STAND_IN}
        names = [f"the real {name}" if name in fakes else name for name in crawls]
        return f"Needs {', '.join(names) or 'a graph with edges'}"


def _table_lines(cells: dict[Any, Line], crawl: str) -> Iterator[Line]:
    good, bad = OWN if crawl else EXAMPLE
    compared = {number: cell for number, cell in cells.items() if cell["verdict"] != NOT_RUN}
    if compared:
        number, cell = max(
            compared.items(),
            key=lambda pair: (
                [good, INCONCLUSIVE, bad].index(pair[1]["verdict"]),
                abs(pair[1].get("deviation (%)", 0)),
            ),
        )
        agreeing = sum(each["verdict"] == good for each in compared.values())
        shown = f"Furthest: {number.row}, {number.column}"
        notes = [
            f"{agreeing} of {len(compared)} values agree",
            shown,
            cell.get("note"),
            number.note,
        ]
        pair = {"published": cell.get("compared with") or number.printed}
        if number.kind == "example":  # strings of bits, which are left to the list of values
            pair = {"published": None, "measured": None}
            notes = notes if cell["verdict"] == bad else notes[:1]
        yield cell | pair | {"note": ". ".join(filter(None, notes))}
    if lacking := [cell for cell in cells.values() if cell.get("command")]:
        yield lacking[0] | {"note": f"{len(lacking)} of its values: {lacking[0]['note']}"}


def _verdicts(subject: Subject, crawls: Sequence[str]) -> tuple[str, str]:
    if subject.nature is Nature.CATALOGUED and subject.graph.name in crawls:
        return OWN
    return {Nature.SYNTHETIC: SYNTHETIC, Nature.STAND_IN: STAND_IN}.get(subject.nature, ANOTHER)


def _judged(
    subject: Subject, measure: Callable[[], Any], expected: Expected, verdicts: tuple[str, str]
) -> Line:
    found = _measured(subject, measure)
    verdict = verdicts[0] if expected.agrees(found.value) else verdicts[1]
    evidence = subject.evidence
    notes = {
        "It rests on a single run": any(pd.isna(t.low) for t in evidence.times.values()),
        THROUGH_PYTHON.rstrip("."): "through_python" in evidence.flags,
        "Its times are too unsteady to trust": "disturbed" in evidence.flags,
    }
    return found.columns("measured") | {
        "deviation (%)": expected.deviation(found.value),
        "verdict": verdict if expected.decides(found.low, found.high) else INCONCLUSIVE,
        "kind": verdicts,
        "note": ". ".join(note for note, applies in notes.items() if applies) or None,
    }


def _measured(subject: Subject, measure: Callable[[], Any]) -> Time:
    """Each of its times is moved to both ends of its interval, and the effects add as errors do."""
    evidence = subject.evidence
    for _ in range(2):  # the first may ask for something new, and have the rest timed again
        evidence.clear()
        value = _value(measure)
        if len(evidence.rounds) <= len(dict(evidence.rounds)):
            break
    if len(evidence.cpus) > 1:
        raise UnmeasuredError("Its times come from different CPUs")
    if not math.isfinite(value):
        raise UnmeasuredError("It has no value on this graph")
    down = up = 0.0
    for key, time in list(evidence.times.items()):
        effects = [0.0]
        for end in filter(pd.notna, (time.low, time.high)):
            evidence.moved = {key: end}
            effects.append(_value(measure) - value)
        down, up = math.hypot(down, min(effects)), math.hypot(up, max(effects))
    evidence.moved = {}
    return Time(value, value - down, value + up)


def _value(measure: Callable[[], Any]) -> float:
    try:
        with np.errstate(all="ignore"):
            return float(measure())
    except ZeroDivisionError:
        return math.nan


def _not_run(reason: str, crawls: Sequence[str] = ()) -> Line:
    return {"verdict": NOT_RUN, "note": reason, "command": command(crawls)}
