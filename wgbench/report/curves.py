"""Space against time for named curves, such as the variants that a paper's figure compares."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from wgbench.experiment.intervals import with_intervals
from wgbench.report.space_time import pareto_panels
from wgbench.report.study import Study
from wgbench.representation.registry import configuration


def sweep_curves(study: Study, curves: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Measure {name: specs}. The column `row` has the name of each point's curve."""
    points = pd.DataFrame(
        [(name, configuration(spec).spec) for name, specs in curves.items() for spec in specs],
        columns=["row", "spec"],
    )
    return study.sweep(points["spec"].unique()).merge(points, on="spec")


def curve_points(frame: pd.DataFrame) -> pd.DataFrame:
    """What a figure shows, as a table."""
    columns = ["graph", "row", "spec", "bits_per_edge", "successors_ns", "predecessors_ns"]
    return with_intervals(
        frame, columns + [name for name in frame if name.startswith("published ")]
    )


def draw_curves(
    frame: pd.DataFrame, queries: Sequence[str] = ("successors", "predecessors")
) -> Figure:
    """A panel for each graph and query, with the curves that the column `row` names."""
    return pareto_panels(frame, query=queries, curves="row")
