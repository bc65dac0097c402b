"""`reproduce.planning`, which ran a notebook's tagged cells to learn what it would time."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wgbench._compat.outline import Outline, as_planned
from wgbench.reproduce import PLANS
from wgbench.study._plan import FutureGraph, Scope
from wgbench.study._study import Study

PLAN = "plan"  # the tag of the cells that import and declare, and that compute nothing


def declare(notebooks: Sequence[Path], parameters: dict[str, Any], study: Study) -> None:
    """Run the notebooks' plan cells on one `study`.

    Whatever fails here is left for a notebook to meet and report.
    """
    for notebook in notebooks:
        if notebook.stem in PLANS:  # ours no longer have such cells
            scope = Scope(list(map(as_planned, study.graphs)), study.full, rivals=study.rivals)
            for sweep in PLANS[notebook.stem](scope).values():
                graphs = [
                    Outline(*g) if isinstance(g, FutureGraph) else g
                    for g in sweep.graphs_in_advance
                ]
                study.plan(sweep.listed_specs, graphs, orderings=sweep.orderings)
        names = parameters | {"study": study}
        with suppress(Exception):
            for cell in json.loads(notebook.read_bytes())["cells"]:
                if PLAN in cell["metadata"].get("tags", ()):
                    exec("".join(cell["source"]), names)
        names.clear()  # a function that a cell defines would keep the graphs alive


def time_plans(notebooks: Sequence[Path], parameters: dict[str, Any], study: Study) -> None:
    """Time what the study and the notebooks' plan cells declare."""
    declare(notebooks, parameters, study)
    with suppress(Exception):
        study.time_plan()
