"""Boldi and Vigna's WebGraph format.

The lists of nodes 0, 1, ... follow one another in one bit stream. A list is:

1. Its outdegree. If that is 0, the list ends.
2. If there is a window, a reference r: 0 for none, else the list copies from that of node - r.
3. With a reference, a count of blocks and their lengths, all but the first less one. Blocks
   alternately copy and skip the reference's successors, and an unwritten last one takes the rest.
4. If successors remain and intervals are on, a count of intervals and, for each, its left end and
   its length less the minimum. The first left end is signed and relative to the node; the others
   are the distance from the previous interval's last element, less two.
5. The residuals: the first signed and relative to the node, the others as gaps less one.

The successors are the union of the copied ones, the intervals and the residuals. An Elias-Fano
sequence holds the position of each list. With `aligned`, zeros fill up each list's last byte, and
positions count bytes.
"""

from wgbench.methods.bv.method import BoldiVigna

__all__ = ["BoldiVigna"]
