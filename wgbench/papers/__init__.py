"""The five works. Each has a package with its settings, published values, claims and tables."""

from wgbench.papers.counting import count_table, with_time_per
from wgbench.papers.published_values import beside_published, published

__all__ = ["beside_published", "count_table", "published", "scorecard", "with_time_per"]
