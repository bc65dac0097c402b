"""`undirected=true`: each edge of a symmetric graph is stored once, in any two-way representation.

That holds the edges (u, v) with u <= v. A node's neighbours are then its predecessors there,
followed by its successors. Claude and Navarro (2010) propose this in their conclusion.
"""

import copy
from dataclasses import replace
from typing import Any

import numpy as np

from wgbench.bits.vectors import deliver
from wgbench.errors import InvalidValueError
from wgbench.explanation import Piece, Section
from wgbench.graph import Graph, check_node, one_way_edge
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.shared_work import shared
from wgbench.runtime import Array, inline_kernel
from wgbench.runtime.closures import bind, call

_URL_MEMBERS = ("has_text", "bytes_per_url", "url", "urls", "index", "find", "labels_in_state")


@inline_kernel
def neighbours(closures: tuple[Array, Array], later: Array, node: int, out: Array) -> int:
    count = call(closures[0], node, out)
    count -= count > 0 and out[count - 1] == node  # a self-loop comes from both sides
    return count + deliver(later, 0, call(closures[1], node, later), out[count:])


class Undirected(Representation):
    """A symmetric graph, answered from `half`. It has that representation's name and arrays."""

    def __init__(self, half: Any, *, num_edges: int, max_degree: int) -> None:
        super().__init__(
            half.state,
            replace(half.params, undirected=True),
            num_nodes=half.num_nodes,
            num_edges=num_edges,
            max_degree=max_degree,
            transposed=half.transposed,
            labels=half.labels,
        )
        vars(self).update(name=half.name, migrations=half.migrations)
        self._half = half

    @classmethod
    def of(cls, method: type[Representation], graph: Graph, params: MethodParameters) -> Any:
        edges = shared(graph, "upper triangle", lambda: _upper_triangle(graph))
        half = method.from_graph(edges, replace(params, undirected=False))
        longest = int(graph.outdegrees().max(initial=0))
        return cls(half, num_edges=graph.num_edges, max_degree=longest)

    @staticmethod
    def build(graph: Graph, params: Any) -> Any:
        raise InvalidValueError("undirected=true is a parameter of the other methods")

    @classmethod
    def has_own_predecessors(cls, params: Any) -> bool:
        return True

    @property
    def half(self) -> Representation:
        """The method's own representation, of the edges (u, v) with u <= v."""
        if self._half.state is not self.state:  # this is a copy, whose arrays lie elsewhere
            self._half = copy.copy(self._half)
            self._half.state, self._half.transposed = self.state, self.transposed
        return self._half

    def parts(self) -> dict[str, int]:
        return self.half.parts()

    def text_space(self) -> dict[str, int]:
        return self.half.text_space()

    def statistics(self) -> dict[str, float]:
        return self.half.statistics()

    def part_for_disk(self) -> str | None:
        return self.half.part_for_disk()

    def __getattr__(self, name: str) -> Any:
        """URLs are the same in the half. A method's own queries about links are not."""
        if name not in _URL_MEMBERS:
            raise AttributeError(f"a representation with undirected=true has no {name!r}: see half")
        return getattr(self.half, name)

    def has_edge(self, source: int, target: int) -> bool:
        ends = (check_node(node, self.num_nodes) for node in (source, target))
        return self.half.has_edge(*sorted(ends))

    def explain_list(self, node: int) -> list[Section]:
        text = (
            "An edge is stored once, in the list of its smaller end. So the neighbours before this "
            "node are its predecessors there, and the list below has only the others."
        )
        earlier = [source for source in self.half.predecessors(node).tolist() if source != node]
        piece = Piece("predecessors", "found by a query of their own", nodes=earlier)
        return [Section("The earlier neighbours", text, [piece]), *self.half._sections(node)]

    def states_read(self, query: str) -> tuple[Any, ...]:
        return self.state, self.transposed and self.transposed.state

    def _closure(self, query: str) -> Array:
        sides = ("backward scan", "scan") if "scan" in query else ("predecessors", "successors")
        closures = tuple(map(self.half._closure, sides))
        return bind(neighbours, closures, np.empty(self.max_degree, np.int32))


def _upper_triangle(graph: Graph) -> Graph:
    if edge := one_way_edge(graph):
        source, target = edge
        labels = graph.labels
        named = "" if labels is None else f" ({labels[source]!r} -> {labels[target]!r})"
        raise InvalidValueError(
            f"undirected=true needs a symmetric graph, but {graph.name} has the edge "
            f"{source} -> {target}{named} and not its reverse"
        )
    sources, targets = graph.edges()
    is_kept = sources <= targets
    degrees = np.bincount(sources[is_kept], minlength=graph.num_nodes)
    return Graph(np.append(0, np.cumsum(degrees)), targets[is_kept], graph.labels)
