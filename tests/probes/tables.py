"""LaTeX tables for .ci/run to compile, so that the tests themselves need no TeX."""

import os
from pathlib import Path


def keep(name, latex, preset=None):
    if kept := os.environ.get("WGBENCH_KEPT_TABLES"):
        (folder := Path(kept, preset or "article")).mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.tex").write_text(latex, encoding="utf-8")
