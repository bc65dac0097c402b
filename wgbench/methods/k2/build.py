"""Building a k2-tree in time proportional to the edges, the nodes and the size of the tree.

Going up, k adjacency lists at a time are merged into the list of a coarser graph, whose edges are
the non-empty submatrices. Going down, each submatrix sets a bit in its parent's group, and the
rank of that bit tells where its own group goes.
"""

from functools import reduce

import numpy as np

from wgbench.bits.packed import new_words, set_bit
from wgbench.graph import Graph
from wgbench.methods.k2.tree import ARITY, GROUPS, ONES_BEFORE, SIDE, START, K2State, divide
from wgbench.representation.row_ranges import EDGES_PER_RANGE, row_ranges
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map, thread_count
from wgbench.succinct.dac import dac
from wgbench.succinct.rank import RankedBits, ones_before, ranked_bits

Lists = tuple[Array, Array]  # indptr and indices


def level_arities(num_nodes: int, k: int, top_k: int, top_levels: int, leaf_k: int) -> list[int]:
    """The k of each level from the root down: as few as cover the matrix, and at least one.

    If `leaf_k` is not 0, the last level has that k.
    """
    arities: list[int] = []
    side = leaf_k or 1
    while side < max(num_nodes, 2):
        arities.append(top_k if len(arities) < top_levels else k)
        side *= arities[-1]
    return [*arities, leaf_k] if leaf_k else arities


def compress_leaves(state: K2State) -> K2State:
    """Replace the 4 x 4 or 8 x 8 groups of L by their ranks in a vocabulary sorted by frequency."""
    k, count = state.levels[-1, [ARITY, GROUPS]]
    groups = state.leaves.view(f"u{k * k // 8}")[:count]
    distinct, which, uses = np.unique(groups, return_inverse=True, return_counts=True)
    order = np.argsort(-uses, kind="stable")
    vocabulary = new_words(len(distinct) * k * k)
    vocabulary.view(groups.dtype)[: len(distinct)] = distinct[order]
    codes = dac(np.argsort(order)[which])
    return state._replace(leaves=vocabulary, leaf_codes=codes, has_leaf_codes=True)


def build_tree(graph: Graph, arities: list[int], *, fast_rank: bool) -> K2State:
    graphs = [(graph.indptr, graph.indices)]
    for k in reversed(arities):
        graphs.append(_coarsen(*graphs[-1], k))
    graphs.reverse()

    levels = np.zeros((len(arities), 5), np.int64)
    levels[:, ARITY] = arities
    levels[:, SIDE] = np.cumprod([1, *arities[:0:-1]])[::-1]
    levels[:, GROUPS] = [1, *(len(indices) for _, indices in graphs[1:-1])]
    sizes = levels[:, GROUPS] * levels[:, ARITY] ** 2
    levels[1:-1, START] = np.cumsum(sizes[:-2])
    levels[1:, ONES_BEFORE] = np.cumsum(levels[1:, GROUPS])

    tree, groups = new_words(int(sizes[:-1].sum())), np.zeros(1, np.int64)
    for level, k in enumerate(arities[:-1]):
        coarse, fine = graphs.pop(0), graphs[0]
        start, positions = int(levels[level, START]), np.empty(len(fine[1]), np.int64)
        words = _level_bits(coarse, groups, fine, k, start % 64, positions)
        tree[start // 64 : start // 64 + len(words)] |= words
        groups = _ranks(words, positions)
    leaves = _level_bits(graphs[0], groups, graphs[1], arities[-1], 0, np.empty(0, np.int64))
    return K2State(ranked_bits(tree, fast=fast_rank), leaves, levels, dac(np.zeros(0, int)), False)


def _coarsen(indptr: Array, indices: Array, k: int) -> Lists:
    """The graph with an edge (u // k, v // k) for each edge (u, v)."""

    def merge(rows: tuple[int, int]) -> tuple[Array, Array]:
        starts = indptr[rows[0] : rows[1] + 1]
        band_starts = np.zeros(-(-(len(starts) - 1) // k) + 1, np.int64)
        columns, earlier = np.empty((2, starts[-1] - starts[0]), np.int32)
        _merge_bands(starts, indices, k, band_starts, columns, earlier)
        return np.diff(band_starts), columns[: band_starts[-1]].copy()

    parts = parallel_map(merge, row_ranges(indptr, k))
    degrees = np.concatenate([[0], *(degrees for degrees, _ in parts)])
    columns = np.concatenate([indices[:0], *(columns for _, columns in parts)])
    return read_only(degrees.cumsum()), read_only(columns)


def _level_bits(
    coarse: Lists, groups: Array, fine: Lists, k: int, start: int, positions: Array
) -> Array:
    """One level's words, from bit `start`. Rows scatter over them, so each thread has its own."""
    bits = start + len(groups) * k * k

    def set_some(rows: tuple[int, int]) -> Array:
        words = new_words(bits)
        _set_bits(*coarse, groups, *fine, *rows, k, words, start, positions)
        return words

    share = max(len(fine[1]) // thread_count() + 1, EDGES_PER_RANGE)
    return reduce(
        np.bitwise_or, parallel_map(set_some, row_ranges(fine[0], 1, share)), new_words(bits)
    )


def _ranks(words: Array, positions: Array) -> Array:
    """Replace each position by the number of ones before it."""
    ranked, size = ranked_bits(words, fast=True), EDGES_PER_RANGE
    parallel_map(
        lambda at: _rank_in_place(ranked, positions[at : at + size]), range(0, len(positions), size)
    )
    return positions


@query_kernel
def _merge_bands(
    indptr: Array, indices: Array, k: int, band_starts: Array, columns: Array, earlier: Array
) -> None:
    rows = len(indptr) - 1
    for band in range(len(band_starts) - 1):
        start = end = band_starts[band]
        for row in range(band * k, min(band * k + k, rows)):
            if indptr[row] == indptr[row + 1]:
                continue
            count = end - start
            for i in range(count):
                earlier[unsigned(i)] = columns[unsigned(start + i)]
            end, taken, last = start, 0, -1
            for i in range(indptr[row], indptr[row + 1]):
                column = divide(indices[unsigned(i)], k)
                while taken < count and earlier[unsigned(taken)] <= column:
                    last = columns[unsigned(end)] = earlier[unsigned(taken)]
                    taken += 1
                    end += 1
                if column != last:
                    last = columns[unsigned(end)] = column
                    end += 1
            for i in range(taken, count):
                columns[unsigned(end)] = earlier[unsigned(i)]
                end += 1
        band_starts[band + 1] = end


@query_kernel
def _set_bits(
    band_starts: Array,
    band_columns: Array,
    groups: Array,
    indptr: Array,
    indices: Array,
    first_row: int,
    end_row: int,
    k: int,
    words: Array,
    start: int,
    positions: Array,
) -> None:
    """Set each fine edge's bit in the group of its coarse edge; note where, if there is room."""
    for row in range(first_row, end_row):
        band = divide(row, k)
        parent = band_starts[band]
        for i in range(indptr[row], indptr[row + 1]):
            column = divide(indices[unsigned(i)], k)
            while band_columns[unsigned(parent)] < column:
                parent += 1
            cell = (row - band * k) * k + indices[unsigned(i)] - column * k
            position = start + groups[unsigned(parent)] * k * k + cell
            set_bit(words, position)
            if len(positions):
                positions[unsigned(i)] = position


@query_kernel
def _rank_in_place(bits: RankedBits, positions: Array) -> None:
    for i in range(len(positions)):
        positions[i] = ones_before(bits, positions[i])
