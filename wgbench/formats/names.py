"""Columns of names as labels, numbered in sorted order, and labels as columns."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.runtime import Array

# Windows-1252, with Latin-1 for the five bytes that it leaves undefined.
_WESTERN = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}


def ranked(chunks: list[Any]) -> tuple[Any, Array]:
    """The distinct values in rising order, and the position among them of every value."""
    encoded = pa.chunked_array(chunks).dictionary_encode()
    if not len(encoded):
        return chunks[0], np.empty(0, np.int32)
    values = encoded.chunks[-1].dictionary  # the chunks share it
    order = pc.sort_indices(values).to_numpy()
    rank = np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    ranks = [rank[chunk.indices.to_numpy()] for chunk in encoded.chunks]
    return values.take(order), np.concatenate(ranks)


def ranked_names(chunks: list[Any], notices: list[str]) -> tuple[Labels, Array]:
    """`ranked` for text, which is taken for Windows-1252 if none of it is UTF-8."""
    names, ranks = ranked([chunk.cast(pa.large_binary()) for chunk in chunks])
    try:
        names.cast(pa.large_string())
    except pa.ArrowInvalid:
        listed = names.to_pylist()
        if any(not name.isascii() and _is_utf8(name) for name in listed):
            notices.append("some names are not valid UTF-8, and keep their bytes; see encoding=")
        else:
            decoded = [name.decode("latin-1").translate(_WESTERN) for name in listed]
            example = next(name for name in decoded if not name.isascii())
            notices.append(
                f"it is not UTF-8, so names such as {example!r} were read as Windows-1252; "
                "if that is wrong, set encoding="
            )
            names, new_ranks = ranked([pa.array(decoded, pa.large_string())])
            ranks = new_ranks[ranks]
    return as_labels(names), ranks


def as_labels(names: Any) -> Labels:
    """From an Arrow array of large strings."""
    if not len(names):
        return Labels.from_strings([])
    _, ends, data = names.buffers()
    offsets = np.frombuffer(ends, np.int64, len(names) + 1, 8 * names.offset)
    return Labels(np.frombuffer(data, np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0])


def as_arrow(labels: Labels) -> Any:
    buffers = [None, pa.py_buffer(labels.offsets), pa.py_buffer(labels.data)]
    return pa.Array.from_buffers(pa.large_binary(), len(labels), buffers)


def node_names(graph: Graph) -> Any:
    """A graph's labels as an Arrow array, provided that they can stand for its nodes."""
    if graph.labels is None:
        raise InvalidValueError("the graph has no labels")
    names = as_arrow(graph.labels).view(pa.large_string())
    if len(names.unique()) < len(names):
        raise InvalidValueError("two nodes have the same label, so labels cannot stand for nodes")
    return names


def _is_utf8(name: bytes) -> bool:
    return name.decode(errors="ignore").encode() == name
