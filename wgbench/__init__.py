"""wgbench: a workbench for web-graph compression.

A web graph has a node for each page and an edge for each link. `load` reads one, `compress` turns
it into a representation that answers queries without being unpacked, and `sweep` measures the
space and the speed of many representations. `wgbench.open(path)` opens one that was saved.

The modules `wgbench.plot`, `wgbench.algorithms` and `wgbench.jit` have the plots, the graph
algorithms, and the queries for your own compiled code. `wgbench.rivals` has other people's
programs to compare with.

>>> graph = wgbench.load("synthetic:nodes=1000")
>>> compressed = wgbench.compress(graph, "bv")
>>> compressed.successors(7).tolist() == graph.successors(7).tolist()
True
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from wgbench import moved, orderings
from wgbench.datasets import load
from wgbench.errors import Error, Notice
from wgbench.files import PathLike
from wgbench.formats import save
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.orderings import reorder
from wgbench.parameters import parameter
from wgbench.representation import saved as _saved
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import (
    compress,
    grid_specs,
    method_help,
    method_names,
    register,
)
from wgbench.runtime import inline_kernel, kernel, query_kernel
from wgbench.runtime.threads import threads

__version__ = "0.1.0"

__all__ = [
    "Error",
    "External",
    "Graph",
    "Labels",
    "MethodParameters",
    "Notice",
    "Representation",
    "algorithms",
    "check_method",
    "compare",
    "compress",
    "fetch",
    "grid_specs",
    "inline_kernel",
    "jit",
    "kernel",
    "load",
    "measure",
    "method_help",
    "method_names",
    "orderings",
    "parameter",
    "plot",
    "query_kernel",
    "register",
    "reorder",
    "rivals",
    "save",
    "sweep",
    "table",
    "threads",
    "verify",
]


# Not in `__all__`, where `import *` would have it hide the built-in.
def open(path: PathLike) -> Representation:
    """Open a file that `Representation.save` wrote.

    Args:
        path: The file. Its arrays are mapped into memory, and not copied.

    Returns:
        The representation, ready for queries.

    Example:
        >>> wgbench.compress(wgbench.Graph.from_edges([0], [1]), "bv").save("tiny.wgb")
        >>> wgbench.open("tiny.wgb").successors(0).tolist()
        [1]
    """
    return _saved.read(path)


# First, or a folder that is left from an older checkout would be taken for the old package.
sys.meta_path.insert(0, moved.OldPaths())

# These need pandas, matplotlib or other slow imports, and so are loaded on first use.
_LAZY = {
    "External": "wgbench.rivals._external",
    "algorithms": "wgbench.algorithms",
    "check_method": "wgbench.experiment.contract_checks",
    "compare": "wgbench.experiment.comparison",
    "fetch": "wgbench.datasets.download",
    "jit": "wgbench.jit",
    "measure": "wgbench.experiment.timing",
    "plot": "wgbench.plot",
    "rivals": "wgbench.rivals",
    "sweep": "wgbench.experiment.sweeps",
    "table": "wgbench.report.sweep_table",
    "verify": "wgbench.experiment.verification",
}

if TYPE_CHECKING:
    from wgbench import algorithms, jit, plot, rivals
    from wgbench.datasets.download import fetch
    from wgbench.experiment.comparison import compare
    from wgbench.experiment.contract_checks import check_method
    from wgbench.experiment.sweeps import sweep
    from wgbench.experiment.timing import measure
    from wgbench.experiment.verification import verify
    from wgbench.report.sweep_table import table
    from wgbench.rivals._external import External
else:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'wgbench' has no attribute {name!r}")
        module = importlib.import_module(_LAZY[name])
        return module if _LAZY[name] == f"wgbench.{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted([*__all__, "open", "__version__"])
