"""Packing a graph into an index's file, in the ordering and by the method that suit it."""

from dataclasses import replace
from functools import cache

import numpy as np

from wgbench.errors import VerificationError
from wgbench.graph import Graph, working_on
from wgbench.link_index._file import Facts, IndexFile, Wishes
from wgbench.link_index._names import MOSTLY, Names, sorted_count
from wgbench.link_index._numbering import numbering
from wgbench.link_index._urls import unusual_origins
from wgbench.orderings.registry import ORIGINAL, ordering
from wgbench.orderings.renumbering import inverse
from wgbench.representation.registry import Configuration, configuration
from wgbench.runtime import Array
from wgbench.runtime.budget import memory_budget
from wgbench.succinct import StringDictionary
from wgbench.verification._verify import verify

EXACT_AS_FLOAT = 2**53

# The first suits crawls. The others are tried where it finds that rows share little.
_QUICK = ("stripes", "stripes:reverse=mutual", "stripes:references=2")
_SMALL = ("stripes:speed=0", "stripes:speed=0,reverse=once", "stripes:speed=0,references=8")
_LITTLE_SHARED = 5  # bits for each edge, both ways
_TRIFLE = 1 << 16  # bytes, which no search is worth
_PERMUTATIONS = 3  # links that take less than so many will hardly save one by being reordered
_SORTED = 0.97  # of the names: so few strays will not pay for a permutation
_LLP_BYTES = 24, 100  # of memory, for each edge and each node


def packed(graph: Graph, numbers: Array, wishes: Wishes, next_number: int) -> IndexFile:
    """`numbers` has each node's public number. The graph's labels, if any, are the names."""
    names = graph.labels
    specs = (wishes.spec,) if wishes.spec else _SMALL if wishes.smallest else _QUICK
    first, *others = map(method_for, specs)

    @cache
    def names_by_rank() -> Names:
        assert names is not None
        is_ranked = (numbers[1:] > numbers[:-1]).all()
        return Names.of(names if is_ranked else names.take(np.argsort(numbers)))

    def in_order(spec: str) -> tuple[IndexFile, Graph]:
        chosen = ordering(spec)
        ordered = chosen.apply(graph)
        own = numbers if ordered is graph else numbers[inverse(chosen.permutation(graph))]
        dictionary, by_place = None, False
        if (labels := ordered.labels) is not None:
            by_place = sorted_count(labels) >= MOSTLY * len(labels)
            dictionary = Names.of(labels) if by_place else names_by_rank()
        facts = Facts(chosen.spec, next_number, by_place, _has_huge_weights(graph))
        file = IndexFile(first.build(ordered), numbering(own), dictionary, origins, wishes, facts)
        return file, ordered

    with working_on(graph.num_nodes, graph.num_edges):
        origins = None if names is None else StringDictionary.build(unusual_origins(names))
        best, ordered = in_order(wishes.ordering or ORIGINAL)
        for spec, may_pay in () if wishes.ordering else _ORDERINGS:
            if _size(best) > _TRIFLE and may_pay(graph, best):
                best, ordered = min((best, ordered), in_order(spec), key=lambda own: _size(own[0]))
        if 8 * best.sizes()["links"] > _LITTLE_SHARED * graph.num_edges + 8 * _TRIFLE:
            for method in others:
                if method.method.memory_needed(graph, method.params) < memory_budget():
                    best = min(best, replace(best, links=method.build(ordered)), key=_size)
        _prove(best, ordered)
    return best


def method_for(spec: str) -> Configuration:
    """Both ways; and the dictionary has the names, so a method that could store them does not."""
    chosen = configuration(spec, both_ways=True)
    return configuration(chosen.spec, urls=False) if hasattr(chosen.params, "urls") else chosen


def _sorting_may_pay(graph: Graph, best: IndexFile) -> bool:
    return graph.labels is not None and sorted_count(graph.labels) < _SORTED * graph.num_nodes


def _clustering_may_pay(graph: Graph, best: IndexFile) -> bool:
    permutation = graph.num_nodes * graph.num_nodes.bit_length() / 8
    memory = _LLP_BYTES[0] * graph.num_edges + _LLP_BYTES[1] * graph.num_nodes
    is_large = best.sizes()["links"] > _PERMUTATIONS * permutation
    return memory < memory_budget() and (is_large or best.wishes.smallest)


_ORDERINGS = (("url", _sorting_may_pay), ("llp", _clustering_may_pay))


def _size(file: IndexFile) -> int:
    return sum(file.sizes().values())


def _has_huge_weights(graph: Graph) -> bool:
    weights = graph.weights
    if weights is None or weights.dtype.kind == "f":
        return False
    return max(int(weights.max(initial=0)), -int(weights.min(initial=0))) > EXACT_AS_FLOAT


def _prove(file: IndexFile, graph: Graph) -> None:
    """The file may become the only copy of its graph, so all of it is read back first."""
    verify(file.links, graph)
    entries = file.entries(np.arange(graph.num_nodes))
    if file.names is not None and file.names.labels(entries) != graph.labels:
        raise VerificationError(f"the stored names of {graph.name} are not its own")
