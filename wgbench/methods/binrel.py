"""Claude and Navarro's Section 3: the adjacency lists as one sequence with rank and select."""

from typing import Any, Literal, NamedTuple

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph, check_node
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, inline_kernel
from wgbench.succinct.checks import check_index
from wgbench.succinct.gmr import FastQuery, GmrForm, gmr_sequence
from wgbench.succinct.groups import group_of, group_span, group_words
from wgbench.succinct.plain import plain_from_words
from wgbench.succinct.sequences import (
    SymbolReader,
    read_owners,
    read_symbols,
    sequence_span,
    symbol_reader,
)
from wgbench.succinct.wavelet import BitmapKind, bitmap_from_words, wavelet_tree


class BinRelParameters(MethodParameters):
    sequence: Literal["wavelet", "gmr"] = parameter("wavelet", "how the lists are stored")
    sample: int = parameter(64, "as in repair_wt or repair_gmr", low=1, high=2**16)
    bitmaps: BitmapKind = parameter("rrr", "the wavelet tree's bitmaps")
    block: int = parameter(63, "bits in an RRR block", low=1, high=63)
    fast: FastQuery = parameter("select", "GMR's select gives predecessors, and access successors")
    form: GmrForm = parameter("full", "GMR in chunks as long as the alphabet, or in one")

    def check(self) -> None:
        foreign = ("fast", "form") if self.sequence == "wavelet" else ("bitmaps", "block")
        for name in foreign:
            if name in self.changed():
                raise InvalidValueError(
                    f"binrel parameter {name} does not apply to sequence={self.sequence}"
                )


class BinaryRelation(NamedTuple):
    targets: Any  # a WaveletTree or a GmrSequence
    starts: Any  # a group of targets for each node


@inline_kernel
def _successors(relation: BinaryRelation, reader: SymbolReader, node: int, out: Array) -> int:
    start, stop = group_span(relation.starts, node, 1)
    read_symbols(relation.targets, reader, start, stop, out, 0)
    return stop - start


@inline_kernel
def _predecessors(relation: BinaryRelation, reader: SymbolReader, node: int, out: Array) -> int:
    return read_owners(relation.targets, reader, relation.starts, node, out, 0)


@register
class BinRel(Representation):
    """The graph as a binary relation: degrees, k-th neighbours and edge tests without decoding.

    All the lists form one sequence that can find where a node occurs, and so gives predecessors.
    See Claude and Navarro (2010), "Extended compact Web graph representations", Section 3.
    """

    name = "binrel"
    build_memory = 9
    Params = BinRelParameters
    grid = ("", "sequence=gmr,sample=16", "sequence=gmr,sample=16,fast=access")
    full_grid = (
        "sample=16",
        "block=15",
        "sample=256,bitmaps=plain",
        "sequence=gmr,sample=4",
        "sequence=gmr,sample=16,form=chunk",
    )

    successors_kernel = _successors
    scan_kernel = _successors
    predecessors_kernel = _predecessors

    @staticmethod
    def build(graph: Graph, params: BinRelParameters) -> BinaryRelation:
        lists, starts = (graph.indices, graph.num_nodes), group_words(graph.indptr)
        kind, sample, block = params.bitmaps, params.sample, params.block
        if params.sequence == "gmr":
            targets = gmr_sequence(*lists, fast=params.fast, sample=sample, form=params.form)
            return BinaryRelation(targets, plain_from_words(*starts))
        return BinaryRelation(
            wavelet_tree(*lists, bitmaps=kind, sample=sample, block=block),
            bitmap_from_words(*starts, kind, sample, block),
        )

    def new_scratch(self) -> SymbolReader:
        return symbol_reader()

    def new_scan_scratch(self) -> SymbolReader:
        return symbol_reader(read_ahead=True)

    def parts(self) -> dict[str, int]:
        targets, starts = self.state
        return {"sequence": size_in_bits(targets), "list starts": size_in_bits(starts)}

    def outdegree(self, node: int) -> int:
        start, stop = self._span(node)
        return stop - start

    def indegree(self, node: int) -> int:
        start, stop = sequence_span(self.state.targets, check_node(node, self.num_nodes))
        return stop - start

    def successor(self, node: int, k: int) -> int:
        """Give one successor of a node, without decoding the others.

        Args:
            node: A node's number.
            k: Which of them, counting from 0 in rising order.

        Returns:
            `successors(node)[k]`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0, 1], [1, 2, 2])
            >>> wgbench.compress(graph, "binrel").successor(0, 1)
            2
        """
        start, stop = self._span(node)
        return self.state.targets.access(start + check_index(k, stop - start, "successor"))

    def predecessor(self, node: int, k: int) -> int:
        """Give one predecessor of a node, without decoding the others.

        Args:
            node: A node's number.
            k: Which of them, counting from 0 in rising order.

        Returns:
            `predecessors(node)[k]`.

        Example:
            >>> graph = wgbench.Graph.from_edges([0, 0, 1], [1, 2, 2])
            >>> wgbench.compress(graph, "binrel").predecessor(2, 1)
            1
        """
        k = check_index(k, self.indegree(node), "predecessor")
        return group_of(self.state.starts, self.state.targets.select(node, k))

    def has_edge(self, source: int, target: int) -> bool:
        (start, stop), target = self._span(source), check_node(target, self.num_nodes)
        return self.state.targets.rank(target, stop) > self.state.targets.rank(target, start)

    def _span(self, node: int) -> tuple[int, int]:
        return group_span(self.state.starts, check_node(node, self.num_nodes), 1)
