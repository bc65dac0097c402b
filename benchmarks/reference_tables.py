"""Write the tables that the docs take from results/reference into their pages again.

Each stands below a comment that names it: <!-- from the reference results: NAME -->
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

import wgbench
from wgbench.papers.judging.outcomes import NOT_RUN
from wgbench.papers.scorecard import PAPERS
from wgbench.parameters import split_spec
from wgbench.records._intervals import Time
from wgbench.representation.registry import twice
from wgbench.reproduce._claims import FAILS, HOLDS, OPEN, VERDICTS, plain_words
from wgbench.study import SCIPY

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md"]
PAGES += [ROOT / f"docs/{name}.md" for name in ("choosing-a-method", "performance", "stripes")]
RUNS = sorted(page.parent for page in ROOT.glob("results/reference/*/index.html"))
CNR = "cnr-2000-nat"
NO_EXCEPTIONS = ("stripes", "plain", "packed", "arrays")
RIVALS = {"webgraph_java": "Java WebGraph", "webgraph_rs": "webgraph-rs"}


def read(name: str) -> pd.DataFrame:
    return pd.concat(pd.read_csv(run / "tables" / f"{name}.csv") for run in RUNS)


def markdown(head: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> str:
    """All but the first `words` columns are numbers."""
    rule = "|---" * words + "|--:" * (len(head) - words) + "|\n"
    first, *others = (f"| {' | '.join(row)} |\n" for row in [head, *rows])
    return "".join([first, rule, *others])


def methods(points: pd.DataFrame) -> str:
    at, rows = points.loc[CNR], []
    specs = [*wgbench.method_names(), "stripes:speed=0.0", "stripes:speed=2.0", "k2:leaves=dac"]
    specs.append("stripes:both_ways=true,speed=0.4,reverse=copy")
    for spec in at.loc[specs].sort_values("bits_per_edge").index:
        one = at.loc[spec]
        is_native = pd.notna(one["predecessors_ns"])
        name, _, settings = spec.partition(":")
        both = one if is_native else at.loc[f"{twice(name)},{settings}".rstrip(",")]
        rows.append(
            [
                f"`{spec}`",
                "Both" if is_native else "Forward",
                *(f"{one['bits_per_edge']:.2f}", str(Time.of(one, "successors_ns"))),
                *(f"{both['bits_per_edge']:.2f}", str(Time.of(both, "predecessors_ns"))),
                f"{one['build_s']:.2g}",
            ]
        )
    head = ["Spec", "Directions", "Bits per edge", "Successors, ns", "Bits, both ways"]
    return markdown([*head, "Predecessors, ns", "Build, s"], rows, 2)


def choices() -> str:
    picks = read("pareto-choices").set_index(["graph", "task", "need"])
    rows = [
        [f"`{graph}`", need]
        + [
            f"`{pick['spec']}`: {pick['bits_per_edge']:.2f} bits, {pick['time']}"
            for pick in (picks.loc[graph, task, name] for task in ("successors", "predecessors"))
        ]
        for graph in picks.index.unique("graph")
        for need, name in [("Smallest", "the least space"), ("Best balance", "the best balance")]
    ]
    return markdown(["Graph", "Need", "Forward", "Both ways"], rows, 4)


def frontiers() -> str:
    """The methods that share the frontiers with `stripes` and the uncompressed arrays."""
    tables = [read("pareto-forward"), read("pareto-both-ways")]

    def others(table: pd.DataFrame, graph: str) -> str:
        names = dict.fromkeys(
            split_spec(spec)[0] for spec in table["spec"][table["graph"] == graph]
        )
        return ", ".join(f"`{name}`" for name in names if name not in NO_EXCEPTIONS) or "None"

    graphs = tables[0]["graph"].unique()
    rows = [[f"`{graph}`", *(others(table, graph) for table in tables)] for graph in graphs]
    return markdown(["Graph", "For successors", "For predecessors, both ways"], rows, 3)


def ratio(at: pd.DataFrame, rival: str, spec: str, query: str = "successors") -> str:
    pair = map(twice, (rival, spec)) if query == "predecessors" else (rival, spec)
    theirs, ours = (Time.of(at.loc[each], f"{query}_ns") for each in pair)
    return str(theirs / ours)


def over(points: pd.DataFrame, rival: str) -> str:
    compared = [("bv", "predecessors")]
    compared += [
        (s, q) for s in ("bv", "stripes:speed=2.0", "stripes") for q in ("successors", "scan")
    ]
    rows = [
        [f"`{graph}`", *(ratio(points.loc[graph], rival, *each) for each in compared)]
        for graph in points.index.unique("graph")
    ]
    return markdown([f"Over {RIVALS[rival]}", *(f"`{s}`, {q}" for s, q in compared)], rows)


def headline(points: pd.DataFrame) -> str:
    graphs = [points.loc[graph] for graph in (CNR, "in-2004")]
    rows = [
        [RIVALS.get(spec, f"`{spec}`")]
        + [f"{at.loc[spec, 'bits_per_edge']:.2f}" for at in graphs]
        + [
            ", ".join(ratio(at, rival, spec) for at in graphs) if spec not in RIVALS else ""
            for rival in RIVALS
        ]
        for spec in ("webgraph_java", "bv", "stripes:speed=2.0", "stripes")
    ]
    head = ["Method", f"Bits per edge, {CNR}", "in-2004"]
    return markdown([*head, *(f"Times as fast as {name}" for name in RIVALS.values())], rows)


def products() -> str:
    rows = pd.read_csv(ROOT / "results/reference" / CNR / "tables/algorithms-products.csv")
    rows["ratio"] = [str(Time.of(row, "over SciPy's")) for _, row in rows.iterrows()]
    ratios = rows[rows["spec"] != SCIPY].pivot_table(
        "ratio", "spec", "algorithm", "first", sort=False
    )
    lines = [[f"`{spec}`", *own] for spec, own in ratios.iterrows()]
    return markdown(["Representation", *ratios.columns], lines)


def verdicts() -> str:
    lines = pd.read_csv(ROOT / "results/reference" / CNR / "tables/scorecard.csv")
    standings = lines["verdict"].map({name: each.standing for name, each in VERDICTS.items()})
    standings = standings.fillna(NOT_RUN)
    counts, words = pd.crosstab(lines["paper"], standings), plain_words()
    counts = counts.reindex(columns=[HOLDS, FAILS, OPEN, NOT_RUN], fill_value=0)
    rows = [
        [f"{words[paper.key]['title']} ({paper.name})", *map(str, counts.loc[paper.name])]
        for paper in PAPERS
    ]
    return markdown(["Work", "Hold", "Fail", "Too close to call", "Not run"], rows)


def renewed() -> dict[Path, str]:
    points = read("pareto-all-points").set_index(["graph", "spec"])
    tables = {"methods": methods(points), "choices": choices(), "headline": headline(points)}
    tables |= {rival: over(points, rival) for rival in RIVALS} | {
        "verdicts": verdicts(),
        "products": products(),
        "frontiers": frontiers(),
    }
    marked = re.compile(r"(<!-- from the reference results: (\w+) -->\n)(?:\|.*\n)*")
    return {
        page: marked.sub(lambda found: found[1] + tables[found[2]], page.read_text("utf-8"))
        for page in PAGES
    }


if __name__ == "__main__":
    for page, text in renewed().items():
        page.write_text(text, "utf-8")
