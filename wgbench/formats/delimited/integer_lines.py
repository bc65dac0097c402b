"""Lines of integers, where the i-th is the list of node i. A blank line is a list too."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource, Ends, check_declared_nodes, check_range
from wgbench.formats.columns import as_integers
from wgbench.formats.delimited.fields import cut
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE
from wgbench.graph import Graph
from wgbench.representation.row_ranges import row_ranges
from wgbench.runtime import Array

_MOST_DIGITS = 18


class Lines(NamedTuple):
    """The lines of a block that are not comments."""

    values: Array
    widths: Array  # how many of the values each has
    numbers: Array


def first_line(
    path: File, encoding: str | None, comment: str | None = None, below: int = 0
) -> tuple[int, bytes, Iterator[text.Block]]:
    """The number and the text of the first line that says anything, and the blocks below it."""
    blocks = (block.after(below) for block in text.blocks(path, encoding))
    for block in blocks:
        if found := re.search(rf"(?m)^(?!{comment or '(?!)'})[ \t]*(\S.*)".encode(), block.text):
            line = block.line_at(found.start())
            rest = (each for part in ([block.after(line)], blocks) for each in part if each.lines)
            return line, found[1].strip(), rest
    raise FormatError(f"{path} is empty")


def integers(
    path: File, block: text.Block, comment: str | None = None, skip: int = 0, step: int = 1
) -> Lines:
    """From each line, every `step`-th word after the first `skip`."""
    words, counts, numbers, _, _, comment_lines = cut(block, WHITESPACE, comment, quotes=False)
    if skip or step > 1:
        words = words.filter(_every(path, counts, numbers, skip, step))
        counts = (counts - skip) // step
    is_integer = pc.and_(
        pc.ascii_is_decimal(words), pc.less_equal(pc.binary_length(words), _MOST_DIGITS)
    )
    if (bad := pc.index(is_integer, False).as_py()) >= 0:
        line, word = np.repeat(numbers, counts)[bad], words[bad].as_buffer().to_pybytes()
        raise FormatError(f"{path}, line {line}: {text.shown(word)} is not a node's number")
    widths = np.zeros(len(block.lines), np.int64)
    widths[numbers - block.lines.start] = counts
    kept = np.delete(np.arange(len(widths)), comment_lines - block.lines.start)
    values = as_integers(words.cast(pa.int64())).to_numpy()
    return Lines(values, widths[kept], kept + block.lines.start)


def weight_words(path: File, block: text.Block, comment: str | None, skip: int = 0) -> Any:
    """The second word of each pair, where pairs follow the first `skip` words of a line."""
    words, counts, numbers, *_ = cut(block, WHITESPACE, comment, quotes=False)
    return words.take(np.flatnonzero(_every(path, counts, numbers, skip, 2)) + 1)


def as_lists(parts: Iterable[Lines], num_nodes: int, first_id: int, origin: EdgeSource) -> Ends:
    """The edges, where line i lists the successors of node i. Blank lines may follow the last."""
    check_declared_nodes(num_nodes, origin)
    found, count = [Lines(*np.empty((3, 0), np.int32))], 0
    for part in parts:
        if len(surplus := np.flatnonzero(part.widths[max(num_nodes - count, 0) :])):
            line = part.numbers[max(num_nodes - count, 0) + surplus[0]]
            raise FormatError(f"{origin}, line {line}: it goes on after its {num_nodes:,} nodes")
        found.append(part)
        count += len(part.widths)
    if count < num_nodes:
        raise origin.error(f"it declares {num_nodes:,} nodes but has lines for {count:,}")
    targets, widths, numbers = map(np.concatenate, zip(*found, strict=True))
    sources = np.repeat(np.arange(first_id, count + first_id, dtype=np.int32), widths)
    origin.place = lambda row: f"line {numbers[sources[row] - first_id]}"
    ends, last = Ends(sources, targets), num_nodes - 1 + first_id
    check_range(ends, origin, first_id, last, f"its nodes are {first_id} to {last}")
    return ends


def write_lists(graph: Graph, file: Any, first_id: int = 0) -> None:
    """Each successor is followed by its weight, if there are any. Those must be whole."""
    for first, end in row_ranges(graph.indptr):
        starts = graph.indptr[first : end + 1]
        columns = [graph.indices[starts[0] : starts[-1]] + first_id]
        if graph.weights is not None:
            columns.append(graph.weights[starts[0] : starts[-1]])
        write_lines(file, np.stack(columns, axis=1).ravel(), (starts - starts[0]) * len(columns))


def write_lines(file: Any, values: Array, starts: Array) -> None:
    """A line for each run of `values` between two of `starts`."""
    space, line_end, nothing = (pa.scalar(mark, pa.large_string()) for mark in (" ", "\n", ""))
    lists = pa.LargeListArray.from_arrays(starts, pa.array(values).cast(pa.large_string()))
    lines = pc.binary_join_element_wise(pc.binary_join(lists, space), line_end, nothing)
    file.write(lines.buffers()[2].slice(0, pc.sum(pc.binary_length(lines), min_count=0).as_py()))


def places_in_rows(widths: Array) -> Array:
    """For each field of rows with these widths, its position in its row."""
    return np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)


def _every(path: File, widths: Array, lines: Array, skip: int, step: int) -> Array:
    if (odd := (widths < skip) | ((widths - skip) % step != 0)).any():
        raise FormatError(f"{path}, line {lines[odd][0]}: a weight is missing")
    places = places_in_rows(widths) - skip
    return (places >= 0) & (places % step == 0)
