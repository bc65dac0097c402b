"""Saved representations: any method's state, parameters and counts in one mapped file.

docs/saved-representations.md has the format. A file only ever names a registered method and
named tuples that are already defined: nothing in it is imported or run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wgbench.errors import Error, FormatError, InvalidValueError, notify, suggestion
from wgbench.files import PathLike, as_path, linked_file
from wgbench.graph import check_node_count
from wgbench.labels import Labels
from wgbench.representation import container
from wgbench.representation._outlines import Arrays, as_tuples, from_outline, outline, with_arrays
from wgbench.representation._weight_code import VERSION as WEIGHTS_VERSION
from wgbench.representation._weights import StoredWeights
from wgbench.representation.contract import Representation
from wgbench.representation.registry import method_class, method_names
from wgbench.representation.undirected import Undirected
from wgbench.succinct import StringDictionary

FORMAT = 2
WEIGHTED_FORMAT = 3  # only for files with weights, which a reader of format 2 would lose in silence
_COUNTS = ("num_nodes", "num_edges", "max_degree")


def write(compressed: Representation, path: PathLike, labels: bool) -> None:
    if as_path(path).suffix == ".wgz":
        notify(f"{path} will hold a representation, and no archive: wgbench.save writes those")
    container.write(linked_file(as_path(path)), *describe(compressed, labels))


def read(path: PathLike) -> Representation:
    """What `wgbench.open` does."""
    path = as_path(path)
    description, arrays = container.read(path)
    with interpreting(path):
        return restored(description, arrays)


def describe(compressed: Representation, labels: bool) -> tuple[dict[str, Any], Arrays]:
    """All that a file holds. The arrays' names start with state, transposed, labels or weights."""
    if labels and compressed.labels is None:
        raise InvalidValueError("the graph has no labels to save")
    arrays: Arrays = {}
    extras: dict[str, Any] = {}
    if compressed.weights is not None:
        state = outline(compressed.weights.state, "weights", arrays)
        extras |= {
            "format": WEIGHTED_FORMAT,
            "weights": {"version": WEIGHTS_VERSION, "state": state},
        }
    if labels and compressed.labels is not None and not state_has_labels(compressed):
        extras["labels"] = outline(
            StringDictionary.build(compressed.labels).state, "labels", arrays
        )
    if isinstance(compressed, Undirected):
        extras["undirected"] = {count: getattr(compressed, count) for count in _COUNTS[1:]}
        compressed = compressed.half
    if compressed.transposed is not None:
        extras["transposed"] = _describe(compressed.transposed, "transposed", arrays)
    description = {
        "content": "representation",
        "format": FORMAT,
        "method": compressed.name,
        "layout": len(compressed.migrations),
        **_describe(compressed, "state", arrays),
    }
    return description | extras, arrays


def restored(description: dict[str, Any], arrays: Arrays) -> Representation:
    """The inverse of `describe`. It ignores arrays that are not its own."""
    method = _method(description)
    layout, transposed = description["layout"], description.get("transposed")
    if transposed is not None:
        transposed = _restore(method, layout, transposed, arrays)
    labels = stored_labels(arrays) if description["format"] == 1 else None
    if "labels" in description:
        labels = StringDictionary(from_outline(description["labels"], arrays)).labels
    if labels is not None and len(labels) != description["num_nodes"]:
        raise FormatError("its labels do not match its nodes")
    stored = _restore(method, layout, description, arrays, transposed=transposed, labels=labels)
    if (whole := description.get("undirected")) is not None:
        _check_counts(stored.num_nodes, **whole, least=stored.max_degree)
        stored = Undirected(stored, **whole)
    if (weights := description.get("weights")) is not None:
        if weights["version"] != WEIGHTS_VERSION:
            raise FormatError(f"its weights have version {weights['version']}: upgrade wgbench")
        stored.weights = StoredWeights(from_outline(weights["state"], arrays))
    return stored


@contextmanager
def interpreting(path: Path) -> Iterator[None]:
    """Blame a file for whatever goes wrong in following its description."""
    try:
        yield
    except Error as error:
        raise FormatError(f"{path}: {error}") from error
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise FormatError(f"{path} has a malformed description: {error!r}") from error


def state_has_labels(compressed: Representation) -> bool:
    """Whether the method stores the labels itself, so that every file of it has them."""
    own = getattr(compressed, "labels_in_state", None)
    return own is not None and own is compressed.labels


def is_saved(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return container.is_container(file.read(64))
    except OSError:
        return False


def label_arrays(labels: Labels) -> Arrays:
    """Plain labels, as format 1 and the cache of graphs hold them."""
    return {"labels.data": labels.data, "labels.offsets": labels.offsets}


def stored_labels(arrays: Arrays) -> Labels | None:
    if "labels.data" not in arrays:
        return None
    return Labels(arrays["labels.data"], arrays["labels.offsets"])


def _describe(copy: Representation, name: str, arrays: Arrays) -> dict[str, Any]:
    return {
        "parameters": copy.params.as_dict(),
        **{count: int(getattr(copy, count)) for count in _COUNTS},
        "state": outline(copy.state, name, arrays),
    }


def _method(description: dict[str, Any]) -> type[Representation]:
    if description["content"] == "link index":
        raise FormatError("it is a link index: see wgbench.LinkIndex.open, or wgbench index")
    if description["content"] != "representation":
        raise FormatError(f"it holds a {description['content']}, not a representation")
    if description["format"] > WEIGHTED_FORMAT:
        raise FormatError(f"it has format version {description['format']}: upgrade wgbench")
    name = description["method"]
    try:
        method = method_class(name)
    except InvalidValueError:
        raise FormatError(
            f"its method {name!r} is not registered{suggestion(name, method_names())}: "
            "import the module that defines it, load its file (--plugin), or upgrade wgbench"
        ) from None
    if not 0 <= description["layout"] <= len(method.migrations):
        raise FormatError(f"it has layout {description['layout']} of {name}: upgrade wgbench")
    return method


def _restore(
    method: type[Representation], layout: int, copy: dict[str, Any], arrays: Arrays, **extras: Any
) -> Representation:
    filled, parameters = with_arrays(copy["state"], arrays), copy["parameters"]
    for migrate in method.migrations[layout:]:
        filled, parameters = migrate(filled, parameters)
    counts = {count: copy[count] for count in _COUNTS}
    _check_counts(**counts)
    params = method.Params.parse(method.name, parameters)
    return method(as_tuples(filled, method.name, method.__module__), params, **counts, **extras)


def _check_counts(num_nodes: int, num_edges: int, max_degree: int, least: int = 0) -> None:
    if not least <= max_degree <= min(check_node_count(num_nodes), num_edges):
        raise FormatError("its counts contradict one another")
