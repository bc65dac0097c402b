"""wgbench: a workbench for web-graph compression.

A web graph has a node for each page and an edge for each link. `load` reads one, `compress` turns
it into a representation that answers queries without being unpacked, and `sweep` measures the
space and the speed of many representations. `wgbench.open(path)` opens one that was saved.
`LinkIndex` is one file that answers by name, keeps weights and takes updates.

The modules `wgbench.plot`, `wgbench.algorithms` and `wgbench.jit` have the plots, the graph
algorithms, and the queries for your own compiled code. `wgbench.rivals` has other people's
programs to compare with, `wgbench.records` reads stored results, and `wgbench.study` has what the
notebooks are written with.

>>> graph = wgbench.load("synthetic:nodes=1000")
>>> compressed = wgbench.compress(graph, "bv")
>>> compressed.successors(7).tolist() == graph.successors(7).tolist()
True
"""

import importlib
from typing import TYPE_CHECKING, Any

from wgbench import _compat, orderings  # noqa: F401 (the first makes released paths work)
from wgbench.datasets import load
from wgbench.errors import Error, Notice
from wgbench.files import PathLike
from wgbench.files import as_path as _as_path
from wgbench.formats import save
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.orderings import reorder
from wgbench.orderings.registry import register_ordering
from wgbench.parameters import parameter
from wgbench.representation import _on_disk
from wgbench.representation import saved as _saved
from wgbench.representation._plugin_files import load_plugin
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
    "K2Matrix",
    "Labels",
    "LinkIndex",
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
    "load_plugin",
    "measure",
    "method_help",
    "method_names",
    "orderings",
    "parameter",
    "plot",
    "query_kernel",
    "register",
    "register_ordering",
    "reorder",
    "rivals",
    "save",
    "smallest_known_size",
    "sweep",
    "table",
    "threads",
    "verify",
]


# Not in `__all__`, where `import *` would have it hide the built-in. Nor are `records` and `study`,
# which would hide a notebook's variables.
def open(path: PathLike, *, on_disk: bool = False) -> Representation:
    """Open a file that `Representation.save` wrote.

    Args:
        path: The file. Its arrays are mapped into memory, and not copied.
        on_disk: For a k2-tree, read only its upper levels into memory, and leave its last level
            in the file. A query then fetches the pages of it that it needs.

    Returns:
        The representation, ready for queries.

    Example:
        >>> wgbench.compress(wgbench.Graph.from_edges([0], [1]), "bv").save("tiny.wgb")
        >>> wgbench.open("tiny.wgb").successors(0).tolist()
        [1]
    """
    opened = _saved.read(path)
    if on_disk:
        _on_disk.leave_on_disk(opened, _as_path(path))
    return opened


# These need pandas, matplotlib or other slow imports, and so are loaded on first use.
_LAZY = {
    "External": "wgbench.rivals._external",
    "K2Matrix": "wgbench.methods.k2._matrix",
    "LinkIndex": "wgbench.link_index",
    "algorithms": "wgbench.algorithms",
    "check_method": "wgbench.verification._method_checks",
    "compare": "wgbench.experiment.comparison",
    "fetch": "wgbench.datasets.download",
    "jit": "wgbench.jit",
    "link_index": "wgbench.link_index",
    "measure": "wgbench.timing._measure",
    "moved": "wgbench.moved",
    "papers": "wgbench.papers",
    "plot": "wgbench.plot",
    "records": "wgbench.records",
    "rivals": "wgbench.rivals",
    "smallest_known_size": "wgbench.experiment._archive_sizes",
    "study": "wgbench.study",
    "sweep": "wgbench.experiment.sweeps",
    "table": "wgbench.report.sweep_table",
    "verification": "wgbench.verification",
    "verify": "wgbench.verification._verify",
}

if TYPE_CHECKING:
    from wgbench import algorithms, jit, plot, rivals
    from wgbench import papers as papers
    from wgbench import records as records
    from wgbench import study as study
    from wgbench import verification as verification
    from wgbench.datasets.download import fetch
    from wgbench.experiment._archive_sizes import smallest_known_size
    from wgbench.experiment.comparison import compare
    from wgbench.experiment.sweeps import sweep
    from wgbench.link_index import LinkIndex
    from wgbench.methods.k2._matrix import K2Matrix
    from wgbench.report.sweep_table import table
    from wgbench.rivals._external import External
    from wgbench.timing._measure import measure
    from wgbench.verification._method_checks import check_method
    from wgbench.verification._verify import verify
else:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'wgbench' has no attribute {name!r}")
        module = importlib.import_module(_LAZY[name])
        return module if _LAZY[name] == f"wgbench.{name}" else getattr(module, name)


def __dir__() -> list[str]:
    return sorted([*__all__, "open", "records", "study", "__version__"])
