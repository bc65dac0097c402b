"""The graph among the named arrays of a NumPy or MATLAB file.

It is a square matrix, the pieces of a sparse one, or the two rows or columns of the edges' ends.
"""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from wgbench.errors import suggestion
from wgbench.formats._weights import from_typed, offer_named
from wgbench.formats.assembly import Declared, EdgeSource, Ends, Offer, assemble, counted
from wgbench.formats.columns import named_ends
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph

_MATRIX_NAME = re.compile(r"(?i)(.*\.)?(a|adj|adjacency|network|graph|adj_matrix)")
_EDGES_NAME = re.compile(r"(?i)(.*\.)?(edge_?index|edges|edge_?list|links|arcs)")
_NODE_COUNT = re.compile(r"(?i)(.*\.)?(num_nodes|n_nodes|num_nodes_list)")
_PER_NODE = re.compile(r"(?i)(.*\.)?(node_\w+|features|labels?|x|y)")

_Reader = Callable[[EdgeSource, ReadOptions], Graph]


def graph_among(arrays: Mapping[str, Any], origin: EdgeSource, options: ReadOptions) -> Graph:
    found = _candidates(arrays, options.variable)
    name = options.variable or _the_graph(list(found), arrays, origin)
    if name not in found and name in arrays:
        raise origin.error(f"{name} is not a matrix of numbers that is square, or that lists edges")
    if name not in found:
        hint = suggestion(name, [*arrays, *found])
        raise origin.error(f"no variable {name!r}{hint}; it has {', '.join(arrays)}")
    origin.settings["variable"] = name or None
    return found[name](origin, options)


def matrix_graph(matrix: Any, origin: EdgeSource, options: ReadOptions) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise origin.error(f"its shape is {matrix.shape}, not square")
    try:
        if hasattr(matrix, "indptr"):  # SciPy's own loops trust these arrays
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("indptr falls")
            matrix.check_format(full_check=True)
        entries = sparse.coo_array(matrix)
    except (ValueError, TypeError) as error:
        raise origin.error(f"it is not a sound matrix: {error}") from error
    ends, values = Ends(entries.row, entries.col), entries.data
    # A matrix of blocks stores zeros only to fill those.
    keeps_zeros = options.wants_values and getattr(matrix, "format", None) != "bsr"
    if not keeps_zeros and (zeros := len(values) - int(np.count_nonzero(values))):
        ends, values = Ends(entries.row[values != 0], entries.col[values != 0]), values[values != 0]
        origin.notices.append(f"left out {counted(zeros, 'stored zero')}")
    origin.place = lambda row: f"entry ({ends.sources[row]}, {ends.targets[row]})"
    what = None if (values == 1).all() else "its weights"
    origin.weights = Offer(lambda: from_typed(values, origin), True, what)
    return assemble(ends, origin, options, Declared(int(matrix.shape[0])))


def _candidates(arrays: Mapping[str, Any], asked: str | None) -> dict[str, _Reader]:
    found: dict[str, _Reader] = {}
    numbers = {
        name: value if sparse.issparse(value) else np.asarray(value)
        for name, value in arrays.items()
        if _holds_numbers(value)
    }
    for name, value in numbers.items():
        is_square = value.ndim == 2 and value.shape[0] == value.shape[1]
        has_pairs = isinstance(value, np.ndarray) and value.ndim <= 2 and 2 in value.shape
        is_chosen = name == asked or len(arrays) == 1
        if has_pairs and (_EDGES_NAME.fullmatch(name) or (is_chosen and not is_square)):
            # Two edges fit both ways. PyTorch Geometric's edge_index has a row for each end.
            is_wide = len(value) == 2 and (not is_square or "index" in name.lower())
            found[name] = partial(_edges, value if is_wide else value.T, numbers)
        elif is_square:
            found[name] = partial(matrix_graph, value)
        elif name.endswith("indptr") and f"{(start := name[:-6])}indices" in numbers:
            found[start.rstrip("_.") or name] = partial(_compressed_rows, start, numbers)
    vectors = [name for name, value in numbers.items() if value.ndim == 1]
    titles = [{"row": "source", "col": "target"}.get(name, name) for name in vectors]
    if not found and (ends := named_ends(titles)):
        found[vectors[ends[0]]] = partial(_edges, [numbers[vectors[i]] for i in ends], numbers)
    return found


def _the_graph(names: list[str], arrays: Mapping[str, Any], origin: EdgeSource) -> str:
    if not names and [*arrays] == [""]:
        raise origin.error(
            f"its array, of the shape {np.shape(arrays[''])}, is no square matrix of numbers, "
            "nor two rows or two columns of them; if its columns are source, target and weight, "
            "use Graph.from_edges(a[:, 0], a[:, 1], weights=a[:, 2])"
        )
    if not names:
        raise origin.error(
            f"it has no square matrix and no edges among {', '.join(arrays) or 'no variables'}; "
            "variable= names an array of edges that has two rows or two columns"
        )
    usual = [name for name in names if _MATRIX_NAME.fullmatch(name) or _EDGES_NAME.fullmatch(name)]
    if len(chosen := usual or names) > 1:
        raise origin.error(f"it has the graphs {', '.join(names)}: choose with variable=")
    if len(names) > 1:
        origin.notices.append(f"took {chosen[0]} of {', '.join(names)}; variable= chooses another")
    return chosen[0]


def _holds_numbers(value: Any) -> bool:
    return sparse.issparse(value) or (
        isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "biufc"
    )


def _compressed_rows(
    start: str, arrays: Mapping[str, Any], origin: EdgeSource, options: ReadOptions
) -> Graph:
    indptr, indices = arrays[f"{start}indptr"], arrays[f"{start}indices"]
    values = arrays.get(f"{start}data", np.ones(np.size(indices), bool))
    try:
        shape = tuple(map(int, arrays.get(f"{start}shape", [len(indptr) - 1] * 2)))
        matrix = sparse.csr_array((values, indices, indptr), shape)
    except (ValueError, TypeError) as error:
        raise origin.error(f"{start}indptr is not part of a sound matrix: {error}") from error
    return matrix_graph(matrix, origin, options)


def _edges(ends: Any, arrays: Mapping[str, Any], origin: EdgeSource, options: ReadOptions) -> Graph:
    sources, targets = ends
    if np.size(sources) != np.size(targets):
        raise origin.error(f"it has {np.size(sources):,} sources but {np.size(targets):,} targets")
    pairs = np.stack([np.ravel(sources), np.ravel(targets)])
    origin.place = lambda row: f"edge {row + 1}"
    if pairs.dtype.kind not in "iu":  # MATLAB keeps everything as doubles
        is_whole = (np.abs(pairs) < 2**53) & (pairs == np.round(pairs.real))
        if not is_whole.all():
            raise origin.error("an id is not a whole number", int(np.argmin(is_whole.all(axis=0))))
    pairs = pairs.real.astype(np.int64)
    num_nodes = _num_nodes(arrays, origin)
    is_from_one = bool(pairs.size) and pairs.min() > 0 and pairs.max() == num_nodes
    if is_from_one:
        origin.notices.append(f"its ids run up to its {num_nodes:,} nodes, so they count from 1")
    offer_named(
        [name for name, value in arrays.items() if _is_per_edge(name, value, ends, pairs.shape[1])],
        "array",
        lambda name: from_typed(np.ravel(arrays[name]), origin),
        origin,
        options,
        lambda name: True,
    )
    return assemble(
        Ends(pairs[0], pairs[1]), origin, options, Declared(num_nodes, int(is_from_one))
    )


def _is_per_edge(name: str, value: Any, ends: Any, count: int) -> bool:
    is_other = _PER_NODE.fullmatch(name) or _NODE_COUNT.fullmatch(name) or name == "shape"
    is_end = any(np.may_share_memory(value, end) for end in ends if not sparse.issparse(value))
    return value.shape in ((count,), (count, 1), (1, count)) and not (
        is_other or is_end or sparse.issparse(value)
    )


def _num_nodes(arrays: Mapping[str, Any], origin: EdgeSource) -> int | None:
    """As stated, or as the arrays that describe the nodes agree. The last may have no edge."""
    for name in filter(_NODE_COUNT.fullmatch, arrays):
        if len(counts := np.ravel(arrays[name])) != 1:
            raise origin.error(f"it holds {len(counts):,} graphs, as {name} says")
        return int(counts[0])
    shapes = [np.shape(arrays[name]) for name in filter(_PER_NODE.fullmatch, arrays)]
    lengths = {shape[0] for shape in shapes if shape and shape[0] > 1}
    return lengths.pop() if len(lengths) == 1 else None
