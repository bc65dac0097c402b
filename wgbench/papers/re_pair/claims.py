"""Claude and Navarro, "Extended compact Web graph representations" (2010)."""

from collections.abc import Sequence

import numpy as np

from wgbench.grammar import Grammar, lay_out, named_by_position
from wgbench.orderings import ordering_names, reorder
from wgbench.papers.judging._suspects import URL_ORDER
from wgbench.papers.judging.experiments import changed
from wgbench.papers.judging.model import (
    ARABIC,
    DIAGRAM,
    EU,
    INDOCHINA,
    LESS,
    MORE,
    READING,
    SIMILAR_SIZE,
    SIMILAR_TIME,
    UK,
    Cause,
    Citations,
    Claim,
    Item,
    Number,
    Paper,
    Printed,
    Reading,
    Untestable,
    Wording,
    at_least,
    bit_string,
    near,
    saving,
    spanning,
)
from wgbench.papers.judging.subject import BOTH_WAYS, Subject, UnmeasuredError
from wgbench.papers.k2.configurations import HYBRID5, HYBRID37, TREE
from wgbench.papers.re_pair.configurations import (
    DICTIONARIES,
    FASTER_WEBGRAPH,
    GMR,
    GMR_2,
    GMR_CURVE,
    PLAIN_IDS,
    PLAIN_RULES,
    RE_PAIR_CURVE,
    RE_PAIR_TWICE,
    SMALLEST_WEBGRAPH,
    SWAPPED,
    WAVELET_TREE,
    WEBGRAPH_CURVE,
    WEBGRAPH_TWICE,
    WT,
    dictionary_curve,
)
from wgbench.papers.re_pair.tables import formula_sizes
from wgbench.report.distributions import fit_power_law
from wgbench.representation.registry import twice

cite = Citations("re-pair")

BOTH = twice("repair")
SPARSER_WT = f"{WT},sample=256"
ONE_WAY_WEBGRAPH = [*WEBGRAPH_CURVE, *FASTER_WEBGRAPH, "bv:max_ref=-1"]
ROWS = {"Re-Pair": BOTH, "Re-Pair (dir+rev)": BOTH, "Wavelet Tree": WAVELET_TREE}
ROWS |= {"Re-Pair WT": WT, "Re-Pair GMR": GMR}
WITH_K2 = (EU, INDOCHINA, UK)  # the authors could not build Arabic's tree
_WT_SPACE, _GMR_SPACE = "the space of Re-Pair WT", "the space of Re-Pair GMR"
REVERSE = "predecessors"


def dictionaries(*settings: str) -> list[str]:
    return [spec for setting in settings for spec in dictionary_curve(setting)]


SIMPLE = dictionaries(DICTIONARIES["GMR"], DICTIONARIES["GMR LOUDS*"])
MARKED = dictionaries(DICTIONARIES["GMR M"], DICTIONARIES["GMR LOUDS* M"])
GENERAL = dictionaries(DICTIONARIES["GMR LOUDS M"], DICTIONARIES["GMR GLOUDS"])


def forest(_: None, row: str, column: str) -> str:
    """The rules c -> ab, d -> cb, e -> ac, f -> ed and g -> ae, with positions counted from 1."""
    rules = np.array([[0, 1], [2, 1], [0, 2], [4, 3], [0, 4]])
    grammar = Grammar(2, rules, sequence=np.array([5, 6]), starts=np.arange(3))
    trees = lay_out(grammar, "preorder" if column == "preorder" else "levels")
    if row == "RB":
        return bit_string(trees.shape)
    leaves = named_by_position(trees, 2, trees.leaves)
    return "".join("ab"[leaf] if leaf < 2 else str(leaf - 1) for leaf in leaves)


def count(g: Subject, row: str, column: str) -> int:
    return g.graph.num_nodes if column == "nodes" else g.graph.num_edges


def space(g: Subject, row: str, column: str = "space") -> float:
    """A column of Tables 1 to 3."""
    if row in ROWS:
        return g.space(ROWS[row])
    if row == "k2-tree":
        return g.smallest([TREE, HYBRID5])
    if row.startswith("WebGraph"):
        if not has_hosts(g):
            raise UnmeasuredError("The host-by-host Gray ordering needs the crawl's URLs")
        return smallest_webgraph(g)
    return formula_sizes([g.graph]).set_index("row").loc[row, "space"]


def has_hosts(g: Subject) -> bool:
    return "host_gray" in ordering_names(g.graph)


def in_gray_order(g: Subject) -> Subject:
    """Host by host, or without URLs in the given order."""
    return g.derived(reorder(g.graph, "host_gray")) if has_hosts(g) else g


def smallest_webgraph(g: Subject) -> float:
    return g.once(in_gray_order).space(SMALLEST_WEBGRAPH)


def table_3_ratios(row: str, other: str, crawls: Sequence[str]) -> list[Number]:
    cells = ([cite("Table 3", each, "space", crawl) for each in (row, other)] for crawl in crawls)
    return [size / unit for size, unit in cells]


def rule_bits(g: Subject, spec: str) -> int:
    return g.bits(spec, "rule symbols", "rule shapes")


def both_times(g: Subject, spec: str) -> float:
    return g.time(spec, BOTH_WAYS)


def gmr_slowdown(g: Subject) -> float:
    """At best: with the variant and in the direction that suit it."""
    direct = g.time(GMR_2) / g.fastest(RE_PAIR_TWICE)
    return min(direct, g.time(GMR, REVERSE) / g.fastest(RE_PAIR_TWICE, REVERSE))


def loses_in_figure_4(statement: str, specs: list[str]) -> Claim:
    """The text says this of a figure that "shows direct and reverse neighbor retrieval times"."""
    return Claim(
        "Figure 4",
        Wording(statement, "direct plus reverse time at equal space, over GMR's and GMR LOUDS*'s"),
        lambda g: g.frontier_ratio(specs, SIMPLE, BOTH_WAYS),
        MORE,
        [EU, UK],
        other_reading=Reading(
            "By reverse times alone it is {}", lambda g: g.frontier_ratio(specs, SIMPLE, REVERSE)
        ),
    )


def forest_over_wide_pairs(g: Subject) -> float:
    return rule_bits(g, "repair") / (2 * 32 * g.statistic("repair", "rules"))


WIDE_PAIRS = Cause(
    READING,
    'The paper compares with "an array of pairs of integers", and gives them no width. We pack '
    "them as we do the forest. If they take 32 bits each, the ratio is {}",
    measure=forest_over_wide_pairs,
)
SLOW_SELECT = Cause(
    READING,
    "The ratio follows from how the method's strings of bits are searched, which the paper leaves "
    "open. With plain strings in place of our compressed ones it is {}",
    changed("repair_wt", bitmaps="plain"),
)

ITEMS: tuple[Item, ...] = (
    Untestable("Figures 1 and 3", "Re-Pair on a small graph, and the reverse search", DIAGRAM),
    Printed("Figure 2", "RB and RS of five rules", forest),
    Printed(
        "Table 1 (crawls)",
        "Nodes and edges of the crawls",
        count,
        is_context=True,
    ),
    Printed("Table 1", "Space of plain lists, the worst-case entropy and Re-Pair", space),
    Claim(
        "Table 1",
        Wording("Re-Pair both ways is below the worst-case entropy", "space ratio"),
        lambda g: g.space(BOTH) / space(g, "Bin.Rel."),
        LESS,
    ),
    Printed("Table 2", "Space of the binary relation on a wavelet tree", space),
    Claim(
        "Table 2",
        "The wavelet tree's share of plain lists, except on EU",
        lambda g: g.space(WAVELET_TREE) / space(g, "Plain"),
        near(cite("Section 3", "Wavelet Tree / Plain")),
        excepting=[EU],
    ),
    Claim(
        "Table 2",
        "The wavelet tree's share of plain lists on EU",
        lambda g: g.space(WAVELET_TREE) / space(g, "Plain"),
        near(cite("Section 3", "Wavelet Tree / Plain", crawl=EU)),
        [EU],
        only_there=True,
    ),
    Claim(
        "Table 2",
        Wording("The wavelet tree is below the worst-case entropy", "space ratio"),
        lambda g: g.space(WAVELET_TREE) / space(g, "Bin.Rel."),
        LESS,
    ),
    Printed(
        "Table 3",
        "Space of five representations that answer both ways",
        space,
        headline=True,
        numbers=[_WT_SPACE, _GMR_SPACE],
    ),
    Claim(
        "Table 3",
        Wording(
            "Re-Pair WT is the smallest both ways", "its space / the least of the table's others"
        ),
        lambda g: g.space(WT) / min(g.smallest([GMR, BOTH, TREE, HYBRID5]), smallest_webgraph(g)),
        LESS,
        headline=True,
    ),
    Claim(
        "Table 3",
        Wording("Re-Pair GMR is about a quarter smaller than Re-Pair both ways", "space ratio"),
        lambda g: g.space_ratio(GMR, BOTH),
        spanning(
            table_3_ratios("Re-Pair GMR", "Re-Pair (dir+rev)", (*WITH_K2, ARABIC)),
            cite("Section 6", "Re-Pair GMR space saving over Re-Pair"),
        ),
        headline=True,
    ),
    Claim(
        "Table 3",
        Wording("The space that larger samples save in Re-Pair WT", "256 in place of 64"),
        lambda g: g.space(WT) - g.space(SPARSER_WT),
        near(cite("Section 6", "Re-Pair WT saving with larger samples")),
    ),
    loses_in_figure_4("General LOUDS loses to the simpler dictionaries", GENERAL),
    loses_in_figure_4("Marking nodes does not pay", MARKED),
    Claim(
        "Figure 5",
        "How many times slower GMR is than Re-Pair, at best",
        gmr_slowdown,
        at_least(cite("Section 6", "Re-Pair GMR time / Re-Pair time", "low")),
    ),
    Claim(
        "Figure 5",
        Wording("GMR (2) is the faster for successors", "time of GMR (2) / GMR"),
        lambda g: g.time_ratio(GMR_2, GMR),
        LESS,
    ),
    Claim(
        "Figure 5",
        Wording("GMR is the faster for predecessors", "time of GMR / GMR (2)"),
        lambda g: g.time_ratio(GMR, GMR_2, REVERSE),
        LESS,
    ),
    Claim(
        "Figure 5",
        Wording("Hybrid5 is a little smaller than Re-Pair GMR, except on UK", "space ratio"),
        lambda g: g.space_ratio(HYBRID5, GMR),
        spanning(
            table_3_ratios("k2-tree", "Re-Pair GMR", (EU, INDOCHINA)),
            cite("Section 6", "Hybrid5 space saving over Re-Pair GMR"),
        ),
        WITH_K2,
        excepting=[UK],
    ),
    Claim(
        "Figure 5",
        "The space that Hybrid5 saves over Re-Pair GMR on UK",
        lambda g: saving(g.space(HYBRID5), g.space(GMR)),
        near(cite("Section 6", "Hybrid5 space saving over Re-Pair GMR", crawl=UK)),
        [UK],
        only_there=True,
    ),
    Claim(
        "Figure 5",
        "How many times slower Hybrid5 is than GMR (2), for successors",
        lambda g: g.time_ratio(HYBRID5, GMR_2),
        cite.range("Section 6", "Hybrid5 direct time / Re-Pair GMR (2) direct time"),
        WITH_K2,
    ),
    Claim(
        "Figure 5",
        "How many times slower GMR (2) is than Hybrid5, for predecessors",
        lambda g: g.time_ratio(GMR_2, HYBRID5, REVERSE),
        cite.range("Section 6", "Re-Pair GMR (2) reverse time / Hybrid5 reverse time"),
        WITH_K2,
        excepting=[UK],
    ),
    Claim(
        "Figure 5",
        "How many times slower Hybrid5 is than GMR, for predecessors",
        lambda g: g.time_ratio(HYBRID5, GMR, REVERSE),
        cite.range("Section 6", "Hybrid5 reverse time / Re-Pair GMR reverse time"),
        WITH_K2,
    ),
    Claim(
        "Figure 5",
        Wording("Hybrid5 and GMR are alike for successors", "time ratio"),
        lambda g: g.time_ratio(HYBRID5, GMR),
        SIMILAR_TIME,
        WITH_K2,
        excepting=[UK],
    ),
    Claim(
        "Figure 5",
        Wording("Over both directions, GMR is close to Hybrid37", "ratio of summed times"),
        lambda g: both_times(g, GMR) / both_times(g, HYBRID37),
        SIMILAR_TIME,
        WITH_K2,
        excepting=[UK],
    ),
    Claim(
        "Figure 5",
        Wording("GMR is close to Hybrid37 in space", "ratio"),
        lambda g: g.space_ratio(GMR, HYBRID37),
        SIMILAR_SIZE,
        WITH_K2,
        excepting=[UK],
    ),
    Claim(
        "Figure 5",
        Wording("On EU and Arabic, WebGraph cannot reach GMR's space", "its least / GMR's"),
        lambda g: g.smallest(WEBGRAPH_TWICE) / g.smallest(GMR_CURVE),
        MORE,
        [EU, ARABIC],
        only_there=True,
    ),
    Claim(
        "Figure 5",
        Wording("On Indochina, WebGraph and GMR are comparable", "its least space / GMR's"),
        lambda g: g.smallest(WEBGRAPH_TWICE) / g.smallest(GMR_CURVE),
        SIMILAR_SIZE,
        [INDOCHINA],
        only_there=True,
    ),
    Claim(
        "Figure 5",
        Wording("On UK, WebGraph dominates", "time of GMR / WebGraph at equal space"),
        lambda g: g.frontier_ratio(GMR_CURVE, WEBGRAPH_TWICE),
        MORE,
        [UK],
        only_there=True,
    ),
    Claim(
        "Section 1",
        Wording("At equal space Re-Pair is faster than WebGraph", "time ratio"),
        lambda g: g.frontier_ratio(RE_PAIR_CURVE, ONE_WAY_WEBGRAPH),
        LESS,
        headline=True,
    ),
    Claim(
        "Section 1",
        Wording("Re-Pair needs more space than WebGraph at its smallest", "space ratio"),
        lambda g: g.smallest(RE_PAIR_CURVE) / g.smallest(ONE_WAY_WEBGRAPH),
        MORE,
    ),
    Claim(
        "Section 1",
        Wording("The transposed graph doubles the space", "Re-Pair, both ways / one way"),
        lambda g: g.space_ratio(BOTH, "repair"),
        near(cite("Section 1", "both ways / one way")),
    ),
    Claim(
        "Section 2.3",
        Wording("The forest halves the dictionary", "forest / packed pairs"),
        lambda g: rule_bits(g, "repair") / rule_bits(g, PLAIN_RULES),
        near(cite("Section 2.3", "compact dictionary / plain dictionary")),
        other_reading=Reading("Against pairs of 32-bit integers it is {}", forest_over_wide_pairs),
        causes=[WIDE_PAIRS],
    ),
    Claim(
        "Section 3",
        "The exponent of the indegrees' power law",
        lambda g: fit_power_law(np.bincount(g.graph.indegrees())).exponent,
        near(cite("Section 3", "indegree exponent")),
        crawls=(),
        is_context=True,
    ),
    Claim(
        "Section 3",
        "Edges per node",
        lambda g: g.graph.num_edges / g.graph.num_nodes,
        cite.range("Section 3", "edges per node"),
        is_context=True,
    ),
    Claim(
        "Section 6",
        "How many times slower Re-Pair WT is for predecessors than for successors",
        lambda g: g.time(WT, REVERSE) / g.time(WT),
        near(cite("Section 6", "Re-Pair WT reverse") / cite("Section 6", "Re-Pair WT direct")),
        causes=[SLOW_SELECT],
    ),
    Claim(
        "Section 6",
        Wording("GMR is an order of magnitude faster than WT", "summed times, WT / GMR"),
        lambda g: both_times(g, WT) / both_times(g, GMR),
        at_least(cite("Section 6", "Re-Pair WT time / Re-Pair GMR time")),
    ),
    Claim(
        "Footnote 4",
        Wording("The transposed graph has the larger dictionary", "transposed / direct"),
        lambda g: g.bits(twice(PLAIN_IDS), "transposed rule symbols") / rule_bits(g, PLAIN_IDS),
        MORE,
    ),
    Claim(
        "Footnote 4",
        Wording(
            "Indexing the transposed graph makes both queries slower than in GMR (2)",
            "the lesser of the two ratios of times",
        ),
        lambda g: min(g.time_ratio(SWAPPED, GMR_2, query) for query in ("successors", REVERSE)),
        MORE,
    ),
    Claim(
        "Section 7",
        "The space of Re-Pair WT",
        lambda g: g.space(WT),
        cite.range("Section 7", "Re-Pair WT space"),
        numbers=[_WT_SPACE],
    ),
    Claim(
        "Section 7",
        "How many times smaller Re-Pair WT is than 2 x 32 bits per edge",
        lambda g: 2 * 32 / g.space(WT),
        cite.range("Section 7", "2 x 32 bits / Re-Pair WT space"),
        numbers=[_WT_SPACE],
    ),
    Claim(
        "Section 7",
        "The space of Re-Pair GMR",
        lambda g: g.space(GMR),
        cite.range("Section 7", "Re-Pair GMR space"),
        numbers=[_GMR_SPACE],
    ),
)

SPECS = [*ROWS.values(), SPARSER_WT, GMR_2, SWAPPED, *GMR_CURVE, *SIMPLE, *MARKED, *GENERAL]
SPECS += [*RE_PAIR_CURVE, *RE_PAIR_TWICE, *ONE_WAY_WEBGRAPH, TREE, HYBRID5, HYBRID37]
SPECS += [*WEBGRAPH_TWICE, SMALLEST_WEBGRAPH]
PAPER = Paper(
    cite.paper,
    "Claude and Navarro",
    (*WITH_K2, ARABIC),
    ITEMS,
    SPECS,
    topic="Re-Pair grammars",
    suspects=URL_ORDER,
    timed_webgraph=[*ONE_WAY_WEBGRAPH, *WEBGRAPH_TWICE],
)
