"""How much faster a batch of random nodes is than single queries from compiled code."""

import time

import click
import numba
import numpy as np

import wgbench

PASSES, NODES_PER_PASS = 9, 1 << 18


@numba.njit
def one_by_one(cursor, nodes, out):
    edges = 0
    for node in nodes:
        edges += wgbench.jit.successors(cursor, node, out)
    return edges


@click.command()
@click.argument("graph")
@click.argument("spec")
@click.argument("sizes", nargs=-1, type=click.IntRange(1, NODES_PER_PASS), required=True)
def main(graph: str, spec: str, sizes: tuple[int, ...]) -> None:
    """On one thread and in turns: the median ratio for batches of SIZES, and its range."""
    compressed = wgbench.compress(wgbench.load(graph), spec)
    cursor, out = compressed.cursor(), np.empty(compressed.max_degree, np.int32)
    for size in sizes:
        ratios, random = [], np.random.default_rng(0)
        for _ in range(PASSES + 1):
            batches = random.integers(compressed.num_nodes, size=(NODES_PER_PASS // size, size))
            start = time.thread_time()
            edges = one_by_one(cursor, batches.ravel(), out)
            middle = time.thread_time()
            with wgbench.threads(1):
                edges -= sum(len(compressed.successors_many(nodes)[1]) for nodes in batches)
            ratios.append((middle - start) / (time.thread_time() - middle))
            if edges:
                raise click.ClickException("a batch and its single queries differ")
        low, median, high = np.quantile(ratios[1:], [0, 0.5, 1])  # the first pass compiles
        click.echo(f"{size:9,} nodes: {median:.2f} ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main()
