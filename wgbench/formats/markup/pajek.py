"""Pajek: a section of vertices, and then sections of arcs (directed) and edges (undirected)."""

import itertools
import re

import numpy as np

from wgbench.formats.assembly import EdgeSource, counted
from wgbench.formats.inputs import File
from wgbench.formats.markup.parsing import graph_of, pairs_of, parsed, whole_text
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_SECTION = re.compile(rb"(?m)^(?=[ \t]*\*[A-Za-z])")
_LINKS = re.compile(rb"(?i)\s*\*(arcs|edges|matrix)(list)?\b.*")
_MOST_NODES = 2**27  # igraph would fill the memory for a size that a file only declares


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    # igraph would take a blank line for the end of the file.
    sections = _SECTION.split(re.sub(rb"(?m)^[ \t]*\n", b"%\n", whole_text(path, origin, options)))
    starts = [i for i, each in enumerate(sections) if re.match(rb"(?i)\s*\*vertices\s", each)]
    if not starts:
        raise origin.error("it has no *Vertices")
    # In a project file, partitions and vectors follow, each with a *Vertices of its own.
    links = [(i, title) for i, each in enumerate(sections) if (title := _LINKS.match(each))]
    if len(starts) > 1 and links and links[-1][0] > starts[1]:
        raise origin.error("it holds several networks: save the one to read by itself")
    vertices = sections[starts[0]]
    if (size := re.search(rb"\d{1,30}", vertices)) and int(size[0]) > _MOST_NODES:
        raise origin.error(f"it declares {int(size[0]):,} nodes, too many for this format's reader")

    # igraph has no mixed graphs, so it gets one section at a time. Comments keep line numbers.
    above = [0, *itertools.accumulate(each.count(b"\n") for each in sections)]
    network = parsed(path, b"%\n" * above[starts[0]] + vertices, "Pajek")
    pairs, reverses = [], [np.empty((0, 2), np.int32)]
    for number, title in links:
        start = vertices.partition(b"\n")[0] + b"\n" + b"%\n" * (above[number] - 1)
        start += b"*" + title[1] + (title[2] or b"")
        pairs.append(pairs_of(parsed(path, start + sections[number][title.end() :], "Pajek")))
        if title[1].lower() == b"edges" and options.mirror is None:
            reverses.append(pairs[-1][pairs[-1][:, 0] != pairs[-1][:, 1], ::-1])
    if count := sum(map(len, reverses)):
        origin.notices.append(f"mirrored {counted(count, 'edge')}, as *Edges are undirected")
    return graph_of(network, np.concatenate(pairs + reverses), False, origin, options)
