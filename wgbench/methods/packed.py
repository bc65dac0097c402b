"""Adjacency arrays in log n bits per target and log m bits per offset."""

from typing import NamedTuple

from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.graph import Graph
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.runtime import Array, inline_kernel, unsigned


class PackedLists(NamedTuple):
    offsets: PackedArray
    targets: PackedArray


@inline_kernel
def _successors(lists: PackedLists, scratch: Array, node: int, out: Array) -> int:
    start = packed_get(lists.offsets, node)
    count = packed_get(lists.offsets, node + 1) - start
    for i in range(count):
        out[unsigned(i)] = packed_get(lists.targets, start + i)
    return count


@register
class Packed(Representation):
    """Adjacency arrays of minimal-width integers.

    Each target and each offset takes as few bits as the largest needs. It is close to the "Plain"
    of Claude and Navarro (2010), Table 1.
    """

    name = "packed"
    build_memory = 0
    successors_kernel = _successors

    @staticmethod
    def build(graph: Graph, params: MethodParameters) -> PackedLists:
        return PackedLists(pack(graph.indptr), pack(graph.indices))
