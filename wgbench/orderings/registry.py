"""Orderings by name, and by spec string such as "llp:seed=1"."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, unknown_name
from wgbench.graph import Graph, checked_graph
from wgbench.orderings._fingerprint import fingerprint
from wgbench.orderings._own import OrderingFunction, OwnFunction, name_of, settings_of
from wgbench.orderings.bisection import BisectionParameters, bisection_order
from wgbench.orderings.cache import Timed, forget, timed_permutation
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

Function = TypeVar("Function", bound=OrderingFunction)

sources.remember(__name__)


class _Kind(NamedTuple):
    order: Callable[[Graph, Any], Array]
    Params: type[Parameters] = Seeded
    accepts: Callable[[Graph], bool] | None = None  # set where the labels are read
    is_own: bool = False  # then `order` is a user's function, which gives the permutation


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
    own: OwnFunction | None = None

    @property
    def spec(self) -> str:
        return self.name if self.name == ORIGINAL else join_spec(self.name, self.params.changed())

    @property
    def version(self) -> str | None:
        """A digest of all but the graph that the permutation depends on."""
        if self.name == ORIGINAL:
            return None
        facts = self.name, self.params.as_dict(), sources.source_digest([__name__]), np.__version__
        return sources.digest_of(facts if self.own is None else (facts, self.own.digest))

    def graph_name(self, graph: Graph) -> str:
        return graph.name if self.name == ORIGINAL else f"{graph.name} ({self.spec})"

    def permutation(self, graph: Graph) -> Array:
        return self.timed(graph).permutation

    def timed(self, graph: Graph) -> Timed:
        if own := self.own:
            return timed_permutation(
                self._own_key(graph),
                lambda: own.permutation(self.name, graph.with_weights(None), self.params),
            )
        order, _, accepts, _ = _KINDS[self.name]
        if accepts and not accepts(graph):
            raise InvalidValueError(f"the {self.name} ordering needs URLs; {graph.name} has none")
        if self.name == ORIGINAL:
            return Timed(order(graph, self.params), 0)
        labels = [graph.labels.digest] if accepts and graph.labels is not None else []
        key = "-".join([self.name, graph.digest, *labels, str(self.version)])
        return timed_permutation(key, lambda: inverse(order(graph.with_weights(None), self.params)))

    def renew(self, graph: Graph) -> None:
        """Have a user's function run again, since it may read what no fingerprint can see."""
        if self.own:
            forget(self._own_key(graph))

    def _own_key(self, graph: Graph) -> str:
        """The function may read any part of the graph that it is given."""
        seen = graph.digest, graph.name, None if graph.labels is None else graph.labels.digest
        return f"own-{sources.digest_of(seen)}-{self.version}"

    def apply(self, graph: Graph) -> Graph:
        return self.apply_timed(graph)[0]

    def apply_timed(self, graph: Graph) -> tuple[Graph, float]:
        """The ordered graph, and the seconds that it took to find the permutation."""
        if self.name == ORIGINAL:
            return graph, 0.0
        numbers, seconds = self.timed(graph)
        return permute(graph, numbers, name=self.graph_name(graph)), seconds


def register_ordering(name: str, function: Function) -> Function:
    """Make an ordering of your own known to `reorder`, the sweeps and the command line.

    Its permutations are cached, and computed again when the function changes, or a helper or a
    constant that it uses.

    Args:
        name: What specs and tables call it. It replaces an earlier one, unless that is built in.
        function: It takes a `Graph`, and returns a list or an array whose item v is the new number
            of node v. If you have the nodes in their new order, return `np.argsort` of them. Its
            further arguments that have numbers or truth values as defaults are its settings.

    Returns:
        The function.

    Example:
        >>> def shifted(graph, by=1):
        ...     return (np.arange(graph.num_nodes) + by) % graph.num_nodes
        >>> _ = wgbench.register_ordering("shifted", shifted)
        >>> graph = wgbench.Graph.from_edges([0], [1], 4)
        >>> wgbench.reorder(graph, "shifted:by=2").successors(2).tolist()
        [3]
    """
    if not (isinstance(name, str) and name.isidentifier()):
        raise InvalidValueError(f"an ordering needs a name of letters, digits and _, not {name!r}")
    _KINDS[name] = _own_kind(name, function)
    return function


def _own_kind(name: str, function: OrderingFunction) -> _Kind:
    if is_built_in(name):
        raise InvalidValueError(f"the name {name!r} belongs to a built-in ordering: choose another")
    return _Kind(function, settings_of(name, function), is_own=True)


def is_built_in(name: str) -> bool:
    return name in _KINDS and not _KINDS[name].is_own


def ordering(spec: str | OrderingFunction, /, **overrides: Any) -> Ordering:
    """Parse a spec, or name a function. Keyword arguments win over the string."""
    if isinstance(spec, str):
        name, values = split_spec(spec)
        if name not in _KINDS:
            raise unknown_name("ordering", name, _KINDS)
        kind = _KINDS[name]
    elif callable(spec):
        name, values = name_of(spec), {}
        kind = _own_kind(name, spec)
    else:
        raise InvalidTypeError(
            "an ordering is a spec such as 'llp', or a function from a graph to a permutation, "
            f"not {type(spec).__name__}"
        )
    own = OwnFunction(fingerprint(kind.order), kind.order) if kind.is_own else None
    return Ordering(name, kind.Params.parse(name, values | overrides), own)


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


def reorder(graph: Graph, spec: str | OrderingFunction, /, **parameters: Any) -> Graph:
    """Renumber a graph's nodes. Giving similar pages nearby numbers makes every method smaller.

    Args:
        graph: The graph.
        spec: The ordering: "original", "random", "url", "bfs", "gray", "host_gray", "llp" or
            "bisection". It may have settings, as in "llp:seed=1". Or one of your own: its name,
            or the function itself, as for `register_ordering`.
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


def permutation(graph: Graph, spec: str | OrderingFunction, /, **parameters: Any) -> Array:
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
