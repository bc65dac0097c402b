"""What kind of table a text is. This is the only place that decides it.

The first rows suggest a shape, and that shape's reader then checks the whole file against evidence:
counts that the file declares, symmetry, a first column that never repeats. A text is an edge list
only if nothing else fits. Where edges fit as well as another shape, they win, with a notice.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats import ascii_graph, metis, text
from wgbench.formats.assembly import EdgeSource, Listing
from wgbench.formats.columns import (
    NUMBER,
    ROW_NUMBERS,
    URL,
    columns_of_kind,
    kinds_of,
    named_ends,
    numbered_ends,
)
from wgbench.formats.delimited import adjacency, dense, edge_list, node_table, sections
from wgbench.formats.delimited.integer_lines import places_in_rows
from wgbench.formats.delimited.oddities import DroppedFields
from wgbench.formats.delimited.opening import Opening
from wgbench.formats.delimited.sniffing import Row, counts_rows, second_delimiter
from wgbench.formats.delimited.spelling import LIST_TITLE, Spelling, has_marks, spelling_of
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import Graph

T = TypeVar("T")

_WIDEST_EDGE = 4  # KONECT's: two ends, a weight and a time
_MANY_ROWS = 5  # fewer show a pattern by chance
_FAMILIAR_SHARE = 1 / 3  # of the names in lists, that must have rows of their own
_URL = re.compile(URL.encode())
_LETTER = re.compile(rb"[A-Za-z\x80-\xff]")


class Rival(NamedTuple):
    """A reading that fits no better than edges do."""

    what: str
    format: str


class Decision:
    def __init__(self, path: File, origin: EdgeSource, options: ReadOptions) -> None:
        self.path, self.options, self._origin = path, options, origin
        self.opening = Opening(path, options)
        self.rivals: list[Rival] = []
        self.tried: set[str] = set()

    def origin(self) -> EdgeSource:
        """For one reading, whose notices go with it if it is dropped."""
        return replace(self._origin, notices=[*self._origin.notices])

    def attempt(self, parse: Callable[[EdgeSource], T], is_certain: bool = False) -> T | None:
        try:
            return parse(self.origin())
        except FormatError as error:
            if is_certain or isinstance(error, text.UnreadableTextError):
                raise
            return None


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    case = Decision(path, origin, options)
    shapes = [_nodes_first, _matrix, _metis, _counted_lines, _lists]
    if options.columns is not None:
        shapes = [_nodes_first, _lists]
    for shape in () if case.opening.remarks.konect else shapes:
        if listing := shape(case):
            return listing.graph(options)
    return _edges(case).graph(options)


def _edges(case: Decision) -> Listing:
    path, options = case.path, case.options
    failure = edges = None
    try:
        edges = edge_list.parse(path, text.blocks(path, options.encoding), case.origin(), options)
    except text.UnreadableTextError:
        raise
    except FormatError as error:
        failure = error
    is_open = not case.opening.remarks.konect and options.columns is None
    is_open &= not (edges and edges.is_even)  # its first rows may have looked more regular
    if is_open and (listing := _metis(case, is_uneven=True) or _lists(case, is_uneven=True)):
        return listing
    offers = [
        f"if it is {what}, set format={format!r}" for what, format in dict.fromkeys(case.rivals)
    ]
    if edges is None:
        raise FormatError("; ".join([str(failure), *offers])) from failure
    if offers:
        notices = edges.listing.origin.notices
        loss = next((each for each in notices if isinstance(each, DroppedFields)), None)
        start = loss or "every row was read as one edge"
        notices[:] = [each for each in notices if each != loss]
        notices.append("; ".join([start, "if it is an edge list, set format='edges'", *offers]))
    return edges.listing


def _nodes_first(case: Decision) -> Listing | None:
    """Rows that give each of their ids, once, a name of its own."""
    opening, lines = case.opening, [line for _, line in case.opening.lines]
    tagged = re.compile(rb"%b\d+(\s|$)|%b\d+\s+\d|[ct]\b" % (sections.NODE_TAG, sections.EDGE_TAG))
    if all(map(tagged.match, lines)) and any(re.match(sections.NODE_TAG, x) for x in lines[:3]):
        return sections.parse_tagged(opening, case.origin())
    if not any(map(_LETTER.search, lines[1:_MANY_ROWS])) or has_marks(opening):
        return None
    found = [(_node_rows(opening.cut(mark)), mark) for mark in ("\t", ",", ";", "|", WHITESPACE)]
    (rows, id_column), delimiter = max(found, key=lambda each: len(each[0][0]))
    if not rows or second_delimiter(rows, delimiter):
        return None
    if id_column == 0 and (listing := sections.parse(opening, rows, delimiter, case.origin())):
        return listing
    is_all = rows[-1].line == opening.lines[-1][0] and case.options.columns is None
    if not is_all or case.attempt(_distinct_ids(case, rows, delimiter)) is None:
        return None
    raise FormatError(
        f"{case.path} lists nodes and no edges: read the file of edges, with this one as "
        "node_file= (--node-file)"
    )


def _distinct_ids(
    case: Decision, rows: list[Row], delimiter: str
) -> Callable[[EdgeSource], object]:
    blocks = (b.after(rows[0].line - 1) for b in text.blocks(case.path, case.options.encoding))
    layout = node_table.layout_of(rows, delimiter)
    return lambda origin: layout and node_table.parse(case.path, blocks, layout, [])


def _node_rows(rows: list[Row]) -> tuple[list[Row], int]:
    """The top rows that could be a table of nodes, with its header; and the column of ids."""
    if rows and all(field.isdigit() for x in rows[0].fields for field in x.split()):
        rows = rows[1:]  # the size of the graph
    for column in (0, 1):
        start = int(bool(rows) and not b"".join(rows[0].fields[column : column + 1]).isdigit())
        titles = rows[0].fields if start else []
        table: dict[bytes, list[bytes]] = {}
        for _, fields in rows[start:]:
            if len(fields) < 2 or not fields[column].isdigit() or fields[column] in table:
                break
            table[fields[column]] = fields
        names = {
            b" ".join(row[1:]) if column == 0 else row[0]
            for row in table.values()
            if _is_name(row[1 - column])
        }
        if len(names) > max(1, len(table) // 2) and not _has_two_ends(titles, [*table.values()]):
            return rows[: start + len(table)], column
    return [], 0


def _is_name(field: bytes) -> bool:
    return bool(_LETTER.search(field)) and not re.fullmatch(NUMBER.encode(), field)


def _has_two_ends(titles: list[bytes], rows: list[list[bytes]]) -> bool:
    """Whether it is a table of edges that numbers its rows."""
    if named_ends(titles) or numbered_ends(titles) or len(columns_of_kind(kinds_of(rows))) > 1:
        return True
    if len(titles) > 2 and titles[0].decode("latin-1") in ROW_NUMBERS:
        return True
    if any(map(LIST_TITLE.fullmatch, titles)):
        return True
    is_even = len({len(row) for row in rows}) == 1 and len(rows[0]) > 2
    return is_even and bool({row[1] for row in rows} & {row[2] for row in rows})


def _matrix(case: Decision) -> Listing | None:
    """As many rows as columns, and zeros or titles where an edge list would not have them."""
    opening = case.opening
    if len(opening.rows) < 3 or len(opening.rows[-1].fields) < 3:
        return None
    has_header, has_row_titles, rows = dense.frame_of(opening)
    width = len(rows[0])
    is_wide = width > _WIDEST_EDGE
    if (len(rows) > width and not is_wide) or (
        len({len(row) for row in rows}) > 1 and not opening.is_clipped
    ):
        return None
    entries = [entry for row in rows for entry in row]
    zeros = sum(map(dense.is_zero, entries))
    is_binary = len({entry for entry in entries if not dense.is_zero(entry)}) <= 1
    has_no_loops = all(i >= len(row) or dense.is_zero(row[i]) for i, row in enumerate(rows))
    is_sparse = 2 * zeros > len(entries)
    # A few short rows of zeros and ones are fair edges too, unless they would repeat one.
    is_loose = is_wide or has_header or len({tuple(row[:2]) for row in rows}) < len(rows)
    is_plain = (is_binary and is_loose) or (has_header and has_row_titles)
    is_plain |= is_wide and (is_sparse or has_no_loops)
    is_possible = is_plain or is_binary or has_no_loops or is_sparse
    if named_ends(opening.rows[0].fields) or not is_possible:
        return None
    listing = case.attempt(lambda origin: dense.parse(opening, origin), is_wide and is_binary)
    if listing and not is_plain:
        case.rivals.append(Rival("an adjacency matrix", "matrix"))
    return listing if is_plain else None


def _metis(case: Decision, is_uneven: bool = False) -> Listing | None:
    """A first line `n m`, above n lines that list m edges at both their ends."""
    lines = [line for _, line in case.opening.lines]
    header = metis.HEADER.fullmatch(lines[0]) if lines and not case.options.header else None
    if not header or "metis" in case.tried:
        return None
    num_nodes, num_edges, rows = int(header[1]), int(header[2]), [x.split() for x in lines[1:]]
    is_named = text.plain_name(case.path).suffix.lower() == ".graph"
    is_weighted = b"1" in (header[3] or b"")
    are_nodes = all(x.isdigit() and 0 < int(x[:30]) <= num_nodes for row in rows for x in row)
    widths = {len(row) for row in rows}
    is_uneven |= not widths <= {len(lines[0].split())}
    # If every line has two numbers, the graph is made of cycles, and has as many edges as nodes.
    could_be_even = num_nodes * max(widths, default=0) == 2 * num_edges and (rows or is_named)
    if not (are_nodes or is_weighted) or not (is_uneven or could_be_even):
        return None
    case.tried.add("metis")
    is_certain = is_named and len(widths) > 2
    listing = case.attempt(lambda origin: metis.parse(case.path, origin, case.options), is_certain)
    if listing and not (is_uneven or is_named):
        case.rivals.append(Rival("in METIS's format", "metis"))
        return None
    return listing


def _counted_lines(case: Decision) -> Listing | None:
    """A first line `n`, above n lines of successors that do not name their own nodes."""
    lines = case.opening.lines
    if case.options.header or not lines or not ascii_graph.COUNT.fullmatch(lines[0][1]):
        return None
    rows = [Row(number, line.split()) for number, line in lines[1:]]
    if not rows or counts_rows(rows):
        return None
    has_lengths = len(rows) > 2 and all(
        row.fields[0] == b"%d" % (len(row.fields) - 1) for row in rows
    )
    parse = partial(ascii_graph.parse, case.path, options=case.options, skip=int(has_lengths))
    if (listing := case.attempt(parse)) and has_lengths:
        listing.origin.notices.append("left out the length that starts each list")
    if listing and all(len(row.fields) == 2 for row in rows) and len(rows) == int(lines[0][1]):
        case.rivals.append(Rival("a line of successors for each node", "graph-txt"))
        return None
    return listing


def _lists(case: Decision, is_uneven: bool = False) -> Listing | None:
    """A first column that never repeats, and rows of many lengths or with a list's own marks."""
    opening = case.opening
    if "lists" in case.tried or not opening.lines:
        return None
    firsts = [row.fields[0] for row in opening.rows]
    is_narrow = all(len(row.fields) <= _WIDEST_EDGE for row in opening.rows)
    is_ordinary = 2 * len(set(firsts)) < len(firsts) and is_narrow and not is_uneven
    if is_ordinary and not re.search(rb"[:>](?!//)", opening.lines[-1][1]):
        return None  # an ordinary edge list should not wait for more
    spelling = spelling_of(opening)
    rows = spelling.rows
    if not rows or not spelling.is_tidy or (spelling.columns and not spelling.separator):
        return None
    lengths = {len(row) - 1 for row in rows}
    nodes = [row[0] for row in rows[spelling.is_numeric and len(rows[0]) <= 2 :]]
    repeats = len(set(nodes)) < len(nodes)
    is_marked = spelling.is_marked and not (repeats and lengths == {2}) and max(lengths) > 0
    is_ragged = spelling.is_numeric and len(lengths) > 2 and max(lengths) >= _WIDEST_EDGE
    if repeats and not (is_marked or is_ragged):
        return None
    if not (
        is_marked
        or is_uneven
        or len(lengths) > 1
        or spelling.separator
        or max(lengths) >= _WIDEST_EDGE
    ):
        if max(lengths) > 1 and len(rows) > 1 and _could_be_regular(rows, spelling):
            case.rivals.append(_LISTS)
        return None

    case.tried.add("lists")
    is_certain = is_marked or (len(lengths) > 2 and spelling.is_numeric and not repeats)
    lists = case.attempt(lambda origin: adjacency.parse(opening, spelling, origin), is_certain)
    if lists is None:
        return None
    fit = _Fit.CLEAR if is_marked else _fit(lists, spelling)
    if fit is _Fit.LIKELY:
        lists.listing.origin.notices.append(
            "no node starts two rows, so it was read as adjacency lists, as format='adjacency' "
            "would; if it is an edge list, set format='edges'"
        )
    elif fit is _Fit.EQUAL:
        case.rivals.append(_LISTS)
    elif fit is _Fit.NONE and is_ragged:
        raise FormatError(
            f"{case.path}: its rows have too many lengths for an edge list. They are not "
            "adjacency lists, as a node starts two of them, nor lists under a line that counts them"
        )
    return lists.listing if fit in (_Fit.CLEAR, _Fit.LIKELY) else None


_LISTS = Rival("a node and its successors on each row", "adjacency")
_Fit = Enum("_Fit", "NONE EQUAL LIKELY CLEAR")


def _fit(lists: adjacency.Lists, spelling: Spelling) -> _Fit:
    """How well adjacency lists fit the whole file, compared with edges."""
    if lists.lengths.max() < 2 or len(np.unique(lists.nodes)) < len(lists.nodes):
        return _Fit.NONE
    # An edge list would take these for weights, or for the rest of a name.
    extras = lists.successors[places_in_rows(lists.lengths) > 0]
    familiar = np.isin(extras, lists.nodes).mean()
    frequencies = np.unique(lists.lengths, return_counts=True)[1]
    is_varied = len(frequencies) > 2
    if lists.listing.ends.labels is None:
        if len(frequencies) == 1 and not _could_be_regular(spelling.rows, spelling):
            return _Fit.NONE
        if is_varied:
            return _Fit.CLEAR
        has_few_values = 10 * len(np.unique(extras)) < len(extras)  # as weights do
        is_common = len(frequencies) == 2 and frequencies.min() >= _MANY_ROWS
        return _Fit.LIKELY if (familiar == 1 or is_common) and not has_few_values else _Fit.EQUAL

    is_like_lists = len(frequencies) > 1 or bool(spelling.separator)
    names = (name for row in spelling.rows[:_MANY_ROWS] for name in row)
    if is_like_lists and all(map(_URL.match, names)):
        return _Fit.CLEAR
    if familiar >= _FAMILIAR_SHARE and len(extras) > 1 and (is_like_lists or familiar == 1):
        return _Fit.CLEAR if is_varied else _Fit.LIKELY
    return _Fit.EQUAL if familiar or (is_varied and not spelling.separator) else _Fit.NONE


def _could_be_regular(rows: list[list[bytes]], spelling: Spelling) -> bool:
    """Rows of one length are lists only if their later fields look like nodes, and not weights."""
    if any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return False
    ends = {name for row in rows for name in row[:2]}
    extras = {name for row in rows for name in row[2:]}
    if not spelling.is_numeric:
        return bool(ends & extras) and not any(re.fullmatch(NUMBER.encode(), x) for x in extras)
    is_varied = len(extras) > min(len(rows) // 10, 10) + 1 or (
        extras <= ends and len(rows) < _MANY_ROWS
    )
    return (
        is_varied
        and all(map(bytes.isdigit, extras))
        and max(map(float, extras)) <= 2 * max(map(float, ends))
    )
