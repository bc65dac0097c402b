"""Are this machine's times true, and do they repeat? Each GRAPH is timed idle, and beside noise.

python benchmarks/steadiness.py cnr-2000-nat in-2004

Runs of the engine alternate with whole passes of `reference_timer.py`. Java WebGraph and
webgraph-rs take part if they can be built.
"""

import multiprocessing
import random
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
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
from wgbench.rivals._programs import Program, on_one_core, proven_program
from wgbench.timing._estimates import Estimate
from wgbench.timing._measure import entrant
from wgbench.timing._rounds import Entrant, Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._workloads import new_copy, query_works, state_bytes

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
BV = twice("bv")
CLOSE_READINGS = 3
CONDITIONS = {"idle": 0, "noise": 2}  # and how many noisy processes each has


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--runs", default=7, type=click.IntRange(2), show_default=True)
@click.option("--budget", default=0.5, type=click.FloatRange(0), show_default=True)
@click.option("--long/--no-long", default=True, help="Also take the whole passes, which are slow.")
@click.option("--scans", is_flag=True, help="Time scans, in place of successors and predecessors.")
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
            for condition in [only] if only else CONDITIONS:
                with noise(CONDITIONS[condition]):
                    times = alternate(graph, rivals, long, **options)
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
    graph: wgbench.Graph, rivals: list[Any], long: bool, runs: int, budget: float, scans: bool
) -> pd.DataFrame:
    """By run, spec and query: the engine's `ns`, `low` and `high`, and the `reference`."""
    built = {spec: wgbench.compress(graph, spec) for spec in SPECS}
    queries = ["scan"] if scans else ["successors", "predecessors"]
    rows = []
    with ExitStack() as stack:
        stack.enter_context(on_one_core())  # as in a sweep with rivals
        programs = {
            each.spec: stack.enter_context(proven_program(each, graph, 0)) for each in rivals
        }
        pipes = stack.enter_context(started(rivals if long else [], graph))
        for run in range(runs):
            # Each run has its own seed, so that it asks for other nodes.
            found = engine(graph, built, programs, queries, Protocol(seed=run, budget=budget))
            reference = whole_passes(graph, built, pipes, list(found), run) if long else {}
            rows += [
                [run, *key, *own[:3], reference.get(key, np.nan)] for key, own in found.items()
            ]
    columns = ["run", "spec", "query", "ns", "low", "high", "reference"]
    return pd.DataFrame(rows, columns=columns).set_index(columns[:3])


def engine(
    graph: wgbench.Graph,
    built: dict[str, Any],
    programs: dict[str, Any],
    queries: list[str],
    protocol: Protocol,
) -> dict[tuple[str, str], Estimate]:
    """The rounds of a sweep, for these queries alone."""
    samples = Samples(wgbench.compress(graph, "plain"), protocol.seed)

    def lists(works: Any, subject: Any) -> dict[str, Any]:
        return {name: work for name, work in works(subject, samples).items() if name in queries}

    entrants = [
        entrant(lambda own=own: own, state_bytes(own), partial(lists, query_works))
        for own in built.values()
    ]
    entrants += [Entrant(partial(lists, Program.works, own)) for own in programs.values()]
    found = zip([*built, *programs], time_together(entrants, protocol), strict=True)
    return {(spec, query): time for spec, own in found for query, time in own.items()}


@contextmanager
def started(rivals: list[Any], graph: wgbench.Graph) -> Iterator[dict[str, subprocess.Popen]]:
    """The reference has processes of its own, and talks to them by itself."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        wgbench.save(graph, path := Path(folder, "graph.graph"), labels=False)
        pipes, pipe = {}, subprocess.PIPE
        for rival in rivals:
            program = subprocess.Popen([*rival.command, path], stdin=pipe, stdout=pipe, text=True)
            pipes[rival.spec] = stack.enter_context(program)
            program.stdout.readline()
        yield pipes


def whole_passes(
    graph: wgbench.Graph,
    built: dict[str, Any],
    pipes: dict[str, subprocess.Popen],
    keys: list[tuple[str, str]],
    seed: int,
) -> dict[tuple[str, str], float]:
    """Nanoseconds per edge for each spec and query, taken in a random order."""
    rising = np.arange(graph.num_nodes, dtype=np.int32)
    shuffled = np.random.default_rng(seed).permutation(rising)
    sources, targets = (int(ends.sum(dtype=np.int64)) for ends in graph.edges())

    def ns_per_edge(spec: str, query: str) -> float:
        nodes = rising if query == "scan" else shuffled
        if spec in pipes:
            run = program_pass(pipes[spec], query, nodes)
        else:  # a copy, or one lucky place in memory would bear on every reading
            run = method_pass(new_copy(built[spec]), query, nodes)
        return ns_per_pass(run, sources if query == "predecessors" else targets) / graph.num_edges

    # Ratios to bv need more than one reading in each run, and readings that lie close together.
    queries = [query for spec, query in keys if spec == BV]
    close = [[(spec, query) for spec in (BV, *pipes)] for query in queries * CLOSE_READINGS]
    groups = close + [[key] for key in keys if key[0] not in (BV, *pipes)]
    times = defaultdict(list)
    for group in random.sample(groups, len(groups)):
        for key in random.sample(group, len(group)):
            times[key].append(ns_per_edge(*key))
    return {key: float(np.mean(own)) for key, own in times.items()}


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
    forward = logarithms["ns"].drop("predecessors", level="query", errors="ignore").unstack("spec")
    twins = forward[list(TWINS)] - forward[list(map(twice, TWINS))].to_numpy()
    found = {"two runs, less their common factor": gaps, "the same code": twins.stack()}
    rivals = ""
    if times["reference"].notna().all():
        means = np.log(times.groupby(["spec", "query"]).mean())
        by_run = times["reference"].unstack("run")
        odd, even = (np.log(by_run.iloc[:, first::2].mean(axis=1)) for first in (0, 1))
        single = logarithms["ns"].unstack("run").sub(means["reference"], axis=0).stack()
        found |= {
            "engine and reference, over all runs": means["ns"] - means["reference"],
            "the reference's odd and even runs": odd - even,
            "one run of the engine, and all of the reference": single,
            "one run of the reference, and the next": np.log(by_run).diff(axis=1).stack().dropna(),
        }
        for spec, query in means.index[means.index.isin(RIVALS, "spec")]:
            ratio = np.exp(means.loc[spec, query] - means.loc[BV, query])
            both = logarithms.xs(query, level="query")
            errors = (both["ns"] - both["reference"]).unstack()
            rivals += (
                f"\n{spec} over bv, {query}: {ratio['ns']:.2f} by the engine, "
                f"{ratio['reference']:.2f} by the reference. The difference is "
                f"{ratio['ns'] / ratio['reference'] - 1:+.1%}, with a standard error of "
                f"{(errors[spec] - errors[BV]).sem():.1%}"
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
