"""Sphinx's settings for `make docs`. Its source folder is the checkout, so links work as in git."""

project = "wgbench"
author = "The wgbench authors"
copyright = f"2026, {author}"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = ["*.md", "docs", "docs/*.md", "data", "data/README.md", "results/reference/*.md"]
exclude_patterns = [".*", "site"]

myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_default_options = {
    "exclude-members": "Params, successors_kernel, predecessors_kernel, scan_kernel, has_edge_kernel, "
    "outdegree_kernel, inflate_kernel, inflate_backward_kernel"
}
autodoc_typehints = "description"
html_theme = "furo"
html_title = project
