"""The size of stored weights, and the time of a query for them.

    python benchmarks/weights.py [FILE_WITH_WEIGHTS ...]

Random weights go on the links of the default dataset. Times are for one query from Python.
"""

import sys
import time

import numpy as np

import wgbench
from wgbench.datasets import default_dataset

QUERIES = ("successors", "successor_weights", "predecessors", "predecessor_weights")


def report(title: str, graph: wgbench.Graph) -> None:
    compressed = wgbench.compress(graph, "bv", both_ways=True)
    shares = np.unique(graph.weights, return_counts=True)[1] / graph.num_edges
    size = compressed.weights.nbytes
    print(f"{title}: {size:,} bytes, {8 * size / graph.num_edges:.4f} bits per edge")
    print(f"  entropy of their frequencies: {shares @ np.log2(1 / shares):.2f} bits")
    nodes = np.random.default_rng(0).integers(graph.num_nodes, size=2000).tolist()
    for name in QUERIES:
        ask, times = getattr(compressed, name), []
        for node in nodes:
            start = time.perf_counter()
            ask(node)
            times.append(time.perf_counter() - start)
        print(f"  {name}: median {1e6 * np.median(times):.1f} microseconds")


if __name__ == "__main__":
    for path in sys.argv[1:]:
        report(path, wgbench.load(path, weights=True))
    links = wgbench.load(default_dataset())
    random, count = np.random.default_rng(0), links.num_edges
    for title, weights in {
        "all the same": np.ones(count),
        "256 integers": random.integers(0, 256, count),
        "256 floats": random.random(256)[random.integers(0, 256, count)],
        "normal floats": random.normal(size=count),
        "any 64 bits": random.integers(-(2**63), 2**63, count),
    }.items():
        report(f"{links.name}, {title}", links.with_weights(weights))
