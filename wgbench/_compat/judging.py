"""Released parts of the scorecard: its earlier experiments, and the helpers of earlier tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wgbench.datasets import load
from wgbench.datasets.authenticity import DIGESTS, EU_CORNER
from wgbench.datasets.catalogue import CATALOGUE
from wgbench.graph import Graph
from wgbench.methods.k2._depth_first import WaitingGroups, new_waiting_groups
from wgbench.methods.k2.method import K2Tree
from wgbench.papers.judging.causes import traced
from wgbench.papers.judging.experiments import BLOCK, Experiment, changed, part_of
from wgbench.papers.judging.model import (
    EU,
    GRAPH,
    READING,
    THE_CLAIM,
    Cause,
    Claim,
    Expected,
    Number,
    at_least,
    below,
)
from wgbench.papers.judging.outcomes import Line
from wgbench.papers.judging.subject import BOTH_WAYS, Subject
from wgbench.papers.published_values import beside_published
from wgbench.papers.webgraph import counts

STUDIED = {
    DIGESTS["cnr-2000-nat"]: "cnr-2000-nat",
    "55e8caf646644d28": "cnr-2000",
    "f7e7d30301403845": "in-2004",
    "13a4e949b5fdcb59": "wb-cs.stanford",
    EU_CORNER: "eu-2005-80k",
}


class DepthFirstTree(K2Tree):
    """What `k2:search=depth_first` now is."""

    def new_scratch(self) -> WaitingGroups:
        return new_waiting_groups(self.state)


def cause_of(claim: Claim, line: Line, lines: list[Line]) -> str:
    return traced(claim, line["subject"], claim.causes)[1]


def dense_part(graph: Graph) -> Graph:
    """The blocks of pages with the most links, as many as leave it as dense as the crawl EU."""
    _, nodes, edges = CATALOGUE[EU]
    bounds = np.append(np.arange(0, graph.num_nodes, BLOCK), graph.num_nodes)
    order = np.argsort(-np.diff(graph.indptr[bounds]) / np.diff(bounds), kind="stable")
    ranks = np.argsort(order)
    sources, targets = (ranks[ends // BLOCK] for ends in graph.edges())
    kept_edges = np.bincount(np.maximum(sources, targets), minlength=len(order))
    degrees = np.cumsum(kept_edges) / np.cumsum(np.diff(bounds)[order])
    is_kept = ranks <= np.flatnonzero(degrees >= edges / nodes).max(initial=0)
    return part_of(graph, is_kept, "dense part")


def denser(g: Subject) -> Subject:
    return Experiment(g, dense_part(g.graph))


DENSE_PART = Cause(
    GRAPH, "On its densest pages, which have as many links each as EU's, the value is {}", denser
)
FEW_PAGES = Cause(
    GRAPH, "On a synthetic crawl the ratio is {}", lambda g: Experiment(g, load("synthetic"))
)
LONG_DECODING = Cause(
    READING,
    "With entries into the blocks, the ratio is {}",
    changed("deflate_lists", entry_gap=256),
)
LEVEL_BY_LEVEL = Cause(
    READING, "With the depth-first search, the ratio is {}", changed("k2", search="depth_first")
)
RUNS_OF_SYMBOLS = Cause(
    READING, "One symbol at a time, the ratio is {}", changed("repair_wt", batch=False)
)


def only_predecessors(specs: Sequence[str], rivals: Sequence[str]) -> Cause:
    text = "Over both directions the ratio is {}"
    return Cause(READING, text, measure=lambda g: g.frontier_ratio(specs, rivals, BOTH_WAYS))


def many_trees(halved: Expected) -> Cause:
    def best_forest(g: Subject) -> float:
        specs = (f"repair:lists={lists}" for lists in ("diffs", "ids", "reord"))
        parts = "rule symbols", "rule shapes"
        return min(g.bits(s, *parts) / g.bits(f"{s},dictionary=plain", *parts) for s in specs)

    text = "A forest comes near a half of packed pairs for no kind of list: at best it is {}"
    return Cause(
        THE_CLAIM, text, denser, best_forest, at_least(Number(halved.accepted[1], "about"))
    )


def short_chains(unlimited: str, limited: str, factor: Number) -> Cause:
    def work(g: Subject) -> float:
        more, less = (counts.chains(g.graph, spec) for spec in (unlimited, limited))
        return more["links decoded per link"] / less["links decoded per link"]

    text = "Its chains stay short by themselves: with no limit, a query decodes {} times as much"
    return Cause(GRAPH, text, measure=work, expected=below(factor))


def paper_table(
    table: str, *parts: pd.DataFrame, paper: str = "re-pair", quoted: Sequence[str] = ()
) -> pd.DataFrame:
    """Rows graph by graph, beside the published values.

    A `quoted` row is not measured, and appears only where the paper has it for the crawl.
    """
    frame, keys = pd.concat(parts, ignore_index=True), ["graph", "nodes", "edges"]
    rows = pd.DataFrame({"row": [*frame["row"].unique(), *quoted]})
    frame = frame[keys].drop_duplicates().merge(rows, how="cross").merge(frame, how="left")
    frame = beside_published(frame, paper, table)
    frame = frame.dropna(how="all", subset=frame.columns.difference([*keys, "row"]))
    if (is_quoted := frame["row"].isin(quoted)).any():
        return frame.assign(source=is_quoted.map({True: "quoted", False: "measured"}))
    return frame


def with_paper(measured: pd.DataFrame, *tables: str) -> pd.DataFrame:
    """Beside the values of whichever of these tables is about each graph."""
    result = measured
    for table in tables:
        for name, values in beside_published(measured, "grabowski-bieniecki", table).items():
            result = result.assign(**{name: result.get(name, values).fillna(values)})
    return result.drop(columns=["nodes", "edges"])
