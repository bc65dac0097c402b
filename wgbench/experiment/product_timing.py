"""The time of a product with a vector, on representations and on SciPy's sparse matrix."""

from collections.abc import Iterable
from functools import partial
from operator import matmul
from typing import Any

import numpy as np
import pandas as pd

from wgbench.errors import InvalidValueError
from wgbench.graph import Graph
from wgbench.records._intervals import Time
from wgbench.representation.registry import compress
from wgbench.timing._measure import entrant, goes_through_python, shared_fields
from wgbench.timing._rounds import Entrant, Protocol, time_together
from wgbench.timing._turns import Work
from wgbench.timing._workloads import Runs, state_bytes

SCIPY = "SciPy's CSR"
PRODUCTS = ("A x", "A' x")
_PROTOCOL = Protocol(budget=0.24)


def time_products(graph: Graph, specs: Iterable[str]) -> pd.DataFrame:
    """Time the products of the adjacency matrix with a vector, beside SciPy's.

    Args:
        graph: The graph.
        specs: The representations that hold it.

    Returns:
        A row for each spec and product, SciPy's first, with the main columns of `time_algorithms`.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> time_products(graph, ["plain"])["algorithm"].tolist()[:2]
        ['A x', "A' x"]
    """
    if graph.num_edges == 0:
        raise InvalidValueError(f"{graph.name} has no edges, so there is nothing to time")
    # Whole numbers, whose sums are exact in any order.
    x = np.random.default_rng(0).integers(1000, size=graph.num_nodes).astype(float)
    graph = graph.with_weights(None)
    matrix = graph.to_scipy()
    answers = matrix @ x, matrix.T @ x

    def works(name: str, operator: Any) -> dict[str, Work]:
        sides = zip(PRODUCTS, (operator, operator.T), answers, strict=True)
        failure = f"{name}: a product differs from SciPy's"
        return {
            product: Runs(partial(matmul, side, x), answer, failure, _PROTOCOL.rounds)
            for product, side, answer in sides
        }

    size = sum(array.nbytes for array in (matrix.data, matrix.indices, matrix.indptr))
    entrants = [Entrant(partial(works, SCIPY, matrix), size)]
    about: list[dict[str, Any]] = [{"method": "scipy", "spec": SCIPY, "memory_mib": size / 2**20}]
    for compressed in (compress(graph, spec) for spec in specs):
        compressed.operator() @ x, compressed.operator().T @ x  # or a timed run would compile them
        load = partial(lambda own: own, compressed)
        entrants.append(
            entrant(load, state_bytes(compressed), lambda own: works(own.spec, own.operator()))
        )
        about.append(
            {"method": compressed.name, "spec": compressed.spec}
            | {"memory_mib": sum(compressed.space().values()) / 2**23}
            | {"through_python": goes_through_python(compressed.statistics())}
        )
    found = time_together(entrants, _PROTOCOL)
    rows = [
        {"graph": graph.name, "through_python": False, **facts, "algorithm": product}
        | Time.estimated(estimate).columns("seconds")
        for facts, own in zip(about, found, strict=True)
        for product, estimate in own.items()
    ]
    return pd.DataFrame(rows).assign(**shared_fields(found))
