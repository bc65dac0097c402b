"""Virtual nodes, after Buehrer and Chellapilla: links that many lists share get their own node.

A virtual node has a list like any other, and the lists that shared those links point to it instead.
Virtual nodes are numbered in the order of their first use, each after those that it points to. The
first real node that reaches one is its *home*.

The stream has a *record* for each real node, which is followed by those of the virtual nodes whose
home it is. A bitmap has a one for each real record and a zero for each virtual one. A record is two
lists of `wgbench.bits.gap_lists`: its virtual targets, relative to the number of the next virtual
record; and its real targets, relative to its home. An Elias-Fano sequence has the records' offsets.
"""

from wgbench.methods.virtual_nodes.method import VirtualNodes

__all__ = ["VirtualNodes"]
