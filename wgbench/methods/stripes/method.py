"""`stripes` as a method of the workbench."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, Literal, Self

import numpy as np

from wgbench.errors import InvalidValueError
from wgbench.explanation import Section
from wgbench.graph import Graph, check_node
from wgbench.methods.stripes import decode, products
from wgbench.methods.stripes._mutual import SplitStripes, merged, split
from wgbench.methods.stripes.build import SPEED, Contexts, build_lists
from wgbench.methods.stripes.checkpoints import CHECKPOINT_SPACING, checkpoints_of
from wgbench.methods.stripes.column_index import column_index
from wgbench.methods.stripes.cuts import tops_of
from wgbench.methods.stripes.decode import StripesState
from wgbench.methods.stripes.explain import explain
from wgbench.methods.stripes.migration import from_one_height
from wgbench.methods.stripes.spell import Rules
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.products import ProductKernels
from wgbench.representation.registry import register
from wgbench.representation.shared_work import shared_transpose
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind
from wgbench.succinct.elias_fano import elias_fano

IDEAS = ("runs", "diagonals", "history", "edits", "dictionary", "contexts")

_THRIFTY = 0.02  # below this speed, time is hardly a concern
_BAND, _WIDE_BAND = 2, 16  # columns that share a row of the column index
_INDEX_SPEED = 3  # times the graph's: each of its rows serves several queries
_TRIED_TOO = (0.015, SPEED, 0.4)  # speeds
_LITTLE_SHARED, _TRIFLE = 4, 1 << 14  # bits for each edge, and in all


class StripesParameters(MethodParameters):
    speed: float = parameter(SPEED, "the dial: higher is faster and larger", low=0, high=100)
    height: Literal[0, 1, 2, 4, 8, 16, 32, 64] = parameter(0, "rows in a stripe; 0 to let it vary")
    runs: bool = parameter(True, "one step for a run of adjacent columns")
    diagonals: bool = parameter(True, "shifted patterns, and rows relative to the diagonal")
    history: bool = parameter(True, "patterns from further back than the previous column")
    edits: bool = parameter(True, "patterns as changes to earlier ones")
    dictionary: bool = parameter(True, "far targets shared by neighbouring stripes")
    contexts: bool = parameter(True, "codes that depend on the steps before")
    reverse: Literal["index", "copy", "mutual"] = parameter(
        "index", "for predecessors: an index, a second copy, or one less the mutual links"
    )

    def check(self) -> None:
        if self.reverse != "index" and not self.both_ways:
            raise InvalidValueError("stripes parameter reverse needs both_ways=true")


def _build(graph: Graph, params: StripesParameters) -> StripesState:
    rules = Rules(params.height, params.runs, params.diagonals, params.history, params.edits)
    is_thrifty = params.speed < _THRIFTY
    contexts: Contexts = "none" if not params.contexts else "many" if is_thrifty else "few"
    build = partial(build_lists, dictionary=params.dictionary, contexts=contexts)
    spaced = rules._replace(spacing=CHECKPOINT_SPACING if params.both_ways else 0)
    lists = build(graph.indptr, graph.indices, spaced, speed=params.speed)

    band = params.height or (_WIDE_BAND if is_thrifty else _BAND)
    tops = tops_of(lists.cuts, lists.height) if params.both_ways else np.zeros(1, np.int64)
    index = column_index(graph, tops, band) if params.both_ways else Graph([0], [])
    index_lists = build(
        index.indptr,
        index.indices,
        rules._replace(height=0),
        speed=_INDEX_SPEED * params.speed,
        diagonal=lambda bands: np.searchsorted(tops, bands * band, "right") - 1,
    )
    return StripesState(lists, index_lists, checkpoints_of(lists, tops), elias_fano(tops), band)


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
    full_grid = (*(f"height={h}" for h in (8, 16, 32, 64)), *(f"{idea}=false" for idea in IDEAS))
    two_way_grid = (
        *(f"reverse=copy,{setting}" for setting in grid[:3]),
        *(f"reverse=mutual,{setting}" for setting in ("speed=2", "")),
    )
    migrations = (from_one_height,)

    successors_kernel = decode.successors
    predecessors_kernel = decode.predecessors
    scan_kernel = decode.scan
    has_edge_kernel = decode.has_edge

    @classmethod
    def has_own_predecessors(cls, params: StripesParameters) -> bool:
        return params.both_ways and params.reverse == "index"

    @classmethod
    def from_graph(cls, graph: Graph, params: Any) -> Self:
        if params.reverse == "index":
            return super().from_graph(graph, params)
        one_way = replace(params, both_ways=False, reverse="index")
        reverse = shared_transpose(graph)
        longest = max(int(each.outdegrees().max(initial=0)) for each in (graph, reverse))
        state: StripesState | SplitStripes
        if params.reverse == "copy":
            state = cls.build(graph, one_way)
        else:
            state = SplitStripes(*(cls.build(part, one_way) for part in split(graph, reverse)))
            _, reverse = split(reverse, graph)
        return cls(
            state,
            params,
            num_nodes=graph.num_nodes,
            num_edges=graph.num_edges,
            max_degree=longest,
            transposed=cls.from_graph(reverse, one_way),
            labels=graph.labels,
        )

    @staticmethod
    def build(graph: Graph, params: StripesParameters) -> StripesState:
        state = _build(graph, params)
        stream = size_in_bits(state.lists.stream)
        if params.height or stream <= _LITTLE_SHARED * graph.num_edges + _TRIFLE:
            return state
        # Where rows share little, the quick count overrates tall stripes. A higher speed may then
        # be smaller too, and is taken in that case, so that the dial does not turn backwards.
        faster = (replace(params, speed=speed) for speed in _TRIED_TOO if speed > params.speed)
        return min(chain([state], (_build(graph, each) for each in faster)), key=size_in_bits)

    @property
    def _sets(self) -> tuple[StripesState, ...]:
        """Those whose rows together are the successors."""
        return self.state if isinstance(self.state, SplitStripes) else (self.state,)

    def _closure(self, query: str) -> Array:
        if not isinstance(self.state, SplitStripes):
            return super()._closure(query)

        def bound(state: StripesState) -> Array:
            if "scan" in query:
                return bind(decode.scan, state, decode.new_unpacked(state))
            return bind(decode.successors, state, decode.new_scratch(state, self.max_degree))

        is_forward = query in ("successors", "scan")
        others = bound(self.state.others) if is_forward else super()._closure(query)
        return bind(merged, (bound(self.state.mutual), others), np.empty(self.max_degree, np.int32))

    def states_read(self, query: str) -> tuple[Any, ...]:
        is_split = query == "predecessors" and len(self._sets) > 1
        return super().states_read(query) + self._sets[:is_split]

    def has_edge(self, source: int, target: int) -> bool:
        ends = [check_node(node, self.num_nodes) for node in (source, target)]
        return any(decode.has_edge(own, self._scratch(), ends[0], ends[1]) for own in self._sets)

    def new_scratch(self) -> decode.Scratch:
        return decode.new_scratch(self._sets[0], self.max_degree)

    def new_scan_scratch(self) -> decode.UnpackedStripe:
        return decode.new_unpacked(self._sets[0])

    def product_kernels(self) -> ProductKernels | None:
        return products.product_kernels(self.state) if len(self._sets) == 1 else None

    def statistics(self) -> dict[str, float]:
        stripes = self._sets[0].lists.offsets.low.length - 1
        return {"mean_height": self.num_nodes / max(stripes, 1)}

    def explain_list(self, node: int) -> list[Section]:
        sections = [each for own in self._sets for each in explain(own.lists, node, self.num_nodes)]
        titles = ["The stripe of mutual links", "The stripe of the other links"]
        if len(sections) == 1:
            return sections
        return [each._replace(title=title) for each, title in zip(sections, titles, strict=True)]

    def parts(self) -> dict[str, int]:
        parts = Counter[str]()
        for lists, index, checkpoints, tops, _ in self._sets:
            parts["stream"] += size_in_bits(lists.stream)
            parts["offsets"] += size_in_bits(lists.offsets, lists.cuts)
            parts["code tables"] += size_in_bits(lists.automaton)
            parts["dictionaries"] += size_in_bits(lists.dictionary, lists.dictionary_starts)
            if self.has_own_predecessors(self.params):
                parts["column index"] = size_in_bits(index, tops)
                parts["checkpoints"] = size_in_bits(checkpoints)
        return dict(parts)
