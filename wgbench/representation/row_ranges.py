"""Cutting a graph into ranges of rows, for threads to build from."""

from itertools import pairwise

import numpy as np

from wgbench.runtime import Array

EDGES_PER_RANGE = 1 << 18


def row_ranges(
    indptr: Array, multiple: int = 1, edges: int = EDGES_PER_RANGE
) -> list[tuple[int, int]]:
    """(first, end) of ranges of about `edges` edges, which start at multiples of `multiple`."""
    rows = len(indptr) - 1
    firsts = np.searchsorted(indptr, np.arange(0, indptr[-1] + 1, edges)) // multiple * multiple
    return list(pairwise(np.union1d(firsts, [0, rows]).tolist()))
