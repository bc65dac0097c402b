from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists

import wgbench
from wgbench.bits.named_code import Code
from wgbench.methods.bv.layout import FIELDS
from wgbench.succinct.elias_fano import elias_fano_get
from wgbench.verification._method_checks import check_representation

pytestmark = pytest.mark.xdist_group("bv")


def stream_bits(compressed):
    return sum(compressed.space()[field] for field in FIELDS)


def test_the_lectures_example_field_by_field(tmp_path):
    lists = {
        15: [13, 15, 16, 17, 18, 19, 23, 24, 203, 315, 1034],
        16: [15, 16, 17, 22, 23, 24, 315, 316, 317, 3041],
        18: [13, 15, 16, 17, 50],
    }
    unary, gamma, zeta = Code("unary"), Code("gamma"), Code("zeta", 3)
    fields = [
        (gamma, [0] * 15),
        *[(gamma, [11]), (unary, [0]), (gamma, [2, 0, 3, 2, 0]), (zeta, [3, 189, 111, 718])],
        *[(gamma, [10]), (unary, [1]), (gamma, [7, 0, 0, 2, 1, 1, 0, 0])],
        *[(gamma, [1, 600, 0]), (zeta, [12, 3018])],
        (gamma, [0]),
        *[(gamma, [5]), (unary, [3]), (gamma, [1, 4, 0]), (zeta, [64])],
        (gamma, [0] * (3042 - 19)),
    ]
    bits = [int(bit) for code, values in fields for value in values for bit in code.word(value)]
    (tmp_path / "lecture.graph").write_bytes(np.packbits(bits).tobytes())
    (tmp_path / "lecture.properties").write_text("nodes=3042\narcs=26\nminintervallength=2\n")
    graph = wgbench.load(tmp_path / "lecture")
    assert graph == graph_from_lists(lists)
    # The lecture's references are for show: the encoder takes one only where it saves bits.
    assert stream_bits(wgbench.compress(graph, "bv", min_interval=2)) <= len(bits)


@pytest.mark.parametrize(
    ("settings", "url_order", "llp_order"),
    [
        ("min_interval=3", 1_430_488, 1_165_387),
        ("max_ref=-1", 1_140_162, 1_005_573),
        ("window=10,max_ref=-1", 1_127_727, 996_229),
        ("window=1,max_ref=1", 2_103_750, 1_461_376),
        ("window=0", 2_929_768, 1_791_886),
        ("window=0,min_interval=0", 3_055_388, 2_253_860),
    ],
)
def test_stream_sizes_are_java_webgraphs(crawl, settings, url_order, llp_order):
    for name, size in [("cnr-2000-nat", url_order), ("cnr-2000", llp_order)]:
        assert (stream_bits(wgbench.compress(crawl(name), f"bv:{settings}")) + 7) // 8 == size


@pytest.mark.parametrize("name", ["cnr-2000-nat", "in-2004"])
def test_bits_per_field_are_those_in_laws_properties(crawl, crawls, name):
    lines = (crawls / f"{name}.properties").read_text().splitlines()
    space = wgbench.compress(crawl(name), "bv").space()
    assert {f"bitsfor{field}={space[field]}" for field in FIELDS} <= set(lines)


code_names = st.sampled_from(["unary", "gamma", "delta", "zeta", "nibble", "golomb"])
any_settings = st.fixed_dictionaries(
    {
        "window": st.sampled_from([0, 1, 2, 7, 8, 200]),
        "max_ref": st.integers(-1, 4),
        "min_interval": st.integers(0, 5),
        "zeta_k": st.integers(1, 16),
        "copy": st.sampled_from(["blocks", "bits"]),
    }
    | {
        f"{field}_code": code_names
        for field in ("outdegree", "reference", "block_count", "block", "interval", "residual")
    }
)


@given(adjacency_lists(), any_settings)
def test_any_combination_of_settings(lists, settings):
    graph = graph_from_lists(lists)
    check_representation(wgbench.compress(graph, "bv", **settings), graph)


def test_a_chain_far_deeper_than_any_call_stack():
    nodes = np.arange(300_000)
    graph = wgbench.Graph.from_edges(np.repeat(nodes, 3), np.tile([5, 900, 70_000], len(nodes)))
    compressed = wgbench.compress(graph, "bv", max_ref=-1)
    assert compressed.statistics()["longest_chain"] == len(nodes) - 1
    assert compressed.successors(nodes[-1]).tolist() == [5, 900, 70_000]


def test_a_scan_follows_references_beyond_the_lists_that_it_keeps():
    random = np.random.default_rng(0)
    lists = [random.choice(600, 90, replace=False).tolist() for _ in range(300)] * 2
    graph = graph_from_lists(lists)
    compressed = wgbench.compress(graph, "bv", window=300)
    assert compressed.statistics()["longest_chain"] >= 1
    assert stream_bits(compressed) < 0.95 * stream_bits(wgbench.compress(graph, "bv", window=200))
    assert compressed.to_graph() == graph


def test_a_window_that_could_not_finish_is_refused_at_once(small_crawl, tmp_path):
    nodes = np.arange(2_000_000)
    large = wgbench.Graph.from_edges(nodes, nodes)
    with pytest.raises(wgbench.Error, match="window=1000000000 is too wide for 2,000,000 nodes"):
        wgbench.compress(large, "bv:window=1000000000")
    with pytest.raises(wgbench.Error, match="too wide"):
        wgbench.save(large, tmp_path / "g.graph", window=10**9)
    assert wgbench.compress(small_crawl, "bv:window=1000000000").to_graph() == small_crawl


@given(lists=adjacency_lists())
def test_aligned_lists_are_the_same_bits_filled_up_to_bytes(lists):
    graph = graph_from_lists(lists)
    packed, aligned = (wgbench.compress(graph, "bv", aligned=each) for each in (False, True))
    starts = [elias_fano_get(packed.state.offsets, node) for node in range(len(lists))]
    bits = np.unpackbits(packed.state.stream)
    pieces = [np.packbits(bits[a:b]).tobytes() for a, b in pairwise([*starts, stream_bits(packed)])]
    assert aligned.state.stream[:-8].tobytes() == b"".join(pieces)
    assert aligned.space()["alignment"] == 8 * sum(map(len, pieces)) - stream_bits(packed)
    check_representation(aligned, graph)


def test_aligned_lists_across_ranges_of_rows_and_not_in_a_bvgraph_file(tmp_path):
    graph = wgbench.load("synthetic:nodes=60000")
    wgbench.verify(wgbench.compress(graph, "bv:aligned=true"), graph)
    with pytest.raises(wgbench.Error, match="cannot be aligned"):
        wgbench.save(graph, tmp_path / "g.graph", aligned=True)


def test_compiled_code_can_decode_a_whole_stream(small_crawl):
    from wgbench.methods.bv.decode import decode_all

    compressed = wgbench.compress(small_crawl, "bv")
    whole = wgbench.kernel(lambda stream, layout, ends, n: decode_all(stream, layout, ends, n))
    state = compressed.state
    found = whole(state.stream, state.layout, small_crawl.indptr, compressed.max_degree)
    assert np.array_equal(found, small_crawl.indices)
