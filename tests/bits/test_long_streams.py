"""Bit positions past 2^32. The streams are nearly all zeros, which the system does not store."""

import numpy as np

import wgbench
from wgbench.bits.packed import get_bit, get_field, new_words, put_field, set_bit
from wgbench.succinct.rank import ones_before, ranked_bits


def test_webgraph_lists_that_start_past_bit_two_to_the_32(tmp_path):
    nodes, lists = 2**20, 2200
    sources = np.arange(lists)
    graph = wgbench.Graph.from_edges(sources, nodes - 1 - sources % 5, nodes)
    settings = {"window": 0, "residual_code": "golomb", "zeta_k": 1}  # two million bits a link
    compressed = wgbench.compress(graph, "bv", **settings)
    assert compressed.space()["residuals"] > 2**32 + 2**27
    assert compressed.successors(lists - 1).tolist() == [nodes - 5]
    assert compressed.outdegree(lists) == 0

    compressed.save(tmp_path / "long.wgb")
    assert wgbench.open(tmp_path / "long.wgb").to_graph() == graph
    (tmp_path / "long.wgb").unlink()
    wgbench.save(graph, tmp_path / "long.graph", **settings)
    assert wgbench.load(tmp_path / "long.graph") == graph
    (tmp_path / "long.graph").unlink()


def test_fields_and_rank_past_bit_two_to_the_32():
    far = 2**32 + 1001
    words = new_words(far + 100)
    set_bit(words, 7)
    put_field(words, far, 0b1011)
    assert (get_field(words, far, 25), get_bit(words, far + 3)) == (0b1011, 1)
    assert get_field(words, far - 2**32, 25) == 0
    assert ones_before(ranked_bits(words, fast=False), far + 3) == 3
