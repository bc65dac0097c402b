"""Keeping chains of references short, at little cost.

Each list has a *rank*, from 0 up to the longest chain allowed, and takes its cheapest offer of a
lower rank. A list is then moved to whichever rank costs least, for itself and for those that might
copy from it.
"""

import numpy as np

from wgbench.representation._far_references._offers import NO_OFFER, Offers
from wgbench.runtime import Array, inline_kernel, query_kernel

_UNPLACED = 2**31 - 1  # as a depth
_SWEEPS = 4
_LONG = 64  # a limit beyond this costs too little to be worth the search


def within_depth(offers: Offers, references: Array, most: int) -> tuple[Array, int]:
    """References near the given ones, and their longest chain, which is no longer than `most`."""
    waiting, ranks = np.full((2, len(references)), _UNPLACED, np.int32)
    _limit_depth(offers, references, most, waiting, ranks)
    if ranks.max(initial=0) == most <= _LONG:
        # For each list, the offers that name it.
        named = np.where(offers.costs == NO_OFFER, len(ranks), offers.references).ravel()
        starts = np.append(0, np.bincount(named, minlength=len(ranks) + 1).cumsum())
        takers = (starts, np.argsort(named, kind="stable"))
        _improve(offers, takers, ranks, np.empty(most + 1, np.int64), references)
        ranks[:] = _UNPLACED
        _limit_depth(offers, references, most, waiting, ranks)
    return references, int(ranks.max(initial=0))


@query_kernel
def _limit_depth(
    offers: Offers, references: Array, most: int, waiting: Array, depths: Array
) -> None:
    """From the roots down. Where a chain is full, a list takes its best offer that has room."""
    for start in range(len(references)):
        node, count = start, 0
        while depths[node] == _UNPLACED and (count == 0 or waiting[count - 1] != node):
            waiting[count], count = node, count + 1
            node = references[node]
        for node in waiting[:count][::-1]:
            if references[node] != node and depths[references[node]] >= most:
                for other in offers.references[node]:
                    references[node] = other
                    if other == node or depths[other] < most:
                        break
            depths[node] = 0 if references[node] == node else depths[references[node]] + 1


@inline_kernel
def _cheapest(offers: Offers, ranks: Array, node: int, rank: int, without: int) -> int:
    """The place of the first offer that a node of this rank may take, other than `without`."""
    for place in range(offers.references.shape[1]):
        other = offers.references[node, place]
        if other == node or (ranks[other] < rank and other != without):
            break
    return place


@query_kernel
def _improve(
    offers: Offers, takers: tuple[Array, Array], ranks: Array, losses: Array, references: Array
) -> None:
    (starts, places), costs = takers, offers.costs
    for _ in range(_SWEEPS):
        for node in range(len(ranks)):
            losses[:] = 0  # by rank: what others lose when the node rises to it from the one below
            for place in places[starts[node] : starts[node + 1]]:
                taker, offer = divmod(place, costs.shape[1])
                otherwise = costs[taker, _cheapest(offers, ranks, taker, ranks[taker], node)]
                losses[ranks[taker]] += max(otherwise - costs[taker, offer], 0) * (taker != node)
            least, lost = 1 << 62, 0
            for rank in range(len(losses)):
                lost += losses[rank]
                total = lost + costs[node, _cheapest(offers, ranks, node, rank, node)]
                if total < least:
                    least, ranks[node] = total, rank
    for node in range(len(ranks)):
        references[node] = offers.references[
            node, _cheapest(offers, ranks, node, ranks[node], node)
        ]
