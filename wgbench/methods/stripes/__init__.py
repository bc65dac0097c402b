"""`stripes`: the adjacency matrix in bands of rows, each coded as one list of columns.

A stripe is its sorted distinct targets, each with a *pattern*: the rows that point to it. It has no
degrees and no references, and a query keeps the targets whose pattern has its row. The idea of
merging lists is Grabowski and Bieniecki's. docs/stripes-format.md has the format and the reasons
for it.
"""

from wgbench.methods.stripes.method import Stripes

__all__ = ["Stripes"]
