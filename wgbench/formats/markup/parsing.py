"""Handing a text to igraph, and making a graph of what it finds."""

import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wgbench.errors import FormatError, UnsupportedError
from wgbench.formats import text
from wgbench.formats._weights import offer_attribute
from wgbench.formats.assembly import Declared, EdgeSource, Ends, assemble
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.runtime import Array

NAME_ATTRIBUTES = ("url", "label", "name", "id")


def whole_text(path: File, origin: EdgeSource, options: ReadOptions) -> bytes:
    """In UTF-8."""
    data = b"".join(block.text for block in text.blocks(path, options.encoding))
    try:
        data.decode()
    except UnicodeError:
        origin.notices.append(
            "it is not UTF-8, so it was read as Windows-1252; if that is wrong, set encoding="
        )
        return data.decode("cp1252", "replace").encode()
    return data


def parsed(path: File, data: bytes, format: str) -> Any:
    """An igraph graph. `format` ends the name of one of igraph's readers."""
    try:
        import igraph
    except ImportError as error:
        raise UnsupportedError(
            f"{path} is {format}, which needs igraph: pip install igraph"
        ) from error
    with tempfile.TemporaryFile() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of attributes that are left out anyway
        file.write(data)
        file.seek(0)
        try:
            return getattr(igraph.Graph, f"Read_{format}")(file)
        except (igraph.InternalError, ValueError, NotImplementedError) as error:
            cause = re.sub(r"^Error at \S+ | -- .*", "", " ".join(str(error).split()))
            raise FormatError(f"{path} is not sound {format}: {cause}") from error


def pairs_of(network: Any) -> Array:
    return np.array(network.get_edgelist(), np.int32).reshape(-1, 2)


def graph_of(
    network: Any, pairs: Array, undirected: bool, origin: EdgeSource, options: ReadOptions
) -> Graph:
    names = [name_of(node.attributes()) for node in network.vs]
    declared = Declared(len(names), undirected=undirected, lists_once=undirected)
    return named_graph(names if any(names) else [], pairs, declared, origin, options)


def offer_weights(network: Any, may_lack: bool, origin: EdgeSource, options: ReadOptions) -> None:
    """igraph gives NaN for a number that an edge lacks. `may_lack` says that no NaN is written."""
    titles = network.es.attributes()

    def edges() -> Iterator[dict[str, Any]]:
        for values in zip(*(network.es[title] for title in titles), strict=True):
            pairs = zip(titles, values, strict=True)
            yield {title: x for title, x in pairs if x != "" and (x == x or not may_lack)}

    origin.place = lambda row: f"edge {row + 1}"
    offer_attribute(edges, origin, options)


def named_graph(
    names: Sequence[str], pairs: Array, declared: Declared, origin: EdgeSource, options: ReadOptions
) -> Graph:
    """Nodes are numbered in the file's order, unless their names are the numbers from 0."""
    labels = None
    if names and set(names) == {str(node) for node in range(len(names))}:
        pairs = np.array(names, np.int32)[pairs]
    elif names:
        labels = Labels.from_strings(names)
    declared = declared._replace(is_exact=True)
    return assemble(Ends(pairs[:, 0], pairs[:, 1], labels), origin, options, declared)


def name_of(node: Mapping[str, Any]) -> str:
    """The first of the naming attributes that it has."""
    values = {title.lower(): value for title, value in node.items()}
    return next(filter(None, (_as_name(values.get(title)) for title in NAME_ATTRIBUTES)), "")


def check_edge_count(listed: int, network: Any, origin: EdgeSource) -> None:
    """igraph passes over what it does not expect."""
    if listed > network.ecount():
        raise origin.error(f"it lists {listed:,} edges, but {network.ecount():,} are in its graph")


def _as_name(value: Any) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.17g}"
    return "" if value is None else str(value)
