"""Orderings by name, and by spec string such as "llp:seed=1"."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidValueError, unknown_name
from wgbench.graph import Graph, checked_graph
from wgbench.orderings.bisection import BisectionParameters, bisection_order
from wgbench.orderings.cache import cached_permutation
from wgbench.orderings.llp import LlpParameters, llp_order
from wgbench.orderings.renumbering import inverse, permute
from wgbench.orderings.simple import BfsParameters, Seeded, bfs_order, original_order, random_order
from wgbench.orderings.sorting import (
    HostGrayParameters,
    gray_order,
    has_urls,
    host_gray_order,
    url_order,
)
from wgbench.parameters import Parameters, join_spec, split_spec
from wgbench.runtime import Array, sources

ORIGINAL = "original"

sources.remember(__name__)


class _Kind(NamedTuple):
    order: Callable[[Graph, Any], Array]
    Params: type[Parameters] = Seeded
    accepts: Callable[[Graph], bool] | None = None  # set where the labels are read


_KINDS = {
    ORIGINAL: _Kind(original_order),
    "random": _Kind(random_order),
    "url": _Kind(url_order, accepts=lambda graph: graph.labels is not None),
    "bfs": _Kind(bfs_order, BfsParameters),
    "gray": _Kind(gray_order),
    "host_gray": _Kind(host_gray_order, HostGrayParameters, has_urls),
    "llp": _Kind(llp_order, LlpParameters),
    "bisection": _Kind(bisection_order, BisectionParameters),
}


class Ordering(NamedTuple):
    """An ordering with all of its parameters."""

    name: str
    params: Parameters

    @property
    def spec(self) -> str:
        return self.name if self.name == ORIGINAL else join_spec(self.name, self.params.changed())

    @property
    def version(self) -> str | None:
        """A digest of all but the graph that the permutation depends on."""
        if self.name == ORIGINAL:
            return None
        facts = self.name, self.params.as_dict(), sources.source_digest([__name__]), np.__version__
        return sources.digest_of(facts)

    def graph_name(self, graph: Graph) -> str:
        return graph.name if self.name == ORIGINAL else f"{graph.name} ({self.spec})"

    def permutation(self, graph: Graph) -> Array:
        order, _, accepts = _KINDS[self.name]
        if accepts and not accepts(graph):
            raise InvalidValueError(f"the {self.name} ordering needs URLs; {graph.name} has none")
        if self.name == ORIGINAL:
            return order(graph, self.params)
        labels = [graph.labels.digest] if accepts and graph.labels is not None else []
        key = "-".join([self.name, graph.digest, *labels, str(self.version)])
        return cached_permutation(
            key, lambda: inverse(order(graph.with_weights(None), self.params))
        )

    def apply(self, graph: Graph) -> Graph:
        if self.name == ORIGINAL:
            return graph
        return permute(graph, self.permutation(graph), name=self.graph_name(graph))


def ordering(spec: str, /, **overrides: Any) -> Ordering:
    """Parse a spec. Keyword arguments win over the string."""
    name, values = split_spec(spec)
    if name not in _KINDS:
        raise unknown_name("ordering", name, _KINDS)
    return Ordering(name, _KINDS[name].Params.parse(name, values | overrides))


def ordering_names(graph: Graph | None = None) -> list[str]:
    """List the orderings that `reorder` knows.

    Args:
        graph: If it is given, those that need URLs which it lacks are left out.

    Returns:
        Their names.

    Example:
        >>> "url" in wgbench.orderings.ordering_names(wgbench.Graph.from_edges([0], [1]))
        False
    """
    if graph is None:
        return list(_KINDS)
    checked_graph(graph)
    return [name for name, kind in _KINDS.items() if kind.accepts is None or kind.accepts(graph)]


def reorder(graph: Graph, spec: str, /, **parameters: Any) -> Graph:
    """Renumber a graph's nodes. Giving similar pages nearby numbers makes every method smaller.

    Args:
        graph: The graph.
        spec: The ordering: "original", "random", "url", "bfs", "gray", "host_gray", "llp" or
            "bisection". It may have settings, as in "llp:seed=1".
        **parameters: Settings as keywords, which win over those of the spec.

    Returns:
        A new graph, whose labels and weights have moved with their nodes and edges.

    Example:
        >>> graph = wgbench.Graph.from_edges([0], [1], labels=["/z", "/a"])
        >>> ordered = wgbench.reorder(graph, "url")
        >>> list(ordered.labels), ordered.successors(1).tolist()
        (['/a', '/z'], [0])
    """
    return ordering(spec, **parameters).apply(checked_graph(graph))


def permutation(graph: Graph, spec: str, /, **parameters: Any) -> Array:
    """Find the number that `reorder` gives to each node.

    Args:
        graph: The graph.
        spec: The ordering, as for `wgbench.reorder`.
        **parameters: Its settings as keywords.

    Returns:
        An int32 array whose item v is the new number of node v.

    Example:
        >>> graph = wgbench.Graph.from_edges([0], [1], labels=["/z", "/a"])
        >>> wgbench.orderings.permutation(graph, "url").tolist()
        [1, 0]
    """
    return ordering(spec, **parameters).permutation(checked_graph(graph))
