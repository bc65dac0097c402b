"""From whatever a user names to a graph: find its files, tell their format, and call its reader."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from wgbench._guess import Guess
from wgbench.errors import FormatError, unknown_name
from wgbench.formats import bvgraph, text
from wgbench.formats.assembly import (
    Declared,
    EdgeSource,
    Ends,
    Listing,
    Offer,
    chosen_weights,
    first_edges_of,
)
from wgbench.formats.bundles import Bundle, bundle, joined
from wgbench.formats.catalogue import FORMATS, READERS, TABLE
from wgbench.formats.inputs import File, Input, Parts
from wgbench.formats.options import ReadOptions
from wgbench.formats.recognition import format_of
from wgbench.graph import Graph
from wgbench.representation import saved
from wgbench.runtime.budget import within_budget

_WORK_PER_BYTE = 64  # of a file, which may be compressed


def read_graph(path: Any, format: str | None = None, **given: Any) -> Graph:
    """`path` may also be a folder, a glob, a list of parts, "-" or an open file."""
    if format is not None and format not in FORMATS:
        raise unknown_name("format", str(format), FORMATS)
    encoding = ReadOptions(encoding=given.get("encoding")).encoding
    with ExitStack() as cleanup:
        found = bundle(path, cleanup, is_whole=format == "npz")
        given = {name: value for name, value in given.items() if value is not None}
        stated = {k: v for k, v in found.stated.items() if k != "num_nodes" or "ids" not in given}
        given = stated | given
        format = format or _format_of_all(found, encoding)
        what = f"{found.title} (read as {'a table' if format == TABLE else format})"
        options = ReadOptions.parse(what, given, READERS[format].options)
        origin = EdgeSource(found.title, found.name, notices=[*found.notices])
        node_files: Sequence[File] = ()
        try:
            with within_budget(_most_work(found)):
                if "node_file" in READERS[format].options:
                    origin.nodes, node_files = _node_table(found, origin, options, cleanup)
                graph = _read(found, format, origin, options)
        except MemoryError as error:
            raise FormatError(f"{found.title}: the graph does not fit in memory") from error
        used = [*found.files, *(node_files if graph.labels is not None else ())]
        graph.guess = _guess(graph, format, given, used)
        return graph


def _guess(graph: Graph, format: str, given: dict[str, Any], files: list[File]) -> Guess:
    """What the reader worked out, and what the user said."""
    read = graph.guess or Guess({}, first_edges=first_edges_of(graph))
    settings = {"format": format, **read.options}
    allowed = ("format", *READERS[settings["format"] or format].options)
    settings |= {name: value for name, value in given.items() if settings.get(name) is None}
    options = {
        name: str(value) if isinstance(value, os.PathLike) else value
        for name in ("format", "delimiter", "header", "columns", *vars(ReadOptions()))
        if name in allowed and (value := settings.get(name)) is not None
    }
    return read._replace(options=options, files=tuple(map(str, files)))


def _most_work(found: Bundle) -> float:
    """The bytes that reading may take."""
    files = [*found.files, *found.node_files, *(found.bvgraph or {}).values()]
    return _WORK_PER_BYTE * sum(map(_size, files))


def _size(file: File) -> float:
    if isinstance(file, Input):
        return file.size
    named = (Path(f"{file}{ending}") for ending in ("", ".graph", ".urls"))  # it may be a basename
    return sum(path.stat().st_size for path in named if os.path.isfile(path))  # noqa: PTH113


def _read(found: Bundle, format: str, origin: EdgeSource, options: ReadOptions) -> Graph:
    first = found.files[0]
    if format == "parquet":
        return READERS[format].imported().read_parts(found.files, origin, options)
    if "encoding" not in READERS[format].options and len(found.files) > 1:
        raise origin.error(f"{format} files cannot be parts of one graph")
    if format in ("bvgraph", "saved"):
        return _labelled(_read_compressed(found, first, format), origin, options)
    if format == "archive":
        return _labelled(READERS[format].imported().read(first, origin), origin, options)
    file = joined(found.title, found.files, options.encoding)
    if isinstance(file, Parts):
        origin.reword = file.relocate
    try:
        return READERS[format].imported().read(file, origin, options)
    except FormatError as error:
        error.args = (origin.reword(str(error)),)
        raise


def _read_compressed(found: Bundle, file: File, format: str) -> Graph:
    if found.bvgraph is not None:
        return bvgraph.read_members(Path(found.title).with_suffix(""), found.bvgraph, found.name)
    if isinstance(file, Input):
        raise FormatError(f"{file}: this format is read only from a file of its own")
    if format == "bvgraph":
        return bvgraph.read(file)
    graph = saved.read(file).to_graph()
    graph.name = found.name
    return graph


def _labelled(graph: Graph, origin: EdgeSource, options: ReadOptions) -> Graph:
    """A graph that came whole, with the labels and the weights that are asked for."""
    if (stored := graph.weights) is not None:
        origin.weights = Offer(lambda: stored)
    weights = chosen_weights(origin, options, graph.num_edges)
    if origin.nodes is not None:
        no_edges = Ends(graph.indices[:0], graph.indices[:0])
        listing = Listing(no_edges, origin, Declared(graph.num_nodes, is_exact=True))
        labels = origin.nodes.number(listing, options).labels
        graph = Graph(
            graph.indptr, graph.indices, labels, name=graph.name, synthetic=graph.synthetic
        )
    origin.announce()
    return graph.with_weights(weights)


def _format_of_all(found: Bundle, encoding: str | None) -> str:
    """A file that was cut into parts has its banner only in the first."""
    if found.bvgraph is not None:
        return "bvgraph"
    formats = [format_of(file, encoding) for file in found.files]
    for file, format in zip(found.files[1:], formats[1:], strict=True):
        if format != ("parquet" if formats[0] == "parquet" else TABLE):
            raise FormatError(
                f"{found.title}: {file.name} is a whole {format} file, not a part of "
                f"{found.files[0].name}: name the one to read"
            )
    return formats[0]


def _node_table(
    found: Bundle, origin: EdgeSource, options: ReadOptions, cleanup: ExitStack
) -> tuple[Any, Sequence[File]]:
    is_optional = options.node_file is None
    if is_optional and not found.node_files:
        return None, ()
    if is_optional:
        files = found.node_files
        title = str(files[0]) + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    else:
        title, _, files, *_ = bundle(options.node_file, cleanup, holds_nodes=True)
    try:
        table = _nodes_in(title, files, options.encoding, origin.notices)
    except FormatError as error:
        if not is_optional:
            raise
        origin.notices.append(f"took no labels: {error}")
        return None, ()
    table.is_optional = is_optional
    return table, files


def _nodes_in(title: str, files: Sequence[File], encoding: str | None, notices: list[str]) -> Any:
    from wgbench.formats import frames
    from wgbench.formats.delimited import node_table

    if text.binary_head(files[0]).startswith(b"PAR1\x15"):
        return frames.read_nodes(title, files, notices)
    file = joined(title, files, encoding)
    try:
        return node_table.read(file, encoding, notices)
    except FormatError as error:
        raise FormatError(
            file.relocate(str(error)) if isinstance(file, Parts) else str(error)
        ) from error
