"""Deflated lists as a method of the workbench."""

from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np

from wgbench.bits.blocks import CodecParameters, compress_blocks
from wgbench.bits.decompressors import is_native
from wgbench.bits.packed import pack
from wgbench.errors import InvalidValueError
from wgbench.explanation import Section
from wgbench.graph import Graph
from wgbench.methods.deflate_lists import decode
from wgbench.methods.deflate_lists.encode import encode_streams
from wgbench.methods.deflate_lists.explain import explain
from wgbench.methods.deflate_lists.layout import BlockEntries, DeflatedLists, residual_code
from wgbench.methods.deflate_lists.pruning import predecessors, pruned
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.shared_work import shared_transpose
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array
from wgbench.runtime.closures import bind


class DeflateListsParameters(CodecParameters, MethodParameters):
    flags: Literal[2, 4] = parameter(4, "4 also copies a node plus one or plus two")
    byte_code: Literal["a", "b"] = parameter("b", "residuals take two lengths (a) or three (b)")
    block: int = parameter(8192, "bytes of residuals that end a block", low=1, high=1 << 30)
    entry_gap: int = parameter(
        256, "fewest lists between entries into a block; 0 for none", low=0, high=1 << 30
    )
    pruned: bool = parameter(False, "the transpose leaves out what a direct block can supply")
    window: int = parameter(1, "how many lists back the flags' list may be", low=1, high=256)

    def check(self) -> None:
        super().check()
        if self.pruned and not self.both_ways:
            raise InvalidValueError("deflate_lists parameter pruned needs both_ways=true")
        if self.pruned and self.undirected:  # a scan would decode a whole block for each node
            raise InvalidValueError("deflate_lists cannot have both pruned and undirected")


@register
class DeflateLists(Representation):
    """Grabowski and Bieniecki's blocks of copy flags and residuals, compressed with Deflate.

    Each list is told against the one before, and a query inflates the block that holds its list.
    See Grabowski and Bieniecki (2010), "Tight and simple Web graph compression", Algorithm 1.
    """

    name = "deflate_lists"
    build_memory = 3
    Params = DeflateListsParameters
    grid = ("", "flags=2,byte_code=a", "block=1024", "codec=zstd,block=256")
    full_grid = (
        "flags=2",
        "byte_code=a",
        "entry_gap=0",
        *(f"block={block}" for block in (256, 2048, 4096, 16384)),
        "codec=zstd,block=1024",
        "codec=zstd",
        "both_ways=true,pruned=true",
        "codec=lzma",
        "window=7",
    )

    successors_kernel = decode.successors
    scan_kernel = decode.scan
    inflate_kernel = decode.inflate_only

    @staticmethod
    def build(graph: Graph, params: DeflateListsParameters) -> DeflatedLists:
        code = residual_code(params.byte_code, graph.num_nodes)
        settings = params.block, params.entry_gap, params.window
        streams = encode_streams(graph, params.flags, code, *settings)
        return DeflatedLists(
            compress_blocks([streams.residuals], params)[0],
            compress_blocks([streams.flags], params)[0],
            pack(streams.first_nodes),
            BlockEntries(*map(pack, streams.entries)),
            code,
        )

    @classmethod
    def from_graph(cls, graph: Graph, params: Any) -> Self:
        if not params.pruned:
            return super().from_graph(graph, params)
        one_way = replace(params, both_ways=False, pruned=False)
        direct = cls.from_graph(graph, one_way)
        direct.params = params
        direct.max_degree = max(direct.max_degree, int(graph.indegrees().max(initial=0)))
        direct.transposed = cls.from_graph(pruned(shared_transpose(graph), direct.state), one_way)
        return direct

    def states_read(self, query: str) -> tuple[Any, ...]:
        return super().states_read(query) + (self.state,) * self.params.pruned

    def _closure(self, query: str) -> Array:
        if query in ("successors", "scan") or not (self.params.pruned and self.transposed):
            return super()._closure(query)
        buffer = np.empty(self.max_degree, np.int32)
        scratch = self.new_scratch(), self.transposed.new_scratch(), buffer
        return bind(predecessors, (self.state, self.transposed.state, self.num_nodes), scratch)

    def new_scratch(self) -> decode.ListScratch:
        return decode.new_scratch(self.state, self.max_degree, self.params.window)

    def explain_list(self, node: int) -> list[Section]:
        return explain(self.state, self.new_scratch(), node, self.num_nodes, self.params.flags)

    def parts(self) -> dict[str, int]:
        residuals, flags, first_nodes, entries, _ = self.state
        return {
            "residuals": size_in_bits(residuals.data),
            "flags": size_in_bits(flags.data),
            "block index": size_in_bits(first_nodes, residuals.offsets, flags.offsets),
            "entries": size_in_bits(entries),
            "dictionary": size_in_bits(residuals.dictionary, flags.dictionary),
        }

    def statistics(self) -> dict[str, float]:
        return {
            "blocks": self.state.first_nodes.length,
            "native_codec": int(is_native(self.state.flags.codec)),
        }
