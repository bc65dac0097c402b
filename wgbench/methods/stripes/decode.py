"""Queries on stripes. All run the same step, which has no branch."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import (
    choose,
    leading_zeros,
    load_word,
    low_bits,
    shift_right,
    trailing_zeros,
)
from wgbench.bits.packed import PackedArray, packed_get
from wgbench.bits.vectors import LANES, deliver, fill_consecutive
from wgbench.methods.stripes import tokens as t
from wgbench.methods.stripes.automaton import CODE_AT, ENTRY_BYTES, STEP_AT, TABLE_AT, WIDTH_AT
from wgbench.methods.stripes.cuts import find_stripe, stripe_end
from wgbench.methods.stripes.merge import GROUP
from wgbench.methods.stripes.tokens import BASES, BITS, EDITS, GAPS, LEAST, MASK, step_tokens
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.closures import bind
from wgbench.succinct.elias_fano import (
    EliasFano,
    elias_fano_find,
    elias_fano_find_before,
    elias_fano_value,
)
from wgbench.succinct.rank import RankedBits


class StripeLists(NamedTuple):
    stream: Array
    offsets: EliasFano  # of each stripe and of the end
    automaton: Array
    start: int
    dictionary: PackedArray
    dictionary_starts: PackedArray
    height: int  # every stripe's is a multiple of this
    widest: int  # the most columns in a stripe
    cuts: RankedBits  # a bit for each `height` rows, set where a stripe begins and at the end


class Checkpoints(NamedTuple):
    """The decoder's registers after every CHECKPOINT_SPACING columns or runs of a long stripe."""

    firsts: EliasFano  # the first checkpoint of each stripe, and the end
    columns: PackedArray
    positions: PackedArray  # from the start of the stripe
    tables: PackedArray
    dictionary_ats: PackedArray  # from the start of the group's dictionary
    last_edits: PackedArray
    patterns: Array
    pattern_bytes: int  # 0 where no step needs the pattern from before a checkpoint


class StripesState(NamedTuple):
    lists: StripeLists
    # These are empty unless it answers both ways.
    column_index: StripeLists  # from each band of columns to the stripes that touch it
    checkpoints: Checkpoints
    tops: EliasFano  # the first row of each stripe, and the end
    band: int


class Scratch(NamedTuple):
    memory: Array
    found: Array


class UnpackedStripe(NamedTuple):
    memory: Array
    columns: Array
    patterns: Array
    held: Array  # its first row, its number of columns, and the next stripe's first row


class Reader(NamedTuple):
    """The decoder's registers."""

    position: int
    entry: int
    column: int  # the last one so far, counted from the stripe's origin
    dictionary_at: int
    top: int
    last_edit: int


class Run(NamedTuple):
    """What a step yields: `length` columns from `first`, none unless it completes a column."""

    first: int
    length: int
    pattern: int  # of the first column
    shift: int  # not 0 if each further column's pattern is the previous one shifted


# The history of patterns and the constant token tables share an array, and so a register.
_GAPS_AT = t.HISTORY
_BASES_AT = _GAPS_AT + GAPS.size
_EDITS_AT = _BASES_AT + BASES.size
_GAP_SIZE, _BASE_SIZE, _EDIT_SIZE = GAPS.shape[1], BASES.shape[1], EDITS.shape[1]
_AGES = t.HISTORY - 1


def new_memory() -> Array:
    return np.concatenate([np.zeros(t.HISTORY, np.int64), GAPS, BASES, EDITS], axis=None)


def new_scratch(state: StripesState, max_degree: int) -> Scratch:
    room = max(max_degree, state.column_index.widest) + 2 * LANES
    return Scratch(new_memory(), np.empty(room, np.int32))


def new_unpacked(state: StripesState) -> UnpackedStripe:
    room, held = state.lists.widest + LANES, np.full(3, -1)
    return UnpackedStripe(new_memory(), np.empty(room, np.int32), np.empty(room, np.int64), held)


@inline_kernel
def _span(sequence: EliasFano, index: int) -> tuple[int, int]:
    mark = elias_fano_find(sequence, index + 1)
    start = elias_fano_value(sequence, index, elias_fano_find_before(sequence, mark, 1))
    return start, elias_fano_value(sequence, index + 1, mark)


@inline_kernel
def open_at(lists: StripeLists, stripe: int, origin: int, memory: Array) -> tuple[Reader, int]:
    """A reader at the start of a stripe, and the position of its end.

    `origin` is the column that it counts from: its first row, except in the column index.
    """
    start, end = _span(lists.offsets, stripe)
    memory[0] = 0
    dictionary_at = packed_get(lists.dictionary_starts, stripe // GROUP)
    return Reader(start, lists.start, -1 - origin, dictionary_at, 0, 0), end


@inline_kernel
def step(lists: StripeLists, reader: Reader, origin: int, memory: Array) -> tuple[Reader, Run]:
    position, entry, column, dictionary_at, top, last_edit = reader
    word = shift_right(load_word(lists.stream, position >> 3), position & 7)
    index = low_bits(entry >> TABLE_AT, STEP_AT - TABLE_AT) + low_bits(word, entry >> WIDTH_AT & 15)
    entry = load_word(lists.automaton, ENTRY_BYTES * index)
    word = shift_right(word, entry >> CODE_AT & 15)
    gap, base, edit, done = step_tokens(entry >> STEP_AT)

    gap = _GAPS_AT + _GAP_SIZE * gap
    number = memory[gap + LEAST] + (word & memory[gap + MASK])
    word = shift_right(word, memory[gap + BITS])
    skip = number & memory[gap + t.IN_DICTIONARY]
    dictionary_at += skip
    column = (column & memory[gap + t.FROM_COLUMN]) + number
    column = choose(skip, packed_get(lists.dictionary, dictionary_at) - origin, column)

    base = _BASES_AT + _BASE_SIZE * base
    number = memory[base + LEAST] + (word & memory[base + MASK])
    word = shift_right(word, memory[base + BITS])
    further = number & memory[base + t.IS_RUN]
    shift = further & -memory[base + t.SHIFT]
    pattern = memory[(top - (number & memory[base + t.IS_AGE])) & _AGES]
    pattern = (
        pattern << (memory[base + t.SHIFT] & 63) & memory[base + t.KEEP] | memory[base + t.SET]
    )
    top = (top + memory[base + t.IS_NEW]) & _AGES

    edit = _EDITS_AT + _EDIT_SIZE * edit
    number = word & memory[edit + MASK]
    literal, shape = number & memory[edit + t.IS_LITERAL], memory[edit + t.SHAPE]
    anchor = (last_edit & memory[edit + t.FROM_LAST]) + (column & memory[edit + t.FROM_DIAGONAL])
    row = anchor + memory[edit + LEAST] + number - literal
    pattern ^= (shape | literal) << (row & 63)
    last_edit = choose(shape, row, last_edit)

    memory[top] = pattern << (shift & 63)
    after = Reader(position + (entry & 63), entry, column + further, dictionary_at, top, last_edit)
    return after, Run(origin + column, further + done, pattern, shift)


@inline_kernel
def decode_row(
    lists: StripeLists, memory: Array, found: Array, stripe: int, origin: int, row: int
) -> int:
    """Decode a row of a stripe into `found`, which needs slack."""
    reader, end = open_at(lists, stripe, origin, memory)
    count, row = 0, row & 63
    while reader.position < end:
        reader, run = step(lists, reader, origin, memory)
        # Bit 63 - i says whether column i of a shifted run has the row.
        hits = run.pattern << (63 - row)
        if run.shift:
            hits &= -1 << (64 - run.length & 63)
            while hits:
                found[unsigned(count)] = run.first + leading_zeros(hits)
                hits ^= 1 << (63 - leading_zeros(hits) & 63)
                count += 1
        else:
            kept = run.length & hits >> 63
            fill_consecutive(found, count, run.first, kept)
            count += kept
    return count


@inline_kernel
def successors(state: StripesState, scratch: Scratch, node: int, out: Array) -> int:
    stripe, origin = find_stripe(state.lists.cuts, state.lists.height, node)
    count = decode_row(state.lists, scratch.memory, scratch.found, stripe, origin, node - origin)
    return deliver(scratch.found, 0, count, out)


@inline_kernel
def _open_near(
    state: StripesState, stripe: int, origin: int, column: int, memory: Array
) -> tuple[Reader, int]:
    """A reader at the stripe's last checkpoint before `column`, or else at its start."""
    reader, end = open_at(state.lists, stripe, origin, memory)
    points = state.checkpoints
    if points.columns.length == 0:
        return reader, end
    first, high = _span(points.firsts, stripe)
    low = first
    while low < high:
        middle = (low + high) >> 1
        is_before = packed_get(points.columns, middle) < column
        low, high = choose(is_before, middle + 1, low), choose(is_before, high, middle)
    if low == first:
        return reader, end
    point = low - 1
    memory[0] = load_word(points.patterns, point * points.pattern_bytes)
    return Reader(
        reader.position + packed_get(points.positions, point),
        packed_get(points.tables, point) << WIDTH_AT,
        packed_get(points.columns, point) - origin,
        reader.dictionary_at + packed_get(points.dictionary_ats, point),
        0,
        packed_get(points.last_edits, point),
    ), end


@inline_kernel
def _pattern_at(state: StripesState, stripe: int, origin: int, column: int, memory: Array) -> int:
    """Its bits above the stripe's height mean nothing."""
    reader, end = _open_near(state, stripe, origin, column, memory)
    while reader.position < end:
        reader, run = step(state.lists, reader, origin, memory)
        if reader.column >= column - origin and run.length:
            if run.first > column:
                return 0
            return run.pattern << (column - run.first if run.shift else 0)
    return 0


@inline_kernel
def predecessors(state: StripesState, scratch: Scratch, node: int, out: Array) -> int:
    index, band = state.column_index, node >> trailing_zeros(state.band)
    entry, top = find_stripe(index.cuts, index.height, band)
    diagonal, _ = find_stripe(state.lists.cuts, state.lists.height, top * state.band)
    count = 0
    for i in range(decode_row(index, scratch.memory, scratch.found, entry, diagonal, band - top)):
        stripe = scratch.found[unsigned(i)]
        origin, end = _span(state.tops, stripe)
        pattern = shift_right(-1, 64 - (end - origin))
        if state.band > 1 or end - origin > 1:  # or else the index has said it all
            pattern &= _pattern_at(state, stripe, origin, node, scratch.memory)
        while pattern:
            out[unsigned(count)] = origin + trailing_zeros(pattern)
            pattern &= pattern - 1
            count += 1
    return count


@query_kernel
def has_edge(state: StripesState, scratch: Scratch, source: int, target: int) -> bool:
    stripe, origin = find_stripe(state.lists.cuts, state.lists.height, source)
    return _pattern_at(state, stripe, origin, target, scratch.memory) >> source - origin & 1 == 1


@inline_kernel
def scan(state: StripesState, unpacked: UnpackedStripe, node: int, out: Array) -> int:
    """Unpack a stripe once, and filter it for each of its rows."""
    lists = state.lists
    memory, columns, patterns, held = unpacked
    if not held[0] <= node < held[2]:
        stripe, origin = find_stripe(lists.cuts, lists.height, node)
        reader, end = open_at(lists, stripe, origin, memory)
        size = 0
        while reader.position < end:
            reader, run = step(lists, reader, origin, memory)
            columns[unsigned(size)], patterns[unsigned(size)] = run.first, run.pattern
            for i in range(1, run.length):
                columns[unsigned(size + i)] = run.first + i
                patterns[unsigned(size + i)] = run.pattern << (i if run.shift else 0)
            size += run.length
        held[0], held[1], held[2] = origin, size, stripe_end(lists.cuts, lists.height, origin)

    count, row = 0, node - held[0] & 63
    if held[1] <= len(out):
        for i in range(held[1]):
            out[unsigned(count)] = columns[unsigned(i)]
            count += patterns[unsigned(i)] >> row & 1
        return count
    for i in range(held[1]):
        if patterns[unsigned(i)] >> row & 1:
            out[unsigned(count)] = columns[unsigned(i)]
            count += 1
    return count


def bound(state: StripesState, query: str, longest: int) -> Array:
    """The closure of a query, as `Representation._closure` names it, on one set of stripes."""
    if query == "scan":
        return bind(scan, state, new_unpacked(state))
    kernel = successors if query == "successors" else predecessors
    return bind(kernel, state, new_scratch(state, longest))
