"""The size of a link index, and the time that it takes to build, ask, update and compact."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
from memory import watched

import wgbench
from wgbench.files import scratch_home

QUERIES, UPDATES, LARGE_UPDATE = 5000, 50, 10_000


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("graph")
@click.argument("flags", nargs=-1, type=click.UNPROCESSED)
@click.option("--budget", default="4GiB", show_default=True, help="For WGBENCH_MEMORY.")
def main(graph: str, flags: tuple[str, ...], budget: str) -> None:
    """Index GRAPH with the FLAGS of `wgbench index build`, and use the result.

    The build and the compaction are whole commands, and the build includes loading the graph.
    Memory is the peak of what is not mapped files. Run it twice, so that nothing has to compile.
    """
    with tempfile.TemporaryDirectory(dir=scratch_home()) as folder:
        path = Path(folder, "index.wgi")

        def command(*words: str) -> None:
            seconds, memory, disk = watched(["index", *words], budget, Path(folder))
            sizes = f"memory {memory / 2**30:.2f} GiB, disk {disk / 2**30:.1f} GiB"
            click.echo(f"{words[0]}: {seconds:.1f} s, {sizes}")
            click.echo(wgbench.LinkIndex.open(path).info())

        command("build", graph, str(path), *flags)
        click.echo(f"open: {1e3 * np.median(times(wgbench.LinkIndex.open, [path] * 5)):.1f} ms")
        index, random = wgbench.LinkIndex.open(path), np.random.default_rng(0)
        every = np.arange(len(index)) if index.info()["names"] else np.array(list(index))

        def nodes(count: int) -> list[Any]:
            return [index.name(number) for number in random.choice(every, count)]

        def edges(count: int) -> list[Any]:
            return list(zip(nodes(count), nodes(count), strict=True))

        ask(index, nodes(QUERIES), "")
        small = times(index.update, [edges(1) for _ in range(UPDATES)])
        large = times(index.update, [edges(LARGE_UPDATE) for _ in range(3)])
        click.echo(f"update of one edge: {1e3 * np.median(small):.1f} ms")
        click.echo(f"update of {LARGE_UPDATE:,} edges: {np.median(large):.2f} s")
        ask(index, nodes(QUERIES), f", with {index.info()['pending']:,} changes pending")
        if index.info()["names"]:
            index.update(add=[(node, f"{node}/new") for node in nodes(100)], remove_nodes=nodes(1))
        command("compact", str(path))


def times(function: Callable[[Any], Any], arguments: list[Any]) -> Any:
    seconds = []
    for argument in arguments:
        start = time.perf_counter()
        function(argument)
        seconds.append(time.perf_counter() - start)
    return np.array(seconds)


def ask(index: wgbench.LinkIndex, nodes: list[Any], remark: str) -> None:
    for query, degree in (index.successors, index.outdegree), (index.predecessors, index.indegree):
        query(nodes[0])
        micros = 1e6 * times(query, nodes)
        lengths = np.array([degree(node) for node in nodes])
        click.echo(
            f"{query.__name__}{remark}: median {np.median(micros):.0f} µs for "
            f"{np.median(lengths):.0f} names; {np.mean(micros < 100 + 2 * lengths):.1%} "
            "within 100 µs and 2 µs for each name"
        )


if __name__ == "__main__":
    main()
