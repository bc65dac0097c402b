"""Released names that have a new home. They still import from the old one."""

import importlib
from collections.abc import Callable
from typing import Any

_NAMES = {
    "wgbench.experiment.series.run_series": "wgbench.experiment.released",
    "wgbench.experiment.timing.Workload": "wgbench.experiment.released",
    "wgbench.experiment.timing.random_order": "wgbench.experiment.released",
    "wgbench.experiment.timing.summarize": "wgbench.experiment.released",
    "wgbench.experiment.trial.run_trial": "wgbench.experiment.released",
    "wgbench.report.grabowski_bieniecki.VARIANTS": "wgbench.papers.deflate.configurations",
}


def forwarder(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of a module that has lost names."""

    def find(name: str) -> Any:
        if home := _NAMES.get(f"{module}.{name}"):
            return getattr(importlib.import_module(home), name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find
