"""What the notebooks are written with: a `Study`, and helpers for their tables and figures.

docs/notebooks.md shows them at work.
"""

from wgbench.experiment._archive_sizes import what_contexts_are_worth
from wgbench.experiment._disk_timing import time_on_disk
from wgbench.experiment.algorithm_timing import ITERATIONS, time_algorithms
from wgbench.experiment.inflate_timing import inflate_split
from wgbench.experiment.product_timing import SCIPY, time_products
from wgbench.experiment.region_timing import time_extended_queries
from wgbench.records._intervals import Time, flags, relative, with_intervals
from wgbench.report._choices import better_than_defaults, choices
from wgbench.report.algorithm_times import plot_times, relative_times
from wgbench.report.bars import add_notes, draw_bars
from wgbench.report.distributions import distributions, fit_power_law, gap_counts, plot_distribution
from wgbench.report.frontier import frontier
from wgbench.report.sketches import sketch
from wgbench.report.style import LINE_STYLES, log_scale, look, panels
from wgbench.report.tables import Table
from wgbench.study._curves import curve_points, sweep_curves
from wgbench.study._plan import PlannedSweep
from wgbench.study._study import Study

__all__ = [
    "ITERATIONS",
    "LINE_STYLES",
    "SCIPY",
    "PlannedSweep",
    "Study",
    "Table",
    "Time",
    "add_notes",
    "better_than_defaults",
    "choices",
    "curve_points",
    "distributions",
    "draw_bars",
    "fit_power_law",
    "flags",
    "frontier",
    "gap_counts",
    "inflate_split",
    "log_scale",
    "look",
    "panels",
    "plot_distribution",
    "plot_times",
    "relative",
    "relative_times",
    "sketch",
    "sweep_curves",
    "time_algorithms",
    "time_extended_queries",
    "time_on_disk",
    "time_products",
    "what_contexts_are_worth",
    "with_intervals",
]
