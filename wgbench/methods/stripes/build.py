"""Building stripes: cut, merge the lists, learn prices, spell, train the code, write."""

from typing import Literal, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits
from wgbench.bits.packed import new_words, pack, put_field
from wgbench.methods.stripes import tokens
from wgbench.methods.stripes.alphabet import Alphabet, fuse_steps, to_ids
from wgbench.methods.stripes.automaton import train_code
from wgbench.methods.stripes.contexts import count_ids, learn_contexts
from wgbench.methods.stripes.cuts import mark_cuts
from wgbench.methods.stripes.decode import StripeLists
from wgbench.methods.stripes.heights import Diagonal, choose_cuts
from wgbench.methods.stripes.merge import GROUP, far_targets, merge_rows
from wgbench.methods.stripes.prices import learn_prices
from wgbench.methods.stripes.spell import Rules, spell_stripes
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map
from wgbench.succinct.elias_fano import elias_fano

SPEED = 0.075

Contexts = Literal["none", "few", "many"]  # how many rounds are spent on learning them

_CONTEXT_ROUNDS = {"none": 0, "few": 8, "many": 16}
_SAMPLE_EDGES = 1 << 18
_LEARNING_ROUNDS = 3
_TALL = 16  # whoever asks for taller stripes wants space, and not larger tables


class _Spelling(NamedTuple):
    steps: Array
    raw: Array
    starts: Array
    entries: Array
    entry_counts: Array
    widest: int


def build_lists(
    indptr: Array,
    indices: Array,
    rules: Rules,
    *,
    dictionary: bool,
    contexts: Contexts,
    speed: float = SPEED,
    diagonal: Diagonal = np.asarray,
    tops: Array | None = None,
) -> StripeLists:
    """With a height of 0 in `rules`, stripes begin at `tops`, which by default are chosen here."""
    rows, unit = len(indptr) - 1, rules.height
    if unit:
        tops = np.arange(0, rows + unit, unit)
    elif tops is None:
        tops, unit = choose_cuts(indptr, indices, diagonal, speed)
    else:
        unit = 1
    stripes, entry_bits = len(tops) - 1, int(indices.max(initial=max(rows - 1, 0))).bit_length()

    def spell_range(first: int, end: int, prices: Array) -> _Spelling:
        own = tops[first : end + 1]
        origins = diagonal(own)
        columns, patterns, starts = merge_rows(indptr, indices, own)
        # Half as much again as an entry's own bits, since it also lengthens the skips over it.
        price = entry_bits * 3 // 2 if dictionary else 2**62
        entries, entry_starts = far_targets(columns, starts, origins, price)
        spelt = spell_stripes(
            columns, patterns, starts, entries, entry_starts, own, origins, rules, prices
        )
        return _Spelling(*spelt, entries.copy(), np.diff(entry_starts), np.diff(starts).max())

    def spell_all(ranges: list[tuple[int, int]], prices: Array) -> list[_Spelling]:
        return parallel_map(lambda bounds: spell_range(*bounds, prices), ranges)

    firsts = range(0, stripes, GROUP * max(len(indices) // _SAMPLE_EDGES, 1))
    sample = [(first, min(first + GROUP, stripes)) for first in firsts]
    prices = learn_prices([])
    for _ in range(_LEARNING_ROUNDS if len(indices) else 0):
        prices = learn_prices((part.steps, part.starts) for part in spell_all(sample, prices))
    parts = spell_all(row_ranges(indptr[np.minimum(tops, rows)], GROUP), prices)

    uses = np.zeros(tokens.STEP_COUNT, np.int64)
    for part in parts:
        _count_steps(part.steps, uses)
    alphabet = fuse_steps(uses)
    ids = parallel_map(lambda p: to_ids(p.steps, p.starts, alphabet.rows, alphabet.pieces), parts)
    # A step is taken by the query of each row in its stripe.
    lengths = np.concatenate([np.zeros(0, int), *parallel_map(lambda own: np.diff(own[1]), ids)])
    height = int(lengths @ np.diff(tops)) / max(int(lengths.sum()), 1)
    step_price = speed * (min(height, _TALL) if rules.height else height)
    alphabet, own = learn_contexts(alphabet, ids, _CONTEXT_ROUNDS[contexts], step_price)
    counts = count_ids(ids, alphabet.next_context)
    code = train_code(alphabet, counts, own, step_price)

    stream = new_words(int((counts * ((code.words & 63) + alphabet.raw_bits)).sum()))
    offsets, first = np.zeros(stripes + 1, np.int64), 0
    for part in parts:
        _write(part.steps, part.raw, part.starts, alphabet, code.words, stream, offsets[first:])
        first += len(part.starts) - 1
    # The decoder reads an entry at every step, starting one before its group's first.
    entries = np.concatenate([[0], *(part.entries for part in parts)])
    entry_starts = np.concatenate([[0], *(part.entry_counts for part in parts)]).cumsum()
    return StripeLists(
        stream=stream,
        offsets=elias_fano(offsets),
        automaton=code.entries,
        start=code.start,
        dictionary=pack(entries, entry_bits),
        dictionary_starts=pack(entry_starts),
        height=unit,
        widest=max((part.widest for part in parts), default=0),
        cuts=mark_cuts(tops, unit),
    )


@query_kernel
def _count_steps(steps: Array, uses: Array) -> None:
    for step in steps:
        uses[unsigned(step)] += 1


@query_kernel
def _write(
    steps: Array,
    raw: Array,
    starts: Array,
    alphabet: Alphabet,
    words: Array,
    stream: Array,
    offsets: Array,
) -> None:
    """Append some stripes to the stream from `offsets[0]`, and note there where each ends."""
    position = offsets[0]
    for stripe in range(len(starts) - 1):
        context = 0
        for i in range(starts[stripe], starts[stripe + 1]):
            bits = raw[i]
            for piece in alphabet.pieces[alphabet.rows[steps[i]]]:
                if piece >= 0:
                    word, width = words[context, piece], alphabet.raw_bits[piece]
                    put_field(stream, position, word >> 6)
                    position += word & 63
                    put_field(stream, position, low_bits(bits, width))
                    position += width
                    bits >>= width
                    context = alphabet.next_context[context, piece]
        offsets[stripe + 1] = position
