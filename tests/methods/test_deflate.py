"""Both methods of Grabowski and Bieniecki, and the compressed blocks under them."""

import gc
import pickle
import subprocess
import sys
import zlib
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.bits import decompressors
from wgbench.bits.packed import packed_get
from wgbench.errors import FormatError
from wgbench.experiment.inflate_timing import inflate_split
from wgbench.methods.deflate_lists import layout
from wgbench.papers.deflate import tables as paper
from wgbench.verification._method_checks import check_representation

pytestmark = pytest.mark.xdist_group("deflate_lists")

EVERY_CODEC = [f"deflate_lists:block=256,codec={codec}" for codec in decompressors.CODECS]


def unpacked(packed):
    return [packed_get(packed, i) for i in range(packed.length)]


def pieces(blocks):
    return [blocks.data[a:b].tobytes() for a, b in pairwise(unpacked(blocks.offsets))]


def inflated(piece):
    return zlib.decompress(piece, -15) if piece else b""


def byte_code(value, name, longest):
    lengths, tag_bits = ([1, longest], 1) if name == "a" else ([1, 2, longest], 2)
    tag, length = next((t, n) for t, n in enumerate(lengths) if value < 2 ** (8 * n - tag_bits))
    return (tag << (8 * length - tag_bits) | value).to_bytes(length, "big")


def algorithm_1(lists, num_flags, name, block):
    """The paper's pseudocode with sets: the residuals and the flags of each block."""
    longest = 2  # enough for the small graphs that are given here
    blocks, residuals, flags, previous = [], b"", b"", []
    for line in lists:
        rest = set(line)
        for node in previous:
            steps = [step for step in range(1 if num_flags == 2 else 3) if node + step in line]
            flags += bytes([[0, 2, 3][steps[0]] if steps else 1])
            rest -= {node + step for step in steps[:1]}
        gaps, numbers = np.diff([-1, *sorted(rest)]).tolist(), []
        while gaps:
            run = next((i for i, gap in enumerate(gaps) if gap != 1), len(gaps))
            numbers += [1, run - 5] if run >= 5 else [gaps[0] + 1]
            del gaps[: run if run >= 5 else 1]
        residuals += b"".join(byte_code(number, name, longest) for number in [*numbers, 0])
        previous = line
        if len(residuals) >= block:
            blocks.append((residuals, flags))
            residuals, flags, previous = b"", b"", []
    return blocks + [(residuals, flags)] * bool(residuals)


@given(
    adjacency_lists(150),
    st.sampled_from([2, 4]),
    st.sampled_from("ab"),
    st.sampled_from([1, 40, 8192]),
    st.sampled_from([0, 1, 5]),
)
def test_zlib_finds_the_streams_of_algorithm_1(lists, flags, code, block, entry_gap):
    graph = graph_from_lists(lists)
    compressed = wgbench.compress(
        graph, "deflate_lists", flags=flags, byte_code=code, block=block, entry_gap=entry_gap
    )
    streams = (map(inflated, pieces(blocks)) for blocks in compressed.state[:2])
    assert list(zip(*streams, strict=True)) == algorithm_1(lists, flags, code, block)
    assert [compressed.successors(node).tolist() for node in range(len(lists))] == lists
    check_representation(compressed, graph)


def test_a_node_that_several_flags_name_is_delivered_once():
    lists = [[10, 11, 12, 13, 20, 21], [12, 13, 22], *[[]] * 21]
    assert paper.worked_example(lists[:2])["flags"][1] == [3, 2, 0, 0, 3, 2]
    assert (
        wgbench.compress(graph_from_lists(lists), "deflate_lists").successors(1).tolist()
        == lists[1]
    )


@pytest.mark.parametrize("name", "ab")
@pytest.mark.parametrize("num_nodes", [2**14, 2**22 - 2, 2**22 - 1, 2**23, 2**30, 2**31 - 1])
def test_the_byte_codes_reach_the_largest_gap(name, num_nodes):
    code, stream = layout.residual_code(name, num_nodes), np.zeros(16, np.uint8)
    for value in (0, 63, 64, 127, 128, 2**14 - 1, 2**14, num_nodes + 1):
        end = layout.write_number(stream, 0, value, code)
        assert stream[:end].tobytes() == byte_code(value, name, code.longest)
        assert layout.read_number(stream, 0, code) == (value, end)


def cells_of(data):
    cells, gap, shift = [-1], 0, 0
    for byte in data:
        gap, shift = gap | (byte & 127) << shift, shift + 7
        if byte < 128:
            cells.append(cells[-1] + gap)
            gap = shift = 0
    return cells[1:]


@given(adjacency_lists(150), st.sampled_from([2, 7, 32, 100, 8192]))
def test_zlib_finds_every_edge_in_its_box(lists, side):
    graph = graph_from_lists(lists)
    compressed = wgbench.compress(graph, "deflate_boxes", box=side)
    state, edges = compressed.state, []
    places = sorted({(u // side, v // side) for u, line in enumerate(lists) for v in line})
    for (top, left), choice, piece in zip(
        places, unpacked(state.choices), pieces(state.boxes), strict=True
    ):
        for cell in cells_of(piece if choice & 1 else inflated(piece)):
            row, column = divmod(cell, 1 << state.shift)[:: -1 if choice & 2 else 1]
            edges.append((top * side + row, left * side + column))
    assert sorted(edges) == [(u, v) for u, line in enumerate(lists) for v in line]
    check_representation(compressed, graph)


def test_a_box_is_transposed_or_stored_when_that_is_shorter():
    some = np.flatnonzero(np.random.default_rng(0).random(1024) < 0.05)
    row = graph_from_lists({0: some}, 1024)
    lone = graph_from_lists({0: [0]}, 1024)
    figures = [
        wgbench.compress(g, "deflate_boxes").statistics() for g in (row, row.transpose(), lone)
    ]
    assert [figure["transposed_boxes"] for figure in figures] == [0, 1, 0]
    assert figures[2]["stored_boxes"] == 1
    full = graph_from_lists([range(64)] * 64)
    assert wgbench.compress(full, "deflate_boxes").statistics()["stored_boxes"] == 0


def test_gaps_of_four_bytes():
    graph = graph_from_lists({0: [8191], 4000: [3, 9000], 8191: [0, 8191]}, 9001)
    check_representation(wgbench.compress(graph, "deflate_boxes:box=8192"), graph)


@pytest.mark.parametrize(
    ("spec", "reference"),
    [
        ("deflate_lists:flags=2,byte_code=a", {"cnr-2000-nat": 2.50, "cnr-2000": 2.60}),
        ("deflate_lists", {"cnr-2000-nat": 2.03, "cnr-2000": 2.31}),
        ("deflate_boxes", {"cnr-2000-nat": 2.15, "cnr-2000": 2.23}),
    ],
)
def test_sizes_against_an_independent_model(spec, reference, crawl):
    for name, bits in reference.items():
        assert 0.8 * bits < wgbench.compress(crawl(name), spec).bits_per_edge < 1.1 * bits


@pytest.fixture(scope="module")
def trainable():
    return wgbench.load("synthetic:nodes=30000")


@pytest.mark.parametrize("spec", ["deflate_lists:block=128", "deflate_boxes:box=64"])
def test_a_dictionary_is_trained_counted_and_the_same_on_any_threads(spec, trainable):
    with wgbench.threads(3):
        trained = wgbench.compress(trainable, spec, codec="zstd")
    with wgbench.threads(1):
        again = wgbench.compress(trainable, spec, codec="zstd")
    assert pickle.dumps(trained.state) == pickle.dumps(again.state)
    wgbench.verify(trained, trainable)
    untrained = wgbench.compress(trainable, spec, codec="zstd", dictionary=0)
    assert trained.space()["dictionary"] > 0 == untrained.space()["dictionary"]
    assert trained.bits_per_edge < untrained.bits_per_edge


@pytest.fixture
def hidden_symbols(monkeypatch):
    """As on a platform whose wheels export nothing: NumPy's extension has none of the names."""
    opened = decompressors._open_extension("numpy._core._multiarray_umath")
    monkeypatch.setattr(decompressors, "_open_extension", lambda module: opened)
    decompressors._exported.cache_clear()
    yield
    decompressors._exported.cache_clear()


@pytest.mark.parametrize("spec", [*EVERY_CODEC, "deflate_boxes", "deflate_boxes:codec=zstd"])
def test_hidden_symbols_are_reached_through_python(spec, trainable, hidden_symbols):
    compressed = wgbench.compress(trainable, spec)
    assert compressed.statistics()["native_codec"] == 0
    wgbench.verify(compressed, trainable, sample=50)
    assert wgbench.compare([compressed], passes=1, budget=0)["through_python"].all()


@pytest.mark.skipif(sys.platform != "linux", reason="other wheels may hide their symbols")
@pytest.mark.parametrize("spec", EVERY_CODEC)
def test_linux_calls_the_libraries_directly(spec, small_crawl):
    assert wgbench.compress(small_crawl, spec).statistics()["native_codec"] == 1


@pytest.mark.parametrize("is_hidden", [False, True])
@pytest.mark.parametrize("spec", EVERY_CODEC)
def test_a_damaged_block_is_an_error(spec, is_hidden, small_crawl, request):
    if is_hidden:
        request.getfixturevalue("hidden_symbols")
    compressed = wgbench.compress(small_crawl, spec)
    residuals = compressed.state.residuals
    ruined = np.full_like(residuals.data, 255)
    ruined.flags.writeable = False
    compressed.state = compressed.state._replace(residuals=residuals._replace(data=ruined))
    with pytest.raises(FormatError, match="could not be decompressed"):
        compressed.successors(5)


@pytest.mark.parametrize("spec", EVERY_CODEC)
def test_a_decompressor_lives_exactly_as_long_as_its_cursor(spec, small_crawl, monkeypatch):
    compressed = wgbench.compress(small_crawl, spec)
    codec, freed = compressed.state.flags.codec, []
    real = decompressors._exported(codec) or decompressors._through_python(codec)
    counting = real._replace(free=lambda handle: freed.append(real.free(handle)))
    monkeypatch.setattr(decompressors, "_exported", lambda codec: counting)
    cursor = compressed.cursor()
    gc.collect()
    assert not freed
    del cursor
    gc.collect()
    assert len(freed) == 2  # one for each stream


@pytest.mark.parametrize("spec", ["deflate_lists", "deflate_boxes"])
def test_a_query_inflates_again_what_the_last_one_left(spec, small_crawl):
    compressed = wgbench.compress(small_crawl, spec)
    node, scratch = int(small_crawl.outdegrees().argmax()), compressed.new_scratch()
    compressed.new_scratch = lambda: scratch
    for _ in range(2):
        assert np.array_equal(compressed.successors(node), small_crawl.successors(node))
        assert scratch[0].buffer.any()
        scratch[0].buffer[:] = 0


def test_a_new_process_queries_from_the_kernel_cache(small_crawl, tmp_path):
    built = [wgbench.compress(small_crawl, spec) for spec in EVERY_CODEC]
    expected = [one.successors(7).tolist() for one in built]
    (tmp_path / "built").write_bytes(pickle.dumps(built))
    script = """if True:
        import pickle, sys, wgbench
        from numba.core import event
        wgbench.method_names()
        assert not {"deflate", "zstandard"} & sys.modules.keys()
        with event.install_recorder("numba:compile") as compiled:
            print([one.successors(7).tolist() for one in pickle.load(open(sys.argv[1], "rb"))])
        assert not compiled.buffer
    """
    command = [sys.executable, "-c", script, tmp_path / "built"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.stdout.strip(), result.returncode) == (str(expected), 0), result.stderr


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("deflate_lists:flags=3", "flags must be one of 2, 4"),
        ("deflate_lists:level=13", "at most 12 for deflate"),
        ("deflate_lists:dictionary=500", "needs codec=zstd"),
        ("deflate_boxes:box=2", "too small for 300,000 nodes"),
    ],
)
def test_bad_settings_name_their_cause(spec, cause):
    with pytest.raises(wgbench.Error, match=cause):
        wgbench.compress(graph_from_lists({}, 300_000), spec)


@pytest.mark.parametrize(
    ("first", "numbers"), [([0, 1, 2, 3, 4, 9], [1, 0, 6, 0]), ([3, *range(4, 10)], [5, 1, 1, 0])]
)
def test_the_worked_example_tells_a_run_length_from_a_marker(first, numbers):
    assert paper.worked_example([first, [9]])["residuals"].tolist() == [numbers, [0]]


def test_published_values_come_from_the_table_of_each_crawl():
    measured = pd.DataFrame(
        [
            ("eu-2005-nat", 862_664, 19_235_140, "4b"),
            ("indochina-2004-nat", 7_414_866, 194_109_311, "4b"),
            ("eu-2005", 862_664, 19_235_140, "4b"),
        ],
        columns=["graph", "nodes", "edges", "row"],
    )
    values = paper.with_paper(measured, "Table 3", "Table 4")["published direct bpe"]
    assert values.fillna(0).tolist() == [1.696, 0.909, 0]


def test_the_split_covers_each_direction(small_crawl):
    split = inflate_split(small_crawl, "deflate_boxes", nodes=20, passes=1)
    assert split["query"].tolist() == ["successors", "predecessors"]
    assert np.allclose(split["ratio"], split["µs per query"] / split["inflating"])
    with pytest.raises(wgbench.Error, match="no compressed blocks"):
        inflate_split(small_crawl, "plain")


@given(lists=adjacency_lists(), block=st.sampled_from([1, 20, 8192]), gap=st.integers(0, 2))
def test_a_pruned_transpose_gives_every_predecessor(lists, block, gap):
    graph, spec = graph_from_lists(lists), "deflate_lists:both_ways=true,pruned=true"
    check_representation(wgbench.compress(graph, spec, block=block, entry_gap=gap), graph)


def test_pruning_shrinks_only_the_transpose_and_needs_one(small_crawl):
    whole, pruned = (
        wgbench.compress(small_crawl, "deflate_lists:both_ways=true", pruned=each).space()
        for each in (False, True)
    )
    assert pruned["residuals"] == whole["residuals"]
    assert pruned["transposed residuals"] < whole["transposed residuals"]
    with pytest.raises(wgbench.Error, match="pruned needs both_ways=true"):
        wgbench.compress(small_crawl, "deflate_lists:pruned=true")
