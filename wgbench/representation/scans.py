"""Passes over a whole graph, on all cores."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.atomics import atomic_add
from wgbench.bits.vectors import LANES
from wgbench.errors import InvalidTypeError
from wgbench.representation.batch import CursorPool, pieces
from wgbench.representation.contract import Representation
from wgbench.runtime import Array, inline_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map

_THREADED_FROM = 1 << 14  # nodes and edges; below this, starting threads outlasts a pass
WHOLE = 2.0**62  # in fixed point, the largest that a sum can be


def node_count(compressed: Representation) -> int:
    if not isinstance(compressed, Representation):
        kind = type(compressed).__name__
        hint = ", which has the algorithms as its own methods" * hasattr(compressed, "pagerank")
        raise InvalidTypeError(
            f"an algorithm takes the result of wgbench.compress, not {kind}{hint}"
        )
    return compressed.num_nodes


def list_buffer(compressed: Representation) -> Array:
    """Room for any list, and for a method to copy whole vectors."""
    return np.empty(compressed.max_degree + LANES, np.int32)


class Scans:
    """Runs `kernel(scanner, out, start, stop, *arguments)` on ranges that cover all the nodes."""

    def __init__(self, compressed: Representation) -> None:
        self.compressed = compressed
        self._scanners = CursorPool(compressed.scanner)
        is_small = compressed.num_nodes + compressed.num_edges < _THREADED_FROM
        cuts = [0] if is_small else [rows.start // 64 * 64 for rows in pieces(compressed.num_nodes)]
        self.pieces = [slice(*rows) for rows in pairwise([*cuts, compressed.num_nodes])]

    def run(self, kernel: Callable[..., None], *arguments: Any) -> None:
        parallel_map(lambda p: self.run_once(kernel, p.start, p.stop, *arguments), self.pieces)

    def run_once(self, kernel: Callable[..., None], *arguments: Any) -> None:
        self._scanners.run(kernel, list_buffer(self.compressed), *arguments)

    def sum_at_targets(self, kernel: Callable[..., None], values: Array, bound: float) -> Array:
        """Run a kernel that takes `values, scale, near, far` and calls `send`: what each node got.

        The sums are taken in fixed point, where the order of the terms does not matter, with 62
        bits for sizes up to `bound`.
        """
        scale = WHOLE / bound
        near = np.zeros(len(values), np.int64)
        far = np.zeros(len(values) if len(self.pieces) > 1 else 0, np.int64)
        self.run(kernel, values, scale, near, far)
        near[: len(far)] += far
        return near / scale


class Sums(NamedTuple):
    """A thread owns `near[start:stop]`. Most links are local, so few need the atomic `far`."""

    near: Array
    far: Array
    start: int
    stop: int


@inline_kernel
def add_to(sums: Sums, target: int, amount: Any) -> None:
    if unsigned(target - sums.start) < unsigned(sums.stop - sums.start):
        sums.near[unsigned(target)] += amount
    else:
        atomic_add(sums.far, target, signed(amount))


@inline_kernel
def send(
    amount: float, targets: Array, count: int, start: int, stop: int, near: Array, far: Array
) -> None:
    """Add a scaled amount to the sum of each target."""
    sums, whole = Sums(near, far, start, stop), signed(np.rint(amount))
    for i in range(count):
        add_to(sums, targets[unsigned(i)], whole)
