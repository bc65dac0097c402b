"""The uncompressed graph that every method is built from and checked against."""

import operator
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError
from wgbench.labels import Labels
from wgbench.runtime import Array, kernel, query_kernel, unsigned
from wgbench.runtime.arrays import digest_arrays, read_only

MAX_NODES = 2**31 - 1


class Graph:
    """A directed graph. Node v points to `indices[indptr[v]:indptr[v + 1]]`, in rising order.

    The arrays are read-only. Two graphs are equal when they have the same nodes and edges.
    The constructor checks the arrays but does not copy them: do not change them afterwards.
    """

    def __init__(
        self,
        indptr: Array,
        indices: Array,
        labels: Iterable[Any] | None = None,
        *,
        name: str = "graph",
        synthetic: bool = False,
    ) -> None:
        self.indptr = read_only(_integers(indptr, "indptr").astype(np.int64, copy=False))
        if len(self.indptr) == 0:
            raise InvalidValueError("indptr needs one entry more than there are nodes")
        self.num_nodes = check_node_count(len(self.indptr) - 1)
        self.indices = read_only(_nodes(_integers(indices, "indices"), self.num_nodes))
        self.num_edges = len(self.indices)
        self.labels = None if labels is None else Labels.from_strings(labels)
        # Tables and plots show the name, and must never pass synthetic data off as a crawl.
        self.name = f"{name} (synthetic)" if synthetic and "synthetic" not in name else name
        self.synthetic = synthetic

        if self.indptr[0] or self.indptr[-1] != self.num_edges or (self.outdegrees() < 0).any():
            raise InvalidValueError("indptr must rise from 0 to the number of edges")
        if (node := first_unsorted_list(self.indptr, self.indices)) >= 0:
            raise InvalidValueError(
                f"the successors of node {node} are not sorted and distinct; "
                "Graph.from_edges takes edges in any order"
            )
        if self.labels is not None and len(self.labels) != self.num_nodes:
            raise InvalidValueError(f"{len(self.labels)} labels for {self.num_nodes} nodes")

    @classmethod
    def from_edges(
        cls,
        sources: Array,
        targets: Array,
        num_nodes: int | None = None,
        labels: Iterable[Any] | None = None,
        *,
        name: str = "graph",
    ) -> "Graph":
        """A graph from edges in any order. Repeated edges are merged."""
        sources, targets = _integers(sources, "sources"), _integers(targets, "targets")
        if len(sources) != len(targets):
            raise InvalidValueError(f"{len(sources)} sources but {len(targets)} targets")
        packed = None if labels is None else Labels.from_strings(labels)
        if num_nodes is None and packed is not None:
            num_nodes = len(packed)
        if num_nodes is None:
            num_nodes = max(int(sources.max()), int(targets.max()), 0) + 1 if len(sources) else 0
        num_nodes = check_node_count(num_nodes)

        keys = _nodes(sources, num_nodes).astype(np.int64)
        keys <<= 32
        keys |= _nodes(targets, num_nodes)
        keys.sort()
        return cls(*_lists_from_sorted_keys(keys, num_nodes), packed, name=name)

    @staticmethod
    def from_scipy(matrix: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """A graph with an edge i -> j for each non-zero entry of a square matrix."""
        from wgbench.formats import matrices

        return matrices.from_scipy(matrix, name, **options)

    @staticmethod
    def from_networkx(graph: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """Integer nodes keep their values and others become labels. Undirected goes both ways."""
        from wgbench.formats import networks

        return networks.from_networkx(graph, name, **options)

    @staticmethod
    def from_pandas(frame: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """A graph with an edge per row. `columns=(source, target)` chooses the two columns."""
        from wgbench.formats import frames

        return frames.from_pandas(frame, name, **options)

    def to_scipy(self, dtype: Any = np.float64) -> Any:
        """The adjacency matrix, as a `scipy.sparse.csr_array` of ones."""
        from wgbench.formats import matrices

        return matrices.to_scipy(self, dtype)

    def to_networkx(self, *, labels: bool = False) -> Any:
        """A `DiGraph` of numbers with a `label` attribute, or of the labels themselves."""
        from wgbench.formats import networks

        return networks.to_networkx(self, labels)

    def to_pandas(self, *, labels: bool = False) -> Any:
        """A frame with the columns source and target, which hold numbers or labels."""
        from wgbench.formats import frames

        return frames.to_pandas(self, labels)

    def successors(self, node: int) -> Array:
        node = check_node(node, self.num_nodes)
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def edges(self) -> tuple[Array, Array]:
        """Sources and targets, sorted by source and then by target."""
        return np.repeat(np.arange(self.num_nodes, dtype=np.int32), self.outdegrees()), self.indices

    def outdegrees(self) -> Array:
        return np.diff(self.indptr)

    def indegrees(self) -> Array:
        return _count_targets(self.indices, self.num_nodes)

    def transpose(self) -> "Graph":
        """The graph with every edge reversed."""
        indptr = np.concatenate([[0], np.cumsum(self.indegrees())])
        indices = _reverse_lists(self.indptr, self.indices, indptr[:-1].copy())
        name = self.name.removesuffix(" (transposed)")
        if name == self.name:
            name += " (transposed)"
        return Graph(indptr, indices, self.labels, name=name, synthetic=self.synthetic)

    @cached_property
    def digest(self) -> str:
        """A hash of the nodes and edges."""
        return digest_arrays(self.indptr, self.indices)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        labelled = "" if self.labels is None else ", labelled"
        return f"<Graph {self.name}: {self.num_nodes:,} nodes, {self.num_edges:,} edges{labelled}>"


def check_node(node: Any, num_nodes: int) -> int:
    """`node` as an int, provided that it is one of the nodes 0 .. num_nodes - 1."""
    try:
        number = operator.index(node)
    except TypeError:
        raise InvalidTypeError(f"a node is an integer, not {node!r}") from None
    if not 0 <= number < num_nodes:
        raise NodeError(f"node {number} is out of range: the graph has {num_nodes} nodes")
    return number


def check_node_count(num_nodes: Any) -> int:
    if not isinstance(num_nodes, int | np.integer):
        raise InvalidTypeError(f"the number of nodes is an integer, not {num_nodes!r}")
    if not 0 <= num_nodes <= MAX_NODES:
        raise InvalidValueError(f"a graph has 0 to 2^31 - 1 nodes, not {num_nodes}")
    return int(num_nodes)


def _integers(values: Array, name: str) -> Array:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InvalidValueError(f"{name} must be a flat sequence of integers") from error
    if array.ndim != 1:
        raise InvalidValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if len(array) == 0:
        return array.astype(np.int32)
    if array.dtype.kind not in "iu":
        raise InvalidTypeError(f"{name} must be integers of at most 64 bits, not {array.dtype}")
    return array


def _nodes(array: Array, num_nodes: int) -> Array:
    if len(array):
        for extreme in (array.min(), array.max()):
            if not 0 <= extreme < num_nodes:
                raise InvalidValueError(
                    f"an edge has the node {extreme}, out of range for {num_nodes} nodes"
                )
    return array.astype(np.int32, copy=False)


@query_kernel
def first_unsorted_list(indptr: Array, indices: Array) -> int:
    """The first node whose list does not rise strictly, or -1."""
    for node in range(len(indptr) - 1):
        for i in range(indptr[node] + 1, indptr[node + 1]):
            if indices[unsigned(i)] <= indices[unsigned(i - 1)]:
                return node
    return -1


@kernel
def _lists_from_sorted_keys(keys: Array, num_nodes: int) -> tuple[Array, Array]:
    indptr = np.zeros(num_nodes + 1, np.int64)
    indices = np.empty(len(keys), np.int32)
    count = 0
    for i in range(len(keys)):
        if i == 0 or keys[i] != keys[i - 1]:
            indptr[(keys[i] >> 32) + 1] += 1
            indices[count] = keys[i] & 0xFFFFFFFF
            count += 1
    for node in range(num_nodes):
        indptr[node + 1] += indptr[node]
    return indptr, indices[:count]


@kernel
def _count_targets(indices: Array, num_nodes: int) -> Array:
    counts = np.zeros(num_nodes, np.int64)
    for target in indices:
        counts[unsigned(target)] += 1
    return counts


@kernel
def _reverse_lists(indptr: Array, indices: Array, next_free: Array) -> Array:
    sources = np.empty(len(indices), np.int32)
    for node in range(len(indptr) - 1):
        for i in range(indptr[node], indptr[node + 1]):
            target = unsigned(indices[unsigned(i)])
            sources[unsigned(next_free[target])] = node
            next_free[target] += 1
    return sources
