"""MATLAB's .mat files, through SciPy. The graph is a square matrix, perhaps inside a structure."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from wgbench.errors import FormatError, suggestion
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.delimited.node_table import NodeTable
from wgbench.formats.inputs import File
from wgbench.formats.matrices import matrix_graph
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.labels import Labels

_USUAL_NAMES = ("a", "adj", "adjacency", "network", "graph")
_NODE_NAMES = "Problem.aux.nodename"  # SuiteSparse's


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    variables = dict(_flattened(_load(path)))
    name = options.variable or _the_matrix(variables, origin)
    if name not in variables:
        hint = suggestion(name, variables)
        raise origin.error(f"no variable {name!r}{hint}; it has {', '.join(variables)}")
    if not _is_matrix(variables[name]):
        raise origin.error(f"{name} is not a matrix of numbers")
    if origin.nodes is None and len(names := np.ravel(variables.get(_NODE_NAMES, ()))):
        labels = Labels.from_strings(str(each).rstrip() for each in names)
        origin.nodes = NodeTable(_NODE_NAMES, None, labels, is_optional=True)
    return matrix_graph(variables[name], origin, options)


def _load(path: File) -> dict[str, Any]:
    if text.binary_head(path).startswith(b"MATLAB 7.3"):
        raise FormatError(f"{path} is HDF5, which SciPy does not read: save it in MATLAB with -v7")
    data = io.BytesIO(b"".join(text.binary(path)))
    try:
        return scipy.io.loadmat(data, simplify_cells=True)
    except MemoryError:
        raise
    except Exception as error:  # zlib, NumPy and SciPy each have their own
        raise FormatError(f"{path} is damaged, or is not a MATLAB file: {error!r}") from error


def _flattened(structure: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in structure.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


def _is_matrix(value: Any) -> bool:
    is_dense = isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
    return (is_dense or sparse.issparse(value)) and value.ndim == 2


def _the_matrix(variables: dict[str, Any], origin: EdgeSource) -> str:
    square = [name for name, x in variables.items() if _is_matrix(x) and x.shape[0] == x.shape[1]]
    if not square:
        raise origin.error(
            f"it has no square matrix among {', '.join(variables) or 'no variables'}"
        )
    usual = [name for name in square if name.rpartition(".")[2].lower() in _USUAL_NAMES]
    if len(chosen := usual or square) > 1:
        raise origin.error(f"it has the square matrices {', '.join(square)}: choose with variable=")
    if len(square) > 1:
        origin.notices.append(f"took {chosen[0]} of {', '.join(square)}; variable= chooses another")
    return chosen[0]
