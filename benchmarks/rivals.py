"""Java WebGraph's and webgraph-rs's times over ours, on each GRAPH. Above 1, wgbench is faster.

python benchmarks/rivals.py cnr-2000-nat in-2004
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

import wgbench
from wgbench.datasets import default_dataset
from wgbench.records._intervals import Time
from wgbench.report.tables import Table

JAVA, RUST = "webgraph_java:both_ways=true", "webgraph_rs:both_ways=true"
BV = "bv:both_ways=true"
COMPARED = (
    *((BV, query) for query in ("successors", "predecessors", "scan")),
    *(
        (spec, query)
        for spec in ("stripes:speed=2.0", "stripes")
        for query in ("successors", "scan")
    ),
)
MOST_BUILDS, ENOUGH_SECONDS = 5, 1  # the quickest counts, by the rule of the driver of webgraph-rs


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--budget", default=1.6, type=click.FloatRange(0), show_default=True)
@click.option("--builds", default=7, type=click.IntRange(0), help="Alternations of the builds.")
def main(graphs: tuple[str, ...], budget: float, builds: int) -> None:
    try:
        for graph in map(wgbench.load, graphs or [default_dataset()]):
            click.echo(f"{queries(graph, budget)!r}\n")
            if builds:
                click.echo(f"{building(graph, builds)!r}\n")
    except wgbench.Error as error:
        raise click.ClickException(str(error)) from error


def queries(graph: wgbench.Graph, budget: float) -> Table:
    rivals, ours = wgbench.rivals.get(JAVA, RUST), dict.fromkeys(spec for spec, _ in COMPARED)
    frame = wgbench.sweep(graph, [*ours, *rivals], budget=budget, progress=False).set_index("spec")
    rows = []
    for spec, query in COMPARED:
        own = Time.of(frame.loc[spec], f"{query}_ns")
        rows.append({"ours": spec, "query": query} | own.columns("ns per edge"))
        for rival in rivals:
            rows[-1] |= (Time.of(frame.loc[rival.spec], f"{query}_ns") / own).columns(rival.name)
    return Table(pd.DataFrame(rows), f"{graph.name}: each rival's time over ours.")


def building(graph: wgbench.Graph, alternations: int) -> Table:
    """Java cannot build without writing its files and loading them, so beside it we do that too."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.wgb")
        ours: dict[str, Callable[[], Any]] = {
            "webgraph_rs": lambda: wgbench.compress(graph, "bv"),
            "webgraph_java": lambda: save_and_open(graph, path),
        }
        save_and_open(graph, path)  # compiles
        rows = []
        for rival in wgbench.rivals.get(*ours):
            pairs = np.array(
                [
                    (quickest(ours[rival.name]), seconds_of(rival, graph))
                    for _ in range(alternations)
                ]
            )
            ratios = np.quantile(pairs[:, 1] / pairs[:, 0], [0.5, 0, 1])
            rows.append([rival.name, *np.median(pairs, axis=0), *ratios])
    columns = ["rival", "ours (s)", "theirs (s)", "median ratio", "least", "most"]
    return Table(pd.DataFrame(rows, columns=columns), f"{graph.name}: building bv on one thread.")


def save_and_open(graph: wgbench.Graph, path: Path) -> None:
    wgbench.compress(graph, "bv").save(path, labels=False)
    wgbench.open(path)


def quickest(build: Callable[[], Any]) -> float:
    times: list[float] = []
    with wgbench.threads(1):
        while len(times) < MOST_BUILDS and sum(times) <= ENOUGH_SECONDS:
            start = time.perf_counter()
            build()
            times.append(time.perf_counter() - start)
    return min(times)


def seconds_of(rival: wgbench.External, graph: wgbench.Graph) -> float:
    return float(wgbench.sweep(graph, rival, timed=False, progress=False)["build_s"][0])


if __name__ == "__main__":
    main()
