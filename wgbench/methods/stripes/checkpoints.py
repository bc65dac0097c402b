"""Checkpoints, from which a query for one column decodes only part of a long stripe."""

import numpy as np

from wgbench.bits.intrinsics import low_bits
from wgbench.bits.packed import pack
from wgbench.methods.stripes.automaton import STEP_AT, WIDTH_AT
from wgbench.methods.stripes.decode import Checkpoints, StripeLists, new_memory, open_at, step
from wgbench.representation.state import frozen
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.threads import parallel_map
from wgbench.succinct.elias_fano import elias_fano, elias_fano_get

CHECKPOINT_SPACING = 32

_STRIPES_PER_TASK = 4096
_FIELDS = 6  # the stripe, and then the numbers of Checkpoints


def checkpoints_of(lists: StripeLists, tops: Array) -> Checkpoints:
    """For the stripes between `tops`, which were spelt with CHECKPOINT_SPACING."""
    lists, stripes = frozen(lists), len(tops) - 1

    def find(first: int) -> Array:
        end = min(first + _STRIPES_PER_TASK, stripes)
        bits = elias_fano_get(lists.offsets, end) - elias_fano_get(lists.offsets, first)
        found = np.empty((bits // CHECKPOINT_SPACING, _FIELDS), np.int64)  # a step has a bit
        return found[: _record(lists, tops, first, end, new_memory(), found)].copy()

    found = parallel_map(find, range(0, stripes, _STRIPES_PER_TASK))
    owners, *numbers = np.concatenate([np.empty((0, _FIELDS), np.int64), *found]).T
    firsts = elias_fano(np.searchsorted(owners, np.arange(stripes + 1)))
    columns, positions, tables, dictionary_ats, last_edits = (pack(each.copy()) for each in numbers)
    no_patterns = np.zeros(8, np.uint8)  # the decoder loads a word all the same
    return Checkpoints(
        firsts, columns, positions, tables, dictionary_ats, last_edits, no_patterns, 0
    )


@query_kernel
def _record(
    lists: StripeLists, tops: Array, first: int, last: int, memory: Array, found: Array
) -> int:
    count = 0
    for stripe in range(first, last):
        start, end = open_at(lists, stripe, tops[stripe], memory)
        reader, runs, origin = start, 0, tops[stripe]
        while reader.position < end:
            reader, run = step(lists, reader, origin, memory)
            runs += run.length > 0
            if runs == CHECKPOINT_SPACING and reader.position < end:
                point = found[count]
                point[0], point[1] = stripe, origin + reader.column
                point[2] = reader.position - start.position
                point[3] = low_bits(reader.entry, STEP_AT) >> WIDTH_AT
                point[4] = reader.dictionary_at - start.dictionary_at
                point[5] = reader.last_edit
                count, runs = count + 1, 0
    return count
