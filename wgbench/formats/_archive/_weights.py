"""The section of weights: their distinct values, and each edge's place among those, under xz.

Numbers are stored a byte at a time: all their lowest bytes, then all the next, and so on. That puts
bytes that are alike together.
"""

import lzma
import struct

import numpy as np

from wgbench.errors import FormatError
from wgbench.runtime import Array

VERSION = 1
_HEADER = struct.Struct("<?Q")  # whether they are floats, and the number of distinct values
_PIECE = 1 << 22


def encode(weights: Array) -> bytes:
    words = weights.view(np.uint64)
    values = np.unique(words)
    steps, places = np.diff(values, prepend=np.uint64(0)), np.searchsorted(values, words)
    xz, pieces = lzma.LZMACompressor(), [_HEADER.pack(weights.dtype.kind == "f", len(values))]
    for numbers, width in ((steps, 8), (places, _width(len(values)))):
        for byte in range(width):
            for start in range(0, len(numbers), _PIECE):
                plane = numbers[start : start + _PIECE] >> 8 * byte
                pieces.append(xz.compress(plane.astype(np.uint8).data))
    return b"".join([*pieces, xz.flush()])


def decode(content: bytes, num_edges: int) -> Array:
    try:
        is_float, count = _HEADER.unpack_from(content)
        data = np.frombuffer(lzma.decompress(content[_HEADER.size :]), np.uint8)
        values = np.cumsum(_joined(data[: 8 * count].reshape(8, count)))
        places = _joined(data[8 * count :].reshape(_width(count), num_edges))
        return values[places].view(np.float64 if is_float else np.int64)
    except (struct.error, lzma.LZMAError, ValueError, IndexError) as error:
        raise FormatError(f"its weights do not decode: {error}") from error


def _width(count: int) -> int:
    """The bytes that a place among `count` values takes."""
    return (max(count - 1, 0).bit_length() + 7) // 8


def _joined(planes: Array) -> Array:
    numbers = np.zeros(planes.shape[1], np.uint64)
    for plane in planes[::-1]:
        numbers <<= np.uint64(8)
        numbers |= plane
    return numbers
