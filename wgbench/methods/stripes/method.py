"""`stripes` as a method of the workbench."""

from functools import partial
from typing import Literal

import numpy as np

from wgbench.explanation import Section
from wgbench.graph import Graph
from wgbench.methods.stripes import decode, products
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
from wgbench.representation.state import size_in_bits
from wgbench.succinct.elias_fano import elias_fano

IDEAS = ("runs", "diagonals", "history", "edits", "dictionary", "contexts")

_THRIFTY = 0.02  # below this speed, time is hardly a concern
_BAND, _WIDE_BAND = 2, 16  # columns that share a row of the column index
_INDEX_SPEED = 3  # times the graph's: each of its rows serves several queries


class StripesParameters(MethodParameters):
    speed: float = parameter(SPEED, "the dial: higher is faster and larger", low=0, high=100)
    height: Literal[0, 1, 2, 4, 8, 16, 32, 64] = parameter(0, "rows in a stripe; 0 to let it vary")
    runs: bool = parameter(True, "one step for a run of adjacent columns")
    diagonals: bool = parameter(True, "shifted patterns, and rows relative to the diagonal")
    history: bool = parameter(True, "patterns from further back than the previous column")
    edits: bool = parameter(True, "patterns as changes to earlier ones")
    dictionary: bool = parameter(True, "far targets shared by neighbouring stripes")
    contexts: bool = parameter(True, "codes that depend on the steps before")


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
    migrations = (from_one_height,)

    successors_kernel = decode.successors
    predecessors_kernel = decode.predecessors
    scan_kernel = decode.scan
    has_edge_kernel = decode.has_edge

    @classmethod
    def has_own_predecessors(cls, params: StripesParameters) -> bool:
        return params.both_ways

    @staticmethod
    def build(graph: Graph, params: StripesParameters) -> StripesState:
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

    def new_scratch(self) -> decode.Scratch:
        return decode.new_scratch(self.state, self.max_degree)

    def new_scan_scratch(self) -> decode.UnpackedStripe:
        return decode.new_unpacked(self.state)

    def product_kernels(self) -> ProductKernels:
        return products.product_kernels(self.state)

    def statistics(self) -> dict[str, float]:
        return {"mean_height": self.num_nodes / max(self.state.lists.offsets.low.length - 1, 1)}

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state.lists, node, self.num_nodes)

    def parts(self) -> dict[str, int]:
        lists, index, checkpoints, tops, _ = self.state
        parts = {
            "stream": size_in_bits(lists.stream),
            "offsets": size_in_bits(lists.offsets, lists.cuts),
            "code tables": size_in_bits(lists.automaton),
            "dictionaries": size_in_bits(lists.dictionary, lists.dictionary_starts),
        }
        if self.both_ways:
            parts["column index"] = size_in_bits(index, tops)
            parts["checkpoints"] = size_in_bits(checkpoints)
        return parts
