"""A height for each place: the cuts for which bits + speed * rows * steps is least.

Spelling every stripe that might be chosen would take too long, so one is judged by a quick count.
The cuts are first placed coarsely, and then moved by ever smaller amounts.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import choose, leading_zeros, popcount, shift_right
from wgbench.bits.stream import bit_length
from wgbench.methods.stripes.cuts import TALLEST
from wgbench.methods.stripes.merge import merge_rows
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, inline_kernel, kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map

_FIRST_UNIT = 16
_UNITS_PER_STRIPE = 6  # each costs a bit, so finer cuts than this do not pay
_MOST_PIECES = 5  # enough to move both ends of a stripe, or to join two
_NEAR_ROWS = 512  # a target that comes again this soon is likely to be in a dictionary
_SLOTS = 1 << 16
_LEAD = 8  # the patterns that the count looks back on
_END = 1 << 62

# Rough prices, in bits. A stripe's is its offset and its cold start.
_STRIPE, _RUN, _GAP, _ENTRY, _SIMPLE, _RECENT, _EDIT = 30, 4, 3, 4, 5, 8, 4

Diagonal = Callable[[Array], Array]  # for some rows, the columns that their targets lie near


class _Pieces(NamedTuple):
    """The rows between neighbouring candidates for a cut, merged."""

    keys: Array
    patterns: Array
    starts: Array
    tops: Array
    origins: Array


class _Stripe(NamedTuple):
    """Its columns come after _LEAD empty ones."""

    keys: Array
    patterns: Array


def choose_cuts(
    indptr: Array, indices: Array, diagonal: Diagonal, speed: float
) -> tuple[Array, int]:
    """The first row of each stripe and the end, and a power of two that divides them all."""

    def best_of(tops: Array) -> Array:
        columns, patterns, starts = merge_rows(indptr, indices, tops)
        keys = np.empty(starts[-1], np.int64)
        _set_keys(columns, starts, tops, keys)
        pieces = _Pieces(keys, patterns, starts, tops, diagonal(tops))
        room = starts[-1] + 2 * _LEAD
        spare = [_Stripe(np.full(room, -1), np.zeros(room, np.int64)) for _ in range(2)]
        lowest, is_cut = np.full(len(tops), np.inf), np.zeros(len(tops), bool)
        _search(pieces, speed, spare[0], spare[1], lowest, np.zeros_like(tops), is_cut)
        return tops[is_cut]

    def moved(tops: Array) -> Array:
        return best_of(np.unique((tops + np.array([[-unit], [0], [unit]])).clip(tops[0], tops[-1])))

    rows, unit = len(indptr) - 1, _FIRST_UNIT
    ranges = parallel_map(
        lambda own: best_of(np.arange(own[0], own[1] + unit, unit)), row_ranges(indptr, TALLEST)
    )
    while unit > 1 and rows < _UNITS_PER_STRIPE * unit * sum(len(own) - 1 for own in ranges):
        unit //= 2
        ranges = parallel_map(moved, ranges)
    return np.concatenate([[0], *(own[1:] for own in ranges)]), unit


@query_kernel
def _search(
    pieces: _Pieces,
    speed: float,
    merged: _Stripe,
    spare: _Stripe,
    lowest: Array,
    back: Array,
    is_cut: Array,
) -> None:
    """A shortest path. Up to each cut, `lowest` gets the least cost, and `back` the cut before."""
    keys, patterns, starts, tops, origins = pieces
    lowest[0] = 0
    for end in range(1, len(tops)):
        size = 0
        for first in range(end - 1, max(end - _MOST_PIECES, 0) - 1, -1):
            height, piece = tops[end] - tops[first], slice(starts[first], starts[first + 1])
            if height > TALLEST:
                break
            above = tops[first + 1] - tops[first]
            size = _put_above(keys[piece], patterns[piece], above, merged, spare, size)
            merged, spare = spare, merged
            bits, steps = _quick_count(merged, size, origins[first], height)
            cost = lowest[first] + _STRIPE + bits + speed * height * steps
            if cost <= lowest[end]:
                lowest[end], back[end] = cost, first
            elif cost > lowest[end] + bits / 2:  # a taller one would hardly make up for that
                break
    end = len(tops) - 1
    while not is_cut[end]:
        is_cut[end], end = True, back[end]


@kernel
def _set_keys(columns: Array, starts: Array, tops: Array, keys: Array) -> None:
    """Twice each column, plus one if a piece shortly before has it too."""
    last_columns, last_rows = np.full((2, _SLOTS), -1, np.int32)
    for piece in range(len(tops) - 1):
        for i in range(starts[piece], starts[piece + 1]):
            column = columns[unsigned(i)]
            slot = unsigned((column ^ column >> 16) & _SLOTS - 1)
            is_known = (last_columns[slot] == column) & (tops[piece] - last_rows[slot] < _NEAR_ROWS)
            keys[unsigned(i)] = 2 * column + is_known
            last_columns[slot], last_rows[slot] = column, tops[piece]


@query_kernel
def _put_above(
    keys: Array, patterns: Array, height: int, below: _Stripe, out: _Stripe, size: int
) -> int:
    """Merge a piece with a stripe of `size` columns. Returns the new number."""
    i, j, at = 0, _LEAD, _LEAD
    below.keys[unsigned(_LEAD + size)] = _END
    while i < len(keys):
        upper, lower = keys[unsigned(i)], below.keys[unsigned(j)]
        has_upper, has_lower = int(upper <= lower | 1), int(lower <= upper | 1)
        shifted = below.patterns[unsigned(j)] << (height & 63)
        out.keys[unsigned(at)] = choose(has_upper, upper, lower)
        out.patterns[unsigned(at)] = patterns[unsigned(i)] & -has_upper | shifted & -has_lower
        i, j, at = i + has_upper, j + has_lower, at + 1
    while j < _LEAD + size:
        out.keys[unsigned(at)] = below.keys[unsigned(j)]
        out.patterns[unsigned(at)] = below.patterns[unsigned(j)] << (height & 63)
        j, at = j + 1, at + 1
    return at - _LEAD


@inline_kernel
def _edits(difference: int, rows: int) -> int:
    return min(popcount(difference & rows), popcount((difference ^ difference << 1) & rows))


@inline_kernel
def _is_in_run(stripe: _Stripe, at: int, rows: int) -> bool:
    keys, patterns = stripe
    pattern, previous = patterns[unsigned(at)], patterns[unsigned(at - 1)]
    is_adjacent = keys[unsigned(at)] | 1 == (keys[unsigned(at - 1)] | 1) + 2
    return is_adjacent & ((pattern == previous) | (pattern == previous << 1 & rows))


@query_kernel
def _quick_count(stripe: _Stripe, size: int, origin: int, height: int) -> tuple[int, int]:
    """About how many bits and steps a stripe would take.

    No turn of the loop depends on another, so the compiler takes several columns at once.
    """
    (keys, patterns), rows = stripe, shift_right(-1, 64 - height)
    row_bits, bits, steps = bit_length(height - 1), 0, 0
    for i in range(size + _LEAD - 1 & -_LEAD):
        at = _LEAD + i
        key, pattern = keys[unsigned(at)], patterns[unsigned(at)]
        gap, previous = (key >> 1) - (keys[unsigned(at - 1)] >> 1) - 1, patterns[unsigned(at - 1)]
        width = 64 - leading_zeros(min(gap, abs((key >> 1) - origin)))
        gap_bits = choose(gap, _GAP + choose(key & 1, min(width, _ENTRY), width), 0)

        edits = min(_edits(pattern, rows), _edits(pattern ^ previous, rows))
        edits = min(edits, popcount(~pattern & rows), popcount((pattern ^ previous << 1) & rows))
        is_recent, has_several = False, pattern & pattern - 1 != 0
        for age in range(2, _LEAD + 1):
            is_recent |= pattern == patterns[unsigned(at - age)]
        price = choose(is_recent, _RECENT, _EDIT * (1 + choose(has_several, edits, 0)) + row_bits)
        price = gap_bits + choose(pattern == previous, 0, choose(edits, price, _SIMPLE))
        taken = choose(is_recent, 1, max(1, min(edits, 2 + (edits >> 1))))

        is_in_run, begins_run = _is_in_run(stripe, at, rows), 1 - _is_in_run(stripe, at - 1, rows)
        bits += choose(i < size, choose(is_in_run, _RUN * begins_run, price), 0)
        steps += choose(i < size, choose(is_in_run, begins_run, taken), 0)
    return bits, steps
