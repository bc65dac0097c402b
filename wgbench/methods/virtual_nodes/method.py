"""Virtual nodes as a method of the workbench."""

import numpy as np

from wgbench.bits.contexts import Sink, start_record, write_records
from wgbench.bits.gap_lists import put_list
from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import words_from_bits
from wgbench.graph import Graph
from wgbench.methods.virtual_nodes import decode
from wgbench.methods.virtual_nodes.decode import PER_KIND, VIRTUAL, VirtualLists, real_contexts
from wgbench.methods.virtual_nodes.mining import Lists, Settings
from wgbench.methods.virtual_nodes.rewriting import by_first_use, one_pass, split_list
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.products import ProductKernels
from wgbench.representation.registry import register
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, query_kernel
from wgbench.succinct.elias_fano import elias_fano
from wgbench.succinct.plain import plain_from_words


class VirtualNodesParameters(MethodParameters):
    passes: int = parameter(10, "rounds of clustering and mining", low=0, high=100)
    cluster: int = parameter(1024, "a cluster of more lists is cut up", low=2, high=2**31 - 1)
    min_saving: int = parameter(6, "fewest edges that a virtual node spares", low=1, high=2**31 - 1)


@query_kernel
def _put_records(
    sink: Sink,
    first: int,
    end: int,
    lists: Lists,
    numbering: tuple[Array, Array, Array],
    buffers: Array,
) -> None:
    numbers, nodes, homes = numbering
    for record in range(first, end):
        node, home = nodes[record], homes[record]
        virtuals, reals = split_list(lists, numbers, node, buffers)
        kind = choose(node != home, PER_KIND, 0)
        start_record(sink, record)
        put_list(sink, kind + VIRTUAL, buffers[0, :virtuals], record - home)
        put_list(sink, kind + real_contexts(virtuals), buffers[1, :reals], home)


@register
class VirtualNodes(Representation):
    """After Buehrer and Chellapilla: links that many lists share move to a virtual node.

    Those lists then point to the virtual node, and a query replaces it by its links. What is left
    of the lists is written as gaps. This is our reading of Buehrer and Chellapilla (2008), "A
    scalable pattern mining approach to Web graph compression with communities".
    """

    name = "virtual_nodes"
    build_memory = 13
    Params = VirtualNodesParameters
    grid = ("passes=0", "passes=1", "passes=3", "")
    full_grid = ("passes=2", "passes=5", "passes=30", "cluster=16", "min_saving=1", "min_saving=64")

    successors_kernel = decode.successors  # a scan has nothing to gain

    @staticmethod
    def build(graph: Graph, params: VirtualNodesParameters) -> VirtualLists:
        lists = Lists(graph.indptr, graph.indices)
        for number in range(params.passes):
            settings = Settings(number, params.cluster, params.min_saving)
            lists = one_pass(lists, graph.num_nodes, settings)
        numbers, nodes, homes = numbering = by_first_use(lists, graph.num_nodes)
        longest = graph.outdegrees().max(initial=0) + 1

        def put(sink: Sink, first: int, end: int) -> None:
            _put_records(sink, first, end, lists, numbering, np.empty((3, longest), np.int32))

        ranges = row_ranges(np.append(0, np.cumsum(np.diff(lists.indptr)[nodes])))
        coded, offsets, bits, _ = write_records(put, ranges, 2 * PER_KIND)
        return VirtualLists(
            coded,
            elias_fano(offsets),
            plain_from_words(words_from_bits(nodes == homes), len(nodes)),
            bits.reshape(2, -1).sum(axis=1),
            len(lists.indices) - int((numbers < 0).sum()),
        )

    def new_scratch(self) -> Array:
        return np.empty(self.max_degree, np.int32)  # each entry of the stack yields an edge

    def product_kernels(self) -> ProductKernels:
        return decode.product_kernels(self.state, self.max_degree)

    def parts(self) -> dict[str, int]:
        numbers, offsets, is_real, (real, virtual), _ = self.state
        return {
            "real lists": real,
            "virtual lists": virtual,
            "offsets": size_in_bits(offsets),
            "bitmap": size_in_bits(is_real),
            "codes": size_in_bits(numbers.codes, numbers.shortcuts),
        }

    def statistics(self) -> dict[str, float]:
        virtual = self.state.is_real.length - self.num_nodes
        return {"virtual_nodes": virtual, "stored_edges": self.state.edges}
