"""What a graph is, whatever it is called, and text that does not give a machine's paths away."""

import re
import sys
import tempfile
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path

from wgbench.datasets.catalogue import CATALOGUE, is_catalogued
from wgbench.files import PACKAGE, cache_folder, data_folder
from wgbench.graph import Graph

# Counts cannot tell two orderings of a crawl apart. A digest can, where we have had the crawl.
DIGESTS = {"cnr-2000-nat": "df3b4e0fc5288947"}


class Nature(StrEnum):
    CATALOGUED = "a crawl of the catalogue"
    OTHER = "another graph"
    SYNTHETIC = "synthetic data, not a real crawl"
    STAND_IN = "a stand-in, not the crawl of that name"


def nature(graph: Graph) -> Nature:
    if graph.synthetic:
        return Nature.SYNTHETIC
    if graph.name not in CATALOGUE:
        return Nature.OTHER
    has_counts = is_catalogued(graph.name, graph.num_nodes, graph.num_edges)
    is_same = has_counts and DIGESTS.get(graph.name, graph.digest) == graph.digest
    return Nature.CATALOGUED if is_same else Nature.STAND_IN


def without_folders(text: str, folders: Iterable[Path] = ()) -> str:
    """`text`, with "..." for these folders and for those that wgbench itself reads and writes."""
    own = [PACKAGE.parent, data_folder(), cache_folder(), Path.cwd(), Path("~").expanduser()]
    paths = [*folders, *own, Path(sys.prefix), Path(sys.base_prefix), Path(tempfile.gettempdir())]
    names = {str(path.absolute()) for path in paths if path.absolute().parent != path.absolute()}
    longest_first = sorted(names, key=len, reverse=True)
    return re.sub(f"(?:{'|'.join(map(re.escape, longest_first))})(?![\\w-])", "...", text)
