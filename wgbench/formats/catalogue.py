"""The formats of graph files: what reads and writes each, and the suffixes that name it."""

import importlib
from typing import Any, NamedTuple

from wgbench.formats import bvgraph

_WHOLE = ("node_file", "weights")
_MARKUP = ("mirror", "encoding", "weights")
_EDGES = ("ids", "mirror", *_WHOLE)
_TEXT = (*_EDGES, "encoding")
_ARRAYS = (*_EDGES, "num_nodes", "variable")
_TABLE = (*_TEXT, "num_nodes", "header", "delimiter", "comments", "quotes")
TABLE = "table"  # no format: a text whose shape is still to be decided
TABLE_SUFFIXES = (".txt", ".tsv", ".csv", ".edges", ".edgelist", ".el")


class Format(NamedTuple):
    module: str  # imported on first use, since most need Arrow or SciPy
    suffixes: tuple[str, ...]
    options: tuple[str, ...] = ()
    writer: str | None = None  # a function of the module
    writes_weights: bool = False

    def imported(self) -> Any:
        return importlib.import_module(f"wgbench.formats.{self.module}")


FORMATS = {
    "bvgraph": Format("bvgraph", bvgraph.SUFFIXES, _WHOLE, "write"),
    "edges": Format("delimited.edge_list", TABLE_SUFFIXES, (*_TABLE, "columns"), "write", True),
    "arcs": Format("delimited.edge_list", (".arcs",), (*_TABLE, "columns"), "write_bare"),
    "adjacency": Format("delimited.adjacency", (".adj", ".adjlist"), (*_TABLE, "columns")),
    "matrix": Format("delimited.dense", (), _TABLE),
    "nodes-edges": Format("delimited.sections", (), (*_TABLE, "columns")),
    "mtx": Format("matrix_market", (".mtx", ".mm"), _TEXT, "write", True),
    "graph-txt": Format("ascii_graph", (".graph-txt",), (*_TEXT, "header"), "write"),
    "metis": Format("metis", (".metis",), (*_TEXT, "header"), "write", True),
    "ligra": Format("ligra", (".ligra",), _TEXT, "write", True),
    "dimacs": Format("_dimacs", (".dimacs", ".gr", ".col", ".clq"), _TEXT),
    "k2-binary": Format("k2_binary", (), _EDGES, "write"),
    "gml": Format("markup.gml", (".gml",), _MARKUP),
    "graphml": Format("markup.graphml", (".graphml", ".graphmlz"), _MARKUP),
    "pajek": Format("markup.pajek", (".net", ".paj", ".pajek"), _MARKUP),
    "node-link": Format("markup._node_link", (".json",), _MARKUP),
    "npz": Format("matrices", (".npz",), _ARRAYS, "write", True),
    "npy": Format("matrices", (".npy",), _ARRAYS),
    "mat": Format("matlab", (".mat",), _ARRAYS),
    "parquet": Format("frames", (".parquet", ".pq"), (*_EDGES, "num_nodes", "columns")),
    "archive": Format("_archive", (".wgz",), _WHOLE, "write", True),
    "saved": Format("saved", (".wgb",), _WHOLE),
}
READERS = FORMATS | {TABLE: FORMATS["edges"]._replace(module="delimited.shapes")}
WRITTEN = [name for name, entry in FORMATS.items() if entry.writer]
BY_SUFFIX = {suffix: name for name, entry in FORMATS.items() for suffix in entry.suffixes}
