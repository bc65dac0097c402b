"""Products of the adjacency matrix A, and of its transpose, with a vector.

By default they scan the lists. A method may give `ProductKernels`, which work on what its lists
share. All kernels take float64 or int64 vectors. Sums of integers do not depend on their order, so
those are the same for every method and any number of threads.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from wgbench.errors import InvalidTypeError
from wgbench.representation._weights import WeightScan, scan_weights
from wgbench.representation.contract import weights_of
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.scans import Scans, Sums, add_to
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.runtime.threads import parallel_map


class ProductKernels(NamedTuple):
    """Each kernel takes the method's state and a scratch first. Rows come in multiples of 64.

    A method may have *inner* nodes, such as rules, which are numbered after the real ones.
    """

    gather: Any  # then start, stop, values, y: set y[row] to the sum of its targets' values
    scatter: Any  # then start, stop, x, sums: `add_to` the sum of each target its row's x
    new_scratch: Callable[[Any], Any]  # for vectors of this dtype
    inner: int = 0
    gather_inner: Any = None  # then values: fill in those of the inner nodes
    scatter_inner: Any = None  # then an array of sums: pass on those of the inner nodes


class Products:
    def __init__(self, compressed: Any) -> None:
        self.scans, self._compressed = Scans(compressed), compressed
        self.kernels: ProductKernels | None = (
            compressed.product_kernels() if compressed.num_edges else None
        )
        self._size = compressed.num_nodes + (self.kernels.inner if self.kernels else 0)

    @cached_property
    def outdegrees(self) -> Array:
        return self.times(np.ones(self._compressed.num_nodes, np.int64))

    def times(self, x: Array) -> Array:
        """A x."""
        y, own = np.empty(len(x), x.dtype), self.kernels
        if own and own.inner:
            x, real = np.empty(self._size, x.dtype), x
            x[: len(y)] = real
            own.gather_inner(self._compressed.state, own.new_scratch(x.dtype), x)
        values, run = read_only(x), self._runner(own.gather if own else _gather, x.dtype)
        parallel_map(lambda rows: run(rows.start, rows.stop, values, y), self.scans.pieces)
        return y

    def transposed_times(self, x: Array) -> Array:
        """A' x. Floats are summed on one thread, since their sums depend on the order."""
        own, x = self.kernels, read_only(x)
        run = self._runner(own.scatter if own else _scatter, x.dtype)
        near = np.zeros(self._size, x.dtype)
        if x.dtype == np.int64 and len(self.scans.pieces) > 1:
            far = np.zeros(self._size, np.int64)
            bounds = [(rows.start, rows.stop) for rows in self.scans.pieces]
            parallel_map(lambda rows: run(*rows, x, Sums(near, far, *rows)), bounds)
            near += far
        else:
            run(0, len(x), x, Sums(near, np.empty(0, np.int64), 0, self._size))
        if own and own.inner:
            own.scatter_inner(self._compressed.state, own.new_scratch(x.dtype), near)
        return near[: len(x)]

    def _runner(self, kernel: Any, dtype: Any) -> Callable[..., None]:
        if (own := self.kernels) is None:
            return lambda *arguments: self.scans.run_once(kernel, *arguments)
        return lambda *arguments: kernel(self._compressed.state, own.new_scratch(dtype), *arguments)


class WeightedProducts:
    """The same products of float64 vectors, where A holds the weights. They always scan."""

    def __init__(self, compressed: Any) -> None:
        self.scans, self.weights = Scans(compressed), weights_of(compressed)

    def times(self, x: Array) -> Array:
        y = np.empty(len(x))
        self.scans.run(self.with_weights(_gather_weighted), read_only(x), y)
        return y

    def transposed_times(self, x: Array) -> Array:
        y = np.zeros(len(x))
        self.scans.run_once(self.with_weights(_scatter_weighted), 0, len(x), read_only(x), y)
        return y

    def with_weights(self, kernel: Any) -> Callable[..., None]:
        """For `Scans`, a kernel that takes a `WeightScan` before the usual arguments."""
        longest = self.scans.compressed.max_degree
        return lambda *arguments: kernel(self.weights.scan(longest), *arguments)


def linear_operator(compressed: Any, weighted: bool = False) -> Any:
    from scipy.sparse.linalg import LinearOperator  # slow to import

    products = WeightedProducts(compressed) if weighted else Products(compressed)

    def on_any_numbers(product: Callable[[Array], Array]) -> Callable[[Array], Array]:
        def apply(x: Array) -> Array:
            x = np.asarray(x).ravel()
            if x.dtype.kind == "c":
                return apply(x.real) + 1j * apply(x.imag)
            if x.dtype.kind not in "biuf":
                raise InvalidTypeError(f"a graph multiplies vectors of numbers, not of {x.dtype}")
            return product(x.astype(np.float64, copy=False))

        return apply

    forward, backward = map(on_any_numbers, (products.times, products.transposed_times))
    return LinearOperator((compressed.num_nodes,) * 2, forward, backward, dtype=np.float64)


@query_kernel
def _gather(scanner: Cursor, out: Array, start: int, stop: int, values: Array, y: Array) -> None:
    for node in range(start, stop):
        total = values.dtype.type(0)
        for i in range(successors(scanner, node, out)):
            total += values[unsigned(out[unsigned(i)])]
        y[node] = total


@query_kernel
def _scatter(scanner: Cursor, out: Array, start: int, stop: int, x: Array, sums: Sums) -> None:
    for node in range(start, stop):
        for i in range(successors(scanner, node, out)):
            add_to(sums, out[unsigned(i)], x[node])


@query_kernel
def _gather_weighted(
    scan: WeightScan, scanner: Cursor, out: Array, start: int, stop: int, x: Array, y: Array
) -> None:
    for node in range(start, stop):
        count, total = successors(scanner, node, out), 0.0
        scan_weights(scan, node, count)
        for i in range(count):
            total += scan.weights[unsigned(i)] * x[unsigned(out[unsigned(i)])]
        y[node] = total


@query_kernel
def _scatter_weighted(
    scan: WeightScan, scanner: Cursor, out: Array, start: int, stop: int, x: Array, y: Array
) -> None:
    for node in range(start, stop):
        count = successors(scanner, node, out)
        scan_weights(scan, node, count)
        for i in range(count):
            y[unsigned(out[unsigned(i)])] += scan.weights[unsigned(i)] * x[node]
