"""Grabowski and Bieniecki, "Tight and simple Web graph compression" (2010).

The paper does not name its ordering. URL order is assumed.
"""

from itertools import pairwise

import pandas as pd

from wgbench.papers.deflate.configurations import BLOCKS, BOXES, BV, RIVALS, VARIANTS
from wgbench.papers.deflate.tables import bits_of_copy, box_figures, characteristics
from wgbench.papers.judging._suspects import ANY_ORDER
from wgbench.papers.judging.experiments import changed
from wgbench.papers.judging.model import (
    DIAGRAM,
    EU,
    INDOCHINA,
    LESS,
    MORE,
    READING,
    Cause,
    Citations,
    Claim,
    Item,
    Paper,
    Printed,
    Untestable,
    Wording,
    below,
    between,
    near,
    saving,
)
from wgbench.papers.judging.subject import Subject
from wgbench.papers.k2.configurations import HYBRID5
from wgbench.papers.re_pair.configurations import WEBGRAPH_TWICE, WT
from wgbench.representation.registry import twice

cite = Citations("grabowski-bieniecki")

ROWS = VARIANTS | BLOCKS | {BV: "bv"}
DOUBLINGS = [(larger, smaller) for smaller, larger in pairwise(BLOCKS.values())]


def table_1(g: Subject) -> pd.DataFrame:
    return characteristics([g.graph]).set_index("row")


def lists(g: Subject, row: str, column: str) -> float:
    """A value of Tables 2 to 5. As in the paper, WebGraph's offsets are counted apart."""
    direction, unit = column.split()
    if direction == "offsets":
        return g.bits(ROWS[row], "offsets") / g.graph.num_edges
    spec, query = (
        (ROWS[row], "successors") if direction == "direct" else (twice(ROWS[row]), "predecessors")
    )
    if unit == "bpe":
        return bits_of_copy(g.run(spec), direction)[0] / g.graph.num_edges
    return g.time(spec, query)


def boxes(g: Subject, row: str, column: str) -> float:
    return box_figures(g.runs({row: BOXES}).reset_index(drop=True)).loc[0, column]


def savings(g: Subject) -> list[float]:
    return [saving(g.space(larger), g.space(smaller)) for larger, smaller in DOUBLINGS]


def slowdowns(g: Subject) -> list[float]:
    return [g.time_ratio(*pair) for pair in DOUBLINGS]


OUR_LEVEL = Cause(
    READING,
    "The paper names no level of Deflate. At the highest, the result is {}",
    changed("deflate_lists", level=12),
)

ITEMS: tuple[Item, ...] = (
    Untestable("Algorithm 1", "The encoder of lists", DIAGRAM),
    Printed(
        "Table 1",
        "Characteristics of the crawls and their transposes",
        lambda g, row, column: g.once(table_1).loc[row, column],
        is_context=True,
    ),
    Printed("Table 2", "Space of the four variants", lists, headline=True),
    Claim(
        "Table 2",
        Wording("Four flags are smaller than two", "the worse of 4a / 2a and 4b / 2b"),
        lambda g: max(g.space_ratio(ROWS[f"4{code}"], ROWS[f"2{code}"]) for code in "ab"),
        LESS,
    ),
    Claim(
        "Table 2",
        Wording("Three code lengths are smaller than two", "the worse of 2b / 2a and 4b / 4a"),
        lambda g: max(g.space_ratio(ROWS[f"{flags}b"], ROWS[f"{flags}a"]) for flags in "24"),
        LESS,
    ),
    Printed("Table 3", "2a and 4b against WebGraph on EU", lists, ("Table 3", BV, "direct µs")),
    Printed("Table 4", "The same on Indochina", lists, ("Table 4", BV, "direct µs")),
    Claim(
        "Tables 3 and 4",
        Wording("4b is smaller than WebGraph, even without its offsets", "space ratio"),
        lambda g: g.space(ROWS["4b"]) / g.stream("bv"),
        LESS,
        headline=True,
    ),
    Claim(
        "Tables 3 and 4",
        "How many times slower 4b is than 2a",
        lambda g: g.time_ratio(ROWS["4b"], ROWS["2a"]),
        near(cite("Section 5.1", "4b over 2a", "extra time").as_factor()),
    ),
    Printed("Table 5", "Space and time by block size", lists, ("Table 5", "1024", "direct µs")),
    Printed(
        "Section 5.2", "WebGraph's time beside Table 5", lists, ("Table 5", "1024", "direct µs")
    ),
    Claim(
        "Table 5",
        Wording("Doubling the block saves about a tenth", "mean space saved"),
        lambda g: sum(savings(g)) / len(DOUBLINGS),
        near(cite("Section 5.2", "doubled block", "space saved")),
        headline=True,
        causes=[OUR_LEVEL],
    ),
    Claim(
        "Table 5",
        Wording("Doubling the block less than doubles the time", "the largest ratio"),
        lambda g: max(slowdowns(g)),
        below(cite("Section 5.2", "doubled block", "most time ratio")),
    ),
    Claim(
        "Section 5.2",
        Wording(
            "How many times slower blocks of 8192 are than 2048",
            "the paper's Table 5 has 3.1 on EU",
        ),
        lambda g: g.time_ratio(BLOCKS["8192"], BLOCKS["2048"]),
        between(
            cite("Section 5.2", "8192 over 2048", "least time ratio"),
            cite("Section 5.2", "8192 over 2048", "most time ratio"),
        ),
    ),
    Claim(
        "Table 5",
        Wording("The saving shrinks as blocks grow", "last doubling / first"),
        lambda g: savings(g)[-1] / savings(g)[0],
        LESS,
    ),
    Claim(
        "Table 5",
        Wording("The slowdown grows as blocks grow", "last doubling / first"),
        lambda g: slowdowns(g)[-1] / slowdowns(g)[0],
        MORE,
    ),
    Printed("Section 6", "Boxes of 1024 on EU", boxes),
    Claim(
        "Section 6",
        Wording(
            "Boxes are the smallest both ways", "their space / the least of WT, k2 and WebGraph x 2"
        ),
        lambda g: g.space(BOXES) / g.smallest([WT, HYBRID5, *WEBGRAPH_TWICE]),
        LESS,
        [EU],
        headline=True,
    ),
    Claim(
        "Section 6",
        Wording("A twin for the transposed graph doubles the space", "4b, both ways / one way"),
        lambda g: g.space_ratio(twice(ROWS["4b"]), ROWS["4b"]),
        near(cite("Section 6 text", "both ways / one way")),
    ),
    Claim(
        "Section 7",
        Wording(
            "The lists are one or two orders of magnitude slower than WebGraph", "time of 2a / BV"
        ),
        lambda g: g.time_ratio(ROWS["2a"], "bv"),
        cite.range("Section 7", "time / WebGraph time"),
    ),
)

SPECS = [*ROWS.values(), BOXES, WT, HYBRID5, *WEBGRAPH_TWICE]
SPECS += map(twice, (VARIANTS | RIVALS).values())
PAPER = Paper(
    cite.paper,
    "Grabowski and Bieniecki",
    (EU, INDOCHINA),
    ITEMS,
    SPECS,
    topic="Deflate on lists and boxes",
    suspects=ANY_ORDER,
    timed_webgraph=["bv"],
)
