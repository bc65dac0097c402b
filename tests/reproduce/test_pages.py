"""The report's pages, made from a scorecard of a few lines."""

import json

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from wgbench.cli import main
from wgbench.papers.judging.model import Claim, Untestable
from wgbench.papers.scorecard import PAPERS
from wgbench.records import _origin
from wgbench.report.tables import Table
from wgbench.representation.registry import method_class, method_names
from wgbench.reproduce import pages
from wgbench.reproduce._claims import plain_words
from wgbench.reproduce._terms import meaning_of
from wgbench.reproduce.manifest import Manifest, NotebookRun

DOUBLING = "Doubling the block saves about a tenth (mean space saved)"
FLAGS = "Four flags are smaller than two (the worse of 4a / 2a and 4b / 2b)"
CAUSE = "our reading: At the highest level, the result is 9"
COLUMNS = ["source", "item", "graph", "published", "allowed", "measured", "verdict", "cause"]
LINES = [
    ("Table 2", FLAGS, "one", "below 1", "below 1", 0.9, "holds on another crawl", None),
    ("Table 2", FLAGS, "two", "below 1", "below 1", 0.8, "holds on another crawl", None),
    ("Table 3", "2a and 4b against WebGraph on EU", None, None, None, None, "not run", None),
    ("Table 5", DOUBLING, "one", "10%", "7.5 to 12.5", 8.25, "holds on another crawl", None),
    ("Table 5", DOUBLING, "two", "10%", "7.5 to 12.5", 4.72, "fails on another crawl", CAUSE),
]


def page(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def words(tag):
    return " ".join(tag.get_text(" ").split())


@pytest.fixture
def manifest(tmp_path):
    about = {"nature": "another graph", "warning": False, "nodes": 1, "edges": 1}
    graphs = [about | {"name": n, "digest": n, "labels_digest": None} for n in ("one", "two")]
    origin = {"graphs": graphs, "full": False, "cluster": False, "code": ""} | _origin.environment()
    card = pd.DataFrame(LINES, columns=COLUMNS).assign(paper="Grabowski and Bieniecki", note=None)
    runs = [
        NotebookRun(name, name, "", origin, tables=[{"name": table} | Table(frame, "").layout()])
        for name, table, frame in [
            ("14-scorecard", "scorecard", card),
            ("06-deflate", "deflate-table-5", pd.DataFrame({"block": [1024]})),
        ]
    ]
    return Manifest(tmp_path, origin, {run.name: run for run in runs})


def test_a_failure_leads_from_the_front_page_to_its_cause_and_its_table(manifest, tmp_path):
    pages.write_index(manifest)
    card = page(tmp_path / "index.html").select(".card")[-1]
    assert list(map(words, card.select(".tally"))) == ["On one: 2 hold", "On two: 1 holds, 1 fails"]
    file, _, anchor = card.li.a["href"].partition("#")
    paper = page(tmp_path / file)
    claim = paper.find(id=anchor)
    assert words(claim.h3).startswith("Doubling the size of a block saves about a tenth")
    assert "The paper's claim, as a number: 10% . We accept 7.5 to 12.5%." in words(claim)
    assert list(map(words, claim.select(".results tbody tr"))) == [
        "one 8.250% holds",
        "two 4.720% fails Cause: our reading. At the highest level, the result is 9.",
    ]
    assert claim.select_one(".links a")["href"] == "../report/06-deflate.html#table-deflate-table-5"
    assert page(tmp_path / "report/06-deflate.html").find(id="table-deflate-table-5")
    assert len(paper.select(".claim")) == 2 and "1 item (Table 3)" in words(
        paper.find(id="not-run")
    )


def test_a_term_is_explained_once_where_it_first_appears(manifest, tmp_path):
    pages.write_index(manifest)
    paper = page(tmp_path / "report/paper-grabowski-bieniecki.html")
    names = [tag.text for tag in paper("dt")]
    assert len(names) == len(set(names))
    failed, held = ([tag.text for tag in claim("dt")] for claim in paper.select(".claim"))
    assert {"Block:", "Our reading:"} <= set(failed) and held == ["2a, 2b, 4a, 4b:"]


def test_a_run_of_format_1_gets_the_new_pages(manifest, tmp_path):
    run = manifest.notebooks["06-deflate"]
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/f.png").write_bytes(b"picture")
    run.figures = ["f"]
    run.claim(tmp_path, ["figures/f.png"])
    manifest.save()
    stored = json.loads((tmp_path / "run.json").read_text()) | {"wgbench_run": 1}
    for each in stored["notebooks"]:
        del each["described"], each["opening"], each["about"]
    (tmp_path / "run.json").write_text(json.dumps(stored))
    assert main(["report", str(tmp_path)]) == 0
    assert page(tmp_path / "report/06-deflate.html").img["src"] == "../figures/f.png"
    assert len(page(tmp_path / "index.html").select(".card")) == 5


def test_only_our_own_pages_are_removed_or_replaced(manifest, tmp_path, capsys):
    pages.write_index(manifest)
    del manifest.notebooks["14-scorecard"]
    (mine := tmp_path / "report/mine.html").write_text("mine")
    manifest.save()
    pages.write_index(manifest)
    assert {path.stem for path in mine.parent.iterdir()} == {"06-deflate", "about", "mine"}
    assert main(["report", str(tmp_path)]) == 1
    assert "mine.html is not wgbench's" in capsys.readouterr().err


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.key)
def test_each_claim_has_its_plain_words(paper):
    plain = plain_words()[paper.key]["claims"]
    items = [item for item in paper.items if not isinstance(item, Untestable)]
    assert list(plain) == [getattr(item.text, "statement", item.text) for item in items]
    for item, own in zip(items, plain.values(), strict=True):
        if isinstance(item, Claim) and not item.is_context:
            assert own["says"].endswith(".") and own["value"]
            unit = {"%": "%", "bits per edge": "bpe", None: None}[own.get("unit")]
            assert unit == next((u for u in ("%", "bpe") if item.expected.text.endswith(u)), None)


def test_each_method_is_explained():
    ours = map(method_class, method_names())
    assert all(meaning_of(each.name) for each in ours if each.__module__.startswith("wgbench."))
