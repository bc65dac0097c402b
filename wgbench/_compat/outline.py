"""`reproduce.outline`, where a `Graph` stood in for a crawl that was not at hand."""

from collections.abc import Mapping, Sequence
from typing import Any

from wgbench.graph import Graph
from wgbench.records._store import RecordStore
from wgbench.reproduce import _estimate
from wgbench.study._plan import FutureGraph, PlannedGraph


class Outline(Graph):
    """It has a name, counts and one URL, so that a notebook plans for it as for the real crawl."""

    def __init__(self, name: str, num_nodes: int, num_edges: int, synthetic: bool = False) -> None:
        super().__init__([0, 0], [], ["http://example.org/"], name=name, synthetic=synthetic)
        self.num_nodes, self.num_edges = num_nodes, num_edges


def outline_or_load(
    datasets: Sequence[str], options: Mapping[str, Any], store: RecordStore, download: bool
) -> list[Graph]:
    graphs = _estimate.graphs_to_plan_for(datasets, options, store, download)
    return [Outline(*graph) if isinstance(graph, FutureGraph) else graph for graph in graphs]


def bytes_held(graph: Graph) -> int:
    return _estimate.bytes_held(as_planned(graph))


def as_planned(graph: Graph) -> PlannedGraph:
    if isinstance(graph, Outline):
        return FutureGraph(graph.name, graph.num_nodes, graph.num_edges, graph.synthetic)
    return graph
