"""One state of an index: its file, as overruled by its buffer. Nodes go by their numbers here."""

import re
import sqlite3
from contextlib import closing
from itertools import repeat, takewhile
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, UnsupportedError
from wgbench.labels import decode_label, encode_label
from wgbench.link_index._buffer import Counts, counts_in
from wgbench.link_index._file import IndexFile, Key
from wgbench.link_index._numbering import ABSENT
from wgbench.link_index._urls import host_of

Weight = int | float

LARGEST_ID = 2**63 - 2  # so that the next number fits SQLite too

_ID = re.compile("0|[1-9][0-9]{0,18}")
_EDGES = "SELECT {1}, weight, name FROM edges LEFT JOIN nodes ON number = {1} WHERE {0} = ?"
_CHANGES_FROM, _CHANGES_TO = _EDGES.format("source", "target"), _EDGES.format("target", "source")


class Neighbours(NamedTuple):
    """In the order of their numbers."""

    numbers: list[int]
    keys: list[Key]
    weights: list[Weight]


def as_id(key: Any) -> int | None:
    """The id that an integer is, or that a text spells in the usual way."""
    if isinstance(key, str) and _ID.fullmatch(key):
        key = int(key)
    is_integer = isinstance(key, int | np.integer) and not isinstance(key, bool)
    return int(key) if is_integer and 0 <= key <= LARGEST_ID else None


class Snapshot:
    """`buffer` is a connection within a transaction, or None if there have been no updates."""

    def __init__(self, file: IndexFile, buffer: sqlite3.Connection | None) -> None:
        self.file, self.buffer, links = file, buffer, file.links
        if buffer is None:
            self.counts = Counts(0, links.num_nodes, links.num_edges, file.facts.next_number)
        else:
            self.counts = counts_in(buffer)

    def rows(self, query: str, *values: Any) -> list[Any]:
        return [] if self.buffer is None else self.buffer.execute(query, values).fetchall()

    def as_key(self, given: Any) -> bytes | int | None:
        """The stored form of a name or an id. None if this index could have no such node."""
        if isinstance(given, bool) or not isinstance(given, str | bytes | int | np.integer):
            raise InvalidTypeError(f"a node is a name or an integer id, not {given!r}")
        if self.file.names is None:
            return as_id(given)
        try:
            return encode_label(given)
        except InvalidValueError:
            return None

    def find(self, given: Any) -> int:
        """A node's number, or ABSENT."""
        if (key := self.as_key(given)) is None:
            return ABSENT
        if isinstance(key, int):
            return key if self.has_number(key) else ABSENT
        for (number,) in self.rows("SELECT number FROM nodes WHERE name = ?", key):
            return number
        number = self.file.find(key)
        return ABSENT if self.rows("SELECT 1 FROM nodes WHERE number = ?", number) else number

    def has_number(self, number: int) -> bool:
        for (is_present,) in self.rows("SELECT is_present FROM nodes WHERE number = ?", number):
            return bool(is_present)
        return self.file.place(number) != ABSENT

    def key(self, number: int) -> Key:
        for (name,) in self.rows("SELECT name FROM nodes WHERE number = ?", number):
            return number if name is None else decode_label(name)
        return self.file.keys(self.file.places([number]))[0]

    def weight(self, source: int, target: int) -> Weight | None:
        """None if there is no such edge, and 1 for any edge of an index without weights."""
        query = "SELECT weight FROM edges WHERE source = ? AND target = ?"
        for (weight,) in self.rows(query, source, target):
            return weight
        return self.weight_in_file(source, target)

    def weight_in_file(self, source: int, target: int) -> Weight | None:
        links, ends = self.file.links, (self.file.place(source), self.file.place(target))
        if ABSENT in ends or not links.has_edge(*ends):
            return None
        return 1 if links.weights is None else links.weight(*ends)

    def neighbours(self, number: int, backward: bool, weighted: bool = False) -> Neighbours:
        """Unless they are asked for, the weights mean nothing."""
        file, links, place = self.file, self.file.links, self.file.place(number)
        found = Neighbours([], [], [])
        if place != ABSENT:
            places = links.predecessors(place) if backward else links.successors(place)
            numbers = file.numbers(places)
            order = numbers.argsort()
            found = Neighbours(numbers[order].tolist(), file.keys(places[order]), [])
            if weighted:
                read = links.predecessor_weights if backward else links.successor_weights
                found.weights.extend(read(place)[order].tolist())
        changes = self.rows(_CHANGES_TO if backward else _CHANGES_FROM, number)
        return self._changed(found, changes) if changes else found

    def _changed(self, found: Neighbours, changes: list[Any]) -> Neighbours:
        weights = found.weights or repeat(1)
        rows = {row[0]: row for row in zip(found.numbers, found.keys, weights, strict=False)}
        names: dict[int, Key] = {}
        if self.file.names is not None:
            older = [
                number for number, weight, name in changes if name is None and weight is not None
            ]
            names.update(zip(older, self.file.keys(self.file.places(older)), strict=True))
        for number, weight, name in changes:
            if weight is None:
                del rows[number]
            else:
                key = names.get(number, number) if name is None else decode_label(name)
                rows[number] = number, key, weight
        ordered = [rows[number] for number in sorted(rows)]
        columns: list[Any] = [[row[column] for row in ordered] for column in range(3)]
        return Neighbours(*columns)

    def degree(self, number: int, backward: bool) -> int:
        if self.rows((_CHANGES_TO if backward else _CHANGES_FROM) + " LIMIT 1", number):
            return len(self.neighbours(number, backward).numbers)
        links, place = self.file.links, self.file.place(number)
        return 0 if place == ABSENT else (links.indegree if backward else links.outdegree)(place)

    def pages(self, prefix: bytes, hosts: set[bytes]) -> list[tuple[int, str]]:
        """Numbers and names, in the order of the names. With no hosts, any host will do."""
        file = self.file
        if file.names is None:
            raise UnsupportedError("this index has ids and no names, and so no prefixes or hosts")
        starts = [origin for host in hosts for origin in file.origins_of(host)] or [prefix]
        removed = {number for (number,) in self.rows("SELECT number FROM nodes WHERE name IS NULL")}
        found = {
            (encode_label(name), number)
            for start in starts
            for number, name in file.with_prefix(start)
            if number not in removed
        }
        if self.buffer is not None and not hosts:
            query = "SELECT name, number FROM nodes WHERE name >= ? ORDER BY name"
            with closing(self.buffer.execute(query, [prefix])) as rows:
                found.update(takewhile(lambda row: row[0].startswith(prefix), rows))
        for host in hosts:
            found.update(self.rows("SELECT name, number FROM nodes WHERE host = ?", host))
        return [
            (number, decode_label(name))
            for name, number in sorted(found)
            if name.startswith(prefix) and (not hosts or host_of(name) in hosts)
        ]
