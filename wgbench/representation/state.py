"""A method's state: arrays and numbers in nested tuples, usually named ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError
from wgbench.runtime.arrays import read_only


def frozen(state: Any) -> Any:
    """The same state with read-only arrays and plain numbers, so that it has one Numba type."""
    if isinstance(state, np.ndarray):
        return read_only(state)
    if isinstance(state, tuple):
        members = [frozen(member) for member in state]
        return state._make(members) if hasattr(state, "_make") else tuple(members)
    if isinstance(state, np.number | np.bool_):
        return state.item()
    if isinstance(state, int | float):
        return state
    raise InvalidTypeError(f"a state holds arrays, numbers and tuples, not {type(state).__name__}")


def leaves(state: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every array and number in a state, with its dotted path."""
    if not isinstance(state, tuple):
        yield path, state
        return
    for name, member in zip(getattr(state, "_fields", range(len(state))), state, strict=True):
        yield from leaves(member, f"{path}.{name}" if path else str(name))


def size_in_bits(*states: Any) -> int:
    """The real size of the arrays, and a word for each number."""
    return sum(
        8 * leaf.nbytes if isinstance(leaf, np.ndarray) else 64 for _, leaf in leaves(states)
    )
