import heapq
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wgbench.bits import huffman
from wgbench.bits.packed import packed_get
from wgbench.bits.stream import new_stream


def least_bits(counts):
    """Huffman's algorithm with a heap: the cost is the sum of the merged weights."""
    heap, cost = sorted(count for count in counts if count), 0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        cost += merged
        heapq.heappush(heap, merged)
    return cost


def assert_round_trip(book, words, codes, symbols):
    used = np.flatnonzero(words != huffman.NO_WORD)
    stream, end, at = new_stream(huffman.MAX_LENGTH * len(used)), 0, 0
    for i in used:
        end = huffman.write_word(stream, end, int(words[i]))
    for i in used:
        row = packed_get(book.first_rows, int(codes[i]))
        symbol, at = huffman.read_symbol(book, row, stream, at)
        assert symbol == symbols[i]
    assert at == end


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 300)), max_size=60))
def test_several_codes_are_each_optimal_and_decode(entries):
    codes, counts = np.array(entries, np.int64).reshape(-1, 2).T
    symbols = 1000 - 7 * np.arange(len(counts))
    book, words = huffman.huffman_codes(counts, symbols, codes, 5)
    assert np.array_equal(words == huffman.NO_WORD, counts == 0)
    for code in range(5):
        own = np.flatnonzero((codes == code) & (counts > 0))
        cost = sum(counts[i] * len(huffman.word_text(words[i])) for i in own)
        assert cost == least_bits(counts[own].tolist())
    assert_round_trip(book, words, codes, symbols)


def test_words_are_canonical():
    _, words = huffman.huffman_codes(np.array([1, 8, 2, 4, 1]))
    assert list(map(huffman.word_text, words)) == ["1110", "0", "110", "10", "1111"]


def test_fibonacci_counts_give_a_complete_code_within_the_longest_length():
    counts = [1, 1]
    while len(counts) < 60:
        counts.append(counts[-1] + counts[-2])
    book, words = huffman.huffman_codes(np.array(counts))
    lengths = [len(huffman.word_text(word)) for word in words]
    assert max(lengths) <= huffman.MAX_LENGTH
    assert sum(Fraction(1, 2**length) for length in lengths) == 1
    assert_round_trip(book, words, [0] * 60, range(60))


@given(st.integers(0, 40) | st.integers(0, 2**33), st.integers(0, 8))
def test_an_interval_and_its_extra_bits_give_the_value(value, precision):
    stream, interval = new_stream(64), huffman.interval_of(value, precision)
    end = huffman.write_extra_bits(stream, 3, value, precision)
    assert huffman.read_extra_bits(stream, 3, interval, precision) == (value, end)
    assert interval < huffman.interval_count(value, precision)
    assert huffman.interval_of(value + 1, precision) - interval in (0, 1)
