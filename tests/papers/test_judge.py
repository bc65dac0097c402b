"""The claims themselves: each passes on the papers' own numbers, and each can fail."""

import copy
import random
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import wgbench
from wgbench.datasets import authenticity
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.papers import scorecard
from wgbench.papers.deflate import claims as deflate
from wgbench.papers.judging import model
from wgbench.papers.judging.model import ARABIC, CNR, EU, INDOCHINA, UK, Claim, Number
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.judging.verdicts import PaperCard
from wgbench.papers.k2 import claims as k2
from wgbench.papers.published_values import all_published, published
from wgbench.papers.re_pair import claims as re_pair
from wgbench.papers.suel_yuan import claims as suel_yuan
from wgbench.papers.webgraph import claims as lecture
from wgbench.representation.registry import twice

CLAIMS = [
    (paper, item)
    for paper in scorecard.PAPERS
    for item in paper.items
    if isinstance(item, Claim) and not item.is_context
]
TINY = wgbench.Graph.from_edges([0, 1], [1, 0], labels=["http://a/", "http://b/"])


class Given(Subject):
    """A crawl of the catalogue, with records that are given and not measured."""

    def __init__(self, crawl, records):
        graph = copy.copy(TINY)
        graph.name, graph.num_nodes, graph.num_edges = crawl, *CATALOGUE[crawl][1:]
        graph.digest, graph.labels = authenticity.DIGESTS.get(crawl, ""), None
        super().__init__(None, graph)
        self.records = records

    def run(self, spec):
        try:
            return {"cpu": "theirs"} | self.records[spec]
        except KeyError:
            raise UnmeasuredError(spec) from None

    def space(self, spec):
        return self.value(spec, super().space)

    def time(self, spec, query="successors"):
        return self.value(spec, super().time, query)

    def statistic(self, spec, name):
        return self.value(spec, super().statistic, name)

    def bits(self, spec, *parts):
        return self.value(spec, super().bits, *parts)

    def value(self, spec, get, *more):
        try:
            return get(spec, *more)
        except KeyError:
            raise UnmeasuredError(spec) from None


def values(paper, table, crawl):
    return published(paper, table).query("crawl == @crawl").set_index("row").to_dict("index")


def two_way_records(crawl, gmr_us):
    """The two papers that share Navarro as an author quote each other's figures."""
    records = defaultdict(dict)
    specs = {row: [spec] for row, spec in re_pair.ROWS.items()} | {
        "Re-Pair GMR": [re_pair.GMR, *re_pair.GMR_CURVE],
        "Re-Pair (dir+rev)": [re_pair.BOTH, *re_pair.RE_PAIR_TWICE],
        "k2-tree": [k2.TREE, k2.HYBRID5],
        "WebGraph (dir+rev) in host Gray order": [re_pair.SMALLEST_WEBGRAPH],
    }
    for table in ("Table 2", "Table 3"):
        for row, cells in values("re-pair", table, crawl).items():
            for spec in specs.get(row, ()):
                records[spec]["bits_per_edge"] = cells["space"]
    times = {re_pair.WT: ("Re-Pair WT direct", "Re-Pair WT reverse")}
    for spec, rows in times.items():
        direct, reverse = (re_pair.cite("Section 6", row).value for row in rows)
        records[spec] |= {"successors_ns": direct, "predecessors_ns": reverse}
    gmr = re_pair.cite("Section 7", "Re-Pair GMR time", gmr_us).value
    records[re_pair.GMR] |= {"successors_ns": gmr, "predecessors_ns": gmr}
    return records


def k2_records(crawl):
    records = two_way_records(crawl, "low")
    for spec in k2.WEBGRAPH_TWICE:  # no point of the curve is smaller than this
        records[spec] = records[re_pair.SMALLEST_WEBGRAPH]
    for table in ("Table 3(f)", "Section 5.2", "Table 3(b)"):
        for row, cells in values("k2", table, crawl).items():
            if row in k2.VARIANTS:
                records[k2.VARIANTS[row]]["bits_per_edge"] = cells["space"]
            if "direct" in cells:
                times = {"successors_ns": cells["direct"], "predecessors_ns": cells["reverse"]}
                records[k2.VARIANTS[row]] |= times
    del records[re_pair.GMR]["successors_ns"]
    return dict(records)


def deflate_records(crawl):
    records, edges = k2_records(crawl), CATALOGUE[crawl].num_edges
    for table in ("Table 2", "Table 3", "Table 4", "Table 5"):
        for row, cells in values("grabowski-bieniecki", table, crawl).items():
            offsets = np.nan_to_num(cells.get("offsets bpe", 0))
            records[deflate.ROWS[row]] = {
                "bits_per_edge": cells["direct bpe"] + offsets,
                "space": {"offsets": offsets * edges},
                "successors_ns": cells.get("direct µs"),
            }
            both = cells["direct bpe"] + cells.get("transposed bpe", np.nan)
            records[twice(deflate.ROWS[row])] = {"bits_per_edge": both}
    for cells in values("grabowski-bieniecki", "Section 6", crawl).values():
        records[deflate.BOXES] = {"bits_per_edge": cells["bpe"]}
    return records


def verdicts(paper, subjects):
    items = [item for own, item in CLAIMS if own is paper and item.measure is not k2.link_over_list]
    # One at a time, so that no claim is excused as counted above.
    cards = [PaperCard(paper._replace(items=[item]), subjects) for item in items]
    lines = pd.DataFrame([line for card in cards for line in card.item_lines])
    return lines[lines["verdict"] != "not run"]


@pytest.mark.parametrize(
    ("paper", "records", "claims", "comparisons"),
    [
        (k2.PAPER, k2_records, 11, 18),
        (re_pair.PAPER, lambda crawl: dict(two_way_records(crawl, "low")), 13, 42),
        (re_pair.PAPER, lambda crawl: dict(two_way_records(crawl, "high")), 13, 42),
        (deflate.PAPER, deflate_records, 12, 23),
    ],
)
def test_every_claim_passes_on_its_papers_own_numbers(paper, records, claims, comparisons):
    crawls = [EU, INDOCHINA, UK, ARABIC] + [CNR] * (paper is k2.PAPER)
    lines = verdicts(paper, [Given(crawl, records(crawl)) for crawl in crawls])
    failures = lines[~lines["verdict"].isin(["reproduced", "holds on another crawl"])]
    assert failures[["item", "graph", "measured"]].to_numpy().tolist() == []
    assert (lines["item"].nunique(), len(lines)) == (claims, comparisons)


def test_suel_and_yuans_claims_pass_on_their_own_numbers(monkeypatch):
    sizes = published("suel-yuan", "Figure 3(a)").set_index("row")
    (urls, links), each = sizes["number"][:2], sizes["compressed"]
    baselines = tuple((sizes["number"] * sizes["baseline"])[:2])
    monkeypatch.setattr(suel_yuan.figures, "baseline_bytes", lambda graph: baselines)
    monkeypatch.setattr(suel_yuan.figures, "has_urls", lambda graph: True)
    record = {"graph": UK, "graph_digest": "", "nodes": urls, "edges": links}
    record |= {"bits": 8 * links * each["links"], "text_space": {"": 8 * urls * each["URLs"]}}
    records = {suel_yuan.SPEC: record | {"statistics": {"has_urls": 1, "hosts": 1}}}
    for row in published("suel-yuan", "Figure 4").itertuples():
        times = zip(suel_yuan._QUERIES.items(), row[3:], strict=True)
        records[suel_yuan.STEPS[row.row]] = {f"{query}_ns": ms for (_, query), ms in times}
    lines = verdicts(suel_yuan.PAPER, [Given(UK, records)])
    assert lines["verdict"].tolist() == ["holds on another crawl"] * 6
    assert lines["deviation (%)"].abs().max() < 0.2


class Plausible(Subject):
    """Sizes of 1 to 40 bits per edge, times of 10 ns to 10 µs, and gaps of some power law."""

    def __init__(self, seed):
        super().__init__(None, Given(EU, {}).graph)
        self.random, self.drawn = random.Random(seed), {}

    def draw(self, low, high, *key):
        return self.drawn.setdefault(key, low * (high / low) ** self.random.random())

    def space(self, spec):
        return self.draw(1, 40, spec)

    def bits(self, spec, *parts):
        return self.draw(0.02, 0.3, spec, parts) * self.space(spec) * self.graph.num_edges

    def statistic(self, spec, name):
        return self.draw(0.001, 0.1, spec, name) * self.graph.num_edges

    def time(self, spec, query="successors"):
        if query == "predecessors" and self.draw(1, 4) < 2:  # both directions cost about the same
            return self.time(spec) * self.draw(0.8, 1.25, spec, query)
        return self.draw(10, 10_000, spec, query)

    def once(self, compute):
        if compute is lecture.gaps:
            return np.append(0, np.arange(1.0, 1 << 20) ** -self.draw(1.1, 1.6))
        if compute is k2.links_and_lists:
            return pd.DataFrame({"query": [*"abc"], "ns": [self.time(x) for x in "abc"]})
        if compute is suel_yuan.figure_3a:
            return pd.DataFrame(self.draw(20, 100), ["URLs", "links", "total"], ["ratio (%)"])
        return compute(self)


@pytest.mark.parametrize("claim", [claim for _, claim in CLAIMS], ids=lambda claim: claim.text[:50])
def test_every_claim_can_both_hold_and_fail(claim, monkeypatch):
    monkeypatch.setattr(suel_yuan.figures, "has_urls", lambda graph: True)
    seen = set()
    for seed in range(3000):
        try:
            seen.add(claim.expected.agrees(claim.measure(Plausible(seed))))
        except UnmeasuredError:
            continue
        if len(seen) == 2:
            break
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("expected", "value"),
    [
        (model.at_least(Number(10, "about")), 8.2),
        (model.near(Number(1.5, "time ratio")), 1.01),
        (model.SIMILAR_TIME, 1.39),
        (model.A_LITTLE_SMALLER, 1.2),
        (model.NO_LARGER, 1.04),
    ],
)
def test_a_value_that_contradicts_the_words_does_not_pass(expected, value):
    assert not expected.agrees(value)


def test_one_number_is_counted_once_and_facts_about_data_not_at_all():
    records = {k2.HYBRID5: {"bits_per_edge": 4.37, "space": {"rank": 5, "tree": 100}}}
    items = [item for item in k2.ITEMS if getattr(item, "numbers", ()) or "Links per" in item.text]
    lines = pd.DataFrame(
        PaperCard(k2.PAPER._replace(items=items), [Given(CNR, records)]).item_lines
    )
    found = lines.loc[lines["graph"] == CNR, "verdict"].value_counts().to_dict()
    assert found == {"counted above": 3, "reproduced": 1, "context": 1}


def test_the_misprints_are_errata():
    misprints = all_published().query("kind == 'misprint'")["printed"]
    listed = " ".join(scorecard.errata()["printed"])
    assert len(misprints) and all(word in listed for word in misprints)
    assert set(scorecard.errata()["paper"]) <= {paper.name for paper in scorecard.PAPERS}
