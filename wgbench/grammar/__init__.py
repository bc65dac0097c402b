"""Re-Pair, the grammar compression of Larsson and Moffat, as Claude and Navarro use it."""

from wgbench.grammar.construction import Grammar, gaps, re_pair, reordered
from wgbench.grammar.forest import Forest, lay_out, named_by_position

__all__ = ["Forest", "Grammar", "gaps", "lay_out", "named_by_position", "re_pair", "reordered"]
