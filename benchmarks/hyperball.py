"""HyperBall on `bv` beside that of the Rust crate webgraph-algo. Above 1, wgbench is faster.

python benchmarks/hyperball.py in-2004

Both compute harmonic centrality, closeness and the distribution of distances, on the same number
of threads and for the same number of iterations, in alternating passes. The rival always has both
the graph and its transpose, and the faster of its two layouts of registers. Neither time includes
compressing or compiling, and both include making the counters.
"""

import os
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import pandas as pd

import wgbench
from wgbench.algorithms import Distances
from wgbench.datasets import default_dataset
from wgbench.report.tables import Table
from wgbench.rivals._building import built
from wgbench.rivals._dialogue import Dialogue
from wgbench.rivals._drivers import RUST_HYPERBALL
from wgbench.runtime.threads import thread_count

COMPARED = {"in": ["bv"], "out": ["bv:both_ways=true", "bv"]}
LAYOUTS = ("bytes", "packed")
PATIENCE = 3600  # seconds
MOST_ERRORS = 3  # standard errors of their difference, by which the two results may differ


class Seconds(NamedTuple):
    wall: float
    cpu: float


class Rival:
    def __init__(self, graph: wgbench.Graph, folder: Path, registers: int) -> None:
        self.num_nodes, self.registers, self.file = graph.num_nodes, registers, folder / "result"
        wgbench.save(graph, folder / "graph.graph", labels=False)
        os.environ["RAYON_NUM_THREADS"] = str(thread_count())
        command = RUST_HYPERBALL.command(built(RUST_HYPERBALL))
        self.dialogue = Dialogue([*command, str(folder / "graph.graph")], 1024)
        self.dialogue.ask(None, PATIENCE, "its ready line")

    def run(self, direction: str, layout: str, iterations: int) -> tuple[Seconds, int]:
        """Its times, and how many iterations it made."""
        request = f"{direction} {layout} {self.registers} {iterations} {self.file}"
        wall, cpu, done = map(int, self.dialogue.ask(request, PATIENCE, "its times").split())
        return Seconds(wall / 1e9, cpu / 1e9), done

    def difference(self, ours: Distances) -> float:
        """Between its last result and ours: the largest of three relative differences."""
        size = self.num_nodes
        harmonic, distance_sums, pairs = np.split(np.fromfile(self.file, "<f8"), [size, 2 * size])
        our_pairs = ours.distribution.cumsum()[: len(pairs)]
        our_sum = ours.distribution @ np.arange(len(ours.distribution))
        return max(
            np.sqrt(np.mean(np.log((harmonic + 1) / (ours.harmonic + 1)) ** 2)),
            np.abs(np.log(pairs[: len(our_pairs)] / our_pairs)).max(),
            abs(np.log((distance_sums.sum() + 1) / (our_sum + 1))),
        )

    def close(self) -> None:
        self.dialogue.close()


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--registers", default=64, show_default=True)
@click.option("--passes", default=5, type=click.IntRange(1), show_default=True)
def main(graphs: tuple[str, ...], registers: int, passes: int) -> None:
    try:
        for graph in map(wgbench.load, graphs or [default_dataset()]):
            with (
                tempfile.TemporaryDirectory() as folder,
                closing(Rival(graph, Path(folder), registers)) as rival,
            ):
                rows = [row for way in COMPARED for row in compare(graph, rival, way, passes)]
            title = f"{graph.name}: {registers} registers, {thread_count()} threads."
            click.echo(f"{Table(pd.DataFrame(rows), title)!r}\n")
    except wgbench.Error as error:
        raise click.ClickException(str(error)) from error


def compare(graph: wgbench.Graph, rival: Rival, direction: str, passes: int) -> list[Any]:
    built = {spec: wgbench.compress(graph, spec) for spec in COMPARED[direction]}
    options = {"registers": rival.registers, "direction": direction}
    # This first run compiles. The hashes differ, so one side's counters settle before the other's.
    first, *_ = [run(compressed, **options)[1] for compressed in built.values()]
    trials = {layout: rival.run(direction, layout, len(first.distribution)) for layout in LAYOUTS}
    layout = min(LAYOUTS, key=lambda each: trials[each][0].wall)
    iterations = trials[layout][1]

    theirs, ours, results = [], {spec: [] for spec in built}, {}
    for _ in range(passes):
        theirs.append(rival.run(direction, layout, iterations)[0])
        for spec, compressed in built.items():
            seconds, results[spec] = run(compressed, max_iterations=iterations, **options)
            ours[spec].append(seconds)

    rows = []
    for spec, result in results.items():
        difference = rival.difference(result)
        if not difference <= MOST_ERRORS * np.sqrt(2) * result.error:
            raise click.ClickException(f"{spec} and the rival differ by {difference:.0%}")
        wall, cpu = (np.array(theirs) / np.array(ours[spec])).T
        rows.append(
            {
                "direction": direction,
                "ours": spec,
                "their registers": layout,
                "iterations": iterations,
                "ours (s)": np.median([each.wall for each in ours[spec]]),
                "theirs (s)": np.median([each.wall for each in theirs]),
                "median ratio": np.median(wall),
                "least": wall.min(),
                "most": wall.max(),
                "CPU ratio": np.median(cpu),
                "results differ by": difference,
            }
        )
    return rows


def run(compressed: wgbench.Representation, **options: Any) -> tuple[Seconds, Distances]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = wgbench.algorithms.hyperball(compressed, **options)
    return Seconds(time.perf_counter() - wall, time.process_time() - cpu), result


if __name__ == "__main__":
    main()
