"""Build time and peak memory of each method on a large graph, one fresh process at a time."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

import click

import wgbench
from wgbench.runtime.clock import running_clock

COLUMNS = ("bits/edge", "build s", "verify s", "ns/edge", "peak GiB", "build ns/e", "peak B/e")


@click.command()
@click.argument("graph")
@click.argument("specs", nargs=-1)
def main(graph: str, specs: tuple[str, ...]) -> None:
    """Build, verify and query SPECS, or every method at its defaults, on GRAPH.

    The peak is the process's whole resident memory, the source graph included. It also covers
    decoding a BVGraph that is not in the cache yet, so load the file once beforehand.
    """
    click.echo(f"{'spec':24}" + "".join(f"{name:>12}" for name in COLUMNS))
    has_failed = False
    for spec in specs or wgbench.method_names():
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            try:
                row = "".join(f"{x:12.2f}" for x in process.submit(run, graph, spec).result())
            except (wgbench.Error, MemoryError, BrokenProcessPool) as error:
                row, has_failed = f"failed: {type(error).__name__}: {error}", True
        click.echo(f"{spec:24}{row}")
    sys.exit(has_failed)


def run(name: str, spec: str) -> list[float]:
    graph = wgbench.load(name)
    start = running_clock()
    compressed = wgbench.compress(graph, spec)
    built = running_clock()
    wgbench.verify(compressed, graph)
    verified = running_clock()
    unit = 1 if sys.platform == "darwin" else 1024
    peak = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    ns = wgbench.measure(compressed, passes=3).successors_ns  # on copies, so after the peak
    build, edges = built - start, graph.num_edges
    totals = [compressed.bits_per_edge, build, verified - built, ns, peak / 2**30]
    return [*totals, 1e9 * build / edges, peak / edges]


if __name__ == "__main__":
    main()
