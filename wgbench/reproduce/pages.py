"""index.html and the rendered notebooks. They have no scripts and load nothing from a network."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from wgbench.errors import FileAccessError
from wgbench.files import reading, replacing
from wgbench.reproduce.manifest import Manifest, NotebookRun

INDEX = "index.html"

_GENERATOR = '<meta name="generator" content="wgbench">'
_TABLE_FILES = {"CSV": "csv", "Markdown": "md", "LaTeX": "tex"}
_FINDINGS = "scorecard-findings"
_OPEN_TABLES = ("scorecard-summary", "scorecard-headlines", "scorecard-failures")


class _Section(NamedTuple):
    run: NotebookRun
    links: dict[str, str]  # by their text
    tables: list[dict[str, Any]]
    figures: list[dict[str, Any]]


def check_index_is_ours(folder: Path) -> None:
    path = folder / INDEX
    with reading(path):
        if path.exists() and _GENERATOR.encode() not in path.read_bytes():
            raise FileAccessError(f"{path} is not wgbench's: move it, or choose another folder")


def write_index(manifest: Manifest) -> None:
    """The page of the latest run. It links only to files that are still as the run left them."""
    sections = [_section(run, manifest.folder) for run in manifest.current()]
    leading = {
        topic: section
        for topic in ("scorecard", "pareto")
        for section in sections
        if section.run.name.partition("-")[2] == topic
    }
    _write(
        manifest.folder / INDEX,
        "index.html",
        origin=manifest.origin,
        sections=[*leading.values(), *(each for each in sections if each not in leading.values())],
        failures=list(dict.fromkeys(line for each in sections for line in each.run.failures)),
        findings=[
            row
            for section in leading.values()
            for table in section.tables
            if table["name"] == _FINDINGS
            for row in table["rows"]
        ],
        has_scorecard="scorecard" in leading,
        dates=sorted({section.run.date for section in sections}),
        stale=[run.name for run in manifest.stale() if run.intact_files(manifest.folder)],
    )


def render_notebook(path: Path) -> None:
    """Write NAME.html beside an executed notebook."""
    import nbformat

    notebook = nbformat.read(path, 4)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if not needs_scripts(output)]
    body, _ = _exporter().from_notebook_node(notebook)
    _write(path.with_suffix(".html"), "notebook.html", name=path.stem, body=body, code=_code_css())


def _section(run: NotebookRun, folder: Path) -> _Section:
    present = run.intact_files(folder) if run.has_run else set()

    def links(stem: str, endings: dict[str, str]) -> dict[str, str]:
        paths = {text: f"{stem}.{ending}" for text, ending in endings.items()}
        return {text: path for text, path in paths.items() if path in present}

    tables = [
        table
        | {"links": links(f"tables/{table['name']}", _TABLE_FILES)}
        | {"is_open": table["name"] in _OPEN_TABLES}
        for table in run.tables
    ]
    figures = [
        {"name": name, "links": found, "spots": run.spots.get(name, ())}
        for name in run.figures
        if (found := links(f"figures/{name}", {"PDF": "pdf", "PNG": "png"}))
    ]
    notebook = links(f"notebooks/{run.name}", {"Read the notebook": "html", "ipynb": "ipynb"})
    return _Section(run, notebook, tables, figures)


def needs_scripts(output: Any) -> bool:
    """Progress bars and other widgets."""
    kinds: Sequence[str] = output.get("data", ())
    return any("widget" in kind or "javascript" in kind for kind in kinds)


@cache
def _exporter() -> Any:
    from nbconvert import HTMLExporter

    return HTMLExporter(
        template_name="basic",
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )


def _code_css() -> str:
    from pygments.formatters import HtmlFormatter

    return HtmlFormatter().get_style_defs(".highlight")


def _write(path: Path, template: str, **values: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(values)
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="backslashreplace")
