"""Compile LaTeX tables in an `article`, and fail if one does not fit its page.

python .ci/check_tables.py FOLDER...

Tables in a folder that is named after a preset are set on a page of two columns.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PRESETS = ("one-column", "two-column")
PROBLEM = re.compile(r"Overfull|Float too large|^! ")


def problems(tables: list[Path], options: str) -> list[str]:
    """What TeX complains of, each with the name of its table."""
    with tempfile.TemporaryDirectory() as folder:
        lines = [rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}"]
        for number, table in enumerate(tables):
            shutil.copy(table, Path(folder, f"{number}.tex"))
            lines.append(rf"\typeout{{TABLE {number}}}\input{{{number}}}\clearpage")
        Path(folder, "all.tex").write_text("\n".join([*lines, r"\end{document}"]))
        command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"]
        status = subprocess.run(command, cwd=folder, capture_output=True).returncode
        log = Path(folder, "all.log").read_text(errors="replace")
    found, table = [], tables[0]
    for line in log.splitlines():
        if line.startswith("TABLE "):
            table = tables[int(line.split()[1])]
        elif PROBLEM.search(line):
            found.append(f"{table} ({options}): {line}")
    return found or ([f"pdflatex failed ({options})"] if status else [])


def main(folders: list[str]) -> int:
    found, count = [], 0
    for folder in map(Path, folders):
        if not (tables := sorted(folder.glob("*.tex"))):
            found.append(f"{folder} has no tables")
            continue
        count += len(tables)
        for options in ["twocolumn"] if folder.name in PRESETS else ["10pt", "11pt", "12pt"]:
            found += problems(tables, options)
    print("\n".join(found) or f"All {count} tables fit.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
