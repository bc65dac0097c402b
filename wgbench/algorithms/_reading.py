"""Reading the lists of some of the nodes, in either direction."""

from functools import partial
from typing import Literal

from wgbench.errors import UnsupportedError
from wgbench.representation import batch
from wgbench.representation.batch import SCAN_GAP, CursorPool
from wgbench.representation.contract import Representation
from wgbench.runtime import Array, inline_kernel

Direction = Literal["in", "out"]

_RUN = 4  # so many nodes close together make a run


def cursor_pools(compressed: Representation, backward: bool) -> tuple[CursorPool, CursorPool]:
    """Cursors and scanners, whose successors are the graph's predecessors if `backward`."""
    any_order, rising = batch._BACKWARD if backward else batch._FORWARD
    make = partial(batch._cursor, compressed)
    return CursorPool(partial(make, any_order)), CursorPool(partial(make, rising))


def check_direction(compressed: Representation, direction: Direction) -> None:
    if direction == "in" and not compressed.both_ways:
        raise UnsupportedError(
            f"direction='in' follows predecessors, but {compressed.spec} is forward-only: "
            "compress with both_ways=True, or pass direction='out'"
        )


@inline_kernel
def end_of_run(nodes: Array, i: int, end: int) -> int:
    """Move `end` on if a run of nearby nodes starts at `i`. Before `end`, a scanner is faster."""
    if i + _RUN <= len(nodes) and 0 < nodes[i + _RUN - 1] - nodes[i] < _RUN * SCAN_GAP:
        return i + _RUN
    return end
