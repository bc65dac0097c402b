"""Whether a graph's labels are names, or ids that a reader has kept as text."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wgbench.errors import notify
from wgbench.graph import Graph
from wgbench.link_index._snapshot import as_id
from wgbench.runtime import Array


def numbered(graph: Graph, are_names: bool) -> tuple[Graph, Array]:
    """The graph, which has labels only if they are names, and each node's public number."""
    if graph.first_id:
        notify(
            f"the index counts nodes from 0, as {graph.name} does, though its file counts from "
            f"{graph.first_id}; load it with ids='renumber' to keep the file's ids"
        )
    are_names |= graph.guess is not None and graph.guess.options.get("ids") == "names"
    if graph.labels and not are_names and all(as_id(label) is not None for label in graph.labels):
        ids = np.fromiter(map(int, graph.labels), np.int64, graph.num_nodes)
        return with_labels(graph, None), ids
    return graph, np.arange(graph.num_nodes)


def with_labels(graph: Graph, labels: Iterable[Any] | None) -> Graph:
    return Graph(graph.indptr, graph.indices, labels, weights=graph.weights, name=graph.name)
