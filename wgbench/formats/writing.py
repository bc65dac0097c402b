"""Writing a graph in a format that its suffix or its caller names."""

from pathlib import Path
from typing import Any

from wgbench.errors import FormatError, InvalidTypeError, InvalidValueError, notify, unknown_name
from wgbench.files import PathLike, as_path
from wgbench.formats import text
from wgbench.formats.catalogue import BY_SUFFIX, FORMATS, WRITTEN
from wgbench.graph import Graph, working_on

FIXED_SUFFIXES = {"bvgraph": ".graph", "npz": ".npz"}


def save(
    graph: Graph,
    path: PathLike,
    *,
    labels: bool | None = None,
    weights: bool | None = None,
    format: str | None = None,
    **options: Any,
) -> None:
    """Write a graph to a file. A graph that the format cannot hold is an error.

    Args:
        graph: The graph.
        path: It ends in .graph for WebGraph's format, .wgz for our archive, which is the smallest,
            .mtx for Matrix Market, .npz for SciPy, or .txt, .tsv or .csv for a list of edges. Text
            may add .gz, .bz2, .xz or .zst.
        labels: WebGraph's format and the archive keep the labels unless this is false. A list of
            edges has them in place of the numbers if it is true.
        weights: Unless this is false, they are written to a list of edges, Matrix Market, .npz,
            METIS, Ligra and the archive. If it is true, any other format is an error.
        format: Overrides the suffix. Besides "bvgraph", "archive", "edges", "mtx" and "npz", there
            are the inputs of other programs: "metis", "ligra", "k2-binary", "graph-txt", and
            "arcs", which is a list of edges with no comment or header.
        **options: For WebGraph's format, the parameters of the method `bv`. For an archive,
            `level=2` makes a smaller file than the default 1, and takes several times as long.

    Example:
        >>> graph = wgbench.Graph.from_edges([0, 1], [1, 0])
        >>> wgbench.save(graph, "tiny.graph")
        >>> wgbench.save(graph, "for-metis.graph", format="metis")
        >>> wgbench.load("tiny.graph") == wgbench.load("for-metis.graph") == graph
        True
    """
    if not isinstance(graph, Graph):
        raise InvalidTypeError(f"expected a wgbench.Graph, not {type(graph).__name__}")
    path = as_path(path)
    format = output_format(path, format)
    if labels and graph.labels is None:
        raise InvalidValueError("the graph has no labels to save")
    if weights and graph.weights is None:
        raise InvalidValueError("the graph has no weights to save")
    others = f"the formats {', '.join(name for name in WRITTEN if FORMATS[name].writes_weights)}"
    is_kept = weights is not False and FORMATS[format].writes_weights
    if weights and not is_kept:
        raise InvalidValueError(f"{path}: only {others} can hold weights")
    with working_on(graph.num_nodes, graph.num_edges):
        _write(graph if is_kept else graph.with_weights(None), path, format, labels, options)
    if weights is None and graph.weights is not None and not is_kept:
        notify(f"{path}: the weights were left out; {others} keep them")


def _write(
    graph: Graph, path: Path, format: str, labels: bool | None, options: dict[str, Any]
) -> None:
    for option in options:
        if format != ("archive" if option == "level" else "bvgraph"):
            owner = "an archive" if option == "level" else "a BVGraph"
            raise InvalidValueError(f"the option {option} applies only to {owner}")
    if format != "bvgraph" and path.suffix == ".graph" and path.with_suffix(".properties").exists():
        raise InvalidValueError(f"{path} would spoil the BVGraph of that name: choose another")
    write = getattr(FORMATS[format].imported(), str(FORMATS[format].writer))
    if format in ("bvgraph", "archive"):
        if labels is False:
            graph = Graph(
                graph.indptr,
                graph.indices,
                weights=graph.weights,
                name=graph.name,
                synthetic=graph.synthetic,
            )
        write(graph, path, **options)
        return
    if format == "edges":
        write(graph, path, bool(labels))
    elif labels:
        raise InvalidValueError(
            f"{path}: only the formats bvgraph, archive and edges can hold labels"
        )
    else:
        write(graph, path)
    if labels is None and graph.labels is not None:
        notify(
            f"{path}: the labels were left out; a BVGraph keeps them, or an edge list on request"
        )


def output_format(path: Path, format: str | None = None) -> str:
    if format is not None and format not in WRITTEN:
        raise unknown_name("format to write", str(format), WRITTEN)
    format = format or BY_SUFFIX.get(text.plain_name(path).suffix.lower())
    if format in FIXED_SUFFIXES and path.suffix != FIXED_SUFFIXES[format]:
        raise FormatError(
            f"{path}: cannot write this format unless the name ends in {FIXED_SUFFIXES[format]}"
        )
    if format not in WRITTEN:
        suffixes = [
            FIXED_SUFFIXES[x] if x in FIXED_SUFFIXES else ", ".join(FORMATS[x].suffixes)
            for x in WRITTEN
        ]
        raise FormatError(
            f"{path}: cannot write this format; name one with format= (--to), or end the name in "
            f"{', '.join(filter(None, suffixes))} (text may add {', '.join(text.COMPRESSIONS)})"
        )
    return str(format)
