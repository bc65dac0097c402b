"""To and from NetworkX, which is optional."""

import itertools
import numbers
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, UnsupportedError
from wgbench.formats._weights import offer_attribute
from wgbench.formats.assembly import (
    Declared,
    EdgeSource,
    Ends,
    assemble,
    is_absurd,
    note_renumbering,
)
from wgbench.formats.options import ReadOptions
from wgbench.graph import MAX_NODES, Graph
from wgbench.labels import Labels, encode_label


def from_networkx(network: Any, name: str, **given: Any) -> Graph:
    if not isinstance(network, _networkx().Graph):
        raise InvalidTypeError(f"expected a NetworkX graph, not {type(network).__name__}")
    options = ReadOptions.parse("a NetworkX graph", given, ("ids", "mirror", "weights"))
    origin = EdgeSource("the NetworkX graph", name, is_file=False)
    nodes, labels = _numbering(network, origin, options.ids)
    numbered = {node: node if labels is None else i for i, node in enumerate(nodes)}
    ends = itertools.chain.from_iterable(network.edges())
    pairs = np.fromiter(map(numbered.__getitem__, ends), np.int32).reshape(-1, 2)
    if labels is None:
        options.num_nodes = int(nodes[-1]) + 1 if nodes else 0
    origin.place = lambda row: f"the edge {next(itertools.islice(network.edges(), row, None))}"
    offer_attribute(lambda: (data for *_, data in network.edges(data=True)), origin, options)
    declared = Declared(undirected=not network.is_directed())
    return assemble(Ends(pairs[:, 0], pairs[:, 1], labels), origin, options, declared)


def to_networkx(graph: Graph, labels: bool) -> Any:
    networkx = _networkx()
    network = networkx.DiGraph(name=graph.name)
    network.add_nodes_from(range(graph.num_nodes))
    columns = [ends.tolist() for ends in graph.edges()]
    if graph.weights is None:
        network.add_edges_from(zip(*columns, strict=True))
    else:
        network.add_weighted_edges_from(zip(*columns, graph.weights.tolist(), strict=True))
    named = dict(enumerate(graph.labels or ()))
    if labels:
        from wgbench.formats.names import node_names

        node_names(graph)
        return networkx.relabel_nodes(network, named)
    networkx.set_node_attributes(network, named, "label")
    return network


def _numbering(network: Any, origin: EdgeSource, ids: str) -> tuple[list[Any], Labels | None]:
    """The nodes in order, isolated ones included, and labels unless they keep their values."""
    if ids == "names" or not all(isinstance(node, numbers.Integral) for node in network):
        if ids not in ("auto", "names"):
            raise origin.error(f"ids={ids!r} needs nodes that are integers")
        nodes = sorted(network, key=encode_label)
        for node, following in itertools.pairwise(nodes):
            if encode_label(node) == encode_label(following):
                raise origin.error(f"the nodes {node!r} and {following!r} would share a label")
        return nodes, Labels.from_strings(nodes)

    nodes = sorted(network)
    lowest, highest = (int(nodes[0]), int(nodes[-1])) if nodes else (0, -1)
    if ids == "keep" and (lowest < 0 or highest >= MAX_NODES):
        raise origin.error(f"nodes from {lowest} to {highest} cannot keep their values")
    is_sparse = is_absurd(highest + 1, max(len(nodes), network.number_of_edges()))
    if ids == "renumber" or (ids == "auto" and (lowest < 0 or is_sparse)):
        labels = Labels.from_strings(nodes)
        note_renumbering(origin, labels)
        return nodes, labels
    attributes = [network.nodes[node].get("label") for node in nodes]
    if nodes and highest + 1 == len(nodes) and None not in attributes:
        return nodes, Labels.from_strings(attributes)
    return nodes, None


def _networkx() -> Any:
    try:
        import networkx
    except ImportError as error:
        raise UnsupportedError("NetworkX is not installed: pip install networkx") from error
    return networkx
