"""The list of URLs beside a BVGraph: one on each line, in the order of the nodes."""

import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.labels import Labels
from wgbench.runtime import Array
from wgbench.runtime.budget import keeper

PLAIN, GZIPPED = ENDINGS = (".urls", ".urls.gz")

_LABELS_PER_WRITE = 1 << 16
_LINE_END = re.compile(b"\n")
_GZIP = 16 + zlib.MAX_WBITS


def parse(path: Path, data: Array, num_nodes: int) -> Labels:
    """From the bytes of the file at `path`."""
    lines = text.unpacked_array(path, data)
    if path.suffix == PLAIN and re.search(rb" [\n\r]", lines):  # left by an editor
        lines = _mended(lines, lambda part: b"\n".join(map(bytes.rstrip, part.split(b"\n"))))
    labels = Labels.from_lines(lines)
    if len(labels) != num_nodes:
        # Only now, because a crawl's own URLs may be empty or hold a carriage return.
        labels = Labels.from_lines(_mended(lines, _without_blank_lines))
    if len(labels) != num_nodes:
        raise FormatError(f"{path} has {len(labels)} URLs, but the graph has {num_nodes} nodes")
    return labels


def pieces(labels: Labels, ending: str) -> Iterator[bytes]:
    """The bytes of a file with this ending."""
    packer = zlib.compressobj(6, wbits=_GZIP)
    for first in range(0, len(labels), _LABELS_PER_WRITE):
        lines = labels[first : first + _LABELS_PER_WRITE].to_lines()
        yield packer.compress(lines) if ending == GZIPPED else lines
    yield packer.flush() if ending == GZIPPED else b""


def _mended(lines: Array, mend: Callable[[bytes], bytes]) -> Array:
    """Some megabytes of whole lines at a time, since Python takes many bytes for each line."""
    parts, keep, start = [lines[:0]], keeper(), 0
    while start < len(lines):
        line_end = _LINE_END.search(lines, start + text.BLOCK_BYTES)
        end = line_end.end() if line_end else len(lines)
        parts.append(keep(np.frombuffer(mend(lines[start:end].tobytes()), np.uint8)))
        start = end
    return np.concatenate(parts)


def _without_blank_lines(lines: bytes) -> bytes:
    return b"".join(url + b"\n" for url in lines.splitlines() if url.strip())
