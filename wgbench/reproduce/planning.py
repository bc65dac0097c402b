"""The first step of a batch run: timing together all that its notebooks will show."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from wgbench.report.study import Study

PLAN = "plan"  # the tag of the cells that import and declare, and that compute nothing


def declare(notebooks: Sequence[Path], parameters: dict[str, Any], study: Study) -> None:
    """Run the notebooks' plan cells on one `study`.

    Whatever fails here is left for a notebook to meet and report.
    """
    for notebook in notebooks:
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
