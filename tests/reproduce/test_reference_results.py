"""What the repository publishes."""

import pandas as pd
import pytest

from benchmarks.reference_tables import RUNS, renewed
from wgbench.records._store import RecordStore
from wgbench.reproduce.publishing import graphs_with_wide_intervals


def test_the_docs_have_the_figures_of_the_reference_results():
    for page, text in renewed().items():
        assert "from the reference results" in text
        assert page.read_text("utf-8") == text, "run benchmarks/reference_tables.py"


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.name)
def test_no_time_is_from_a_disturbed_run_and_the_rivals_are_there(run):
    assert not any(record["disturbed"] for record in RecordStore(run / "records"))
    assert graphs_with_wide_intervals(run) == []
    assert not [
        page for page in run.rglob("*.html") if "nsteady to trust" in page.read_text("utf-8")
    ]
    series = (
        pd.read_csv(run / "figures/pareto-forward.csv").groupby("panel")["series"].agg(" ".join)
    )
    assert series.str.contains("Java WebGraph").all() and series.str.contains("webgraph-rs").all()


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.name)
def test_no_figure_passes_on_the_links_of_a_crawl(run):
    for path in (run / "figures").glob("*.csv"):
        points = pd.read_csv(path)
        if {"Source", "Target"} <= set(points):
            assert len(points) < 100, f"{path.name} is larger than a made-up example"
