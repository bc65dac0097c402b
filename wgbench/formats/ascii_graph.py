"""WebGraph's .graph-txt: the number of nodes, then a line of successors for each node.

A blank line is a node with no successors, so the lines must be as many as the nodes. A successor
may have a weight, as in `7:3`.
"""

import re
from pathlib import Path

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import Declared, EdgeSource, Listing, Offer
from wgbench.formats.delimited.fields import ANY_COMMENT
from wgbench.formats.delimited.integer_lines import (
    Lines,
    as_lists,
    first_line,
    integers,
    weight_words,
    write_lists,
)
from wgbench.formats.guessing._shapes import COUNT
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.runtime import Array

_WEIGHT = re.compile(rb"(?<=\d):[-+.\deE]+")


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return parse(path, origin, options).graph(options)


def parse(path: File, origin: EdgeSource, options: ReadOptions, skip: int = 0) -> Listing:
    """`skip` is 1 where each list starts with its length. `header` is the line of the count."""
    # No option says that lengths come first, so only the same guess reads such a file again.
    origin.settings |= (
        {"format": None} if skip else {"format": "graph-txt", "header": options.header}
    )
    origin.notices += ["left out the length that starts each list"] * skip
    if options.header is False:
        blocks = text.blocks(path, options.encoding)
        parts = [_successors(path, block, skip, origin, options) for block in blocks]
        count = sum(len(part.widths) for part in parts)
        return Listing(as_lists(parts, count, 0, origin), origin, Declared(count, is_exact=True))
    line, start, blocks = first_line(path, options.encoding, ANY_COMMENT, options.above_header)
    if not COUNT.fullmatch(start):
        raise FormatError(
            f"{path}, line {line}: expected the number of nodes, found {text.shown(start)}; "
            "if it has no such line, set header=False"
        )
    ends = as_lists(
        (_successors(path, each, skip, origin, options) for each in blocks), int(start), 0, origin
    )
    return Listing(ends, origin, Declared(int(start), is_exact=True))


def write(graph: Graph, path: Path) -> None:
    with text.writing(path) as file:
        file.write(b"%d\n" % graph.num_nodes)
        write_lists(graph, file)


def _successors(
    path: File, block: text.Block, skip: int, origin: EdgeSource, options: ReadOptions
) -> Lines:
    if b":" in block.text:
        bare, weights = _WEIGHT.subn(b"", block.text)
        found = integers(path, block._replace(text=bare), ANY_COMMENT, skip)
        if weights == len(found.values) > 0:  # otherwise the colon marks off a node from its list
            origin.weights = Offer(lambda: _weights(path, skip, origin, options))
            return found
    return integers(path, block, ANY_COMMENT, skip)


def _weights(path: File, skip: int, origin: EdgeSource, options: ReadOptions) -> Array:
    blocks = text.blocks(path, options.encoding)
    if options.header is not False:
        blocks = first_line(path, options.encoding, ANY_COMMENT, options.above_header)[2]
    paired = (block._replace(text=block.text.replace(b":", b" ")) for block in blocks)
    return from_text((weight_words(path, each, ANY_COMMENT, skip) for each in paired), origin)
