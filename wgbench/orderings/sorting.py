"""Orders that sort the nodes by a sequence: their URL, or their row of the adjacency matrix."""

from functools import partial
from typing import NamedTuple

import numpy as np

from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.orderings.simple import Seeded
from wgbench.parameters import parameter
from wgbench.runtime import Array, inline_kernel, kernel, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map

_NODES_PER_TASK = 1 << 14
_COLON, _SLASH, _QUERY, _FRAGMENT = b":/?#"


class HostGrayParameters(Seeded):
    strict: bool = parameter(True, "compare only the links that stay on the host")


class _SortKeys(NamedTuple):
    """Node v sorts by `groups[v]`, and then by `items[starts[v]:ends[v]]`."""

    groups: Array
    starts: Array
    ends: Array
    items: Array
    gray: bool  # the items are the columns of a row's ones; otherwise they are text


def url_order(graph: Graph, params: Seeded) -> Array:
    assert graph.labels is not None
    return _sort(graph.labels.offsets[:-1], graph.labels.offsets[1:], graph.labels.data)


def gray_order(graph: Graph, params: Seeded) -> Array:
    """Rows as they come in the reflected Gray code, with column 0 as the highest bit."""
    return _sort(graph.indptr[:-1], graph.indptr[1:], graph.indices, gray=True)


def host_gray_order(graph: Graph, params: HostGrayParameters) -> Array:
    """Hosts by name, and the pages of each in Gray order."""
    assert graph.labels is not None
    hosts = host_numbers(graph.labels)
    indptr, indices = graph.indptr, graph.indices
    if params.strict:
        indptr, indices = _links_within(indptr, indices, hosts)
    return _sort(indptr[:-1], indptr[1:], indices, gray=True, groups=hosts)


def has_urls(graph: Graph) -> bool:
    """Whether there are labels and some have a slash, which names and numbers do not."""
    return graph.labels is not None and (graph.num_nodes == 0 or _SLASH in graph.labels.data)


def host_numbers(labels: Labels) -> Array:
    """Each node's host, as its rank among the hosts' names."""
    starts, ends = _find_hosts(labels.data, labels.offsets)
    return _number_distinct(labels.data, starts, ends, _sort(starts, ends, labels.data))


def _sort(
    starts: Array, ends: Array, items: Array, *, gray: bool = False, groups: Array = None
) -> Array:
    """A stable merge sort of the nodes."""
    size = len(starts)
    groups = np.zeros(size, np.int32) if groups is None else groups
    keys = _SortKeys(groups, read_only(starts), read_only(ends), read_only(items), gray)
    order, merged = np.arange(size, dtype=np.int32), np.empty(size, np.int32)
    width = 1
    while width < size:
        span = max(2 * width, _NODES_PER_TASK)
        parallel_map(partial(_merge_runs, keys, order, merged, width, span), range(0, size, span))
        order, merged, width = merged, order, 2 * width
    return order


@query_kernel
def _merge_runs(
    keys: _SortKeys, order: Array, merged: Array, width: int, span: int, first: int
) -> None:
    for start in range(first, min(first + span, len(order)), 2 * width):
        middle, end = min(start + width, len(order)), min(start + 2 * width, len(order))
        # Crawls often come sorted already.
        in_order = middle == end or not _precedes(keys, order[middle], order[middle - 1])
        left, right = start, middle
        for at in range(start, end):
            if left == middle or (
                right < end and not in_order and _precedes(keys, order[right], order[left])
            ):
                merged[at] = order[right]
                right += 1
            else:
                merged[at] = order[left]
                left += 1


@inline_kernel
def _precedes(keys: _SortKeys, one: int, other: int) -> bool:
    if keys.groups[one] != keys.groups[other]:
        return keys.groups[one] < keys.groups[other]
    i, j = keys.starts[one], keys.starts[other]
    length, other_length = keys.ends[one] - i, keys.ends[other] - j
    same, shorter = 0, min(length, other_length)
    while same < shorter and keys.items[unsigned(i + same)] == keys.items[unsigned(j + same)]:
        same += 1
    # After an odd number of ones, the Gray code runs backwards.
    reflected = keys.gray and same % 2 == 1
    if same == shorter:
        return length != other_length and (length < other_length) != reflected
    # The row with the later column has a zero where the two first differ.
    return (keys.items[i + same] < keys.items[j + same]) != (keys.gray and not reflected)


@kernel
def _find_hosts(text: Array, offsets: Array) -> tuple[Array, Array]:
    """What follows "scheme://", if there is one, up to the path, query or fragment."""
    starts, ends = np.empty(len(offsets) - 1, np.int64), np.empty(len(offsets) - 1, np.int64)
    for node in range(len(starts)):
        start, limit = offsets[node], offsets[node + 1]
        end = _next_delimiter(text, start, limit)
        after_colon = start < end < limit - 1 and text[end - 1] == _COLON
        if after_colon and text[end] == _SLASH and text[end + 1] == _SLASH:
            start = end + 2
            end = _next_delimiter(text, start, limit)
        starts[node], ends[node] = start, end
    return starts, ends


@inline_kernel
def _next_delimiter(text: Array, at: int, limit: int) -> int:
    while at < limit and text[at] != _SLASH and text[at] != _QUERY and text[at] != _FRAGMENT:
        at += 1
    return at


@kernel
def _number_distinct(text: Array, starts: Array, ends: Array, order: Array) -> Array:
    numbers = np.zeros(len(order), np.int32)
    for rank in range(1, len(order)):
        node, last = order[rank], order[rank - 1]
        i, j = starts[node], starts[last]
        while i < ends[node] and j < ends[last] and text[i] == text[j]:
            i += 1
            j += 1
        numbers[node] = numbers[last] + (i < ends[node] or j < ends[last])
    return numbers


@kernel
def _links_within(indptr: Array, indices: Array, hosts: Array) -> tuple[Array, Array]:
    starts = np.zeros(len(indptr), np.int64)
    kept = np.empty(len(indices), np.int32)
    size = 0
    for node in range(len(hosts)):
        for i in range(indptr[node], indptr[node + 1]):
            if hosts[indices[i]] == hosts[node]:
                kept[size] = indices[i]
                size += 1
        starts[node + 1] = size
    return starts, kept[:size]
