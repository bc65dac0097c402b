"""The paper's analysis, counted: nodes visited by a query (Section 3.3), and size (Section 3.1)."""

import math
from typing import Any

import numpy as np

from wgbench.graph import Graph
from wgbench.methods.k2 import lines
from wgbench.methods.k2.tree import ARITY, K2State, level_value
from wgbench.papers.counting import MOST_ASKED, asked_nodes
from wgbench.representation.registry import compress
from wgbench.runtime import Array, query_kernel


def visits(graph: Graph, spec: str, most: int = MOST_ASKED) -> dict[str, float]:
    """A query visits k nodes for each submatrix that it enters, the whole matrix included."""
    tree: Any = compress(graph, spec)
    nodes, out = asked_nodes(graph, most), np.empty(graph.num_nodes, np.int32)
    entered, visited = _walk(tree.state, tree.new_scan_scratch(), nodes, out)
    return {
        "levels": len(tree.arities),
        "submatrices entered": entered / len(nodes),
        "nodes visited": visited / len(nodes),
        "sqrt(m)": math.sqrt(graph.num_edges),
    }


def size_bounds(graph: Graph, spec: str) -> dict[str, float]:
    """In bits per edge: T and L, their worst case, and the least for any matrix of their size."""
    tree: Any = compress(graph, spec)
    n, m, k, height = graph.num_nodes, graph.num_edges, tree.params.k, len(tree.arities)
    worst = sum(k * k * min(k ** (2 * level), m) for level in range(height))
    least = (math.lgamma(n * n + 1) - math.lgamma(n * n - m + 1) - math.lgamma(m + 1)) / math.log(2)
    size = tree.space()["tree"] + tree.space()["leaves"]
    return {"T and L": size / m, "worst case": worst / m, "any matrix": least / m}


def uniform_like(graph: Graph) -> Graph:
    """As many nodes and edges, placed at random: what the paper's estimate assumes."""
    ends = np.random.default_rng(0).integers(
        graph.num_nodes, size=(2, graph.num_edges), dtype=np.int32
    )
    return Graph.from_edges(ends[0], ends[1], graph.num_nodes)


@query_kernel
def _walk(state: K2State, frontiers: lines.Frontiers, nodes: Array, out: Array) -> tuple[int, int]:
    entered = visited = 0
    for node in nodes:
        lines.successors(state, frontiers, node, out)
        for level in range(len(state.levels)):
            size = frontiers.starts[level + 1] - frontiers.starts[level]
            entered, visited = entered + size, visited + size * level_value(state, level, ARITY)
    return entered, visited
