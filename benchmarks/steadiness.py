"""Are this machine's times true, and do they repeat? Each GRAPH is timed idle, and beside noise.

python benchmarks/steadiness.py cnr-2000-nat in-2004

Runs of the engine alternate with whole passes of `reference_timer.py`. Java WebGraph and
webgraph-rs take part if they can be built.
"""

import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import permutations
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from reference_timer import method_pass, ns_per_pass, program_pass

import wgbench
from wgbench.datasets import default_dataset
from wgbench.report.tables import Table
from wgbench.representation.registry import twice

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
RIVALS = ("webgraph_java:both_ways=true", "webgraph_rs:both_ways=true")
QUERIES = ("successors", "predecessors")
CONDITIONS = {"idle": 0, "noise": 2}  # and how many noisy processes each has


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--runs", default=7, type=click.IntRange(2), show_default=True)
@click.option("--budget", default=0.5, type=click.FloatRange(0), show_default=True)
@click.option("--long/--no-long", default=True, help="Also take the whole passes, which are slow.")
@click.option("--only", type=click.Choice(list(CONDITIONS)), help="Just one of the conditions.")
@click.option("--details", is_flag=True, help="Also list the largest differences.")
@click.option("--csv", type=click.Path(dir_okay=False), help="Write every time to this file.")
def main(
    graphs: tuple[str, ...], long: bool, only: str | None, details: bool, csv: str, **options: Any
) -> None:
    tables = []
    try:
        rivals = wgbench.rivals.get(*RIVALS)
        for graph in map(wgbench.load, graphs or [default_dataset()]):
            with tempfile.TemporaryDirectory() as folder:
                for condition in [only] if only else CONDITIONS:
                    with noise(CONDITIONS[condition]):
                        times = alternate(graph, rivals, Path(folder), long, **options)
                    report(f"{graph.name}, {condition}", times, details)
                    tables.append(times.assign(graph=graph.name, condition=condition))
                    if csv:
                        pd.concat(tables).to_csv(csv)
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


def alternate(
    graph: wgbench.Graph, rivals: list[Any], folder: Path, long: bool, runs: int, budget: float
) -> pd.DataFrame:
    """By run, spec and query: the engine's `ns`, `low` and `high`, and the `reference`."""
    built = {spec: wgbench.compress(graph, spec) for spec in SPECS if long}
    wgbench.save(graph, folder / "graph.graph", labels=False)
    rows = []
    for run in range(runs):
        # Each run has its own seed, so that it asks for other nodes.
        frame = wgbench.sweep(graph, [*SPECS, *rivals], seed=run, budget=budget, progress=False)
        frame.index = [*SPECS, *(rival.spec for rival in rivals)]
        reference = whole_passes(graph, built, rivals, folder, run) if long else {}
        for spec, row in frame.iterrows():
            for query in QUERIES[: 1 + row["both_ways"]]:
                ends = [row[f"{query}_{figure}"] for figure in ("ns", "low", "high")]
                rows.append([run, spec, query, *ends, reference.get((spec, query), np.nan)])
    columns = ["run", "spec", "query", "ns", "low", "high", "reference"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:3])


def whole_passes(
    graph: wgbench.Graph, built: dict[str, Any], rivals: list[Any], folder: Path, seed: int
) -> dict[tuple[str, str], float]:
    """Nanoseconds per edge, taken in a random order."""
    nodes = np.random.default_rng(seed).permutation(graph.num_nodes).astype(np.int32)
    sources, targets = (int(ends.sum(dtype=np.int64)) for ends in graph.edges())
    totals = {"successors": targets, "predecessors": sources}
    passes = {
        (spec, query): method_pass(compressed, query, nodes)
        for spec, compressed in built.items()
        for query in QUERIES[: 1 + compressed.both_ways]
    }
    with ExitStack() as stack:
        if sys.platform == "linux":  # one core, as the engine gives its programs
            stack.callback(os.sched_setaffinity, 0, cores := os.sched_getaffinity(0))
            os.sched_setaffinity(0, {random.choice(list(cores))})
        for rival in rivals:
            command, pipe = [*rival.command, folder / "graph.graph"], subprocess.PIPE
            program = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
            stack.enter_context(program).stdout.readline()
            passes |= {(rival.spec, each): program_pass(program, each, nodes) for each in QUERIES}
        order = random.sample(list(passes), len(passes))
        return {key: ns_per_pass(passes[key], totals[key[1]]) / graph.num_edges for key in order}


def between_runs(times: pd.DataFrame) -> tuple[pd.Series, float]:
    """The differences, less the common factor, and the share that fell within the interval."""
    gaps, is_covered = [], []
    for first, second in permutations([own.droplevel(0) for _, own in times.groupby("run")], 2):
        theirs = second["ns"] - (second["ns"] - first["ns"]).median()
        gaps.append(theirs - first["ns"])
        is_covered.append(theirs.between(first["low"], first["high"]))
    return pd.concat(gaps), pd.concat(is_covered).mean()


def report(title: str, times: pd.DataFrame, details: bool) -> None:
    logarithms = np.log(times)
    gaps, covered = between_runs(logarithms)
    forward = logarithms["ns"].xs("successors", level="query").unstack()
    twins = forward[list(TWINS)] - forward[list(map(twice, TWINS))].to_numpy()
    found = {"two runs, less their common factor": gaps, "the same code": twins.stack()}
    rivals = ""
    if times["reference"].notna().all():
        medians = logarithms.groupby(["spec", "query"]).median()
        errors = medians["ns"] - medians["reference"]
        by_run = logarithms["reference"].unstack("run")
        found |= {
            "engine and reference, medians of all runs": errors,
            "the reference's odd and even runs": by_run.iloc[:, ::2].median(axis=1)
            - by_run.iloc[:, 1::2].median(axis=1),
            "one run of the engine and the reference's median": logarithms["ns"]
            .unstack("run")
            .sub(medians["reference"], axis=0)
            .stack(),
            "one run of the reference and the next": by_run.diff(axis=1).stack().dropna(),
        }
        rivals = "".join(
            f"\n{spec} over bv, {query}: "
            + "{:.2f} by the engine, {:.2f} by the reference".format(
                *np.exp(own - medians.loc[twice("bv"), query])[["ns", "reference"]]
            )
            for (spec, query), own in medians.iterrows()
            if spec in RIVALS
        )
    rows = [
        [name, *(100 * np.expm1(gaps.abs())).quantile([0.5, 0.95, 1]).round(1)]
        for name, gaps in found.items()
    ]
    caption = (
        f"{title}: differences in per cent. The median interval is "
        f"±{np.expm1((logarithms['high'] - logarithms['ns']).median()):.1%}, and {covered:.0%} of "
        "the intervals held another run's time."
    )
    table = pd.DataFrame(rows, columns=["between", "median", "95th percentile", "largest"])
    click.echo(f"{Table(table, caption)!r}\n{rivals}\n")
    for name, gaps in found.items() if details else ():
        largest = gaps.iloc[np.argsort(-gaps.abs().to_numpy())[:8]]
        click.echo(f"{name}:\n{(100 * np.expm1(largest)).round(1).to_string()}\n")


if __name__ == "__main__":
    main()
