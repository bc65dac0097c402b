"""What a record holds, and records as a table. docs/measuring.md describes each field."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.records import _origin as origin
from wgbench.rivals._external import External, MethodOrProgram, method_name
from wgbench.timing._measure import goes_through_python
from wgbench.timing._rounds import Protocol
from wgbench.timing._workloads import QUERIES, URL_QUERIES

FORMAT = 3

Record = dict[str, Any]

WHAT_WAS_MEASURED = ("graph_digest", "labels_digest", "ordering_version", "spec")
_CIRCUMSTANCES = (
    "parameters",  # a spec leaves out the defaults, and those may change
    "code",
    "cpu",
    "machine",
    "system",
    "versions",
    "build_threads",
    "bounds_checked",
)
# A stored build or record is reused only if all of these match.
BUILD_IDENTITY = (*WHAT_WAS_MEASURED, *_CIRCUMSTANCES, "seed", "code_generation")
_FORMAT_1_IDENTITY = (*WHAT_WAS_MEASURED, *_CIRCUMSTANCES, *Protocol.fields())
_FORMAT_2_IDENTITY = (*_FORMAT_1_IDENTITY, "code_generation")
TIME_IDENTITIES = {  # by format
    1: _FORMAT_1_IDENTITY,
    2: _FORMAT_2_IDENTITY,
    3: (*_FORMAT_2_IDENTITY, "format", "timer"),
}
# Before format 3, the format alone said how a record was timed.
_EARLIER_PROTOCOLS = {1: "one after another", 2: "short slices"}
_FLOAT_ENDINGS = ("bits_per_edge", "build_s", "ordering_s", "_ns", "_spread", "_low", "_high")

# pandas shows the first ten columns of a wide table and the last ten, so the main ones go there.
COLUMNS = (
    "graph",
    "spec",
    "bits_per_edge",
    *(f"{query}_ns" for query in QUERIES),
    "build_s",
    "both_ways",
    "ordering",
    "error",
    "dataset",
    "method",
    *(f"{query}_{detail}" for query in QUERIES for detail in ("spread", "nodes", "edges")),
    "bits",
    "space",
    "text_space",
    "statistics",
    "synthetic",
    *(name for name in _FORMAT_1_IDENTITY if name != "spec"),
    "date",
    "reused",
    *(f"{query}_{figure}" for query in URL_QUERIES for figure in ("ns", "low", "high")),
    "rounds",
    "protocol",
    "timer",
    "disturbed",
    "through_python",
    "build_runs",
    "build_cpu",
    "build_reused",
    "code_generation",
    "isolated_nodes",
    "external",
    "ordering_s",
    *(f"{query}_{end}" for query in (*QUERIES, "build") for end in ("low", "high")),
    "nodes",
    "edges",
)


def new_record(
    graph: Graph, ordering: Ordering, configuration: MethodOrProgram, protocol: Protocol
) -> Record:
    """What is to be measured. `origin.environment` and the results complete it."""
    if isinstance(configuration, External):
        parameters, code = configuration.settings, configuration.code_version()
    else:
        parameters, code = configuration.params.as_dict(), origin.code_version(configuration.method)
    return {
        "format": FORMAT,
        **graph_fields(graph, ordering),
        "method": method_name(configuration),
        "spec": configuration.spec,
        "parameters": parameters,
        "both_ways": configuration.both_ways,
        "code": code,
        "timer": origin.timer_version(),
        "external": isinstance(configuration, External),
        **protocol.as_dict(),
    }


def graph_fields(graph: Graph, ordering: Ordering) -> Record:
    """The digests are those before the ordering, so a record is found without computing it."""
    return {
        "graph": ordering.graph_name(graph),
        "dataset": graph.name,
        "ordering": ordering.spec,
        "ordering_version": ordering.version,
        "synthetic": graph.synthetic,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "isolated_nodes": graph.num_isolated,
        "graph_digest": graph.digest,
        "labels_digest": None if graph.labels is None else graph.labels.digest,
    }


def protocol_of(record: Record) -> str | None:
    """The way in which it was timed. None if it has no query times."""
    is_timed = any(record.get(f"{query}_ns") for query in QUERIES)
    earlier = _EARLIER_PROTOCOLS.get(record.get("format", FORMAT)) if is_timed else None
    return record.get("protocol", earlier)


def built_bytes(record: Record) -> int:
    return (record["bits"] + sum(record["text_space"].values())) // 8


def failure_line(row: Any) -> str:
    return f"failed: {row['spec']} on {row['graph']}: {row['error']}"


def to_frame(records: Iterable[Record]) -> pd.DataFrame:
    """Make a table of records, with the columns that `wgbench.sweep` gives.

    Args:
        records: Such as a `RecordStore`. Those of format 1 have no intervals.

    Returns:
        A DataFrame with a row for each.

    Example:
        >>> _ = wgbench.sweep("synthetic:nodes=1000", "plain", store="kept", budget=0)
        >>> to_frame(wgbench.records.RecordStore("kept"))["spec"].tolist()
        ['plain']
    """
    rows = [
        {"through_python": goes_through_python(record.get("statistics") or {})}
        | {"protocol": protocol_of(record)}
        | record
        for record in records
    ]
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    frame[["disturbed", "external"]] = frame[["disturbed", "external"]].eq(True)
    return frame.astype({name: float for name in COLUMNS if name.endswith(_FLOAT_ENDINGS)})
