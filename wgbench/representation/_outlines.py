"""A state as JSON and named arrays, and back.

In an *outline* a number is itself, a string names an array, a list is a tuple, and
`{"class": name, "fields": {...}}` is a named tuple. The class must be defined already: nothing
is imported or run.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from wgbench.errors import FormatError
from wgbench.runtime import Array
from wgbench.runtime.sources import is_ours

Arrays = dict[str, Array]


def outline(state: Any, name: str, arrays: Arrays) -> Any:
    """The JSON form of a state. Its arrays go to `arrays`, under names that start with `name`."""
    if isinstance(state, np.ndarray):
        arrays[name] = state
        return name
    if not isinstance(state, tuple):
        return state
    keys = getattr(state, "_fields", range(len(state)))
    inner = {
        key: outline(item, f"{name}.{key}", arrays) for key, item in zip(keys, state, strict=True)
    }
    if hasattr(state, "_fields"):
        return {"class": type(state).__name__, "fields": inner}
    return list(inner.values())


def from_outline(outlined: Any, arrays: Arrays) -> Any:
    """The inverse of `outline`, for a state made of our own named tuples."""
    return as_tuples(with_arrays(outlined, arrays), "wgbench", __name__)


def with_arrays(outlined: Any, arrays: Arrays) -> Any:
    """The outline with arrays in place of their names, which is what a migration changes."""
    if isinstance(outlined, dict):
        fields = {key: with_arrays(item, arrays) for key, item in outlined["fields"].items()}
        return {"class": outlined["class"], "fields": fields}
    if isinstance(outlined, list):
        return [with_arrays(item, arrays) for item in outlined]
    return arrays[outlined] if isinstance(outlined, str) else outlined


def as_tuples(filled: Any, owner: str, module: str) -> Any:
    """The state, from `with_arrays`. It belongs to `owner`, which is defined in `module`."""
    if isinstance(filled, dict):
        fields = {key: as_tuples(item, owner, module) for key, item in filled["fields"].items()}
        return _named_tuple(filled["class"], set(fields), owner, module)(**fields)
    if isinstance(filled, list):
        return tuple(as_tuples(item, owner, module) for item in filled)
    return filled


def _named_tuple(name: str, fields: set[str], owner: str, module: str) -> type:
    found = [
        kind
        for kind in _subclasses(tuple)
        if kind.__name__ == name
        and hasattr(kind, "_fields")
        and set(kind._fields) == fields
        and (is_ours(kind.__module__) or not is_ours(module))
    ]
    if not found:
        raise FormatError(
            f"{owner} has no named tuple {name}({', '.join(sorted(fields))}): "
            "the file is from another version of it"
        )
    # A notebook cell that is run again leaves older classes behind, so the newest wins a tie.
    visible = getattr(sys.modules.get(module), name, None)
    return max(reversed(found), key=lambda kind: (kind is visible, kind.__module__ == module))


def _subclasses(base: type) -> Iterator[type]:
    kind: type
    for kind in base.__subclasses__():
        yield kind
        yield from _subclasses(kind)
