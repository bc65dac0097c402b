"""Spelling stripes in tokens. Where there are several ways, a table of prices picks one."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits, popcount, shift_right, trailing_zeros
from wgbench.bits.stream import bit_length
from wgbench.methods.stripes import tokens as t
from wgbench.methods.stripes.merge import GROUP
from wgbench.methods.stripes.prices import START, base_id, edit_id
from wgbench.methods.stripes.tokens import BASES, BITS, EDITS, GAPS, LEAST, bucket, make_step
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.kernels import allocating_kernel

_NEVER = 1 << 40
_BITS_FORM, _TAILS_FORM, _LITERAL_FORM = range(3)  # how edits spell a difference
_MOST_CANDIDATES = 8


class Rules(NamedTuple):
    """The height, and the ideas that the encoder may use."""

    height: int
    runs: bool
    diagonals: bool
    history: bool
    edits: bool
    spacing: int = 0  # columns or runs after which the history starts again; 0 for never


class Speller(NamedTuple):
    rules: Rules
    prices: Array  # by the previous token and the next, raw bits included
    history: Array
    candidates: Array  # token, number and pattern of each base worth pricing


class Place(NamedTuple):
    """What the decoder will know when it comes to a column."""

    top: int  # patterns in the history, less one
    last: int  # where the last edit was
    diagonal: int
    token: int  # the previous one


@allocating_kernel
def spell_stripes(
    columns: Array,
    patterns: Array,
    starts: Array,
    entries: Array,
    entry_starts: Array,
    tops: Array,
    origins: Array,
    rules: Rules,
    prices: Array,
) -> tuple[Array, Array, Array]:
    """The steps of some stripes, each step's raw bits, and where each stripe's steps start."""
    history = np.zeros(t.HISTORY, np.int64)
    candidates = np.zeros((_MOST_CANDIDATES, 3), np.int64)
    most = _most_steps(patterns[: starts[-1]])
    steps, raw, step_starts = np.empty(most, np.int32), np.empty(most, np.int64), 0 * starts
    _spell_stripes(
        Speller(rules, prices, history, candidates),
        (columns, patterns, starts),
        (entries, entry_starts),
        tops,
        origins,
        (steps, raw, step_starts),
    )
    return steps[: step_starts[-1]].copy(), raw[: step_starts[-1]].copy(), step_starts


@query_kernel
def _most_steps(patterns: Array) -> int:
    """One for each edge, and a few more for each column."""
    most = 0
    for pattern in patterns:
        most += popcount(pattern) + 5
    return most


@query_kernel
def _spell_stripes(
    speller: Speller,
    stripes: tuple[Array, Array, Array],
    dictionaries: tuple[Array, Array],
    tops: Array,
    origins: Array,
    out: tuple[Array, Array, Array],
) -> None:
    (columns, patterns, starts), (entries, entry_starts) = stripes, dictionaries
    (rules, prices, history, candidates), (steps, raw, step_starts) = speller, out
    for stripe in range(len(starts) - 1):
        start, end, size = starts[stripe], starts[stripe + 1], step_starts[stripe]
        own_rules = Rules(tops[stripe + 1] - tops[stripe], *rules[1:])
        step_starts[stripe + 1] = size + _spell_stripe(
            Speller(own_rules, prices, history, candidates),
            columns[start:end],
            patterns[start:end],
            entries[entry_starts[stripe // GROUP] : entry_starts[stripe // GROUP + 1]],
            origins[stripe],
            steps[size:],
            raw[size:],
        )


@query_kernel
def _spell_stripe(
    speller: Speller,
    columns: Array,
    patterns: Array,
    entries: Array,
    origin: int,
    steps: Array,
    raw: Array,
) -> int:
    history = speller.history
    history[0] = top = last = size = i = entry = runs = 0
    previous = used_entry = -1
    token = START
    while i < len(columns):
        column, pattern = columns[unsigned(i)], patterns[unsigned(i)]
        while entry < len(entries) and entries[unsigned(entry)] < column:
            entry += 1
        is_entry = entry < len(entries) and entries[unsigned(entry)] == column
        skip = entry - used_entry if is_entry else 0
        gap, number = _choose_gap(speller.prices, token, column - previous, column - origin, skip)
        used_entry = entry if gap >= t.SKIP else used_entry
        bits, width = number - GAPS[gap, LEAST], GAPS[gap, BITS]

        place = Place(top, last, column - origin, gap)
        base, number = _choose_run(speller.rules, columns, patterns, i, history[top % t.HISTORY])
        difference, form = 0, _BITS_FORM
        if base and top >= 0:
            i += number
        else:
            base, number, difference, form = _choose_base(speller, place, pattern)
        bits |= (number - BASES[base, LEAST]) << width
        width += BASES[base, BITS]

        token = base_id(base, difference == 0)
        step = make_step(gap, base, 0, 1)
        steps[unsigned(size)], raw[unsigned(size)] = step, bits
        size += difference == 0
        while difference:
            edit, more, difference, last, token, _ = _next_edit(
                speller, form, difference, last, place.diagonal, token, step != 0
            )
            steps[unsigned(size)] = low_bits(step, t.EDIT_AT) | make_step(
                0, 0, edit, difference == 0
            )
            raw[unsigned(size)] = bits | more << width
            size += 1
            step = bits = width = 0

        top += BASES[base, t.IS_NEW]
        history[top % t.HISTORY] = patterns[unsigned(i)]
        runs += 1
        if runs == speller.rules.spacing:
            top, runs = -1, 0
        previous = columns[unsigned(i)]
        i += 1
    return size


@inline_kernel
def _signed_token(number: int, first_natural: int, first_negative: int) -> int:
    return first_natural + bucket(number) if number >= 0 else first_negative + bucket(-1 - number)


@inline_kernel
def _choose_gap(prices: Array, token: int, ahead: int, offset: int, skip: int) -> tuple[int, int]:
    """The cheapest way to a column: from the last, from the first row, or by the dictionary."""
    best, number = _signed_token(offset, t.AFTER_ORIGIN, t.BEFORE_ORIGIN), offset
    if ahead <= 2**30 and prices[token, t.AHEAD + bucket(ahead - 1)] <= prices[token, best]:
        best, number = t.AHEAD + bucket(ahead - 1), ahead
    if (
        0 < skip <= t.LONGEST_SKIP
        and prices[token, t.SKIP + bucket(skip - 1)] < prices[token, best]
    ):
        best, number = t.SKIP + bucket(skip - 1), skip
    return best, number


@inline_kernel
def _all_rows(rules: Rules) -> int:
    return shift_right(-1, 64 - rules.height)


@inline_kernel
def _choose_run(
    rules: Rules, columns: Array, patterns: Array, first: int, previous: int
) -> tuple[int, int]:
    """The base token and the further columns of a run that starts here; token 0 if none does."""
    shift = int(patterns[unsigned(first)] != previous)
    if shift and not rules.diagonals:
        return 0, 0
    end = min(len(columns), first + (t.LONGEST_RUN if rules.runs else 1))
    i = first
    while (
        i < end
        and columns[unsigned(i)] - columns[unsigned(first)] == i - first
        and patterns[unsigned(i)] == previous << shift & _all_rows(rules)
    ):
        previous = patterns[unsigned(i)]
        i += 1
    if i - first <= shift:  # a single shifted column is priced with the other bases
        return 0, 0
    return (t.SHIFTED if shift else t.SAME) + bucket(i - first - 1), i - first - 1


@inline_kernel
def _boundaries(pattern: int, rules: Rules) -> int:
    """The rows that differ from the row before. Flipping the tail at each gives the pattern."""
    return (pattern ^ pattern << 1) & _all_rows(rules)


@inline_kernel
def _edit_count(difference: int, rules: Rules) -> int:
    return min(popcount(difference), popcount(_boundaries(difference, rules)))


@inline_kernel
def _offer(speller: Speller, count: int, token: int, number: int, pattern: int) -> int:
    row = speller.candidates[unsigned(count)]
    row[0], row[1], row[2] = token, number, pattern & _all_rows(speller.rules)
    return count + 1


@query_kernel
def _choose_base(speller: Speller, place: Place, pattern: int) -> tuple[int, int, int, int]:
    """The cheapest base token, its number, what is left for the edits to spell, and their form."""
    rules, history, candidates = speller.rules, speller.history, speller.candidates
    previous = history[place.top % t.HISTORY]
    count = _offer(speller, 0, t.EMPTY, 0, 0)
    count = _offer(speller, count, t.FULL, 0, -1)
    if place.top >= 0:
        count = _offer(speller, count, t.RECENT, 0, previous)
    if place.top >= 0 and rules.diagonals:
        count = _offer(speller, count, t.SHIFTED, 0, previous << 1)
        count = _offer(speller, count, t.SHIFTED_IN, 0, previous << 1 | 1)
    if rules.history:
        nearest, fewest = 0, 65
        for age in range(1, min(place.top, t.HISTORY)):
            edits = _edit_count(pattern ^ history[unsigned(place.top - age) % t.HISTORY], rules)
            if edits < fewest:
                nearest, fewest = age, edits
                if edits == 0:
                    break
        if nearest:
            older = history[(place.top - nearest) % t.HISTORY]
            count = _offer(speller, count, t.RECENT + bucket(nearest), nearest, older)

    fewest = 64
    for i in range(count):
        if rules.edits or i == 0 or candidates[i, 2] == pattern:
            fewest = min(fewest, _edit_count(pattern ^ candidates[i, 2], rules))
    most = min(fewest + 2, popcount(pattern))  # more edits than that are hardly ever cheaper
    best, lowest = (t.EMPTY, 0, pattern, _LITERAL_FORM), _NEVER
    for i in range(count):
        base, number, difference = candidates[i, 0], candidates[i, 1], pattern ^ candidates[i, 2]
        if i and difference and not rules.edits:
            continue
        for form in range(3 if i == 0 else 2 if difference else 1):
            todo = _boundaries(difference, rules) if form == _TAILS_FORM else difference
            if form != _LITERAL_FORM and popcount(todo) > most:
                continue
            token = base_id(base, todo == 0)
            price, rest, last = int(speller.prices[place.token, token]), todo, place.last
            while rest and price < lowest:
                _, _, rest, last, token, more = _next_edit(
                    speller, form, rest, last, place.diagonal, token, rest == todo
                )
                price += more
            if price < lowest:
                best, lowest = (base, number, todo, form), price
    return best


@inline_kernel
def _next_edit(
    speller: Speller, form: int, todo: int, last: int, diagonal: int, token: int, is_first: bool
) -> tuple[int, int, int, int, int, int]:
    """An edit for the lowest row of `todo`: token, raw bits, todo, last, token id and price."""
    prices, height = speller.prices, speller.rules.height
    row = trailing_zeros(todo)
    if form == _LITERAL_FORM:
        edit = t.SHORT_LITERAL if height <= 8 else t.LITERAL + row // t.LITERAL_BITS
        bits = low_bits(shift_right(todo, EDITS[edit, LEAST]), t.LITERAL_BITS)
        todo ^= bits << EDITS[edit, LEAST]
        return (
            edit,
            bits,
            todo,
            last,
            edit_id(edit, todo == 0),
            prices[token, edit_id(edit, todo == 0)],
        )

    todo &= todo - 1
    done = todo == 0
    family = 0 if form == _BITS_FORM else t.TAIL_ANYWHERE - t.BIT_ANYWHERE
    if form == _BITS_FORM:
        edit = _signed_token(row - last - 1, t.BIT_AFTER_LAST, t.BIT_UP_TO_LAST)
    else:
        edit = _signed_token(row - last - 1, t.TAIL_AFTER_LAST, t.TAIL_UP_TO_LAST)
    number, price = row - last, prices[token, edit_id(edit, done)]
    if is_first:
        other = t.BIT_ANYWHERE + family + bit_length(height - 1 | 7) - 3
        if prices[token, edit_id(other, done)] <= price:
            edit, number, price = other, row, prices[token, edit_id(other, done)]
    if form == _BITS_FORM and speller.rules.diagonals and -64 <= row - diagonal < 64:
        other = _signed_token(row - diagonal, t.BIT_AFTER_DIAGONAL, t.BIT_BEFORE_DIAGONAL)
        if prices[token, edit_id(other, done)] < price:
            edit, number, price = other, row - diagonal, prices[token, edit_id(other, done)]
    return edit, number - EDITS[edit, LEAST], todo, row, edit_id(edit, done), price
