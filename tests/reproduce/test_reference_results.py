"""What the repository publishes."""

import pandas as pd
import pytest

from benchmarks.reference_tables import RUNS, renewed
from wgbench.records._store import RecordStore
from wgbench.timing._estimates import TRUSTED_WIDTH


def test_the_docs_have_the_figures_of_the_reference_results():
    for page, text in renewed().items():
        assert "from the reference results" in text
        assert page.read_text("utf-8") == text, "run benchmarks/reference_tables.py"


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.name)
def test_no_time_is_from_a_disturbed_run_and_the_rivals_are_there(run):
    records = pd.DataFrame(RecordStore(run / "records")).dropna(subset="successors_high")
    assert not records["disturbed"].any()
    # A run of few rounds is never called disturbed, however wide its intervals are.
    widths = pd.concat(
        records[f"{query}_high"].astype(float) / records[f"{query}_ns"].astype(float) - 1
        for query in ("successors", "predecessors", "scan")
    )
    graphs = records["dataset"].loc[widths.index].to_numpy()
    assert widths.groupby(graphs).median().le(TRUSTED_WIDTH).all()
    assert not [
        page for page in run.rglob("*.html") if "nsteady to trust" in page.read_text("utf-8")
    ]
    series = (
        pd.read_csv(run / "figures/pareto-forward.csv").groupby("panel")["series"].agg(" ".join)
    )
    assert series.str.contains("Java WebGraph").all() and series.str.contains("webgraph-rs").all()
