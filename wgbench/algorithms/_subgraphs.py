"""Parts of a graph with their nodes numbered anew: induced subgraphs, and samples of neighbours."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wgbench.algorithms._reading import Direction, check_direction
from wgbench.bits.random import random_below, random_state
from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.graph import MAX_NODES, Graph, working_on
from wgbench.parameters import Parameters, parameter
from wgbench.representation._weight_code import CodedWeights, new_bookmark, read_words
from wgbench.representation.batch import checked_nodes
from wgbench.representation.contract import Representation
from wgbench.representation.scans import node_count
from wgbench.runtime import Array, query_kernel, signed

_ALL = -1


class NeighborSample(NamedTuple):
    """What `sample_neighbors` gives. The fields are those of a batch in PyTorch Geometric.

    Args:
        n_id: The sample's nodes, as int64: first the seeds, and then those that each hop added.
        edge_index: Two int64 rows of places in `n_id`, with a column for each edge, hop by hop.
            The first row has the neighbour, and the second the node that it was drawn for.
        batch_size: The number of seeds.
        num_sampled_nodes: The number of seeds, and then the number of nodes that each hop added.
        num_sampled_edges: The number of edges that each hop added.

    Example:
        >>> star = wgbench.compress(wgbench.Graph.from_edges([0, 1, 2], [3, 3, 3]), "k2")
        >>> sample = wgbench.algorithms.sample_neighbors(star, [3], [2])
        >>> sample.batch_size, sample.num_sampled_nodes, sample.num_sampled_edges
        (1, [1, 2], [2])
    """

    n_id: NDArray[np.int64]
    edge_index: NDArray[np.int64]
    batch_size: int
    num_sampled_nodes: list[int]
    num_sampled_edges: list[int]


class _Settings(Parameters):
    num_neighbors: int = parameter(_ALL, low=_ALL)
    seed: int = parameter(0, low=0)
    direction: Direction = parameter("in")


def subgraph(compressed: Representation, nodes: Iterable[int]) -> Graph:
    """Cut out some nodes with all the edges among them. It reads only those nodes' lists.

    Args:
        compressed: Any representation.
        nodes: Distinct nodes, in any order.

    Returns:
        A `wgbench.Graph` whose node i is `nodes[i]`, with the labels and weights if there are any.

    Example:
        >>> graph = wgbench.Graph.from_edges([0, 1, 2], [1, 2, 0], labels=["a", "b", "c"])
        >>> part = wgbench.algorithms.subgraph(wgbench.compress(graph, "bv"), [2, 1])
        >>> list(part.labels), part.successors(1).tolist()
        (['c', 'b'], [0])
    """
    nodes, places = _placed(compressed, nodes, "nodes")
    with working_on(len(nodes), min(compressed.num_edges, len(nodes) * compressed.max_degree)):
        offsets, targets = compressed.successors_many(nodes)
        sources = np.repeat(np.arange(len(nodes), dtype=np.int32), np.diff(offsets))
        targets = places[targets] - 1
        is_inside = targets >= 0
        weights = None
        if (stored := compressed.weights) is not None:
            words = np.empty(len(targets), np.int64)
            _read_weights(stored.state, new_bookmark(), nodes, offsets, words)
            weights = words.view(stored.dtype)[is_inside]
        labels = None if compressed.labels is None else compressed.labels.take(nodes)
        ends, name = (sources[is_inside], targets[is_inside]), f"part of {compressed.source[0]}"
        part = Graph.from_edges(*ends, len(nodes), labels, weights=weights, name=name)
    part.synthetic = compressed.source[1]  # its name says so already
    return part


def sample_neighbors(
    compressed: Representation,
    seeds: Iterable[int],
    num_neighbors: Iterable[int],
    *,
    seed: int = 0,
    direction: Direction = "in",
) -> NeighborSample:
    """Draw a batch for a graph neural network, as PyTorch Geometric's `NeighborLoader` does.

    Each hop draws neighbours for the nodes that the last hop added, uniformly and without
    replacement. A node is in the sample only once, however often it is drawn.

    Args:
        compressed: Any representation. The default direction needs its predecessors.
        seeds: The distinct nodes to start from.
        num_neighbors: For each hop, the most neighbours to draw for a node, or -1 for all.
        seed: It fixes the draws. Pass another for each batch.
        direction: "in" draws predecessors, as PyTorch Geometric does. "out" draws successors,
            and gives the sample of the transposed graph, so edges still point towards the seeds.

    Returns:
        A `NeighborSample`.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "k2")
        >>> sample = wgbench.algorithms.sample_neighbors(path, [2], [10, 5])
        >>> sample.n_id.tolist(), sample.edge_index.tolist()
        ([2, 1, 0], [[1, 2], [0, 1]])
    """
    seeds, places = _placed(compressed, seeds, "seeds")
    settings = _Settings.parse("sample_neighbors", {"seed": seed, "direction": direction})
    fanouts = _fanouts(num_neighbors)
    check_direction(compressed, settings.direction)
    is_backward = settings.direction == "in"
    lists_of = compressed.predecessors_many if is_backward else compressed.successors_many
    state = random_state(settings.seed)

    layers, hops, known = [seeds], [], len(seeds)
    for fanout in fanouts:
        offsets, lists = lists_of(layers[-1])
        edges = np.empty((2, np.minimum(np.diff(offsets), fanout).sum()), np.int64)
        added = np.empty(edges.shape[1], np.int32)
        count = _draw(offsets, lists, fanout, state, places, known, edges, added)
        layers.append(added[:count])
        hops.append(edges)
        known += count
    return NeighborSample(
        n_id=np.concatenate(layers, dtype=np.int64),
        edge_index=np.hstack([np.empty((2, 0), np.int64), *hops]),
        batch_size=len(seeds),
        num_sampled_nodes=[len(layer) for layer in layers],
        num_sampled_edges=[edges.shape[1] for edges in hops],
    )


def _placed(compressed: Representation, given: Iterable[int], name: str) -> tuple[Array, Array]:
    """The nodes, and each node's place among them, from 1. Zeros cost nothing until written."""
    nodes = checked_nodes(given, node_count(compressed))
    places, numbers = np.zeros(compressed.num_nodes, np.int32), np.arange(1, len(nodes) + 1)
    places[nodes] = numbers
    if len(repeated := nodes[places[nodes] != numbers]):
        raise InvalidValueError(f"{name} must be distinct, but {repeated[0]} is there twice")
    return nodes, places


def _fanouts(num_neighbors: Iterable[int]) -> list[int]:
    if isinstance(num_neighbors, str) or not np.iterable(num_neighbors):
        raise InvalidTypeError(
            f"num_neighbors has a number for each hop, such as [10, 5], not {num_neighbors!r}"
        )
    hops = [_Settings.parse("sample_neighbors", {"num_neighbors": n}) for n in num_neighbors]
    return [
        MAX_NODES if hop.num_neighbors == _ALL else min(hop.num_neighbors, MAX_NODES)
        for hop in hops
    ]


@query_kernel
def _read_weights(
    coded: CodedWeights, bookmark: Array, nodes: Array, offsets: Array, words: Array
) -> None:
    for i, node in enumerate(nodes):
        read_words(coded, bookmark, signed(node), offsets[i + 1] - offsets[i], words[offsets[i] :])


@query_kernel
def _draw(
    offsets: Array,
    lists: Array,
    fanout: int,
    state: Array,
    places: Array,
    known: int,
    edges: Array,
    added: Array,
) -> int:
    """One hop, from the lists of the last of the `known` nodes. Returns how many it has added."""
    first = known - (len(offsets) - 1)
    edge = count = 0
    for i in range(len(offsets) - 1):
        start, stop = offsets[i], offsets[i + 1]
        for at in range(start, min(stop, start + fanout)):
            # The first steps of a Fisher-Yates shuffle, unless the whole list is taken.
            drawn = at + random_below(state, stop - at) if stop - start > fanout else at
            node, lists[drawn] = lists[drawn], lists[at]
            if places[node] == 0:
                added[count] = node
                count += 1
                places[node] = known + count
            edges[0, edge], edges[1, edge] = places[node] - 1, first + i
            edge += 1
    return count
