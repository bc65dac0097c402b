"""Matrix blocks: the shapes, the hosts, and the size."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench.bits.packed import unpack

pytestmark = pytest.mark.xdist_group("matrix_blocks")


def blocks(compressed):
    counts = compressed.statistics().items()
    return {name.removesuffix("_blocks"): n for name, n in counts if "_blocks" in name and n}


def starts(graph, **settings):
    return unpack(wgbench.compress(graph, "matrix_blocks", **settings).state.host_starts).tolist()


def naive_cover(lists):
    """At each bare one, in reading order, the largest block that has its corner there."""
    bare, found = {(u, v) for u, targets in enumerate(lists) for v in targets}, Counter()

    def reach(u, v, down, right):
        return next(n for n in range(1, 999) if (u + n * down, v + n * right) not in bare)

    for u, v in sorted(bare):
        if (u, v) not in bare:
            continue
        height, width, length = reach(u, v, 1, 0), reach(u, v, 0, 1), reach(u, v, 1, 1)
        widths = np.minimum.accumulate([reach(u + i, v, 0, 1) for i in range(height)])
        options = [
            ("rectangular", {(u + i, v + j) for i in range(h) for j in range(w)})
            for h, w in enumerate(widths, 1)
            if h > 1 and w > 1
        ]
        arms = {(u + i, v) for i in range(height)} | {(u, v + j) for j in range(width)}
        names = [["singleton", "horizontal"], ["vertical", "l_shaped"]]
        options.append((names[height > 1][width > 1], arms))
        options.append(("diagonal", {(u + i, v + i) for i in range(length)}))
        name, cells = max(options, key=lambda option: len(option[1]))
        bare -= cells
        found[name] += 1
    return found


@pytest.mark.parametrize(
    ("shape", "lists"),
    [
        ("singleton", {2: [5]}),
        ("horizontal", {2: [3, 4, 5]}),
        ("vertical", {2: [5], 3: [5], 4: [5]}),
        ("diagonal", {2: [3], 3: [4], 4: [5]}),
        ("l_shaped", {2: [3, 4, 5], 3: [3], 4: [3]}),
        ("rectangular", {2: [3, 4, 5], 3: [3, 4, 5]}),
    ],
)
def test_each_shape_is_one_block(shape, lists):
    graph = graph_from_lists(lists, 8)
    compressed = wgbench.compress(graph, "matrix_blocks")
    assert (blocks(compressed), compressed.to_graph()) == ({shape: 1}, graph)


@given(lists=adjacency_lists())
def test_the_cover_is_that_of_a_naive_search(lists):
    assert blocks(wgbench.compress(graph_from_lists(lists), "matrix_blocks")) == naive_cover(lists)


@given(lists=adjacency_lists(), cap=st.integers(1, 20))
def test_no_host_passes_the_cap(lists, cap):
    graph = graph_from_lists(lists)
    assert all(0 < size <= cap for size in np.diff(starts(graph, max_host=cap)))
    assert lists_of(wgbench.compress(graph, "matrix_blocks", max_host=cap)) == lists


def test_pages_outside_the_host_become_neighbouring_columns():
    graph = graph_from_lists({0: [20, 50, 90], 1: [20, 50, 90]}, 100)
    assert blocks(wgbench.compress(graph, "matrix_blocks:max_host=8")) == {"rectangular": 1}


def test_hosts_come_from_urls_or_else_from_where_no_link_crosses():
    groups = [range(7), range(7, 12), range(12, 20)]
    lists = [list(group) for group in groups for _ in group]
    urls = [f"http://{'aaabbbbbbbbbbbbbbbba'[page]}.example/{page}" for page in range(20)]
    assert starts(graph_from_lists(lists), max_host=10) == [0, 7, 12, 20]
    assert starts(graph_from_lists(lists, labels=map(str, range(20)))) == [0, 20]
    labelled = graph_from_lists(lists, labels=urls)
    assert starts(labelled) == [0, 3, 19, 20]
    assert starts(labelled, max_host=10) == [0, 3, 7, 12, 19, 20]
    assert starts(labelled, max_host=10, hosts="matrix") == [0, 7, 12, 20]


def test_it_is_smaller_than_webgraphs_stream_with_unlimited_chains(crawl):
    graph = crawl("cnr-2000-nat")
    space = wgbench.compress(graph, "bv:max_ref=-1").space()
    stream = sum(space.values()) - space["offsets"]
    assert sum(wgbench.compress(graph, "matrix_blocks").space().values()) < stream
