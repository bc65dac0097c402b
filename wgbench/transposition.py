"""Reversing the edges of adjacency lists, in memory or through disk."""

import numpy as np

from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.budget import has_room
from wgbench.runtime.threads import parallel_map

_BUCKET_BITS = 9  # a disk can still follow the writes to this many places


def count_targets(indices: Array, num_nodes: int) -> Array:
    counts = np.zeros(num_nodes, np.int64)
    _count(indices, counts)
    return counts


def reversed_lists(indptr: Array, indices: Array, num_nodes: int) -> tuple[Array, Array]:
    """For each of `num_nodes` targets, the lists that hold it, in rising order."""
    return reversed_weighted_lists(indptr, indices, None, num_nodes)[:2]


def reversed_weighted_lists(
    indptr: Array, indices: Array, weights: Array, num_nodes: int
) -> tuple[Array, Array, Array]:
    """The same, and the weights in their new order if there are any."""
    words = read_only(np.empty(0) if weights is None else weights).view(np.int64)
    starts = np.zeros(num_nodes + 1, np.int64)
    _count(indices, starts[1:])
    np.cumsum(starts, out=starts)
    is_in_memory = has_room(indices.nbytes + words.nbytes)
    sources, moved = np.empty(len(indices), np.int32), np.empty(len(words), np.int64)
    result = starts, sources, None if weights is None else moved.view(weights.dtype)
    if is_in_memory:
        _distribute(indptr, indices, words, 0, starts.copy(), sources, sources[:0], moved)
        return result

    # Writes all over a file would be slow. So the edges first go to buckets of neighbouring
    # targets, each of which fills up in order, and are then sorted one bucket at a time.
    shift = max(num_nodes.bit_length() - _BUCKET_BITS, 0)
    targets = np.empty(len(indices), np.int32)
    _distribute(
        indptr, indices, words, shift, starts[:: 1 << shift].copy(), sources, targets, moved
    )

    def sort_bucket(first: int) -> None:
        next_free = starts[first : first + (1 << shift) + 1].copy()
        own = slice(next_free[0], next_free[-1])
        _settle(
            sources[own].copy(), targets[own], moved[own].copy(), first, next_free, sources, moved
        )

    parallel_map(sort_bucket, range(0, num_nodes, 1 << shift))
    return result


@query_kernel
def _count(indices: Array, counts: Array) -> None:
    for target in indices:
        counts[unsigned(target)] += 1


@query_kernel
def _distribute(
    indptr: Array,
    indices: Array,
    weights: Array,
    shift: int,
    next_free: Array,
    sources: Array,
    targets: Array,
    moved: Array,
) -> None:
    """Put each edge's source in the bucket of its target, and the target too if there is room."""
    for node in range(len(indptr) - 1):
        for i in range(indptr[node], indptr[node + 1]):
            target = indices[unsigned(i)]
            place = unsigned(next_free[unsigned(target >> shift)])
            next_free[unsigned(target >> shift)] += 1
            sources[place] = node
            if len(targets):
                targets[place] = target
            if len(moved):
                moved[place] = weights[unsigned(i)]


@query_kernel
def _settle(
    sources: Array,
    targets: Array,
    weights: Array,
    first: int,
    next_free: Array,
    out: Array,
    moved: Array,
) -> None:
    for i in range(len(sources)):
        place = unsigned(next_free[unsigned(targets[i] - first)])
        out[place] = sources[i]
        if len(moved):
            moved[place] = weights[i]
        next_free[unsigned(targets[i] - first)] += 1
