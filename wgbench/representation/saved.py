"""Saved representations: any method's state, parameters and counts in one mapped file.

docs/saved-representations.md has the format. A file only ever names a registered method and
named tuples that are already defined: nothing in it is imported or run.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wgbench.errors import Error, FormatError, InvalidValueError, notify, suggestion
from wgbench.files import PathLike, as_path, linked_file
from wgbench.graph import check_node_count
from wgbench.labels import Labels
from wgbench.representation import container
from wgbench.representation.contract import Representation
from wgbench.representation.registry import method_class, method_names
from wgbench.representation.undirected import Undirected
from wgbench.runtime import Array
from wgbench.runtime.sources import is_ours

FORMAT = 1
_COUNTS = ("num_nodes", "num_edges", "max_degree")

Arrays = dict[str, Array]


def write(compressed: Representation, path: PathLike, labels: bool) -> None:
    if as_path(path).suffix == ".wgz":
        notify(f"{path} will hold a representation, and no archive: wgbench.save writes those")
    arrays: Arrays = {}
    whole = {}
    if isinstance(compressed, Undirected):
        whole = {"undirected": {count: getattr(compressed, count) for count in _COUNTS[1:]}}
        compressed = compressed.half
    description = {
        "content": "representation",
        "format": FORMAT,
        "method": compressed.name,
        "layout": len(compressed.migrations),
        **_describe(compressed, "state", arrays),
        **whole,
    }
    if compressed.transposed is not None:
        description["transposed"] = _describe(compressed.transposed, "transposed", arrays)
    if labels:
        if compressed.labels is None:
            raise InvalidValueError("the graph has no labels to save")
        arrays |= label_arrays(compressed.labels)
    container.write(linked_file(as_path(path)), description, arrays)


def read(path: PathLike) -> Representation:
    """What `wgbench.open` does."""
    path = as_path(path)
    description, arrays = container.read(path)
    try:
        method = _method(description)
        layout, transposed = description["layout"], description.get("transposed")
        if transposed is not None:
            transposed = _restore(method, layout, transposed, arrays)
        labels = stored_labels(arrays)
        if labels is not None and len(labels) != description["num_nodes"]:
            raise FormatError("its labels do not match its nodes")
        stored = _restore(method, layout, description, arrays, transposed=transposed, labels=labels)
        if (whole := description.get("undirected")) is None:
            return stored
        _check_counts(stored.num_nodes, **whole, least=stored.max_degree)
        return Undirected(stored, **whole)
    except Error as error:
        raise FormatError(f"{path}: {error}") from error
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise FormatError(f"{path} has a malformed description: {error!r}") from error


def is_saved(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return container.is_container(file.read(64))
    except OSError:
        return False


def label_arrays(labels: Labels) -> Arrays:
    return {"labels.data": labels.data, "labels.offsets": labels.offsets}


def stored_labels(arrays: Arrays) -> Labels | None:
    if "labels.data" not in arrays:
        return None
    return Labels(arrays["labels.data"], arrays["labels.offsets"])


def _describe(copy: Representation, name: str, arrays: Arrays) -> dict[str, Any]:
    return {
        "parameters": copy.params.as_dict(),
        **{count: int(getattr(copy, count)) for count in _COUNTS},
        "state": _outline(copy.state, name, arrays),
    }


def _outline(member: Any, name: str, arrays: Arrays) -> Any:
    """The JSON form of part of a state. Its arrays go to `arrays`, and leave their names."""
    if isinstance(member, np.ndarray):
        arrays[name] = member
        return name
    if not isinstance(member, tuple):
        return member
    keys = getattr(member, "_fields", range(len(member)))
    inner = {
        key: _outline(item, f"{name}.{key}", arrays) for key, item in zip(keys, member, strict=True)
    }
    if hasattr(member, "_fields"):
        return {"class": type(member).__name__, "fields": inner}
    return list(inner.values())


def _method(description: dict[str, Any]) -> type[Representation]:
    if description["content"] != "representation":
        raise FormatError(f"it holds a {description['content']}, not a representation")
    if description["format"] > FORMAT:
        raise FormatError(f"it has format version {description['format']}: upgrade wgbench")
    name = description["method"]
    try:
        method = method_class(name)
    except InvalidValueError:
        raise FormatError(
            f"its method {name!r} is not registered{suggestion(name, method_names())}: "
            "import the module that defines it, or upgrade wgbench"
        ) from None
    if not 0 <= description["layout"] <= len(method.migrations):
        raise FormatError(f"it has layout {description['layout']} of {name}: upgrade wgbench")
    return method


def _restore(
    method: type[Representation], layout: int, copy: dict[str, Any], arrays: Arrays, **extras: Any
) -> Representation:
    outline, parameters = _with_arrays(copy["state"], arrays), copy["parameters"]
    for migrate in method.migrations[layout:]:
        outline, parameters = migrate(outline, parameters)
    counts = {count: copy[count] for count in _COUNTS}
    _check_counts(**counts)
    params = method.Params.parse(method.name, parameters)
    return method(_state(outline, method), params, **counts, **extras)


def _check_counts(num_nodes: int, num_edges: int, max_degree: int, least: int = 0) -> None:
    if not least <= max_degree <= min(check_node_count(num_nodes), num_edges):
        raise FormatError("its counts contradict one another")


def _with_arrays(outline: Any, arrays: Arrays) -> Any:
    if isinstance(outline, dict):
        fields = {key: _with_arrays(item, arrays) for key, item in outline["fields"].items()}
        return {"class": outline["class"], "fields": fields}
    if isinstance(outline, list):
        return [_with_arrays(item, arrays) for item in outline]
    return arrays[outline] if isinstance(outline, str) else outline


def _state(outline: Any, method: type[Representation]) -> Any:
    if isinstance(outline, dict):
        fields = {key: _state(item, method) for key, item in outline["fields"].items()}
        return _named_tuple(outline["class"], set(fields), method)(**fields)
    if isinstance(outline, list):
        return tuple(_state(item, method) for item in outline)
    return outline


def _named_tuple(name: str, fields: set[str], method: type[Representation]) -> type:
    found = [
        kind
        for kind in _subclasses(tuple)
        if kind.__name__ == name
        and hasattr(kind, "_fields")
        and set(kind._fields) == fields
        and (is_ours(kind.__module__) or not is_ours(method.__module__))
    ]
    if not found:
        raise FormatError(
            f"{method.name} has no named tuple {name}({', '.join(sorted(fields))}): "
            "the file is from another version of the method"
        )
    # A notebook cell that is run again leaves older classes behind, so the newest wins a tie.
    visible = getattr(sys.modules.get(method.__module__), name, None)
    return max(
        reversed(found), key=lambda kind: (kind is visible, kind.__module__ == method.__module__)
    )


def _subclasses(base: type) -> Iterator[type]:
    kind: type
    for kind in base.__subclasses__():
        yield kind
        yield from _subclasses(kind)
