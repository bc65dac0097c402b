"""What kinds of table a text could be, other than an edge list. Only its first rows are seen.

Each proposal says how well it would fit, compared with edges, if the whole file bears it out.
`formats.delimited.shapes` then reads them in turn.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from wgbench.formats import text
from wgbench.formats.columns import named_ends
from wgbench.formats.guessing._lists import WIDEST_EDGE, could_be_regular, has_marks, spelling_of
from wgbench.formats.guessing._matrix import frame_of, is_zero
from wgbench.formats.guessing._nodes import node_rows
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import Row, counts_rows, is_even, second_delimiter
from wgbench.formats.guessing._titles import LETTER
from wgbench.formats.options import WHITESPACE

COUNT = re.compile(rb"\d{1,30}")
METIS_HEADER = re.compile(rb"(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?")
NODE_TAG, EDGE_TAG = rb"[nv][ \t]+", rb"[ea][ \t]+"
NUMBERED_NAME = re.compile(rb"(?m)^[ \t]*(\d+)[ \t.]*([^\d\s:.,;|][^:\t\n]*?)[ \t]*:([\d \t,;]*)$")
MANY_ROWS = 5  # fewer show a pattern by chance


class Fit(Enum):
    NONE = auto()
    POSSIBLE = auto()  # edges are the usual meaning of such rows, and win with a notice
    EQUAL = auto()  # the file is refused
    LIKELY = auto()  # it wins with a notice
    CLEAR = auto()


class Shape(Enum):
    """Each with the words for it, and the options that choose it."""

    TAGGED = "nodes and edges, told apart by a letter", "format='nodes-edges'"
    NUMBERED = "lists that give each node's number and name", "format='nodes-edges'"
    SECTIONS = "a table of nodes above the edges", "format='nodes-edges'"
    NODES = "a table of nodes", "node_file="
    MATRIX = "an adjacency matrix", "format='matrix'"
    METIS = "in METIS's format", "format='metis'"
    COUNTED_EDGES = "edges below their counts", "header=2"
    COUNTED_LINES = "a line of successors for each node", "format='graph-txt'"
    LINES = "a line of successors for each node, with no count", "format='graph-txt', header=False"
    LISTS = "a node and its successors on each row", "format='adjacency'"

    @property
    def offer(self) -> str:
        return "if it is {}, set {}".format(*self.value)


class Proposal(NamedTuple):
    shape: Shape
    fit: Fit | None  # None if only the whole file can tell
    layout: Any = None  # what the shape's reader needs
    is_certain: bool = False  # a row that does not fit is a fault of the file
    needs_reading: bool = True


def proposals(opening: Opening, is_uneven: bool = False) -> Iterator[Proposal]:
    """`is_uneven` says that the whole file has rows of several lengths, unlike its first ones."""
    if opening.remarks.konect or not opening.lines:
        return
    yield from nodes_first(opening)
    if opening.options.columns is None:
        yield from _matrix(opening)
        yield from _metis(opening, is_uneven)
        yield from _counted(opening)
    yield from _lists(opening, is_uneven)


def nodes_first(opening: Opening) -> Iterator[Proposal]:
    """Rows that give each of their ids, once, a name of its own."""
    lines = [line for _, line in opening.lines]
    tagged = re.compile(rb"%b\d+(\s|$)|%b\d+\s+\d|[ct]\b" % (NODE_TAG, EDGE_TAG))
    if all(map(tagged.match, lines)) and any(re.match(NODE_TAG, line) for line in lines[:3]):
        yield Proposal(Shape.TAGGED, Fit.CLEAR, is_certain=True)
    numbered = [NUMBERED_NAME.fullmatch(line) for line in lines]
    if all(row and LETTER.search(row[2]) for row in numbered) and re.search(
        rb":\D*\d", b"".join(lines)
    ):
        yield Proposal(Shape.NUMBERED, Fit.CLEAR, is_certain=True)
    if len(rows := _named_by_their_ids(opening.rows)) > 2:
        yield Proposal(Shape.SECTIONS, Fit.EQUAL, (rows, opening.delimiter))
    if not any(map(LETTER.search, lines[1:MANY_ROWS])) or has_marks(opening):
        return
    found = [(node_rows(opening.cut(mark)), mark) for mark in ("\t", ",", ";", "|", WHITESPACE)]
    (rows, id_column), delimiter = max(found, key=lambda each: len(each[0][0]))
    if not rows or second_delimiter(rows, delimiter):
        return
    if id_column == 0:
        yield Proposal(Shape.SECTIONS, Fit.CLEAR, (rows, delimiter), is_certain=True)
    if rows[-1].line == opening.lines[-1][0] and opening.options.columns is None:
        yield Proposal(Shape.NODES, Fit.CLEAR, (rows, delimiter), is_certain=True)


def _named_by_their_ids(rows: list[Row]) -> list[Row]:
    """Such as `7,7`, which could as well be self-loops, unless they are set off from the rest."""
    count = next(
        (i for i, (_, x) in enumerate(rows) if x != [x[0]] * 2 or not x[0].isdigit()), None
    )
    is_set_off = count is None or (count and rows[count].line > rows[count - 1].line + 1)
    return rows[:count] if is_set_off and rows[1:] and rows[1].line == rows[0].line + 1 else []


def _matrix(opening: Opening) -> Iterator[Proposal]:
    """As many rows as columns, and zeros or titles where an edge list would not have them."""
    if len(opening.rows) < 3 or len(opening.rows[-1].fields) < 3:
        return
    has_header, has_row_titles, rows = frame_of(opening)
    width = len(rows[0])
    is_wide = width > WIDEST_EDGE
    if (len(rows) > width and not is_wide) or (
        len({len(row) for row in rows}) > 1 and not opening.is_clipped
    ):
        return
    entries = [entry for row in rows for entry in row]
    zeros = sum(map(is_zero, entries))
    is_binary = len({entry for entry in entries if not is_zero(entry)}) <= 1
    has_no_loops = all(i >= len(row) or is_zero(row[i]) for i, row in enumerate(rows))
    is_sparse = 2 * zeros > len(entries)
    # A few short rows of zeros and ones are fair edges too, unless they would repeat one.
    is_loose = is_wide or has_header or len({tuple(row[:2]) for row in rows}) < len(rows)
    is_plain = (is_binary and is_loose) or (has_header and has_row_titles)
    is_plain |= is_wide and (is_sparse or has_no_loops)
    is_possible = is_plain or is_binary or has_no_loops or is_sparse
    if is_possible and not named_ends(opening.rows[0].fields):
        fit = Fit.CLEAR if is_plain else Fit.POSSIBLE
        yield Proposal(Shape.MATRIX, fit, is_certain=is_wide and is_binary)


def _metis(opening: Opening, is_uneven: bool) -> Iterator[Proposal]:
    """A first line `n m`, above n lines that list m edges at both their ends."""
    numbers, lines = zip(*_below_titles(opening) or [(0, b"")], strict=True)
    if not (header := METIS_HEADER.fullmatch(lines[0])):
        return
    num_nodes, num_edges, rows = int(header[1]), int(header[2]), [x.split() for x in lines[1:]]
    is_named = text.plain_name(opening.path).suffix.lower() == ".graph"
    is_weighted = b"1" in (header[3] or b"")
    are_nodes = all(x.isdigit() and 0 < int(x[:30]) <= num_nodes for row in rows for x in row)
    widths = {len(row) for row in rows}
    is_uneven |= not widths <= {len(lines[0].split())}
    # If every line has two numbers, the graph is made of cycles, and has as many edges as nodes.
    could_be_even = num_nodes * max(widths, default=0) == 2 * num_edges and (rows or is_named)
    if (are_nodes or is_weighted) and (is_uneven or could_be_even):
        fit = Fit.CLEAR if is_uneven or is_named else Fit.POSSIBLE
        yield Proposal(Shape.METIS, fit, numbers[0], is_certain=is_named and len(widths) > 2)


def _counted(opening: Opening) -> Iterator[Proposal]:
    """A first line `n`: above `m` and m edges, or above n lines that do not name their nodes."""
    lines = _below_titles(opening)
    counts = [COUNT.fullmatch(line.strip(b' \t,;|"')) for _, line in lines[:2]]
    if len(lines) < 2 or not counts[0]:
        return
    below = [row for row in opening.rows if row.line > lines[1][0]]
    if counts[1] and below and is_even(below) and len(below[0].fields) > 1:
        layout = lines[1][0], int(counts[0][0]), int(counts[1][0])
        yield Proposal(Shape.COUNTED_EDGES, Fit.CLEAR, layout)
    rows = [Row(number, line.split()) for number, line in lines[1:]]
    is_marked = all(len(row.fields) == 1 and b":" in row.fields[0] for row in rows)
    if counts_rows(rows) or is_marked:
        return
    has_lengths = len(rows) > 2 and all(x[0] == b"%d" % (len(x) - 1) for _, x in rows)
    is_pairs = all(len(x) == 2 and x[0].isdigit() for _, x in rows)
    fit = Fit.POSSIBLE if is_pairs and len(rows) == int(counts[0][0]) else Fit.CLEAR
    yield Proposal(Shape.COUNTED_LINES, fit, (lines[0][0], int(has_lengths)))


def _below_titles(opening: Opening) -> list[tuple[int, bytes]]:
    """A row of words is no header of a format that starts with counts."""
    return [] if opening.options.header else opening.lines[bool(opening.top.has_header) :]


def _lists(opening: Opening, is_uneven: bool) -> Iterator[Proposal]:
    """A first column that never repeats, and rows of many lengths or with a list's own marks."""
    firsts = [row.fields[0] for row in opening.rows]
    is_narrow = all(len(row.fields) <= WIDEST_EDGE for row in opening.rows)
    is_ordinary = 2 * len(set(firsts)) < len(firsts) and is_narrow and is_even(opening.rows[1:])
    if is_ordinary and not is_uneven and not re.search(rb"[:>](?!//)", opening.lines[-1][1]):
        return  # an ordinary edge list should not wait for more
    spelling = spelling_of(opening)
    rows = spelling.rows
    if not rows or not spelling.is_tidy or (spelling.columns and not spelling.separator):
        return
    lengths = {len(row) - 1 for row in rows}
    nodes = [row[0] for row in rows[spelling.is_numeric and len(rows[0]) <= 2 :]]
    repeats = len(set(nodes)) < len(nodes)
    is_marked = spelling.is_marked and not (repeats and lengths == {2}) and max(lengths) > 0
    if is_marked:
        yield Proposal(Shape.LISTS, Fit.CLEAR, spelling, is_certain=True)
    elif repeats and spelling.separator and spelling.is_familiar:
        yield Proposal(Shape.LISTS, Fit.EQUAL, spelling, needs_reading=False)
    elif repeats and not spelling.is_ragged:
        pass
    elif is_uneven or len(lengths) > 1 or spelling.separator or max(lengths) >= WIDEST_EDGE:
        is_certain = len(lengths) > 2 and spelling.is_numeric and not repeats
        yield Proposal(Shape.LISTS, None, spelling, is_certain)
    elif max(lengths) > 1 and len(rows) > 1 and _varies(rows) and could_be_regular(rows, spelling):
        yield Proposal(Shape.LISTS, Fit.POSSIBLE, spelling, needs_reading=False)
    if spelling.is_numeric and len(lengths) > 1 and max(lengths) > 1 and len(rows) >= MANY_ROWS:
        numbers = [[float(word) for word in row] for row in rows]
        if spelling.is_ragged or all(row == sorted(set(row)) for row in numbers):
            yield Proposal(Shape.LINES, Fit.EQUAL)


def _varies(rows: list[list[bytes]]) -> bool:
    """Lists do not all have the same mark, such as an arrow, in one place."""
    return not any(
        len({*column}) == 1 and not column[0].isalnum() for column in zip(*rows, strict=False)
    )
