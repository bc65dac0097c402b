"""Space against time for named curves, such as the variants that a paper's figure compares."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from wgbench.records._intervals import with_intervals
from wgbench.report.space_time import pareto_panels
from wgbench.study._study import Study
from wgbench.study._times import shortest_spec


def sweep_curves(study: Study, curves: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Measure the points of named curves.

    Args:
        study: The study that times them.
        curves: {name: specs}.

    Returns:
        The table of `Study.sweep`, whose column `row` has the name of each point's curve.

    Example:
        >>> study = wgbench.study.Study("synthetic:nodes=1000", "results")
        >>> sweep_curves(study, {"Arrays": ["plain", "packed"]})["row"].tolist()
        ['Arrays', 'Arrays']
    """
    points = pd.DataFrame(
        [(name, shortest_spec(spec)) for name, specs in curves.items() for spec in specs],
        columns=["row", "spec"],
    )
    return study.sweep(points["spec"].unique()).merge(points, on="spec")


def curve_points(frame: pd.DataFrame) -> pd.DataFrame:
    """Select the columns that a figure of curves shows.

    Args:
        frame: A table from `sweep_curves`.

    Returns:
        A table for `Study.table`.

    Example:
        >>> study = wgbench.study.Study("synthetic:nodes=1000", "results")
        >>> curve_points(sweep_curves(study, {"Arrays": ["plain"]}))["spec"].tolist()
        ['plain']
    """
    columns = ["graph", "row", "spec", "bits_per_edge", "successors_ns", "predecessors_ns"]
    return with_intervals(
        frame, columns + [name for name in frame if name.startswith(("published ", "process "))]
    )


def draw_curves(
    frame: pd.DataFrame, queries: Sequence[str] = ("successors", "predecessors")
) -> Figure:
    """A panel for each graph and query, with the curves that the column `row` names."""
    return pareto_panels(frame, query=queries, curves="row")
