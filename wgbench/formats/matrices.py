"""To and from SciPy's sparse matrices, in memory and in .npz files."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from wgbench.errors import FormatError, InvalidTypeError
from wgbench.files import reading, replacing
from wgbench.formats.assembly import Declared, EdgeSource, Ends, assemble, counted
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph


def from_scipy(matrix: Any, name: str, **given: Any) -> Graph:
    options = ReadOptions.parse("a matrix", given, ("ids", "mirror"))
    is_dense = isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biufc"
    if not (is_dense or sparse.issparse(matrix)):
        raise InvalidTypeError(f"expected a sparse matrix, not {type(matrix).__name__}")
    return matrix_graph(matrix, EdgeSource("the matrix", name, is_file=False), options)


def to_scipy(graph: Graph, dtype: Any) -> Any:
    # Copies, because SciPy sorts and prunes in place.
    index = np.int32 if graph.num_edges < 2**31 else np.int64
    arrays = (
        np.ones(graph.num_edges, dtype),
        graph.indices.astype(index),
        graph.indptr.astype(index),
    )
    return sparse.csr_array(arrays, shape=(graph.num_nodes, graph.num_nodes))


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    with reading(path), path.open("rb") as file:
        try:
            matrix = sparse.load_npz(file)
        except Exception as error:  # zipfile, zlib, NumPy and SciPy each have their own
            raise FormatError(
                f"{path} is damaged, or is not from scipy.sparse.save_npz: {error!r}"
            ) from error
    return matrix_graph(matrix, origin, options)


def write(graph: Graph, path: Path) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        sparse.save_npz(file, to_scipy(graph, np.float32))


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
    ends = Ends(entries.row, entries.col)
    if zeros := len(entries.data) - int(np.count_nonzero(entries.data)):
        ends = Ends(entries.row[entries.data != 0], entries.col[entries.data != 0])
        origin.notices.append(f"left out {counted(zeros, 'stored zero')}")
    return assemble(ends, origin, options, Declared(int(matrix.shape[0])))
