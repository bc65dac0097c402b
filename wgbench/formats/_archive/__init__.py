"""The archive, `.wgz`: a graph in as few bytes as we can, with no random access.

docs/archive.md has the layout of a file and the idea of the model.
"""

import struct
from pathlib import Path

import xxhash

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._archive import _labels, _links, _weights
from wgbench.formats._archive._levels import DEFAULT_LEVEL, checked_level
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.inputs import File
from wgbench.graph import Graph

MAGIC = b"\x89WGZ\r\n\x1a\n"  # as PNG's, it shows whether a transfer took the file for text
_VERSION = 1
_SECTION = struct.Struct("<4sBQ")  # its name, its version and its length
_CHECKSUM_BYTES = 8
_LINKS, _LABELS, _WEIGHTS = b"link", b"labl", b"wght"
_KNOWN = {_LINKS: _links.VERSION, _LABELS: _labels.VERSION, _WEIGHTS: _weights.VERSION}


def write(graph: Graph, path: Path, level: int = DEFAULT_LEVEL) -> None:
    checked_level(level)
    with text.writing(path) as file:  # first, so that a bad path does not wait for the work
        file.write(packed(graph, level))


def read(path: File, origin: EdgeSource) -> Graph:
    data = b"".join(text.binary(path))
    try:
        return unpacked(data, origin.name, origin.notices)
    except FormatError as error:
        raise origin.error(str(error)) from None


def has_weights(path: Path) -> bool:
    """Whether it is an archive with weights that we can read. Nothing is decoded."""
    if not text.binary_head(path).startswith(MAGIC):
        return False
    try:
        version, _ = _sections(b"".join(text.binary(path)))[_WEIGHTS]
    except (KeyError, FormatError):  # reading it will name any damage
        return False
    return version == _KNOWN[_WEIGHTS]


def packed(graph: Graph, level: int) -> bytes:
    sections = {_LINKS: _links.encode(graph, level)}
    if graph.labels is not None:
        sections[_LABELS] = _labels.encode(graph.labels)
    if graph.weights is not None:
        sections[_WEIGHTS] = _weights.encode(graph.weights)
    data = MAGIC + bytes([_VERSION])
    for name, content in sections.items():
        data += _SECTION.pack(name, _KNOWN[name], len(content)) + content
    return data + xxhash.xxh3_64_digest(data)


def unpacked(data: bytes, name: str, notices: list[str]) -> Graph:
    found = {}
    for section, (version, content) in _sections(data).items():
        if version == _KNOWN.get(section):
            found[section] = content
        elif section == _LINKS:
            raise FormatError(f"its links have version {version}: upgrade wgbench")
        else:
            what = f"version {version} of the section {section.decode(errors='replace')!r}"
            notices.append(f"left out {what}, which a later wgbench reads")
    if _LINKS not in found:
        raise FormatError("it has no section of links")
    labels = _labels.decode(found[_LABELS]) if _LABELS in found else None
    graph = _links.decode(found[_LINKS], labels, name)
    if _WEIGHTS not in found:
        return graph
    return graph.with_weights(_weights.decode(found[_WEIGHTS], graph.num_edges))


def _sections(data: bytes) -> dict[bytes, tuple[int, bytes]]:
    """The checksum comes before any decoding, so damage is told at once."""
    if not data.startswith(MAGIC[: len(data)]):
        raise FormatError("it is not an archive, or its start is damaged")
    body, at, sections = data[:-_CHECKSUM_BYTES], len(MAGIC) + 1, {}
    if len(body) < at or xxhash.xxh3_64_digest(body) != data[-_CHECKSUM_BYTES:]:
        raise FormatError("the archive is damaged or cut short: its checksum does not match")
    if body[len(MAGIC)] != _VERSION:
        raise FormatError(f"the archive has version {body[len(MAGIC)]}: upgrade wgbench")
    while at + _SECTION.size <= len(body):
        name, version, length = _SECTION.unpack_from(body, at)
        at += _SECTION.size + length
        sections[name] = version, body[at - length : at]
    if at != len(body):
        raise FormatError("the lengths of its sections do not add up")
    return sections
