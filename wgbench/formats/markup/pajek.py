"""Pajek: a section of vertices, and then sections of arcs (directed) and edges (undirected).

Each section starts with a line such as `*Vertices 7`. A project file also has sections that only
describe the nodes. igraph stops in silence at a row that it does not know, so it is not used here.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_objects
from wgbench.formats.assembly import Declared, EdgeSource, Offer, counted
from wgbench.formats.columns import NUMBER, ONE, ZERO
from wgbench.formats.inputs import File
from wgbench.formats.markup.parsing import named_graph, whole_text
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_COMMENT = re.compile(r"[%#]|/\*|$")
_VERTEX = re.compile(r"""(\d{1,18})(?:\s+(?:"([^"]*)"|'([^']* [^']*)'|([^\s"]\S*))(?:\s.*)?)?""")
_LINK = re.compile(
    r"(?:\d+:\s*)?(\d{1,18})\s+(\d{1,18})(?:\s+((?i:[-+.\d]\S*|nan\b|inf\w*)))?(?:\s.*)?"
)  # perhaps of a numbered relation
_LIST = re.compile(r"\d{1,18}(?:\s+-?\d{1,18})*")
_ENTRIES = re.compile(rf"{NUMBER}(?:\s+{NUMBER})*")
_DESCRIPTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_MOST_NODES = 2**27  # their labels would fill the memory for a size that a file only declares


_Link = tuple[int, int, int, str | None]  # its line, its ends and its weight


class _Section(NamedTuple):
    kind: str
    line: int
    sizes: list[int]  # the numbers after its name
    rows: list[tuple[int, str]]


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    vertices, *links = _network(whole_text(path, origin, options).decode(), origin)
    size = vertices.sizes[0]
    rows, reverses = [], []
    for section in links:
        found = list(_LINK_READERS[section.kind](section, vertices.sizes, origin))
        rows += found
        if section.kind.startswith("edges") and options.mirror is None:
            reverses += [(line, v, u, weight) for line, u, v, weight in found if u != v]
    if reverses:
        origin.notices.append(
            f"mirrored {counted(len(reverses), 'edge')}, as *Edges are undirected"
        )
        origin.settings["mirror"] = None  # the file says it for each section
    table = np.array([row[:3] for row in rows + reverses], np.int64).reshape(-1, 3)
    if any(weights := [row[3] for row in rows + reverses]):
        is_plain = all(re.match(ONE, weight) for weight in filter(None, weights))
        what = None if is_plain else "its weights"
        origin.weights = Offer(lambda: from_objects(weights, origin), True, what)
        origin.place = lambda row: f"line {table[row, 0]}"
    for line, *ends in table[((table[:, 1:] < 1) | (table[:, 1:] > size)).any(axis=1)][:1]:
        _check_vertices(ends, size, line, origin)
    pairs = (table[:, 1:] - 1).astype(np.int32)
    declared = Declared(
        size, lists_once=all(each.kind.startswith("edges") for each in links if each.rows)
    )
    return named_graph(_names(vertices, origin), pairs, declared, origin, options)


def _sections(data: str) -> Iterator[_Section]:
    section = _Section("title", 0, [], [])
    for line, row in enumerate(map(str.strip, data.split("\n")), 1):
        if start := re.match(r"\*([A-Za-z]+)((?:\s+\d{1,30})*)", row):
            yield section
            section = _Section(start[1].lower(), line, [*map(int, start[2].split())], [])
        elif not _COMMENT.match(row):
            section.rows.append((line, row))
    yield section


def _network(data: str, origin: EdgeSource) -> list[_Section]:
    """Its vertices, and then its sections of links."""
    found: list[_Section] = []
    previous = ""
    for section in _sections(data):
        kind = section.kind
        if kind == "vertices" and previous not in _DESCRIPTIONS:
            if found:
                raise origin.error("it holds several networks: save the one to read by itself")
            found.append(section)
        elif kind in _LINK_READERS and found:
            found.append(section)
        elif kind in ("title", "network", "description") and not found:
            origin.notices += [f"took line {line} for a title" for line, _ in section.rows[:1]]
        elif section.rows and kind not in ("vertices", "description", *_DESCRIPTIONS):
            raise _fault(origin, section.line, f"the rows under *{kind} cannot be read here")
        previous = kind
    if not found or not found[0].sizes:
        raise origin.error("it has no *Vertices with their number")
    if (size := found[0].sizes[0]) > _MOST_NODES:
        raise origin.error(f"it declares {size:,} nodes, too many for this format's reader")
    return found


def _names(vertices: _Section, origin: EdgeSource) -> list[str]:
    """A vertex without a label is called by its number."""
    named: dict[int, str | None] = {}
    for line, row in _matching(vertices, _VERTEX, "a vertex's number and its label", origin):
        _check_vertices([number := int(row[1])], vertices.sizes[0], line, origin)
        if number in named:
            raise _fault(origin, line, f"the vertex {number} is listed twice")
        label = row[2] or row[3] or row[4]
        named[number] = label and re.sub(r"&(#\d+|quot);", lambda x: html.unescape(x[0]), label)
    numbers = range(1, vertices.sizes[0] + 1) if any(named.values()) else ()
    return [named.get(number) or str(number) for number in numbers]


def _pairs(section: _Section, _: list[int], origin: EdgeSource) -> Iterator[_Link]:
    for line, row in _matching(section, _LINK, "the numbers of two vertices", origin):
        yield line, int(row[1]), int(row[2]), row[3]


def _lists(section: _Section, _: list[int], origin: EdgeSource) -> Iterator[_Link]:
    for line, row in _matching(section, _LIST, "the numbers of vertices", origin):
        source, *targets = (abs(int(word)) for word in row[0].split())
        yield from ((line, source, target, None) for target in targets)


def _matrix(section: _Section, sizes: list[int], origin: EdgeSource) -> Iterator[_Link]:
    """With two sizes, its rows are the first kind of vertices, and its columns the rest."""
    shift = sizes[1] if sizes[1:] else 0
    height, width = shift or sizes[0], sizes[0] - shift
    rows = _matching(section, _ENTRIES, "numbers", origin)
    entries = [(line, entry) for line, row in rows for entry in row[0].split()]
    if len(entries) != height * width:
        cause = f"the matrix has {len(entries):,} entries, not {height:,} by {width:,}"
        raise _fault(origin, section.line, cause)
    for place, (line, entry) in enumerate(entries):
        if not re.match(ZERO, entry):
            yield line, 1 + place // width, 1 + shift + place % width, entry


def _matching(
    section: _Section, pattern: re.Pattern[str], what: str, origin: EdgeSource
) -> Iterator[tuple[int, re.Match[str]]]:
    for line, row in section.rows:
        if not (match := pattern.fullmatch(row)):
            raise _fault(origin, line, f"expected {what}, found {text.shown(row.encode())}")
        yield line, match


def _check_vertices(numbers: list[int], size: int, line: int, origin: EdgeSource) -> None:
    for number in numbers:
        if not 1 <= number <= size:
            raise _fault(origin, line, f"a vertex ID ({number}) is not between 1 and {size}")


def _fault(origin: EdgeSource, line: int, cause: str) -> FormatError:
    return FormatError(f"{origin.title}, line {line}: {cause}")


_LINK_READERS = {
    "arcs": _pairs,
    "edges": _pairs,
    "arcslist": _lists,
    "edgeslist": _lists,
    "matrix": _matrix,
}
