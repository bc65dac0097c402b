"""The size and speed of the string dictionary: `python benchmarks/names.py GRAPH...`.

Each graph must have labels. It is measured with its names sorted, and with them shuffled.
"""

import lzma
import sys
import time

import numpy as np
from tabulate import tabulate

import wgbench
from wgbench.succinct import StringDictionary

QUERIES, PASSES = 2000, 5
MOST_FOR_XZ = 1 << 25
COLUMNS = (
    "graph",
    "order",
    "names",
    "text, bytes",
    "xz, bytes",
    "dictionary, bytes",
    "build, s",
    "by number, µs",
    "by name, µs",
    "successors, µs/name",
    "predecessors, µs/name",
)


def microseconds(function, arguments, units):
    """The best of some passes. The first also compiles."""
    passes = []
    for _ in range(PASSES):
        start = time.perf_counter()
        for argument in arguments:
            function(argument)
        passes.append(time.perf_counter() - start)
    return 1e6 * min(passes) / max(units, 1)


def row(graph):
    labels, start = graph.labels, time.perf_counter()
    names = StringDictionary.build(labels)
    built = time.perf_counter() - start
    nodes = np.random.default_rng(0).integers(graph.num_nodes, size=QUERIES).tolist()
    wanted = list(labels.take(nodes))
    assert names.names(nodes) == wanted
    assert names.names([names.find(name) for name in wanted]) == wanted
    times = [
        microseconds(names.__getitem__, nodes, QUERIES),
        microseconds(names.find, wanted, QUERIES),
    ]
    for side in (graph, graph.transpose()):
        lists = [side.successors(node) for node in nodes]
        times.append(microseconds(names.names, lists, sum(map(len, lists))))
    xz = len(lzma.compress(labels.to_lines())) if len(labels.data) < MOST_FOR_XZ else None
    return [len(names), len(labels.data), xz, names.nbytes, built, *times]


def main(sources):
    StringDictionary.build(["compile", "before", "timing"])
    rows = []
    for graph in map(wgbench.load, sources):
        rows += [[graph.name, by, *row(wgbench.reorder(graph, by))] for by in ("url", "random")]
    print(tabulate(rows, COLUMNS, intfmt=",", floatfmt=".2f"))


if __name__ == "__main__":
    main(sys.argv[1:] or ["synthetic"])
