"""Sphinx's settings for `make docs`. Its source folder is the checkout, so links work as in git."""

project = "wgbench"
author = "The wgbench authors"
copyright = f"2026, {author}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs", "docs/*.md", "data", "data/README.md", "results/reference/*.md"]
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
