"""What the coder remembers of the rows that it has done, and where it stands in the present one."""

from typing import Any, NamedTuple

import numpy as np

from wgbench.runtime import Array
from wgbench.runtime.arrays import read_only

VOTERS = 32  # the rows that a column remembers
RECENT, LATEST = 1 << 13, 1 << 7  # numbers of hits outside the window
NO_COLUMN = 2**31 - 1

_NODE = np.dtype(
    [
        ("cursor", np.int64),  # the first of its own edges whose target's row is still to come
        ("rows", np.uint32),  # a bit for each of the rows up to `time` that link to it
        ("linkers", np.uint32),  # a hash
        ("time", np.int32),  # of the last edge to it, counted in rows that are not empty
        ("last_row", np.int32),  # of that edge
        ("before", np.int32),  # the target before it there, plus one
        ("indegree", np.int32),
        ("unlinked", np.int32),  # no column that has no linker is nearer ahead than this
        ("first_waiting", np.int32),  # of the rows whose cursors point to it, plus one
        ("next_waiting", np.int32),  # in the list that it waits in itself
    ],
    align=True,
)
_GUIDE = np.dtype(
    [(name, np.int64) for name in ("kind", "row", "at", "column", "hits", "misses", "credit")]
)
_PLACE = np.dtype(
    [
        ("window", np.int64),  # this and the next are the level's
        ("weighs_gaps", np.int64),
        ("row", np.int64),
        ("time", np.int64),
        ("edge", np.int64),  # the next one
        ("row_1", np.int64),  # the last row that is not empty
        ("shifted_at", np.int64),  # its next edge
        ("shifted", np.int64),  # where that leads if it is moved along the diagonal
        ("live_at", np.int64),  # in the window's columns
        ("live_end", np.int64),  # of those for the next row
        ("back_at", np.int64),  # in the row's linkers
        ("backs", np.int64),  # their number
        ("fresh", np.int64),  # the next column with no linker, from the row or its last such hit
        ("resumed", np.int64),  # the same from `last_fresh`
        ("last_fresh", np.int64),  # the last target that had no linker
        ("last_new", np.int64),
        ("new_count", np.int64),  # in this row
        ("far_count", np.int64),  # of hits outside the window, in all rows
        ("passed_rows", np.int64),  # what the last column that was passed remembered
        ("passed_last_row", np.int64),
        ("surprise", np.int64),
        ("penalties", np.int64, VOTERS),  # for the mistakes of the rows just above
    ]
)


class Memory(NamedTuple):
    indptr: Array
    indices: Array
    new_indptr: Array  # the same two for a decoder to write to, and empty in an encoder
    new_indices: Array
    nodes: Array  # and two more, so that the end can be described as a column is
    masses: Array  # four Fenwick trees over the columns
    far_targets: Array  # a ring of the latest hits outside the window
    live: Array  # the window's columns, for this row and for the next
    backs: Array  # the row's linkers, and room to sort them
    guides: Array
    place: Array  # in one item
    facts: Array  # likewise


def new_memory(
    indptr: Array, indices: Array, is_decoding: bool, level: Any, facts: Array
) -> Memory:
    size, place = len(indptr), np.zeros(1, _PLACE)
    place["window"], place["weighs_gaps"] = level.window, level.weighs_gaps
    written = (indptr, indices) if is_decoding else (np.empty(0, np.int64), np.empty(0, np.int32))
    live, backs = np.zeros((2, 2, size), np.int32)
    live[:, 0] = NO_COLUMN
    nodes, masses = np.zeros(size + 1, _NODE), np.zeros((size, 4), np.int32)
    ring, guides = np.zeros(RECENT, np.int32), np.zeros(level.guides, _GUIDE)
    lists = read_only(indptr), read_only(indices), written[0], written[1]
    return Memory(*lists, nodes, masses, ring, live, backs, guides, place, facts)
