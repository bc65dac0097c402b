"""The facts about a row, and about its next candidate. `_facts` says what each means."""

from typing import Any

from wgbench.bits.intrinsics import popcount
from wgbench.bits.stream import bit_length
from wgbench.formats._archive._logistic import log, signed_size, size_of
from wgbench.formats._archive._masses import masses_between
from wgbench.formats._archive._memory import VOTERS, Memory
from wgbench.runtime import Array, inline_kernel, signed, unsigned

BACK, SHIFTED, _ADJACENT, _FRESH, _RESUMED = (1 << place for place in range(5))  # in `sources`
_HALVING = 6  # a row's weight in the vote is halved by each 2^this of its penalty
_NO_VOTE = -99


@inline_kernel
def describe_row(memory: Memory) -> None:
    facts, place = memory.facts[0], memory.place[0]
    linkers, following = memory.nodes[place.row].linkers, memory.nodes[place.row + 1].linkers
    facts.same_linkers = (linkers == facts.row_linkers) + 2 * (linkers == following)
    facts.row, facts.row_linkers, facts.back_links = place.row, linkers, size_of(place.backs)
    facts.first_linker, facts.linker_distance, facts.linker_run = -1, 0, 0
    if place.backs:
        last = signed(memory.backs[0, place.backs - 1])
        facts.first_linker, facts.linker_distance = memory.backs[0, 0], bit_length(place.row - last)
        facts.linker_run = _back_kind(memory, last)


@inline_kernel
def describe_candidate(memory: Memory, column: int) -> None:
    facts, place, node = memory.facts[0], memory.place[0], memory.nodes[unsigned(column)]
    offset, last, indptr = column - place.row, facts.last_target, memory.indptr
    facts.column, facts.offset, facts.step, facts.linkers = (
        column,
        offset,
        column - last,
        node.linkers,
    )
    facts.distance = offset if abs(offset) < 4 else 2 * signed_size(offset)
    facts.age = bit_length(place.time - node.time) if node.indegree else 0
    facts.indegree = size_of(node.indegree)
    facts.outdegree = 1 + size_of(indptr[column + 1] - indptr[column]) if offset < 0 else 0
    facts.order = (node.before == last + 1) + 2 * (node.last_row == place.passed_last_row)
    facts.back = memory.backs[0, unsigned(place.back_at)] == column
    facts.back_kind = _back_kind(memory, column) if facts.back else 0
    facts.backs_left = bit_length(place.backs - place.back_at)
    facts.sources = BACK * facts.back + SHIFTED * (column == place.shifted)
    facts.sources += _ADJACENT * (column == last + 1) + _FRESH * (column == place.fresh)
    facts.sources += _RESUMED * (column == place.resumed)
    _describe_rows_above(facts, place, node)
    _describe_guides(facts, memory.guides, column)
    if column > facts.position + 1:
        _describe_gap(memory, column)


@inline_kernel
def rows_of(node: Any, time: int) -> int:
    """Which of the last rows that are not empty link to a node, from the lowest bit up."""
    age = time - node.time
    return signed(node.rows) << age - 1 & (1 << VOTERS) - 1 if age <= VOTERS else 0


@inline_kernel
def _back_kind(memory: Memory, linker: int) -> int:
    """The linker's cursor has just passed this row."""
    place, indices, cursor = memory.place[0], memory.indices, memory.nodes[linker].cursor
    has_next = cursor < memory.indptr[linker + 1] and indices[cursor] == place.row + 1
    before = indices[cursor - 2] if cursor - 2 >= memory.indptr[linker] else -2
    return 1 + has_next + 2 * (before == place.row - 1) + 4 * (before == place.row_1)


@inline_kernel
def _describe_rows_above(facts: Any, place: Any, node: Any) -> None:
    rows, passed = rows_of(node, place.time), place.passed_rows
    facts.rows_2, facts.rows_4, facts.rows_8 = rows & 3, rows & 15, rows & 255
    facts.rows_16, facts.rows_32, facts.row_count = rows & 0xFFFF, rows, size_of(popcount(rows))
    facts.likeness = int(rows == passed) + int(rows & 15 == passed & 15)
    facts.likeness += 4 * (node.linkers == facts.row_linkers)
    if rows == 0:
        facts.vote_logit, facts.vote, facts.best = 0, _NO_VOTE, _NO_VOTE
        return
    best, ayes, total = 1 << 60, 0, 0
    for lag in range(VOTERS):
        best = min(best, place.penalties[lag] * VOTERS + lag)
    least, best_lag = divmod(best, VOTERS)
    for lag in range(VOTERS):
        weight = 1 << 16 >> min((place.penalties[lag] - least) >> _HALVING, 16)
        ayes, total = ayes + (weight & -(rows >> lag & 1)), total + weight
    facts.vote_logit = log(ayes + 16) - log(total - ayes + 16)
    facts.vote, facts.best = facts.vote_logit >> 7, rows >> best_lag & 1


@inline_kernel
def _describe_guides(facts: Any, guides: Array, column: int) -> None:
    count = best = 0
    for guide in guides:
        if guide.column == column:
            record = 8 * min(bit_length(guide.hits), 5) + 7 - min(bit_length(guide.misses), 7)
            count, best = count + 1, max(best, 4 * record + guide.kind + 1)
    facts.guides, facts.guide = count, best


@inline_kernel
def _describe_gap(memory: Memory, column: int) -> None:
    facts, place = memory.facts[0], memory.place[0]
    room, degree = column - facts.position - 1, place.edge - memory.indptr[place.row]
    facts.room = bit_length(room) + 32 * (column == len(memory.indptr) - 1)
    facts.room_mark = (facts.position < place.last_new < column) + 2 * (0 < facts.gap_1 <= room)
    facts.degree, facts.news = size_of(degree), size_of(place.new_count)
    above = memory.indptr[place.row_1 + 1] - memory.indptr[place.row_1] if place.time > 1 else 0
    facts.degree_left = signed_size(above - degree)
    if place.weighs_gaps:
        popular, recent, latest, linked = masses_between(memory.masses, facts.position + 1, column)
        facts.room_popular, facts.room_unlinked = size_of(popular), bit_length(room - linked)
        facts.room_recent = 8 * (size_of(recent) >> 1) + bit_length(latest)
