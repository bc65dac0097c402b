"""Naive models and random graphs, for tests to check the real code against."""

import mmap
import warnings

import numpy as np
from hypothesis import strategies as st

import wgbench

SHORT_TURN_NS = 5e5  # for tests that need times, and do not care what they are


def graph_from_lists(lists, num_nodes=None, **options):
    """From a list of successor lists, or from {node: successors}."""
    items = list(lists.items() if isinstance(lists, dict) else enumerate(lists))
    sources = [node for node, targets in items for _ in targets]
    targets = [target for _, targets in items for target in targets]
    if num_nodes is None and not isinstance(lists, dict):
        num_nodes = len(lists)
    return wgbench.Graph.from_edges(sources, targets, num_nodes, **options)


def lists_of(graph):
    return [graph.successors(node).tolist() for node in range(graph.num_nodes)]


def edges_of(graph):
    pairs = zip(*(ends.tolist() for ends in graph.edges()), strict=True)
    return [(graph.labels[u], graph.labels[v]) if graph.labels else (u, v) for u, v in pairs]


def load_noting(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = wgbench.load(path, **options)
    return graph, [str(notice.message) for notice in caught]


@st.composite
def adjacency_lists(draw, max_nodes=70):
    """Sorted lists with what compressors look for: runs, and copies of nearby lists."""
    size = draw(st.integers(0, max_nodes))
    random = draw(st.randoms(use_true_random=True))
    scatter, runs, copies = (draw(st.sampled_from([0, 0.3, 0.9])) for _ in range(3))
    lists = []
    for node in range(size):
        targets = set()
        while random.random() < scatter:
            targets.add(random.randrange(size))
        if random.random() < runs:
            start = random.randrange(size)
            targets.update(range(start, min(start + random.randrange(40), size)))
        if node and random.random() < copies:
            model = lists[random.randrange(max(node - 9, 0), node)]
            shift, keep = random.choice([0, 0, 1]), random.choice([0.6, 1])
            targets.update((t + shift) % size for t in model if random.random() < keep)
        lists.append(sorted(targets))
    return lists


def is_mapped(array):
    while isinstance(array, np.ndarray):
        array = array.base
    return isinstance(getattr(array, "obj", array), mmap.mmap)
