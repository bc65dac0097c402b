"""The time of a product with a vector, on representations and on SciPy's sparse matrix."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from wgbench.errors import InvalidValueError, VerificationError
from wgbench.experiment.intervals import Time
from wgbench.experiment.timing import entrant, goes_through_python
from wgbench.graph import Graph
from wgbench.representation.registry import compress
from wgbench.runtime import Array
from wgbench.runtime.threads import threads
from wgbench.timing._estimates import are_disturbed
from wgbench.timing._rounds import Entrant, Protocol, time_together
from wgbench.timing._turns import Stratum, Taken, Work
from wgbench.timing._workloads import size_in_bytes, timed

SCIPY = "SciPy's CSR"
PRODUCTS = ("A x", "A' x")
_PASSES = 40


class _Product(Work):
    is_whole, divisor = True, 1e9

    def __init__(self, name: str, matrix: Any, x: Array, answer: Array) -> None:
        self.strata = [Stratum(1, 1, _PASSES)]
        self._name, self._multiply, self._answer = name, lambda: matrix @ x, answer

    def take(self, stratum: int, first: int, count: int) -> Taken:
        with threads(1):
            self._multiply()  # a solver repeats it, and so finds the caches warm
            ns, answer = timed(self._multiply)
        if not np.array_equal(answer, self._answer):
            raise VerificationError(f"{self._name}: a product differs from SciPy's")
        return Taken(ns, 1, 1)


def time_products(graph: Graph, specs: Iterable[str]) -> pd.DataFrame:
    """A row per spec and product, and SciPy's first, with the main columns of `time_algorithms`."""
    if graph.num_edges == 0:
        raise InvalidValueError(f"{graph.name} has no edges, so there is nothing to time")
    # Whole numbers, whose sums are exact in any order.
    x = np.random.default_rng(0).integers(1000, size=graph.num_nodes).astype(float)
    matrix = graph.to_scipy()
    answers = matrix @ x, matrix.T @ x

    def works(name: str, operator: Any) -> dict[str, Work]:
        sides = zip(PRODUCTS, (operator, operator.T), answers, strict=True)
        return {product: _Product(name, side, x, answer) for product, side, answer in sides}

    size = sum(array.nbytes for array in (matrix.data, matrix.indices, matrix.indptr))
    entrants = [Entrant(partial(works, SCIPY, matrix), size)]
    about: list[dict[str, Any]] = [{"method": "scipy", "spec": SCIPY, "memory_mib": size / 2**20}]
    for compressed in (compress(graph, spec) for spec in specs):
        load = partial(lambda own: own, compressed)
        entrants.append(
            entrant(load, size_in_bytes(compressed), lambda own: works(own.spec, own.operator()))
        )
        about.append(
            {"method": compressed.name, "spec": compressed.spec}
            | {"memory_mib": sum(compressed.space().values()) / 2**23}
            | {"through_python": goes_through_python(compressed.statistics())}
        )
    found = time_together(entrants, Protocol(passes=_PASSES, budget=0))
    rows = [
        {"graph": graph.name, "through_python": False, **facts, "algorithm": product}
        | Time.estimated(estimate).columns("seconds")
        for facts, own in zip(about, found, strict=True)
        for product, estimate in own.items()
    ]
    disturbed = are_disturbed([each for own in found for each in own.values()])
    return pd.DataFrame(rows).assign(disturbed=disturbed)
