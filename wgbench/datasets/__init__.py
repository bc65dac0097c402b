"""Graphs by name: the crawls in the data folder, and the synthetic one."""

import io
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from wgbench.datasets.catalogue import CATALOGUE
from wgbench.datasets.synthetic import synthetic_crawl
from wgbench.errors import InvalidTypeError, InvalidValueError, MissingFileError, suggestion
from wgbench.files import PathLike, data_folder, near_path, no_such_file, with_ending
from wgbench.formats import is_graph_file, read_graph
from wgbench.formats.bundles import STANDARD_INPUT, is_pattern
from wgbench.formats.url_lists import ENDINGS
from wgbench.graph import Graph
from wgbench.orderings.sorting import has_urls
from wgbench.parameters import split_spec

DEFAULT_CRAWL = "cnr-2000-nat"


def load(source: PathLike | Graph | Sequence[PathLike] | IO[Any], **options: Any) -> Graph:
    """Read a graph. Nothing is downloaded: that is what `wgbench.fetch` does.

    Args:
        source: A file's path, the name of a crawl in the data folder, or "synthetic". The last
            takes settings, as in "synthetic:nodes=1000,degree=8,seed=1". It may also be an archive;
            a folder, glob or list of parts; an open file; or "-" for standard input. A `Graph` is
            returned as it is.
        **options: For a file, these override what wgbench works out. `format` names its format.
            `ids` is "keep", "renumber" or "names". `num_nodes` adds nodes without edges at the
            end, and `mirror` adds the reverse of each edge. `node_file` is a table of the nodes'
            labels, and `variable` names the array in a MATLAB or .npz file. For a table,
            `columns`, `header`, `delimiter`, `comments`, `quotes` and `encoding` say how it is cut.
            `weights` reads the edges' weights. It is the name or position of a column, the name
            of an attribute, True for the format's own, or "count" for how often each is listed.

    Returns:
        The graph. If a file gave it, its `guess` says how that was read.

    Example:
        >>> wgbench.load("synthetic:nodes=1000")
        <Graph synthetic:nodes=1000: 1,000 nodes, 10,000 edges, labelled>
    """
    if not isinstance(source, Graph) and not is_synthetic(source):
        if options.get("node_file") is not None:
            options["node_file"] = _located(options["node_file"])
        return read_graph(_located(source), **options)
    for name, value in options.items():
        if value is not None:
            raise InvalidValueError(f"the option {name} applies only to files")
    return source if isinstance(source, Graph) else synthetic_crawl(**split_spec(str(source))[1])


def load_each(sources: Sequence[str], options: Mapping[str, Any]) -> Iterator[Graph]:
    """The options are for the user's own files, and not for the crawls that run beside them.

    A study measures links alone, so weights are dropped.
    """
    is_own = [not is_synthetic(x) and locate(x).name not in CATALOGUE for x in sources]
    for source, applies in zip(sources, is_own, strict=True):
        yield load(source, **(options if applies or not any(is_own) else {})).with_weights(None)


def load_with_urls(sources: Sequence[str]) -> list[Graph]:
    graphs = list(map(load, sources))
    for graph in (graph for graph in graphs if not has_urls(graph)):
        raise InvalidValueError(f"{graph.name} has no URLs, so it cannot be one of the URL graphs")
    return graphs


def is_synthetic(source: object) -> bool:
    return isinstance(source, str) and source.partition(":")[0] == "synthetic"


def locate(source: PathLike) -> Path:
    """The file, BVGraph basename, folder, pipe or glob that a name stands for."""
    if not isinstance(source, str | os.PathLike):
        raise InvalidTypeError(
            f"expected a dataset's name or a path, not {type(source).__name__}; "
            "see Graph.from_scipy, from_networkx and from_pandas"
        )
    for path in (Path(source).expanduser(), data_folder() / source):
        if is_graph_file(path):
            return path
    path = Path(source).expanduser()
    # Not Path.exists, which raises for an overlong name.
    if source and (source == STANDARD_INPUT or os.path.exists(path) or is_pattern(path)):  # noqa: PTH110
        return path
    if source in CATALOGUE:
        raise MissingFileError(
            f"{source} is not in {data_folder()}: download it with `wgbench fetch {source}`"
        )
    hint = near_path(source) or suggestion(str(source), ["synthetic", *available(), *CATALOGUE])
    raise MissingFileError(f"{no_such_file(source)}, and no such graph in {data_folder()}{hint}")


def is_stream(source: PathLike) -> bool:
    """Whether it can be read only once, and only by this process."""
    if is_synthetic(source):
        return False
    path = locate(source)
    return not (is_graph_file(path) or path.is_dir() or is_pattern(path)) or path.parts[:2] == (
        "/",
        "dev",
    )


def is_still_to_fetch(name: str, urls: bool = False) -> bool:
    """Whether it is a crawl of the catalogue that is not at hand, or with `urls` lacks those."""
    if name not in CATALOGUE or is_graph_file(Path(name)):
        return False
    graph, properties, *url_lists = (
        with_ending(data_folder() / name, ending).exists()
        for ending in (".graph", ".properties", *ENDINGS)
    )
    return not (graph and properties) or (urls and not any(url_lists))


def available() -> list[str]:
    """The names of the BVGraphs in the data folder."""
    return sorted(path.stem for path in data_folder().glob("*.graph"))


def default_dataset() -> str:
    """The smallest crawl of the papers if it is in the data folder, else the synthetic one."""
    return DEFAULT_CRAWL if DEFAULT_CRAWL in available() else "synthetic"


def _located(source: Any) -> Any:
    if isinstance(source, list | tuple) and all(isinstance(x, str | os.PathLike) for x in source):
        return [*map(locate, source)]
    return source if isinstance(source, io.IOBase) else locate(source)
