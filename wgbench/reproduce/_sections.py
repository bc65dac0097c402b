"""What each notebook of a run has left for the report: its figures, its tables and their files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.report.tables import MISSING
from wgbench.reproduce.manifest import NotebookRun

FOLDER = "report"  # of all pages but the front one

_TABLE_FILES = {"CSV": "csv", "Markdown": "md", "LaTeX": "tex"}
_FIGURE_FILES = {"Its points as CSV": "csv", "PDF": "pdf", "PNG": "png"}

Row = dict[str, str]


class Section(NamedTuple):
    """Its paths start at the run's folder."""

    run: NotebookRun
    page: str
    links: dict[str, str]  # by their text
    tables: dict[str, dict[str, Any]]
    figures: dict[str, dict[str, Any]]


def section_of(run: NotebookRun, folder: Path) -> Section:
    present = run.intact_files(folder) if run.has_run else set()

    def links(stem: str, endings: dict[str, str]) -> dict[str, str]:
        paths = {text: f"{stem}.{ending}" for text, ending in endings.items()}
        return {text: path for text, path in paths.items() if path in present}

    tables = {
        table["name"]: table | {"links": links(f"tables/{table['name']}", _TABLE_FILES)}
        for table in run.tables
    }
    figures = {}
    for name in run.figures:
        if found := links(f"figures/{name}", _FIGURE_FILES):
            about = run.about.get(name, {})
            words = {key: about.get(key) or name for key in ("caption", "alt")}
            rest = {"name": name, "links": found, "spots": run.spots.get(name, ())}
            figures[name] = words | rest | {"example": about.get("example", "example" in name)}
    notebook = links(f"notebooks/{run.name}", {"Read the notebook": "html", "ipynb": "ipynb"})
    return Section(run, f"{FOLDER}/{run.name}.html", notebook, tables, figures)


def rows_of(sections: Sequence[Section], name: str) -> list[Row]:
    """A table's cells as they are shown, with "" for a missing one. Empty if the run lacks it."""
    return [
        {
            column: "" if cell == MISSING else cell
            for column, cell in zip(table["columns"], row, strict=True)
        }
        for table in (each.tables[name] for each in sections if name in each.tables)
        for row in table["rows"]
    ]


def places_of(sections: Sequence[Section], name: str) -> dict[str, str]:
    """Where the figure and the table of that name are shown."""
    return {
        kind: f"{section.page}#{kind}-{name}"
        for section in sections
        for kind, shown in [("figure", section.figures), ("table", section.tables)]
        if name in shown
    }
