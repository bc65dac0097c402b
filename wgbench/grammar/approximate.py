"""Approximate Re-Pair: a few dozen passes over the text, each of which replaces many pairs.

Beside each symbol stands the *name* of the pair that starts there. A pass counts the names, and
lets every occurrence vote: it is for its pair unless an overlapping pair is more frequent. Pairs
with enough votes are those that exact Re-Pair would reach before their neighbours, and all of
them are replaced in one sweep.

Only pairs next to a new symbol need a name, from a hash table of bounded size. Pairs that find it
full wait for another round. Threads share the look-ups by hash value, and the voting and replacing
by pieces of the text. Names and rules are then numbered in the order of the text, so the grammar
depends neither on the threads nor on the size of the table.
"""

from functools import partial
from itertools import pairwise

import numpy as np

from wgbench.bits.intrinsics import leading_zeros, prefetch, shift_right
from wgbench.errors import InvalidValueError
from wgbench.grammar.balance import UNCHECKED, is_balanced, with_rules
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map, thread_count

# Names that are not pairs: the end of a list, a pair that occurs once, and one not yet looked up.
# Until it is numbered, a new pair's name is ~position of its first occurrence.
_END, _LONE, _UNNAMED, _FIRST_NAME = range(4)
# The columns of `pairs`, one row per name.
_PRIORITY, _FATE = range(2)
# The columns of `chosen`, one row per pair to replace. All are negative until they are known.
_LEFT, _RIGHT, _SYMBOL = range(3)

_LONGEST = 2**31 - 1
_SLOT_BYTES = 16
_FEWEST_SLOTS = 64
_PREFETCHED = 64
_SHORTEST_PIECE = 2**16
_MOST_THREADS = 8  # each has its own votes, and hashes every new pair to find its share
_NEGLIGIBLE = 20_000  # a pass that shortens the text by less than one part in this is the last
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def approximate_re_pair(
    text: Array, starts: Array, alphabet: int, table_bytes: int, sizes: Array = UNCHECKED
) -> tuple[Array, Array, Array]:
    """The new rules, the shortened text, and where its lists start.

    With the `sizes` of the alphabet, from `wgbench.grammar.balance`, all rules are balanced.
    """
    if len(text) > _LONGEST:
        raise InvalidValueError(f"Re-Pair takes up to {_LONGEST:,} symbols")
    text, names = text.copy(), np.full(len(text), _UNNAMED, np.int32)
    is_filled = np.diff(starts) > 0
    names[starts[1:][is_filled] - 1] = _END
    pieces = min(thread_count(), _MOST_THREADS, len(text) // _SHORTEST_PIECE + 1)
    cuts = starts[np.searchsorted(starts, np.arange(pieces + 1) * len(text) // pieces)]
    rules, named, unnamed = [np.empty((0, 2), np.int32)], _FIRST_NAME, len(text)
    while True:
        slots = min(table_bytes // _SLOT_BYTES, 2 * unnamed, _LONGEST) // pieces + _FEWEST_SLOTS
        if len(sizes):
            parallel_map(partial(_refuse_unbalanced, text, names, sizes), pairwise(cuts))
        new = sum(parallel_map(partial(_name_share, text, names, slots, pieces), range(pieces)))
        pairs, elected, named = _choose_pairs(names, cuts, named, new)
        made, cuts = _replace_pairs(text, names, cuts, pairs, elected, alphabet)
        rules.append(made)
        alphabet += len(made)
        sizes = with_rules(sizes, made) if len(sizes) else sizes
        length, saved = int(cuts[-1]), len(text) - int(cuts[-1])
        text, names, unnamed = text[:length], names[:length], 2 * saved
        if saved * _NEGLIGIBLE <= length:
            break
    ends = np.concatenate([[0], np.flatnonzero(names == _END) + 1])
    return np.concatenate(rules), text.copy(), ends[np.concatenate([[0], np.cumsum(is_filled)])]


@query_kernel
def _refuse_unbalanced(text: Array, names: Array, sizes: Array, span: tuple[int, int]) -> None:
    """Such a pair counts as one that occurs once."""
    for at in range(span[0], span[1]):
        if names[at] == _UNNAMED and not is_balanced(sizes, text[at], text[at + 1]):
            names[at] = _LONE


def _name_share(text: Array, names: Array, slots: int, shares: int, share: int) -> int:
    """Look up one share of the unnamed pairs. Returns how many of them repeat."""
    start, new, waiting = 0, 0, np.empty(_PREFETCHED * shares, np.int64)
    while start < len(text):
        found, start = _name(
            text, names, start, share, shares, np.zeros(2 * slots, np.int64), waiting
        )
        new += found
    return new


def _choose_pairs(names: Array, cuts: Array, named: int, new: int) -> tuple[Array, int, int]:
    """The table of pairs, how many of them are chosen, and how many names remain."""
    pairs = np.zeros((named + new, 2), np.int32)
    votes = np.zeros((len(cuts) - 1, named + new), np.int32)
    _count(names, named, pairs, votes[0])
    parallel_map(lambda i: _vote(names[cuts[i] : cuts[i + 1]], pairs, votes[i]), range(len(votes)))
    return pairs, *_elect(pairs, votes)


def _replace_pairs(
    text: Array, names: Array, cuts: Array, pairs: Array, elected: int, alphabet: int
) -> tuple[Array, Array]:
    """Shorten the text in place. Returns the new rules, and where the pieces now start."""
    chosen, rules = np.full((elected, 3), -1, np.int32), np.empty((elected, 2), np.int32)
    pieces = [slice(*bounds) for bounds in pairwise(cuts)]
    lengths = parallel_map(lambda piece: _replace(text[piece], names[piece], pairs, chosen), pieces)
    made = _join(text, names, cuts, np.array(lengths), chosen, alphabet, rules)
    return rules[:made], np.cumsum([0, *lengths])


@inline_kernel
def _hash(key: int) -> int:
    """32 well-mixed bits."""
    mixed = signed(unsigned(key) * _MIXER)
    return shift_right(signed(unsigned(mixed ^ shift_right(mixed, 32)) * _MIXER), 32)


@inline_kernel
def _key(text: Array, position: int) -> int:
    return (signed(text[unsigned(position)]) + 1) << 32 | text[unsigned(position + 1)]


@inline_kernel
def _home(key: int, shares: int, table: Array) -> int:
    """The slot to try first, from the part of the hash that does not pick the share."""
    return 2 * ((_hash(key) * shares & 0xFFFFFFFF) * (len(table) >> 1) >> 32)


@query_kernel
def _name(
    text: Array, names: Array, start: int, share: int, shares: int, table: Array, waiting: Array
) -> tuple[int, int]:
    """One round. Returns how many pairs repeat, and the first position that is left unnamed.

    A slot holds a key, and then its first position, or ~position while it has been seen only once.
    """
    new, room, first_left = 0, (len(table) >> 1) * 3 // 4, len(text)
    while start < len(text):
        count = own = 0
        while start < len(text) and count < len(waiting):
            waiting[unsigned(count)] = start
            count += names[unsigned(start)] == _UNNAMED
            start += 1
        for i in range(count):
            waiting[unsigned(own)] = position = waiting[i]
            own += _hash(_key(text, position)) * shares >> 32 == share
        for i in range(own):
            prefetch(table, _home(_key(text, waiting[i]), shares, table))
        for i in range(own):
            position = waiting[i]
            key = _key(text, position)
            at = _home(key, shares, table)
            while table[unsigned(at)] != key and table[unsigned(at)] != 0:
                at = at + 2 if at + 2 < len(table) else 0
            if table[at] == key:
                if table[at + 1] < 0:
                    names[~table[at + 1]] = table[at + 1]
                    table[at + 1] = ~table[at + 1]
                    new += 1
                names[position] = ~table[at + 1]
            elif room:
                table[at], table[at + 1], names[position] = key, ~position, _LONE
                room -= 1
            else:
                first_left = min(first_left, position)
    return new, first_left


@query_kernel
def _count(names: Array, named: int, pairs: Array, votes: Array) -> None:
    """Number the new names. Give each repeated pair its priority, and owe it the votes it needs."""
    last = _END
    for position in range(len(names)):
        name = signed(names[position])
        if name < 0:
            names[position] = named
            named += ~name == position
            names[position] = name = signed(names[unsigned(~name)])
        last = _END if name == last else name  # aaa holds aa only once
        if last >= _FIRST_NAME:
            votes[unsigned(last)] += 1
    for name in range(_FIRST_NAME, len(pairs)):
        count = signed(votes[name])
        if count > 1:
            # Only a count's first three bits matter, and chance breaks ties. Otherwise a run of
            # steadily rising counts would take a pass for each of its pairs.
            size = 63 - leading_zeros(count)
            pairs[name, _PRIORITY] = (4 * size + (4 * count >> size & 3)) << 23 | _hash(name) >> 9
        votes[name] = -max(2, count - (count >> 2))


@query_kernel
def _vote(names: Array, pairs: Array, votes: Array) -> None:
    before = own = 0
    name = _END
    for following in names:
        after = pairs[unsigned(following), _PRIORITY]
        if own:
            votes[unsigned(name)] += (own >= before) & (own >= after)
        before, own, name = own, after, following


@query_kernel
def _elect(pairs: Array, votes: Array) -> tuple[int, int]:
    """Returns how many pairs are chosen, and how many names remain.

    Only the chosen keep their priority, and their fate is their row of `chosen`. The fate of any
    other is its name in the next pass.
    """
    elected, named = 0, _FIRST_NAME
    for name in range(_LONE, len(pairs)):
        total = 0
        for piece in range(len(votes)):
            total += votes[piece, name]
        if pairs[name, _PRIORITY] == 0:
            pairs[name, _FATE] = _LONE
        elif total >= 0:
            pairs[name, _FATE] = elected
            elected += 1
        else:
            pairs[name, _PRIORITY], pairs[name, _FATE] = 0, named
            named += 1
    return elected, named


@query_kernel
def _replace(text: Array, names: Array, pairs: Array, chosen: Array) -> int:
    """Replace each chosen pair of a piece with ~row of `chosen`. Returns the piece's length."""
    length = position = peak = 0
    while position < len(text):
        name, symbol = names[unsigned(position)], text[unsigned(position)]
        if pairs[unsigned(name), _PRIORITY]:
            # Of overlapping pairs with rising priority, the last is replaced, and every other
            # one before it.
            peak = max(peak, position)
            while pairs[names[peak + 1], _PRIORITY] > pairs[names[peak], _PRIORITY]:
                peak += 1
            if (peak - position) & 1 == 0:
                row = pairs[name, _FATE]
                if chosen[row, _LEFT] < 0:  # threads that race here write the same values
                    chosen[row, _LEFT], chosen[row, _RIGHT] = symbol, text[position + 1]
                if length and names[length - 1] != _END:
                    names[length - 1] = _UNNAMED
                text[length] = ~row
                names[length] = _END if names[position + 1] == _END else _UNNAMED
                length, position = length + 1, position + 2
                continue
            name = _LONE  # its second symbol is about to be replaced
        text[unsigned(length)], names[unsigned(length)] = symbol, pairs[unsigned(name), _FATE]
        length, position = length + 1, position + 1
    return length


@query_kernel
def _join(
    text: Array,
    names: Array,
    cuts: Array,
    lengths: Array,
    chosen: Array,
    alphabet: int,
    rules: Array,
) -> int:
    """Close the gaps between the pieces, and number the rules. Returns how many they are."""
    length = made = 0
    for piece in range(len(lengths)):
        for position in range(cuts[piece], cuts[piece] + lengths[piece]):
            symbol = text[unsigned(position)]
            if symbol < 0:
                row = unsigned(~symbol)
                if chosen[row, _SYMBOL] < 0:
                    rules[made, 0], rules[made, 1] = chosen[row, _LEFT], chosen[row, _RIGHT]
                    chosen[row, _SYMBOL] = alphabet + made
                    made += 1
                symbol = chosen[row, _SYMBOL]
            text[unsigned(length)], names[unsigned(length)] = symbol, names[unsigned(position)]
            length += 1
    return made
