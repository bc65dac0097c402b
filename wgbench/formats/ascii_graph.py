"""WebGraph's .graph-txt: the number of nodes, then a line of successors for each node.

A blank line is a node with no successors, so the lines must be as many as the nodes.
"""

import re
from pathlib import Path

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import Declared, EdgeSource, Listing
from wgbench.formats.delimited.integer_lines import as_lists, first_line, integers, write_lists
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

COUNT = re.compile(rb"\d{1,30}")


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return parse(path, origin, options).graph(options)


def parse(path: File, origin: EdgeSource, options: ReadOptions, skip: int = 0) -> Listing:
    """`skip` is 1 where each list starts with its length."""
    line, count, blocks = first_line(path, options.encoding)
    if not COUNT.fullmatch(count):
        found = text.shown(count)
        raise FormatError(f"{path}, line {line}: expected the number of nodes, found {found}")
    ends = as_lists((integers(path, block, skip=skip) for block in blocks), int(count), 0, origin)
    return Listing(ends, origin, Declared(int(count), is_exact=True))


def write(graph: Graph, path: Path) -> None:
    with text.writing(path) as file:
        file.write(b"%d\n" % graph.num_nodes)
        write_lists(graph, file)
