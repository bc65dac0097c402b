"""The walk through the rows, which the encoder and the decoder share.

A row starts with a decision on whether it is empty. Then come its candidates, in rising order.
Where there are columns between two, a decision says whether a *new* one of those comes first.
"""

from typing import Any

from wgbench.bits.stream import bit_length
from wgbench.formats._archive import _candidates as candidates
from wgbench.formats._archive._describing import (
    BACK,
    SHIFTED,
    describe_candidate,
    describe_row,
    rows_of,
)
from wgbench.formats._archive._facts import CANDIDATE, EMPTY, NEW
from wgbench.formats._archive._gaps import code_new_column
from wgbench.formats._archive._lanes import hash_step
from wgbench.formats._archive._logistic import log, signed_size, size_of
from wgbench.formats._archive._masses import LINKED, add_mass, note_far_target
from wgbench.formats._archive._memory import NO_COLUMN, VOTERS, Memory
from wgbench.formats._archive._mixing import Model, decide
from wgbench.runtime import inline_kernel, query_kernel, signed, unsigned

_MISS, _NEAR_HIT, _FAR_HIT, _NEW_COLUMN = range(4)  # the events
_FOR_DISTANCE, _FOR_MISTAKE, _FADING = 24, 128, 5  # a row's penalty, and the shift that it fades by


@query_kernel
def code_rows(model: Model, memory: Memory, work: int) -> bool:
    """Go on for about so many rows and edges. False if there are more edges than room for them."""
    place, facts, indptr = memory.place[0], memory.facts[0], memory.indptr
    stop, is_decoding = place.row + place.edge + work, model.coder[0].is_decoding
    while place.row < len(indptr) - 1 and place.row + place.edge < stop:
        end, forward = 0 if is_decoding else indptr[place.row + 1], place.edge
        place.backs = candidates.gather_linkers(memory, place.row)
        describe_row(memory)
        is_empty = decide(model, EMPTY, int(end == place.edge))
        facts.empties_long = (facts.empties_long << 1 | is_empty) & 0xFFF
        facts.empties = facts.empties_long & 7
        if not is_empty:
            forward = _code_targets(model, memory, end)
            if forward < 0:
                return False
        if is_decoding:
            memory.new_indptr[place.row + 1] = place.edge
        candidates.wait_at(memory, place.row, forward)
        place.row += 1
    return True


@inline_kernel
def _code_targets(model: Model, memory: Memory, end: int) -> int:
    """Returns the row's first edge to a later one, or -1 if there is no room for its edges."""
    place, facts, num_nodes = memory.place[0], memory.facts[0], len(memory.indptr) - 1
    forward = place.edge
    _start_targets(facts, place)
    candidates.start_candidates(memory)
    while True:
        target = signed(memory.indices[unsigned(place.edge)]) if place.edge < end else num_nodes
        column = candidates.next_candidate(memory)
        describe_candidate(memory, column)
        if column > facts.position + 1 and decide(model, NEW, int(target < column)):
            column = code_new_column(model, memory, facts.position + 1, column, target)
            event, facts.sources = _NEW_COLUMN, 0
        elif column == num_nodes:
            break
        elif decide(model, CANDIDATE, int(target == column)):
            event = _NEAR_HIT if candidates.is_in_window(memory, column) else _FAR_HIT
        else:
            event = _MISS
        if event != _MISS and place.edge == len(memory.indices):
            return -1
        _note_event(memory, column, event, model.work[0].logit)
        candidates.move_past(memory, column, event != _MISS)
        if event != _MISS:
            _add_edge(memory, column, event)
        facts.position, facts.position_offset = column, column - place.row
        facts.position_distance = signed_size(column - place.row)
        forward = place.edge if column <= place.row else forward
    memory.live[~place.time & 1, place.live_end] = NO_COLUMN
    degree = place.edge - memory.indptr[place.row]
    place.row_1, facts.degree_2, facts.degree_1 = place.row, facts.degree_1, log(degree + 1) >> 6
    facts.news_before = (facts.news_before << 3 | min(size_of(place.new_count), 7)) & 63
    return forward


@inline_kernel
def _start_targets(facts: Any, place: Any) -> None:
    place.time += 1
    place.new_count = place.surprise = place.passed_rows = 0
    facts.position = facts.last_target = place.passed_last_row = -1
    facts.position_offset, facts.position_distance = -1 - place.row, signed_size(-1 - place.row)
    facts.event = facts.events_2 = facts.events_8 = facts.run = 0
    facts.targets = facts.recent_targets = facts.surprise = facts.surprises = 0
    facts.window_hits = facts.position_rows = facts.position_sources = 0
    facts.shift_hits = facts.back_hits = 1  # a leading one shows how many have come
    for lag in range(VOTERS):
        place.penalties[lag] = _FOR_DISTANCE * bit_length(lag)


@inline_kernel
def _note_event(memory: Memory, column: int, event: int, logit: int) -> None:
    """`logit` is what the last decision expected."""
    facts, place, node = memory.facts[0], memory.place[0], memory.nodes[unsigned(column)]
    bit, rows = int(event != _MISS), rows_of(node, place.time)
    if facts.sources & BACK:
        facts.back_hits = (2 * facts.back_hits + bit) & 15
    if facts.sources & SHIFTED:
        facts.shift_hits = (2 * facts.shift_hits + bit) & 15
    if rows & 1:
        facts.window_hits = (2 * facts.window_hits + 1 - bit) & 31
    if rows:
        for lag in range(VOTERS):
            is_wrong = (rows >> lag ^ bit) & 1
            place.penalties[lag] += is_wrong * _FOR_MISTAKE - (place.penalties[lag] >> _FADING)
    against = 0 if event == _NEW_COLUMN else -logit if bit else logit
    place.surprise += max(against + 256, 0) - (place.surprise >> 3)
    facts.surprise, facts.surprises = (
        min(max((against >> 8) + 4, 0), 7),
        bit_length(place.surprise >> 7),
    )
    facts.events_8 = (facts.events_8 << 2 | event) & 0xFFFF
    facts.event, facts.events_2 = event, facts.events_8 & 15
    facts.position_rows, facts.position_sources = rows & 7, facts.sources
    place.passed_rows, place.passed_last_row = rows, node.last_row


@inline_kernel
def _add_edge(memory: Memory, column: int, event: int) -> None:
    facts, place, node = memory.facts[0], memory.place[0], memory.nodes[unsigned(column)]
    if len(memory.new_indices):
        memory.new_indices[place.edge] = column
    if event != _NEAR_HIT:
        note_far_target(memory, column)
        if node.indegree and len(memory.guides):
            candidates.follow(memory, candidates.SHARER, signed(node.last_row), column)
    if column < place.row and len(memory.guides):
        candidates.follow(memory, candidates.TARGET, column, column)
    if event == _NEW_COLUMN:
        facts.gap_2, facts.gap_1 = facts.gap_1, column - facts.position
        facts.gap_size = bit_length(facts.gap_1)
        place.last_new, place.new_count = column, place.new_count + 1
    if node.indegree == 0:
        add_mass(memory.masses, LINKED, column, 1)
        node.unlinked, place.last_fresh = 1, column
        place.fresh = candidates.unlinked_from(memory.nodes, column)
    if column > facts.last_target + 1:
        facts.last_run, facts.run = facts.run, 0
    if abs(column - place.row) > 2 and place.passed_rows & 6:
        facts.targets = _hashed(facts.targets, column)
    facts.recent_targets = _hashed(_hashed(0, facts.last_target), column)
    node.rows, node.time, node.indegree = place.passed_rows << 1 | 1, place.time, node.indegree + 1
    node.last_row, node.before = place.row, facts.last_target + 1
    node.linkers = _hashed(signed(node.linkers), place.row)
    facts.last_target, facts.run, place.edge = column, facts.run + 1, place.edge + 1


@inline_kernel
def _hashed(old: int, number: int) -> int:
    return hash_step(old, number + 1) >> 32 & 0xFFFFFFFF
