"""Collapsing a crawl to its graph of hosts."""

import numpy as np

from wgbench.graph import Graph, working_on
from wgbench.link_index._urls import hosts_of

_EDGES_AT_ONCE = 1 << 22


def host_graph(graph: Graph, weighted: bool) -> Graph:
    assert graph.labels is not None
    hosts, host_of = hosts_of(graph.labels)
    parts = [(host_of[:0], host_of[:0], np.empty(0, np.int64))]
    with working_on(graph.num_nodes, graph.num_edges):
        sources, targets = graph.edges()
        for first in range(0, graph.num_edges, _EDGES_AT_ONCE):
            own = slice(first, first + _EDGES_AT_ONCE)
            ends = host_of[sources[own]], host_of[targets[own]]
            counts = graph.weights[own] if weighted else np.ones(len(ends[0]), np.int64)
            part = Graph.from_edges(*ends, labels=hosts, weights=counts)
            parts.append((*part.edges(), part.weights))
        sources, targets, counts = map(np.concatenate, zip(*parts, strict=True))
    return Graph.from_edges(
        sources, targets, labels=hosts, weights=counts, name=f"hosts of {graph.name}"
    )
