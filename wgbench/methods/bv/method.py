"""WebGraph as a method of the workbench."""

from wgbench.explanation import Section
from wgbench.graph import Graph
from wgbench.methods.bv import decode
from wgbench.methods.bv.encode import encode
from wgbench.methods.bv.explain import explain
from wgbench.methods.bv.layout import FIELDS, BvParameters, BvState
from wgbench.representation.contract import Representation
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.succinct.elias_fano import elias_fano


@register
class BoldiVigna(Representation):
    """Boldi and Vigna's WebGraph: references, copy blocks, intervals and residual gaps.

    A list says which parts it shares with a recent list. Of the rest, runs of consecutive nodes
    become intervals, and the others are written as the gaps between them. See Boldi and Vigna
    (2004), "The WebGraph framework I: compression techniques".
    """

    name = "bv"
    build_memory = 0
    Params = BvParameters
    grid = ("window=0", "window=1,max_ref=1", "max_ref=1", "", "max_ref=10", "max_ref=100")
    full_grid = (
        "window=0,min_interval=0",
        "window=3",
        "min_interval=3",
        "max_ref=2",
        "max_ref=30",
        "max_ref=-1",
        "window=10,max_ref=-1",
        "window=16",
        "window=64",
        "window=64,max_ref=10",
        "aligned=true",
    )

    successors_kernel = decode.successors
    scan_kernel = decode.scan
    outdegree_kernel = decode.outdegree

    @staticmethod
    def build(graph: Graph, params: BvParameters) -> BvState:
        stream, offsets, field_bits, longest_chain = encode(graph, params)
        starts = elias_fano(offsets[:-1] // 8 if params.aligned else offsets[:-1])
        return BvState(stream, starts, params.layout(), longest_chain, field_bits)

    def new_scratch(self) -> decode.BvScratch:
        return decode.new_scratch(self.state, self.max_degree)

    def new_scan_scratch(self) -> decode.BvWindow:
        return decode.new_window(self.state, self.max_degree)

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state, node)

    def parts(self) -> dict[str, int]:
        fields = dict(zip((*FIELDS, "alignment"), self.state.field_bits, strict=False))
        return fields | {"offsets": size_in_bits(self.state.offsets)}

    def statistics(self) -> dict[str, float]:
        return {"longest_chain": self.state.longest_chain}
