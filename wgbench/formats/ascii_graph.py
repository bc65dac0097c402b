"""WebGraph's .graph-txt: the number of nodes, then a line of successors for each node.

A blank line is a node with no successors, so the lines must be as many as the nodes.
"""

import itertools
import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import Declared, EdgeSource, Ends, assemble, check_range
from wgbench.formats.columns import as_integers
from wgbench.formats.delimited.edge_list import start_of
from wgbench.formats.delimited.fields import lines_of
from wgbench.formats.options import ReadOptions
from wgbench.graph import MAX_NODES, Graph
from wgbench.runtime import Array


def read(path: Path, origin: EdgeSource, options: ReadOptions) -> Graph:
    first, others = start_of(path, options)
    count = re.match(rb"\s*(\d{1,30})[ \t]*\n", first.text)
    if count is None:
        found = text.shown(first.text.partition(b"\n")[0])
        raise FormatError(f"{path}, line 1: expected the number of nodes, found {found}")
    num_nodes, count_line = int(count[1]), count[0].count(b"\n")
    if num_nodes > MAX_NODES:
        raise origin.error(f"it declares {num_nodes:,} nodes, but wgbench holds fewer than 2^31")

    none = np.empty(0, np.int32)
    sources, targets, num_lists = [none], [none], 0
    for block in itertools.chain([first.after(count_line)], others):
        if block.lines:
            lists, successors = _lists(path, block)
            sources.append((lists + num_lists).astype(np.int32))
            targets.append(successors)
            num_lists += len(block.lines)
    ends = Ends(np.concatenate(sources), np.concatenate(targets))
    origin.place = lambda row: f"line {count_line + 1 + int(ends.sources[row])}"
    if num_lists < num_nodes:
        raise origin.error(f"it declares {num_nodes:,} nodes but has lines for {num_lists:,}")
    if (surplus := int(np.searchsorted(ends.sources, num_nodes))) < len(ends.sources):
        raise origin.error(f"it goes on after its {num_nodes:,} nodes", surplus)
    check_range(ends, origin, 0, num_nodes - 1, f"the graph has {num_nodes} nodes")
    options.num_nodes = num_nodes
    return assemble(ends, origin, options, Declared())


def _lists(path: Path, block: text.Block) -> tuple[Array, Array]:
    """For each successor, its line within the block and its value."""
    rows = pc.ascii_split_whitespace(lines_of(block))
    is_word = pc.not_equal(pc.binary_length(rows.flatten()), 0)
    words, lines = rows.flatten().filter(is_word), pc.list_parent_indices(rows).filter(is_word)
    is_node = pc.and_(pc.ascii_is_decimal(words), pc.less(pc.binary_length(words), 19))
    if (bad := pc.index(is_node, False).as_py()) >= 0:
        line, word = block.lines[lines[bad].as_py()], words[bad].as_buffer().to_pybytes()
        raise FormatError(f"{path}, line {line}: {text.shown(word)} is not a node's number")
    return lines.to_numpy(), as_integers(words.cast(pa.int64())).to_numpy()
