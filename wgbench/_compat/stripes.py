"""Released helpers for stripes of one height, kept for the programs that call them."""

import numpy as np

from wgbench.methods.stripes.alphabet import Alphabet, fuse_steps
from wgbench.methods.stripes.build import Contexts
from wgbench.methods.stripes.checkpoints import checkpoints_of
from wgbench.methods.stripes.cuts import tops_of
from wgbench.methods.stripes.decode import Checkpoints, Reader, StripeLists, open_at
from wgbench.methods.stripes.merge import far_targets, merge_rows
from wgbench.methods.stripes.spell import Rules, spell_stripes
from wgbench.methods.stripes.tokens import (
    AHEAD,
    BASES,
    EDITS,
    FAMILY,
    GAPS,
    IN_DICTIONARY,
    IS_RUN,
    split_step,
)
from wgbench.runtime import Array, inline_kernel, kernel
from wgbench.succinct.rank import ones_before


@kernel
def merge_stripes(
    indptr: Array, indices: Array, first_row: int, end_row: int, height: int
) -> tuple[Array, Array, Array]:
    tops = np.minimum(np.arange(first_row, end_row + height, height), end_row)
    return merge_rows(indptr, indices, tops)


@kernel
def choose_dictionaries(
    columns: Array, starts: Array, first_row: int, height: int, entry_bits: int
) -> tuple[Array, Array]:
    return far_targets(columns, starts, first_row + height * np.arange(len(starts)), entry_bits)


@kernel
def spell(
    columns: Array,
    patterns: Array,
    starts: Array,
    entries: Array,
    entry_starts: Array,
    first_row: int,
    rules: Rules,
    prices: Array,
) -> tuple[Array, Array, Array]:
    tops = first_row + rules.height * np.arange(len(starts))
    return spell_stripes(
        columns, patterns, starts, entries, entry_starts, tops, tops, rules, prices
    )


def choose_alphabet(uses: Array, *, contexts: Contexts) -> Alphabet:
    """Steps that are alike lead to one context. Builds now learn them, in `learn_contexts`."""
    alphabet = fuse_steps(uses)
    if contexts == "none":
        return alphabet
    gap, base, edit, _ = split_step(alphabet.steps)
    if contexts == "few":
        run = BASES[base, FAMILY] * BASES[base, IS_RUN]
        traits = [gap == AHEAD, GAPS[gap, IN_DICTIONARY], np.where(edit, 1, run)]
    else:
        limits = [(GAPS, gap, [1, 2, 4, 7]), (BASES, base, [1, 2]), (EDITS, edit, [1, 4])]
        traits = [
            table[token, FAMILY] + np.digitize(token - table[token, FAMILY], bounds)
            for table, token, bounds in limits
        ]
    follows = alphabet.general[alphabet.next_context]
    kinds, context = np.unique(np.column_stack([follows, *traits]), axis=0, return_inverse=True)
    return alphabet._replace(
        next_context=len(alphabet.general) + context.ravel(),
        general=np.append(alphabet.general, kinds[:, 0]),
    )


def find_checkpoints(lists: StripeLists, stripes: int) -> Checkpoints:
    return checkpoints_of(lists, tops_of(lists.cuts, lists.height)[: stripes + 1])


@inline_kernel
def open_stripe(lists: StripeLists, stripe: int, memory: Array) -> tuple[Reader, int]:
    low, high = 0, 64 * len(lists.cuts.words) - 1
    while low < high:
        middle = (low + high + 1) >> 1
        is_past = ones_before(lists.cuts, middle) > stripe
        low, high = (low, middle - 1) if is_past else (middle, high)
    return open_at(lists, stripe, low * lists.height, memory)
