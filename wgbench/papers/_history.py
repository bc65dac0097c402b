"""The field's systems in the order of their years, each beside the one that it set out to beat."""

from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from wgbench.records._intervals import Time, with_intervals
from wgbench.report._text import escaped
from wgbench.report.bars import add_notes, draw_bars
from wgbench.report.style import log_scale, look, panels, styled


class System(NamedTuple):
    """A published system, or one step of it. `spec` stands for it, and `before` lacks its idea."""

    year: str
    name: str
    spec: str
    before: str


_GAPS = "link_database:window=0"
SYSTEMS = (
    System("1998", "Connectivity Server", "packed", "plain"),
    System("2001", "Link Database, gaps", _GAPS, "packed"),
    System("2001", "Link Database", "link_database", _GAPS),
    System("2001", "Suel and Yuan", "suel_yuan", "packed"),
    System("2001", "Adler and Mitzenmacher", "reference_tree", "link_database"),
    System("2004", "WebGraph", "bv", "link_database"),
    System("2007", "Re-Pair", "repair", _GAPS),
    System("2007", "LZ78", "lz78", "repair"),
    System("2008", "Virtual nodes", "virtual_nodes", "bv"),
    System("2008", "Matrix blocks", "matrix_blocks", "bv"),
    System("2009", "k\N{SUPERSCRIPT TWO}-tree", "k2", "bv:both_ways=true"),
    System("2010", "Re-Pair GMR", "repair_gmr", "repair:both_ways=true"),
    System("2010", "Anh and Moffat", "list_groups", "bv"),
    System("2010", "Deflated lists", "deflate_lists", "bv"),
    System("now", "Stripes", "stripes", "bv"),
)
SPECS = list(dict.fromkeys(spec for system in SYSTEMS for spec in (system.before, system.spec)))


def timeline(frame: pd.DataFrame) -> pd.DataFrame:
    """Set each system beside what came before it.

    Args:
        frame: A table from a sweep. A system is left out where it, or its `before`, has no row.

    Returns:
        A row for each graph and system, with its space and its time for successors, and each of
        those over that of its `before`.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "packed"], budget=0)
        >>> timeline(frame)[["year", "system", "before"]].to_numpy().tolist()
        [['1998', 'Connectivity Server', 'plain']]
    """
    lines = []
    for _, rows in frame.groupby("graph", sort=False):
        at = rows.drop_duplicates("spec").set_index("spec", drop=False)
        for year, name, spec, before in SYSTEMS:
            if spec in at.index and before in at.index:
                own, other = at.loc[spec], at.loc[before]
                time = Time.of(own, "successors_ns") / Time.of(other, "successors_ns")
                space = own["bits_per_edge"] / other["bits_per_edge"]
                about = {"year": year, "system": name, "before": before, "space ratio": space}
                lines.append(own.to_dict() | about | time.columns("time ratio"))
    shown = [
        "graph",
        "year",
        "system",
        "method",
        "spec",
        "bits_per_edge",
        "successors_ns",
        "before",
    ]
    return with_intervals(pd.DataFrame(lines), [*shown, "space ratio", "time ratio"])


def what_ideas_bought(table: pd.DataFrame, *specs: str) -> list[str]:
    """Say what the ideas of some systems bought.

    Args:
        table: From `timeline`.
        *specs: Those that stand for the systems.

    Returns:
        A sentence for each system and graph.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "packed"], budget=0)
        >>> len(what_ideas_bought(timeline(frame), "packed"))
        1
    """
    return [
        f"On {row['graph']}, {row['spec']} takes {row['bits_per_edge']:.2f} bits per edge, "
        f"which is {row['space ratio']:.0%} of the space of {row['before']}. Its successors take "
        f"{Time.of(row, 'time ratio')} times as long."
        for _, row in table[table["spec"].isin(specs)].iterrows()
    ]


@styled()
def draw_timeline(rows: pd.DataFrame) -> Figure:
    """Draw the systems from the oldest down, with their space beside their time.

    Args:
        rows: Those of one graph, from `timeline`.

    Returns:
        The figure.

    Example:
        >>> frame = wgbench.sweep("synthetic:nodes=1000", ["plain", "packed"], budget=0)
        >>> len(draw_timeline(timeline(frame)).axes)
        2
    """
    figure, (space, time) = panels(2, size=(3.5, 1.2 + 0.22 * len(rows)), sharey=True)
    places, colors = range(len(rows)), [look(method).color for method in rows["method"]]
    bars = space.barh(places, rows["bits_per_edge"], color=colors)
    space.bar_label(bars, fmt="%.2f", padding=2, fontsize="small")
    space.set_yticks(places, rows["year"] + "  " + rows["system"])
    space.set(xlabel="Space (bits per edge)", xlim=(0, 1.18 * rows["bits_per_edge"].max()))
    space.set_ylim(len(rows) - 0.4, -0.6)
    time.scatter(rows["successors_ns"], places, c=colors, zorder=3)
    draw_bars(time, places, rows, "successors_ns", across=True, color=colors)
    time.set_xlabel("Successors (ns per edge)")
    log_scale(time, "x")
    if rows["successors_ns"].max() > 100 * rows["successors_ns"].min():  # the panel is narrow
        time.xaxis.set_major_locator(LogLocator())
    add_notes(time, rows, "successors_ns")
    figure.suptitle(escaped(rows["graph"].iloc[0]), fontsize="medium")
    return figure
