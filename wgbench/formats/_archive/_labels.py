"""The section of labels: one xz stream of all of them, each ended by a newline.

A label may hold newlines itself. So the text is preceded by how many such there are and then by
their places among all the newlines, in 64 bits each.
"""

import lzma

import numpy as np

from wgbench.display import progress_bar
from wgbench.errors import FormatError
from wgbench.labels import Labels

VERSION = 1
_NEWLINE = ord("\n")
_PIECE = 1 << 20


def encode(labels: Labels) -> bytes:
    inner = np.flatnonzero(labels.data == _NEWLINE)
    places = np.arange(len(inner)) + np.searchsorted(labels.offsets[1:], inner, "right")
    text = np.insert(labels.data, labels.offsets[1:], _NEWLINE)
    xz = lzma.LZMACompressor()
    pieces = [xz.compress(np.append(len(places), places).astype("<i8").tobytes())]
    with progress_bar("packing the labels", len(text)) as bar:
        for start in range(0, len(text), _PIECE):
            pieces.append(xz.compress(text[start : start + _PIECE].data))
            bar.update(min(_PIECE, len(text) - start))
    return b"".join([*pieces, xz.flush()])


def decode(content: bytes) -> Labels:
    try:
        data = lzma.decompress(content)
        places = np.frombuffer(data, "<i8", int.from_bytes(data[:8], "little"), offset=8)
        text = np.frombuffer(data, np.uint8, offset=8 + places.nbytes)
        ends = np.delete(np.flatnonzero(text == _NEWLINE), places)
        return Labels(np.delete(text, ends), np.append(0, ends - np.arange(len(ends))))
    except (lzma.LZMAError, ValueError, IndexError, OverflowError) as error:
        raise FormatError(f"its labels cannot be read: {error}") from None
