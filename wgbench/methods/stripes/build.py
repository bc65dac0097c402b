"""Building stripes: merge the lists, learn prices, spell, train the code, write."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.intrinsics import low_bits
from wgbench.bits.packed import new_words, pack, put_field
from wgbench.methods.stripes import tokens
from wgbench.methods.stripes.automaton import Alphabet, Contexts, choose_alphabet, train_code
from wgbench.methods.stripes.decode import StripeLists
from wgbench.methods.stripes.merge import GROUP, choose_dictionaries, merge_stripes
from wgbench.methods.stripes.prices import learn_prices
from wgbench.methods.stripes.spell import Rules, spell
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array, kernel, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map
from wgbench.succinct.elias_fano import elias_fano

_SAMPLE_EDGES = 1 << 18
_LEARNING_ROUNDS = 3


class _Spelling(NamedTuple):
    steps: Array
    raw: Array
    starts: Array
    entries: Array
    entry_counts: Array
    widest: int


def build_lists(
    indptr: Array, indices: Array, rules: Rules, *, dictionary: bool, contexts: Contexts
) -> StripeLists:
    rows, span = len(indptr) - 1, GROUP * rules.height
    entry_bits = max(rows - 1, 0).bit_length()

    def spell_rows(first: int, end: int, prices: Array) -> _Spelling:
        columns, patterns, starts = merge_stripes(indptr, indices, first, end, rules.height)
        # Half as much again as an entry's own bits, since it also lengthens the skips over it.
        price = entry_bits * 3 // 2 if dictionary else 2**62
        entries, entry_starts = choose_dictionaries(columns, starts, first, rules.height, price)
        spelt = spell(columns, patterns, starts, entries, entry_starts, first, rules, prices)
        return _Spelling(*spelt, entries, np.diff(entry_starts), np.diff(starts).max())

    def spell_all(ranges: list[tuple[int, int]], prices: Array) -> list[_Spelling]:
        return parallel_map(lambda bounds: spell_rows(*bounds, prices), ranges)

    firsts = range(0, rows, span * max(len(indices) // _SAMPLE_EDGES, 1))
    sample = [(first, min(first + span, rows)) for first in firsts]
    prices = learn_prices([])
    for _ in range(_LEARNING_ROUNDS if len(indices) else 0):
        prices = learn_prices((part.steps, part.starts) for part in spell_all(sample, prices))
    parts = spell_all(row_ranges(indptr, span), prices)

    uses = np.zeros(tokens.STEP_COUNT, np.int64)
    for part in parts:
        _count_steps(part.steps, uses)
    alphabet = choose_alphabet(uses, contexts=contexts)
    counts = np.zeros((len(alphabet.general), len(alphabet.steps)), np.int64)
    for part in parts:
        _count_in_context(part.steps, part.starts, alphabet, counts)
    code = train_code(alphabet, counts)

    stream = new_words(int((counts * ((code.words & 63) + alphabet.raw_bits)).sum()))
    offsets = [np.zeros(1, np.int64)]
    for part in parts:
        position = offsets[-1][-1]
        offsets.append(
            _write(part.steps, part.raw, part.starts, alphabet, code.words, stream, position)
        )
    # The decoder reads an entry at every step, starting one before its group's first.
    entries = np.concatenate([[0], *(part.entries for part in parts)])
    entry_starts = np.concatenate([[0], *(part.entry_counts for part in parts)]).cumsum()
    return StripeLists(
        stream=stream,
        offsets=elias_fano(np.concatenate(offsets)),
        automaton=code.entries,
        start=code.start,
        dictionary=pack(entries, entry_bits),
        dictionary_starts=pack(entry_starts),
        height=rules.height,
        widest=max((part.widest for part in parts), default=0),
    )


@query_kernel
def _count_steps(steps: Array, uses: Array) -> None:
    for step in steps:
        uses[unsigned(step)] += 1


@query_kernel
def _count_in_context(steps: Array, starts: Array, alphabet: Alphabet, counts: Array) -> None:
    for stripe in range(len(starts) - 1):
        context = 0
        for step in steps[starts[stripe] : starts[stripe + 1]]:
            for piece in alphabet.pieces[alphabet.rows[step]]:
                if piece >= 0:
                    counts[context, piece] += 1
                    context = alphabet.next_context[piece]


@kernel
def _write(
    steps: Array,
    raw: Array,
    starts: Array,
    alphabet: Alphabet,
    words: Array,
    stream: Array,
    position: int,
) -> Array:
    """Append some stripes to the stream, and return where each ends."""
    ends = np.empty(len(starts) - 1, np.int64)
    for stripe in range(len(ends)):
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
                    context = alphabet.next_context[piece]
        ends[stripe] = position
    return ends
