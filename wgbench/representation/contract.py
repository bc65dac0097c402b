"""The contract between a compression method and the rest of the workbench."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from wgbench.display import card
from wgbench.errors import InvalidValueError, UnsupportedError, VerificationError, notify
from wgbench.explanation import Explanation, Piece, Section
from wgbench.files import PathLike
from wgbench.graph import Graph, check_node, working_on
from wgbench.labels import Labels
from wgbench.parameters import Parameters, join_spec, parameter
from wgbench.representation import batch
from wgbench.representation._weights import StoredWeights
from wgbench.representation.cursors import NO_CLOSURE, Cursor, run_closure
from wgbench.representation.shared_work import shared_transpose
from wgbench.representation.state import frozen, size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class MethodParameters(Parameters):
    """The settings of a method. A method subclasses this, and adds fields with `wgbench.parameter`.

    Args:
        both_ways: Whether the representation must answer predecessors too.
        undirected: Whether to store each edge of a symmetric graph only once.

    Example:
        >>> graph = wgbench.Graph.from_edges([0], [1])
        >>> wgbench.compress(graph, "bv:window=3").params.changed()
        {'window': 3}
    """

    both_ways: bool = parameter(False, "answer predecessors too")
    undirected: bool = parameter(False, "store each edge of a symmetric graph once")


class Representation(ABC):
    """A compressed graph. `wgbench.compress` and `wgbench.open` make them.

    A method is a subclass that gives `name`, `build` and at least `successors_kernel`: see
    `wgbench.register` for an example. That kernel is `kernel(state, scratch, node, out) -> count`.
    It writes sorted nodes to the front of `out`, which may be only `max_degree` long. The node is
    known to be in range. Decorate it with `inline_kernel`.

    Args:
        state: What `build` returned.
        params: The settings that it was built with.
        num_nodes: The graph's number of nodes.
        num_edges: Its number of edges.
        max_degree: The length of the longest list, in any direction that is answered.
        transposed: The second copy, of the reversed graph, if predecessors need one.
        labels: The graph's labels, which are not counted as space.

    Attributes:
        weights: The graph's weights in their stored form, or None. Their size is `weights.nbytes`,
            which is no part of `space()` or `bits_per_edge`, and their type is `weights.dtype`.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 2]), "k2")
        >>> compressed.num_edges, compressed.has_edge(0, 2), compressed.has_edge(2, 0)
        (2, True, False)
    """

    name: ClassVar[str]
    Params: ClassVar[type[MethodParameters]] = MethodParameters
    grid: ClassVar[Sequence[str]] = ("",)  # settings of the default run, such as "window=3"
    full_grid: ClassVar[Sequence[str]] = ()  # further settings that --full adds
    two_way_grid: ClassVar[Sequence[str]] = ()  # further settings, which need both_ways
    # One function per change of the state's layout, for older files: docs/saved-representations.md
    migrations: ClassVar[Sequence[Any]] = ()
    # About the most that a build holds, in bytes for each edge and node. 0 says that it takes its
    # large arrays from NumPy, outside kernels, where the memory budget can put them in files.
    build_memory: ClassVar[float] = 16

    successors_kernel: ClassVar[Any]
    predecessors_kernel: ClassVar[Any] = None
    # Gives successors too, for any node, but may keep decoded data in its scratch between calls.
    scan_kernel: ClassVar[Any] = None
    has_edge_kernel: ClassVar[Any] = None  # kernel(state, scratch, source, target) -> bool
    outdegree_kernel: ClassVar[Any] = None  # kernel(state, scratch, node) -> int

    # The name of the graph that it was built from, and whether that is synthetic. No file has it.
    source: tuple[str, bool] = ("graph", False)
    weights: StoredWeights | None = None

    def __init__(
        self,
        state: Any,
        params: MethodParameters,
        *,
        num_nodes: int,
        num_edges: int,
        max_degree: int,
        transposed: Self | None = None,
        labels: Labels | None = None,
    ) -> None:
        self.state = frozen(state)
        self.params: Any = params
        self.num_nodes = num_nodes
        self.num_edges = num_edges
        self.max_degree = max_degree  # the longest list in any direction that it answers
        self.transposed = transposed  # the second copy behind a forward-only method's both_ways
        self.labels = labels  # the source graph's, shared with it and not counted as space
        self._per_thread = threading.local()

    # What a method defines

    @staticmethod
    @abstractmethod
    def build(graph: Graph, params: Any) -> Any:
        """The state: all that a query reads, as arrays and numbers in (named) tuples."""

    @classmethod
    def has_own_predecessors(cls, params: Any) -> bool:
        """Whether `predecessors_kernel` works on the state that these parameters build."""
        return cls.predecessors_kernel is not None

    @classmethod
    def memory_needed(cls, graph: Graph, params: Any) -> float:
        """The bytes of memory that a build cannot do without, roughly."""
        return cls.build_memory * (graph.num_edges + graph.num_nodes)

    def new_scratch(self) -> Any:
        """Working memory for one query. Nothing decoded may survive in it to the next."""
        return np.empty(0, np.int32)

    def new_scan_scratch(self) -> Any:
        """Working memory for a scan, which may keep what it has decoded from node to node."""
        return self.new_scratch()

    def parts(self) -> dict[str, int]:
        """The state's bits by name. `space` counts what this leaves out as padding."""
        if not hasattr(self.state, "_asdict"):
            return {"data": size_in_bits(self.state)}
        members = self.state._asdict().items()
        return {
            name: size_in_bits(member)
            for name, member in members
            if isinstance(member, tuple | np.ndarray)
        }

    def text_space(self) -> dict[str, int]:
        """Bits of the state that hold URL text. No link query reads them."""
        return {}

    def statistics(self) -> dict[str, float]:
        """Figures other than space that records should keep, such as a grammar's rule count."""
        return {}

    def part_for_disk(self) -> str | None:
        """The member of the state that `wgbench.open(path, on_disk=True)` leaves in the file."""
        return None

    def product_kernels(self) -> Any:
        """`ProductKernels` that multiply by a vector without decoding the lists, or None."""
        return None

    def explain_list(self, node: int) -> list[Section]:
        """The pieces of a node's list, read from the state. This simple form asks a query."""
        nodes = self.successors(node).tolist()
        text = f"{self.name} does not say how it stores one list, so this is only a query's answer."
        if self.num_edges:
            text += f" The graph as a whole takes {self.bits_per_edge:.3f} bits per edge."
        pieces = [
            Piece(f"from place {i}", "", nodes=nodes[i : i + 5]) for i in range(0, len(nodes), 5)
        ]
        return [Section("The list", text, pieces)]

    # What every method gets

    @classmethod
    def from_graph(cls, graph: Graph, params: MethodParameters) -> Self:
        """Build the state and wrap it. `wgbench.compress` calls this."""
        longest, transposed = graph.outdegrees().max(initial=0), None
        if cls.has_own_predecessors(params):
            longest = graph.indegrees().max(initial=longest)
        elif params.both_ways:
            one_way = cls.Params.parse(cls.name, params.as_dict() | {"both_ways": False})
            transposed = cls.from_graph(shared_transpose(graph), one_way)
            longest = max(longest, transposed.max_degree)
        return cls(
            cls.build(graph, params),
            params,
            num_nodes=graph.num_nodes,
            num_edges=graph.num_edges,
            max_degree=int(longest),
            transposed=transposed,
            labels=graph.labels,
        )

    @property
    def spec(self) -> str:
        """The shortest spec that builds this representation, such as "bv:window=3"."""
        return join_spec(self.name, self.params.changed())

    @property
    def both_ways(self) -> bool:
        """Whether `predecessors` works."""
        return self.transposed is not None or self.has_own_predecessors(self.params)

    def space(self) -> dict[str, int]:
        """Break the size down. It is the real size of everything that a link query reads.

        Returns:
            The number of bits in each part, by the part's name.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0], [1]), "plain").space()
            {'offsets': 96, 'targets': 32}
        """
        parts = {name: int(bits) for name, bits in self.parts().items()}
        rest = size_in_bits(self.state) - sum(parts.values()) - sum(self.text_space().values())
        if rest < 0:
            raise VerificationError(f"{self.spec} names {-rest} bits more than its state holds")
        if rest:
            parts["padding"] = parts.get("padding", 0) + rest
        if self.transposed is not None:
            parts |= {f"transposed {name}": bits for name, bits in self.transposed.space().items()}
        return parts

    @property
    def bits_per_edge(self) -> float:
        """The sum of `space()` over the number of edges. It is NaN for a graph with no edges."""
        return sum(self.space().values()) / self.num_edges if self.num_edges else math.nan

    def successors(self, node: int) -> NDArray[np.int32]:
        """Give the nodes that a node points to.

        Args:
            node: A node's number.

        Returns:
            A sorted int32 array.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0, 0], [2, 1]), "bv").successors(0)
            array([1, 2], dtype=int32)
        """
        return self._list("successors", node).copy()

    def predecessors(self, node: int) -> NDArray[np.int32]:
        """Give the nodes that point to a node. Some methods need `both_ways=True` for this.

        Args:
            node: A node's number.

        Returns:
            A sorted int32 array.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "k2").predecessors(2)
            array([0, 1], dtype=int32)
        """
        return self._list("predecessors", node).copy()

    def successors_many(self, nodes: Iterable[int]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """Decode many lists at once, on all cores.

        Args:
            nodes: Their nodes, in any order. They may repeat.

        Returns:
            Offsets and targets. List i is the targets from `offsets[i]` up to `offsets[i + 1]`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0, 1], [1, 2, 2])
            >>> offsets, targets = wgbench.compress(graph, "bv").successors_many([1, 0])
            >>> offsets.tolist(), targets.tolist()
            ([0, 1, 3], [2, 1, 2])
        """
        return batch.successors_many(self, nodes)

    def predecessors_many(
        self, nodes: Iterable[int]
    ) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
        """Do for predecessors what `successors_many` does. This needs what `predecessors` needs.

        Args:
            nodes: Their nodes, in any order. They may repeat.

        Returns:
            Offsets and sources. List i is the sources from `offsets[i]` up to `offsets[i + 1]`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0, 1], [1, 2, 2])
            >>> offsets, sources = wgbench.compress(graph, "k2").predecessors_many([2, 1])
            >>> offsets.tolist(), sources.tolist()
            ([0, 2, 3], [0, 1, 0])
        """
        return batch.predecessors_many(self, nodes)

    def outdegree(self, node: int) -> int:
        """Count the edges that leave a node.

        Args:
            node: A node's number.

        Returns:
            The number of its successors.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 2]), "bv").outdegree(0)
            2
        """
        if self.outdegree_kernel is None:
            return len(self._list("successors", node))
        node = check_node(node, self.num_nodes)
        return type(self).outdegree_kernel(self.state, self._scratch(), node)

    def indegree(self, node: int) -> int:
        """Count the edges that point to a node. This needs what `predecessors` needs.

        Args:
            node: A node's number.

        Returns:
            The number of its predecessors.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "k2").indegree(2)
            2
        """
        return len(self._list("predecessors", node))

    def has_edge(self, source: int, target: int) -> bool:
        """Test for one edge.

        Args:
            source: The node that it would start from.
            target: The node that it would point to.

        Returns:
            Whether the graph has it.

        Example:
            >>> wgbench.compress(wgbench.Graph.from_edges([0], [1]), "k2").has_edge(1, 0)
            False
        """
        source, target = check_node(source, self.num_nodes), check_node(target, self.num_nodes)
        if self.has_edge_kernel is None:
            return target in self._list("successors", source)
        return bool(type(self).has_edge_kernel(self.state, self._scratch(), source, target))

    def successor_weights(self, node: int) -> NDArray[Any]:
        """Give the weights of the edges that leave a node.

        Args:
            node: A node's number.

        Returns:
            An int64 or float64 array that lines up with `successors(node)`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0], [2, 1], weights=[7, 5])
            >>> wgbench.compress(graph, "bv").successor_weights(0).tolist()
            [5, 7]
        """
        node = check_node(node, self.num_nodes)
        return weights_of(self).of_list(node, self.outdegree(node))

    def predecessor_weights(self, node: int) -> NDArray[Any]:
        """Give the weights of the edges that point to a node. This needs what `predecessors` needs.

        A weight is stored only with its source, so this decodes the list of each predecessor.

        Args:
            node: A node's number.

        Returns:
            An int64 or float64 array that lines up with `predecessors(node)`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [2, 2], weights=[0.5, 3])
            >>> wgbench.compress(graph, "k2").predecessor_weights(2).tolist()
            [0.5, 3.0]
        """
        node = check_node(node, self.num_nodes)
        weights, sources = weights_of(self), self._list("predecessors", node)
        return weights.of_edges_into(node, sources, *self._workspace("successors"))

    def weight(self, source: int, target: int) -> int | float:
        """Give the weight of one edge. It is an error if there is no such edge: see `has_edge`.

        Args:
            source: The node that it starts from.
            target: The node that it points to.

        Returns:
            An int if all the graph's weights are whole numbers, and otherwise a float.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0], [1, 1], weights=[2, 3])
            >>> wgbench.compress(graph, "bv").weight(0, 1)
            5
        """
        source, target = check_node(source, self.num_nodes), check_node(target, self.num_nodes)
        weights, targets = weights_of(self), self._list("successors", source)
        place = int(targets.searchsorted(np.int32(target)))
        if place == len(targets) or targets[place] != target:
            raise InvalidValueError(f"there is no edge {source} -> {target}, and so no weight")
        return weights.of_list(source, place + 1).item(place)

    def explain(self, node: int) -> Explanation:
        """Show how a node's list is stored and found, with the bits that each piece costs.

        Args:
            node: A node's number.

        Returns:
            An `Explanation`, which a notebook draws and `print` shows as text. Its `successors`
            are put together from its `pieces`.

        Example:
            >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 5]), "bv")
            >>> compressed.explain(0).successors.tolist()
            [1, 5]
        """
        node = check_node(node, self.num_nodes)
        return Explanation(self.spec, node, self._sections(node), self._labels_to_show())

    def to_graph(self) -> Graph:
        """Decode everything, by a scan.

        Returns:
            The plain graph, with its labels and weights if the representation has them.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2])
            >>> wgbench.compress(graph, "bv").to_graph() == graph
            True
        """
        with working_on(self.num_nodes, self.num_edges):
            indptr, indices = batch.decode_all(self)
            weights = None if self.weights is None else self.weights.of_all(indptr)
            return Graph(indptr, indices, self.labels, weights=weights)

    def operator(self, *, weighted: bool = False) -> "LinearOperator":
        """Stand in for the adjacency matrix A in SciPy's solvers, such as `svds` and `gmres`.

        Args:
            weighted: Whether the entries of A are the edges' weights. If not, they are ones.

        Returns:
            A float64 `scipy.sparse.linalg.LinearOperator`, which gives `A @ x` and `A.T @ x`.

        Example:
            >>> matrix = wgbench.compress(wgbench.Graph.from_edges([0, 0], [0, 1]), "bv").operator()
            >>> (matrix @ np.array([1, 10])).tolist(), (matrix.T @ np.array([1, 10])).tolist()
            ([11.0, 0.0], [1.0, 1.0])
        """
        from wgbench.representation.products import linear_operator  # which scans this class

        return linear_operator(self, weighted)

    def save(self, path: PathLike, *, labels: bool | None = None) -> None:
        """Write one file, which `wgbench.open` reads.

        Args:
            path: The file. The usual suffix is .wgb.
            labels: Whether to store the graph's labels too. If you do not say, they are left out,
                and a `Notice` says so.

        Example:
            >>> graph = wgbench.Graph.from_edges([0], [1], labels=["/", "/a"])
            >>> wgbench.compress(graph, "bv").save("tiny.wgb", labels=True)
            >>> wgbench.open("tiny.wgb").labels[1]
            '/a'
        """
        from wgbench.representation import saved  # which needs this class to open a file

        saved.write(self, path, bool(labels))
        if labels is None and self.labels is not None and not saved.state_has_labels(self):
            notify(f"{path}: the labels were left out; labels=True stores them")

    def cursor(self) -> Cursor:
        """Make a handle that your own compiled code can query, through `wgbench.jit`.

        Returns:
            A cursor for nodes in any order. It has working memory, so make one for each thread.

        Example:
            >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 2]), "bv")
            >>> out = np.empty(compressed.max_degree, np.int32)
            >>> wgbench.jit.successors(compressed.cursor(), 0, out)
            2
        """
        backward = self._closure("predecessors") if self.both_ways else NO_CLOSURE
        return Cursor(self._closure("successors"), backward, self.num_nodes, self.max_degree)

    def scanner(self) -> Cursor:
        """Make a cursor that is faster when each node follows the last.

        Returns:
            A cursor for successors alone. It answers for nodes in any order too.

        Example:
            >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 2]), "bv")
            >>> scanner, out = compressed.scanner(), np.empty(compressed.max_degree, np.int32)
            >>> [wgbench.jit.successors(scanner, node, out) for node in range(3)]
            [2, 0, 0]
        """
        return Cursor(self._closure("scan"), NO_CLOSURE, self.num_nodes, self.max_degree)

    def transposed_cursor(self) -> Cursor:
        """Make a cursor on the reversed graph, so that code for successors runs on predecessors.

        Returns:
            A cursor whose successors are this graph's predecessors.

        Example:
            >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "k2")
            >>> out = np.empty(compressed.max_degree, np.int32)
            >>> wgbench.jit.successors(compressed.transposed_cursor(), 2, out)
            2
        """
        return Cursor(self._closure("predecessors"), NO_CLOSURE, self.num_nodes, self.max_degree)

    def states_read(self, query: str) -> tuple[Any, ...]:
        """The states that a query reads, for a timer to fetch into the caches."""
        return (((query == "predecessors" and self.transposed) or self).state,)

    def _sections(self, node: int) -> list[Section]:
        """A subclass with a kernel of its own has another format than its parent explains."""
        owner: Any = next(kind for kind in type(self).__mro__ if "explain_list" in vars(kind))
        kernel, own = (getattr(kind, "successors_kernel", None) for kind in (owner, type(self)))
        return (owner if kernel in (None, own) else Representation).explain_list(self, node)

    def _labels_to_show(self) -> Callable[[list[int]], Sequence[str]] | None:
        return None if self.labels is None else self.labels.take

    def _closure(self, query: str) -> Array:
        """For "successors" or "predecessors", or a "scan" or "backward scan" of them."""
        method = type(self)
        if query == "scan" and method.scan_kernel is not None:
            return bind(method.scan_kernel, self.state, self.new_scan_scratch())
        if query in ("successors", "scan"):
            return bind(method.successors_kernel, self.state, self.new_scratch())
        if self.transposed is not None:
            return self.transposed._closure("successors" if query == "predecessors" else "scan")
        if not self.both_ways:
            raise UnsupportedError(
                f"{self.spec} is forward-only: compress with both_ways=True to get predecessors"
            )
        return bind(method.predecessors_kernel, self.state, self.new_scratch())

    def _list(self, query: str, node: int) -> Array:
        """A view that holds until this thread's next query."""
        node = check_node(node, self.num_nodes)
        closure, out = self._workspace(query)
        return out[: run_closure(closure, node, out)]

    def _workspace(self, query: str) -> tuple[Array, Array]:
        """This thread's closure for a query, and room for its answer."""
        workspace = getattr(self._per_thread, query, None)
        if workspace is None:
            workspace = self._closure(query), np.empty(self.max_degree, np.int32)
            setattr(self._per_thread, query, workspace)
        return workspace

    def _scratch(self) -> Any:
        """This thread's scratch space, for kernels that are called straight from Python."""
        if not hasattr(self._per_thread, "scratch"):
            self._per_thread.scratch = self.new_scratch()
        return self._per_thread.scratch

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_per_thread": None}

    def __setstate__(self, members: dict[str, Any]) -> None:
        vars(self).update(members, state=frozen(members["state"]), _per_thread=threading.local())

    def __repr__(self) -> str:
        return (
            f"<{self.spec}: {self.num_nodes:,} nodes, {self.num_edges:,} edges, "
            f"{self.bits_per_edge:.3f} bits per edge>"
        )

    def _repr_html_(self) -> str:
        answers = "successors and predecessors" if self.both_ways else "successors only"
        facts = [f"{self.num_nodes:,} nodes, {self.num_edges:,} edges; answers {answers}."]
        if self.source != Representation.source:
            facts.append(f"Built from {self.source[0]}.")
        if text := sum(self.text_space().values()):
            facts.append(f"The text of the URLs takes {text:,} bits more.")
        if self.weights is not None:
            facts.append(f"The weights take {8 * self.weights.nbytes:,} bits more.")
        return card(self.spec, facts, self.space(), self.num_edges)


def weights_of(compressed: Representation) -> StoredWeights:
    if compressed.weights is None:
        raise UnsupportedError(
            f"this {compressed.spec} has no weights: compress a graph that has them, such as one "
            "from wgbench.load(path, weights=True)"
        )
    return compressed.weights
