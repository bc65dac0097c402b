"""Learning the contexts. Each has a code, and each code word names the context that follows it.

That next context costs nothing, since the word's table entry must name a table anyway. So a
context can stand for whatever in the steps so far best predicts the next one. Like k-means, the
learning alternates: count the steps in each context, then send each word to the context whose
code suits the steps that came after it.
"""

from collections.abc import Sequence

import numpy as np

from wgbench.methods.stripes.alphabet import FIRST_GENERAL, KINDS, Alphabet
from wgbench.runtime import Array, query_kernel, unsigned

_MOST_WORDS = 8000  # in all codes, so that their tables can always be made to fit

_WORD_PRICE = 110  # bits of table that one more code word takes, roughly
_FEWEST, _MOST = 8, 124  # learnt contexts
_STEPS_PER_CONTEXT = 8000
_SAMPLE_STEPS = 1 << 21
_PRIOR_WEIGHT = 30
_SHALLOW_ROUNDS = 2  # at first, the next context depends on the step alone
_PER_BIT = 16  # prices are rounded, so that no processor's logarithm changes a choice

Ids = tuple[Array, Array]  # of some stripes, and where each stripe's start


def learn_contexts(
    alphabet: Alphabet, parts: Sequence[Ids], rounds: int, step_price: float
) -> tuple[Alphabet, Array]:
    """With its new contexts, and whether each id has a word of its own in each context."""
    size, total = len(alphabet.steps), sum(len(ids) for ids, _ in parts)
    sample = parts[:: total // _SAMPLE_STEPS + 1]
    scale = total / max(sum(len(ids) for ids, _ in sample), 1)
    follows, shared = alphabet.general[alphabet.next_context], alphabet.next_context.copy()
    uses = sum((np.bincount(ids, minlength=size) for ids, _ in sample), np.zeros(size, int))
    # The commonest steps begin with a context each.
    wanted = min(max(total // _STEPS_PER_CONTEXT, _FEWEST), _MOST) if rounds else 0
    seeds = np.argsort(-uses, kind="stable")[:wanted]
    shared[seeds] = len(alphabet.general) + np.arange(len(seeds))
    general = np.append(alphabet.general, follows[seeds])
    following = np.tile(shared, (len(general), 1)).astype(np.uint8)
    own = np.zeros(following.shape, bool)

    for round_ in range(rounds if size else 0):
        counts = scale * count_ids(sample, following)
        own = own_words(counts, general, step_price)
        is_early = round_ < rounds // 2
        bits = (
            _smooth_bits(counts, general) if is_early else _bits(counts, own, general, step_price)
        )
        # An escaped id has one entry for all contexts, and so one next context.
        is_apart = own & (round_ >= _SHALLOW_ROUNDS)
        words = np.where(is_apart, size + is_apart.cumsum().reshape(own.shape) - 1, np.arange(size))
        costs = np.zeros((size + is_apart.sum(), len(general)), np.float32)
        prices = np.rint(_PER_BIT * bits.T).astype(np.float32, order="C")
        for ids, starts in sample:
            _add_costs(ids, starts, following, words.astype(np.uint16), prices, costs)
        fits = general == np.append(follows, follows[is_apart.nonzero()[1]])[:, None]
        following = np.where(fits, costs, np.inf).argmin(axis=1).astype(np.uint8)[words]
    return alphabet._replace(next_context=following, general=general), own


def count_ids(parts: Sequence[Ids], following: Array) -> Array:
    """By context and id."""
    counts = np.zeros(following.shape, np.int64)
    for ids, starts in parts:
        _count(ids, starts, following, counts)
    return counts


def own_words(counts: Array, general: Array, step_price: float) -> Array:
    """Whether each step, in each context, saves more by a word of its own than the word costs."""
    own = np.zeros(counts.shape, bool)
    totals = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    for _ in range(3):
        escaped, moved = counts * ~own, counts * own
        pooled = _pooled(escaped, general)
        # The chance of a step if it took the escape, counting its own uses among the escapes.
        by_escape = (escaped.sum(axis=1, keepdims=True) + moved + 1) / totals
        by_escape *= (pooled + moved + 1) / (pooled.sum(axis=1, keepdims=True) + moved + 1)
        saved = counts * (np.log2(np.maximum(counts, 1) / totals / by_escape) + step_price)
        saved[FIRST_GENERAL : FIRST_GENERAL + len(KINDS)] = 0
        own = saved > _WORD_PRICE
    room = _MOST_WORDS - sum(counts.shape)
    return own if own.sum() <= room else saved > np.sort(saved[own])[-room - 1]


def _pooled(counts: Array, general: Array) -> Array:
    """For each context, the sum over all the contexts of its kind."""
    return np.array([counts[general == kind].sum(axis=0) for kind in KINDS])[general]


def _shares(counts: Array) -> Array:
    return (counts + 1 / counts.shape[1]) / (counts.sum(axis=1, keepdims=True) + 1)


def _smooth_bits(counts: Array, general: Array) -> Array:
    """As if tables were free, which lets a young context attract more steps."""
    return -np.log2(_shares(counts + _PRIOR_WEIGHT * _shares(_pooled(counts, general))))


def _bits(counts: Array, own: Array, general: Array, step_price: float) -> Array:
    escaped = counts * ~own
    escape = (escaped.sum(axis=1, keepdims=True) + 1) / (counts.sum(axis=1, keepdims=True) + 1)
    chance = np.where(own, _shares(counts), escape * _shares(_pooled(escaped, general)))
    return np.minimum(step_price, 16) * (~own & own.any(axis=1, keepdims=True)) - np.log2(chance)


@query_kernel
def _count(ids: Array, starts: Array, following: Array, counts: Array) -> None:
    for stripe in range(len(starts) - 1):
        context = np.uint8(0)
        for each in ids[starts[stripe] : starts[stripe + 1]]:
            counts[context, each] += 1
            context = following[context, each]


@query_kernel
def _add_costs(
    ids: Array, starts: Array, following: Array, words: Array, prices: Array, costs: Array
) -> None:
    """For each word and each context, what the steps after that word would cost there."""
    for stripe in range(len(starts) - 1):
        context = np.uint8(0)
        for i in range(starts[stripe], starts[stripe + 1] - 1):
            each, after = ids[unsigned(i)], ids[unsigned(i + 1)]
            word = words[context, each]
            for other in range(costs.shape[1]):
                costs[word, unsigned(other)] += prices[after, unsigned(other)]
            context = following[context, each]
