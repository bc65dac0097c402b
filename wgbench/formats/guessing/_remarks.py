"""What SNAP's and KONECT's comments say about the edges below them."""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from wgbench.formats.assembly import Declared, EdgeSource, Ends, Listing, check_range, counted
from wgbench.formats.delimited.fields import ANY_COMMENT, COMMENT, Excerpt
from wgbench.formats.options import ReadOptions
from wgbench.formats.text import Block
from wgbench.graph import MAX_NODES
from wgbench.runtime import Array

_KONECT = re.compile(
    rb"(?m)^[ \t]*%[ \t]*(sym|asym|bip)(?:[ \t,;]+(\w+))?[ \t,;]*\n"
    rb"(?:\s*%[ \t]*(\d{1,30})(?:[ \t,;]+(\d{1,30})[ \t,;]+(\d{1,30}))?[ \t,;]*\n)?"
)
_COUNT = r"(\d{1,3}(?:,\d{3})+|\d{1,30})\b"
# A count of nodes adds nodes, so it must be unmistakable. One of edges is only compared.
_NODE_COUNTS = (rf"(?:[#%\d,;]|number of)[ \t]*(?:nodes|vertices)[ \t]*[:=][ \t,;]*{_COUNT}",)
_EDGE_COUNTS = (
    rf"\b(?:edges|arcs|links)[ \t]*[:=][ \t,;]*{_COUNT}",
    rf"\b(?:edges|arcs)[ \t]+{_COUNT}(?![ \t]+(?:nodes|vertices))",
    rf"\b{_COUNT}[ \t]+(?:edges|arcs|links)\b",
)


class Remarks(NamedTuple):
    comment: str | None  # the pattern that starts one
    declared: Declared
    num_edges: int | None
    konect: str | None = None  # sym, asym or bip
    is_dynamic: bool = False
    num_right: int = 0  # nodes on the second side of a bipartite graph

    @classmethod
    def of(cls, start: Block | Excerpt, options: ReadOptions) -> "Remarks":
        """From the comments above the first row of numbers, even if a title comes before them."""
        if options.comments is False:
            return cls(None, Declared(), None)
        above = re.findall(rb"\A(?:(?![ \t]*\d+[ \t,;]+\d).*\n){0,1000}", start.text)[0]
        text = b"".join(re.findall(rb"(?m)^[ \t]*[#%].*\n", above))
        if konect := _KONECT.search(text):
            edges, left, right = (int(n) if n else None for n in konect.groups()[2:])
            declared, kind = Declared(left, 1, konect[1] == b"sym"), konect[1].decode()
            return cls(ANY_COMMENT, declared, edges, kind, konect[2] == b"dynamic", right or 0)
        undirected = re.search(rb"(?im)^#\s*undirected graph", text) is not None
        declared = Declared(_count(text, _NODE_COUNTS), 0, undirected)
        return cls(COMMENT, declared, _count(text, _EDGE_COUNTS))

    def apply(self, ends: Ends, events: list[list[Any]], origin: EdgeSource) -> Listing:
        """`events` are the third and fourth columns of a dynamic graph."""
        declared = self.declared
        if self.konect == "bip":
            ends = _apart(ends, declared.num_nodes or 0, origin)
            declared = Declared((declared.num_nodes or 0) + self.num_right, 1)
        if events and len(ends.sources):
            if ends.labels is None:  # a node stays when its edges go
                largest = max(int(column.max()) for column in ends[:2])
                declared = declared._replace(num_nodes=max(declared.num_nodes or 0, largest))
            ends = _remaining(ends, events, declared.undirected, origin)
        return Listing(ends, origin, declared)


def _count(remarks: bytes, patterns: tuple[str, ...]) -> int | None:
    for pattern in patterns:
        if match := re.search(pattern.encode(), remarks, re.IGNORECASE):
            return int(match[1].replace(b",", b""))
    return None


def _apart(ends: Ends, num_left: int, origin: EdgeSource) -> Ends:
    """KONECT numbers each side of a bipartite graph from 1. The second side follows the first."""
    if ends.labels is not None:
        raise origin.error("the ids of a bipartite graph must be plain integers")
    check_range(ends, origin, 1, MAX_NODES, "KONECT's ids start at 1, and must be below 2^31")
    shift = min(max(num_left, int(ends.sources.max(initial=0))), MAX_NODES)
    origin.notices.append(f"it is bipartite, so {shift:,} was added to the second column's ids")
    return Ends(ends.sources, ends.targets.astype(np.int64) + shift)


def _remaining(ends: Ends, events: list[list[Any]], undirected: bool, origin: EdgeSource) -> Ends:
    """Each row adds an edge (+1) or removes it (-1), perhaps with a time. The last one counts."""
    changes, *times = (_numbers(column, origin) for column in events)
    pair = (np.minimum(*ends[:2]), np.maximum(*ends[:2])) if undirected else ends[:2]
    order = np.lexsort([*times, *pair])  # stable, so rows of one time keep their order
    is_last = np.append((np.diff(pair[0][order]) != 0) | (np.diff(pair[1][order]) != 0), True)
    rows = np.sort(order[is_last & (changes[order] > 0)])
    removed = counted(int(is_last.sum()) - len(rows), "removed edge")
    origin.notices.append(f"it is dynamic, so this is its last state, without {removed}")
    place = origin.place
    origin.place = lambda row: place(int(rows[row]))
    return Ends(ends.sources[rows], ends.targets[rows], ends.labels)


def _numbers(column: list[Any], origin: EdgeSource) -> Array:
    try:
        return pa.chunked_array(column).cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid as error:
        raise origin.error(f"a change or a time is not a number: {error}") from error
