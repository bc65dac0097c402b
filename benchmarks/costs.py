"""Measure the table of costs from which `run_all.py --plan` makes its estimates."""

import json
import os
import sys
import time
from pathlib import Path

import click
import pandas as pd
import psutil
from rehearse import watch

SMALL, LARGE = (
    "synthetic:nodes=2500,degree=16.0,seed=7",
    "synthetic:nodes=400000,degree=16.0,seed=7",
)
RUNS = {"small": SMALL, "large": LARGE, "again": LARGE}
WAYS = {"seconds": "sum", "memory": "max", "disk": "sum"}  # of joining the parts of a step


@click.group()
def main() -> None:
    """Run `measure`, and then `fit`, on one new folder."""


@main.command()
@click.argument("folder", type=click.Path(path_type=Path))
def measure(folder: Path) -> None:
    """Run every notebook on a small crawl with nothing compiled, and twice on a large one."""
    folder.mkdir(parents=True)
    settings = os.environ | {"WGBENCH_CACHE": str(folder / "cache")}
    for name, dataset in RUNS.items():
        output, log = folder / name.replace("again", "large"), folder / f"{name}.json"
        command = [sys.executable, __file__, "follow", dataset, str(output), str(log)]
        samples = watch(process := psutil.Popen(command, env=settings))
        if process.returncode:
            raise click.ClickException(f"the run on {dataset} failed")
        steps = pd.read_json(log)
        held = pd.Series(dict(samples))
        # With the sample before it, since a short step may have none of its own.
        steps["memory"] = [
            held.iloc[
                max(held.index.searchsorted(start) - 1, 0) : held.index.searchsorted(end)
            ].max()
            for start, end in zip(steps["end"] - steps["seconds"], steps["end"], strict=True)
        ]
        steps.to_json(log)


@main.command(hidden=True)
@click.argument("dataset")
@click.argument("output", type=click.Path(path_type=Path))
@click.argument("log", type=click.Path(path_type=Path))
def follow(dataset: str, output: Path, log: Path) -> None:
    """One run, with the seconds and the disk of each of its steps."""
    from wgbench.experiment.progress import Step, listening
    from wgbench.reproduce import costs, reproduction

    def disk() -> int:
        return sum(path.stat().st_size for path in output.rglob("*") if path.is_file())

    steps = []
    last, before = time.monotonic(), disk()

    def note(step: Step, share: float) -> None:
        nonlocal last, before
        if share == 1:
            end, used = time.monotonic(), disk()
            found = {"end": end, "seconds": end - last, "disk": used - before}
            steps.append(step._asdict() | found | {"row": costs.row_name(step)})
            last, before = time.monotonic(), used

    with listening(note):
        failures = reproduction.reproduce([dataset], output, check_disk=False)
    log.write_text(json.dumps(steps))
    sys.exit(bool(failures))


@main.command()
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
def fit(folder: Path) -> None:
    """Draw a line through each step's two measurements, and write wgbench's table."""
    from wgbench import load
    from wgbench.reproduce import costs

    sizes = {name: costs.size(load(name)) / 1e6 for name in (SMALL, LARGE)}
    logs = [pd.read_json(folder / f"{name}.json") for name in RUNS]
    small, large, again = map(by_row, logs, RUNS.values())
    large.loc[("compile", ""), :] = small.loc["compile", ""]  # only the first run was cold
    large.loc[("render", ""), :] = small.loc["render", ""]
    # A notebook's second run saves only building, which on the small crawl is next to nothing.
    repeated = {"index": {"notebook": costs.AGAIN}, "level": 0}
    small = pd.concat([small, small.loc[["notebook"]].rename(**repeated)])
    large = pd.concat([large, again.loc[["notebook"]].rename(**repeated)])

    slopes = ((large - small) / (sizes[LARGE] - sizes[SMALL])).clip(lower=0)
    table = (large - slopes * sizes[LARGE]).clip(lower=0).join(slopes.add_suffix("_per_million"))
    table.sort_index().to_csv(costs.TABLE, float_format="%.3g")


def by_row(steps: pd.DataFrame, dataset: str) -> pd.DataFrame:
    """The cost of one configuration, ordering or notebook. Memory is the most of any."""
    from wgbench.representation.registry import configuration
    from wgbench.reproduce.costs import LOADED, turn_seconds
    from wgbench.study._study import Study
    from wgbench.timing._rounds import Protocol

    steps = steps[steps["graph"].isin([dataset, ""])]
    each = steps.groupby(["kind", "row", "ordering", "name"]).agg(WAYS).astype(float)
    rows = each.groupby(["kind", "row"]).agg(WAYS | {"seconds": "mean", "disk": "mean"})
    rows.loc[("render", ""), ["seconds", "disk"]] /= len(rows.loc["notebook"])
    if "build" in rows.index:
        rows.loc[("time", ""), ["seconds", "disk"]] /= len(each.loc["build"])
        protocol = Protocol(budget=Study(dataset, "").budget)
        specs = each.loc["build"].index.get_level_values("name")
        turns = [turn_seconds(configuration(spec).both_ways, protocol) for spec in specs]
        # The plan adds these two.
        rows.loc[("time", ""), "seconds"] -= sum(turns) / len(turns)
        rows.loc[("time", ""), "memory"] -= LOADED * each.loc["build", "disk"].max()
    return rows.rename_axis(["kind", "name"])


if __name__ == "__main__":
    main()
