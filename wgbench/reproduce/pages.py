"""A run's report and rendered notebooks. They have no scripts and load nothing from a network."""

from collections.abc import Sequence
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

import jinja2

from wgbench.errors import FileAccessError
from wgbench.files import reading, replacing
from wgbench.reproduce._claims import paper_pages
from wgbench.reproduce._sections import FOLDER, rows_of, section_of
from wgbench.reproduce._terms import Terms, meaning_of, settings_in
from wgbench.reproduce.manifest import Manifest

INDEX = "index.html"

_GENERATOR = b'<meta name="generator" content="wgbench">'
_ABOUT = f"{FOLDER}/about.html"
_FRONT_FIGURES = ("pareto-forward", "pareto-both-ways-predecessors")


def check_index_is_ours(folder: Path) -> None:
    """And the other pages too, since a run replaces them all."""
    for path in [folder / INDEX, *folder.glob(f"{FOLDER}/*.html")]:
        if path.exists() and not _is_ours(path):
            raise FileAccessError(f"{path} is not wgbench's: move it, or choose another folder")


def write_index(manifest: Manifest) -> None:
    """The pages of the latest run. They link only to files that are still as the run left them."""
    folder = manifest.folder
    sections = [section_of(run, folder) for run in manifest.current()]
    papers = paper_pages(sections, manifest.origin["graphs"])
    figures = {name: shown for section in sections for name, shown in section.figures.items()}
    front = {
        "plots": [figures[name] for name in _FRONT_FIGURES if name in figures],
        "choices": rows_of(sections, "pareto-choices"),
    }
    swept = [*manifest.origin["graphs"], *(g for each in sections for g in each.run.described)]
    about = {
        "graphs": swept,
        "dates": sorted({section.run.date for section in sections}),
        "stale": [run.name for run in manifest.stale() if run.intact_files(folder)],
    }
    pages: dict[str, tuple[str, dict[str, Any]]] = {
        **{section.page: ("section.html", {"section": section}) for section in sections},
        **{paper.page: ("paper.html", {"paper": paper}) for paper in papers},
        _ABOUT: ("about.html", about),
        INDEX: ("index.html", front),
    }
    shared = {"origin": manifest.origin, "sections": sections, "papers": papers}
    shared["failures"] = list(dict.fromkeys(line for s in sections for line in s.run.failures))
    for page, (template, own) in pages.items():
        _write(folder / page, template, root="../" * page.count("/"), **shared, **own)
    for path in folder.glob(f"{FOLDER}/*.html"):
        if f"{FOLDER}/{path.name}" not in pages and _is_ours(path):
            path.unlink()


def render_notebook(path: Path) -> None:
    """Write NAME.html beside an executed notebook."""
    import nbformat

    notebook = nbformat.read(path, 4)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if not needs_scripts(output)]
    # The code after the opening is folded away, as far as it shows nothing.
    cells = notebook.cells
    end = 1 + len(list(takewhile(lambda cell: cell.get("outputs") == [], cells[1:])))
    shown = {"root": "../", "name": path.stem, "code": _code_css()}
    for part, own in {"opening": cells[:1], "set_up": cells[1:end], "body": cells[end:]}.items():
        notebook.cells = own
        shown[part] = _exporter().from_notebook_node(notebook)[0] if own else ""
    _write(path.with_suffix(".html"), "notebook.html", **shown)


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

    light, dark = (
        HtmlFormatter(style=style).get_token_style_defs(".highlight")
        for style in ("default", "github-dark")
    )
    return "".join(
        f"@media (prefers-color-scheme: {scheme}) {{ {' '.join(rules)} }}\n"
        for scheme, rules in [("light", light), ("dark", dark)]
    )


def _is_ours(page: Path) -> bool:
    with reading(page):
        return _GENERATOR in page.read_bytes()


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"meaning_of": meaning_of, "settings_in": settings_in, "ABOUT": _ABOUT}
    environment.filters["method_of"] = lambda spec: spec.partition(":")[0]
    return environment


def _write(path: Path, template: str, **values: Any) -> None:
    page = _templates().get_template(template).render(values, terms=Terms())
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="backslashreplace")
