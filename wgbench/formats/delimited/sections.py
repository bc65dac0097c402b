"""One file with a table of nodes, and then the edges between their ids.

Either each line starts with a letter that says which it is (`n 0 url`, `e 0 1`), or each list
starts with both a number and a name (`1 home: 2 3`), or the table ends where its first column first
repeats, since an edge must start at a node that has been listed.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource, Listing, counted
from wgbench.formats.columns import named_ends
from wgbench.formats.delimited import adjacency, edge_list, node_table
from wgbench.formats.delimited.fields import lines_of
from wgbench.formats.guessing._lists import Spelling
from wgbench.formats.guessing._nodes import Layout, layout_of
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import Row, sample
from wgbench.formats.guessing._shapes import EDGE_TAG, NODE_TAG, NUMBERED_NAME, Shape, nodes_first
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import Graph

_SETTINGS = {"format": "nodes-edges", "delimiter": None, "header": None, "columns": None}
_SIZE = re.compile(rb"(\d+)(?:[\s,;]+(\d+))?")
_FIRST_ID = r'^[\s"]*(?P<id>\d{1,18})\b'
_PAIR = re.compile(rb'(?m)^[ \t"]*\d+[ \t",;|:>-]+\d+\b')


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    opening = Opening(path, options)
    for proposal in nodes_first(opening):
        if listing := READERS[proposal.shape](opening, proposal.layout, origin):
            return listing.graph(options)
    raise origin.error("it has no table of numbered nodes with edges below it")


def parse_tagged(opening: Opening, origin: EdgeSource) -> Listing:
    blocks = _all_matching(opening, b"%b|%b|[ct]\\b" % (NODE_TAG, EDGE_TAG), "a node nor an edge")
    nodes, edges = ([_tagged(block, tag) for block in blocks] for tag in (NODE_TAG, EDGE_TAG))
    rows = sample(nodes[0], WHITESPACE, None)
    origin.nodes = origin.nodes or _table(opening, nodes, layout_of(rows, WHITESPACE), origin)
    return _edges(Opening(opening.path, opening.options, lambda: edges), opening, origin)


def parse(opening: Opening, rows: list[Row], delimiter: str, origin: EdgeSource) -> Listing | None:
    """`rows` are the first of the table. None if no edges follow it."""
    above, ids, lines = [], [], []
    for block in opening.blocks(rows[0].line - 1):
        found = pc.extract_regex(lines_of(block).view(pa.binary()), _FIRST_ID)
        above.append(block)
        ids.append(found.drop_null().field("id").view(pa.string()).cast(pa.int64()).to_numpy())
        lines.append(np.flatnonzero(found.is_valid()) + block.lines.start)
        if _PAIR.search(block.text) and (
            start := _header_line(block, rows[0].line) or _first_repeat(ids, lines)
        ):
            break
    else:
        return None
    rest = block.after(start - 1)
    has_header = _header_line(rest, 0) == start
    if not (has_header or _PAIR.match(rest.text)):
        return None
    numbers = np.concatenate(lines)
    end = int(numbers[np.searchsorted(numbers, start) - 1])  # titles of the edges may lie between
    nodes = [each.until(end) for each in above if each.lines.start <= end]
    layout = layout_of(rows, delimiter)
    origin.nodes = table = origin.nodes or _table(opening, nodes, layout, origin)
    options = replace(opening.options, header=None if has_header else False, delimiter=None)
    below = Opening(opening.path, options, lambda: opening.blocks(start - 1))
    listing = _edges(below, opening, origin)
    origin.notices += _size_notices(opening, rows[0].line, len(table.labels), len(listing.ends[0]))
    return listing


def _numbered_lists(opening: Opening, _: None, origin: EdgeSource) -> Listing:
    blocks = _all_matching(
        opening, NUMBERED_NAME.pattern.removeprefix(b"(?m)^"), "a node with its list nor a comment"
    )
    nodes, lists = (
        [block._replace(text=NUMBERED_NAME.sub(kept, block.text)) for block in blocks]
        for kept in (rb"\1 \2", rb"\1:\3")
    )
    origin.nodes = origin.nodes or _table(opening, nodes, None, origin)
    numbers = Opening(opening.path, replace(opening.options, header=False), lambda: lists)
    listing = adjacency.parse(numbers, Spelling([], is_numeric=True), origin).listing
    origin.settings |= _SETTINGS
    return listing


def _refuse_nodes_alone(opening: Opening, found: tuple[list[Row], str], _: EdgeSource) -> None:
    rows, delimiter = found
    try:
        if not (layout := layout_of(rows, delimiter)):
            return
        node_table.parse(opening.path, opening.blocks(rows[0].line - 1), layout, [])
    except text.UnreadableTextError:
        raise
    except FormatError:  # an id comes twice, so these are edges after all
        return
    raise FormatError(
        f"{opening.path} lists nodes and no edges: read the file of edges, with this one as "
        "node_file= (--node-file); if its rows are edges, set format='edges'"
    )


def _edges(rows: Opening, whole: Opening, origin: EdgeSource) -> Listing:
    origin.notices += filter(None, [whole.top.last_title and whole.top.notice])
    listing = edge_list.read_rows(rows, origin).listing
    origin.settings |= _SETTINGS
    return listing


def _all_matching(opening: Opening, pattern: bytes, what: str) -> list[text.Block]:
    blocks = list(opening.blocks())
    for block in blocks:
        if stray := re.search(rb"(?m)^(?![ \t]*(?:%b|[#%%]|$)).*" % pattern, block.text):
            line = block.line_at(stray.start())
            raise FormatError(f"{opening.path}, line {line}: it is neither {what}")
    return blocks


def _table(
    opening: Opening, blocks: list[text.Block], layout: Layout | None, origin: EdgeSource
) -> node_table.NodeTable:
    layout = layout or Layout(WHITESPACE, 0, None)
    table = node_table.parse(opening.path, blocks, layout, origin.notices)
    return replace(table, title="its table of nodes")


def _tagged(block: text.Block, tag: bytes) -> text.Block:
    """The lines with this tag, without it. The others are left blank."""
    return block._replace(text=re.sub(rb"(?m)^[ \t]*(?:%b|.*)" % tag, b"", block.text))


def _header_line(block: text.Block, below: int) -> int | None:
    """The line whose titles name the ends of an edge."""
    for titles in re.finditer(rb'(?m)^"?[A-Za-z].*', block.text):
        line = block.line_at(titles.start())
        if line > below and named_ends(re.split(rb'[\s",;|]+', titles[0].strip(b'"'))):
            return line
    return None


def _first_repeat(ids: list[np.ndarray], lines: list[np.ndarray]) -> int | None:
    firsts = np.unique(np.concatenate(ids), return_index=True)[1]
    repeats = np.delete(np.concatenate(lines), firsts)
    return int(repeats[0]) if len(repeats) else None


def _size_notices(opening: Opening, start: int, nodes: int, edges: int) -> Iterator[str]:
    if opening.lines[0][0] < start and (size := _SIZE.fullmatch(opening.lines[0][1])):
        for declared, found, noun in zip(
            size.groups(), (nodes, edges), ("node", "edge"), strict=True
        ):
            if declared and int(declared) != found:
                yield f"it declares {counted(int(declared), noun)} but lists {found:,}"


READERS: dict[Shape, Callable[[Opening, Any, EdgeSource], Listing | None]] = {
    Shape.TAGGED: lambda opening, _, origin: parse_tagged(opening, origin),
    Shape.NUMBERED: _numbered_lists,
    Shape.SECTIONS: lambda opening, found, origin: parse(opening, found[0], found[1], origin),
    Shape.NODES: _refuse_nodes_alone,
}
