"""The causes that any claim may have: the graph's links per page, and its ordering."""

import numpy as np

from wgbench.datasets.authenticity import Nature
from wgbench.graph import Graph
from wgbench.orderings import ordering_names, reorder
from wgbench.papers.judging.experiments import BLOCK, Experiment, part_of
from wgbench.papers.judging.model import GRAPH, INDOCHINA, ORDERING, Cause, Citations
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.judging.tolerances import SIZE
from wgbench.runtime import Array

_FEWEST_LINKS, _MOST_LINKS = Citations("re-pair").range("Section 3", "edges per node").published
# WebGraph's stream on the crawl that compresses best of those in the papers.
_LEAST_BITS = Citations("grabowski-bieniecki")("Table 4", "BV (7,3)", "direct bpe", INDOCHINA).value


def usual_blocks(graph: Graph) -> Array:
    """For each block of pages, whether it has as many links a page as the papers' crawls.

    Only the links within the block count, since a part of the graph may lose the others.
    """
    blocks, target_blocks = (ends // BLOCK for ends in graph.edges())
    pages = np.diff(np.append(np.arange(0, graph.num_nodes, BLOCK), graph.num_nodes))
    links = np.bincount(blocks[blocks == target_blocks], minlength=len(pages)) / pages
    return (links >= _FEWEST_LINKS) & (links <= _MOST_LINKS)


def _with_usual_links(g: Subject) -> Subject:
    is_usual = usual_blocks(g.graph)
    if _FEWEST_LINKS <= g.graph.num_edges / g.graph.num_nodes <= _MOST_LINKS or not is_usual.any():
        raise UnmeasuredError("No part is nearer to the papers' crawls than the whole")
    part = Experiment(g, part_of(g.graph, is_usual, "usual blocks"))
    if not part.graph.num_edges or part.stream("bv") < (1 - SIZE) * _LEAST_BITS:
        raise UnmeasuredError("The part compresses better than any of the papers' crawls")
    return part


def _with_as_few_pages(g: Subject) -> Subject:
    """A part has shorter node numbers and fits the caches better, which must not be the cause."""
    shuffled = np.random.default_rng(0).permutation(usual_blocks(g.graph))
    return Experiment(g, part_of(g.graph, shuffled, "random blocks"))


LINKS_PER_PAGE = Cause(
    GRAPH,
    f"The papers' crawls have {_FEWEST_LINKS:.0f} to {_MOST_LINKS:.0f} links a page, and this "
    "graph does not. On those parts of it that do, the number is {} and the claim holds. On "
    "equally large parts taken at random, it still fails",
    _with_usual_links,
    control=_with_as_few_pages,
)


def _ordered_by(name: str, paper_has_url_order: bool) -> Cause:
    def change(g: Subject) -> Subject:
        is_as_published = g.nature is Nature.CATALOGUED and g.graph.name.endswith("-nat")
        if paper_has_url_order and is_as_published:
            raise UnmeasuredError("The paper had the same ordering, so that explains no difference")
        if name not in ordering_names(g.graph):
            raise UnmeasuredError("It has no URLs")
        return Experiment(g, reorder(g.graph, name))

    return Cause(ORDERING, f"With its pages in {name} order, the number is {{}}", change)


# For a paper that names no ordering, and for one that numbers pages in the order of their URLs.
ANY_ORDER, URL_ORDER = (
    (LINKS_PER_PAGE, *(_ordered_by(name, is_named) for name in ("url", "bfs", "llp")))
    for is_named in (False, True)
)
