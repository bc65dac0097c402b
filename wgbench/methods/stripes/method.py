"""`stripes` as a method of the workbench."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any, Self

from wgbench.explanation import Section
from wgbench.graph import Graph, check_node
from wgbench.methods.stripes import decode, products
from wgbench.methods.stripes._mutual import SplitStripes, once_stripes, split
from wgbench.methods.stripes._parameters import StripesParameters
from wgbench.methods.stripes._references import referring_stripes
from wgbench.methods.stripes._sets import tall_set
from wgbench.methods.stripes.build import SPEED as SPEED
from wgbench.methods.stripes.decode import StripesState
from wgbench.methods.stripes.explain import explain
from wgbench.methods.stripes.migration import from_one_height
from wgbench.representation._far_references import memory_for
from wgbench.representation.contract import Representation
from wgbench.representation.products import ProductKernels
from wgbench.representation.registry import register
from wgbench.representation.shared_work import shared_transpose
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array

IDEAS = ("runs", "diagonals", "history", "edits", "dictionary", "contexts")


@register
class Stripes(Representation):
    """Bands of rows, each coded as one list of columns with a pattern of rows per column.

    A link that neighbouring pages share is then stored once. The method is wgbench's own. The idea
    of merging lists is from Grabowski and Bieniecki (2014), "Tight and simple Web graph compression
    for forward and reverse neighbor queries".
    """

    name = "stripes"
    build_memory = 0
    Params = StripesParameters
    grid = ("speed=2", "speed=0.4", "", "speed=0.015", "speed=0")
    full_grid = (
        *(f"height={height}" for height in (1, 8, 16, 32, 64)),
        *(f"{idea}=false" for idea in IDEAS),
        *("speed=100", "references=1", "references=3"),
    )
    two_way_grid = (
        *(f"reverse=copy,{setting}" for setting in grid[:3]),
        *(f"reverse=mutual,{setting}" for setting in ("speed=2", "")),
        "reverse=once",
    )
    migrations = (from_one_height,)

    successors_kernel = decode.successors
    predecessors_kernel = decode.predecessors
    scan_kernel = decode.scan
    has_edge_kernel = decode.has_edge

    @classmethod
    def has_own_predecessors(cls, params: StripesParameters) -> bool:
        return params.both_ways and params.reverse == "index" and not params.references

    @classmethod
    def memory_needed(cls, graph: Graph, params: StripesParameters) -> float:
        return memory_for(graph) if params.references else 0

    @classmethod
    def from_graph(cls, graph: Graph, params: Any) -> Self:
        if params.reverse == "index":
            return super().from_graph(graph, params)
        one_way = replace(params, both_ways=False, reverse="index")
        reverse = shared_transpose(graph)
        longest = max(int(each.outdegrees().max(initial=0)) for each in (graph, reverse))
        if params.reverse == "copy":
            state, copy = cls.build(graph, one_way), cls.from_graph(reverse, one_way)
        elif params.reverse == "mutual":
            mutual, others = split(graph, reverse)
            state = SplitStripes(cls.build(mutual, one_way), cls.build(others, one_way))
            copy = cls.from_graph(others.transpose(), one_way)
        else:
            state, copy = once_stripes(graph, reverse, params), None
        return cls(
            state,
            params,
            num_nodes=graph.num_nodes,
            num_edges=graph.num_edges,
            max_degree=longest,
            transposed=copy,
            labels=graph.labels,
        )

    @staticmethod
    def build(graph: Graph, params: StripesParameters) -> Any:
        return referring_stripes(graph, params) if params.references else tall_set(graph, params)

    @property
    def both_ways(self) -> bool:
        return self.params.both_ways

    @property
    def _is_simple(self) -> bool:
        """Whether the state is one set of stripes. Any other binds and explains itself."""
        return isinstance(self.state, StripesState)

    @property
    def _sets(self) -> tuple[StripesState, ...]:
        members = (self.state,) if self._is_simple else self.state
        return tuple(member for member in members if isinstance(member, StripesState))

    def _closure(self, query: str) -> Array:
        usual = partial(super()._closure, query)
        return usual() if self._is_simple else self.state.closure(query, self.max_degree, usual)

    def states_read(self, query: str) -> tuple[Any, ...]:
        is_split = query == "predecessors" and isinstance(self.state, SplitStripes)
        return super().states_read(query) + self._sets[:is_split]

    def has_edge(self, source: int, target: int) -> bool:
        if self._is_simple:
            return super().has_edge(source, target)
        return check_node(target, self.num_nodes) in self._list("successors", source)

    def new_scratch(self) -> decode.Scratch:
        return decode.new_scratch(self._sets[0], self.max_degree)

    def new_scan_scratch(self) -> decode.UnpackedStripe:
        return decode.new_unpacked(self._sets[0])

    def product_kernels(self) -> ProductKernels | None:
        return products.product_kernels(self.state) if self._is_simple else None

    def statistics(self) -> dict[str, float]:
        stripes = self._sets[0].lists.offsets.low.length - 1
        return {"mean_height": self.num_nodes / max(stripes, 1)}

    def explain_list(self, node: int) -> list[Section]:
        if self._is_simple:
            return explain(self.state.lists, node, self.num_nodes)
        return self.state.sections(self, node)

    def parts(self) -> dict[str, int]:
        parts = Counter[str]()
        for lists, index, checkpoints, tops, _ in self._sets:
            parts["stream"] += size_in_bits(lists.stream)
            parts["offsets"] += size_in_bits(lists.offsets, lists.cuts)
            parts["code tables"] += size_in_bits(lists.automaton)
            parts["dictionaries"] += size_in_bits(lists.dictionary, lists.dictionary_starts)
            if self.both_ways and self.transposed is None:
                parts["column index"] += size_in_bits(index, tops)
                parts["checkpoints"] += size_in_bits(checkpoints)
        return dict(parts)
