"""A minimum spanning arborescence, by the algorithm of Chu, Liu and Edmonds in Tarjan's form.

Each node takes its cheapest offer. Where that closes a cycle, the cycle becomes one *group*, whose
offers are those of its members, each less what that member pays already. A group's choice later
replaces that of one member. Offers wait in skew heaps, which merge in logarithmic time.
"""

from typing import NamedTuple

import numpy as np

from wgbench.representation._far_references._offers import NO_OFFER, Offers
from wgbench.runtime import Array, inline_kernel, query_kernel

_NONE = -1
_NEW, _ON_PATH, _SETTLED, _REPLACED = range(4)


class _Heaps(NamedTuple):
    """By offer."""

    costs: Array
    owed: Array  # still to be taken from all the costs below it
    left: Array
    right: Array


class _Groups(NamedTuple):
    """By node, and then by cycle."""

    heap: Array
    choice: Array
    above: Array  # the cycle that it became part of
    shortcut: Array  # towards the outermost such cycle
    status: Array


def cheapest_references(offers: Offers) -> Array:
    """For each node one of its offers, so that no chain of references is a cycle."""
    size, width = offers.costs.shape
    costs = offers.costs.ravel().copy()
    index = np.int32 if len(costs) < 2**31 else np.int64
    left = np.arange(1, len(costs) + 1, dtype=index)  # a row is sorted, and so is a heap already
    left[:-1][costs[1:] == NO_OFFER] = left[width - 1 :: width] = _NONE
    heaps = _Heaps(costs, np.zeros_like(costs), left, np.full_like(left, _NONE))
    heap, choice, above, shortcut = np.full((4, 2 * size), _NONE)
    groups = _Groups(heap, choice, above, shortcut, np.full(2 * size, _NEW, np.int8))
    groups.heap[:size] = np.arange(size) * width
    references = np.empty(size, np.int32)
    _solve(offers.references.ravel(), width, heaps, groups, np.empty(size, np.int64), references)
    return references


@query_kernel
def _solve(
    offered: Array, width: int, heaps: _Heaps, groups: _Groups, path: Array, references: Array
) -> None:
    count = len(references)
    for start in range(len(references)):
        group, length = _outermost(groups, start), 0
        while groups.status[group] == _NEW:
            groups.status[group], path[length], length = _ON_PATH, group, length + 1
            while True:
                offer = _take_cheapest(heaps, groups, group)
                source = _outermost(groups, offered[offer])
                if source != group or offered[offer] == offer // width:
                    break
            groups.choice[group] = offer
            if source == group:  # it has no reference
                break
            group = source
            if groups.status[source] == _ON_PATH:
                group, count = count, count + 1
                while groups.above[source] == _NONE:
                    length -= 1
                    member = path[length]
                    groups.above[member] = groups.shortcut[member] = group
                    groups.heap[group] = _merged(heaps, groups.heap[group], groups.heap[member])
        for member in path[:length]:
            groups.status[member] = _SETTLED

    for group in range(count - 1, -1, -1):
        if groups.status[group] != _REPLACED:
            member = groups.choice[group] // width
            references[member] = offered[groups.choice[group]]
            while member != group:
                groups.status[member], member = _REPLACED, groups.above[member]


@inline_kernel
def _outermost(groups: _Groups, node: int) -> int:
    shortcut, group = groups.shortcut, np.int64(node)
    while shortcut[group] != _NONE:
        if shortcut[shortcut[group]] != _NONE:
            shortcut[group] = shortcut[shortcut[group]]
        group = shortcut[group]
    return group  # type: ignore[return-value]


@inline_kernel
def _take_cheapest(heaps: _Heaps, groups: _Groups, group: int) -> int:
    """The group's other offers then cost only what they add to this one."""
    offer = groups.heap[group]
    heaps.owed[offer] += heaps.costs[offer]
    _pass_down(heaps, offer)
    groups.heap[group] = _merged(heaps, heaps.left[offer], heaps.right[offer])
    return offer


@inline_kernel
def _pass_down(heaps: _Heaps, offer: int) -> None:
    for child in (heaps.left[offer], heaps.right[offer]):
        if child != _NONE:
            heaps.costs[child] -= heaps.owed[offer]
            heaps.owed[child] += heaps.owed[offer]
    heaps.owed[offer] = 0


@query_kernel
def _merged(heaps: _Heaps, one: int, other: int) -> int:
    top = last = _NONE
    while one != _NONE or other != _NONE:
        if one == _NONE or (other != _NONE and heaps.costs[other] < heaps.costs[one]):
            one, other = other, one
        if last == _NONE:
            top = one
        else:
            heaps.left[last] = one
        if other == _NONE:
            break
        _pass_down(heaps, one)
        last, one = one, heaps.right[one]
        heaps.right[last] = heaps.left[last]
    return top
