"""From what the papers declare and what a study measures, to verdicts."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from wgbench.datasets.authenticity import Nature
from wgbench.papers._webgraph_time import STOOD_IN
from wgbench.papers.judging import findings
from wgbench.papers.judging.causes import NOT_TRACED, traced
from wgbench.papers.judging.model import CNR, Claim, Number, Paper, Printed, Untestable, near
from wgbench.papers.judging.outcomes import (
    ANOTHER,
    CONTEXT,
    COUNTED,
    ERRATUM,
    EXAMPLE,
    INCONCLUSIVE,
    NOT_RUN,
    OWN,
    REAL,
    SLICE,
    STAND_IN,
    SYNTHETIC,
    VERDICTS,
    Line,
    judged,
)
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.judging.tolerances import NOT_COMPARED
from wgbench.papers.published_values import all_published
from wgbench.records._intervals import ends
from wgbench.study._plan import PlannedSweep, Scope
from wgbench.study._study import Study

_OUTCOME = ["measured", "deviation (%)", "verdict", "note", "command", *ends("measured")]
_ITEM_COLUMNS = ["paper", "source", "item", "graph", "published", *_OUTCOME, "allowed", "cause"]
_VALUE_COLUMNS = ["paper", "source", "crawl", "row", "column", "published", "unit"]
_VALUE_COLUMNS += ["compared with", "graph", *_OUTCOME]
_VERBS = {
    **dict(zip(OWN, ("is reproduced", "differs"), strict=True)),
    **dict(zip(EXAMPLE, ("agrees", "differs"), strict=True)),
    **{holds: "holds" for holds, _ in (ANOTHER, SLICE, SYNTHETIC, STAND_IN)},
    **{fails: "fails" for _, fails in (ANOTHER, SLICE, SYNTHETIC, STAND_IN)},
    INCONCLUSIVE: "is inconclusive",
}
_FAILURES = [fails for _, fails in REAL]


@dataclass
class Scorecard:
    items: pd.DataFrame  # a line per table, figure or claim, and graph
    headlines: pd.DataFrame  # the main ones among them
    values: pd.DataFrame  # a line per published number
    topics: Mapping[str, str] = field(default_factory=dict)  # by paper
    facts: pd.DataFrame = field(default_factory=pd.DataFrame)  # `findings.FACTS`, for each item

    def summary(self) -> pd.DataFrame:
        """How many lines of `items` have each verdict, by paper."""
        counts = pd.crosstab(self.items["verdict"], self.items["paper"])
        verdicts = [verdict for verdict in VERDICTS if verdict in counts.index]
        counts = counts.loc[verdicts, self.items["paper"].unique()]
        return counts.assign(all=counts.sum(axis=1))

    def by_paper(self) -> pd.DataFrame:
        """What was confirmed, what was not, and what needs a crawl that is missing."""
        rows = [
            (
                paper,
                self.topics.get(paper, ""),
                " ".join(findings.sentences(lines, self.headlines["item"])),
            )
            for paper, lines in self.items.join(self.facts).groupby("paper", sort=False)
        ]
        return pd.DataFrame(rows, columns=["paper", "topic", "findings"])

    def findings(self) -> Iterator[str]:
        yield from (f"{paper}: {text}" for paper, _, text in self.by_paper().to_numpy())
        if not self.items["verdict"].isin(OWN).any():
            yield "Nothing was run on a paper's own crawl, so nothing counts as reproduced."

    def failures(self) -> pd.DataFrame:
        columns = ["paper", "source", "item", "graph", "allowed", "measured", *ends("measured")]
        return self.items.loc[self.items["verdict"].isin(_FAILURES), [*columns, "cause", "note"]]

    def readings(self) -> pd.DataFrame:
        """The claims that can be read in two ways. Each note has the other reading's value."""
        columns = ["paper", "source", "item", "graph", "allowed", "measured", *ends("measured")]
        return self.items.loc[
            self.facts["has two readings"].eq(True), [*columns, "verdict", "note"]
        ]

    def evidence(self) -> pd.DataFrame:
        """The sizes and times that each claim's value was computed from."""
        keys, lines = ["paper", "source", "item", "graph"], self.items.join(self.facts)
        rows = [
            {key: line[key] for key in keys} | each
            for line in lines.dropna(subset="evidence").to_dict("records")
            for each in line["evidence"]
        ]
        columns = ["measured on", "spec", "quantity", "value", *ends("value"), "unit"]
        return pd.DataFrame(rows, columns=[*keys, *columns])

    def persistence(self) -> pd.DataFrame:
        """The claims that fail on some real graph, on each graph."""
        return findings.persistence(self.items.join(self.facts))

    def claims(self, paper: str) -> pd.DataFrame:
        """What one paper's claims allow, with a column of verdicts and values for each graph."""
        lines = self.items.join(self.facts)
        return findings.by_graph(lines[lines["paper"] == paper]).drop(columns="paper")


def plan_papers(study: Study, papers: Sequence[Paper]) -> None:
    study.follow(partial(planned_sweeps, papers))


def planned_sweeps(papers: Sequence[Paper], scope: Scope) -> dict[Hashable, PlannedSweep]:
    return {paper.key: paper.planned(paper.graphs_in(scope), scope.rivals) for paper in papers}


def judge(study: Study, papers: Sequence[Paper]) -> Scorecard:
    items: list[Line] = []
    values: list[Line] = []
    plan_papers(study, papers)
    for paper in papers:
        graphs = paper.graphs(paper.graphs_in(study.scope))
        subjects = [Subject(study, graph) for graph in graphs if graph.num_edges]
        for subject in subjects:
            subject.sweep(paper.specs if paper.suits(subject.graph) else ())
        card = PaperCard(paper, subjects)
        items += card.item_lines
        values += card.value_lines()
    frame = pd.DataFrame(items, columns=[*_ITEM_COLUMNS, "headline"])
    headlines = frame[frame.pop("headline").astype(bool)].drop(columns=["command", "cause"])
    facts = pd.DataFrame(items, columns=[*findings.FACTS, "has two readings", "evidence"])
    is_noted = (frame["verdict"] == NOT_RUN) | facts["stood in"].eq(True)
    headlines["note"] = headlines["note"].where(is_noted)
    topics = {paper.name: paper.topic for paper in papers}
    return Scorecard(frame, headlines, pd.DataFrame(values, columns=_VALUE_COLUMNS), topics, facts)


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
        self._counted: dict[tuple[str, str], str] = {}  # the source that judged a graph's number
        self.item_lines: list[Line] = []
        for item in paper.items:
            if isinstance(item, Claim):
                source, lines = item.source, self._claim(item)
            elif isinstance(item, Printed):
                source, lines = item.table, self._table(item)
            else:
                source, lines = item.source, [_not_run(item.reason)]
            if not isinstance(item, Untestable):
                lines = [self._weighed(item, source, line) for line in lines]
            if isinstance(item, Claim):
                self._finish_claim(item, lines)
            about = {"paper": paper.name, "source": source, "item": str(item.text)}
            about["statement"] = getattr(item.text, "statement", item.text)
            headline = {"headline": getattr(item, "headline", False)}
            self.item_lines += [about | headline | line for line in lines]

    def value_lines(self) -> Iterator[Line]:
        for number in self._published.itertuples():
            if number.kind in NOT_COMPARED:
                verdict = {"misprint": ERRATUM, "context": CONTEXT}.get(number.kind, NOT_RUN)
                outcome = _not_run(NOT_COMPARED[number.kind]) | {"verdict": verdict}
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
        lines: list[Line] = []
        reasons = []
        for subject in self._subjects:
            name, verdicts = subject.graph.name, _verdicts(subject, crawls)
            if name in claim.excepting or (claim.only_there and verdicts != OWN):
                continue
            try:
                if verdicts == SLICE and self._is_a_size(claim):
                    raise UnmeasuredError("A slice is never compared with a published size")
                measure = partial(claim.measure, subject)
                line = judged(subject, measure, claim.expected, verdicts)
                line["note"] = (
                    ". ".join(filter(None, [line["note"], _read(claim, subject)])) or None
                )
                line["has two readings"] = claim.other_reading is not None
                lines.append(line | {"graph": name, "subject": subject})
            except UnmeasuredError as error:
                reasons.append(f"{name}: {error}")
        lines.sort(key=lambda line: VERDICTS.index(line["kind"][0]))
        lines = lines or [_not_run(". ".join(reasons) or self._absence(crawls))]

        done = {line["graph"] for line in lines if line.get("kind") == OWN}
        missing = [crawl for crawl in crawls if crawl not in done]
        if not crawls and lines[0].get("kind") not in REAL:
            missing = [CNR]  # the paper has no public crawl, so any real one will do
        lines[0] |= _lacking(missing)
        about = {"published": claim.expected.text, "allowed": claim.expected.allowed()}
        return [line | about for line in lines]

    def _is_a_size(self, claim: Claim) -> bool:
        """Whether it rests on a published size, which belongs to a whole crawl."""
        cited = self._published.loc[list(claim.expected.cited)]
        return bool(claim.numbers) or (cited["unit"] == "bpe").any()

    def _weighed(self, item: Claim | Printed, source: str, line: Line) -> Line:
        """Facts about a data set pass no verdict, and one number passes only one."""
        if line["verdict"] == NOT_RUN:
            return line
        if item.is_context:
            return line | {"verdict": CONTEXT, "allowed": None, "command": None}
        keys = [(line["graph"], number) for number in item.numbers]
        if keys and all(key in self._counted for key in keys):
            note = f"The same number is judged under {self._counted[keys[0]]}. Here it "
            note += _VERBS[line["verdict"]]
            return line | {"verdict": COUNTED, "note": note}
        self._counted = dict.fromkeys(keys, source) | self._counted
        return line | {"cause": NOT_TRACED} if line["verdict"] in _FAILURES else line

    def _finish_claim(self, claim: Claim, lines: list[Line]) -> None:
        for line in (line for line in lines if line["verdict"] in _FAILURES):
            suspects = [*claim.causes, *self._paper.suspects]
            line["cause kind"], line["cause"] = traced(claim, line["subject"], suspects)
        # Beside the number goes the strongest evidence, and of that a line that disagrees.
        chosen = min(lines, key=lambda line: VERDICTS.index(line["verdict"]) ^ 1)
        for index in claim.expected.cited:
            note = ". ".join(filter(None, [f"In the claim: {claim.text}", chosen.get("note")]))
            details = {"compared with": claim.expected.text, "command": lines[0]["command"]}
            self._outcomes.setdefault(index, chosen | details | {"note": note})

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
                for number, cell in cells.items():
                    is_fact = table.is_context and cell["verdict"] != NOT_RUN
                    self._outcomes[number.Index] = cell | {"verdict": CONTEXT} if is_fact else cell
                lines.append(_table_line(cells, crawl))
        return [*lines, _not_run(self._absence(absent), absent)] if absent else lines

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
            return where | judged(subject, measure, expected, OWN)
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
        line = judged(subject, ratio, expected, OWN)
        note = ". ".join(filter(None, [f"As a multiple of {row}, {column}", line["note"]]))
        return line | {"compared with": expected.text, "note": note}

    def _absence(self, crawls: Sequence[str]) -> str:
        fakes = {s.graph.name for s in self._subjects if s.nature is Nature.STAND_IN}
        names = [f"the real {name}" if name in fakes else name for name in crawls]
        return f"Needs {', '.join(names) or 'a graph with edges'}"


def _table_line(cells: dict[Any, Line], crawl: str) -> Line:
    good, bad = OWN if crawl else EXAMPLE
    compared = {number: cell for number, cell in cells.items() if cell["verdict"] != NOT_RUN}
    lacking = [cell for cell in cells.values() if cell.get("command")]
    gap = {"note": f"{len(lacking)} of its values: {lacking[0]['note']}"} if lacking else {}
    if not compared:
        return [*lacking, *cells.values()][0] | gap
    number, cell = max(
        compared.items(),
        key=lambda pair: (
            [good, INCONCLUSIVE, bad].index(pair[1]["verdict"]),
            abs(pair[1].get("deviation (%)", 0)),
        ),
    )
    agreeing = sum(each["verdict"] == good for each in compared.values())
    notes: list[Any] = [f"{agreeing} of {len(compared)} values agree"]
    pair = {"published": cell.get("compared with") or number.printed}
    if number.kind == "example":  # strings of bits, which are left to the list of values
        pair = {"published": None, "measured": None}
    if number.kind != "example" or cell["verdict"] == bad:
        notes += [f"Furthest: {number.row}, {number.column}", cell.get("note"), number.note]
    notes += [f"Not run are {gap['note']}"] if gap else []
    stood_in = any(each.get("stood in") for each in compared.values())
    notes += [STOOD_IN] if stood_in and not cell.get("stood in") else []
    rest = {"note": ". ".join(filter(None, notes)), "stood in": stood_in, "evidence": None}
    rest |= _lacking([crawl] if lacking else [])
    return {"graph": None} | cell | pair | rest


def _verdicts(subject: Subject, crawls: Sequence[str]) -> tuple[str, str]:
    if subject.nature is Nature.CATALOGUED and subject.graph.name in crawls:
        return OWN
    others = {Nature.CORNER: SLICE, Nature.SYNTHETIC: SYNTHETIC, Nature.STAND_IN: STAND_IN}
    return others.get(subject.nature, ANOTHER)


def _read(claim: Claim, subject: Subject) -> str | None:
    """The value under the claim's other reading, if it has one."""
    if (reading := claim.other_reading) is None:
        return None
    line = judged(subject, partial(reading.measure, subject), claim.expected, ANOTHER)
    return (
        f"{reading.text.format(format(line['measured'], '.3g'))}, which {_VERBS[line['verdict']]}"
    )


def _not_run(reason: str, crawls: Sequence[str] = ()) -> Line:
    return {"verdict": NOT_RUN, "note": reason} | _lacking(crawls)


def _lacking(crawls: Sequence[str]) -> Line:
    return {"lacks": list(crawls), "command": command(crawls)}
