"""`stripes` as a method of the workbench."""

from typing import Any, Literal

import numpy as np

from wgbench.graph import Graph
from wgbench.methods.stripes import decode, products
from wgbench.methods.stripes.build import build_lists
from wgbench.methods.stripes.checkpoints import CHECKPOINT_SPACING, find_checkpoints
from wgbench.methods.stripes.decode import StripesState
from wgbench.methods.stripes.spell import Rules
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.products import ProductKernels
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, kernel

IDEAS = ("runs", "diagonals", "history", "edits", "dictionary", "contexts")

_INDEX_HEIGHT = 16


class StripesParameters(MethodParameters):
    height: Literal[8, 16, 32, 64] = parameter(16, "rows in a stripe")
    runs: bool = parameter(True, "one step for a run of adjacent columns")
    diagonals: bool = parameter(True, "shifted patterns, and rows relative to the diagonal")
    history: bool = parameter(True, "patterns from further back than the previous column")
    edits: bool = parameter(True, "patterns as changes to earlier ones")
    dictionary: bool = parameter(True, "far targets shared by neighbouring stripes")
    contexts: bool = parameter(True, "codes that depend on the previous step")


@register
class Stripes(Representation):
    """Bands of rows, each coded as one list of columns with a pattern of rows per column.

    A link that neighbouring pages share is then stored once. The method is wgbench's own. The idea
    of merging lists is from Grabowski and Bieniecki (2014), "Tight and simple Web graph compression
    for forward and reverse neighbor queries".
    """

    name = "stripes"
    Params = StripesParameters
    grid = ("height=8", "", "height=32", "height=64")
    full_grid = tuple(f"{idea}=false" for idea in IDEAS)

    successors_kernel = decode.successors
    predecessors_kernel = decode.predecessors
    scan_kernel = decode.scan
    has_edge_kernel = decode.has_edge

    @classmethod
    def has_own_predecessors(cls, params: StripesParameters) -> bool:
        return params.both_ways

    @staticmethod
    def build(graph: Graph, params: StripesParameters) -> StripesState:
        index = _column_index(graph, params.height) if params.both_ways else Graph([0], [])
        rules = Rules(params.height, params.runs, params.diagonals, params.history, params.edits)
        # Short stripes are chosen for speed, and tall ones for size.
        contexts = "none" if not params.contexts else "few" if params.height <= 16 else "many"
        options: Any = {"dictionary": params.dictionary, "contexts": contexts}
        spacing = CHECKPOINT_SPACING if params.both_ways else 0
        lists = build_lists(graph.indptr, graph.indices, rules._replace(spacing=spacing), **options)
        index_rules = rules._replace(height=_INDEX_HEIGHT)
        return StripesState(
            lists,
            build_lists(index.indptr, index.indices, index_rules, **options),
            find_checkpoints(lists, index.num_nodes),
        )

    def new_scratch(self) -> decode.Scratch:
        return decode.new_scratch(self.state, self.max_degree)

    def new_scan_scratch(self) -> decode.UnpackedStripe:
        return decode.new_unpacked(self.state)

    def product_kernels(self) -> ProductKernels:
        return products.product_kernels(self.state)

    def parts(self) -> dict[str, int]:
        lists, column_index, checkpoints = self.state
        parts = {
            "stream": size_in_bits(lists.stream),
            "offsets": size_in_bits(lists.offsets),
            "code tables": size_in_bits(lists.automaton),
            "dictionaries": size_in_bits(lists.dictionary, lists.dictionary_starts),
        }
        if self.both_ways:
            parts["column index"] = size_in_bits(column_index)
            parts["checkpoints"] = size_in_bits(checkpoints)
        return parts


def _column_index(graph: Graph, height: int) -> Graph:
    """The graph from each band of columns to the stripes that have an edge into it."""
    stripes, bands = _touched_bands(graph.indptr, graph.indices, height)
    return Graph.from_edges(bands, stripes, -(-graph.num_nodes // height))


@kernel
def _touched_bands(indptr: Array, indices: Array, height: int) -> tuple[Array, Array]:
    rows = len(indptr) - 1
    last_stripe = np.full(rows // height + 1, -1, np.int32)
    stripes, bands = np.empty(len(indices), np.int32), np.empty(len(indices), np.int32)
    count = 0
    for row in range(rows):
        for column in indices[indptr[row] : indptr[row + 1]]:
            if last_stripe[column // height] != row // height:
                last_stripe[column // height] = stripes[count] = row // height
                bands[count] = column // height
                count += 1
    return stripes[:count], bands[:count]
