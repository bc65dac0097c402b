"""The terms in which a notebook's measurements are declared. `wgbench.reproduce.PLANS` has ours."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import NamedTuple

from wgbench.graph import Graph
from wgbench.orderings.registry import ORIGINAL


class FutureGraph(NamedTuple):
    """A crawl that is still to be downloaded or made, with its URLs. Only its size is known."""

    name: str
    num_nodes: int
    num_edges: int
    synthetic: bool = False


PlannedGraph = Graph | FutureGraph


class Scope(NamedTuple):
    """What a run covers. A plan may depend on this, and on nothing else."""

    graphs: Sequence[PlannedGraph]
    full: bool = False
    quick: bool = False
    rivals: Sequence[str] = ()
    url_graphs: Sequence[Graph] = ()  # further graphs, only for what needs URLs
    methods: Sequence[str] = ()  # names or specs that were asked for, in place of a plan's own
    orderings: Sequence[str] = ()  # likewise


class PlannedSweep(NamedTuple):
    """One sweep of a plan, which `Study.sweep` takes in place of its arguments.

    Args:
        specs: The configurations, or {name: spec}.
        graphs: The graphs.
        orderings: Specs for `wgbench.reorder`.
        derive: If it is given, the sweep is on what it makes of each graph, such as a transpose.
            To save memory, that is made only when it is swept, and has rounds of its own.

    Example:
        >>> PlannedSweep(["bv", "k2"], [wgbench.load("synthetic:nodes=1000")]).orderings
        ('original',)
    """

    specs: Sequence[str] | Mapping[str, str]
    graphs: Sequence[PlannedGraph]
    orderings: Sequence[str] = (ORIGINAL,)
    derive: Callable[[Graph], Graph] | None = None

    @property
    def graphs_in_advance(self) -> Sequence[PlannedGraph]:
        """Those on which it is timed with the rest of a run."""
        return () if self.derive else self.graphs

    @property
    def listed_specs(self) -> list[str]:
        return list(self.specs.values() if isinstance(self.specs, Mapping) else self.specs)


Plan = Callable[[Scope], Mapping[Hashable, PlannedSweep]]  # its sweeps, each under a name
