"""Whether a graph's labels are names, or ids that a reader has kept as text."""

import numpy as np

from wgbench.graph import Graph
from wgbench.link_index._snapshot import as_id
from wgbench.runtime import Array


def numbered(graph: Graph) -> tuple[Graph, Array]:
    """The graph, which has labels only if they are names, and each node's public number."""
    is_named = graph.guess is not None and graph.guess.options.get("ids") == "names"
    if graph.labels and not is_named and all(as_id(label) is not None for label in graph.labels):
        ids = np.fromiter(map(int, graph.labels), np.int64, graph.num_nodes)
        return Graph(graph.indptr, graph.indices, weights=graph.weights, name=graph.name), ids
    return graph, np.arange(graph.num_nodes)
