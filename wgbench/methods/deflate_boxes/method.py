"""Deflated boxes as a method of the workbench."""

from wgbench.bits.blocks import CodecParameters
from wgbench.bits.decompressors import is_native
from wgbench.bits.packed import bits_from_words
from wgbench.explanation import Section
from wgbench.graph import Graph
from wgbench.methods.deflate_boxes import decode
from wgbench.methods.deflate_boxes.encode import build_boxes
from wgbench.methods.deflate_boxes.explain import explain
from wgbench.methods.deflate_boxes.layout import LARGEST_BOX, DeflatedBoxes
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind


class DeflateBoxesParameters(CodecParameters, MethodParameters):
    box: int = parameter(1024, "the side of a box", low=2, high=LARGEST_BOX)


@register
class DeflateBoxes(Representation):
    """Grabowski and Bieniecki's deflated squares of the adjacency matrix, navigable both ways.

    A query inflates each square that its row or column crosses. See Grabowski and Bieniecki (2010),
    "Tight and simple Web graph compression", Section 6.
    """

    name = "deflate_boxes"
    build_memory = 7
    Params = DeflateBoxesParameters
    grid = ("", "box=256", "codec=zstd,box=256")
    full_grid = ("box=512", "box=2048", "box=4096", "codec=zstd", "codec=lzma")

    successors_kernel = decode.successors
    predecessors_kernel = decode.predecessors
    scan_kernel = decode.scan
    has_edge_kernel = decode.has_edge
    inflate_kernel = decode.inflate_row
    inflate_backward_kernel = decode.inflate_column

    @staticmethod
    def build(graph: Graph, params: DeflateBoxesParameters) -> DeflatedBoxes:
        return build_boxes(graph, params.box, params)

    def new_scratch(self) -> decode.BoxScratch:
        return decode.new_scratch(self.state)

    def new_scan_scratch(self) -> decode.BoxRow:
        return decode.new_row(self.state)

    def _closure(self, query: str) -> Array:
        if query != "backward scan":
            return super()._closure(query)
        # The fullest column is not known. Pages that are never touched cost nothing.
        return bind(decode.backward_scan, self.state, decode.new_row(self.state, self.num_edges))

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state, node)

    def parts(self) -> dict[str, int]:
        state = self.state
        return {
            "boxes": size_in_bits(state.boxes.data),
            "choices": size_in_bits(state.choices),
            "bitmap": size_in_bits(state.bitmap),
            "row index": size_in_bits(state.row_starts, state.boxes.offsets),
            "column index": size_in_bits(state.column_starts, state.by_column),
            "dictionary": size_in_bits(state.boxes.dictionary),
        }

    def statistics(self) -> dict[str, float]:
        choices = self.state.choices
        stored, transposed = bits_from_words(choices.words, 2 * choices.length).reshape(-1, 2).T
        return {
            "boxes": choices.length,
            "box_rows": self.state.row_starts.length - 1,
            "stored_boxes": int(stored.sum()),
            "transposed_boxes": int(transposed.sum()),
            "gap_bytes": self.state.gap_bytes,
            "native_codec": int(is_native(self.state.boxes.codec)),
        }
