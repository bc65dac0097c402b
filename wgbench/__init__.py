"""wgbench: a workbench for web-graph compression."""

import importlib
from typing import Any

from wgbench.datasets import load
from wgbench.errors import Error, Notice
from wgbench.formats import save
from wgbench.graph import Graph
from wgbench.labels import Labels
from wgbench.orderings import reorder
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import compress, grid_specs, method_names, register
from wgbench.runtime import inline_kernel, kernel, query_kernel
from wgbench.runtime.threads import threads

__version__ = "0.1.0"

# Name: (module, attribute or None for the module itself), imported on first use.
_LAZY = {
    "algorithms": ("wgbench.algorithms", None),
    "check_method": ("wgbench.experiment.contract_checks", "check_method"),
    "compare": ("wgbench.experiment.comparison", "compare"),
    "fetch": ("wgbench.datasets.download", "fetch"),
    "jit": ("wgbench.jit", None),
    "measure": ("wgbench.experiment.timing", "measure"),
    "open": ("wgbench.representation.saved", "read"),
    "plot": ("wgbench.plot", None),
    "sweep": ("wgbench.experiment.sweeps", "sweep"),
    "verify": ("wgbench.experiment.verification", "verify"),
}

__all__ = [
    "Error",
    "Graph",
    "Labels",
    "MethodParameters",
    "Notice",
    "Representation",
    "compress",
    "grid_specs",
    "inline_kernel",
    "kernel",
    "load",
    "method_names",
    "parameter",
    "query_kernel",
    "register",
    "reorder",
    "save",
    "threads",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'wgbench' has no attribute {name!r}")
    module_name, attribute = _LAZY[name]
    module = importlib.import_module(module_name)
    return module if attribute is None else getattr(module, attribute)


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY, "__version__"])
