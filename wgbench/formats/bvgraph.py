"""WebGraph's files: NAME.graph and NAME.properties, with NAME.offsets and NAME.urls[.gz] optional.

The stream is described in `wgbench.methods.bv`. The offsets file holds the n + 1 differences of
the lists' bit positions. Reading never needs it, but one that is there must agree with the stream.
It is big-endian even where the stream is not.
"""

import operator
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from wgbench.bits.named_code import Code
from wgbench.errors import FormatError, InvalidValueError, notify
from wgbench.files import reading, replacing, with_ending
from wgbench.formats import graph_cache, text, url_lists
from wgbench.formats._bvgraph_translation import Translation, new_translation
from wgbench.formats.bvgraph_properties import (
    Properties,
    check_writable,
    format_properties,
    parse_properties,
    refused_by_rust,
)
from wgbench.formats.inputs import PIECE_BYTES, File
from wgbench.graph import Graph, working_on
from wgbench.labels import Labels
from wgbench.methods.bv.decode import decode_all
from wgbench.methods.bv.encode import encode
from wgbench.methods.bv.layout import BvParameters, Layout
from wgbench.methods.bv.survey import FAULTS, SPARE_BYTES, survey
from wgbench.runtime import Array
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map

SUFFIXES = (".graph", ".properties", ".offsets")


def read(path: Path) -> Graph:
    """Read a BVGraph, given its basename or one of its files."""
    base = path.with_suffix("") if path.suffix in SUFFIXES else path
    present = [end for end in (".offsets", *url_lists.ENDINGS) if with_ending(base, end).exists()]
    members: dict[str, File] = {
        e: with_ending(base, e) for e in (".graph", ".properties", *present)
    }
    return read_members(base, members, base.name)


def read_members(base: Path, members: Mapping[str, File], name: str) -> Graph:
    """From its files, by their endings."""
    # Each file is read once, so the cache is keyed by the very bytes that were decoded.
    files = {ending: _contents(member) for ending, member in members.items()}
    if text.is_web_page(files[".graph"][: text.HEAD_BYTES].tobytes()):
        raise FormatError(f"{base}.graph is an HTML page, not a graph: download it again")
    properties = parse_properties(with_ending(base, ".properties"), files[".properties"].tobytes())
    with working_on(properties.num_nodes, properties.num_edges):
        if properties.num_edges < graph_cache.MIN_EDGES:
            return _decode(base, name, files, properties)
        return graph_cache.cached(
            with_ending(base, ".graph"), files, lambda: _decode(base, name, files, properties)
        )


def write(graph: Graph, path: Path, **options: Any) -> None:
    """Write NAME.graph, .offsets and .properties, and .urls.gz if the graph has labels."""
    params = BvParameters.parse("bv", options)
    check_writable(params)
    base = path.with_suffix("")
    stream, offsets, field_bits, _ = encode(graph, params)
    properties = format_properties(graph, params, field_bits)
    contents: dict[str, Iterable[Any]] = {
        ".graph": [stream[: (offsets[-1] + 7) // 8]],
        ".offsets": [Code("gamma").encode_to_array(np.diff(offsets, prepend=0))[0]],
        ".properties": [properties.encode()],
    }
    # A list of URLs that is already there would be read back as this graph's. It is replaced
    # when the graph has its own, and otherwise is not ours to delete.
    present = [ending for ending in url_lists.ENDINGS if with_ending(base, ending).exists()]
    if graph.labels is not None:
        for ending in present or [url_lists.GZIPPED]:
            contents[ending] = url_lists.pieces(graph.labels, ending)
    elif present:
        raise InvalidValueError(
            f"{with_ending(base, present[0])} would be taken for the labels of a graph that has "
            "none: remove it, or choose another name"
        )
    with ExitStack() as files:
        for ending, content in contents.items():
            with files.enter_context(replacing(with_ending(base, ending))).open("wb") as file:
                file.writelines(content)
    if refused := refused_by_rust(params):
        notify(f"{path}: Java WebGraph reads this, but webgraph-rs refuses {', '.join(refused)}")


def _contents(member: File) -> Array:
    with reading(member), member.open("rb") as file:
        data = np.empty(file.seek(0, os.SEEK_END), np.uint8)
        file.seek(0)
        size = 0
        while count := file.readinto(data.data[size : size + PIECE_BYTES]):
            size += count
    return data[:size]


def _decode(base: Path, name: str, files: dict[str, Array], properties: Properties) -> Graph:
    path = with_ending(base, ".graph")
    stream = read_only(np.pad(files[".graph"], (0, SPARE_BYTES)))
    if properties.dialect is None:
        layout, indptr, offsets = _survey_any_reading(path, stream, properties)
    else:
        layout = properties.readings[0].layout()
        translation = new_translation(properties.dialect, layout, len(files[".graph"]))
        indptr, offsets = _survey(path, stream, translation, properties)
        stream = read_only(translation.target)
    if ".offsets" in files:
        _check_offsets(with_ending(base, ".offsets"), files[".offsets"], offsets, properties)
    jobs = [
        lambda: decode_all(stream, layout, indptr, int(np.diff(indptr).max(initial=0))),
        lambda: _read_labels(base, files, properties.num_nodes),
    ]
    indices, labels = parallel_map(operator.call, jobs)
    try:
        return Graph(indptr, indices, labels, name=name, synthetic=properties.synthetic)
    except InvalidValueError as error:
        raise FormatError(f"{path} is damaged: a list repeats a successor") from error


def _survey_any_reading(
    path: Path, stream: Array, properties: Properties
) -> tuple[Layout, Array, Array]:
    errors = []
    for params in properties.readings:
        try:
            return params.layout(), *_survey(path, stream, params.layout(), properties)
        except FormatError as error:
            errors.append(error)
    raise errors[0]


def _survey(
    path: Path, stream: Array, layout: Layout | Translation, properties: Properties
) -> tuple[Array, Array]:
    """Where each list starts, in edges and in bits, provided that the whole stream is sound."""
    bits = 8 * (len(stream) - SPARE_BYTES)
    num_nodes, num_edges = properties.num_nodes, properties.num_edges
    problem = f"{path} is damaged or does not match its .properties"
    if properties.assumed:
        problem += f" (which lacks {', '.join(properties.assumed)})"
    if num_nodes > bits:
        raise FormatError(f"{problem}: {bits // 8} bytes cannot hold {num_nodes} nodes")

    indptr, offsets = np.empty(num_nodes + 1, np.int64), np.empty(num_nodes + 1, np.int64)
    fault, node = survey(stream, bits, layout, indptr, offsets)
    if fault:
        raise FormatError(f"{problem}: at node {node}, {FAULTS[fault]}")
    if indptr[-1] != num_edges:
        raise FormatError(f"{problem}: it has {indptr[-1]} edges, not {num_edges}")
    end, dialect = int(offsets[-1]), properties.dialect
    unused = 0xFF << end % 8 if dialect and dialect.is_little_endian else 0xFF >> end % 8
    if int(stream[end // 8]) & unused or stream[end // 8 + 1 :].any():
        raise FormatError(f"{problem}: it goes on after its {num_nodes} nodes")
    # A zero bit is a whole word of omega, so there the padding can pass for empty lists.
    if dialect and dialect.length not in (None, end):
        raise FormatError(f"{problem}: its {num_nodes} nodes take {end} bits, not {dialect.length}")
    return indptr, offsets


def _check_offsets(path: Path, data: Array, offsets: Array, properties: Properties) -> None:
    try:
        stored = Code(properties.offset_code).decode(data, len(offsets)).cumsum()
        agrees = np.array_equal(stored, offsets)
    except FormatError:
        agrees = False
    if not agrees:
        raise FormatError(f"{path} is stale or damaged: it does not match the .graph; delete it")


def _read_labels(base: Path, files: dict[str, Array], num_nodes: int) -> Labels | None:
    ending = next((ending for ending in url_lists.ENDINGS if ending in files), None)
    if ending is None:
        return None
    return url_lists.parse(with_ending(base, ending), files[ending], num_nodes)
