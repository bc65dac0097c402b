"""Finding the links that lists share.

A list's *min-hash* is the least hash of its targets, so similar lists tend to have the same one.
Lists that do are a *cluster*. One that is too large is cut up by further min-hashes.

In a cluster, each list has its targets ordered by how many of the lists have them. The lists are
then sorted like words, which lays out their trie: the lists below a path are a range of the order.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits
from wgbench.bits.random import mixed
from wgbench.bits.sorting import sort_runs
from wgbench.runtime import Array, inline_kernel, query_kernel, signed

_HASHES = 8  # of one pass
_NO_KEY = -1
_MOST = 2**31 - 1
_START, _STOP, _DEPTH = range(3)


class Lists(NamedTuple):
    """Those of the real nodes, and then those of the virtual ones."""

    indptr: Array
    indices: Array


class Settings(NamedTuple):
    number: int  # of the pass
    cluster: int
    min_saving: int


class Found(NamedTuple):
    """The paths that one thread has chosen."""

    choices: Array  # for each list of the graph: 0, a virtual node, or ~(a new path's number)
    starts: Array
    targets: Array
    count: Array  # in one item


class Workspace(NamedTuple):
    tally: Array  # for each node; zero between uses
    words: Array  # a cluster's lists, as `rarity << 32 | target`
    starts: Array  # of each list in `words`
    order: Array  # the cluster's lists, as `key << 32 | place`
    clusters: Array  # a stack of ranges
    paths: Array  # rows of ranges, in which the lists share `depth` targets
    ranking: Array
    spare: Array


def new_workspace(nodes: int, lists: int, edges: int) -> Workspace:
    """Sized for the worst case. Pages that are never touched cost nothing."""
    starts, order, ranking = np.empty((3, lists + 1), np.int64)
    clusters, paths = np.empty((2, lists + 1, 3), np.int64)
    words, spare = np.empty((2, edges), np.int64)
    return Workspace(
        np.zeros(nodes, np.int32), words, starts, order, clusters, paths, ranking, spare
    )


@query_kernel
def set_min_hashes(lists: Lists, keys: Array, number: int, depth: int) -> None:
    """Make each of `keys` the `min-hash << 32 | list` of its list."""
    salt = (number * _HASHES + depth + 1) << 32
    for i in range(len(keys)):
        node, least = low_bits(keys[i], 32), _MOST
        for target in lists.indices[span(lists, node)]:
            least = min(least, mixed(salt | target) & _MOST)
        keys[i] = least << 32 | node


@query_kernel
def find_paths(
    lists: Lists, real: int, keys: Array, settings: Settings, work: Workspace, found: Found
) -> None:
    """`keys` are sorted, and have each list's first min-hash."""
    top = _push_equals(keys, 0, len(keys), 1, work.clusters, 0)
    while top:
        top -= 1
        start, stop, depth = work.clusters[top]
        cluster = keys[start:stop]
        if len(cluster) > settings.cluster and depth < _HASHES:
            set_min_hashes(lists, cluster, settings.number, depth)
            sort_runs(cluster, len(cluster), work.spare)
            top = _push_equals(keys, start, stop, depth + 1, work.clusters, top)
        else:
            _spell_words(lists, cluster, work)
            paths = _lay_out_trie(len(cluster), work)
            _choose(lists, real, cluster, paths, settings.min_saving, work, found)


@query_kernel
def _push_equals(keys: Array, start: int, stop: int, depth: int, ranges: Array, top: int) -> int:
    """Add a row to `ranges` for each key that comes more than once."""
    while start < stop:
        end, key = start + 1, keys[start] >> 32
        while end < stop and keys[end] >> 32 == key:
            end += 1
        if end - start > 1 and key != _NO_KEY:
            ranges[top, _START], ranges[top, _STOP], ranges[top, _DEPTH] = start, end, depth
            top += 1
        start = end
    return top


@inline_kernel
def span(lists: Lists, key: int) -> slice:
    """Where a list lies in `indices`. Its number is the low half of the key."""
    node = low_bits(key, 32)
    return slice(lists.indptr[node], lists.indptr[node + 1])


@query_kernel
def _spell_words(lists: Lists, cluster: Array, work: Workspace) -> None:
    """Each list with its most frequent targets first, and without those that only it has."""
    tally, words, starts = work.tally, work.words, work.starts
    for key in cluster:
        for target in lists.indices[span(lists, key)]:
            tally[target] += 1
    starts[0] = end = 0
    for place in range(len(cluster)):
        for target in lists.indices[span(lists, cluster[place])]:
            words[end] = (_MOST - signed(tally[target])) << 32 | target
            end += tally[target] > 1
        sort_runs(words[starts[place] :], end - starts[place], work.spare)
        starts[place + 1], work.order[place] = end, place
    for key in cluster:
        for target in lists.indices[span(lists, key)]:
            tally[target] = 0


@query_kernel
def _lay_out_trie(size: int, work: Workspace) -> int:
    """Sort `order`, and return how many `paths` end where their lists part."""
    order, paths = work.order, work.paths
    paths[0, _START], paths[0, _STOP], paths[0, _DEPTH] = 0, size, 0
    done, count = 0, 1
    while done < count:
        start, stop, depth = paths[done]
        while _key_by_letter(order[start:stop], depth, work):
            depth += 1
        sort_runs(order[start:], stop - start, work.spare)
        paths[done, _DEPTH] = depth
        done, count = done + 1, _push_equals(order, start, stop, depth + 1, paths, count)
    return count


@inline_kernel
def _key_by_letter(order: Array, depth: int, work: Workspace) -> bool:
    """Key each list by its target at a depth. Returns whether they all have the same one."""
    is_shared = True
    for i in range(len(order)):
        place = low_bits(order[i], 32)
        at = work.starts[place] + depth
        letter = low_bits(work.words[at], 32) if at < work.starts[place + 1] else _NO_KEY
        order[i] = letter << 32 | place
        is_shared &= letter == order[0] >> 32 and letter != _NO_KEY
    return is_shared


@inline_kernel
def _saving(lists: int, length: int) -> int:
    """The edges that a virtual node spares."""
    return (lists - 1) * max(length - 1, 0) - 1


@query_kernel
def _choose(
    lists: Lists,
    real: int,
    cluster: Array,
    paths: int,
    min_saving: int,
    work: Workspace,
    found: Found,
) -> None:
    """Take the best paths first. A list takes one path in a pass."""
    for path in range(paths):
        start, stop, length = work.paths[path]
        work.ranking[path] = max(-_saving(stop - start, length), -_MOST) << 32 | path
    sort_runs(work.ranking, paths, work.spare)
    for key in work.ranking[:paths]:
        start, stop, length = work.paths[low_bits(key, 32)]
        free = choice = 0
        for entry in work.order[start:stop]:
            node = low_bits(cluster[low_bits(entry, 32)], 32)
            if found.choices[node] == 0:
                work.spare[free], free = node, free + 1
                if node >= real and lists.indptr[node + 1] - lists.indptr[node] == length:
                    choice = node  # it is this very path already
        if free < 2 or _saving(free, length) < min_saving:
            continue
        is_new = choice == 0
        for node in work.spare[:free]:
            found.choices[node] = ~found.count[0] if is_new else choice
        if is_new:
            _add_path(work.words[work.starts[low_bits(work.order[start], 32)] :], length, found)


@inline_kernel
def _add_path(word: Array, length: int, found: Found) -> None:
    at = found.starts[found.count[0]]
    for i in range(length):
        found.targets[at + i] = low_bits(word[i], 32)
    found.count[0] += 1
    found.starts[found.count[0]] = at + length
