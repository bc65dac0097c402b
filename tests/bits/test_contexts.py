"""Numbers in Huffman codes by context, and lists as gaps in them."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy

from wgbench.bits.contexts import put_number, read_number, start_record, write_records
from wgbench.bits.gap_lists import CONTEXTS, put_list, read_list


def written(records, put, contexts):
    def put_range(sink, first, end):
        for record in range(first, end):
            start_record(sink, record)
            put(sink, records[record])

    ranges = [(first, min(first + 7, len(records))) for first in range(0, len(records), 7)]
    return write_records(put_range, ranges, contexts)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9) | st.integers(0, 2**33))))
def test_numbers_come_back_and_their_bits_are_counted(records):
    numbers, offsets, bits, counts = written(records, lambda sink, it: put_number(sink, *it), 3)
    found = np.zeros((2, 3), int)
    for (context, value), offset in zip(records, offsets, strict=True):
        read, end = read_number(numbers, context, offset)
        assert read == value
        found[:, context] += end - offset, 1
    assert found.tolist() == [bits.tolist(), counts.tolist()]


def test_each_context_is_within_a_bit_of_its_own_entropy():
    random = np.random.default_rng(0)
    values = [np.minimum(random.geometric(p, 500) - 1, 7) for p in (0.3, 0.7)]
    records = [(context, int(value)) for context in (0, 1) for value in values[context]]
    bits = written(records, lambda sink, it: put_number(sink, *it), 2).bits
    for own, spent in zip(values, bits / 500, strict=True):
        assert 0 <= spent - entropy(np.bincount(own), base=2) < 1


@given(st.lists(st.sets(st.integers(0, 30) | st.integers(0, 2**31 - 2)).map(sorted)))
def test_lists_come_back(lists):
    def put(sink, items):
        put_list(sink, 0, np.array(items, np.int32), 17)

    numbers, offsets, *_ = written(lists, put, CONTEXTS)
    for items, offset in zip(lists, offsets, strict=True):
        out = np.zeros(len(items) + 1, np.int32)
        assert read_list(numbers, 0, offset, 17, out, 1)[0] == len(out)
        assert out.tolist() == [0, *items]
