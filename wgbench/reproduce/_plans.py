"""What each notebook measures, as data. The notebook reads it, and so does the batch run.

A plan gives a notebook's sweeps by name. The batch run times all plans together before the first
notebook starts, and `--plan` estimates their cost from the same data.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from wgbench.graph import Graph, one_way_edge
from wgbench.methods.stripes.method import IDEAS
from wgbench.orderings import ordering_names
from wgbench.orderings.registry import ORIGINAL
from wgbench.papers._history import SPECS as SYSTEMS
from wgbench.papers.deflate import configurations as deflate
from wgbench.papers.k2 import configurations as k2
from wgbench.papers.re_pair import configurations as re_pair
from wgbench.papers.re_pair.tables import symmetric
from wgbench.papers.suel_yuan import configurations as suel_yuan
from wgbench.papers.suel_yuan.tables import has_urls, with_a_crawl_of_urls
from wgbench.papers.webgraph import configurations as webgraph
from wgbench.representation.registry import configuration, grid_specs, method_names, twice
from wgbench.rivals import grid_specs as rival_grid
from wgbench.study._plan import Plan, PlannedSweep, Scope

_Sweeps = dict[Hashable, PlannedSweep]

# The notebooks that take `methods` and `orderings`. The others are each about methods of their own.
COMPARING = ("09-orderings", "10-algorithms", "13-pareto")

_MOST_EDGES_MADE_SYMMETRIC = 20_000_000
_MOST_EDGES_SHUFFLED_FOR_ALL = 10_000_000


def _tour(scope: Scope) -> _Sweeps:
    specs = ["packed", "bv:window=0", "bv", "bv:max_ref=10", "k2", "k2:k=4"]
    return {"first": PlannedSweep(specs, scope.graphs[:1])}


def _webgraph(scope: Scope) -> _Sweeps:
    originals = [name for name in scope.rivals if name.startswith("webgraph")]
    compared = [*grid_specs("bv"), *rival_grid(*originals)] if originals else []
    return _on(scope, lecture=webgraph.timed(scope.full), originals=compared)


def _k2_tree(scope: Scope) -> _Sweeps:
    return _on(scope, paper=k2.timed(scope.full))


def _re_pair(scope: Scope) -> _Sweeps:
    small = [graph for graph in scope.graphs if graph.num_edges <= _MOST_EDGES_MADE_SYMMETRIC]
    # Such a graph is its own symmetric form, and so these share its rounds.
    as_they_are = [graph for graph in small if isinstance(graph, Graph) and not one_way_edge(graph)]
    extended = _extensions(scope, re_pair.EXTENSIONS)
    return _on(scope, paper=re_pair.timed(scope.full, scope.rivals), extensions=extended) | {
        "undirected": PlannedSweep(re_pair.undirected(scope.full), small, derive=symmetric),
        "symmetric already": PlannedSweep(re_pair.undirected(scope.full), as_they_are),
    }


def _deflate(scope: Scope) -> _Sweeps:
    turned = PlannedSweep({"1024": deflate.BOXES}, scope.graphs, derive=Graph.transpose)
    timed, extended = (
        deflate.timed(scope.full, scope.rivals),
        _extensions(scope, deflate.EXTENSIONS),
    )
    return _on(scope, paper=timed, extensions=extended) | {"transposed": turned}


def _suel_yuan(scope: Scope) -> _Sweeps:
    graphs = with_a_crawl_of_urls([*scope.graphs, *scope.url_graphs])
    return {
        "figure 4": PlannedSweep(suel_yuan.figure_4(scope.full), graphs),
        "ours": PlannedSweep(["suel_yuan"], graphs),
        "extensions": PlannedSweep(_extensions(scope, suel_yuan.EXTENSIONS), graphs),
    }


def _stripes(scope: Scope) -> _Sweeps:
    dial = grid_specs("stripes")
    heights = (8, 16, 32, 64) if scope.full else (8, 32)
    without = {"nothing": "stripes"} | {idea: f"stripes:{idea}=false" for idea in IDEAS}
    without["all six"] = "stripes:" + ",".join(f"{idea}=false" for idea in IDEAS)
    return _on(
        scope,
        heights=[*dial, *(f"stripes:height={height}" for height in heights)],
        ablation=without,
    ) | _pareto(scope._replace(quick=False, methods=(), orderings=()))


def _orderings(scope: Scope) -> _Sweeps:
    """A sweep for each graph and ordering. A shuffled graph is slow to build, and gets fewer."""
    sweeps: _Sweeps = {}
    for number, graph in enumerate(scope.graphs):
        at_hand = graph if isinstance(graph, Graph) else None
        methods = method_names() if scope.full else ["bv", "k2", "stripes"]
        if at_hand is not None and at_hand.labels is None:
            methods = [name for name in methods if name != "suel_yuan"]
        shuffles_all = scope.full and graph.num_edges < _MOST_EDGES_SHUFFLED_FOR_ALL
        for name in scope.orderings or ordering_names(at_hand):
            specs = methods if name != "random" or shuffles_all else ["bv"]
            sweeps[number, name] = PlannedSweep(scope.methods or specs, [graph], [name])
    return sweeps


def _explorer(scope: Scope) -> _Sweeps:
    return _on(scope, landmarks=["plain", "packed", "k2", "bv"], added=["bv:window=0"])


def _pareto(scope: Scope) -> _Sweeps:
    """A method's name stands for its grid, and a spec with settings for itself."""

    def settings(method: str, both_ways: bool) -> list[str]:
        if scope.quick or ":" in method:
            return [configuration(method, **({"both_ways": True} if both_ways else {})).spec]
        return grid_specs(method, full=scope.full, both_ways=both_ways)

    def sweep(both_ways: bool) -> PlannedSweep:
        methods = scope.methods or method_names()
        specs = [spec for method in methods for spec in settings(method, both_ways)]
        if scope.quick:
            specs += map(twice, scope.rivals) if both_ways else scope.rivals
        elif scope.rivals:
            specs += rival_grid(*scope.rivals, both_ways=both_ways)
        return PlannedSweep(list(dict.fromkeys(specs)), scope.graphs, scope.orderings or [ORIGINAL])

    return {"forward": sweep(False), "both_ways": sweep(True)}


def _scorecard(scope: Scope) -> _Sweeps:
    from wgbench.papers import scorecard  # slow to import, and the other notebooks do not need it
    from wgbench.papers.judging.verdicts import planned_sweeps

    return planned_sweeps(scorecard.PAPERS, scope)


def _history(scope: Scope) -> _Sweeps:
    with_urls = filter(has_urls, with_a_crawl_of_urls([*scope.graphs, *scope.url_graphs]))
    return _on(scope, systems=[spec for spec in SYSTEMS if spec != "suel_yuan"]) | {
        "with URLs": PlannedSweep(
            ["plain", "packed", "link_database:window=0", "link_database", "suel_yuan"],
            list(with_urls),
        )
    }


def _no_sweeps(scope: Scope) -> _Sweeps:
    return {}


def _extensions(scope: Scope, pairs: Mapping[str, Sequence[str]]) -> list[str]:
    return [spec for pair in pairs.values() for spec in pair] if scope.full else []


def _on(scope: Scope, **specs: Any) -> _Sweeps:
    """Sweeps on all the run's graphs, in their own orderings."""
    return {name: PlannedSweep(own, scope.graphs) for name, own in specs.items()}


# By the name of a notebook, a function that gives its sweeps. `Study.follow` takes one.
PLANS: dict[str, Plan] = {
    "01-tour": _tour,
    "02-datasets": _no_sweeps,
    "03-webgraph": _webgraph,
    "04-k2-tree": _k2_tree,
    "05-re-pair": _re_pair,
    "06-deflate": _deflate,
    "07-suel-yuan": _suel_yuan,
    "08-stripes": _stripes,
    "09-orderings": _orderings,
    "10-algorithms": _no_sweeps,  # algorithms have rounds of their own
    "11-your-own-method": _no_sweeps,  # and so has a method that a notebook defines
    "12-explorer": _explorer,
    "13-pareto": _pareto,
    "14-scorecard": _scorecard,
    "15-history": _history,
    "16-archive": _no_sweeps,
    "17-link-index": _no_sweeps,
}
