"""MATLAB's .mat files, through SciPy. The graph may be inside a structure."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.io

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._arrays import graph_among
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.delimited.node_table import NodeTable
from wgbench.formats.inputs import File
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.labels import Labels

_NODE_NAMES = "Problem.aux.nodename"  # SuiteSparse's


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    variables = dict(_flattened(_load(path)))
    if origin.nodes is None and len(names := np.ravel(variables.get(_NODE_NAMES, ()))):
        labels = Labels.from_strings(str(each).rstrip() for each in names)
        origin.nodes = NodeTable(_NODE_NAMES, None, labels, is_optional=True)
    return graph_among(variables, origin, options)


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
