"""The parts from which a method puts its explanation together. They are never abridged."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

_MOST_RUNS = 5


class Piece(NamedTuple):
    """One thing that a query reads, such as a code word."""

    name: str
    meaning: str
    bits: int | None = None  # what it costs, where that is defined
    code: str = ""  # as it is stored
    nodes: Sequence[int] = ()  # the successors that it yields, and that no other piece does


class Picture(NamedTuple):
    """Some rows of the adjacency matrix, or the like, with one character in each cell."""

    caption: str
    rows: Mapping[str, Mapping[int, str]]  # by the row's name, and then by column
    marked: str  # the name of the row to look at
    columns: Sequence[int] | None = None  # by default, those in which a row has a cell
    shades: Mapping[tuple[str, int], float] = {}  # by row and column, from 0 to 1


class Section(NamedTuple):
    """Pieces that belong together, with a few sentences that say what they are."""

    title: str
    text: str
    pieces: Sequence[Piece] = ()
    picture: Picture | None = None

    @property
    def bits(self) -> int | None:
        """The sum of its pieces' bits, if all have some."""
        costs = [piece.bits for piece in self.pieces if piece.bits is not None]
        return sum(costs) if costs and len(costs) == len(self.pieces) else None


def spell_nodes(nodes: Iterable[int]) -> str:
    """Such as "3 7-12 20", and no more than a line of that."""
    every = np.fromiter(nodes, np.int64)
    starts = np.flatnonzero(np.diff(every, prepend=every[:1]) != 1)  # of the runs
    ends = np.append(starts[1:], len(every))
    count = len(starts) if len(starts) <= _MOST_RUNS else _MOST_RUNS - 2
    runs = zip(every[starts[:count]], every[ends[:count] - 1], strict=True)
    words = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    hidden = len(every) - starts[count] if count < len(starts) else 0
    return " ".join(words) + (f" and {hidden:,} more" if hidden else "")
