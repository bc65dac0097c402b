"""The tables, sentences and last figure of the Re-Pair notebook."""

import math
from collections.abc import Iterator
from itertools import pairwise
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wgbench import plot
from wgbench.grammar import Grammar, lay_out, named_by_position
from wgbench.graph import Graph, one_way_edge
from wgbench.orderings import ordering_names, reorder
from wgbench.orderings.renumbering import undirected
from wgbench.papers._grids import below_published, grid
from wgbench.papers.re_pair.configurations import SMALLEST_WEBGRAPH
from wgbench.records._intervals import Time, flags, relative, with_intervals
from wgbench.report.sketches import Tree, draw_forest
from wgbench.report.style import new_axes, panels
from wgbench.study._study import Study

PAPER = "re-pair"

_GRAPH = ["graph", "nodes", "edges"]
_DIRECTIONS = ("successors", "predecessors")


def spell_grammar(grammar: Grammar) -> str:
    """A tiny grammar in letters: its rules, its lists, and its RB and RS counted from 1."""
    letters, terminals = ascii_lowercase, grammar.terminals
    rules = [
        f"{letters[symbol]} -> {letters[left]}{letters[right]}"
        for symbol, (left, right) in enumerate(grammar.rules, terminals)
    ]
    lists = [
        "".join(letters[symbol] for symbol in grammar.sequence[start:stop])
        for start, stop in pairwise(grammar.starts)
    ]
    forest = lay_out(grammar, "preorder")
    leaves = [
        letters[leaf] if leaf < terminals else str(leaf - terminals + 1)
        for leaf in named_by_position(forest, terminals, forest.leaves)
    ]
    return (
        f"rules  {', '.join(rules)}\n"
        f"C      {' | '.join(lists)}\n"
        f"RB     {''.join(str(int(bit)) for bit in forest.shape)}\n"
        f"RS     {' '.join(leaves)}"
    )


def draw_rules(grammar: Grammar) -> Axes:
    """A tiny grammar's forest. A rule is drawn in full once, and is a leaf anywhere else."""
    forest = lay_out(grammar, "preorder")
    shape, rules, leaves = iter(forest.shape), iter(forest.rules), iter(forest.leaves)
    symbols = np.append(np.arange(grammar.terminals), grammar.terminals + forest.rules)

    def subtree() -> Tree:
        if not next(shape):
            return Tree(ascii_lowercase[symbols[next(leaves)]])
        return Tree(ascii_lowercase[grammar.terminals + next(rules)], [subtree(), subtree()], True)

    ax = new_axes(3.4, 1.9)
    draw_forest([subtree() for _ in range(forest.roots)], ax)
    return ax


def grammar_sizes(frame: pd.DataFrame) -> pd.DataFrame:
    counts = pd.DataFrame(list(frame["statistics"]), columns=["rules", "sequence_length"])
    return frame[["graph", "row"]].assign(
        rules=counts["rules"],
        C=counts["sequence_length"],
        size=2 * counts["rules"] + counts["sequence_length"],
        space=frame["bits_per_edge"],
    )


def sizes(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of a sweep, with the column name that the published tables have."""
    return frame[[*_GRAPH, "row"]].assign(space=frame["bits_per_edge"])


def formula_sizes(graphs: list[Graph]) -> pd.DataFrame:
    """Table 1's plain lists, log n + (n/m) log m, and its worst-case entropy, log(n^2/m)."""
    rows = []
    for graph in graphs:
        n, m = graph.num_nodes, graph.num_edges
        plain = math.log2(n) + n / m * math.log2(m) if m else math.nan
        entropy = math.log2(n * n / m) if m else math.nan
        formulas = {"Plain": plain, "2 x Plain": 2 * plain, "Bin.Rel.": entropy}
        rows += [(graph.name, n, m, row, space) for row, space in formulas.items()]
    return pd.DataFrame(rows, columns=[*_GRAPH, "row", "space"])


def webgraph_sizes(study: Study) -> pd.DataFrame:
    """Table 3's WebGraph column. Its ordering needs URLs, and the row's name says which it got."""
    frames = []
    for graph in study.graphs:
        if "host_gray" not in ordering_names(graph):
            row, ordered = "WebGraph (dir+rev) in the given order: no URLs", graph
        else:
            row = "WebGraph (dir+rev) in host Gray order"
            ordered = reorder(graph, "host_gray")
        rows = study.sweep({row: SMALLEST_WEBGRAPH}, [ordered], timed=False)
        frames.append(sizes(rows).assign(graph=graph.name))
    return pd.concat(frames, ignore_index=True)


def smallest(frame: pd.DataFrame, row: str) -> pd.DataFrame:
    """Each graph's smallest configuration, under the name `row`."""
    return sizes(frame.sort_values("bits_per_edge").drop_duplicates("graph").assign(row=row))


def size_grid(table: str, *parts: pd.DataFrame) -> pd.DataFrame:
    """One of Tables 1 to 3: a line for each crawl, and a column for each method."""
    measured = pd.concat(parts, ignore_index=True)
    return grid(below_published(measured, PAPER, table), "space")


def symmetric(graph: Graph) -> Graph:
    """The graph if it is symmetric. Otherwise each link both ways, without self-loops."""
    if one_way_edge(graph) is None:
        return graph
    both, name = undirected(graph), f"{graph.name} (made symmetric)"
    return Graph(both.indptr, both.indices, name=name, synthetic=graph.synthetic)


def per_page(frame: pd.DataFrame) -> pd.DataFrame:
    """Sizes, and milliseconds for a page's successors."""
    time = Time.of(frame, "successors_ns") * (frame["edges"] / frame["nodes"] / 1e6)
    return sizes(frame).assign(**time.columns("time"), **flags(frame))


def size_findings(table_3: pd.DataFrame) -> Iterator[str]:
    names = ["Re-Pair WT", "Re-Pair GMR", "Re-Pair (dir+rev)", "k2-tree"]
    for graph, rows in table_3.groupby("graph", sort=False):
        space = rows.set_index("row")["space"].reindex(names)
        if space.notna().all():
            wt, gmr, twice, k2 = space
            verdict = "holds" if wt < gmr < twice else "does not hold"
            yield (
                f"On {graph} the paper's order, WT < GMR < Re-Pair both ways, {verdict}. "
                f"WT is {_compared(wt, k2)} the k2-tree, and GMR is {_compared(gmr, twice)} "
                "Re-Pair both ways."
            )


def dictionary_findings(frame: pd.DataFrame) -> Iterator[str]:
    for graph, rows in frame.dropna(subset="predecessors_ns").groupby("graph", sort=False):
        least = rows.loc[rows["bits_per_edge"].idxmin(), "row"]
        forward, backward = (_fastest(rows, f"{query}_ns") for query in _DIRECTIONS)
        yield (
            f"On {graph} the smallest point is of {least}, the fastest for successors is of "
            f"{forward}, and the fastest for predecessors is of {backward}."
        )


def _fastest(rows: pd.DataFrame, column: str) -> str:
    best = rows.loc[rows[column].idxmin()]
    is_tied = Time.of(rows, column).low <= Time.of(best, column).high
    ties = [name for name in rows.loc[is_tied, "row"].unique() if name != best["row"]]
    return best["row"] + (f" (which cannot be told apart from {' or '.join(ties)})" if ties else "")


def time_ratios(frame: pd.DataFrame) -> pd.DataFrame:
    """Each curve's fastest point, as a multiple of that of the curve "Re-Pair"."""
    table = frame[["graph", "row"]].drop_duplicates()
    for query in _DIRECTIONS:
        best = frame.sort_values(f"{query}_ns").drop_duplicates(["graph", "row"])
        ratios = relative(best, f"{query}_ns", best["row"] == "Re-Pair").columns(query)
        table = table.merge(best[["graph", "row"]].assign(**ratios))
    return with_intervals(table, ["graph", "row", *_DIRECTIONS])


def draw_parts(frame: pd.DataFrame) -> Figure:
    graphs = frame.groupby("graph", sort=False)
    figure, axes = panels(len(graphs), columns=1, size=(6.8, 2.0))
    for ax, (_, rows) in zip(axes, graphs, strict=True):
        plot.space(rows, ax, label="row")
    return figure


def _compared(size: float, other: float) -> str:
    return f"{abs(size / other - 1):.0%} {'below' if size < other else 'above'}"
