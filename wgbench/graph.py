"""The uncompressed graph that every method is built from and checked against."""

import copy
import operator
from collections.abc import Iterable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wgbench._guess import Guess
from wgbench.display import card, shortened
from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError
from wgbench.labels import Labels
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.arrays import digest_arrays, read_only
from wgbench.runtime.budget import within_budget
from wgbench.transposition import count_targets, reversed_weighted_lists

MAX_NODES = 2**31 - 1
_WORK_PER_NODE, _WORK_PER_EDGE = 64, 48  # bytes; a generous bound for work that can use disk


class Graph:
    """A directed graph, held as a sorted list of targets for each node.

    The nodes are the numbers from 0 to `num_nodes - 1`. Two graphs are equal when they have the
    same nodes and edges, whatever their labels and weights. `Graph.from_edges` and `wgbench.load`
    are the usual ways to make one.

    Args:
        indptr: Where each node's list starts in `indices`, and then where the last one ends.
        indices: All the lists, one after another. Each must be in rising order, without repeats.
            The arrays are checked but not copied, so do not change them afterwards.
        labels: A name or URL for each node, if there are any.
        weights: A finite number for each edge, in the order of `indices`.
        name: What tables and plots call the graph.
        synthetic: Whether the data is made up, which tables and plots then say.

    Attributes:
        weights: None, or a read-only array that lines up with `indices`. It is int64 if all the
            weights are whole numbers, and otherwise float64. An edge may have the weight 0.
        guess: How `wgbench.load` read it, as a `wgbench.formats.Guess`; or None if no file gave it.
        first_id: The id that node 0 had in that file: 1 for formats that count from 1.

    Example:
        >>> graph = wgbench.Graph([0, 2, 3, 3], [1, 2, 0])
        >>> graph.num_nodes, graph.num_edges, graph.successors(0).tolist()
        (3, 3, [1, 2])
    """

    guess: Guess | None = None
    first_id: int = 0
    weights: Array = None

    def __init__(
        self,
        indptr: Array,
        indices: Array,
        labels: Iterable[Any] | None = None,
        *,
        weights: Array = None,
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
        self.weights = checked_weights(weights, self.num_edges)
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
        weights: Array = None,
        name: str = "graph",
    ) -> "Graph":
        """Make a graph from edges in any order. Repeated edges are merged.

        Args:
            sources: The node that each edge starts from.
            targets: The node that each edge points to.
            num_nodes: By default the number of labels, or else the largest node plus one.
            labels: A name or URL for each node.
            weights: A number for each edge. Those of a repeated edge add up.
            name: What tables and plots call the graph.

        Returns:
            The graph.

        Example:
            >>> wgbench.Graph.from_edges([0, 2, 0], [1, 0, 1])
            <Graph graph: 3 nodes, 2 edges>
            >>> wgbench.Graph.from_edges([0, 2, 0], [1, 0, 1], weights=[3, 1, 4]).weights.tolist()
            [7, 1]
        """
        sources, targets = _integers(sources, "sources"), _integers(targets, "targets")
        if len(sources) != len(targets):
            raise InvalidValueError(f"{len(sources)} sources but {len(targets)} targets")
        packed = None if labels is None else Labels.from_strings(labels)
        if num_nodes is None and packed is not None:
            num_nodes = len(packed)
        if num_nodes is None:
            num_nodes = max(int(sources.max()), int(targets.max()), 0) + 1 if len(sources) else 0
        num_nodes = check_node_count(num_nodes)

        with working_on(num_nodes, len(sources)):
            weights = checked_weights(weights, len(sources))
            keys = _edge_keys(sources, targets, num_nodes)
            if (keys[1:] < keys[:-1]).any():  # most files are in order already
                keys.sort()  # in place, and in long sweeps, which suits a mapped file too
            indptr, indices = np.zeros(num_nodes + 1, np.int64), np.empty(len(keys), np.int32)
            _lists_from_sorted_keys(keys, indptr, indices)
            if weights is not None:
                del keys  # they have lost the order of the weights
                edges = _edge_keys(sources, targets, num_nodes)
                weights = _summed(indptr, indices, edges, weights, packed)
            return cls(indptr, indices[: indptr[-1]], packed, weights=weights, name=name)

    @staticmethod
    def from_scipy(matrix: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """Make a graph with an edge from i to j for each non-zero entry (i, j) of a matrix.

        Args:
            matrix: A square SciPy sparse matrix or array.
            name: What tables and plots call the graph.
            **options: `ids` and `mirror`, as for `wgbench.load`. With `weights=True` the entries
                are the weights, and a stored zero is an edge too.

        Returns:
            The graph.

        Example:
            >>> from scipy import sparse
            >>> wgbench.Graph.from_scipy(sparse.csr_array([[0, 5], [0, 0]]), weights=True).weights
            array([5])
        """
        from wgbench.formats import matrices

        return matrices.from_scipy(matrix, name, **options)

    @staticmethod
    def from_networkx(graph: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """Make a graph from a NetworkX graph. An undirected edge goes both ways.

        Args:
            graph: Nodes that are integers keep their values, and any others become labels.
            name: What tables and plots call the graph.
            **options: `ids` and `mirror`, as for `wgbench.load`. `weights` names the attribute
                that holds the edges' weights, and True stands for the usual one.

        Returns:
            The graph.

        Example:
            >>> import networkx
            >>> wgbench.Graph.from_networkx(networkx.path_graph(3)).num_edges
            4
        """
        from wgbench.formats import networks

        return networks.from_networkx(graph, name, **options)

    @staticmethod
    def from_pandas(frame: Any, *, name: str = "graph", **options: Any) -> "Graph":
        """Make a graph with an edge for each row of a table.

        Args:
            frame: A DataFrame whose nodes are numbers or names.
            name: What tables and plots call the graph.
            **options: `columns=(source, target)` chooses the two columns. `ids`, `num_nodes`,
                `mirror` and `weights` are as for `wgbench.load`.

        Returns:
            The graph.

        Example:
            >>> import pandas
            >>> links = pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
            >>> list(wgbench.Graph.from_pandas(links).labels)
            ['a', 'b', 'c']
        """
        from wgbench.formats import frames

        return frames.from_pandas(frame, name, **options)

    def to_scipy(self, dtype: Any = np.float64) -> Any:
        """Give the adjacency matrix, which has the weight of each edge i -> j at (i, j), or else 1.

        Args:
            dtype: The type of its entries.

        Returns:
            A `scipy.sparse.csr_array`.

        Example:
            >>> wgbench.Graph.from_edges([0], [1]).to_scipy(int).toarray().tolist()
            [[0, 1], [0, 0]]
        """
        from wgbench.formats import matrices

        return matrices.to_scipy(self, dtype)

    def to_networkx(self, *, labels: bool = False) -> Any:
        """Give the graph to NetworkX, which is not installed with wgbench.

        Args:
            labels: Whether the labels are its nodes. If not, they are the attribute `label`.

        Returns:
            A `networkx.DiGraph`. Weights are the attribute `weight` of its edges.

        Example:
            >>> list(wgbench.Graph.from_edges([0], [1]).to_networkx().edges)
            [(0, 1)]
        """
        from wgbench.formats import networks

        return networks.to_networkx(self, labels)

    def to_pandas(self, *, labels: bool = False) -> Any:
        """Give the edges as a table.

        Args:
            labels: Whether it holds labels in place of node numbers.

        Returns:
            A DataFrame with the columns `source` and `target`, and `weight` if there are weights.

        Example:
            >>> wgbench.Graph.from_edges([0], [1]).to_pandas().to_dict("list")
            {'source': [0], 'target': [1]}
        """
        from wgbench.formats import frames

        return frames.to_pandas(self, labels)

    def successors(self, node: int) -> NDArray[np.int32]:
        """Give the nodes that a node points to.

        Args:
            node: A node's number.

        Returns:
            A sorted, read-only int32 array.

        Example:
            >>> wgbench.Graph.from_edges([0, 0], [2, 1]).successors(0)
            array([1, 2], dtype=int32)
        """
        node = check_node(node, self.num_nodes)
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def edges(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Give all the edges, sorted by source and then by target.

        Returns:
            The sources and the targets, as two int32 arrays.

        Example:
            >>> wgbench.Graph.from_edges([1, 0], [0, 1]).edges()
            (array([0, 1], dtype=int32), array([1, 0], dtype=int32))
        """
        return np.repeat(np.arange(self.num_nodes, dtype=np.int32), self.outdegrees()), self.indices

    def outdegrees(self) -> NDArray[np.int64]:
        """Count the edges that leave each node.

        Returns:
            An int64 array with an item for each node.

        Example:
            >>> wgbench.Graph.from_edges([0, 0], [1, 2]).outdegrees().tolist()
            [2, 0, 0]
        """
        return np.diff(self.indptr)

    def indegrees(self) -> NDArray[np.int64]:
        """Count the edges that point to each node.

        Returns:
            An int64 array with an item for each node.

        Example:
            >>> wgbench.Graph.from_edges([0, 0], [1, 2]).indegrees().tolist()
            [0, 1, 1]
        """
        return count_targets(self.indices, self.num_nodes)

    def transpose(self) -> "Graph":
        """Reverse every edge.

        Returns:
            A new graph with the same labels and weights, whose successors are our predecessors.

        Example:
            >>> wgbench.Graph.from_edges([0, 1], [2, 2]).transpose().successors(2).tolist()
            [0, 1]
        """
        name = self.name.removesuffix(" (transposed)")
        if name == self.name:
            name += " (transposed)"
        with working_on(self.num_nodes, self.num_edges):
            indptr, indices, weights = reversed_weighted_lists(
                self.indptr, self.indices, self.weights, self.num_nodes
            )
            return Graph(
                indptr, indices, self.labels, weights=weights, name=name, synthetic=self.synthetic
            )

    def with_weights(self, weights: Array) -> "Graph":
        """Give the edges other weights, or none.

        Args:
            weights: A number for each edge, in the order of `indices`; or None.

        Returns:
            A graph that shares all else with this one.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 0], weights=[1, 4])
            >>> graph.with_weights(1 / graph.weights).weights.tolist()
            [1.0, 0.25]
        """
        if weights is self.weights:
            return self
        other = copy.copy(self)
        with working_on(self.num_nodes, self.num_edges):
            other.weights = checked_weights(weights, self.num_edges)
        return other

    @cached_property
    def num_isolated(self) -> int:
        """The number of nodes that no edge leaves or points to."""
        return _count_isolated(self.indptr, self.indices)

    @cached_property
    def digest(self) -> str:
        """A hash of the nodes and edges, by which records tell graphs apart."""
        return digest_arrays(self.indptr, self.indices)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        extras = ", labelled" * (self.labels is not None) + ", weighted" * (
            self.weights is not None
        )
        return f"<Graph {self.name}: {self.num_nodes:,} nodes, {self.num_edges:,} edges{extras}>"

    def _repr_html_(self) -> str:
        facts = [f"{self.num_nodes:,} nodes, {self.num_edges:,} edges."]
        if self.num_edges:
            mean, longest = self.num_edges / self.num_nodes, self.outdegrees().max()
            facts.append(f"A list has {mean:,.1f} successors on average, and {longest:,} at most.")
        parts = {"offsets": 8 * self.indptr.nbytes, "targets": 8 * self.indices.nbytes}
        if self.labels:
            facts.append(f"It has labels, such as {shortened(self.labels[0], 80)}")
            parts["labels"] = 8 * (self.labels.data.nbytes + self.labels.offsets.nbytes)
        if self.weights is not None:
            parts["weights"] = 8 * self.weights.nbytes
        if guess := self.guess:
            facts.append(f"Read from {guess.shown_files()} with {guess.keywords()}.")
            edges = "; ".join(guess.shown_edges())
            facts += [f"The first edges there are {edges}."] * bool(edges)
        facts += ["Synthetic data is not a real crawl."] * self.synthetic
        return card(f"Graph: {self.name}", facts, parts, self.num_edges)


def working_on(num_nodes: int, num_edges: int) -> AbstractContextManager[None]:
    """A block in which NumPy keeps to the memory budget, for work on a graph of this size."""
    return within_budget(_WORK_PER_NODE * num_nodes + _WORK_PER_EDGE * num_edges)


def one_way_edge(graph: Graph) -> tuple[int, int] | None:
    """An edge whose reverse is missing, if there is one."""
    ours, reverses = np.stack(graph.edges()), np.stack(graph.transpose().edges())
    if not len(differences := np.flatnonzero((ours != reverses).any(axis=0))):
        return None
    # Both are sorted, so the smaller of the first two that differ is missing from the other.
    edge, reverse = ours[:, differences[0]].tolist(), reverses[:, differences[0]].tolist()
    return (edge[0], edge[1]) if edge < reverse else (reverse[1], reverse[0])


def check_node(node: Any, num_nodes: int) -> int:
    """`node` as an int, provided that it is one of the nodes 0 .. num_nodes - 1."""
    try:
        number = operator.index(node)
    except TypeError:
        is_label = isinstance(node, str | bytes)
        hint = f": if that is a label, .labels.index({node!r}) gives its node" if is_label else ""
        raise InvalidTypeError(f"a node is an integer, not {node!r}{hint}") from None
    if not 0 <= number < num_nodes:
        raise NodeError(f"node {number} is out of range: the graph has {num_nodes} nodes")
    return number


def check_node_count(num_nodes: Any) -> int:
    if not isinstance(num_nodes, int | np.integer):
        raise InvalidTypeError(f"the number of nodes is an integer, not {num_nodes!r}")
    if not 0 <= num_nodes <= MAX_NODES:
        raise InvalidValueError(f"a graph has 0 to 2^31 - 1 nodes, not {num_nodes}")
    return int(num_nodes)


def checked_weights(weights: Array, count: int) -> Array:
    """The same numbers, read-only: int64 if all are whole and fit, and otherwise float64."""
    if weights is None:
        return None
    try:
        array = np.asarray(weights)
        if array.dtype == object:
            array = np.asarray(weights := array.tolist())
    except ValueError as error:
        raise InvalidValueError("weights must be a flat sequence of numbers") from error
    if array.shape != (count,):
        given = len(array) if array.ndim == 1 else f"an array of shape {array.shape}"
        raise InvalidValueError(f"weights needs a number for each of {count} edges, not {given}")
    if count and (array.dtype.kind not in "biuf" or array.itemsize > 8):
        raise InvalidTypeError(f"weights must be numbers of at most 64 bits, not {array.dtype}")
    if count and array.dtype.kind == "u" and array.max() >= 2**63:
        raise InvalidValueError(f"the weight {array.max()} is too large: the most is 2^63 - 1")
    if array.dtype.kind == "f":
        array = read_only(array.astype(np.float64, copy=False))
        if not (is_finite := np.isfinite(array)).all():
            place = np.argmin(is_finite)
            raise InvalidValueError(f"weight {place} is {array[place]}, and not a finite number")
        if isinstance(weights, list | tuple):  # whose integers NumPy may just have rounded
            for place in np.flatnonzero(abs(array) >= 2**53):
                if int(weights[place]) != int(array[place]):
                    raise InvalidValueError(f"the weight {weights[place]} is not exact as a float")
        if not _are_whole(array):
            return array
    return read_only(array.astype(np.int64, copy=False))


@query_kernel
def _are_whole(numbers: Array) -> bool:
    for number in numbers:  # noqa: SIM110 (Numba has no generators in `all`)
        if number != np.floor(number) or abs(number) >= 2.0**63:
            return False
    return True


def _summed(
    indptr: Array, indices: Array, edges: Array, weights: Array, labels: Labels | None
) -> Array:
    """The weight of each edge of the lists, from `edges` that are keys in any order."""
    sums = np.zeros(indptr[-1], weights.dtype)
    limits: Any = (np.finfo if weights.dtype.kind == "f" else np.iinfo)(weights.dtype)
    if (row := _add_up(indptr, indices, edges, weights, limits.min, limits.max, sums)) >= 0:
        ends = (end if labels is None else labels[end] for end in divmod(int(edges[row]), 2**32))
        raise InvalidValueError(
            f"the weights of the repeated edge {' -> '.join(map(repr, ends))} add up to more "
            f"than {weights.dtype} can hold"
        )
    return sums


@query_kernel
def _add_up(
    indptr: Array, indices: Array, edges: Array, weights: Array, low: Any, high: Any, sums: Array
) -> int:
    """Returns the first row that would take a sum out of its range, or -1."""
    for row in range(len(edges)):
        source, weight = edges[row] >> 32, weights[row]
        at = place_in_list(indices, indptr[source], indptr[source + 1], edges[row] & 0xFFFFFFFF)
        if sums[at] > high - weight if weight > 0 else sums[at] < low - weight:
            return row
        sums[at] += weight
    return -1


@inline_kernel
def place_in_list(nodes: Array, start: int, stop: int, node: int) -> int:
    """The first place in the sorted `nodes[start:stop]` whose item is at least `node`."""
    while start < stop:
        middle = (start + stop) >> 1
        if nodes[unsigned(middle)] < node:
            start = middle + 1
        else:
            stop = middle
    return start


def _edge_keys(sources: Array, targets: Array, num_nodes: int) -> Array:
    keys = _nodes(sources, num_nodes).astype(np.int64)
    keys <<= 32
    keys |= _nodes(targets, num_nodes)
    return keys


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


@query_kernel
def _lists_from_sorted_keys(keys: Array, indptr: Array, indices: Array) -> None:
    count = 0
    for i in range(len(keys)):
        if i == 0 or keys[i] != keys[i - 1]:
            indptr[(keys[i] >> 32) + 1] += 1
            indices[count] = keys[i] & 0xFFFFFFFF
            count += 1
    for node in range(len(indptr) - 1):
        indptr[node + 1] += indptr[node]


def _count_isolated(indptr: Array, indices: Array) -> int:
    is_used = indptr[1:] > indptr[:-1]
    for start in range(0, len(indices), 1 << 20):  # NumPy copies an index to 64 bits
        is_used[indices[start : start + (1 << 20)]] = True
    return len(is_used) - int(np.count_nonzero(is_used))


def checked_graph(graph: Graph) -> Graph:
    if not isinstance(graph, Graph):
        raise InvalidTypeError(
            f"expected a wgbench.Graph, not {type(graph).__name__}; see wgbench.load"
        )
    return graph
