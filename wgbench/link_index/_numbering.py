"""Between a node's public number and its place in the compressed graph."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.packed import pack, packed_get
from wgbench.orderings.renumbering import inverse
from wgbench.representation.state import frozen
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.succinct.checks import INT32_LIMIT
from wgbench.succinct.elias_fano import EliasFano, elias_fano, elias_fano_get
from wgbench.succinct.permutation import SampledPermutation, invert, sampled_permutation

ABSENT = -1

_SAMPLE = 32  # steps to find a rank's place. The shortcuts add 1/32 to the permutation


class Numbering(NamedTuple):
    size: int
    skipped: EliasFano  # by rank: the unused numbers before it. Empty if there are none
    ranks: SampledPermutation  # by place; empty if each is its own place


def numbering(numbers: Array) -> Numbering:
    """From the distinct number of each place."""
    count, nothing = len(numbers), np.empty(0, np.int32)
    ranks = nothing if (numbers[1:] > numbers[:-1]).all() else inverse(np.argsort(numbers))
    skipped = nothing if numbers.max(initial=-1) < count else np.sort(numbers) - np.arange(count)
    permutation = sampled_permutation(pack(ranks), INT32_LIMIT, _SAMPLE)
    return frozen(Numbering(count, elias_fano(skipped), permutation))


@inline_kernel
def number_of_rank(numbering: Numbering, rank: int) -> int:
    return rank + (elias_fano_get(numbering.skipped, rank) if numbering.skipped.low.length else 0)


@query_kernel
def rank_from(numbering: Numbering, number: int) -> int:
    """That of the first number which is at least this one."""
    if numbering.skipped.low.length == 0:
        return min(number, numbering.size)
    low, high = 0, numbering.size
    while low < high:
        middle = (low + high) >> 1
        if number_of_rank(numbering, middle) < number:
            low = middle + 1
        else:
            high = middle
    return low


@query_kernel
def place_of(numbering: Numbering, number: int) -> int:
    rank = rank_from(numbering, number)
    if rank == numbering.size or number_of_rank(numbering, rank) != number:
        return ABSENT
    return invert(numbering.ranks, 0, rank) if numbering.ranks.images.length else rank


@query_kernel
def find_places(numbering: Numbering, numbers: Array, places: Array) -> None:
    for i, number in enumerate(numbers):
        places[i] = place_of(numbering, number)


@query_kernel
def find_numbers(numbering: Numbering, items: Array, are_places: bool, found: Array) -> None:
    """For some places, or else ranks. The rows of `found` get their ranks and their numbers."""
    images = numbering.ranks.images
    for i, item in enumerate(items):
        rank = packed_get(images, item) if are_places and images.length else item
        found[0, i], found[1, i] = rank, number_of_rank(numbering, rank)
