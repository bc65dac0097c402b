"""For predecessors: the graph from each band of columns to the stripes with an edge into it."""

import numpy as np

from wgbench.graph import Graph
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.arrays import read_only
from wgbench.transposition import reversed_lists


def column_index(graph: Graph, tops: Array, band: int) -> Graph:
    bands = -(-graph.num_nodes // band)
    starts = graph.indptr[np.minimum(tops, graph.num_nodes)]
    ends, touched = np.zeros_like(starts), np.empty(graph.num_edges, np.int32)
    _touch_bands(starts, graph.indices, band, np.full(bands, -1, np.int32), ends, touched)
    lists = read_only(ends), read_only(touched[: ends[-1]])
    return Graph(*reversed_lists(*lists, max(bands, len(tops) - 1)))


@query_kernel
def _touch_bands(
    starts: Array, indices: Array, band: int, last_stripe: Array, ends: Array, touched: Array
) -> None:
    count = 0
    for stripe in range(len(starts) - 1):
        for column in indices[starts[stripe] : starts[stripe + 1]]:
            if last_stripe[column // band] != stripe:
                last_stripe[column // band] = stripe
                touched[count] = column // band
                count += 1
        ends[stripe + 1] = count
