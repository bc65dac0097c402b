"""The five works. Each has a package with its settings, published values, claims and tables."""

from wgbench.papers._figures import paper_figure
from wgbench.papers._grids import below_published, grid, what_changes_bought
from wgbench.papers._history import draw_timeline, timeline, what_ideas_bought
from wgbench.papers.counting import count_table, with_time_per
from wgbench.papers.k2._proposals import pages_by_words, relation_sizes, with_webgraph_ram
from wgbench.papers.published_values import beside_published, published
from wgbench.papers.re_pair._reverse_search import draw_reverse_search

__all__ = [
    "below_published",
    "beside_published",
    "count_table",
    "draw_reverse_search",
    "draw_timeline",
    "grid",
    "pages_by_words",
    "paper_figure",
    "published",
    "relation_sizes",
    "scorecard",
    "timeline",
    "what_changes_bought",
    "what_ideas_bought",
    "with_time_per",
    "with_webgraph_ram",
]
