"""For predecessors: the graph from each band of columns to the stripes with an edge into it."""

import numpy as np

from wgbench.graph import Graph
from wgbench.runtime import Array, kernel


def column_index(graph: Graph, tops: Array, band: int) -> Graph:
    bands = -(-graph.num_nodes // band)
    starts = graph.indptr[np.minimum(tops, graph.num_nodes)]
    stripes, touched = _touched_bands(starts, graph.indices, band, bands)
    return Graph.from_edges(touched, stripes, max(bands, len(tops) - 1))


@kernel
def _touched_bands(starts: Array, indices: Array, band: int, bands: int) -> tuple[Array, Array]:
    last_stripe = np.full(bands, -1, np.int32)
    stripes, touched = np.empty(len(indices), np.int32), np.empty(len(indices), np.int32)
    count = 0
    for stripe in range(len(starts) - 1):
        for column in indices[starts[stripe] : starts[stripe + 1]]:
            if last_stripe[column // band] != stripe:
                last_stripe[column // band] = stripes[count] = stripe
                touched[count] = column // band
                count += 1
    return stripes[:count], touched[:count]
