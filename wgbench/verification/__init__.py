"""A representation against its graph, and the checks of a new method."""

from wgbench.verification._hard_graphs import hard_graph

__all__ = ["hard_graph"]
