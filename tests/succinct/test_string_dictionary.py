"""The string dictionary against a Python list of bytes."""

import pickle
import random
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wgbench
from wgbench.labels import decode_label
from wgbench.succinct import PositionError, StringDictionary, _front_coder

pytestmark = pytest.mark.xdist_group("string_dictionary")


def invented(count, pieces, seed=0):
    choose = random.Random(seed)
    return [b"".join(choose.choices(pieces, k=choose.randrange(9))) for _ in range(count)]


PATHS = invented(3000, [b"/", b"news", b"index.html", b"a", b"2001", "é".encode()])
CASES = {
    "none": [],
    "one": [b"a"],
    "only empty": [b""] * 300,
    "all the same": [b"same"] * 300,
    "paths": PATHS,
    "odd bytes": invented(700, [b"\0", b"\n", b"\xff", b"\xc3", b"\xa9", b"\r"]),
    "every byte": [random.Random(seed).randbytes(seed % 40) for seed in range(500)],
    "each longer": [b"x" * size for size in range(300, 0, -1)],
    "very long": [b"ab" * 100_000, b"b", b"ab" * 99_999 + b"c", random.Random(0).randbytes(70_000)],
    **{f"{count} names": PATHS[:count] for count in (7, 8, 9, 128, 129)},
}


def check(names, given):
    texts, count = list(map(decode_label, given)), len(given)
    order = sorted(range(count), key=given.__getitem__)
    ranked = sorted(given)
    assert (len(names), names.is_sorted) == (count, given == ranked)
    assert [names[i] for i in range(count)] == list(names) == texts
    numbers = np.random.default_rng(0).integers(max(count, 1), size=2 * count)
    for some in (numbers, np.sort(numbers).astype(np.int32), numbers[:0], numbers[:3].tolist()):
        assert names.names(some) == list(names.take(some)) == [texts[i] for i in some]
    near = [form for name in given[:150] for form in (name, name[:-1], name[:2], name + b"\0")]
    for name in {b"", b"\xff", b"\xff" * 12, *near}:
        first = given.index(name) if name in given else -1
        assert names.find(name) == names.find(decode_label(name)) == first
        assert names.with_prefix(name).tolist() == [i for i in order if given[i].startswith(name)]
        start = max(min(bisect_left(ranked, name) - 2, count - 5), 0)
        assert names.around(name, 5) == list(map(decode_label, ranked[start : start + 5]))


@pytest.mark.parametrize("arrange", [list, sorted])
@pytest.mark.parametrize("case", CASES)
def test_every_query_agrees_with_a_list(case, arrange):
    given = arrange(CASES[case])
    check(StringDictionary.build(given), given)


def test_a_build_in_many_parts_from_a_sample_that_misses_letters(monkeypatch):
    whole = StringDictionary.build(given := PATHS + CASES["every byte"])
    monkeypatch.setattr(_front_coder, "_TASK_STRINGS", 100)
    assert pickle.dumps(StringDictionary.build(given)) == pickle.dumps(whole)
    monkeypatch.setattr(_front_coder, "_SAMPLE_BYTES", 200)
    check(StringDictionary.build(given), given)


def test_the_layout_is_the_one_in_the_manual():
    def fields(packed):
        number = int.from_bytes(packed.words.tobytes(), "little")
        return [number >> i * packed.width & (1 << packed.width) - 1 for i in range(packed.length)]

    given = PATHS[:400] + CASES["every byte"] + [b"ab" * 500]
    strings, ranks = StringDictionary.build(given).state
    bits = "".join(f"{byte:08b}" for byte in strings.stream)
    first_rows, symbols = fields(strings.codes.first_rows), fields(strings.codes.symbols)
    at, found, starts = 0, [], []

    def symbol(code):
        nonlocal at
        window, rows = int(bits[at : at + 24], 2), strings.codes.rows[first_rows[code] :].tolist()
        row = next(row for row in rows if window < row % 2**30 >> 5)
        at += row % 32
        return symbols[(row >> 30) + (window >> 24 - row % 32)]

    for rank in range(strings.length):
        starts.append(at)
        code = 3 if rank % 128 == 0 else 2 if rank % 8 == 0 else 1
        base = b"" if code == 3 else found[rank - (rank % 128 if code == 2 else 1)]
        interval, entry = symbol(code), 0
        extra = max(interval // 32 - 1, 0)
        drop = (interval - 32 * extra) * 2**extra + int("0" + bits[at : at + extra], 2)
        name, at = base[: len(base) - drop], at + extra
        while not entry & 1:
            entry = symbol(0)
            name += strings.phrase_text[entry >> 7 :][: entry % 128 >> 1].tobytes()
        found.append(name)
    assert [found[rank] for rank in fields(ranks.images)] == given
    low, high, _ = strings.buckets
    ones = np.flatnonzero(np.unpackbits(high.view(np.uint8), bitorder="little"))
    assert ((ones - np.arange(len(ones)) << low.width) + fields(low)).tolist() == starts[::8]


def test_threads_share_one_that_was_pickled():
    names = pickle.loads(pickle.dumps(StringDictionary.build(PATHS)))

    def ask(first):
        numbers = np.arange(first, len(PATHS), 8)
        return [names[names.find(name)].encode() for name in names.names(numbers)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(8))) == [PATHS[first::8] for first in range(8)]


def test_mistakes_are_named():
    names = StringDictionary.build(["b", "a"])
    for number in (-1, 2, 2**64 - 1):
        for query in (names.__getitem__, lambda number: names.names(np.array([number]))):
            with pytest.raises(PositionError, match=f"name {number} is out of range"):
                query(number)
    for query, wrong in [(names.take, [0.5]), (names.names, 1), (names.find, 1)]:
        with pytest.raises(wgbench.errors.InvalidTypeError):
            query(wrong)
    with pytest.raises(wgbench.Error, match="count"):
        names.around("a", -1)
    assert names.find("\ud800") == -1 and "a" in names and 1 not in names


def test_its_labels_are_decoded_only_for_their_arrays():
    plain = wgbench.Labels.from_strings(["b", "a", "c", "a"])
    labels = StringDictionary.build(plain).labels
    assert (labels[-1], list(labels[1:3]), list(labels)) == ("a", ["a", "c"], list(plain))
    assert (labels.index("a"), "c" in labels, "d" in labels, len(labels)) == (1, True, False, 4)
    with pytest.raises(KeyError):
        labels.index("c", 0, 2)
    with pytest.raises(wgbench.errors.NodeError):
        labels.take([4])
    assert StringDictionary.build(labels) is labels.dictionary
    assert "_plain" not in vars(labels)
    assert labels.index("a", 2) == 3
    assert labels == plain and labels.to_lines() == plain.to_lines()


def test_the_size_of_real_urls(fixtures):
    labels = wgbench.load(fixtures / "other-graphs/manuals.tsv.gz").labels
    urls = sorted(labels)
    in_order = StringDictionary.build(urls)
    assert in_order.nbytes <= 290_000 and list(in_order) == urls
    random.Random(0).shuffle(urls)
    more_bits = 8 * (StringDictionary.build(urls).nbytes - in_order.nbytes)
    assert more_bits < 1.2 * len(urls) * np.log2(len(urls))
