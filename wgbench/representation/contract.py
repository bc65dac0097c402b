"""The contract between a compression method and the rest of the workbench."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from wgbench.errors import UnsupportedError, VerificationError
from wgbench.files import PathLike
from wgbench.graph import Graph, check_node
from wgbench.labels import Labels
from wgbench.parameters import Parameters, join_spec, parameter
from wgbench.representation import batch
from wgbench.representation.cursors import NO_CLOSURE, Cursor, run_closure
from wgbench.representation.shared_work import shared_transpose
from wgbench.representation.state import frozen, size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind


class MethodParameters(Parameters):
    both_ways: bool = parameter(False, "answer predecessors too")


class Representation(ABC):
    """A compressed graph. A method is a subclass that gives `name`, `build` and kernels.

    A list kernel is `kernel(state, scratch, node, out) -> count`. It writes sorted nodes to the
    front of `out`, which may be only `max_degree` long. The node is known to be in range.
    Decorate it with `inline_kernel`, and it is compiled into its cursor's entry point.
    """

    name: ClassVar[str]
    Params: ClassVar[type[MethodParameters]] = MethodParameters
    grid: ClassVar[Sequence[str]] = ("",)  # settings of the default run, such as "window=3"
    full_grid: ClassVar[Sequence[str]] = ()  # further settings that --full adds
    # One function per change of the state's layout, for older files: docs/saved-representations.md
    migrations: ClassVar[Sequence[Any]] = ()

    successors_kernel: ClassVar[Any]
    predecessors_kernel: ClassVar[Any] = None
    # Gives successors too, for any node, but may keep decoded data in its scratch between calls.
    scan_kernel: ClassVar[Any] = None
    has_edge_kernel: ClassVar[Any] = None  # kernel(state, scratch, source, target) -> bool
    outdegree_kernel: ClassVar[Any] = None  # kernel(state, scratch, node) -> int

    # The name of the graph that it was built from, and whether that is synthetic. No file has it.
    source: tuple[str, bool] = ("graph", False)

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

    def new_scratch(self) -> Any:
        """Working memory for one query. Nothing decoded may survive in it to the next."""
        return np.empty(0, np.int32)

    def new_scan_scratch(self) -> Any:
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

    # What every method gets

    @classmethod
    def from_graph(cls, graph: Graph, params: MethodParameters) -> Self:
        degrees = [graph.outdegrees()]
        transposed = None
        if cls.has_own_predecessors(params):
            degrees.append(graph.indegrees())
        elif params.both_ways:
            one_way = cls.Params.parse(cls.name, params.as_dict() | {"both_ways": False})
            transposed = cls.from_graph(shared_transpose(graph), one_way)
            degrees.append(np.array([transposed.max_degree]))
        return cls(
            cls.build(graph, params),
            params,
            num_nodes=graph.num_nodes,
            num_edges=graph.num_edges,
            max_degree=max(int(some.max(initial=0)) for some in degrees),
            transposed=transposed,
            labels=graph.labels,
        )

    @property
    def spec(self) -> str:
        return join_spec(self.name, self.params.changed())

    @property
    def both_ways(self) -> bool:
        """Whether `predecessors` works."""
        return self.transposed is not None or self.has_own_predecessors(self.params)

    def space(self) -> dict[str, int]:
        """Bits by part. They add up to the real size of everything that a link query reads."""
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
        """NaN for a graph with no edges."""
        return sum(self.space().values()) / self.num_edges if self.num_edges else math.nan

    def successors(self, node: int) -> Array:
        return self._list("successors", node).copy()

    def predecessors(self, node: int) -> Array:
        return self._list("predecessors", node).copy()

    def successors_many(self, nodes: Iterable[int]) -> tuple[Array, Array]:
        """Offsets and targets, on all cores: list i is `targets[offsets[i]:offsets[i + 1]]`."""
        return batch.successors_many(self, nodes)

    def outdegree(self, node: int) -> int:
        if self.outdegree_kernel is None:
            return len(self._list("successors", node))
        node = check_node(node, self.num_nodes)
        return type(self).outdegree_kernel(self.state, self._scratch(), node)

    def indegree(self, node: int) -> int:
        return len(self._list("predecessors", node))

    def has_edge(self, source: int, target: int) -> bool:
        source, target = check_node(source, self.num_nodes), check_node(target, self.num_nodes)
        if self.has_edge_kernel is None:
            return target in self._list("successors", source)
        return bool(type(self).has_edge_kernel(self.state, self._scratch(), source, target))

    def to_graph(self) -> Graph:
        """Decode everything, by a sequential scan."""
        return Graph(*batch.decode_all(self), self.labels)

    def save(self, path: PathLike, *, labels: bool = False) -> None:
        """Write one file for `wgbench.open`. The labels go into it only on request."""
        from wgbench.representation import saved  # which needs this class to open a file

        saved.write(self, path, labels)

    def cursor(self) -> Cursor:
        """The handle that `wgbench.jit` queries. It has scratch space: make one per thread."""
        backward = self._closure("predecessors") if self.both_ways else NO_CLOSURE
        return Cursor(self._closure("successors"), backward, self.num_nodes, self.max_degree)

    def scanner(self) -> Cursor:
        """A cursor for successors alone, which is fastest when each node follows the last."""
        return Cursor(self._closure("scan"), NO_CLOSURE, self.num_nodes, self.max_degree)

    def transposed_cursor(self) -> Cursor:
        """A cursor whose successors are this graph's predecessors."""
        return Cursor(self._closure("predecessors"), NO_CLOSURE, self.num_nodes, self.max_degree)

    def _closure(self, query: str) -> Array:
        method = type(self)
        if query == "scan" and method.scan_kernel is not None:
            return bind(method.scan_kernel, self.state, self.new_scan_scratch())
        if query != "predecessors":
            return bind(method.successors_kernel, self.state, self.new_scratch())
        if self.transposed is not None:
            return self.transposed._closure("successors")
        if not self.both_ways:
            raise UnsupportedError(
                f"{self.spec} is forward-only: compress with both_ways=True to get predecessors"
            )
        return bind(method.predecessors_kernel, self.state, self.new_scratch())

    def _list(self, query: str, node: int) -> Array:
        """A view that holds until this thread's next query."""
        node = check_node(node, self.num_nodes)
        workspace = getattr(self._per_thread, query, None)
        if workspace is None:
            workspace = self._closure(query), np.empty(self.max_degree, np.int32)
            setattr(self._per_thread, query, workspace)
        closure, out = workspace
        return out[: run_closure(closure, node, out)]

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
