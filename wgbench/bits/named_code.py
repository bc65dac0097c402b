"""Integer codes for Python callers: `Code("zeta", 3).word(7)` is '0100000'."""

import math
from dataclasses import dataclass

import numpy as np

from wgbench.bits import codes
from wgbench.bits.stream import new_stream
from wgbench.errors import FormatError, InvalidValueError, unknown_name
from wgbench.runtime import Array, query_kernel

# Name: (kind, the largest k, or 0 for a code that takes none)
_FAMILIES = {
    "unary": (codes.UNARY, 0),
    "fixed": (codes.FIXED, codes.MAX_BITS),
    "golomb": (codes.GOLOMB, 2**31),
    "gamma": (codes.GAMMA, 0),
    "delta": (codes.DELTA, 0),
    "variable": (codes.VARIABLE, codes.MAX_GROUP),
    "zeta": (codes.ZETA, codes.MAX_GROUP),
}


@dataclass(frozen=True)
class Code:
    """A way to write a natural number as bits, so that a reader can tell where it ends.

    Args:
        name: "unary", "gamma" or "delta"; or "fixed", "golomb", "variable" or "zeta", with `k`.
        k: The width of a fixed code, the modulus of Golomb's, or the bits in a group of the others.

    Example:
        >>> Code("zeta", 3).word(7)
        '0100000'
    """

    name: str
    k: int = 0

    def __post_init__(self) -> None:
        if self.name not in _FAMILIES:
            raise unknown_name("code", self.name, _FAMILIES)
        largest = _FAMILIES[self.name][1]
        if not isinstance(self.k, int | np.integer) or not min(1, largest) <= self.k <= largest:
            takes = f"a whole k of 1 to {largest}" if largest else "no k"
            raise InvalidValueError(f"the {self.name} code takes {takes}, not {self.k!r}")

    @classmethod
    def optimal_golomb(cls, p: float) -> "Code":
        """The Golomb code that is optimal when x has probability p (1 - p)^x."""
        if not 0 < p <= 1:
            raise InvalidValueError(f"p must be above 0 and at most 1, not {p}")
        return cls("golomb", 1 if p == 1 else math.ceil(math.log(2 - p) / -math.log1p(-p)))

    @property
    def kind(self) -> int:
        return _FAMILIES[self.name][0]

    def lengths(self, values: Array) -> Array:
        """The length in bits of each value's code word."""
        numbers = self._naturals(values)
        _to_lengths(numbers, self.kind, self.k)
        return numbers

    def encode(self, values: Array) -> tuple[bytes, int]:
        """The code words one after another, and their length in bits."""
        stream, bits = self.encode_to_array(values)
        return stream.tobytes(), bits

    def encode_to_array(self, values: Array) -> tuple[Array, int]:
        """As `encode`, with the bytes in an array."""
        bits = int(self.lengths(values).sum())
        stream = new_stream(bits)
        _write_all(stream, self._naturals(values), self.kind, self.k)
        return stream[: (bits + 7) // 8], bits

    def decode(self, data: bytes, count: int) -> Array:
        """The first `count` values in `data`."""
        if count < 0:
            raise InvalidValueError(f"count must not be negative, but is {count}")
        values = np.empty(min(count, 8 * len(data)), np.int64)
        stream = np.pad(np.frombuffer(data, np.uint8), (0, 32))
        found = _read_all(stream, 8 * len(data), values, self.kind, self.k)
        if found < count:
            raise FormatError(f"expected {count} {self} code words, found {found}")
        return values

    def word(self, value: int) -> str:
        """One code word, as zeros and ones."""
        data, bits = self.encode([value])
        return "".join(f"{byte:08b}" for byte in data)[:bits]

    def __str__(self) -> str:
        return f"{self.name} {self.k}" if self.k else self.name

    def _naturals(self, values: Array) -> Array:
        array = np.atleast_1d(values).ravel()
        largest = min(2**self.k - 1, codes.MAX_VALUE) if self.name == "fixed" else codes.MAX_VALUE
        if len(array) and (
            array.dtype.kind not in "iu" or array.min() < 0 or array.max() > largest
        ):
            raise InvalidValueError(f"the {self} code takes integers from 0 to {largest}")
        return array.astype(np.int64)


@query_kernel
def _to_lengths(values: Array, kind: int, k: int) -> None:
    for i in range(len(values)):
        values[i] = codes.code_length(values[i], kind, k)


@query_kernel
def _write_all(stream: Array, values: Array, kind: int, k: int) -> None:
    position = 0
    for value in values:
        position = codes.write_code(stream, position, value, kind, k)


@query_kernel
def _read_all(stream: Array, end: int, values: Array, kind: int, k: int) -> int:
    position = 0
    for i in range(len(values)):
        values[i], position = codes.read_code_checked(stream, position, end, kind, k)
        if values[i] < 0:
            return i
    return len(values)
