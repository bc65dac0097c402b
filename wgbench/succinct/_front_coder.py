"""Writing the format of `_front_coding`: train phrases, cut the strings, count, and write."""

from typing import NamedTuple

import numpy as np

from wgbench.bits.huffman import (
    huffman_codes,
    interval_count,
    interval_of,
    word_lengths,
    write_extra_bits,
    write_word,
)
from wgbench.bits.stream import new_stream, stream_bytes
from wgbench.labels import Labels
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.threads import parallel_map
from wgbench.succinct._front_coding import (
    BUCKET,
    DROP_PRECISION,
    GROUP,
    STARTS_GROUP,
    FrontCodedStrings,
    drop_code,
)
from wgbench.succinct._phrases import Phrases, Spans, trained_phrases
from wgbench.succinct._string_order import common_prefix
from wgbench.succinct.elias_fano import elias_fano

_TASK_STRINGS = 1 << 16
_SAMPLE_STRINGS, _SAMPLE_BYTES, _SAMPLE_LONGEST = 1 << 19, 1 << 23, 1 << 12


class _Part(NamedTuple):
    """The strings of some consecutive ranks."""

    drops: Array
    cuts: Array


def front_coded(labels: Labels, order: Array) -> FrontCodedStrings:
    """The labels, where `order` lists their numbers by rank."""
    phrases, firsts = _train(labels, order), range(0, len(order), _TASK_STRINGS)

    def cut(first: int) -> _Part:
        ranks = np.arange(first, min(first + _TASK_STRINGS, len(order)))
        drops, additions = _changes(labels, order, ranks)
        return _Part(drops, phrases.cut(additions))

    parts = parallel_map(cut, firsts)
    longest = int(np.diff(labels.offsets).max(initial=0))
    uses = np.zeros(len(phrases.texts), np.int64)
    drop_uses = np.zeros((STARTS_GROUP + 1, interval_count(longest, DROP_PRECISION)), np.int64)
    for first, part in zip(firsts, parts, strict=True):
        uses += np.bincount(part.cuts, minlength=len(uses))
        _count_drops(part.drops, first, drop_uses)

    phrase_text, entries = phrases.table(uses)
    owners, intervals = np.indices(drop_uses.shape).reshape(2, -1)
    counts = np.append(uses, drop_uses)
    codes, words = huffman_codes(
        counts, np.append(entries, intervals), np.pad(owners, (len(uses), 0)), len(drop_uses)
    )
    phrase_words, drop_words = words[: len(uses)], words[len(uses) :].reshape(drop_uses.shape)

    stream = new_stream(int(counts @ word_lengths(words)) + len(order) * longest.bit_length())
    buckets, are_last, at = np.empty(-(-len(order) // BUCKET), np.int64), phrases.are_last(), 0
    for first, part in zip(firsts, parts, strict=True):
        at = _write(part, first, drop_words, phrase_words, are_last, stream, at, buckets)
    stream, sizes = stream[: stream_bytes(at)].copy(), (len(order), longest, len(labels.data))
    return FrontCodedStrings(stream, elias_fano(buckets), codes, phrase_text, *sizes)


def _train(labels: Labels, order: Array) -> Phrases:
    """On a sample of bounded size, which for a small collection is all of it."""
    size = min(len(order), _SAMPLE_STRINGS)
    ranks = np.random.default_rng(0).choice(len(order), size, replace=False)
    data, starts, ends = _changes(labels, order, ranks)[1]
    ends = np.minimum(ends, starts + _SAMPLE_LONGEST)
    size = int(np.searchsorted(np.cumsum(ends - starts), _SAMPLE_BYTES))
    return trained_phrases(Spans(data, starts[:size], ends[:size]), len(order) / max(size, 1))


def _changes(labels: Labels, order: Array, ranks: Array) -> tuple[Array, Spans]:
    """What the strings of these ranks drop from their bases, and what they add."""
    drops, starts, ends = np.empty((3, len(ranks)), np.int64)
    _compare_with_bases(labels.data, labels.offsets, order, ranks, drops, starts, ends)
    return drops.copy(), Spans(labels.data, starts, ends)


@query_kernel
def _compare_with_bases(
    data: Array,
    offsets: Array,
    order: Array,
    ranks: Array,
    drops: Array,
    starts: Array,
    ends: Array,
) -> None:
    for i, rank in enumerate(ranks):
        starts[i], ends[i], drops[i] = offsets[order[rank]], offsets[order[rank] + 1], 0
        if rank % GROUP:
            number = order[rank - 1 if rank % BUCKET else rank - rank % GROUP]
            base = data[offsets[number] : offsets[number + 1]]
            kept = common_prefix(base, data[starts[i] : ends[i]])
            starts[i], drops[i] = starts[i] + kept, len(base) - kept


@query_kernel
def _count_drops(drops: Array, first: int, uses: Array) -> None:
    for i, drop in enumerate(drops):
        uses[drop_code(first + i), interval_of(drop, DROP_PRECISION)] += 1


@query_kernel
def _write(
    part: _Part,
    first: int,
    drop_words: Array,
    phrase_words: Array,
    are_last: Array,
    stream: Array,
    at: int,
    buckets: Array,
) -> int:
    done = 0
    for i, drop in enumerate(part.drops):
        rank, has_ended = first + i, False
        if rank % BUCKET == 0:
            buckets[rank // BUCKET] = at
        at = write_word(stream, at, drop_words[drop_code(rank), interval_of(drop, DROP_PRECISION)])
        at = write_extra_bits(stream, at, drop, DROP_PRECISION)
        while not has_ended:
            at = write_word(stream, at, phrase_words[part.cuts[done]])
            has_ended, done = are_last[part.cuts[done]], done + 1
    return at
