"""The table and the plot of the algorithms' times."""

from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from wgbench.errors import InvalidValueError
from wgbench.records._intervals import Time, flags, relative, with_intervals
from wgbench.report._text import escaped, method_text
from wgbench.report.bars import (
    NOTES,
    SINGLE_RUN,
    WARNING_COLOR,
    draw_bars,
    mark_single_runs,
    marked,
)
from wgbench.report.hover import name_points
from wgbench.report.style import log_scale, look, panels, small_size, styled


def relative_times(times: pd.DataFrame) -> pd.DataFrame:
    """Give each algorithm's time as a multiple of its time on `plain`.

    Args:
        times: A table from `time_algorithms`.

    Returns:
        A row for each representation, and a column for each algorithm.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> times = wgbench.study.time_algorithms([graph], ["plain"], 1)
        >>> relative_times(times)["bfs"].tolist()
        [1.0]
    """
    rows, keys = times.dropna(subset="seconds"), ["graph", "spec", "bits_per_edge"]
    rows = rows.drop(columns="rounds", errors="ignore")  # each ratio is of one graph's rounds
    table = rows.assign(**flags(rows))[[*keys, *flags(rows)]].drop_duplicates(keys)
    names = list(times["algorithm"].unique())
    for name in names:
        own = rows[rows["algorithm"] == name]
        ratios = relative(own, "seconds", own["spec"] == "plain").columns(name)
        table = table.merge(own[keys].assign(**ratios).drop_duplicates(keys), how="left")
    table = table.dropna(how="all", subset=names).sort_values(["graph", "bits_per_edge", "spec"])
    return with_intervals(table, [*keys, *names]).reset_index(drop=True)


@styled()
def plot_times(times: pd.DataFrame) -> Figure:
    """Plot time against memory, with a panel for each algorithm.

    Args:
        times: The rows of one graph, from `time_algorithms` or `time_products`.

    Returns:
        The figure.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> times = wgbench.study.time_algorithms([graph], ["plain"], 1)
        >>> plot_times(times).axes[0].get_ylabel()
        'Time (ms)'
    """
    if times["graph"].nunique() != 1:
        raise InvalidValueError("plot_times takes the rows of one graph")
    names = list(times["algorithm"].unique())
    figure, (*axes, spare) = panels(len(names) + 1, columns=3, size=(2.4, 2.5))
    handles = {}
    for name, ax in zip(names, axes, strict=True):
        own = times[times["algorithm"] == name]
        done = own.dropna(subset="seconds")
        done = done.assign(**(Time.of(done, "seconds") * 1000).columns("ms"))
        for spec, row in done.groupby("spec", sort=False):
            color, marker = look(row["method"].iloc[0])
            style: Any = {"color": color, "marker": marker, "markersize": 9 if marker == "*" else 6}
            label = marked(method_text(spec).replace(":", ":\n"), row)
            style["label"] = f"_{label}"
            [handles[label]] = ax.plot(row["memory_mib"], row["ms"], linestyle="", **style)
            draw_bars(ax, row["memory_mib"], row, "ms", color=color)
            mark_single_runs(ax, row["memory_mib"], row, "ms")
            text = f"{spec}: {row['memory_mib'].iloc[0]:.3g} MiB, {Time.of(row.iloc[0], 'ms')} ms"
            name_points(ax, row["memory_mib"][:1], row["ms"][:1], [text], [spec])
        if len(done):
            ax.set_xlim(times["memory_mib"].min() / 1.3, times["memory_mib"].max() * 1.3)
            ax.set_ylim(1000 * times["seconds"].min() / 1.5, 1000 * times["seconds"].max() * 1.5)
            log_scale(ax, "xy")
            ax.xaxis.set_major_locator(mpl.ticker.LogLocator(subs=(1, 3)))
        missing = len(own) - len(done)
        title = f"{name} ({missing} not run)" if missing else name
        ax.set(title=escaped(title), xlabel="Representation (MiB)", ylabel="Time (ms)")
    specs = sorted(handles)
    spare.axis("off")
    spare.legend([handles[spec] for spec in specs], specs, loc="center", labelspacing=0.25)
    note, is_disturbed = (
        f"Bars: 95% intervals. {SINGLE_RUN}",
        "disturbed" in flags(times),
    )
    note += " Too unsteady to trust." if is_disturbed else ""
    color = WARNING_COLOR if is_disturbed else "#666666"
    figure.supxlabel(note, size=small_size(), color=color, gid=NOTES)
    figure.suptitle(escaped(times["graph"].iloc[0]), wrap=True)
    return figure
