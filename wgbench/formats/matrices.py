"""To and from SciPy's sparse matrices, in memory and in NumPy's files."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from wgbench.errors import FormatError, InvalidTypeError, notify
from wgbench.files import reading, replacing
from wgbench.formats._arrays import graph_among, matrix_graph
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph


def from_scipy(matrix: Any, name: str, **given: Any) -> Graph:
    options = ReadOptions.parse("a matrix", given, ("ids", "mirror", "weights"))
    is_dense = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if not (is_dense or sparse.issparse(matrix)):
        raise InvalidTypeError(f"expected a sparse matrix, not {type(matrix).__name__}")
    return matrix_graph(matrix, EdgeSource("the matrix", name, is_file=False), options)


def to_scipy(graph: Graph, dtype: Any) -> Any:
    # Copies, because SciPy sorts and prunes in place.
    index = np.int32 if graph.num_edges < 2**31 else np.int64
    arrays = _entries(graph, dtype), graph.indices.astype(index), graph.indptr.astype(index)
    return sparse.csr_array(arrays, shape=(graph.num_nodes, graph.num_nodes))


def _entries(graph: Graph, dtype: Any) -> Any:
    if graph.weights is None:
        return np.ones(graph.num_edges, dtype)
    with np.errstate(all="ignore"):
        entries = graph.weights.astype(dtype)
        if not np.array_equal(entries.real.astype(graph.weights.dtype), graph.weights):
            notify(f"some weights changed as {entries.dtype}; dtype={graph.weights.dtype} is exact")
    return entries


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    with reading(path), path.open("rb") as file:
        try:
            arrays = _arrays_in(file)
        except MemoryError:
            raise
        except Exception as error:  # zipfile, zlib, NumPy and SciPy each have their own
            raise FormatError(f"{path} is damaged, or is not NumPy's: {error!r}") from error
    if len(arrays) == 1 and sparse.issparse(matrix := arrays.get("")):
        return matrix_graph(matrix, origin, options)
    return graph_among(arrays, origin, options)


def write(graph: Graph, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        dtype = np.float32 if graph.weights is None else graph.weights.dtype
        sparse.save_npz(file, to_scipy(graph, dtype))


def _arrays_in(file: Any) -> dict[str, Any]:
    """An array that is the whole file has no name. Python's objects are never unpickled."""
    found = np.load(file)
    if isinstance(found, np.ndarray):
        return {"": found}
    if "format" in found and "shape" in found:
        file.seek(0)
        return {"": sparse.load_npz(file)}
    return {name: None if _is_pickled(found, name) else found[name] for name in found}


def _is_pickled(archive: Any, name: str) -> bool:
    with archive.zip.open(f"{name}.npy") as member:
        return b"'|O'" in member.readline(4096)
