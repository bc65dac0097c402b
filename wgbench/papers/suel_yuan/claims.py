"""Suel and Yuan, "Compressing the graph structure of the Web" (2001).

Their crawl is not public, so shares and ratios are tried as claims. Bytes per link or per URL
depend on the crawl's size and hosts, and are context.
"""

from collections.abc import Callable

import pandas as pd

from wgbench.papers.judging.model import (
    DIAGRAM,
    Citations,
    Claim,
    Item,
    Paper,
    Untestable,
    Wording,
    near,
)
from wgbench.papers.judging.subject import Subject, UnmeasuredError
from wgbench.papers.suel_yuan import configurations
from wgbench.papers.suel_yuan import tables as figures
from wgbench.representation.registry import twice

cite = Citations(figures.PAPER)

SPEC = configurations.NO_GAPS
STEPS = configurations.figure_4()
CLASSES = ("global absolute", "global frequent", "local frequent", "local distance")
OPERATIONS = {
    "getUrl": "getUrl (ns)",
    "getIndex": "getIndex (ns)",
    "getNeighbors": "getNeighbors (ns per link)",
}
_QUERIES = {"getUrl": "get_url", "getIndex": "get_index", "getNeighbors": "successors"}


def with_urls(g: Subject) -> Subject:
    if not figures.has_urls(g.graph):
        raise UnmeasuredError("It has no URLs")
    return g


def figure_3a(g: Subject) -> pd.DataFrame:
    return figures.compression(with_urls(g).runs({"": SPEC}), [g.graph]).set_index("row")


def figure_3b(g: Subject) -> pd.DataFrame:
    return figures.link_classes(with_urls(g).runs({"": SPEC})).set_index("row")


def figure_4(g: Subject) -> pd.DataFrame:
    return figures.access_times(with_urls(g).runs(STEPS), [g.graph]).set_index("row")


def url_length(g: Subject) -> float:
    urls = with_urls(g).graph.labels
    assert urls is not None
    return len(urls.data) / len(urls)


def cell(
    figure: Callable[[Subject], pd.DataFrame], row: str, column: str
) -> Callable[[Subject], float]:
    return lambda g: g.once(figure).loc[row, column]


def slowdown(operation: str) -> Callable[[Subject], float]:
    query = _QUERIES[operation]
    return lambda g: with_urls(g).time_ratio(STEPS["k = 40"], STEPS["k = 20"], query)


ITEMS: tuple[Item, ...] = (
    Untestable("Figure 1", "The host, index and page tables", DIAGRAM),
    Untestable("Figure 2", "URLs without their common prefixes", DIAGRAM),
    Claim(
        "Figure 3(a)",
        Wording("Links and URLs take about half of the baseline", "without gap coding"),
        cell(figure_3a, "total", "ratio (%)"),
        near(cite("Figure 3(a)", "total", "ratio (%)")),
        headline=True,
    ),
    *(
        Claim(
            "Figure 3(a)",
            text,
            cell(figure_3a, row, ours),
            near(cite("Figure 3(a)", row, name)),
            is_context=name != "ratio (%)",
        )
        for row in ("URLs", "links")
        for name, ours, text in [
            ("baseline", "baseline bytes each", f"The baseline's size of {row}"),
            ("compressed", "bytes each", f"The compressed size of {row}"),
            ("ratio (%)", "ratio (%)", f"Compressed {row} as a share of the baseline"),
        ]
        if (row, name) != ("links", "baseline")  # that is log n bits, whatever the method
    ),
    *(
        Claim(
            "Figure 3(b)",
            Wording(f"The size of a {name} link", "without gap coding"),
            cell(figure_3b, name, "bytes per link"),
            near(cite("Figure 3(b)", name, "bytes per link")),
            is_context=True,
        )
        for name in CLASSES
    ),
    *(
        Claim(
            "Figure 4",
            f"The time of {name} at k = 40 / at k = 20",
            slowdown(name),
            near(cite("Figure 4", "k = 40", name) / cite("Figure 4", "k = 20", name)),
        )
        for name in OPERATIONS
    ),
    Claim(
        "Section 1.1",
        Wording("Reverse links double the links' space", "both ways / one way"),
        lambda g: with_urls(g).space_ratio(twice(SPEC), SPEC),
        near(cite("Section 1.1", "both ways / one way")),
    ),
    Claim(
        "Section 1.2",
        "The mean length of a URL",
        url_length,
        near(cite("Section 1.2", "URL", "characters")),
        is_context=True,
    ),
    Claim(
        "Section 1.3",
        "Almost three quarters of the links stay within their host",
        lambda g: g.once(figure_3b).loc[["local frequent", "local distance"], "share (%)"].sum(),
        near(cite("Section 1.3", "local links", "share")),
        is_context=True,
    ),
)

SPECS = [SPEC, twice(SPEC), *STEPS.values()]
PAPER = Paper(
    cite.paper,
    "Suel and Yuan",
    (),
    ITEMS,
    SPECS,
    figures.with_a_crawl_of_urls,
    figures.has_urls,
    "links and URLs in Huffman codes",
    reads_urls=True,
)
