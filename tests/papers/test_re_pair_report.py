"""The tables of the Re-Pair notebook."""

from types import SimpleNamespace

import pandas as pd
import pytest

from wgbench.datasets.catalogue import CATALOGUE
from wgbench.papers.published_values import published
from wgbench.papers.re_pair import tables as report


def test_the_formulas_give_the_published_table_1():
    crawls = published(report.PAPER, "Table 1 (crawls)")
    graphs = [
        SimpleNamespace(name=crawl.crawl, num_nodes=int(crawl.nodes), num_edges=int(crawl.edges))
        for crawl in crawls.itertuples()
    ]
    table = report.paper_table("Table 1", report.formula_sizes(graphs))
    assert len(table) == 4 * 3
    assert table["space"].tolist() == pytest.approx(table["published space"].tolist(), rel=0.01)


def test_published_values_appear_only_for_the_same_crawl_and_ordering():
    rows = [(name, *CATALOGUE[name][1:], "Re-Pair WT", 4.0) for name in ("eu-2005-nat", "eu-2005")]
    measured = pd.DataFrame(rows, columns=["graph", "nodes", "edges", "row", "space"])
    table = report.paper_table("Table 3", measured, quoted=["Asano x2"]).fillna(0)
    assert table[["graph", "row", "space", "published space"]].to_numpy().tolist() == [
        ["eu-2005-nat", "Re-Pair WT", 4.0, 3.93],
        ["eu-2005-nat", "Asano x2", 0, 5.56],
        ["eu-2005", "Re-Pair WT", 4.0, 0],
    ]


@pytest.mark.parametrize(("gmr", "verdict"), [(6, "holds"), (9, "does not hold")])
def test_the_verdict_follows_the_sizes(gmr, verdict):
    rows = ["Re-Pair WT", "Re-Pair GMR", "Re-Pair (dir+rev)", "k2-tree"]
    table = pd.DataFrame({"graph": "g", "row": rows, "space": [3, gmr, 8, 4]})
    (sentence,) = report.size_findings(table)
    assert f"both ways, {verdict}. WT is 25% below the k2-tree" in sentence
