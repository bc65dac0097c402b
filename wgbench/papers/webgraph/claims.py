"""Boldi's lecture on WebGraph. It names no crawl, so only its worked examples can be matched."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from wgbench.bits.named_code import Code
from wgbench.datasets import load
from wgbench.graph import Graph
from wgbench.papers.judging._suspects import ANY_ORDER
from wgbench.papers.judging.model import (
    A_LITTLE_SMALLER,
    DIAGRAM,
    LESS,
    MORE,
    NO_LARGER,
    SIMILAR_TIME,
    Citations,
    Claim,
    Item,
    Paper,
    Printed,
    Untestable,
    Wording,
    at_least,
    near,
)
from wgbench.papers.judging.subject import Subject
from wgbench.papers.published_values import all_published
from wgbench.papers.webgraph import causes
from wgbench.papers.webgraph.configurations import COPY_BLOCKS, COPY_LISTS, GAPS, chains, windows
from wgbench.report.distributions import fit_power_law, gap_counts

cite = Citations("webgraph")

WIDE = windows()["64"]
*CHAINS, UNLIMITED = chains().values()
SHORT_CHAINS = CHAINS[0]

_EXAMPLE = "Intervalization example"
_EXAMPLE_NODES = 3042
_FIELD_CODES = {"reference": Code("unary"), "residuals": Code("zeta", 3)}  # the rest use gamma


def code_word(_: None, row: str, column: str) -> str:
    """The lecture's tables start at 1, except those of unary and Golomb."""
    name, *k = row.lower().split()
    return Code(name, *map(int, k)).word(int(column) - (name not in ("unary", "golomb")))


def decoded_list(_: None, row: str, column: str) -> str:
    return " ".join(map(str, _example().successors(int(row.split()[1]))))


@cache
def _example() -> Graph:
    """What wgbench's reader makes of the fields that the lecture prints."""
    printed = all_published().query("table == @_EXAMPLE and kind == 'setting'")
    lists = {
        row: {field.column: list(map(int, field.printed.split())) for field in own.itertuples()}
        for row, own in printed.groupby("row")
    }
    bits, edges = "", 0
    for node in range(_EXAMPLE_NODES):
        fields = lists.get(f"node {node}", {"outdegree": [0]})
        edges += fields["outdegree"][0]
        pairs = zip(fields.get("left extremes", ()), fields.pop("lengths", ()), strict=True)
        fields["left extremes"] = [value for pair in pairs for value in pair]
        order = ("outdegree", "reference", "blocks", "copy blocks", "intervals", "left extremes")
        for name in (*order, "residuals"):
            bits += "".join(map(_FIELD_CODES.get(name, Code("gamma")).word, fields.get(name, ())))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.graph").write_bytes(np.packbits(list(map(int, bits))).tobytes())
        properties = f"nodes={_EXAMPLE_NODES}\narcs={edges}\nminintervallength=2\n"
        Path(folder, "a.properties").write_text(properties)
        return load(Path(folder, "a.graph"))


def gaps(g: Subject) -> np.ndarray:
    return gap_counts(g.graph)


def zeta_3_over_the_best_other(g: Subject) -> float:
    counts = g.once(gaps)[1:]
    values = np.flatnonzero(counts)
    return causes.zeta_3_over_the_rest(values, counts[values])


ITEMS: tuple[Item, ...] = (
    Printed("Code tables", "The code words of unary, Golomb, gamma, delta and zeta", code_word),
    Printed(_EXAMPLE, "The printed fields decode to the printed lists", decoded_list),
    Untestable("Comparing codings", "The distributions that the codes imply", DIAGRAM),
    Claim(
        "Naive representation",
        Wording("WebGraph is an order of magnitude smaller than 32-bit arrays", "plain / WebGraph"),
        lambda g: g.space_ratio("plain", "bv"),
        at_least(cite("Naive representation", "plain / WebGraph")),
        headline=True,
        causes=[causes.USUAL_LIMIT],
    ),
    Claim(
        "Coding techniques",
        "The exponent of the outdegrees' power law",
        lambda g: fit_power_law(np.bincount(g.graph.outdegrees())).exponent,
        near(cite("Lecture", "outdegree", "exponent")),
        is_context=True,
    ),
    Claim(
        "Exploiting locality",
        "The exponent of the gaps' power law",
        lambda g: fit_power_law(g.once(gaps)).exponent,
        near(cite("Lecture", "gap", "exponent")),
        is_context=True,
    ),
    Claim(
        "Exploiting locality",
        Wording(
            "Zeta 3 is the code for the gaps", "its bits / the least of gamma, delta, zeta 2, 4, 5"
        ),
        zeta_3_over_the_best_other,
        LESS,
        causes=[causes.other_law(cite("Lecture", "gap", "exponent").value)],
    ),
    Claim(
        "Exploiting locality",
        Wording("Coded gaps are smaller than fixed-width targets", "space ratio"),
        lambda g: g.space_ratio(GAPS, "packed"),
        LESS,
    ),
    Claim(
        "Similarity",
        Wording("Copying from a reference saves space", "with / without"),
        lambda g: g.stream(COPY_LISTS) / g.stream(GAPS),
        LESS,
    ),
    Claim(
        "Blocks",
        Wording("Copy blocks are smaller than copy lists", "stream ratio"),
        lambda g: g.stream(COPY_BLOCKS) / g.stream(COPY_LISTS),
        LESS,
    ),
    Claim(
        "Consecutivity",
        Wording("Intervals save space", "with / without"),
        lambda g: g.stream("bv") / g.stream(COPY_BLOCKS),
        LESS,
    ),
    Claim(
        "Reference window",
        Wording("A window above 7 gains, but only a little", "stream at 64 / at 7"),
        lambda g: g.stream(WIDE) / g.stream("bv"),
        A_LITTLE_SMALLER,
        headline=True,
        causes=[causes.USED_UP_CHAINS],
    ),
    Claim(
        "Reference window",
        Wording("A larger window takes longer to compress", "build at 64 / at 7"),
        lambda g: g.time_ratio(WIDE, "bv", "build"),
        MORE,
    ),
    Claim(
        "Reference window",
        Wording("The window does not bear on decompression", "time at 64 / at 7"),
        lambda g: g.time_ratio(WIDE, "bv"),
        SIMILAR_TIME,
    ),
    Claim(
        "Reference chain length",
        Wording("Unlimited chains compress best", "stream / the least with a limit"),
        lambda g: g.stream(UNLIMITED) / min(map(g.stream, CHAINS)),
        NO_LARGER,
    ),
    Claim(
        "Reference chain length",
        Wording("Unlimited chains can be two orders of magnitude slower than R = 1", "time ratio"),
        lambda g: g.time_ratio(UNLIMITED, SHORT_CHAINS),
        at_least(cite("Reference chain length", "unlimited time / R = 1 time")),
    ),
)

SPECS = ["plain", "packed", GAPS, COPY_LISTS, COPY_BLOCKS, WIDE, UNLIMITED, *CHAINS]
PAPER = Paper(
    cite.paper,
    "Boldi",
    (),
    ITEMS,
    SPECS,
    topic="a lecture on WebGraph",
    suspects=ANY_ORDER,
    timed_webgraph=["bv", WIDE, UNLIMITED, SHORT_CHAINS],
)
