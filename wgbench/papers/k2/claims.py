"""Brisaboa, Ladra and Navarro, "k2-trees for compact Web graph representation" (2009)."""

from typing import Any

import pandas as pd

from wgbench.datasets.catalogue import CATALOGUE
from wgbench.experiment.region_timing import time_extended_queries
from wgbench.graph import Graph
from wgbench.papers.judging._suspects import URL_ORDER
from wgbench.papers.judging.experiments import Experiment
from wgbench.papers.judging.model import (
    CNR,
    DIAGRAM,
    EU,
    GRAPH,
    INDOCHINA,
    LESS,
    MORE,
    NO_LARGER,
    SAME_SIZE,
    SIMILAR_TIME,
    UK,
    Cause,
    Citations,
    Claim,
    Item,
    Paper,
    Printed,
    Untestable,
    Wording,
    bit_string,
    near,
)
from wgbench.papers.judging.subject import Subject
from wgbench.papers.k2.configurations import HYBRID5, HYBRID37, TABLE_3B, TREE
from wgbench.papers.re_pair.configurations import (
    GMR_CURVE,
    RE_PAIR_CURVE,
    RE_PAIR_TWICE,
    WEBGRAPH_CURVE,
    WEBGRAPH_TWICE,
)
from wgbench.representation.registry import compress

cite = Citations("k2")

VARIANTS = TABLE_3B | {"Hybrid5": HYBRID5}
LARGER_THREE = (EU, INDOCHINA, UK)

_SPACE = ("the space of Hybrid5",)
_CORNER = 11  # the nodes of Figure 1(b)


def corner(g: Subject, row: str, column: str) -> str:
    edges = [(u, v) for u in range(_CORNER) for v in g.graph.successors(u) if v < _CORNER]
    sources, targets = zip(*edges, strict=True)
    tree: Any = compress(Graph.from_edges(sources, targets, _CORNER), "k2")
    return bit_string(tree.tree_bits() if row == "T" else tree.leaf_bits())


def graph_size(g: Subject, row: str, column: str) -> float:
    n, m = g.graph.num_nodes, g.graph.num_edges
    return {"pages": n / 1e6, "links": m / 1e6, "size": 4 * (n + m) / 2**20}[column]


def variant(g: Subject, row: str, column: str) -> float:
    spec = VARIANTS[row]
    if column in ("direct", "reverse"):
        return g.time(spec, "successors" if column == "direct" else "predecessors")
    return g.space(spec) if column == "space" else g.bits(spec, column) / 8


def rank_share(g: Subject, spec: str) -> float:
    return 100 * g.bits(spec, "rank") / g.bits(spec, "tree")


def links_and_lists(g: Subject) -> pd.DataFrame:
    tree: Any = compress(g.graph, TREE)
    return time_extended_queries(tree, g.graph, [], count=400, whole_lists=True)


def link_over_list(g: Subject) -> float:
    """In rounds of their own, since a sweep does not time single links."""
    rows = g.once(links_and_lists).iterrows()
    *links, whole_list = (g.evidence.use(row["query"], row, "ns") for _, row in rows)
    return max(links) / whole_list


def least_symmetric(g: Subject) -> float:
    ratios = (g.time(spec, "predecessors") / g.time(spec) for spec in TABLE_3B.values())
    return max(ratios, key=lambda ratio: max(ratio, 1 / ratio))


def with_leaf_levels_of_eu(g: Subject) -> float:
    """H-7's space, where the graph keeps as many levels of k = 2 as EU does."""
    fewer_bits = CATALOGUE[EU].num_nodes.bit_length() - g.graph.num_nodes.bit_length()
    return g.space_ratio(f"{TREE},top_levels={7 - (fewer_bits + 1) // 2}", TREE)


SHORT_TREE = Cause(
    GRAPH,
    "It has few pages, so seven levels reach almost to the leaves. With as many levels of k = 2 "
    "left as EU has, the ratio is {}",
    Experiment,
    with_leaf_levels_of_eu,
)

ITEMS: tuple[Item, ...] = (
    Printed("Figure 1(b)", "T and L of the first 11 pages of CNR", corner),
    Untestable("Figures 1(a) and 2", "A 4 x 4 tree, and the search for neighbours", DIAGRAM),
    Printed(
        "Table 3(a)",
        "Pages, links and plain size of the crawls",
        graph_size,
        is_context=True,
    ),
    Printed(
        "Table 3(b)",
        "Sizes and times of eight variants",
        variant,
        times_over=("Table 3(b)", "2x2", "direct"),
        headline=True,
        numbers=_SPACE,
    ),
    Claim(
        "Table 3(b)",
        Wording("A larger k is faster", "time of 4x4 / 2x2"),
        lambda g: g.time_ratio(VARIANTS["4x4"], TREE),
        LESS,
        [EU],
    ),
    Claim(
        "Table 3(b)",
        Wording("A larger k takes more space", "4x4 / 2x2"),
        lambda g: g.space_ratio(VARIANTS["4x4"], TREE),
        MORE,
        [EU],
    ),
    Claim(
        "Table 3(b)",
        Wording("H-3 is as small as any variant", "its space / the least of the others"),
        lambda g: g.space(VARIANTS["H-3"]) / g.smallest({*VARIANTS.values()} - {VARIANTS["H-3"]}),
        NO_LARGER,
        [EU],
    ),
    Claim(
        "Figure 3(c)",
        Wording("Seven levels of k = 4 cost little space", "H-7 / 2x2"),
        lambda g: g.space_ratio(VARIANTS["H-7"], TREE),
        SAME_SIZE,
        LARGER_THREE,
        causes=[SHORT_TREE],
    ),
    Claim(
        "Figure 3(c)",
        Wording("Seven levels of k = 4 save time", "H-7 / 2x2"),
        lambda g: g.time_ratio(VARIANTS["H-7"], TREE),
        LESS,
        LARGER_THREE,
    ),
    Claim(
        "Figure 3(d)",
        Wording(
            "Hybrid5 is smaller than RePair both, RePair x 2 and WebGraph x 2", "over their least"
        ),
        lambda g: g.space(HYBRID5) / g.smallest([*GMR_CURVE, *RE_PAIR_TWICE, *WEBGRAPH_TWICE]),
        LESS,
        [UK],
        headline=True,
    ),
    Claim(
        "Figure 3(d)",
        Wording("RePair both is slower for successors", "its smallest point / Hybrid5"),
        lambda g: g.time_ratio(min(GMR_CURVE, key=g.space), HYBRID5),
        MORE,
        [UK],
    ),
    Claim(
        "Figure 3(d)",
        Wording("WebGraph x 2 and RePair x 2 are faster", "the slower one's best time / Hybrid5"),
        lambda g: max(g.fastest(WEBGRAPH_TWICE), g.fastest(RE_PAIR_TWICE)) / g.time(HYBRID5),
        LESS,
        [UK],
    ),
    Claim(
        "Figure 3(d)",
        Wording("The larger rank directory is faster", "time of Hybrid37 / Hybrid5"),
        lambda g: g.time_ratio(HYBRID37, HYBRID5),
        LESS,
        [UK],
    ),
    Printed(
        "Section 5.2",
        "Hybrid5's space in Figure 3(d)",
        variant,
        numbers=_SPACE,
    ),
    Claim(
        "Figure 3(e)",
        Wording("On EU the k2-tree is smaller even than one-way WebGraph", "Hybrid5 / its least"),
        lambda g: g.space(HYBRID5) / g.smallest(WEBGRAPH_CURVE),
        LESS,
        [EU],
        only_there=True,
    ),
    Claim(
        "Section 5.2",
        Wording(
            "One way, Re-Pair or WebGraph is preferable, except on EU", "their best time / Hybrid5"
        ),
        lambda g: g.fastest([*RE_PAIR_CURVE, *WEBGRAPH_CURVE]) / g.time(HYBRID5),
        LESS,
        LARGER_THREE,
        excepting=[EU],
    ),
    Printed(
        "Table 3(f)",
        "Hybrid5's space, in bits per edge",
        variant,
        headline=True,
        numbers=_SPACE,
    ),
    *(
        Claim(
            "Table 3(f)",
            f"On {crawl}, Hybrid5's space is similar to the quoted Smaller x 2",
            lambda g: g.space(HYBRID5),
            near(cite("Table 3(f)", "Smaller x2", "space", crawl).loosely()),
            [crawl],
            only_there=True,
            numbers=_SPACE,
        )
        for crawl in (CNR, EU)
    ),
    Untestable(
        "Table 3(f)",
        "The k2-tree is orders of magnitude faster than Smaller",
        "The time of Smaller depends on its hosts, which need the crawl's URLs. Notebook 5 times "
        "our reading of it, matrix_blocks, with hosts of our own",
    ),
    Claim(  # for Indochina, see the errata
        "Abstract",
        Wording("The k2-tree takes a few bits per edge, both ways", "Hybrid5"),
        lambda g: g.space(HYBRID5),
        cite.range("Abstract", "space"),
        headline=True,
        numbers=_SPACE,
        excepting=[INDOCHINA],
    ),
    Claim(
        "Section 1",
        Wording(
            "Successors and predecessors take similar times",
            "reverse / direct, the furthest of Table 3(b)'s trees",
        ),
        least_symmetric,
        SIMILAR_TIME,
    ),
    Claim(
        "Section 1",
        Wording("WebGraph takes a few bits per edge", "default settings"),
        lambda g: g.space("bv"),
        cite.range("Section 1", "WebGraph space"),
    ),
    Claim(
        "Section 2",
        "Links per page",
        lambda g: g.graph.num_edges / g.graph.num_nodes,
        near(cite("Section 2", "edges per node")),
        crawls=(),
        is_context=True,
    ),
    Claim(
        "Section 3.1",
        "What the small rank directory adds to T",
        lambda g: rank_share(g, HYBRID5),
        near(cite("Section 3.1", "small rank")),
        is_context=True,
    ),
    Claim(
        "Section 3.1",
        "What the fast rank directory adds to T",
        lambda g: rank_share(g, HYBRID37),
        near(cite("Section 3.1", "fast rank")),
        is_context=True,
    ),
    Claim(
        "Section 6",
        Wording("Testing one link is faster than listing a page's links", "time ratio"),
        link_over_list,
        LESS,
        crawls=(),  # argued, and not measured
    ),
    Claim(
        "Section 7",
        Wording("The k2-tree's space, as the conclusion rounds it", "Hybrid5"),
        lambda g: g.space(HYBRID5),
        cite.range("Section 7", "space"),
        numbers=_SPACE,
    ),
)

SPECS = [*VARIANTS.values(), HYBRID37, *GMR_CURVE, *RE_PAIR_CURVE, *RE_PAIR_TWICE]
SPECS += [*WEBGRAPH_CURVE, *WEBGRAPH_TWICE]
PAPER = Paper(
    cite.paper,
    "Brisaboa et al.",
    (CNR, *LARGER_THREE),
    ITEMS,
    SPECS,
    topic="the k2-tree",
    suspects=URL_ORDER,
    timed_webgraph=[*WEBGRAPH_CURVE, *WEBGRAPH_TWICE],
)
