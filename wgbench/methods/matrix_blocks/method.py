"""Matrix blocks as a method of the workbench."""

from functools import partial
from typing import Literal

import numpy as np

from wgbench.bits.contexts import write_records
from wgbench.bits.packed import pack
from wgbench.graph import Graph
from wgbench.methods.matrix_blocks import decode, layout
from wgbench.methods.matrix_blocks.encode import put_hosts
from wgbench.methods.matrix_blocks.hosts import host_starts
from wgbench.methods.matrix_blocks.layout import HostBlocks
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.state import size_in_bits
from wgbench.succinct.elias_fano import elias_fano


class MatrixBlocksParameters(MethodParameters):
    max_host: int = parameter(256, "a host of more pages is cut up", low=1, high=2**31 - 1)
    hosts: Literal["auto", "matrix"] = parameter("auto", "auto takes them from URLs, if any")


@register
class MatrixBlocks(Representation):
    """After Asano, Miyawaki and Nishizeki: lines and rectangles that cover each host's matrix.

    It is small, but a query reads through its host's blocks. This is our reading of Asano, Miyawaki
    and Nishizeki (2008), "Efficient compression of Web graphs".
    """

    name = "matrix_blocks"
    build_memory = 3
    Params = MatrixBlocksParameters
    grid = ("max_host=16", "max_host=64", "", "max_host=1024")
    full_grid = ("max_host=4096", "max_host=16384", "max_host=65536", "hosts=matrix")

    successors_kernel = decode.successors
    scan_kernel = decode.scan

    @staticmethod
    def build(graph: Graph, params: MatrixBlocksParameters) -> HostBlocks:
        starts = host_starts(graph, params.hosts == "auto", params.max_host)
        outside = np.zeros(len(starts) - 1, np.int64)
        put, ranges = partial(put_hosts, graph, starts, outside), row_ranges(graph.indptr[starts])
        numbers, offsets, bits, counts = write_records(put, ranges, layout.CONTEXTS)
        return HostBlocks(
            numbers,
            elias_fano(offsets),
            pack(starts),
            int(outside.max(initial=0)),
            np.add.reduceat(bits, list(layout.PARTS.values())),
            counts[layout.ROW : layout.SAME_ROW_COLUMN].copy(),
        )

    def new_scratch(self) -> decode.HostScratch:
        return decode.new_scratch(self.state, self.max_degree)

    def parts(self) -> dict[str, int]:
        state = self.state
        return dict(zip(layout.PARTS, state.bits, strict=True)) | {
            "host index": size_in_bits(state.offsets, state.host_starts),
            "codes": size_in_bits(state.numbers.codes, state.numbers.shortcuts),
        }

    def statistics(self) -> dict[str, float]:
        blocks = zip(layout.SHAPES, self.state.blocks.tolist(), strict=True)
        hosts = self.state.host_starts.length - 1
        return {"hosts": hosts} | {f"{shape}_blocks": count for shape, count in blocks}
