import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wgbench.bits.packed import pack, packed_get, words_from_bits
from wgbench.bits.random import random_word
from wgbench.representation.state import size_in_bits
from wgbench.succinct.dac import dac, dac_get
from wgbench.succinct.elias_fano import (
    elias_fano,
    elias_fano_find,
    elias_fano_find_before,
    elias_fano_get,
    elias_fano_value,
)
from wgbench.succinct.rank import ones_before, ranked_bits


@given(st.integers(0, 57).flatmap(lambda width: st.lists(st.integers(0, 2**width - 1))))
def test_packed_arrays_give_their_values_back(values):
    packed = pack(np.array(values, np.int64))
    assert [packed_get(packed, i) for i in range(len(values))] == values
    assert packed.width == max(values, default=0).bit_length()


@pytest.mark.parametrize("largest_gap", [0, 1, 5, 1000, 2**34])
def test_elias_fano_against_the_array(largest_gap):
    gaps = np.random.default_rng(0).integers(largest_gap + 1, size=1000)
    gaps[500] *= 2000  # a long run of zeros in the bitmap
    values = gaps.cumsum()
    sequence = elias_fano(values)
    assert [elias_fano_get(sequence, i) for i in range(1000)] == values.tolist()
    for index, steps in [(999, 999), (500, 1), (501, 7), (64, 64), (700, 130)]:
        mark = elias_fano_find_before(sequence, elias_fano_find(sequence, index), steps)
        assert elias_fano_value(sequence, index - steps, mark) == values[index - steps]
    assert size_in_bits(sequence) < 1000 * (3 + np.log2(values[-1] / 1000 + 1))


@pytest.mark.parametrize(("fast", "overhead"), [(False, 0.0516), (True, 0.375)])
@pytest.mark.parametrize("density", [0.03, 0.5, 1])
def test_rank_against_a_running_sum(fast, overhead, density):
    bits = np.random.default_rng(1).random(200_000) < density
    ranked = ranked_bits(words_from_bits(bits), fast=fast)
    positions = [*range(700), *range(40_700, 41_300), *range(0, 200_001, 125)]
    expected = np.append(0, bits.cumsum())[positions]
    assert [ones_before(ranked, position) for position in positions] == expected.tolist()
    extra = size_in_bits(ranked.superblocks, ranked.blocks)
    assert extra / len(bits) == pytest.approx(overhead, rel=0.01)


@given(st.lists(st.integers(0, 56).flatmap(lambda bits: st.integers(0, 2**bits))))
def test_directly_addressable_codes_give_their_values_back(values):
    codes = dac(np.array(values, np.int64))
    assert [dac_get(codes, i) for i in range(len(values))] == values


def test_directly_addressable_codes_come_near_the_entropy_of_skewed_values():
    values = np.random.default_rng(0).zipf(1.5, 100_000) - 1
    shares = np.unique(values, return_counts=True)[1] / len(values)
    assert size_in_bits(dac(values)) / len(values) < 1.25 * -(shares @ np.log2(shares))


def test_the_generator_is_splitmix64():
    state, words, model = np.zeros(1, np.int64), [], 0
    for _ in range(5):
        model = (model + 0x9E3779B97F4A7C15) % 2**64
        word = (model ^ model >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        words.append(word ^ word >> 31)
    assert [random_word(state) % 2**64 for _ in range(5)] == words
