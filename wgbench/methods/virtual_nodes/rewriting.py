"""Putting virtual nodes into the lists, pass by pass, and numbering them at the end."""

from itertools import pairwise

import numpy as np

from wgbench.bits.sorting import sort_lists, sort_runs
from wgbench.errors import InvalidValueError
from wgbench.methods.virtual_nodes.mining import (
    Found,
    Lists,
    Settings,
    find_paths,
    new_workspace,
    set_min_hashes,
    span,
)
from wgbench.representation.row_ranges import EDGES_PER_RANGE, row_ranges
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map
from wgbench.succinct.checks import INT32_LIMIT

_MOST_TASKS = 64  # each has a tally of all the nodes
UNNUMBERED = -1


def one_pass(lists: Lists, real: int, settings: Settings) -> Lists:
    """The lists with more virtual nodes. The first `real` of them are those of the real nodes."""
    degrees = np.diff(lists.indptr)
    choices = np.zeros(len(degrees), np.int32)

    def mine(keys: Array) -> tuple[Array, Array, Array]:
        nodes = keys.astype(np.int32)
        edges = int(degrees[nodes].sum())
        starts, targets = np.zeros(len(keys) + 1, np.int64), np.empty(edges, np.int32)
        found = Found(choices, starts, targets, np.zeros(1, np.int64))
        work = new_workspace(len(degrees), len(keys), edges)
        find_paths(lists, real, keys, settings, work, found)
        starts = starts[: found.count[0] + 1]
        sort_lists(targets, starts, np.empty(edges, np.int32))
        return nodes[choices[nodes] < 0], np.diff(starts), targets[: starts[-1]].copy()

    lengths, targets, count = [degrees], [lists.indices], len(degrees)
    for nodes, own_lengths, own_targets in parallel_map(mine, _tasks(lists, settings.number)):
        if count + len(own_lengths) > INT32_LIMIT:
            raise InvalidValueError("the real and virtual nodes do not have 31-bit numbers")
        choices[nodes] = count + ~choices[nodes]
        lengths.append(own_lengths)
        targets.append(own_targets)
        count += len(own_lengths)
    choices = np.pad(choices, (0, count - len(choices)))
    return _replaced(_joined(np.concatenate(lengths), np.concatenate(targets)), choices)


def _joined(lengths: Array, indices: Array) -> Lists:
    return Lists(read_only(np.append(0, np.cumsum(lengths))), read_only(indices))


def _tasks(lists: Lists, number: int) -> list[Array]:
    """The lists that could share a path, by their first min-hash. No cut parts equal ones."""
    keys = np.flatnonzero(np.diff(lists.indptr) > 1)
    count = min(len(lists.indices) // EDGES_PER_RANGE + 1, _MOST_TASKS)
    parallel_map(lambda own: set_min_hashes(lists, own, number, 0), np.array_split(keys, count))
    keys.sort()
    cuts = np.searchsorted(keys, keys[:: len(keys) // count + 1] >> 32 << 32)
    return [keys[start:stop] for start, stop in pairwise(np.union1d(cuts, len(keys)))]


def _replaced(lists: Lists, choices: Array) -> Lists:
    choices[choices == np.arange(len(choices))] = 0
    lengths = np.diff(lists.indptr)
    lengths -= np.where(choices, lengths[choices] - 1, 0)
    indices = np.empty(lengths.sum(), np.int32)
    result = _joined(lengths, indices)
    parallel_map(
        lambda rows: _replace(lists, choices, *rows, indices[result.indptr[rows[0]] :]),
        row_ranges(lists.indptr),
    )
    return result


@query_kernel
def _replace(lists: Lists, choices: Array, first: int, end: int, out: Array) -> None:
    """Take each list's path out of it, and put the path's virtual node in."""
    (indptr, indices), at = lists, 0
    for node in range(first, end):
        choice, start = choices[node], at
        shared, stop = (indptr[choice], indptr[choice + 1]) if choice else (0, 0)
        for target in indices[span(lists, node)]:
            if shared < stop and indices[shared] == target:
                shared += 1
            else:
                out[at], at = target, at + 1
        if choice:
            place, at = at, at + 1
            while place > start and out[place - 1] > choice:
                out[place], place = out[place - 1], place - 1
            out[place] = choice


def by_first_use(lists: Lists, real: int) -> tuple[Array, Array, Array]:
    """The virtual nodes' numbers; and for each record of the stream, its node and its home.

    Later passes leave some virtual nodes in only one list. Those stay UNNUMBERED.
    """
    uses = np.bincount(lists.indices[lists.indices >= real], minlength=len(lists.indptr) - 1)
    numbers = np.full(len(uses) - real, UNNUMBERED, np.int32)
    nodes, homes, stack = np.empty((3, len(uses)), np.int32)
    records = _number(lists, real, uses, numbers, nodes, homes, stack)
    return numbers, nodes[:records], homes[:records]


@query_kernel
def _number(
    lists: Lists, real: int, uses: Array, numbers: Array, nodes: Array, homes: Array, stack: Array
) -> int:
    """Depth first. A node waits on the stack, as ~node, until those below it have their numbers."""
    records = 0
    for home in range(real):
        nodes[records], homes[records], records = home, home, records + 1
        stack[0], top = home, 1
        while top:
            top -= 1
            node = stack[top]
            if node < 0:
                numbers[~node - real] = records - home - 1
                nodes[records], homes[records], records = ~node, home, records + 1
                continue
            if uses[node] > 1:
                stack[top], top = ~node, top + 1
            for target in lists.indices[span(lists, node)][::-1]:
                if target >= real and numbers[target - real] == UNNUMBERED:
                    stack[top], top = target, top + 1
    return records


@query_kernel
def split_list(lists: Lists, numbers: Array, node: int, buffers: Array) -> tuple[int, int]:
    """Sort a list's virtual targets into `buffers[0]`, and its real ones into `buffers[1]`.

    An UNNUMBERED target gives way to its own list. Returns the two counts.
    """
    real, stack = len(lists.indptr) - 1 - len(numbers), buffers[2]
    stack[0], top, virtuals, reals = node, 1, 0, 0
    while top:
        top -= 1
        for target in lists.indices[span(lists, stack[top])]:
            if target < real:
                buffers[1, reals], reals = target, reals + 1
            elif numbers[target - real] == UNNUMBERED:
                stack[top], top = target, top + 1
            else:
                buffers[0, virtuals], virtuals = numbers[target - real], virtuals + 1
    sort_runs(buffers[0], virtuals, stack)
    sort_runs(buffers[1], reals, stack)
    return virtuals, reals
