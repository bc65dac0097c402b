"""The figures of Suel and Yuan's paper, for any graphs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import pandas as pd
from matplotlib.figure import Figure

from wgbench.datasets import available, load
from wgbench.files import data_folder
from wgbench.graph import Graph
from wgbench.methods.suel_yuan.layout import LINK_CLASSES
from wgbench.methods.suel_yuan.pages import common_prefix, find_pages
from wgbench.records._intervals import with_intervals
from wgbench.report._points import GUIDE
from wgbench.report._text import escaped, plain_text
from wgbench.report.style import PALETTE, panels
from wgbench.representation.registry import compress
from wgbench.runtime import Array, query_kernel
from wgbench.study._plan import FutureGraph, PlannedGraph
from wgbench.verification._verify import prove

PAPER = "suel-yuan"
SYNTHETIC = "synthetic:nodes=50000"

_Graph = TypeVar("_Graph", bound=PlannedGraph)
_URL_PAIRS = "california-links.tsv.gz"


def has_urls(graph: PlannedGraph) -> bool:
    """Whether the labels are URLs, and not just the names that an edge list gave its nodes."""
    if isinstance(graph, FutureGraph):
        return True
    if graph.labels is None:
        return False
    return any("://" in label for label in graph.labels[:: graph.num_nodes // 1000 + 1])


def with_a_crawl_of_urls(graphs: Sequence[_Graph]) -> list[_Graph | Graph]:
    """These graphs, after a real one with URLs from the data folder unless they all are such.

    Where there is no graph with URLs at all, a synthetic crawl stands in.
    """
    if graphs and all(has_urls(graph) and not graph.synthetic for graph in graphs):
        return list(graphs)
    folder = data_folder()
    sizes = {
        name: path.stat().st_size
        for name in available()
        for path in (folder / f"{name}.urls.gz", folder / f"{name}.urls")
        if path.is_file()
    }
    name = min(sizes, key=sizes.__getitem__, default=_URL_PAIRS)
    if sizes or (folder / name).is_file():
        found = load(folder / name)
        return list(graphs) if found in graphs else [found, *graphs]
    return list(graphs) if any(map(has_urls, graphs)) else [load(SYNTHETIC), *graphs]


def baseline_bytes(graph: Graph) -> tuple[float, float]:
    """The paper's baseline, for all URLs (NaN without them) and for all links.

    A URL costs what it does not share with the one before in sorted order, and one byte more. A
    link costs log n bits, rounded up. Nothing marks the end of a list.
    """
    links = graph.num_edges * max(graph.num_nodes - 1, 0).bit_length() / 8
    urls = find_pages(graph).urls
    if urls is None:
        return math.nan, links
    return len(urls.data) - _shared_bytes(urls.data, urls.offsets) + len(urls), links


def compression(runs: pd.DataFrame, graphs: Iterable[Graph]) -> pd.DataFrame:
    """Figure 3(a), from a sweep with one row per graph."""
    by_digest = {(graph.name, graph.digest): graph for graph in graphs}
    rows = []
    for _, run in runs.iterrows():
        url_baseline, link_baseline = baseline_bytes(by_digest[run["graph"], run["graph_digest"]])
        text, links = sum(run["text_space"].values()) / 8, run["bits"] / 8
        lines = [("links", run["edges"], link_baseline, links)]
        if text and run["statistics"]["has_urls"]:
            lines.insert(0, ("URLs", run["nodes"], url_baseline, text))
            lines.append(("total", math.nan, url_baseline + link_baseline, text + links))
        for row, number, baseline, size in lines:
            rows.append(
                {
                    **_about(run),
                    "row": row,
                    "number": number,
                    "baseline bytes each": _share(baseline, number),
                    "bytes each": _share(size, number),
                    "baseline KB": baseline / 1000,
                    "KB": size / 1000,
                    "ratio (%)": _share(100 * size, baseline),
                }
            )
    return pd.DataFrame(rows)


def link_classes(runs: pd.DataFrame) -> pd.DataFrame:
    """Figure 3(b), from a sweep."""
    rows = []
    for _, run in runs.iterrows():
        for name in LINK_CLASSES:
            links = run["statistics"][f"{name.replace(' ', '_')}_links"]
            rows.append(
                {
                    **_about(run),
                    "row": name,
                    "links": links,
                    "share (%)": _share(100 * links, run["edges"]),
                    "bytes per link": _share(run["space"][name] / 8, links),
                }
            )
    return pd.DataFrame(rows)


def access_times(runs: pd.DataFrame, graphs: Iterable[Graph]) -> pd.DataFrame:
    """Figure 4, from a sweep of `graphs` whose rows are named."""
    about = pd.DataFrame([_about(run) for _, run in runs.iterrows()], runs.index)
    sizes = [figures.get("bytes_per_url", math.nan) for figures in runs["statistics"]]
    names = {name: name for name in [*about, "row"]} | {
        "bits_per_edge": "bits per edge",
        "bytes_per_url": "bytes per URL",
        "get_url_ns": "getUrl (ns)",
        "get_index_ns": "getIndex (ns)",
        "successors_ns": "getNeighbors (ns per link)",
    }
    return with_intervals(runs.assign(**about, bytes_per_url=sizes), names).reset_index(drop=True)


def one_at_a_time(graphs: Iterable[Graph], values: Mapping[str, Iterable[Any]]) -> pd.DataFrame:
    """The size of links and URLs together as each parameter moves, against that of the defaults."""
    rows = []
    for graph in graphs:
        usual = _proven(graph, "suel_yuan")
        for name, tried in values.items():
            for value in tried:
                compressed = _proven(graph, f"suel_yuan:{name}={value}")
                rows.append(
                    {
                        "graph": graph.name,
                        "parameter": name,
                        "value": str(value).lower(),
                        "default": compressed.params == usual.params,
                        "bits per edge": compressed.bits_per_edge,
                        "bytes per URL": compressed.bytes_per_url,
                        "change (%)": 100 * (_all_bits(compressed) / _all_bits(usual) - 1),
                    }
                )
    return pd.DataFrame(rows)


def plot_parameters(sizes: pd.DataFrame) -> Figure:
    """A panel per parameter of `one_at_a_time`. A ring marks the default."""
    figure, axes = panels(sizes["parameter"].nunique(), columns=4, size=(1.75, 1.9))
    for ax, (name, own) in zip(axes, sizes.groupby("parameter", sort=False), strict=True):
        for graph, line in own.groupby("graph", sort=False):
            ax.plot(line["value"], line["change (%)"], marker=".", label=plain_text(graph))
        usual = own[own["default"]]
        ring: Any = {"color": PALETTE[6], "fillstyle": "none", "gid": GUIDE}
        ax.plot(usual["value"], usual["change (%)"], "o", **ring)
        ax.set_xlabel(name)
        ax.margins(0.1)
        ax.tick_params(axis="x", labelsize="small", labelrotation=45)
    figure.supylabel("Links and URLs (% above the default)", fontsize="medium")
    figure.suptitle(escaped(", ".join(sizes["graph"].unique())), fontsize="medium")
    if sizes["graph"].nunique() > 1:
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _about(run: pd.Series) -> dict[str, str]:
    figures = run["statistics"]
    hosts = f"{figures['hosts']:,}" if figures["has_urls"] else "no URLs: one host"
    return {"graph": run["graph"], "hosts": hosts}


def _share(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _all_bits(compressed: Any) -> int:
    return sum(compressed.space().values()) + sum(compressed.text_space().values())


def _proven(graph: Graph, spec: str) -> Any:
    compressed: Any = compress(graph, spec)
    prove(compressed, graph, seed=0)
    return compressed


@query_kernel
def _shared_bytes(data: Array, offsets: Array) -> int:
    shared = 0
    for i in range(1, len(offsets) - 1):
        shared += common_prefix(
            data[offsets[i - 1] : offsets[i]], data[offsets[i] : offsets[i + 1]]
        )
    return shared
