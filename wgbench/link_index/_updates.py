"""Applying one update to a buffer, within its transaction."""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError
from wgbench.graph import MAX_NODES, Graph
from wgbench.link_index._building import EXACT_AS_FLOAT
from wgbench.link_index._numbering import ABSENT
from wgbench.link_index._snapshot import Snapshot, Weight
from wgbench.link_index._suggestions import number_of
from wgbench.link_index._urls import host_of

_INEXACT = "it is not finite, or a float cannot hold it exactly"
_ROLES = {"source": 0, "from": 0, "src": 0, "target": 1, "to": 1, "dst": 1}


class Changes(NamedTuple):
    """What `LinkIndex.update` did. Removing a node counts as removing its edges too.

    Example:
        >>> index = wgbench.LinkIndex.build(wgbench.Graph.from_edges([0], [1]), "tiny.wgi")
        >>> index.update(add=[(0, 1), (1, 2)])
        Changes(edges_added=1, edges_removed=0, weights_changed=0, nodes_added=1, nodes_removed=0)
    """

    edges_added: int = 0
    edges_removed: int = 0
    weights_changed: int = 0
    nodes_added: int = 0
    nodes_removed: int = 0


def edges_in(given: Any, argument: str) -> list[tuple[Any, ...]]:
    """Pairs and triples, from a sequence of them, a table, or a graph."""
    if isinstance(given, Graph):
        ends = (end if given.labels is None else given.labels.take(end) for end in given.edges())
        given = zip(*ends, *([] if given.weights is None else [given.weights]), strict=True)
    elif hasattr(given, "itertuples"):
        # The ends go by their titles if those tell, and otherwise by their places.
        roles = [_ROLES.get(str(title).lower(), 2) for title in given.columns]
        if roles.count(0) == roles.count(1) == 1:
            given = given.iloc[:, np.argsort(roles, kind="stable")]
        given = given.itertuples(index=False, name=None)
    edges = []
    for edge in nodes_in(given, argument):
        is_sequence = isinstance(edge, tuple | list | np.ndarray)
        if not (is_sequence and len(edge) in (2, 3)):
            raise InvalidTypeError(
                f"{argument} takes a list of edges, each (source, target) or "
                f"(source, target, weight), but has {edge!r}"
            )
        edges.append(tuple(edge))
    return edges


def nodes_in(given: Any, argument: str) -> list[Any]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InvalidTypeError(f"{argument} must be a list, not {type(given).__name__}")
    return list(given)


class Update:
    def __init__(self, snapshot: Snapshot, missing_ok: bool) -> None:
        self._snapshot, self._next_number = snapshot, snapshot.counts.next_number
        self._find = snapshot.find if missing_ok else partial(number_of, snapshot)
        self._done = Counter[str]()
        self._numbers: dict[Any, int] = {}  # of the nodes that additions have named

    def remove_edge(self, source: Any, target: Any, *_: Any) -> None:
        if ABSENT not in (ends := (self._find(source), self._find(target))):
            self._set(*ends, None)

    def remove_nodes(self, nodes: list[Any]) -> None:
        snapshot = self._snapshot
        for number in set(map(self._find, nodes)) - {ABSENT}:
            for target in snapshot.neighbours(number, backward=False).numbers:
                self._set(number, target, None)
            for source in snapshot.neighbours(number, backward=True).numbers:
                self._set(source, number, None)
            self._write("DELETE FROM nodes WHERE number = ?", number)
            if snapshot.file.place(number) != ABSENT:
                self._write("INSERT INTO nodes VALUES (?, 0, NULL, NULL)", number)
            self._done["nodes_removed"] += 1

    def add_node(self, node: Any) -> int:
        snapshot = self._snapshot
        if (key := snapshot.as_key(node)) is None:
            kind = "ids, which are integers from 0" if snapshot.file.names is None else "valid text"
            raise InvalidValueError(f"cannot add the node {node!r}: this index takes only {kind}")
        if key not in self._numbers:
            if (number := snapshot.find(key)) == ABSENT:
                number = key if isinstance(key, int) else self._next_number
                name = (None, None) if isinstance(key, int) else (key, host_of(key))
                self._write("REPLACE INTO nodes VALUES (?, 1, ?, ?)", number, *name)
                self._next_number = max(self._next_number, number + 1)
                self._done["nodes_added"] += 1
            self._numbers[key] = number
        return self._numbers[key]

    def add_edge(self, source: Any, target: Any, *given: Any) -> None:
        ends = self.add_node(source), self.add_node(target)
        if given or self._snapshot.weight(*ends) is None:
            self._set(*ends, self._storable(given[0] if given else 1, f"{source!r} -> {target!r}"))

    def finish(self) -> Changes:
        changes, counts = Changes(**self._done), self._snapshot.counts
        num_nodes = counts.num_nodes + changes.nodes_added - changes.nodes_removed
        if num_nodes > MAX_NODES:
            raise InvalidValueError("an index has at most 2^31 - 1 nodes")
        num_edges = counts.num_edges + changes.edges_added - changes.edges_removed
        row = counts.revision + any(changes), num_nodes, num_edges, self._next_number
        self._write(f"UPDATE counts SET ({', '.join(counts._fields)}) = (?, ?, ?, ?)", *row)
        return changes

    def _write(self, statement: str, *values: Any) -> None:
        assert self._snapshot.buffer is not None
        self._snapshot.buffer.execute(statement, values)

    def _set(self, source: int, target: int, weight: Weight | None) -> None:
        """A weight of None removes the edge. The buffer keeps only what differs from the file."""
        snapshot, where = self._snapshot, "FROM edges WHERE source = ? AND target = ?"
        stored = snapshot.weight_in_file(source, target)
        ((before,),) = snapshot.rows(f"SELECT weight {where}", source, target) or [(stored,)]
        if weight == before:
            return
        if weight == stored:
            self._write(f"DELETE {where}", source, target)
        else:
            self._write("REPLACE INTO edges VALUES (?, ?, ?)", source, target, weight)
        kind = "edges_added" if before is None else "weights_changed"
        self._done["edges_removed" if weight is None else kind] += 1

    def _storable(self, given: Any, edge: str) -> Weight:
        """All the weights must fit one type exactly, whichever of them meet in a compaction."""
        file = self._snapshot.file
        if not isinstance(given, Real):
            raise InvalidTypeError(f"the weight of {edge} must be a number, not {given!r}")
        weight = int(given) if isinstance(given, Integral) else float(given)
        if isinstance(weight, float) and weight.is_integer():
            weight = int(weight)
        if weight != given:
            problem = _INEXACT
        elif file.links.weights is None:
            if weight == 1:
                return 1
            problem = "this index has no weights: build it from a graph that has them"
        elif file.facts.has_huge_weights:
            if isinstance(weight, int) and -(2**63) <= weight < 2**63:
                return weight
            problem = "this index has weights that only 64-bit integers hold, and it is none"
        elif isinstance(weight, int) and abs(weight) <= EXACT_AS_FLOAT:
            return weight if file.links.weights.dtype.kind == "i" else float(weight)
        elif abs(weight) <= sys.float_info.max and float(weight) == weight:
            return float(weight)
        else:
            problem = _INEXACT
        raise InvalidValueError(f"cannot give {edge} the weight {given!r}: {problem}")
