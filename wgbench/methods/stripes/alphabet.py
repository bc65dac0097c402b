"""The steps that get code words. Tokens that often meet share one, and the rest stay apart."""

from typing import NamedTuple

import numpy as np

from wgbench.methods.stripes import tokens as t
from wgbench.methods.stripes.tokens import BASES, BITS, EDITS, GAPS, split_step
from wgbench.runtime import Array, query_kernel

GAP_NEXT, BASE_NEXT, EDIT_NEXT = KINDS = range(3)
FIRST_GENERAL = 1  # context 0 is the start of a stripe, and then each kind has one

_FUSED_USES = 64  # tokens that meet less often than this stay separate steps
_MOST_FUSED = 1500


class Alphabet(NamedTuple):
    """The steps that have code words, by id, and how to write every step that the encoder made."""

    steps: Array
    raw_bits: Array
    next_context: Array  # by id, or by context and id
    general: Array  # by context: the kind of token that comes next
    rows: Array  # by the encoder's step: a row of `pieces`
    pieces: Array  # up to three ids, then -1


def fuse_steps(uses: Array) -> Alphabet:
    """From how often each step occurs. Its contexts tell only which kind of token comes next."""
    made = np.flatnonzero(uses)
    gap = np.where(_is_common(uses[made]), 0, made & (1 << t.BASE_AT) - 1)
    rest = made - gap
    distinct, position = np.unique(rest, return_inverse=True)
    is_common = _is_common(np.bincount(position, uses[made], len(distinct)))[position]
    fused_gap, base, edit, _ = split_step(rest)
    # Pieces keep the order gap, base, edit: a base cannot leave a step that still has its gap.
    base = np.where(is_common | (edit == 0) | (fused_gap > 0), 0, base << t.BASE_AT)
    parts = np.column_stack([gap, base, rest - base])

    steps = np.unique(parts[parts > 0])
    rows = np.zeros(made.max(initial=0) + 1, np.int32)
    rows[made] = np.arange(len(made))
    gap, base, edit, done = split_step(steps)
    follows = np.where(done, GAP_NEXT, np.where(base | edit, EDIT_NEXT, BASE_NEXT))
    return Alphabet(
        steps=steps,
        raw_bits=(GAPS[gap, BITS] + BASES[base, BITS] + EDITS[edit, BITS]).astype(np.int64),
        next_context=FIRST_GENERAL + follows,
        general=np.array([GAP_NEXT, *KINDS]),
        rows=rows,
        pieces=np.where(parts > 0, np.searchsorted(steps, parts), -1),
    )


def _is_common(uses: Array) -> Array:
    cutoff = np.sort(uses)[-_MOST_FUSED] if len(uses) > _MOST_FUSED else 0
    return (uses >= _FUSED_USES) & (uses > cutoff)


def to_ids(steps: Array, starts: Array, rows: Array, pieces: Array) -> tuple[Array, Array]:
    """The ids that write some stripes' steps, and where each stripe's ids start."""
    ids, id_starts = np.empty(3 * len(steps), np.uint16), np.zeros_like(starts)
    _to_ids(steps, starts, rows, pieces, ids, id_starts)
    return ids[: id_starts[-1]].copy(), id_starts


@query_kernel
def _to_ids(
    steps: Array, starts: Array, rows: Array, pieces: Array, ids: Array, id_starts: Array
) -> None:
    size = 0
    for stripe in range(len(starts) - 1):
        for step in steps[starts[stripe] : starts[stripe + 1]]:
            for piece in pieces[rows[step]]:
                ids[size] = piece
                size += piece >= 0
        id_starts[stripe + 1] = size
