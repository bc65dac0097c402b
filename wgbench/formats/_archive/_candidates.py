"""The columns that get a decision of their own in a row. Each source offers them in rising order.

- The *window*: the columns of the last few rows that are not empty.
- The last of those rows, shifted along the diagonal.
- The row's linkers, the row itself and the next, and the column after a hit.
- The next columns that have no linker yet, since a crawl numbers pages much as it finds them.
- *Guides*: far rows that look related. One is followed only while its hits pay for its misses, so
  the work stays in proportion to the edges.
"""

from typing import Any

from wgbench.bits.sorting import sort_runs
from wgbench.formats._archive._memory import NO_COLUMN, Memory
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

# A guide is the last row that had a target of this one, a linker of this row, or a target of it.
SHARER, LINKER, TARGET = range(3)
_FIRST_CREDIT, _CREDIT_PER_HIT = 8, 2  # in misses
_LINKERS_FOLLOWED = 2


@inline_kernel
def wait_at(memory: Memory, row: int, edge: int) -> None:
    """A row waits only for the next of its targets, so the lists take no memory for each edge."""
    memory.nodes[row].cursor = edge
    if edge < memory.indptr[row + 1]:
        target = memory.nodes[memory.indices[edge]]
        memory.nodes[row].next_waiting, target.first_waiting = target.first_waiting, row + 1


@inline_kernel
def gather_linkers(memory: Memory, row: int) -> int:
    """Sort them into `backs`, and return their number."""
    count, waiting = 0, signed(memory.nodes[row].first_waiting)
    while waiting:
        linker = waiting - 1
        memory.backs[0, count], count = linker, count + 1
        waiting = signed(memory.nodes[linker].next_waiting)
        wait_at(memory, linker, memory.nodes[linker].cursor + 1)
    sort_runs(memory.backs[0], count, memory.backs[1])
    memory.backs[0, count] = NO_COLUMN
    return count


@inline_kernel
def unlinked_from(nodes: Array, column: int) -> int:
    while nodes[column].unlinked:
        following = column + nodes[column].unlinked
        nodes[column].unlinked += nodes[following].unlinked  # the next search has half the way
        column = following
    return column


@inline_kernel
def start_candidates(memory: Memory) -> None:
    place = memory.place[0]
    place.live_at = place.live_end = place.back_at = 0
    place.fresh = unlinked_from(memory.nodes, place.row + 1)
    place.resumed = unlinked_from(memory.nodes, place.last_fresh)
    _shift(memory, memory.indptr[place.row_1])
    for guide in memory.guides:
        guide.column, guide.credit = NO_COLUMN, 0
    for linker in memory.backs[0, max(place.backs - _LINKERS_FOLLOWED, 0) : place.backs]:
        follow(memory, LINKER, signed(linker), -1)


@inline_kernel
def next_candidate(memory: Memory) -> int:
    """After the last one, it is the number of nodes."""
    place, facts = memory.place[0], memory.facts[0]
    column = min(len(memory.indptr) - 1, place.shifted, memory.backs[0, unsigned(place.back_at)])
    column = min(column, memory.live[place.time & 1, unsigned(place.live_at)])
    for guide in memory.guides:
        column = min(column, guide.column)
    adjacent = facts.last_target + 1 if facts.event else -1
    for guess in (place.row, place.row + 1, adjacent, place.fresh, place.resumed):
        column = min(column, guess if guess > facts.position else NO_COLUMN)
    return column


@inline_kernel
def is_in_window(memory: Memory, column: int) -> bool:
    place = memory.place[0]
    return memory.live[place.time & 1, unsigned(place.live_at)] == column


@inline_kernel
def move_past(memory: Memory, column: int, is_hit: bool) -> None:
    place, was_live = memory.place[0], is_in_window(memory, column)
    if is_hit or (was_live and place.time - memory.nodes[unsigned(column)].time < place.window):
        memory.live[~place.time & 1, unsigned(place.live_end)] = column
        place.live_end += 1
    place.live_at += was_live
    place.back_at += memory.backs[0, unsigned(place.back_at)] == column
    if place.shifted == column:
        _shift(memory, place.shifted_at + 1)
    for guide in memory.guides:
        if guide.column == column:
            guide.hits, guide.misses = guide.hits + is_hit, guide.misses + 1 - is_hit
            guide.credit += _CREDIT_PER_HIT if is_hit else -1
            _aim(memory, guide, guide.at + 1)


@query_kernel
def follow(memory: Memory, kind: int, row: int, after: int) -> None:
    """Make a guide of a row's columns beyond `after`, unless all the guides have more credit."""
    weakest, least = -1, _FIRST_CREDIT + 1
    for i, guide in enumerate(memory.guides):
        if guide.credit and guide.row == row:
            return
        if guide.credit < least:
            weakest, least = i, guide.credit
    if weakest < 0:
        return
    low, high = memory.indptr[row], memory.indptr[row + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if memory.indices[middle] <= after else (low, middle)
    if low < memory.indptr[row + 1]:
        guide = memory.guides[weakest]
        guide.kind, guide.row, guide.hits, guide.misses = kind, row, 0, 0
        guide.credit = _FIRST_CREDIT
        _aim(memory, guide, low)


@inline_kernel
def _aim(memory: Memory, guide: Any, edge: int) -> None:
    guide.at, guide.credit = edge, guide.credit if edge < memory.indptr[guide.row + 1] else 0
    guide.column = memory.indices[edge] if guide.credit else NO_COLUMN


@inline_kernel
def _shift(memory: Memory, edge: int) -> None:
    place = memory.place[0]
    is_on = place.time > 1 and edge < memory.indptr[place.row_1 + 1]
    place.shifted = memory.indices[edge] + place.row - place.row_1 if is_on else NO_COLUMN
    place.shifted_at = edge
