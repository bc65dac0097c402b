"""A binary arithmetic coder. One routine serves for encoding and for decoding.

The bytes so far stand for a range of numbers. A decision cuts the range by its probability, and
keeps its own part. When both ends of the range start with the same byte, that byte is final.
"""

from typing import Any

import numpy as np

from wgbench.runtime import Array, inline_kernel

_BYTES = 7  # of the two ends
_TOP, _MASK = 8 * _BYTES - 8, (1 << 8 * _BYTES) - 1
CODER = np.dtype([(name, np.int64) for name in ("low", "high", "value", "at", "is_decoding")])


def start(coder: Any, stream: Array, is_decoding: bool) -> None:
    coder["high"], coder["is_decoding"] = _MASK, is_decoding
    if is_decoding:
        coder["value"] = int.from_bytes(stream[:_BYTES].tobytes().ljust(_BYTES, b"\0"))
        coder["at"] = _BYTES


def finished(coder: Any, stream: Array) -> bytes:
    """One more byte names a number within the range, since a decoder reads zeros after it."""
    return stream[: coder["at"]].tobytes() + bytes([coder["high"] >> _TOP])


@inline_kernel
def code_bit(coder: Any, stream: Array, probability: int, bit: int) -> int:
    """`probability` is that of a one, in 65536ths. A decoder ignores `bit`. Both return it."""
    low, high = coder.low, coder.high
    middle = low + ((high - low) >> 16) * probability
    if coder.is_decoding:
        bit = int(coder.value <= middle)
    low, high = (low, middle) if bit else (middle + 1, high)
    while (low ^ high) >> _TOP == 0:
        if coder.is_decoding:
            coder.value = coder.value << 8 & _MASK | (
                stream[coder.at] if coder.at < len(stream) else 0
            )
        elif coder.at < len(stream):
            stream[coder.at] = low >> _TOP
        low, high, coder.at = low << 8 & _MASK, high << 8 & _MASK | 255, coder.at + 1
    coder.low, coder.high = low, high
    return bit
