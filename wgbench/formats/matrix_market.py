"""Matrix Market coordinate files. The entry (i, j) is the edge i - 1 -> j - 1."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import (
    Declared,
    EdgeSource,
    Ends,
    Offer,
    assemble,
    check_range,
    counted,
)
from wgbench.formats.columns import ONE, ZERO, read_ends
from wgbench.formats.delimited.edge_list import write_rows
from wgbench.formats.delimited.fields import ANY_COMMENT, Dialect, FileColumns, matches
from wgbench.formats.guessing._rows import sample
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import Graph

_BANNER = re.compile(rb"(?im)^[ \t]*%+[ \t]*MatrixMarket[ \t]+(\w+[ \t]+(?:coordinate|array)\b.*)")
_VALUE_FIELDS = {"pattern": 0, "complex": 2} | dict.fromkeys(
    ("integer", "unsigned-integer", "real", "double"), 1
)
_FIELDS = {"i": "integer", "f": "real"}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    first, others = start_of(path, options)
    rows = sample(first, WHITESPACE, ANY_COMMENT)
    if not rows:
        raise origin.error("the line with the matrix's size is missing")
    size_line, size = rows[0]
    above = first.until(size_line - 1).text
    values, symmetry = _banner(above, origin)
    if len(size) != 3 or not all(re.fullmatch(rb"\d{1,30}", field) for field in size):
        raise FormatError(
            f"{path}, line {size_line}: expected the numbers of rows, columns and entries, "
            f"found {text.shown(b' '.join(size))}"
        )
    num_nodes, num_columns, num_entries = map(int, size)
    if num_nodes != num_columns:
        raise FormatError(
            f"{path}, line {size_line}: the matrix is {num_nodes} by {num_columns}, not square"
        )

    width = max(len(rows[1].fields), 2) if len(rows) > 1 else 2
    wanted = tuple(range(min(width, 2 + values)))
    dialect = Dialect(WHITESPACE, width, wanted, ANY_COMMENT, integers=True)
    table = FileColumns(path, itertools.chain([first.after(size_line)], others), dialect)
    origin.place = table.place
    ends = read_ends(table.column(0), table.column(1), origin, "keep", integers=True)
    if table.num_rows != num_entries:
        raise FormatError(
            f"{path}, line {size_line}: it declares {num_entries:,} entries "
            f"but lists {table.num_rows:,}"
        )
    check_range(ends, origin, 1, num_nodes, f"the matrix has rows 1 to {num_nodes}")
    if len(wanted) == 3 or (values == 1 and not num_entries):
        column = table.column(2) if num_entries else []
        is_plain = all(matches(chunk, f"{ONE}|{ZERO}").all() for chunk in column)
        what = None if is_plain else "its weights"
        origin.weights = Offer(lambda: from_text(column, origin), True, what)
    if len(wanted) > 3 and options.wants_values:
        raise origin.error("its values are complex, and so cannot be weights")
    if len(wanted) > 2 and not options.wants_values:
        ends = _without_zeros(ends, table, len(wanted), origin)
    table.forget_columns()
    declared = Declared(
        num_nodes,
        1,
        symmetry != "general",
        is_skew=symmetry == "skew-symmetric" and options.wants_values,
        lists_once=symmetry != "general",
    )
    return assemble(ends, origin, options, declared)


def write(graph: Graph, path: Path) -> None:
    with text.writing(path) as file:
        field = "pattern" if graph.weights is None else _FIELDS[graph.weights.dtype.kind]
        file.write(f"%%MatrixMarket matrix coordinate {field} general\n".encode())
        file.write(b"%d %d %d\n" % (graph.num_nodes, graph.num_nodes, graph.num_edges))
        write_rows(graph, file, " ", first_id=1)


def start_of(path: File, options: ReadOptions) -> tuple[text.Block, Iterator[text.Block]]:
    """A file's first block, grown until it has two rows, and its other blocks."""
    blocks, found, rows = text.blocks(path, options.encoding), [], 0
    for block in blocks:
        found.append(block)
        if (rows := rows + len(sample(block, WHITESPACE, ANY_COMMENT))) > 1:
            break
    if not found:
        raise FormatError(f"{path} is empty")
    return text.Block.joined(found), blocks


def _banner(comments: bytes, origin: EdgeSource) -> tuple[int, str]:
    """How many fields an entry's value has, and the symmetry. All but one list only a triangle."""
    banner = _BANNER.search(comments)
    if banner is None:
        if re.match(rb"(?i)\s*%+[ \t]*MatrixMarket", comments):
            raise origin.error("its banner names no format, such as 'matrix coordinate'")
        return 1, "general"
    words = banner[1].decode("latin-1").lower().split()
    if words[:2] != ["matrix", "coordinate"]:
        raise origin.error(f"only 'matrix coordinate' is supported, not {' '.join(words[:2])!r}")
    if len(words) < 4 or words[2] not in _VALUE_FIELDS or words[3] not in _SYMMETRIES:
        raise origin.error(f"its banner has no known field and symmetry: {text.shown(banner[1])}")
    return _VALUE_FIELDS[words[2]], words[3]


def _without_zeros(ends: Ends, table: FileColumns, width: int, origin: EdgeSource) -> Ends:
    is_zero = np.ones(table.num_rows, bool)
    for index in range(2, width):
        is_zero &= np.concatenate([matches(chunk, ZERO) for chunk in table.column(index)])
    if not is_zero.any():
        return ends
    origin.notices.append(f"left out {counted(int(is_zero.sum()), 'stored zero')}")
    return Ends(ends.sources[~is_zero], ends.targets[~is_zero])
