"""One file with a table of nodes, and then the edges between their ids.

Either each line starts with a letter that says which it is (`n 0 url`, `e 0 1`), or the table ends
where its first column first repeats, since an edge must start at a node that has been listed.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource, Listing, counted
from wgbench.formats.columns import named_ends
from wgbench.formats.delimited import edge_list, node_table
from wgbench.formats.delimited.fields import lines_of
from wgbench.formats.delimited.opening import Opening
from wgbench.formats.delimited.sniffing import Row, sample
from wgbench.formats.options import WHITESPACE

NODE_TAG, EDGE_TAG = rb"[nv][ \t]+", rb"[ea][ \t]+"
_SIZE = re.compile(rb"(\d+)(?:[\s,;]+(\d+))?")
_FIRST_ID = r'^[\s"]*(?P<id>\d{1,18})\b'
_PAIR = re.compile(rb'(?m)^[ \t"]*\d+[ \t",;|:>-]+\d+\b')


def parse_tagged(opening: Opening, origin: EdgeSource) -> Listing:
    blocks = list(text.blocks(opening.path, opening.options.encoding))
    known = b"(?m)^(?![ \t]*(?:%b|%b|[#%%]|[ct]\\b|$)).*" % (NODE_TAG, EDGE_TAG)
    for block in blocks:
        if stray := re.search(known, block.text):
            line = block.lines[block.text.count(b"\n", 0, stray.start())]
            raise FormatError(f"{origin.title}, line {line}: it is neither a node nor an edge")
    nodes, edges = ([_tagged(block, tag) for block in blocks] for tag in (NODE_TAG, EDGE_TAG))
    rows = sample(nodes[0], WHITESPACE, None)
    origin.nodes = origin.nodes or _table(opening, nodes, rows, WHITESPACE, origin)
    return edge_list.parse(opening.path, edges, origin, opening.options).listing


def parse(opening: Opening, rows: list[Row], delimiter: str, origin: EdgeSource) -> Listing | None:
    """`rows` are the first of the table. None if no edges follow it."""
    blocks = text.blocks(opening.path, opening.options.encoding)
    above, ids, lines = [], [], []
    for block in (each.after(rows[0].line - 1) for each in blocks):
        if not block.lines:
            continue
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
    origin.nodes = table = origin.nodes or _table(opening, nodes, rows, delimiter, origin)
    options = replace(opening.options, header=None if has_header else False, delimiter=None)
    listing = edge_list.parse(
        opening.path, itertools.chain([rest], blocks), origin, options
    ).listing
    origin.notices += _size_notices(opening, rows[0].line, len(table.labels), len(listing.ends[0]))
    return listing


def _table(
    opening: Opening, blocks: list[text.Block], rows: list[Row], delimiter: str, origin: EdgeSource
) -> node_table.NodeTable:
    layout = node_table.layout_of(rows, delimiter) or node_table.Layout(WHITESPACE, 0, None)
    table = node_table.parse(opening.path, blocks, layout, origin.notices)
    return replace(table, title="its table of nodes")


def _tagged(block: text.Block, tag: bytes) -> text.Block:
    """The lines with this tag, without it. The others are left blank."""
    return block._replace(text=re.sub(rb"(?m)^[ \t]*(?:%b|.*)" % tag, b"", block.text))


def _header_line(block: text.Block, below: int) -> int | None:
    """The line whose titles name the ends of an edge."""
    for titles in re.finditer(rb'(?m)^"?[A-Za-z].*', block.text):
        line = block.lines[block.text.count(b"\n", 0, titles.start())]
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
