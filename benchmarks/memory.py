"""From a graph's files to a verified, saved representation, under several memory budgets."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import click
import psutil
import xxhash

from wgbench.files import scratch_home
from wgbench.runtime.budget import own_memory

SAMPLE_SECONDS = 0.02


@click.command()
@click.argument("graph")
@click.argument("budgets", nargs=-1, required=True)
@click.option("--spec", default="stripes:both_ways=true", show_default=True)
def main(graph: str, budgets: tuple[str, ...], spec: str) -> None:
    """Run `wgbench compress` on GRAPH once for each of BUDGETS, such as 1GiB 1TiB 1GiB 1TiB.

    Each run starts with an empty cache, so it also decodes the graph and compiles. Memory is the
    peak of what is not mapped files, in all processes. Disk is the most that the free space fell.
    """
    click.echo(f"{'budget':8}{'seconds':>10}{'memory GiB':>12}{'disk GiB':>10}  hash of the result")
    hashes = set()
    for budget in budgets:
        with tempfile.TemporaryDirectory(dir=scratch_home()) as folder:
            seconds, memory, disk, digest = run(graph, spec, budget, Path(folder))
        click.echo(f"{budget:8}{seconds:10.1f}{memory / 2**30:12.2f}{disk / 2**30:10.1f}  {digest}")
        hashes.add(digest)
    if len(hashes) > 1:
        raise click.ClickException("the results differ")


def run(graph: str, spec: str, budget: str, folder: Path) -> tuple[float, int, int, str]:
    result = folder / "result.wgb"
    words = ["compress", graph, spec, str(result)]
    figures = watched(words, budget, folder, WGBENCH_CACHE=str(folder))
    return *figures, xxhash.xxh3_64_hexdigest(result.read_bytes())


def watched(words: list[str], budget: str, folder: Path, **more: str) -> tuple[float, int, int]:
    """A command's seconds, its peak of memory, and the most that it took of the folder's disk."""
    command = [sys.executable, "-m", "wgbench", *words]
    settings = os.environ | {"WGBENCH_MEMORY": budget} | more
    free, memory, disk = shutil.disk_usage(folder).free, 0, 0
    start = time.perf_counter()
    process = psutil.Popen(command, env=settings, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            memory = max(memory, sum(own_memory(each.pid) for each in family))
        disk = max(disk, free - shutil.disk_usage(folder).free)
        time.sleep(SAMPLE_SECONDS)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise click.ClickException(f"it failed under a budget of {budget}")
    return seconds, memory, disk


if __name__ == "__main__":
    main()
