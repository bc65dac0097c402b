"""Timing representations: nanoseconds per delivered edge, on one thread, in one compiled loop."""

import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from wgbench.errors import InvalidTypeError
from wgbench.graph import Graph
from wgbench.representation.contract import Representation
from wgbench.runtime.budget import memory_budget
from wgbench.timing._estimates import Estimate, are_disturbed
from wgbench.timing._rounds import PROTOCOL, Entrant, Protocol, time_together
from wgbench.timing._samples import Samples
from wgbench.timing._turns import Work
from wgbench.timing._workloads import QUERIES, new_copy, query_works, state_bytes, url_works
from wgbench.verification._verify import verify


class Timing(NamedTuple):
    ns: float  # per edge
    spread: float  # of the passes: (slowest - fastest) / median
    nodes: int  # asked for in one pass, and at most all of them
    edges: int  # that so many nodes stand for


@dataclass(frozen=True)
class Measurement:
    """A `Timing` and a 95% interval per kind of query. None where it is unsupported or has no edge.

    `disturbed` and `through_python` are as in the table of `wgbench.sweep`.
    """

    successors: Timing | None
    predecessors: Timing | None
    scan: Timing | None
    successors_low: float | None = None
    successors_high: float | None = None
    predecessors_low: float | None = None
    predecessors_high: float | None = None
    scan_low: float | None = None
    scan_high: float | None = None
    disturbed: bool = False
    through_python: bool = False

    @property
    def successors_ns(self) -> float | None:
        return self.successors.ns if self.successors else None

    @property
    def predecessors_ns(self) -> float | None:
        return self.predecessors.ns if self.predecessors else None

    @property
    def scan_ns(self) -> float | None:
        return self.scan.ns if self.scan else None


def measure(
    compressed: Representation, graph: Graph | None = None, **protocol: float
) -> Measurement:
    """Time one representation. The results of two calls are not comparable: use `compare` for that.

    Args:
        compressed: The representation.
        graph: If it is given, the representation is first verified against it.
        **protocol: `budget` is the timed seconds for each kind of query: each 0.04 buys a round,
            and there are at least three. `passes` is the most groups that the rounds are divided
            into, whose differences give the interval. `seed` chooses the nodes that are sampled.

    Returns:
        A `Measurement`, with `successors_ns`, `predecessors_ns` and `scan_ns` in nanoseconds per
        edge, or None where there is no such query. `successors_low`, `successors_high` and so on
        are the ends of their 95% intervals.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> times = wgbench.measure(wgbench.compress(graph, "bv"), graph, budget=0.01)
        >>> times.successors_low < times.successors_ns < times.successors_high
        True
        >>> print(times.predecessors_ns)
        None
    """
    check_is_compressed(compressed)
    settings = Protocol.parse("measure", protocol)
    if graph is not None:
        verify(compressed, graph, seed=settings.seed)
    [fields] = time_representations([compressed], [Samples(compressed, settings.seed)], settings)
    timings = [
        Timing(*(fields[f"{query}_{name}"] for name in Timing._fields))
        if f"{query}_ns" in fields
        else None
        for query in QUERIES
    ]
    rest = {name: fields[name] for name in Measurement.__annotations__ if name in fields}
    return Measurement(*timings, **rest)  # type: ignore[arg-type]


def check_is_compressed(compressed: Any) -> None:
    if not isinstance(compressed, Representation):
        raise InvalidTypeError(
            f"expected the result of wgbench.compress, not {type(compressed).__name__}"
        )


def time_representations(
    representations: Sequence[Representation], samples: Sequence[Samples], protocol: Protocol
) -> list[dict[str, Any]]:
    """The times of each, from the same rounds, as fields of a record."""
    found = time_together(list(map(_held, representations, samples)), protocol)
    common = rounds_fields(found)
    return [
        common | time_fields(own, each, goes_through_python(each.statistics()))
        for own, each in zip(found, representations, strict=True)
    ]


def entrant(
    load: Callable[[], Representation],
    size: int,
    works: Callable[[Representation], Mapping[str, Work]],
) -> Entrant:
    """One that is timed on a new copy in each round, unless a copy would be too large."""
    fits = size <= memory_budget()
    return Entrant(lambda: works(new_copy(load()) if fits else load()), size)


def all_works(compressed: Representation, samples: Samples) -> dict[str, Work]:
    return query_works(compressed, samples) | url_works(compressed, samples)


def shared_fields(found: Sequence[Mapping[str, Estimate]]) -> dict[str, Any]:
    """What the rows of one set of rounds have in common. Later rounds have a greater name."""
    return {
        "rounds": f"r{time.time_ns():016x}{uuid.uuid4().hex[:4]}",
        "disturbed": are_disturbed([each for own in found for each in own.values()]),
    }


def rounds_fields(found: Sequence[Mapping[str, Estimate]]) -> dict[str, Any]:
    """Likewise for records."""
    return shared_fields(found) | {"protocol": PROTOCOL, "date": now()}


def time_fields(found: Mapping[str, Estimate], graph: Any, is_slow: bool) -> dict[str, Any]:
    """`graph` is anything with its `num_nodes` and `num_edges`."""
    fields: dict[str, Any] = {"through_python": is_slow}
    for name, each in found.items():
        fields |= {f"{name}_ns": each.value, f"{name}_low": each.low, f"{name}_high": each.high}
        if name in QUERIES:
            nodes = min(max(round(each.queries), 1), graph.num_nodes)
            edges = max(round(nodes * graph.num_edges / graph.num_nodes), 1)
            fields |= {
                f"{name}_spread": each.spread,
                f"{name}_nodes": nodes,
                f"{name}_edges": edges,
            }
    return fields


def goes_through_python(statistics: Mapping[str, float]) -> bool:
    """Whether a method calls into Python for each block, as Deflate must on some systems."""
    return not statistics.get("native_codec", 1)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _held(compressed: Representation, samples: Samples) -> Entrant:
    size = state_bytes(compressed)
    return entrant(lambda: compressed, size, lambda copy: all_works(copy, samples))
