"""Graphs by name: the crawls in the data folder, and the synthetic one."""

import os
from pathlib import Path
from typing import Any

from wgbench.datasets.catalogue import CATALOGUE
from wgbench.datasets.synthetic import synthetic_crawl
from wgbench.errors import InvalidTypeError, InvalidValueError, MissingFileError, suggestion
from wgbench.files import PathLike, data_folder
from wgbench.formats import is_graph_file, read_graph
from wgbench.graph import Graph
from wgbench.parameters import split_spec

DEFAULT_CRAWL = "cnr-2000-nat"


def load(source: PathLike | Graph, **options: Any) -> Graph:
    """Read a graph. Nothing is downloaded: that is what `wgbench.fetch` does.

    Args:
        source: A file's path, the name of a crawl in the data folder, or "synthetic". The last
            takes settings, as in "synthetic:nodes=1000,degree=8,seed=1". A `Graph` is returned
            as it is.
        **options: For a file, these override what wgbench works out. `format` names its format.
            `ids` is "keep", "renumber" or "names". `num_nodes` adds nodes without edges at the
            end, and `mirror` adds the reverse of each edge. For a table, `columns`, `header`,
            `delimiter`, `comments` and `encoding` say how to read it.

    Returns:
        The graph.

    Example:
        >>> wgbench.load("synthetic:nodes=1000")
        <Graph synthetic:nodes=1000: 1,000 nodes, 10,000 edges, labelled>
    """
    if not isinstance(source, Graph) and not is_synthetic(source):
        return read_graph(locate(source), **options)
    for name, value in options.items():
        if value is not None:
            raise InvalidValueError(f"the option {name} applies only to files")
    return source if isinstance(source, Graph) else synthetic_crawl(**split_spec(str(source))[1])


def is_synthetic(source: PathLike) -> bool:
    return isinstance(source, str) and source.partition(":")[0] == "synthetic"


def locate(source: PathLike) -> Path:
    """The file or BVGraph basename that a name stands for."""
    if not isinstance(source, str | os.PathLike):
        raise InvalidTypeError(
            f"expected a dataset's name or a path, not {type(source).__name__}; "
            "see Graph.from_scipy, from_networkx and from_pandas"
        )
    for path in (Path(source).expanduser(), data_folder() / source):
        if is_graph_file(path):
            return path
    if source in CATALOGUE:
        raise MissingFileError(
            f"{source} is not in {data_folder()}: download it with `wgbench fetch {source}`"
        )
    if os.path.isdir(source):  # noqa: PTH112 (Path.is_dir raises for an overlong name)
        raise MissingFileError(f"{source} is a folder, not a graph file")
    hint = suggestion(str(source), ["synthetic", *available(), *CATALOGUE])
    raise MissingFileError(f"{source}: no such file, and no such graph in {data_folder()}{hint}")


def available() -> list[str]:
    """The names of the BVGraphs in the data folder."""
    return sorted(path.stem for path in data_folder().glob("*.graph"))


def default_dataset() -> str:
    """The smallest crawl of the papers if it is in the data folder, else the synthetic one."""
    return DEFAULT_CRAWL if DEFAULT_CRAWL in available() else "synthetic"
