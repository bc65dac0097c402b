"""The weights of a graph's edges, stored beside any method's links."""

from typing import Any, NamedTuple, Self

import numpy as np

from wgbench.graph import Graph, place_in_list, working_on
from wgbench.representation._weight_code import CodedWeights, encode, new_bookmark, read_words
from wgbench.representation.row_ranges import row_ranges
from wgbench.representation.state import frozen, size_in_bits
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.closures import call
from wgbench.runtime.threads import parallel_map


class WeightScan(NamedTuple):
    """What `scan_weights` needs. Each thread has its own."""

    coded: CodedWeights
    bookmark: Array
    words: Array
    weights: Array  # the same memory, as float64


class StoredWeights:
    """Each node's weights, in the order of its successors. Only the links know how many there are.

    Args:
        state: All that a query reads, as arrays and numbers in named tuples.
    """

    def __init__(self, state: CodedWeights) -> None:
        self.state: CodedWeights = frozen(state)
        self.dtype = np.dtype(np.float64 if state.is_float else np.int64)

    @classmethod
    def of(cls, graph: Graph) -> Self:
        with working_on(graph.num_nodes, graph.num_edges):
            return cls(encode(graph.indptr, graph.weights))

    @property
    def nbytes(self) -> int:
        """The real size of the state."""
        return size_in_bits(self.state) // 8

    def of_list(self, node: int, count: int) -> Array:
        """The first `count` weights of a node, which is not checked."""
        words = np.empty(count, np.int64)
        read_words(self.state, new_bookmark(), node, count, words)
        return words.view(self.dtype)

    def of_edges_into(self, target: int, sources: Array, successors: Array, out: Array) -> Array:
        """`successors` is a closure of the links, and `out` has room for any of their lists."""
        words = np.empty(len(sources), np.int64)
        _read_edges_into(self.scan(len(out)), successors, out, sources, target, words)
        return words.view(self.dtype)

    def of_all(self, indptr: Array) -> Array:
        words, starts = np.empty(indptr[-1], np.int64), read_only(indptr)
        parallel_map(
            lambda rows: _read_lists(self.state, new_bookmark(), starts, *rows, words),
            row_ranges(indptr),
        )
        return words.view(self.dtype)

    def scan(self, max_degree: int) -> WeightScan:
        words = np.empty(max_degree, np.int64)
        return WeightScan(self.state, new_bookmark(), words, words.view(np.float64))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.state,)  # which makes the arrays read-only again

    def __repr__(self) -> str:
        return f"<{self.dtype} weights in {self.nbytes:,} bytes>"


@inline_kernel
def scan_weights(scan: WeightScan, node: int, count: int) -> None:
    """Put the weights of a node with `count` successors at the front of `scan.weights`."""
    read_words(scan.coded, scan.bookmark, node, count, scan.words)
    if not scan.coded.is_float:
        for i in range(count):
            scan.weights[unsigned(i)] = scan.words[unsigned(i)]


@query_kernel
def _read_lists(
    coded: CodedWeights, bookmark: Array, indptr: Array, start: int, stop: int, words: Array
) -> None:
    for node in range(start, stop):
        read_words(coded, bookmark, node, indptr[node + 1] - indptr[node], words[indptr[node] :])


@query_kernel
def _read_edges_into(
    scan: WeightScan, successors: Array, out: Array, sources: Array, target: int, words: Array
) -> None:
    for i in range(len(sources)):
        source = signed(sources[i])
        place = place_in_list(out, 0, call(successors, source, out) - 1, target)
        read_words(scan.coded, scan.bookmark, source, place + 1, scan.words)
        words[i] = scan.words[place]
