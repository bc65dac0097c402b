"""A `networkx.DiGraph` that asks for each list when it is needed.

A DiGraph is three dicts: of its nodes, their successors and their predecessors. NetworkX's own
views replace them by mappings, and so does this one. It is no subclass, because NetworkX makes
its results with `G.__class__()` and then fills them.
"""

from collections.abc import Callable, Hashable, ItemsView, Iterator, Mapping, Sequence, ValuesView
from functools import cached_property, partial
from typing import Any, NoReturn, Protocol

from wgbench.errors import UnsupportedError
from wgbench.formats.networks import _networkx
from wgbench.representation.contract import Representation
from wgbench.representation.scans import node_count


class Links(Protocol):
    """What a view asks of a graph. Only `in` is ever given something that is not a node."""

    def __iter__(self) -> Iterator[Any]: ...

    def __len__(self) -> int: ...

    def __contains__(self, node: Hashable) -> bool: ...

    def num_edges(self) -> int: ...

    def attributes(self, node: Any) -> dict[str, Any]: ...

    def neighbors(self, node: Any, backward: bool) -> Sequence[Any]:
        """Its successors, or its predecessors if `backward`."""

    def weights(self, node: Any, backward: bool) -> Sequence[Any] | None:
        """Those of the edges to `neighbors`, in their order. None if the graph has no weights."""

    def has_edge(self, source: Any, target: Any) -> bool: ...

    def weight(self, source: Any, target: Any) -> Any:
        """That of an edge which exists. None if the graph has no weights."""


def networkx_view(compressed: Representation) -> Any:
    """Give the graph to NetworkX without copying it. NetworkX is not installed with wgbench.

    Args:
        compressed: Any representation. Whatever reads predecessors needs `both_ways=True`.

    Returns:
        A frozen `networkx.DiGraph` of the node numbers. Labels are the node attribute `label`,
        and weights the edge attribute `weight`. Its `copy()` is an ordinary graph.

    Example:
        >>> import networkx
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> networkx.descendants(wgbench.algorithms.networkx_view(path), 0)
        {1, 2}
    """
    return view_of(_Numbered(compressed), compressed.source[0])


def view_of(links: Links, name: str) -> Any:
    networkx = _networkx()
    view = networkx.DiGraph(name=name)
    view._node = _ByNode(links, partial(_node_attributes, links))
    view._succ = _ByNode(links, partial(_Neighbors, links, False))
    view._pred = _ByNode(links, partial(_Neighbors, links, True))
    view.__networkx_cache__ = None  # it would keep whole copies, and the links may be updated
    view.size = partial(_size, links, view._succ)
    return networkx.freeze(view)


def _size(links: Links, successors: Mapping[Any, Any], weight: str | None = None) -> float:
    """For `G.size` and `G.number_of_edges`, which would read every list in both directions."""
    if weight is None:
        return links.num_edges()
    lists = successors.values()
    return float(sum(edge.get(weight, 1) for edges in lists for edge in edges.values()))


class _Attributes(dict[str, Any]):
    """It is made anew for each request, so a change would be lost. Its copies are plain dicts."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise UnsupportedError("a view's attributes cannot be changed: change its copy() instead")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


_NO_ATTRIBUTES = _Attributes()


def _node_attributes(links: Links, node: Any) -> _Attributes:
    return _Attributes(links.attributes(node))


def _edge_attributes(weight: Any) -> _Attributes:
    return _NO_ATTRIBUTES if weight is None else _Attributes(weight=weight)


class _ByNode(Mapping[Any, Any]):
    def __init__(self, links: Links, value_of: Callable[[Any], Any]) -> None:
        self._links, self._value_of = links, value_of

    def __iter__(self) -> Iterator[Any]:
        return iter(self._links)

    def __len__(self) -> int:
        return len(self._links)

    def __contains__(self, node: Any) -> bool:
        return node in self._links

    def __getitem__(self, node: Any) -> Any:
        if node not in self._links:
            raise KeyError(node)
        return self._value_of(node)


class _Neighbors(Mapping[Any, _Attributes]):
    """One node's edges. It reads the list at most once, and not at all for a single edge."""

    def __init__(self, links: Links, backward: bool, node: Any) -> None:
        self._links, self._backward, self._node = links, backward, node
        self._is_in_use = False

    @cached_property
    def _nodes(self) -> Sequence[Any]:
        self._is_in_use = True
        return self._links.neighbors(self._node, self._backward)

    @cached_property
    def _edges(self) -> dict[Any, _Attributes]:
        weights = self._links.weights(self._node, self._backward)
        if weights is None:
            return dict.fromkeys(self._nodes, _NO_ATTRIBUTES)
        return dict(zip(self._nodes, map(_edge_attributes, weights), strict=True))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)

    def __getitem__(self, other: Any) -> _Attributes:
        if self._is_in_use:
            return self._edges[other]
        ends = (other, self._node) if self._backward else (self._node, other)
        if not (other in self._links and self._links.has_edge(*ends)):
            raise KeyError(other)
        return _edge_attributes(self._links.weight(*ends))

    def items(self) -> ItemsView[Any, _Attributes]:
        return self._edges.items()

    def values(self) -> ValuesView[_Attributes]:
        return self._edges.values()

    def copy(self) -> dict[Any, dict[str, Any]]:
        return {other: dict(attributes) for other, attributes in self.items()}


class _Numbered:
    """The `Links` of a representation."""

    def __init__(self, compressed: Representation) -> None:
        self._compressed, self._count = compressed, node_count(compressed)

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._count))

    def __len__(self) -> int:
        return self._count

    def __contains__(self, node: Hashable) -> bool:
        # As in a dict, whatever equals a node stands for it. A small number is its own hash.
        return 0 <= hash(node) < self._count and bool(hash(node) == node)

    def num_edges(self) -> int:
        return self._compressed.num_edges

    def attributes(self, node: int) -> dict[str, Any]:
        labels = self._compressed.labels
        return {} if labels is None else {"label": labels[int(node)]}

    def neighbors(self, node: int, backward: bool) -> list[int]:
        query = self._compressed.predecessors if backward else self._compressed.successors
        return query(int(node)).tolist()

    def weights(self, node: int, backward: bool) -> list[Any] | None:
        compressed = self._compressed
        query = compressed.predecessor_weights if backward else compressed.successor_weights
        return None if compressed.weights is None else query(int(node)).tolist()

    def has_edge(self, source: int, target: int) -> bool:
        return self._compressed.has_edge(int(source), int(target))

    def weight(self, source: int, target: int) -> Any:
        compressed = self._compressed
        return None if compressed.weights is None else compressed.weight(int(source), int(target))
