"""What a sweep is asked for, and its cases: each is one configuration on one ordered graph."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from wgbench.files import PathLike
from wgbench.graph import Graph
from wgbench.orderings.registry import Ordering
from wgbench.records._fields import Record
from wgbench.records._origin import has_known_source
from wgbench.representation.shared_work import family
from wgbench.rivals._external import External, MethodOrProgram, method_name
from wgbench.runtime.budget import memory_budget

Source = PathLike | Graph

_SAMPLE_BYTES = 38  # for each node in each ordering: what it is to answer while it is timed
_PROGRAM_COPIES = 3  # a guess at the memory of an external program, in plain copies of its graph


class Request(NamedTuple):
    source: Source
    pairs: Sequence[tuple[Ordering, str | External]]  # each ordering and spec gets a row


@dataclass(eq=False)
class Case:
    graph: Graph  # before the ordering
    ordering: Ordering
    configuration: MethodOrProgram
    file: Path | None = None  # that holds the verified build
    size: int = 0  # of that build, in bytes
    source: Source | None = None  # what the graph was loaded from
    wanted: Record = field(default_factory=dict)  # the origin of its record, less the machine
    built: Record = field(default_factory=dict)  # that record, when all but the times are there
    rows: list[Record] = field(default_factory=list)  # several, if it was asked for twice

    @property
    def is_program(self) -> bool:
        return isinstance(self.configuration, External)

    @property
    def is_reusable(self) -> bool:
        """Nothing tells which libraries or classes an external program will load."""
        chosen = self.configuration
        return not isinstance(chosen, External) and has_known_source(chosen.method)

    @property
    def family(self) -> str:
        return family(method_name(self.configuration))


def by_ordered_graph(cases: Iterable[Case]) -> Iterator[list[Case]]:
    return (list(own) for _, own in groupby(cases, lambda case: (id(case.graph), case.ordering)))


def by_family(cases: Iterable[Case]) -> list[list[Case]]:
    """The builds of a family may share work, such as a grammar."""
    families: dict[str, list[Case]] = {}
    for case in cases:
        families.setdefault(case.family, []).append(case)
    return list(families.values())


def groups_that_fit(graphs: Iterable[list[Case]]) -> Iterator[list[Case]]:
    """Join the cases of consecutive graphs, for as long as memory can hold those graphs."""
    group: list[Case] = []
    room = memory_budget()
    for cases in filter(None, graphs):
        needed = _bytes_held(cases)
        if group and needed > room:
            yield group
            group, room = [], memory_budget()
        group, room = group + cases, room - needed
        del cases  # or it would keep its graph while the next is loaded
        if room <= 0:
            yield group
            group, room = [], memory_budget()
    if group:
        yield group


def _bytes_held(cases: list[Case]) -> int:
    """What one graph takes for as long as its rounds last."""
    graph, orderings = cases[0].graph, {case.ordering for case in cases}
    labels = () if graph.labels is None else (graph.labels.data, graph.labels.offsets)
    arrays = sum(array.nbytes for array in (graph.indptr, graph.indices, *labels))
    copies = 1 + _PROGRAM_COPIES * sum(case.is_program for case in cases)
    return copies * arrays + _SAMPLE_BYTES * graph.num_nodes * len(orderings)
