"""Passes over a whole graph, on all cores."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wgbench.bits.atomics import atomic_add
from wgbench.bits.vectors import LANES
from wgbench.errors import InvalidTypeError
from wgbench.representation.batch import CursorPool, pieces
from wgbench.representation.contract import Representation
from wgbench.runtime import Array, inline_kernel, signed, unsigned
from wgbench.runtime.threads import parallel_map

_THREADED_FROM = 1 << 14  # nodes and edges; below this, starting threads outlasts a pass


def node_count(compressed: Representation) -> int:
    if not isinstance(compressed, Representation):
        raise InvalidTypeError(
            f"an algorithm takes the result of wgbench.compress, not {type(compressed).__name__}"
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
        self._pieces = (
            [slice(0, compressed.num_nodes)] if is_small else pieces(compressed.num_nodes)
        )

    def run(self, kernel: Callable[..., None], *arguments: Any) -> None:
        def scan(piece: slice) -> None:
            out = list_buffer(self.compressed)
            self._scanners.run(kernel, out, piece.start, piece.stop, *arguments)

        parallel_map(scan, self._pieces)

    def sum_at_targets(self, kernel: Callable[..., None], values: Array, bound: float) -> Array:
        """Run a kernel that takes `values, scale, near, far` and calls `send`: what each node got.

        The sums are taken in fixed point, where the order of the terms does not matter, with 62
        bits for sizes up to `bound`.
        """
        scale = 2.0**62 / bound
        near = np.zeros(len(values), np.int64)
        far = np.zeros(len(values) if len(self._pieces) > 1 else 0, np.int64)
        self.run(kernel, values, scale, near, far)
        near[: len(far)] += far
        return near / scale


@inline_kernel
def send(
    amount: float, targets: Array, count: int, start: int, stop: int, near: Array, far: Array
) -> None:
    """Add a scaled amount to the sum of each target.

    A thread owns `near[start:stop]`. Most links are local, so few need the slow atomic addition.
    """
    whole = signed(np.rint(amount))
    for i in range(count):
        target = targets[unsigned(i)]
        if unsigned(target - start) < unsigned(stop - start):
            near[unsigned(target)] += whole
        else:
            atomic_add(far, target, whole)
