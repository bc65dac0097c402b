import gzip
import shutil

import numpy as np
import pytest
from hypothesis import given
from models import adjacency_lists, graph_from_lists

import wgbench

pytestmark = pytest.mark.xdist_group("bv")

DELTA = dict.fromkeys(
    ["outdegree_code", "reference_code", "block_count_code", "block_code", "residual_code"], "delta"
)
JAVA_SETTINGS = {
    "all-delta": DELTA,
    "gamma": {"residual_code": "gamma", "reference_code": "gamma", "block_count_code": "unary"},
    "nibble": {"residual_code": "nibble"},
    "no-intervals": {"min_interval": 0},
    "no-window": {"window": 0, "max_ref": 0},
    "wide-unlimited": {"window": 64, "max_ref": -1, "min_interval": 2},
    "zeta5": {"zeta_k": 5},
}


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "target_sum"),
    [
        ("cnr-2000-nat", 325_557, 3_216_152, 624_313_407_838),
        ("cnr-2000", 325_557, 3_216_152, 563_715_762_879),
        ("cnr-2000-hc", 325_557, 3_216_152, 563_715_762_879),
        ("cnr-2000-t", 325_557, 3_216_152, 562_710_705_834),
        ("in-2004", 1_382_908, 16_917_053, 12_755_168_088_443),
        ("wb-cs.stanford", 9_914, 36_854, 198_149_705),
    ],
)
def test_real_crawls(crawl, name, nodes, edges, target_sum):
    graph = crawl(name)
    assert (graph.name, graph.num_nodes, graph.num_edges) == (name, nodes, edges)
    assert graph.indices.sum(dtype=np.int64) == target_sum


def test_our_transpose_is_laws(crawl):
    assert crawl("cnr-2000").transpose() == crawl("cnr-2000-t")


def test_labels_come_from_the_url_list(crawl, crawls):
    lines = gzip.decompress((crawls / "wb-cs.stanford.urls.gz").read_bytes()).decode().splitlines()
    assert list(crawl("wb-cs.stanford").labels) == lines


@pytest.mark.parametrize("name", ["cnr-2000-nat", "cnr-2000", "in-2004"])
def test_the_written_stream_is_laws_byte_for_byte(crawl, crawls, tmp_path, name):
    wgbench.save(crawl(name), tmp_path / "ours.graph")
    assert (tmp_path / "ours.graph").read_bytes() == (crawls / f"{name}.graph").read_bytes()


@pytest.mark.parametrize("name", JAVA_SETTINGS)
def test_javas_other_settings_are_read_and_written(crawl, fixtures, tmp_path, name):
    graph, java = crawl("wb-cs.stanford"), fixtures / "bvgraph-options" / name
    assert wgbench.load(java) == graph
    for suffix in (".graph", ".properties"):
        shutil.copyfile(java.with_suffix(suffix), tmp_path / f"no-offsets{suffix}")
    assert wgbench.load(tmp_path / "no-offsets.graph") == graph

    wgbench.save(graph, tmp_path / "ours.graph", **JAVA_SETTINGS[name])
    # Java's all-delta offsets are in delta too, and ours are always in gamma.
    for suffix in (".graph",) if name == "all-delta" else (".graph", ".offsets"):
        assert (tmp_path / f"ours{suffix}").read_bytes() == java.with_suffix(suffix).read_bytes()
    assert wgbench.load(tmp_path / "ours") == graph


@given(adjacency_lists())
def test_round_trip(tmp_path_factory, lists):
    graph = graph_from_lists(lists, labels=[f"é {node}" for node in range(len(lists))])
    path = tmp_path_factory.mktemp("trip") / "name.with.dots.graph"
    wgbench.save(graph, path)
    loaded = wgbench.load(path.with_suffix(""))
    assert (loaded, loaded.labels, loaded.name) == (graph, graph.labels, "name.with.dots")


def test_flags_as_webgraph_rs_means_them(small_crawl, tmp_path):
    wgbench.save(small_crawl, tmp_path / "g.graph", block_code="delta", block_count_code="delta")
    properties = tmp_path / "g.properties"
    text = properties.read_text()
    assert "compressionflags=BLOCK_COUNT_DELTA|BLOCKS_DELTA\n" in text
    properties.write_text(text.replace("BLOCK_COUNT_DELTA|", ""))
    assert wgbench.load(tmp_path / "g") == small_crawl


def test_settings_that_webgraph_cannot_read_are_not_written(small_crawl, tmp_path):
    with pytest.raises(wgbench.Error, match="cannot have outdegree_code=zeta"):
        wgbench.save(small_crawl, tmp_path / "g.graph", outdegree_code="zeta")
    assert not list(tmp_path.iterdir())


def test_a_saved_synthetic_crawl_still_says_what_it_is(small_crawl, tmp_path):
    wgbench.save(small_crawl, tmp_path / "innocent.graph")
    assert wgbench.load(tmp_path / "innocent").name == "innocent (synthetic)"
