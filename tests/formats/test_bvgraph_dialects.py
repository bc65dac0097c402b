"""The BVGraph files that only webgraph-rs writes, made here by a naive encoder of bit strings."""

import random
import tarfile
import zipfile
from itertools import groupby, pairwise

import numpy as np
import pytest
from models import graph_from_lists
from test_damage import outcomes

import wgbench
from wgbench.bits.codes import MAX_VALUE
from wgbench.formats._bvgraph_codes import NAMES, read_word

pytestmark = pytest.mark.xdist_group("bv")
in_both_orders = pytest.mark.parametrize("order", ["big", "little"])

CODES = ["UNARY", "GAMMA", "DELTA", "OMEGA", "PI1", "PI2", "PI3", "PI4"]
CODES += [f"ZETA{k}" for k in range(1, 8)]
DEFAULTS = {
    "OUTDEGREES": "GAMMA",
    "REFERENCES": "UNARY",
    "BLOCKS": "GAMMA",
    "INTERVALS": "GAMMA",
    "RESIDUALS": "ZETA3",
}
MIXED = dict(zip(DEFAULTS, ["PI1", "ZETA2", "OMEGA", "DELTA", "ZETA5"], strict=True))
ALL_OMEGA = dict.fromkeys(DEFAULTS, "OMEGA")

# What dsi-bitstream 0.10.1 writes, big-endian and little-endian, in the order of reading.
KNOWN_WORDS = [
    ("UNARY", 5, "000001", "000001"),
    ("GAMMA", 4, "00101", "00110"),
    ("DELTA", 21, "001010110", "001100110"),
    ("OMEGA", 0, "0", "0"),
    ("OMEGA", 10, "1110110", "1111100"),
    ("OMEGA", 999, "11100111111010000", "11110010001011110"),
    ("ZETA2", 5, "01010", "01010"),
    ("ZETA3", 100, "00100100101", "00110100100"),
    ("ZETA3", 9, "0100010", "0101000"),
    ("ZETA7", 300, "0100000100101101", "0101101001000001"),
    ("PI1", 5, "01010", "01001"),
    ("PI2", 100, "0110100101", "0101101001"),
    ("PI3", 999, "01001111101000", "01100000101111"),
    ("PI4", 12, "10011101", "11100101"),
]


def word(code, value, order):
    def fixed(number, width):
        return "".join(str(number >> i & 1) for i in range(width))[
            :: 1 if order == "little" else -1
        ]

    number = value + 1
    log = number.bit_length() - 1
    if code == "UNARY":
        return "0" * value + "1"
    if code in ("GAMMA", "DELTA"):
        return word("UNARY" if code == "GAMMA" else "GAMMA", log, order) + fixed(number, log)
    if code == "OMEGA":
        return word(code, log - 1, order)[:-1] + "1" + fixed(number, log) + "0" if log else "0"
    k = int(code[-1])
    if code.startswith("PI"):
        return word("UNARY", log // 2**k, order) + fixed(log, k) + fixed(number, log)
    head, width = word("UNARY", log // k, order), log // k * k + k - 1
    if log % k == 0:
        return head + fixed(number - 2**log, width)
    return head + fixed(number // 2, width) + str(number % 2)


def packed(bits, order):
    """webgraph-rs fills up its last 64-bit word with zeros."""
    digits = np.array(list(bits + "0" * (-len(bits) % 64)), np.uint8)
    return np.packbits(digits, bitorder=order).tobytes()


def fields(lists, node):
    """The numbers of one list, each with its field. The reference is the list that shares most."""

    def natural(target):
        return 2 * (target - node) if target >= node else 2 * (node - target) - 1

    rest = lists[node]
    yield "OUTDEGREES", len(rest)
    if not rest:
        return
    shared = [len(set(rest) & set(lists[node - r])) if r else 0 for r in range(min(node, 7) + 1)]
    yield "REFERENCES", (reference := shared.index(max(shared)))
    if reference:
        offered = lists[node - reference]
        runs = [len(list(run)) for _, run in groupby([True] + [v in rest for v in offered])]
        yield from (("BLOCKS", number - 1) for number in [len(runs), *runs[:-1]])
        rest = [v for v in rest if v not in offered]
    if not rest:
        return
    runs = [[v for _, v in run] for _, run in groupby(enumerate(rest), lambda p: p[1] - p[0])]
    intervals = [run for run in runs if len(run) >= 4]
    yield "INTERVALS", len(intervals)
    for i, run in enumerate(intervals):
        yield "INTERVALS", run[0] - intervals[i - 1][-1] - 2 if i else natural(run[0])
        yield "INTERVALS", len(run) - 4
    rest = [v for run in runs if len(run) < 4 for v in run]
    yield from (("RESIDUALS", natural(v)) for v in rest[:1])
    yield from (("RESIDUALS", b - a - 1) for a, b in pairwise(rest))


def write(folder, lists, order, codes, **keys):
    """Write g.graph and its companions. `keys` change the properties, and None removes one."""
    records = [
        "".join(word((DEFAULTS | codes)[f], value, order) for f, value in fields(lists, node))
        for node in range(len(lists))
    ]
    offsets = "".join(word("GAMMA", len(record), "big") for record in ["", *records])
    values = {
        "version": 1,
        "endianness": order,
        "nodes": len(lists),
        "arcs": sum(map(len, lists)),
        "length": sum(map(len, records)),
        "compressionflags": "|".join(f"{f}_{c}" for f, c in codes.items() if c != DEFAULTS[f]),
    } | keys
    (folder / "g.graph").write_bytes(packed("".join(records), order))
    (folder / "g.offsets").write_bytes(packed(offsets, "big"))
    lines = [f"{key}={value}\n" for key, value in values.items() if value is not None]
    (folder / "g.properties").write_text("".join(lines))
    return folder / "g.graph"


def similar_lists(count):
    rng, lists = random.Random(5), [[]]
    for node in range(1, count - 2):
        targets = {v for v in lists[-rng.randint(1, min(node, 7))] if rng.random() < 0.8}
        for start in rng.sample(range(count - 9), rng.randrange(4)):
            targets |= set(range(start, start + rng.choice([1, 1, 1, 4, 9])))
        lists.append(sorted(targets) if node % 9 else [])
    return [*lists, [], []]


LISTS = similar_lists(90)
GRAPH = graph_from_lists(LISTS)


def read(code, bits, order, start=0):
    stream = np.frombuffer(packed(bits, order) + bytes(32), np.uint8)
    name, k = (code[:-1], int(code[-1])) if code[-1].isdigit() else (code, 0)
    return read_word((stream, len(bits), order == "little"), start, NAMES.index(name.lower()), k)


@pytest.mark.parametrize(("code", "value", "big", "little"), KNOWN_WORDS)
def test_known_words(code, value, big, little):
    for order, bits in (("big", big), ("little", little)):
        assert word(code, value, order) == bits
        assert read(code, bits, order) == (value, len(bits))


@in_both_orders
@pytest.mark.parametrize("code", CODES)
def test_words_of_every_length_whole_and_cut(code, order):
    edges = [2**power + step for power in range(1, 40) for step in (-2, -1, 0)]
    for i, value in enumerate(range(200) if code == "UNARY" else [*edges, MAX_VALUE]):
        bits = "1" * (i % 8) + word(code, value, order)
        assert read(code, bits + "1" * 64, order, i % 8) == (value, len(bits))
        assert read(code, bits[:-1], order, i % 8)[0] == -1


@in_both_orders
@pytest.mark.parametrize("code", CODES[1:])
def test_words_that_are_too_large(code, order):
    for value in (MAX_VALUE + 1, 2**63, 2**64 + 5, 2**300):
        assert read(code, word(code, value, order), order)[0] == -1


@in_both_orders
@pytest.mark.parametrize("field", DEFAULTS)
def test_every_code_in_every_field(tmp_path, field, order):
    assert max(n for node in range(len(LISTS)) for f, n in fields(LISTS, node) if f == field) > 6
    for code in CODES:
        assert wgbench.load(write(tmp_path, LISTS, order, {field: code})) == GRAPH, code


@in_both_orders
@pytest.mark.parametrize("lists", [[], [[]] * 70, [[0]], LISTS], ids=len)
@pytest.mark.parametrize("codes", [MIXED, ALL_OMEGA], ids=["mixed", "omega"])
def test_other_codes_in_all_fields_at_once(tmp_path, lists, codes, order):
    assert wgbench.load(write(tmp_path, lists, order, codes)) == graph_from_lists(lists)


@pytest.mark.parametrize(
    ("codes", "version", "flags"),
    [
        ({"RESIDUALS": "ZETA5"}, 0, ""),
        ({}, 1, ""),
        ({"BLOCKS": "ZETA5", "RESIDUALS": "ZETA5"}, 0, "BLOCKS_ZETA|RESIDUALS_ZETA"),
        ({"BLOCKS": "ZETA5"}, 1, "BLOCKS_ZETA"),
        ({"BLOCKS": "ZETA5", "RESIDUALS": "ZETA2"}, 1, "BLOCKS_ZETA|RESIDUALS_ZETA2"),
    ],
)
def test_the_fields_that_zetak_applies_to(tmp_path, codes, version, flags):
    path = write(tmp_path, LISTS, "big", codes, zetak=5, version=version, compressionflags=flags)
    assert wgbench.load(path) == GRAPH


def test_the_writer_decides_for_a_stream_that_is_sound_both_ways(tmp_path):
    lists = [[0, 1, 2, 3, 5], [0, 1, 3, 5], [], [], [], []]
    path = write(tmp_path, lists, "big", {"BLOCKS": "DELTA"}, version=0)
    assert wgbench.load(path) == graph_from_lists(lists)
    write(tmp_path, lists, "big", {"BLOCKS": "DELTA"}, version=0, endianness=None)
    path.with_suffix(".offsets").unlink()
    assert wgbench.load(path) != graph_from_lists(lists)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"endianness": "middle"}, "endianness=middle is not supported"),
        ({"version": 2}, "version 2 is not supported"),
        ({"compressionflags": "BLOCKS_ZETA8"}, "BLOCKS_ZETA8 is not supported"),
        ({"compressionflags": "BLOCKS_PI"}, "BLOCKS_PI is not supported"),
        ({"compressionflags": "OFFSETS_OMEGA"}, "OFFSETS_OMEGA is not supported"),
        ({"compressionflags": "RESIDUALS_NIBBLE"}, "NIBBLE is not supported in a little-endian"),
        ({"endianness": "big"}, r"damaged .* lacks windowsize, minintervallength\)"),
        ({"length": "long"}, "length must be a natural number"),
        ({"arcs": 10**15}, "edges, not"),
        ({"nodes": 2**31 - 1}, "cannot hold"),
    ],
)
def test_wrong_properties(tmp_path, keys, message):
    with pytest.raises(wgbench.Error, match=message):
        wgbench.load(write(tmp_path, LISTS, "little", {}, **keys))


@in_both_orders
def test_padding_does_not_pass_for_empty_lists_in_omega(tmp_path, order):
    path = write(tmp_path, [[1], [], []], order, ALL_OMEGA, nodes=4)
    path.with_suffix(".offsets").unlink()
    with pytest.raises(wgbench.Error, match="4 nodes take 11 bits, not 10"):
        wgbench.load(path)


@in_both_orders
def test_every_bit_of_the_padding_must_be_zero(tmp_path, order):
    path = write(tmp_path, [[], [], []], order, {"RESIDUALS": "PI2"})
    for zeros in range(61):
        path.write_bytes(packed("111" + "0" * zeros + "1", order))
        with pytest.raises(wgbench.Error, match="goes on after its 3 nodes"):
            wgbench.load(path)


def test_stale_offsets(tmp_path):
    stale = write(tmp_path, LISTS, "little", {}).with_suffix(".offsets").read_bytes()
    path = write(tmp_path, LISTS, "little", MIXED)
    path.with_suffix(".offsets").write_bytes(stale)
    with pytest.raises(wgbench.Error, match=r"g\.offsets is stale"):
        wgbench.load(path)


@in_both_orders
@pytest.mark.parametrize("codes", [MIXED, ALL_OMEGA], ids=["mixed", "omega"])
def test_damaged_and_cut_streams(tmp_path, codes, order):
    path = write(tmp_path, LISTS, order, codes, length=None)
    path.with_suffix(".offsets").unlink()
    found = outcomes(path, 400)
    assert found.count(None) > len(found) / 2
    for other in filter(None, found):
        assert (other.num_nodes, other.num_edges) == (GRAPH.num_nodes, GRAPH.num_edges)
    data = path.read_bytes()
    for size in range(len(data.rstrip(b"\0"))):
        path.write_bytes(data[:size])
        with pytest.raises(wgbench.Error, match="damaged"):
            wgbench.load(path)


@pytest.mark.parametrize("name", ["g.zip", "g.tar.gz"])
def test_inside_an_archive(tmp_path, name):
    write(tmp_path, LISTS, "little", MIXED)
    members, is_zip = list(tmp_path.iterdir()), name == "g.zip"
    path = tmp_path / name
    with zipfile.ZipFile(path, "w") if is_zip else tarfile.open(path, "w:gz") as archive:
        for member in members:
            (archive.write if is_zip else archive.add)(member, member.name)
    assert wgbench.load(path) == GRAPH
