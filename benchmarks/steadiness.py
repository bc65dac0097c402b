"""How far can this machine's times be trusted? Each GRAPH is timed idle, and beside noise.

python benchmarks/steadiness.py cnr-2000-nat in-2004
"""

import math
import multiprocessing
import random
import re
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, pairwise, permutations
from typing import Any

import click
import numpy as np
import pandas as pd

import wgbench
from wgbench.datasets import default_dataset
from wgbench.experiment.timing import entrant
from wgbench.report.tables import Table
from wgbench.representation.registry import twice
from wgbench.timing._estimates import DISTURBED
from wgbench.timing._rounds import Protocol, Rounds
from wgbench.timing._samples import Samples
from wgbench.timing._workloads import (
    QUERIES,
    consume,
    delivery_buffer,
    query_works,
    size_in_bytes,
    timed,
)

TWINS = ("plain", "bv", "repair", "deflate_lists:block=256", "suel_yuan")
SPECS = (
    *TWINS,
    *map(twice, TWINS),
    "packed",
    "bv:max_ref=100",
    "k2",
    "k2:leaves=dac",
    "repair_gmr",
    "repair_gmr:fast=access",
    "repair_wt:bitmaps=plain,sample=256",
    "deflate_boxes:box=256",
    "stripes",
    "stripes:both_ways=true",
)
PIECE_SECONDS = 0.1  # of a long pass: far longer than any cache remembers
LEAST_SECONDS = 1  # a quicker pass is repeated


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--runs", default=2, type=click.IntRange(2), show_default=True)
@click.option("--budget", default=Protocol().budget, type=click.FloatRange(0), show_default=True)
@click.option("--long/--no-long", default=True, help="Also ask for all nodes, which takes minutes.")
@click.option("--details", is_flag=True, help="Also list the largest differences.")
def main(graphs: tuple[str, ...], runs: int, budget: float, long: bool, details: bool) -> None:
    warnings.filterwarnings("ignore", re.escape(DISTURBED))  # the report counts such runs
    try:
        for graph in map(wgbench.load, graphs or [default_dataset()]):
            built = [wgbench.compress(graph, spec) for spec in SPECS]
            for condition, processes in {"idle": 0, "beside two noisy processes": 2}.items():
                with noise(processes):
                    # Each run has its own seed, so that it asks for other nodes.
                    frames = [
                        wgbench.compare(built, graph, seed=seed, budget=budget)
                        for seed in range(runs)
                    ]
                    gaps, covered = between_runs(frames)
                    found = {"two runs": gaps, "same code": between_twins(frames)}
                    if long:
                        gaps = against_long_passes(built, graph, frames[0], budget)
                        found["sample and long pass"] = gaps
                report(f"{graph.name}, {condition}", found, frames, covered, details)
    except wgbench.Error as error:
        raise click.ClickException(str(error)) from error


@contextmanager
def noise(count: int) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    processes = [context.Process(target=sweep_memory, daemon=True) for _ in range(count)]
    for process in processes:
        process.start()
    try:
        yield
    finally:
        for process in processes:
            process.kill()


def sweep_memory() -> None:
    """Go through 256 MiB again and again, in bursts and pauses of 0.5 to 3 seconds."""
    memory, parent = np.ones(1 << 25), multiprocessing.parent_process()
    while parent and parent.is_alive():
        end = time.monotonic() + random.uniform(0.5, 3)
        while time.monotonic() < end:
            memory += 1
        time.sleep(random.uniform(0.5, 3))


def logarithms(frame: pd.DataFrame, figure: str) -> pd.Series:
    """By spec and query."""
    columns = {f"{query}_{figure}": query for query in QUERIES}
    return np.log(frame.set_axis(SPECS)[list(columns)].rename(columns=columns).stack().dropna())


def between_runs(frames: Sequence[pd.DataFrame]) -> tuple[pd.Series, float]:
    """The differences, less the common factor, and the share that fell within the interval."""
    gaps, is_covered = [], []
    for first, second in permutations(frames, 2):
        ours, theirs = logarithms(first, "ns"), logarithms(second, "ns")
        theirs -= (theirs - ours).median()
        gaps.append(theirs - ours)
        is_covered.append(theirs.between(logarithms(first, "low"), logarithms(first, "high")))
    return pd.concat(gaps), pd.concat(is_covered).mean()


def between_twins(frames: Sequence[pd.DataFrame]) -> pd.Series:
    times = [logarithms(frame, "ns")[:, "successors"] for frame in frames]
    return pd.concat(own[list(TWINS)] - own[list(map(twice, TWINS))].to_numpy() for own in times)


class LongPass:
    """All nodes in one random order, with no strata and no correction, a piece at a time."""

    def __init__(self, compressed: wgbench.Representation, query: str, ns_per_edge: float) -> None:
        cursor = compressed.cursor() if query == "successors" else compressed.transposed_cursor()
        nodes = np.random.default_rng(0).permutation(compressed.num_nodes).astype(np.int32)
        self._ask = partial(consume, cursor.forward, nodes)
        self._out, self._nodes = delivery_buffer(compressed), len(nodes)
        seconds = ns_per_edge * compressed.num_edges / 1e9
        laps = math.ceil(LEAST_SECONDS / seconds)
        cuts = np.linspace(0, laps * len(nodes), math.ceil(laps * seconds / PIECE_SECONDS) + 1)
        self.pieces = list(pairwise(cuts.astype(int).tolist()))
        self.ns = self.edges = 0

    def run(self, start: int, end: int) -> None:
        lead = (end - start) // 10  # the caches are to hold what these nodes left there
        self._ask((start - lead) % self._nodes, lead, self._out)
        ns, (edges, _) = timed(self._ask, start % self._nodes, end - start, self._out)
        self.ns, self.edges = self.ns + ns, self.edges + edges


def against_long_passes(
    built: Sequence[wgbench.Representation],
    graph: wgbench.Graph,
    rough: pd.DataFrame,
    budget: float,
) -> pd.Series:
    """The pieces of the long passes are spread among the rounds, so both meet the same machine."""
    passes = {
        (number, query): LongPass(compressed, query, rough[f"{query}_ns"][number])
        for number, compressed in enumerate(built)
        for query in QUERIES[: 1 + compressed.both_ways]
    }
    due = [
        ((turn + random.random()) / len(each.pieces), key, piece)
        for key, each in passes.items()
        for turn, piece in enumerate(each.pieces)
    ]
    due.sort(reverse=True)
    works: Any = partial(query_works, samples=Samples(wgbench.compress(graph, "plain"), 0))
    entrants = [entrant(lambda c=c: c, size_in_bytes(c), works) for c in built]
    rounds = Rounds(entrants, Protocol(budget=budget))
    for share in chain(rounds.run(), [1]):
        while due and due[-1][0] <= share:
            _, key, piece = due.pop()
            passes[key].run(*piece)
    sampled = rounds.estimates()
    gaps = {
        (SPECS[number], query): np.log(sampled[number][query].value * each.edges / each.ns)
        for (number, query), each in passes.items()
    }
    return pd.Series(gaps)


def report(
    title: str,
    found: dict[str, pd.Series],
    frames: list[pd.DataFrame],
    covered: float,
    details: bool,
) -> None:
    rows = []
    for name, gaps in found.items():
        apart = 100 * np.expm1(gaps.abs())
        rows.append([name, *apart.quantile([0.5, 0.95, 1]).round(1)])
    widths = pd.concat(logarithms(each, "high") - logarithms(each, "ns") for each in frames)
    caption = (
        f"{title}: differences in per cent. The median interval is "
        f"±{np.expm1(widths.median()):.1%}, and {covered:.0%} of the intervals held "
        "the other run's time. "
        f"{sum(each['disturbed'][0] for each in frames)} of {len(frames)} runs said that they "
        "were disturbed."
    )
    table = pd.DataFrame(rows, columns=["between", "median", "95th percentile", "largest"])
    click.echo(f"{Table(table, caption)!r}\n")
    for name, gaps in found.items() if details else ():
        largest = gaps.iloc[np.argsort(-gaps.abs().to_numpy())[:8]]
        click.echo(f"{name}:\n{(100 * np.expm1(largest)).round(1).to_string()}\n")


if __name__ == "__main__":
    main()
