"""The tables of Grabowski and Bieniecki's paper."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wgbench.graph import Graph
from wgbench.methods.deflate_lists.encode import encode_streams
from wgbench.methods.deflate_lists.layout import END, RUN, read_number, residual_code
from wgbench.papers.published_values import beside_published
from wgbench.records._intervals import Time, flags
from wgbench.report.space_time import pareto_panels
from wgbench.representation.registry import twice
from wgbench.study._study import Study

PAPER = "grabowski-bieniecki"
_KEYS = ["graph", "nodes", "edges", "row"]
_DIRECTIONS = ("successors", "predecessors")
_KB = 8000  # bits: the paper's kilobyte is 1000 bytes


def worked_example(lists: list[list[int]]) -> pd.DataFrame:
    """The flags and residual numbers that the real encoder writes for a few lists."""
    sources = [node for node, targets in enumerate(lists) for _ in targets]
    graph = Graph.from_edges(sources, np.concatenate(lists).astype(int))
    code = residual_code("b", graph.num_nodes)
    streams = encode_streams(graph, 4, code, 1 << 30, 0)
    bits, stream = streams.flags.data.tolist(), np.pad(streams.residuals.data, (0, 8))
    rows, at = [], 0
    for previous, current in zip([[], *lists], lists, strict=False):
        numbers: list[int] = []
        number = RUN
        while number != END:
            number, at = read_number(stream, at, code)
            numbers.append(number)
            if number == RUN:
                length, at = read_number(stream, at, code)
                numbers.append(length)
        rows.append({"list": current, "flags": bits[: len(previous)], "residuals": numbers})
        del bits[: len(previous)]
    return pd.DataFrame(rows)


def characteristics(graphs: Iterable[Graph]) -> pd.DataFrame:
    """Table 1."""
    rows = [
        {
            "graph": graph.name,
            "row": direction,
            "nodes": graph.num_nodes,
            "edges": graph.num_edges,
            "edges per node": graph.num_edges / max(graph.num_nodes, 1),
            "empty lists (%)": 100 * (degrees == 0).sum() / max(graph.num_nodes, 1),
            "longest list": degrees.max(initial=0),
        }
        for graph in graphs
        for direction, degrees in {
            "direct": graph.outdegrees(),
            "transposed": graph.indegrees(),
        }.items()
    ]
    return beside_published(pd.DataFrame(rows), PAPER, "Table 1")


def sweep_directions(study: Study, specs: dict[str, str], transposed: bool = True) -> pd.DataFrame:
    """A line per graph and row: bits and microseconds per edge, direct and transposed.

    As in the paper, WebGraph's offsets are left out of its size and have their own column. The
    transposed graph is the second copy of `both_ways=true`, so that all are timed together.
    """
    wanted = {(row, "direct"): spec for row, spec in specs.items()}
    if transposed:
        wanted |= {(row, "transposed"): twice(spec) for row, spec in specs.items()}
    lines: dict[tuple[str, str], dict[str, Any]] = {}
    runs = study.sweep(wanted)
    for _, run in runs.iterrows():
        row, direction = run["row"]
        line = lines.setdefault((run["graph"], row), run[_KEYS].to_dict() | {"row": row})
        stream, offsets = bits_of_copy(run, direction)
        query = "successors_ns" if direction == "direct" else "predecessors_ns"
        line[f"{direction} bpe"] = stream / run["edges"] if run["edges"] else math.nan
        line |= (Time.of(run, query) / 1000).columns(f"{direction} µs")
        if offsets and direction == "direct":
            line["offsets bpe"] = offsets / max(run["edges"], 1)
        line |= {name: run[name] for name in flags(runs)}
    return pd.DataFrame(lines.values())


def bits_of_copy(run: pd.Series, direction: str) -> tuple[int, int]:
    """The bits of the "direct" or the "transposed" copy without its offsets, and those of these."""
    prefix = "transposed " if direction == "transposed" else ""
    parts = {
        name.removeprefix(prefix): bits
        for name, bits in run["space"].items()
        if name.startswith("transposed ") == bool(prefix)
    }
    offsets = parts.pop("offsets", 0)
    return sum(parts.values()), offsets


def box_figures(runs: pd.DataFrame) -> pd.DataFrame:
    """What Section 6 reports, from a sweep of `deflate_boxes`."""
    space, counts = (pd.DataFrame(list(runs[name])) for name in ("space", "statistics"))
    direct, reverse = (Time.of(runs, f"{query}_ns") / 1000 for query in _DIRECTIONS)
    return runs[_KEYS].assign(
        **{
            "bpe": runs["bits_per_edge"],
            "total KB": runs["bits"] / _KB,
            "bitmap KB": space["bitmap"] / _KB,
            "column index KB": space["column index"] / _KB,
            "boxes": counts["boxes"],
            "transposed (%)": 100 * counts["transposed_boxes"] / counts["boxes"],
            "stored (%)": 100 * counts["stored_boxes"] / counts["boxes"],
            "boxes per list": counts["boxes"] / counts["box_rows"],
            "KB per box": counts["gap_bytes"] / 1000 / counts["boxes"],
            "KB per list": counts["gap_bytes"] / 1000 / counts["box_rows"],
        },
        **(direct * (runs["edges"] / runs["nodes"])).columns("µs per list"),
        **direct.columns("direct µs"),
        **reverse.columns("reverse µs"),
        **flags(runs),
    )


def trade_off(runs: pd.DataFrame, line: str, point: str) -> Figure:
    """A panel per graph, with a curve per value of `line`. The column `point` has the labels."""
    return pareto_panels(runs, curves=line, labels=point)
