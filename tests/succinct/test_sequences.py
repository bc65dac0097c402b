"""Bitmaps, sequences and LOUDS against NumPy and Python lists."""

import math

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wgbench
from wgbench import succinct
from wgbench.representation.state import size_in_bits
from wgbench.succinct.groups import group_words
from wgbench.succinct.plain import plain_from_words
from wgbench.succinct.sequences import read_owners, report_owners, symbol_reader

BITMAPS = [
    (succinct.plain_bitmap, {}),
    (succinct.plain_bitmap, {"sample": 1}),
    (succinct.plain_bitmap, {"sample": 1000}),
    (succinct.rrr_bitmap, {}),
    (succinct.rrr_bitmap, {"sample": 1, "block": 1}),
    (succinct.rrr_bitmap, {"sample": 3, "block": 15}),
    (succinct.rrr_bitmap, {"sample": 2, "block": 32}),
]
SEQUENCES = [
    (succinct.wavelet_tree, {}),
    (succinct.wavelet_tree, {"sample": 2, "block": 7}),
    (succinct.wavelet_tree, {"bitmaps": "plain", "sample": 8}),
    *(
        (succinct.gmr_sequence, {"fast": fast, "form": form, "sample": sample})
        for fast in ("select", "access")
        for form in ("chunk", "full")
        for sample in (1, 5)
    ),
]


def some(count, random):
    """Both ends of range(count), and a few more."""
    return {0, count - 1, *random.integers(count, size=40).tolist()} if count else set()


def check_against(structure, items, symbols, random):
    for position in some(len(items), random):
        assert structure.access(position) == items[position]
    for symbol in symbols:
        places = np.flatnonzero(items == symbol)
        for position in some(len(items) + 1, random):
            assert structure.rank(symbol, position) == np.searchsorted(places, position)
        for k in some(len(places), random):
            assert structure.select(symbol, k) == places[k]
        with pytest.raises(succinct.PositionError):
            structure.select(symbol, len(places))


@pytest.mark.parametrize(("build", "options"), BITMAPS)
def test_bitmaps(build, options):
    random = np.random.default_rng(0)
    for length in (0, 1, 62, 63, 64, 65, 320, 63 * 64 - 1, 63 * 64, 50_000):
        for density in (0, 0.002, 0.1, 0.5, 0.998, 1):
            bits = random.random(length) < density
            check_against(build(bits, **options), bits, (0, 1), random)


@pytest.mark.parametrize(("build", "options"), SEQUENCES)
def test_sequences(build, options):
    random = np.random.default_rng(1)
    shapes = [(0, 0), (0, 5), (1, 1), (70, 1), (64, 8), (65, 9), (40, 1000), (2500, 3), (3000, 300)]
    for length, alphabet in shapes:
        items = (random.random(length) ** 2 * alphabet).astype(int)
        sequence = build(items, alphabet, **options)
        symbols = {*sorted(some(alphabet, random))[::8], *items[:2], *range(alphabet)[-1:]}
        check_against(sequence, items, symbols, random)
        assert np.array_equal(sequence.extract(), items)
        start, stop = length // 3, length // 2
        assert np.array_equal(sequence.extract(start, stop), items[start:stop])


def test_a_wavelet_tree_over_31_bit_symbols():
    items = [2**31 - 2, 0, 2**30, 2**31 - 2]
    tree = succinct.wavelet_tree(items)
    assert tree.extract().tolist() == items
    assert tree.select(2**31 - 2, 1) == 3


def test_rrr_is_near_the_entropy_and_samples_trade_space():
    bits = np.random.default_rng(2).random(500_000) < 0.05
    entropy = -(0.05 * math.log2(0.05) + 0.95 * math.log2(0.95))
    sizes = [size_in_bits(succinct.rrr_bitmap(bits, sample=sample)) for sample in (256, 64, 4)]
    assert sizes == sorted(set(sizes))
    assert entropy < sizes[1] / len(bits) < entropy + 0.1
    items = np.random.default_rng(3).integers(4096, size=50_000)
    sparse, dense = (size_in_bits(succinct.gmr_sequence(items, sample=t)) for t in (64, 2))
    assert sparse / len(items) < 12 + 6.5 < dense / len(items)


@numba.njit
def round_trips(sequence, bitmap):
    count = 0
    for position in range(sequence.length):
        symbol = succinct.sequence_access(sequence, position)
        k = succinct.sequence_rank(sequence, symbol, position)
        count += succinct.sequence_select(sequence, symbol, k) == position
        bit = succinct.bitmap_access(bitmap, position)
        k = succinct.bitmap_rank(bitmap, bit, position)
        count += succinct.bitmap_select(bitmap, bit, k) == position
    return count


def test_kernels_work_in_a_users_function():
    items = np.random.default_rng(4).integers(50, size=999)
    assert round_trips(succinct.wavelet_tree(items), succinct.plain_bitmap(items < 9)) == 2 * 999


@given(st.integers(0, 4), st.lists(st.integers(0, 90), max_size=12), st.booleans())
def test_louds(roots, wishes, is_binary):
    parents, children = [None] * roots, []
    while len(children) < len(parents):
        degree = wishes.pop() if wishes else 0
        degree = 2 * (degree % 3 > 0) if is_binary else degree
        children.append(list(range(len(parents), len(parents) + degree)))
        parents += [len(children) - 1] * degree
    degrees = np.array([len(below) for below in children], int)
    forest = succinct.binary_louds(degrees > 0) if is_binary else succinct.general_louds(degrees)
    assert (forest.roots, forest.nodes) == (roots, len(parents))
    assert [forest.parent(node) for node in range(forest.nodes)] == parents
    assert [list(forest.children(node)) for node in range(forest.nodes)] == children


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: succinct.plain_bitmap([0, 2]), "bits must be from 0 to 1"),
        (lambda: succinct.plain_bitmap("0101"), "flat sequence"),
        (lambda: succinct.plain_bitmap([[0], [1, 0]]), "flat sequence"),
        (lambda: succinct.plain_bitmap([1], sample=0), "sample must be"),
        (lambda: succinct.plain_bitmap([1]).access(1), "position 1 is out of range"),
        (lambda: succinct.plain_bitmap([1]).rank(2, 0), "bit 2 is out of range"),
        (lambda: succinct.rrr_bitmap([1]).rank(1, -1), "position -1 is out of range"),
        (lambda: succinct.rrr_bitmap([1]).access(0.5), "must be an integer"),
        (lambda: succinct.rrr_bitmap([1], block=64), "block must be"),
        (lambda: succinct.wavelet_tree([3], 3), "symbols must be from 0 to 2"),
        (lambda: succinct.wavelet_tree([1.5]), "flat sequence of integers"),
        (lambda: succinct.wavelet_tree([3], bitmaps="rr"), "did you mean 'rrr'"),
        (lambda: succinct.wavelet_tree([3]).rank(4, 0), "symbol 4 is out of range"),
        (lambda: succinct.wavelet_tree([3]).extract(1, 0), "after stop"),
        (lambda: succinct.gmr_sequence([-1]), "not -1"),
        (lambda: succinct.gmr_sequence([1], fast="rank"), "unknown fast query"),
        (lambda: succinct.gmr_sequence([1], form="half"), "unknown form"),
        (lambda: succinct.gmr_sequence([1]).extract(0, 2), "stop 2 is out of range"),
        (lambda: succinct.binary_louds([1, 0]), "not a forest"),
        (lambda: succinct.general_louds([0, 1]), "not a forest"),
        (lambda: succinct.general_louds([0]).parent(1), "node 1 is out of range"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(wgbench.Error, match=message):
        mistake()


@pytest.mark.parametrize(("build", "options"), SEQUENCES)
def test_occurrences_found_together_are_those_found_one_by_one(build, options):
    random = np.random.default_rng(1)
    symbols = np.repeat(random.zipf(1.5, 2000) % 50, random.integers(1, 6, 2000))
    sequence, starts = build(symbols, **options), np.arange(0, len(symbols) + 7, 7)
    starts[-1] = len(symbols)
    groups, out = plain_from_words(*group_words(starts)), np.empty(len(symbols), np.int32)
    for symbol in range(symbols.max() + 1):
        expected = (np.flatnonzero(symbols == symbol) // 7).tolist()
        assert (
            out[: read_owners(sequence, symbol_reader(), groups, symbol, out, 0)].tolist()
            == expected
        )
    assert out[: report_owners(sequence, groups, symbol, out, 0)].tolist() == expected
