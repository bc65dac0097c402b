"""A paper is judged by its own algorithms, and its results are shown in its own form."""

import pandas as pd
import pytest
from test_scorecard import Replay, named, table_3b_records

import wgbench
from wgbench.datasets import authenticity
from wgbench.grammar import re_pair
from wgbench.papers import below_published, draw_reverse_search, grid, paper_figure, scorecard
from wgbench.papers._webgraph_time import JAVA, STOOD_IN
from wgbench.papers.judging import model
from wgbench.papers.judging.model import EU, Claim
from wgbench.papers.judging.subject import Subject
from wgbench.papers.judging.verdicts import PaperCard, judge
from wgbench.papers.k2 import claims as k2
from wgbench.papers.re_pair import configurations
from wgbench.representation.registry import configuration
from wgbench.study import Study, Table


def test_no_verdict_rests_on_our_faster_searches():
    settings = [
        configuration(s).params.as_dict() for paper in scorecard.PAPERS for s in paper.specs
    ]
    assert {each["search"] for each in settings if "search" in each} == {"depth_first"}
    assert {each["batch"] for each in settings if "batch" in each} == {False}


@pytest.mark.parametrize(("rivals", "ratio"), [((), 30), ([JAVA], 10)])
def test_webgraphs_time_is_that_of_java_if_the_run_has_it(rivals, ratio):
    times = {"k2": 30, "bv:max_ref=1": 1, f"{JAVA}:max_ref=1": 3}
    columns = ("successors_ns", "successors_low", "successors_high")
    study = Replay({spec: dict.fromkeys(columns, ns) for spec, ns in times.items()})
    study.rivals = rivals
    claim = Claim("Here", "Slower", lambda g: g.time_ratio("k2", "bv:max_ref=1"), model.MORE)
    (line,) = PaperCard(k2.PAPER._replace(items=[claim]), [Subject(study, named("g"))]).item_lines
    assert (line["measured"], line["note"]) == (ratio, None if rivals else STOOD_IN)
    (legend,) = [name for name in configurations.figure_5(rivals=rivals) if "WebGraph" in name]
    assert ("our bv" in legend) != bool(rivals)


def test_a_slice_is_judged_by_ratios_and_never_by_a_published_size(monkeypatch):
    graph = named("part")
    monkeypatch.setattr(authenticity, "_SLICES", [graph.digest])
    items = [item for item in k2.ITEMS if item[0] in ("Table 3(b)", "Abstract")]
    card = PaperCard(k2.PAPER._replace(items=items), [Subject(Replay(table_3b_records(1)), graph)])
    verdicts = [line["verdict"] for line in card.item_lines]
    assert verdicts == ["not run", *["holds on a slice"] * 3, "not run"]
    assert "never compared with a published size" in card.item_lines[-1]["note"]


def test_the_slices_are_known_by_their_contents(fixtures):
    for name in ("eu-2005-80k", "indochina-2004-345k"):
        graph = wgbench.load(fixtures / "other-graphs" / f"{name}.graph")
        assert authenticity.nature(graph) is authenticity.Nature.CORNER


def test_a_summary_says_held_only_of_what_held_on_every_graph(tmp_path):
    study = Study([], tmp_path)
    study.graphs = [wgbench.Graph.from_edges([0], [n], name=f"g{n}") for n in (1, 2, 3)]
    claims = [
        Claim("Here", text, lambda g, most=most: g.graph.num_nodes / most, model.LESS)
        for text, most in {"Always": 9, "Mostly": 3.5}.items()
    ]
    card = judge(study, [model.Paper("none", "Nobody", (), claims)])
    (text,) = card.by_paper()["findings"]
    assert "Held on every graph that was tried: “Always”. " in text
    assert "“Mostly” (it holds on 2 of 3 graphs)" in text
    assert card.claims("Nobody")["holds on"].tolist() == ["3 of 3", "2 of 3"]


def test_further_graphs_with_urls_serve_only_suel_and_yuan(tmp_path):
    study = Study("synthetic:nodes=500", tmp_path, url_graphs="synthetic:nodes=600")
    sizes = [[g.num_nodes for g in paper.graphs_in(study.scope)] for paper in scorecard.PAPERS]
    assert sizes == [[500, 600], [500], [500], [500], [500]]
    wgbench.save(named("bare"), tmp_path / "bare.graph")
    with pytest.raises(wgbench.Error, match="bare has no URLs"):
        _ = Study([], tmp_path, url_graphs=[str(tmp_path / "bare.graph")]).url_graphs


def test_a_grid_has_the_papers_crawls_and_then_ours():
    mine = pd.DataFrame({"graph": "mine", "row": ["Re-Pair WT", "Ours"], "space": [4.0, 3.0]})
    table = grid(below_published(mine, "re-pair", "Table 3"), "space").set_index("graph")
    assert table["source"].tolist() == ["published"] * 4 + ["measured"]
    assert table.loc[[EU, "mine"], "Re-Pair WT"].tolist() == [3.93, 4.0]
    assert table["Ours"].dropna().to_dict() == {"mine": 3.0}


def test_a_grid_keeps_the_interval_of_a_measured_time():
    mine = {"graph": ["mine"], "row": "Hybrid5", "time": 2.0, "time low": 1.8, "time high": 2.2}
    table = Table(grid(below_published(pd.DataFrame(mine), "k2", "Table 3(f)"), "time"), "")
    cells = [row[table.layout()["columns"].index("Hybrid5")] for row in table.layout()["rows"]]
    assert cells[:2] == ["0.048", "0.099"] and "±" in cells[2]


def test_a_papers_figure_has_linear_axes_in_microseconds_from_zero():
    points = pd.DataFrame({"bits_per_edge": [5, 4], "successors_ns": [1000, 3000]})
    points = points.assign(graph="g", row="GMR (2)", method="repair_gmr", predecessors_ns=500)
    points["parameters"] = [{"sample": 4}, {"sample": 16}]
    points["spec"] = ["repair_gmr:sample=4", "repair_gmr:sample=16"]
    (ax,) = paper_figure(points, {"successors": "{}", "predecessors": "{} Rev"}).axes
    lines, names = ax.get_legend_handles_labels()
    assert names == ["GMR (2)", "GMR Rev (2)"]
    assert [line.get_xydata().tolist() for line in lines] == [
        [[5, 1], [4, 3]],
        [[5, 0.5], [4, 0.5]],
    ]
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_ylim()[0]) == ("linear", "linear", 0)


@pytest.mark.parametrize("page", range(5))
def test_the_picture_of_a_search_finds_the_graphs_predecessors(page):
    lists = [[1, 2, 3], [0, 2, 3], [0, 2, 3, 4], [0, 2, 3, 4], []]
    grammar = re_pair([v for targets in lists for v in targets], [0, 3, 6, 10, 14, 14])
    sources = ", ".join("abcde"[u] for u, targets in enumerate(lists) if page in targets)
    assert draw_reverse_search(grammar, page).axes[1].texts[-1].get_text().endswith(f" {sources}.")
