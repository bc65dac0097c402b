"""The file of a link index: links, weights, numbers and names."""

import re
import secrets
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from wgbench.errors import FormatError
from wgbench.files import reading, sync_folder
from wgbench.labels import encode_label
from wgbench.link_index import _numbering
from wgbench.link_index._names import Names
from wgbench.link_index._numbering import ABSENT, Numbering
from wgbench.link_index._urls import origin_key, usual_origins
from wgbench.representation import container, saved
from wgbench.representation._outlines import from_outline, outline
from wgbench.representation.contract import Representation
from wgbench.representation.state import frozen, size_in_bits
from wgbench.runtime import Array
from wgbench.succinct import StringDictionary

FORMAT = 1
CONTENT = "link index"

Key = Any  # what the user calls a node: a str, or an int in an index of ids

_EDITION = re.compile("[0-9a-f]{12}")


def new_edition() -> str:
    return secrets.token_hex(6)


class _Found(NamedTuple):
    ranks: Array
    numbers: Array


class Stamp(NamedTuple):
    """It changes when a file is replaced."""

    inode: int = 0
    size: int = 0
    time: int = 0


@dataclass(frozen=True)
class Wishes:
    """What the user asked of the first build. Each compaction asks the same."""

    spec: str | None
    ordering: str | None
    smallest: bool


@dataclass(frozen=True)
class Facts:
    ordering: str
    next_number: int  # no node has ever had this one or a later one
    names_by_place: bool  # or else by rank
    has_huge_weights: bool  # whole ones, which a float could not hold
    edition: str = field(default_factory=new_edition)  # it names the buffer
    replaces: str | None = None  # an edition, whose buffer is dead


@dataclass(frozen=True, eq=False)
class IndexFile:
    links: Representation
    numbering: Numbering
    names: Names | None  # None where nodes are known by their numbers
    origins: StringDictionary | None  # the keys of the unusual ones
    wishes: Wishes
    facts: Facts
    stamp: Stamp = field(default_factory=Stamp)  # of the file that it was read from

    @classmethod
    def read(cls, path: Path) -> Self:
        stamp = stamp_of(path)  # first, so that a file replaced meanwhile is read again
        if not saved.is_saved(path):
            with reading(path), path.open("rb"):
                raise FormatError(f"{path} is not a {CONTENT}, or its start is damaged")
        description, arrays = container.read(path)
        with saved.interpreting(path):
            if description["content"] != CONTENT:
                raise FormatError(f"it holds a {description['content']}, not a {CONTENT}")
            if description["format"] > FORMAT:
                raise FormatError(f"it has format version {description['format']}: upgrade wgbench")
            names = origins = None
            if "names" in description:
                *parts, origins = map(StringDictionary, from_outline(description["names"], arrays))
                names = Names(*parts)
            links = saved.restored(description["links"], arrays)
            numbering = frozen(from_outline(description["numbering"], arrays))
            wishes, facts = Wishes(**description["wishes"]), Facts(**description["facts"])
            if not links.num_nodes == numbering.size == (names or numbering).size:
                raise FormatError("its parts disagree on the number of nodes")
            if not all(map(_EDITION.fullmatch, (facts.edition, facts.replaces or facts.edition))):
                raise FormatError("its edition is malformed")
        links.source = path.stem, False
        return cls(links, numbering, names, origins, wishes, facts, stamp)

    def write(self, path: Path) -> None:
        """Once this returns, even a power cut leaves the new file."""
        links, arrays = saved.describe(self.links, labels=False)
        description = {
            "content": CONTENT,
            "format": FORMAT,
            "wishes": asdict(self.wishes),
            "facts": asdict(self.facts),
            "links": links,
            "numbering": outline(self.numbering, "numbering", arrays),
        }
        if states := tuple(each.state for each in self._dictionaries()):
            description["names"] = outline(states, "names", arrays)
        container.write(path, description, arrays)
        sync_folder(path.parent)

    def sizes(self) -> dict[str, int]:
        """In bytes."""
        return {
            "links": size_in_bits(self.links.state, getattr(self.links.transposed, "state", ()))
            // 8,
            "weights": 0 if self.links.weights is None else self.links.weights.nbytes,
            "names": sum(each.nbytes for each in self._dictionaries()),
            "numbers": size_in_bits(self.numbering) // 8,
        }

    def place(self, number: int) -> int:
        return _numbering.place_of(self.numbering, number)

    def places(self, numbers: Any) -> Array:
        places = np.empty(len(numbers), np.int64)
        _numbering.find_places(self.numbering, np.array(numbers, np.int64), places)
        return places

    def numbers(self, places: Array) -> Array:
        return self._of_places(places).numbers

    def all_numbers(self) -> Array:
        """By place."""
        return self.numbers(np.arange(self.links.num_nodes))

    def numbers_of_ranks(self, first: int, end: int) -> Array:
        ranks = np.arange(max(first, 0), min(end, self.links.num_nodes))
        return self._look_up(ranks, are_places=False).numbers

    def keys(self, places: Array) -> list[Key]:
        if self.names is None:
            return self.numbers(places).tolist()
        return self.names.strings(self.entries(places))

    def entries(self, places: Array) -> Array:
        """Where the dictionary has these nodes' names."""
        return places if self.facts.names_by_place else self._of_places(places).ranks

    def find(self, key: Key) -> int:
        """A node's number, or ABSENT."""
        if self.names is None:
            return ABSENT if self.place(key) == ABSENT else key
        entry = self.names.find(key)
        return ABSENT if entry < 0 else self._of_entries([entry]).numbers.item()

    def with_prefix(self, prefix: bytes) -> list[tuple[int, str]]:
        """The number and the name of each such node."""
        assert self.names is not None
        entries = self.names.with_prefix(prefix)
        numbers = self._of_entries(entries).numbers
        return list(zip(numbers.tolist(), self.names.strings(entries), strict=True))

    def origins_of(self, host: bytes) -> list[bytes]:
        assert self.origins is not None
        keys = self.origins.names(self.origins.with_prefix(origin_key(host)))
        unusual = [encode_label(key).removeprefix(origin_key(host)) for key in keys]
        return usual_origins(host) + unusual

    def _dictionaries(self) -> tuple[Any, ...]:
        return () if self.names is None else (*self.names, self.origins)

    def _of_places(self, places: Array) -> _Found:
        return self._look_up(places, are_places=True)

    def _of_entries(self, entries: Any) -> _Found:
        return self._look_up(entries, are_places=self.facts.names_by_place)

    def _look_up(self, items: Any, are_places: bool) -> _Found:
        found = np.empty((2, len(items)), np.int64)
        _numbering.find_numbers(self.numbering, np.array(items, np.int64), are_places, found)
        return _Found(found[0], found[1])


def stamp_of(path: Path) -> Stamp:
    with reading(path):
        status = path.stat()
    return Stamp(status.st_ino, status.st_size, status.st_mtime_ns)
