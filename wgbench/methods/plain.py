"""Adjacency arrays of 32-bit words: the naive representation, and the baseline for speed."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.vectors import deliver
from wgbench.graph import Graph
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.runtime import Array, inline_kernel, signed, unsigned


class PlainLists(NamedTuple):
    offsets: Array
    targets: Array


@inline_kernel
def _successors(lists: PlainLists, scratch: Array, node: int, out: Array) -> int:
    start = signed(lists.offsets[unsigned(node)])
    count = signed(lists.offsets[unsigned(node + 1)]) - start
    return deliver(lists.targets, start, count, out)


@register
class Plain(Representation):
    """Adjacency arrays of 32-bit integers.

    Nothing is compressed. It is the naive representation that Boldi's lecture on WebGraph starts
    from, and the baseline for speed. See Boldi and Vigna (2004) in the bibliography.
    """

    name = "plain"
    build_memory = 0
    successors_kernel = _successors

    @staticmethod
    def build(graph: Graph, params: MethodParameters) -> PlainLists:
        offsets = graph.indptr.astype(np.uint32) if graph.num_edges < 2**32 else graph.indptr
        return PlainLists(offsets, graph.indices)
