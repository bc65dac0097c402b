"""Graph files: which format a path is in, and its reader and writer."""

import importlib
import re
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import FormatError, InvalidTypeError, InvalidValueError, notify, unknown_name
from wgbench.files import PathLike, as_path, reading, with_ending
from wgbench.formats import bvgraph, text
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.moved import forwarder
from wgbench.representation import container, saved

__getattr__ = forwarder(__name__)


class Format(NamedTuple):
    module: str  # imported on first use, since most need Arrow or SciPy
    suffixes: tuple[str, ...]
    options: tuple[str, ...] = ()


FORMATS = {
    "bvgraph": Format("bvgraph", bvgraph.SUFFIXES),
    "edges": Format(
        "delimited.edge_list",
        (".txt", ".tsv", ".csv", ".edges", ".edgelist", ".el"),
        tuple(field.name for field in fields(ReadOptions)),
    ),
    "mtx": Format("matrix_market", (".mtx", ".mm"), ("ids", "mirror", "encoding")),
    "graph-txt": Format("ascii_graph", (".graph-txt",), ("mirror", "encoding")),
    "npz": Format("matrices", (".npz",), ("ids", "mirror")),
    "parquet": Format("frames", (".parquet", ".pq"), ("ids", "num_nodes", "mirror", "columns")),
    "saved": Format("saved", (".wgb",)),
}
_BY_SUFFIX = {suffix: name for name, entry in FORMATS.items() for suffix in entry.suffixes}

# Most of these would pass for a list of names, so they are refused by their start or their name.
_FOREIGN_STARTS = {
    "a zip archive or a workbook: unpack it, or export it as CSV": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "a tar archive: unpack it": rb"(?s).{257}ustar[\0 ]",
    "a Git LFS pointer, not the file itself": rb"version https://git-lfs",
    "JSON, which is not supported": rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])',
    "in a DIMACS format, which is not supported": rb"(c\b.*\s+)*+p (edge|col|sp|max) +\d+ +\d",
    "GML, DOT or Pajek, which is not supported; NetworkX reads it": (
        rb"(?i)\s*(\*vertices\b|(creator .*\s+)?graph\s*\[|(strict )?(di)?graph\b[^\n]*\{\s)"
    ),
}
_FOREIGN_SUFFIXES = re.compile(
    r"\.(adj|adjlist|metis|gr|dimacs|gml|graphml|gexf|dot|gv|net|sif|jsonl?|nt|ttl|urls|md5sums)"
)


def is_graph_file(path: Path) -> bool:
    """Whether `path` is a file, or the basename of a BVGraph."""
    try:
        return path.is_file() or with_ending(path, ".graph").is_file()
    except OSError:  # a name that is too long, or a folder that may not be entered
        return False


def read_graph(path: Path, format: str | None = None, **given: Any) -> Graph:
    if format is not None and format not in FORMATS:
        raise unknown_name("format", str(format), FORMATS)
    if format is None:
        format = _format_of(path, ReadOptions(encoding=given.get("encoding")).encoding)
    options = ReadOptions.parse(f"{path} (read as {format})", given, FORMATS[format].options)
    plain = text.plain_name(path)
    name = plain.stem if plain.suffix.lower() in _BY_SUFFIX else plain.name
    try:
        if format == "bvgraph":
            return bvgraph.read(path)
        if format == "saved":
            graph = saved.read(path).to_graph()
            graph.name = name
            return graph
        return _module(format).read(path, EdgeSource(str(path), name), options)
    except MemoryError as error:
        raise FormatError(f"{path}: the graph does not fit in memory") from error


def save(graph: Graph, path: PathLike, *, labels: bool | None = None, **options: Any) -> None:
    """Write a graph to a file, in the format that its suffix names.

    Args:
        graph: The graph.
        path: It ends in .graph for WebGraph's format, .mtx for Matrix Market, .npz for SciPy, or
            .txt, .tsv or .csv for a list of edges. Text may add .gz, .bz2, .xz or .zst.
        labels: WebGraph's format keeps the labels unless this is false. A list of edges has them
            in place of the numbers if it is true.
        **options: For WebGraph's format, the parameters of the method `bv`.

    Example:
        >>> graph = wgbench.Graph.from_edges([0, 1], [1, 2])
        >>> wgbench.save(graph, "tiny.graph")
        >>> wgbench.load("tiny.graph") == graph
        True
    """
    if not isinstance(graph, Graph):
        raise InvalidTypeError(f"expected a wgbench.Graph, not {type(graph).__name__}")
    path = as_path(path)
    format = output_format(path)
    if labels and graph.labels is None:
        raise InvalidValueError("the graph has no labels to save")
    if format == "bvgraph":
        if labels is False:
            graph = Graph(graph.indptr, graph.indices, name=graph.name, synthetic=graph.synthetic)
        bvgraph.write(graph, path, **options)
        return
    if options:
        raise InvalidValueError(f"the option {next(iter(options))} applies only to .graph files")
    if format == "edges":
        _module(format).write(graph, path, bool(labels))
    elif labels:
        raise InvalidValueError(f"{path}: only a .graph or an edge list can hold labels")
    else:
        _module(format).write(graph, path)
    if labels is None and graph.labels is not None:
        notify(f"{path}: the labels were left out; a .graph keeps them, or an edge list on request")


def output_format(path: Path) -> str:
    format = _BY_SUFFIX.get(text.plain_name(path).suffix.lower())
    if format in ("edges", "mtx") or path.suffix in (".graph", ".npz"):
        return str(format)
    raise FormatError(
        f"{path}: cannot write this format; end the name in .graph, .npz, .mtx, "
        f"{', '.join(FORMATS['edges'].suffixes)} (text may add {', '.join(text.COMPRESSIONS)})"
    )


def _module(format: str) -> Any:
    return importlib.import_module(f"wgbench.formats.{FORMATS[format].module}")


def _format_of(path: Path, encoding: str | None) -> str:
    """By the first bytes where they tell, else by the suffix, else an edge list."""
    if not path.is_file():
        return "bvgraph"
    with reading(path), path.open("rb") as file:
        start = file.read(64)
    suffix = text.plain_name(path).suffix.lower()
    if container.is_container(start):
        return "saved"
    if start.startswith(b"PAR1\x15"):
        return "parquet"
    if path.suffix in bvgraph.SUFFIXES or _BY_SUFFIX.get(suffix) in ("npz", "parquet", "saved"):
        return _BY_SUFFIX[suffix]
    if suffix in bvgraph.SUFFIXES:
        raise FormatError(f"{path}: a BVGraph's files must be unpacked, with lower-case suffixes")

    start = text.head(path, encoding)
    if text.is_web_page(start):
        raise FormatError(f"{path} is an HTML or XML page, not a graph that wgbench reads")
    for what, pattern in _FOREIGN_STARTS.items():
        if re.match(pattern, start):
            raise FormatError(f"{path} is {what}")
    if re.match(rb"(?i)\s*%+[ \t]*MatrixMarket", start):
        return "mtx"
    if _FOREIGN_SUFFIXES.fullmatch(suffix):
        raise FormatError(
            f"{path}: {suffix} files are not supported; if it is an edge list, set format='edges'"
        )
    return _BY_SUFFIX.get(suffix, "edges")
