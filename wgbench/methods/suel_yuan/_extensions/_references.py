"""References for global links (Section 5, item 4), after Adler and Mitzenmacher.

A page may copy the global links of an earlier one, however far away, that copies none itself. The
first number is how many pages lie between them. Each further one is a link that is not copied: its
place among those of the reference, counted on from the first number.
"""

from typing import Any

import numpy as np

from wgbench.bits.huffman import NO_WORD, word_lengths
from wgbench.bits.stream import bit_length
from wgbench.methods.suel_yuan._extensions._model import Extension, Links, Taken
from wgbench.methods.suel_yuan.layout import SuelYuanState
from wgbench.methods.suel_yuan.links import LinkScratch, global_links, new_scratch
from wgbench.runtime import Array, inline_kernel, kernel
from wgbench.runtime.arrays import with_room

# Rough prices in bits: of a link that is not copied, and of having a reference.
_DROPPED, _REFERRING = 4, 6
_MOST_TRIED = 8  # so that a long list does not take quadratic time


def _take(links: Links) -> Taken:
    is_global = ~links.is_local
    starts, targets = links.lists(is_global)
    words = links.words[is_global]
    prices = np.where(words == NO_WORD, links.num_pages.bit_length() - 2, word_lengths(words))
    is_copied, is_taken = np.zeros(len(targets), bool), np.zeros_like(is_global)
    pages, numbers = _refer(starts, targets, prices, is_copied).reshape(-1, 2).T
    is_taken[is_global] = is_copied
    return Taken(is_taken, pages, numbers)


@kernel
def _refer(starts: Array, targets: Array, prices: Array, is_copied: Array) -> Array:
    """Pairs of a page and a number. For each target, the latest page that has it is tried."""
    latest = np.full(len(starts), -1, np.int64)
    own_link = np.full(len(starts), -1, np.int64)  # by target, the last link to it
    pairs, end = np.zeros(2, np.int64), 0
    for page in range(len(starts) - 1):
        first, stop = starts[page], starts[page + 1]
        for link in range(first, stop):
            own_link[targets[link]] = link
        best, most = -1, 0
        for link in range(first, stop, (stop - first) // _MOST_TRIED + 1):
            other = latest[targets[link]]
            if other >= 0 and (starts[other + 1] - starts[other]) <= _MOST_TRIED * (stop - first):
                saving = -_REFERRING - bit_length(page - other)
                for target in targets[starts[other] : starts[other + 1]]:
                    saving += prices[own_link[target]] if own_link[target] >= first else -_DROPPED
                if saving > most:
                    best, most = other, saving
        if best < 0:
            for link in range(first, stop):
                latest[targets[link]] = page
            continue
        pairs = with_room(pairs, end + 2 * (starts[best + 1] - starts[best] + 1))
        pairs[end], pairs[end + 1], end = page, page - best - 1, end + 2
        for place, target in enumerate(targets[starts[best] : starts[best + 1]]):
            if own_link[target] >= first:
                is_copied[own_link[target]] = True
            else:
                pairs[end], pairs[end + 1], end = page, page - best + place, end + 2
    return pairs[:end]


def _new_work(state: SuelYuanState, kinds: int, max_degree: int) -> tuple[LinkScratch, Array]:
    return new_scratch(max_degree, kinds), np.empty(max_degree, np.int32)


@inline_kernel
def _expand(bound: Any, scratch: Any, page: int, out: Array) -> int:
    (state, _), (numbers, (work, offered)) = bound, scratch
    count, following = 0, 2
    for place in range(global_links(state, work, page - numbers[1] - 1, offered)):
        if following <= numbers[0] and numbers[following] == numbers[1] + 1 + place:
            following += 1
        else:
            out[count], count = offered[place], count + 1
    return count


def _in_words(numbers: list[int], page: int, table: Any) -> str:
    return f"those of page {page - numbers[0] - 1}, with {len(numbers) - 1} dropped"


REFERENCES = Extension(
    "references",
    "copied global",
    "These are copied from the global links of an earlier page.",
    _take,
    _expand,
    _in_words,
    _new_work,
)
