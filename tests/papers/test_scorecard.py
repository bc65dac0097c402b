"""The published values, the rules of the verdicts, and the five papers' declarations."""

import math

import pandas as pd
import pytest

import wgbench
from wgbench.datasets import authenticity, catalogue
from wgbench.papers import scorecard
from wgbench.papers.judging import causes, model, tolerances, verdicts
from wgbench.papers.judging.model import CNR, EU, Claim, Number, Printed
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.judging.verdicts import PaperCard
from wgbench.papers.k2 import claims as k2
from wgbench.papers.published_values import all_published, published
from wgbench.papers.suel_yuan import claims as suel_yuan
from wgbench.study._study import Study

TABLE_3B = published("k2", "Table 3(b)").set_index("row")


def named(name, synthetic=False):
    graph = wgbench.Graph.from_edges([0, 1], [1, 0])
    return wgbench.Graph(graph.indptr, graph.indices, name=name, synthetic=synthetic)


def pass_off(monkeypatch, graph):
    """Make the catalogue take a small graph for the crawl that it is named after."""
    crawl = catalogue.Crawl(graph.name, graph.num_nodes, graph.num_edges)
    monkeypatch.setitem(catalogue.CATALOGUE, graph.name, crawl)
    monkeypatch.setitem(authenticity.DIGESTS, graph.name, graph.digest)
    return graph


class Replay:
    """A study that answers with given records. A spec that has none has failed."""

    budget = 0

    def __init__(self, records):
        self.records = records

    def sweep(self, specs, graphs):
        about = {"graph": graphs[0].name, "method": "any", "cpu": "one"}
        found = {row: self.records[spec] for row, spec in specs.items() if spec in self.records}
        return pd.DataFrame([about | record | {"row": row} for row, record in found.items()])


def table_3b_records(speed):
    return {
        k2.VARIANTS[row.Index]: {
            "bits_per_edge": row.space,
            "space": {"tree": 8 * row.tree, "leaves": 8 * row.leaves},
            "successors_ns": row.direct * speed,
            "predecessors_ns": row.reverse * speed,
        }
        for row in TABLE_3B.itertuples()
    }


def k2_card(graphs, records, *sources):
    """The k2 paper's card, as if it had only the items of these sources."""
    items = [item for item in k2.ITEMS if item[0] in sources]
    subjects = [Subject(Replay(records), graph) for graph in graphs]
    return pd.DataFrame(PaperCard(k2.PAPER._replace(items=items), subjects).item_lines)


def test_each_published_number_is_there_once_and_of_a_known_kind():
    values = all_published()
    assert not values.duplicated(["paper", "table", "crawl", "row", "column"]).any()
    assert set(values["paper"]) == {paper.key for paper in scorecard.PAPERS}
    assert set(values["crawl"]) <= {"", *catalogue.CATALOGUE}
    kinds = {*scorecard.tolerance_table()["kind"], *tolerances.NOT_COMPARED, "time"}
    assert set(values["kind"]) <= kinds
    assert (
        values.query("kind not in ['example', 'setting'] and unit != 'binary'")["value"]
        .notna()
        .all()
    )


def test_the_published_tables_agree_with_each_other():
    edges = catalogue.CATALOGUE[EU].num_edges
    from_bytes = 8 * (TABLE_3B["tree"] + TABLE_3B["leaves"]) / edges
    assert (TABLE_3B["space"] / from_bytes).between(1, 1.007).all()
    links = published("suel-yuan", "Figure 3(a)").set_index("row").loc["links", "number"]
    assert published("suel-yuan", "Figure 3(b)")["links"].sum() == links
    for row in published("re-pair", "Table 1").query("row == 'Bin.Rel.'").itertuples():
        _, n, m = catalogue.CATALOGUE[row.crawl]
        assert row.space == pytest.approx(math.log2(n * n / m), rel=0.01)


@pytest.mark.parametrize(
    ("expected", "inside", "outside"),
    [
        (model.near(Number(4, "size")), [3.81, 4.19], [3.79, 4.21]),
        (model.near(Number(10, "about")), [7.6, 12.4], [7.4, 12.6]),
        (model.near(Number(3, "time ratio")), [2.01, 4.49], [1.99, 4.51]),
        (model.near(Number(6985, "exact")), [6985], [6984, 6986]),
        (model.near(Number(0.325, "rounded"), "0.325"), [0.3256], [0.3261, 0.3239]),
        (model.between(Number(2, "size"), Number(4, "size")), [1.91, 3, 4.19], [1.89, 4.21]),
        (model.near(Number(1.5, "time ratio")), [1.21, 1.87], [1.19, 1.88]),
        (model.at_least(Number(3, "time ratio")), [3, 1e6], [2.99]),
        (model.LESS, [0.999], [1, math.nan]),
        (model.MORE, [1.001], [1, math.nan]),
    ],
)
def test_tolerances(expected, inside, outside):
    assert all(map(expected.agrees, inside))
    assert not any(map(expected.agrees, outside))


def test_a_deviation_is_from_the_nearest_published_value():
    expected = model.between(Number(2, "size"), Number(4, "size"))
    assert [expected.deviation(value) for value in (1, 3, 5)] == [-50, 0, 25]


def test_the_papers_own_numbers_reproduce_it_on_a_machine_of_any_speed(monkeypatch):
    eu, records = pass_off(monkeypatch, named(EU)), table_3b_records(speed=0.01)
    lines = k2_card([eu], records, "Table 3(b)")
    assert lines["verdict"].tolist() == ["reproduced"] * 4
    assert lines["note"][0].startswith("39 of 39 values agree")
    assert lines["command"].isna().all()

    records[k2.VARIANTS["3x3"]]["bits_per_edge"] *= 1.06
    records[k2.VARIANTS["4x4"]]["successors_ns"] *= 2
    lines = k2_card([eu], records, "Table 3(b)")
    assert lines["verdict"].tolist() == ["differs", "differs", "reproduced", "reproduced"]
    assert lines["note"][0].startswith("37 of 39 values agree. Furthest: 4x4, direct")
    assert lines["deviation (%)"][0] == pytest.approx(100)


@pytest.mark.parametrize(
    ("graph", "verdict"),
    [
        (named("mine"), "holds on another crawl"),
        (named(EU), "holds on a stand-in"),
        (named(EU, synthetic=True), "holds on synthetic data"),
    ],
)
def test_the_same_numbers_on_another_graph_reproduce_nothing(graph, verdict):
    lines = k2_card([graph], table_3b_records(speed=1), "Table 3(b)")
    assert lines["verdict"].tolist() == ["not run", verdict, verdict, verdict]
    assert set(lines["command"]) == {f"python run_all.py --datasets {EU} --download --notebooks 14"}


def test_the_k2_papers_exception_does_not_reproduce_its_rule(monkeypatch):
    (claim,) = [item for item in k2.ITEMS if "is preferable" in item.text]
    records = {spec: {"successors_ns": 1 + (spec == k2.HYBRID5)} for spec in k2.SPECS}
    graphs = [pass_off(monkeypatch, named(name)) for name in (EU, model.UK)]
    subjects = [Subject(Replay(records), graph) for graph in graphs]
    lines = PaperCard(k2.PAPER._replace(items=[claim]), subjects).item_lines
    assert [(line["graph"], line["verdict"]) for line in lines] == [(model.UK, "reproduced")]


def test_suel_and_yuans_figures_are_compared_without_gap_coding():
    asked = []

    class Listener(Replay):
        def sweep(self, specs, graphs):
            asked.extend(specs.values())
            return super().sweep(specs, graphs)

    PaperCard(suel_yuan.PAPER, [Subject(Listener({}), wgbench.load("synthetic:nodes=2000"))])
    assert asked
    assert all("gaps=false" in spec for spec in asked)


def test_a_failed_configuration_and_mixed_cpus_give_no_verdict(monkeypatch):
    eu, records = pass_off(monkeypatch, named(EU)), table_3b_records(speed=1)
    records[k2.VARIANTS["4x4"]]["cpu"] = "another"
    del records[k2.VARIANTS["3x3"]]
    lines = k2_card([eu], records, "Table 3(b)")
    assert lines["verdict"].tolist() == [
        "reproduced",
        "not run",
        "reproduced",
        "not run",
    ]
    assert lines["note"][0].endswith(f"Not run are 7 of its values: {k2.VARIANTS['3x3']} failed")
    assert "different CPUs" in lines["note"][1]


@pytest.mark.parametrize(
    ("time", "width", "verdict"),
    [
        (0.9, 0.05, "holds on another crawl"),
        (0.9, 0.1, "inconclusive"),
        (1.1, 0.1, "inconclusive"),
        (1.1, 0.05, "fails on another crawl"),
    ],
)
def test_a_claim_is_decided_only_if_its_whole_interval_decides_it(time, width, verdict):
    records = table_3b_records(speed=1)
    for spec, ns in {k2.TREE: 1, k2.VARIANTS["4x4"]: time}.items():
        ends = {"successors_low": ns * (1 - width), "successors_high": ns * (1 + width)}
        records[spec] |= {"successors_ns": ns} | ends
    line = k2_card([named("mine")], records, "Table 3(b)").iloc[1]
    assert (line["item"].startswith("A larger k is faster"), line["verdict"]) == (True, verdict)
    half = (line["measured high"] - line["measured low"]) / 2
    assert half == pytest.approx(time * width * math.sqrt(2), rel=0.02)


def test_an_interval_that_spans_the_whole_tolerance_decides_nothing():
    assert not model.SIMILAR_TIME.decides(0.5, 2)
    assert model.SIMILAR_TIME.decides(0.85, 1.2) and model.SIMILAR_TIME.decides(1.3, 9)


def test_a_table_with_an_open_time_and_no_differing_value_is_inconclusive(monkeypatch):
    eu, records = pass_off(monkeypatch, named(EU)), table_3b_records(speed=1)
    ns = records[k2.VARIANTS["3x3"]]["successors_ns"]
    records[k2.VARIANTS["3x3"]] |= {"successors_low": ns / 2, "successors_high": ns * 2}
    lines = k2_card([eu], records, "Table 3(b)")
    assert lines["verdict"].tolist() == ["inconclusive", "reproduced", "reproduced", "reproduced"]
    assert lines["note"][0].startswith("38 of 39 values agree. Furthest: 3x3, direct")


def test_times_at_equal_space_come_from_the_rivals_frontier():
    points = {"a": (2, 100), "b": (4, 1), "beaten": (3, 500), "x": (3, 5), "y": (9, 8), "z": (1, 1)}
    records = {s: {"bits_per_edge": x, "successors_ns": y} for s, (x, y) in points.items()}
    subject, rivals = Subject(Replay(records), named("g")), ["a", "b", "beaten"]
    assert subject.at_equal_space(["x"], rivals) == pytest.approx(5 / 10)
    assert subject.at_equal_space(["x", "y", "z"], rivals) == pytest.approx(math.sqrt(0.5 * 8))
    with pytest.raises(UnmeasuredError):
        subject.at_equal_space(["z"], rivals)


def test_on_the_papers_crawls_every_item_and_number_gets_a_verdict(monkeypatch, tmp_path):
    monkeypatch.setenv("WGBENCH_DATA", str(tmp_path))
    tiny = wgbench.load("synthetic:nodes=2000")
    study = Study([], tmp_path)
    study.budget = 0.001
    study.graphs = [
        pass_off(monkeypatch, wgbench.Graph(tiny.indptr, tiny.indices, tiny.labels, name=name))
        for name in sorted(set(all_published()["crawl"]) - {""})
    ]
    monkeypatch.setattr(verdicts, "traced", lambda *_: (None, "untried"))  # test_causes.py has that
    card = scorecard.score(study)

    kinds = all_published()["kind"].to_numpy()
    assert card.values["published"].tolist() == all_published()["printed"].tolist()
    to_compare = card.values[~pd.Series(kinds).isin(tolerances.NOT_COMPARED)]
    reasons = set(to_compare.query("verdict == 'not run'")["note"])
    assert reasons == {"The time that the table's others are divided by"}
    assert set(card.values.query("source == 'Table 1 (crawls)'")["verdict"]) == {"context"}
    assert set(
        card.values.query("source == 'Table 1' and paper.str.startswith('Claude')")["verdict"]
    ) == {"differs"}
    assert not card.items.duplicated(["paper", "source", "item", "graph"]).any()
    assert set(card.failures()["cause"]) == {"untried", causes.NOT_TRACED}
    assert "differs from the example" not in set(card.values["verdict"])
    misprints = card.values.query("verdict == 'erratum'")
    assert misprints[["row", "column"]].to_numpy().tolist() == [["delta", "6"], ["delta", "7"]]

    testable = {i.text for p in scorecard.PAPERS for i in p.items if isinstance(i, Claim | Printed)}
    never_equal = card.items["note"].str.contains("sizes are never equal", na=False)
    assert (
        set(card.items.loc[(card.items["verdict"] != "not run") | never_equal, "item"]) == testable
    )
    assert card.summary()["all"].sum() == len(card.items)


def test_cnr_reproduces_the_k2_paper_only_in_its_own_ordering(crawl, tmp_path):
    study = Study([], tmp_path)
    records = {k2.HYBRID5: study.sweep([k2.HYBRID5], [crawl(CNR)]).iloc[0].to_dict()}
    sources = ("Figure 1(b)", "Table 3(a)", "Table 3(f)")
    lines = k2_card([crawl(CNR)], records, *sources).dropna(subset="graph")
    assert lines["verdict"].tolist() == ["reproduced", "context", "reproduced", "counted above"]
    hybrid5 = lines.iloc[2]
    assert hybrid5["measured"] == pytest.approx((7_425_372 * 1.05 + 6_229_968) / 3_216_152, 0.005)
    assert hybrid5["deviation (%)"] == pytest.approx(100 * (hybrid5["measured"] / 4.46 - 1))

    permuted = crawl("cnr-2000")
    renamed = wgbench.Graph(permuted.indptr, permuted.indices, name=CNR)
    assert set(k2_card([renamed], records, *sources)["verdict"]) == {"not run"}
