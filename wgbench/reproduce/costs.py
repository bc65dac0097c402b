"""What each step of a batch run costs, as `benchmarks/costs.py` has measured it.

Each cost is a straight line over a graph's *size*, which is its nodes plus its edges.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from wgbench.experiment.progress import Kind, Step
from wgbench.parameters import split_spec
from wgbench.representation.registry import configuration
from wgbench.study._plan import PlannedGraph
from wgbench.timing._rounds import Protocol, count_turns
from wgbench.timing._turns import RUN_NS
from wgbench.timing._workloads import Scan

TABLE = Path(__file__).with_name("costs.csv")
AGAIN = "notebook again"  # when the store has what it builds beyond its plan
LOADED = 2  # memory for each byte of the build that is being timed: its file, and a copy


class Cost(NamedTuple):
    seconds: float = 0
    memory: float = 0  # bytes, in all processes
    disk: float = 0  # bytes, in the output folder


def size(graph: PlannedGraph) -> int:
    return graph.num_nodes + graph.num_edges


def row_name(step: Step) -> str:
    """The configurations of a method share a row, and its two-way ones another."""
    if step.kind == Kind.BUILD:
        chosen = configuration(step.name)
        return f"{chosen.method.name} both ways" if chosen.both_ways else chosen.method.name
    return split_spec(step.ordering)[0] if step.kind == Kind.ORDER else step.name


def cost(kind: str, name: str, graph_size: float) -> Cost:
    """A method or notebook that was not measured gets the median of its kind."""
    rows = _table().loc[kind]
    row = rows.loc[name] if name in rows.index else rows.median()
    return Cost(
        *(row[part] + row[f"{part}_per_million"] * graph_size / 1e6 for part in Cost._fields)
    )


def turn_seconds(both_ways: bool, protocol: Protocol) -> float:
    """What a configuration's turns take, whatever the graph. The table has the rest of a timing."""
    scans = count_turns(protocol.rounds, Scan.rounds_per_turn)
    return ((1 + both_ways) * protocol.rounds + scans) * 2 * RUN_NS / 1e9


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(TABLE, keep_default_na=False, index_col=["kind", "name"])
