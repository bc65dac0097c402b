"""Sphinx's settings for `make docs`. Its source folder is the checkout, so links work as in git."""

import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

project = "wgbench"
author = "The wgbench authors"
copyright = f"2026, {author}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs/**.md", "data/README.md", "results/reference/README.md"]
exclude_patterns = [".*", "site"]

default_role = "code"
smartquotes = False  # a docstring quotes Python strings
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
_QUERIES = ["successors", "predecessors", "scan", "has_edge", "outdegree"]
_QUERIES += ["inflate", "inflate_backward"]
autodoc_default_options = {"exclude-members": ",".join(f"{name}_kernel" for name in _QUERIES)}
autodoc_typehints = "description"
html_theme = "furo"
html_title = project
html_theme_options = {"light_css_variables": {"sidebar-item-spacing-vertical": "0.2rem"}}
html_search_scorer = str(Path(__file__).with_name("search-scorer.js"))

_RESULTS = Path(__file__).resolve().parent.parent / "results" / "reference"
_ROOT_PAGE = f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={root_doc}.html">
<title>{project}</title>
<a href="{root_doc}.html">The manual of {project}</a>
</html>
"""


def _runs():
    return [page.parent for page in sorted(_RESULTS.glob("*/index.html"))]


def _link_to_the_runs(app, doctree):
    """MyST offers a linked file as a download, which would part a report from its figures."""
    folder = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(doctree.findall(addnodes.download_reference)):
        if (folder / link["reftarget"]).resolve().is_relative_to(_RESULTS):
            text = link[0].children or [nodes.Text(link["reftarget"])]
            link.replace_self(nodes.reference("", "", *text, refuri=link["reftarget"]))


def _finish_the_site(app, error):
    if error is None:
        (app.outdir / "index.html").write_text(_ROOT_PAGE, encoding="utf-8")
        copies = app.outdir / "results" / "reference"
        for stale in filter(Path.is_dir, list(copies.glob("*"))):
            shutil.rmtree(stale)
        for run in _runs():
            shutil.copytree(run, copies / run.name)


def setup(app):
    app.connect("doctree-read", _link_to_the_runs, priority=100)  # before downloads are collected
    app.connect("build-finished", _finish_the_site)
