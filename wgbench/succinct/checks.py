"""The checks between Python callers and the kernels, which make none."""

import operator
from typing import Any, TypeVar, cast

import numpy as np

from wgbench.errors import Error, InvalidTypeError, InvalidValueError
from wgbench.runtime import Array
from wgbench.runtime.arrays import read_only

Structure = TypeVar("Structure")

INT32_LIMIT = 2**31 - 1


class PositionError(Error, IndexError):
    """A position, a symbol or the number of an occurrence is out of range.

    Example:
        >>> wgbench.succinct.plain_bitmap([0, 1]).access(2)
        Traceback (most recent call last):
        wgbench.succinct.checks.PositionError: ...
    """


def check_index(value: Any, limit: int, what: str) -> int:
    """`value` as an int, provided that it is one of 0 .. limit - 1."""
    number = _integer(value, what)
    if not 0 <= number < limit:
        allowed = f"expected 0 to {limit - 1}" if limit else "there are none"
        raise PositionError(f"{what} {number} is out of range: {allowed}")
    return number


def check_setting(value: Any, what: str, low: int = 1, high: int = INT32_LIMIT) -> int:
    number = _integer(value, what)
    if not low <= number <= high:
        raise InvalidValueError(f"{what} must be from {low} to {high}, not {number}")
    return number


def check_naturals(values: Any, limit: int, what: str) -> Array:
    """`values` as a flat array, provided that all are in 0 .. limit - 1."""
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.ndim != 1 or (len(array) and array.dtype.kind not in "biu"):
        raise InvalidTypeError(f"{what} must be a flat sequence of integers")
    for extreme in (int(array.min()), int(array.max())) if len(array) else ():
        if not 0 <= extreme < limit:
            raise InvalidValueError(f"{what} must be from 0 to {limit - 1}, not {extreme}")
    return array


def check_symbols(symbols: Any, alphabet: int | None) -> tuple[Array, int]:
    """Symbols as int32, and the size of their alphabet: by default, the least that will do."""
    limit = INT32_LIMIT if alphabet is None else check_setting(alphabet, "alphabet", low=0)
    array = read_only(check_naturals(symbols, limit, "symbols").astype(np.int32, copy=False))
    return array, int(array.max(initial=-1)) + 1 if alphabet is None else limit


def sealed(structure: Structure) -> Structure:
    """With read-only arrays, as in a method's state, so that both uses share compiled code."""
    if isinstance(structure, np.ndarray):
        return read_only(structure)
    if isinstance(structure, tuple):
        return cast(Any, structure)._make(map(sealed, structure))
    return structure


def _integer(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InvalidTypeError(f"{what} must be an integer, not {value!r}") from None
