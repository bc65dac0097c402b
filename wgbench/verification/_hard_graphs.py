"""The graphs that break compressors."""

from functools import cache

import numpy as np

from wgbench.datasets.synthetic import synthetic_crawl
from wgbench.errors import unknown_name
from wgbench.graph import Graph


def hard_graph(name: str) -> Graph:
    """Give one of the graphs on which `wgbench.check_method` tries a method.

    Args:
        name: The graph's name, as a failed check gives it.

    Returns:
        The graph, which is the same in every run.

    Example:
        >>> from wgbench.verification import hard_graph
        >>> hard_graph("far corners").successors(0).tolist()
        [69999]
    """
    graphs = {graph.name: graph for graph in hard_graphs()}
    if str(name) not in graphs:
        raise unknown_name("graph", str(name), graphs)
    return graphs[name]


@cache
def hard_graphs() -> list[Graph]:
    random = np.random.default_rng(0)
    every = np.arange(70_000)
    graphs = [
        Graph.from_edges([], [], 0, name="no nodes"),
        Graph.from_edges([], [], 1, name="one node"),
        Graph.from_edges([0], [0], name="one self-loop"),
        Graph.from_edges([], [], 300, name="no edges"),
        Graph.from_edges(every[:100], every[:100], name="self-loops"),
        Graph.from_edges(*np.divmod(every[: 65 * 65], 65), name="complete"),
        Graph.from_edges(np.full(len(every), 5), every, name="one huge list"),
        Graph.from_edges(every[:5000], np.full(5000, 4999), name="one popular target"),
        Graph.from_edges([0, 69_999], [69_999, 0], name="far corners"),
        synthetic_crawl(nodes=2000, seed=1),
    ]
    # Around powers of 2, 3 and 4, which are also the usual block sizes.
    for boundary in (3, 8, 16, 27, 64, 81, 128, 256, 1024):
        for size in (boundary - 1, boundary, boundary + 1):
            sources = np.append(random.integers(size, size=3 * size), [0, size - 1, size - 1])
            targets = np.append(random.integers(size, size=3 * size), [size - 1, 0, size - 1])
            graphs.append(Graph.from_edges(sources, targets, name=f"{size} random nodes"))
    return graphs
