"""Random walks, many at once."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wgbench.algorithms._reading import Direction, check_direction, cursor_pools
from wgbench.algorithms.search import UNREACHED
from wgbench.bits.random import keyed_hash, random_below, random_state
from wgbench.parameters import Parameters, parameter
from wgbench.representation.batch import checked_nodes, pieces
from wgbench.representation.contract import Representation
from wgbench.representation.cursors import Cursor, successors
from wgbench.representation.scans import list_buffer, node_count
from wgbench.runtime import Array, query_kernel, signed
from wgbench.runtime.threads import parallel_map

DeadEnd = Literal["stop", "stay", "restart"]


class _Settings(Parameters):
    length: int = parameter(0, low=0)
    seed: int = parameter(0, low=0)
    dead_end: DeadEnd = parameter("stop")
    direction: Direction = parameter("out")


def random_walks(
    compressed: Representation,
    starts: Iterable[int],
    length: int,
    *,
    seed: int = 0,
    dead_end: DeadEnd = "stop",
    direction: Direction = "out",
) -> NDArray[np.int32]:
    """Walk from each start, on all cores. At each step, all of a node's links are equally likely.

    Args:
        compressed: Any representation.
        starts: The first node of each walk. Repeat a node for several independent walks from it.
        length: The number of steps.
        seed: It fixes the walks. Pass another for other walks.
        dead_end: What a walk does at a node without links. It can "stop", which fills the rest
            of its row with -1, "stay" there, or "restart", which is a step to its first node.
        direction: "out" follows links forwards. "in" follows them backwards, to predecessors.

    Returns:
        An int32 array with a row for each walk: its start, and then the node after each step.

    Example:
        >>> path = wgbench.compress(wgbench.Graph.from_edges([0, 1], [1, 2]), "bv")
        >>> wgbench.algorithms.random_walks(path, [0, 1], 3).tolist()
        [[0, 1, 2, -1], [1, 2, -1, -1]]
    """
    starts = checked_nodes(starts, node_count(compressed))
    given = {"length": length, "seed": seed, "dead_end": dead_end, "direction": direction}
    settings = _Settings.parse("random_walks", given)
    check_direction(compressed, settings.direction)
    cursors, _ = cursor_pools(compressed, backward=settings.direction == "in")
    walks = np.full((len(starts), settings.length + 1), UNREACHED, np.int32)
    walks[:, 0] = starts
    key = random_state(settings.seed)[0]
    rule = settings.dead_end == "stay", settings.dead_end == "restart"

    def walk(rows: slice) -> None:
        out, state = list_buffer(compressed), np.empty(1, np.int64)
        cursors.run(_walk, out, state, key, walks, rows.start, rows.stop, *rule)

    parallel_map(walk, pieces(len(walks)))
    return walks


@query_kernel
def _walk(
    cursor: Cursor,
    out: Array,
    state: Array,
    key: int,
    walks: Array,
    start: int,
    stop: int,
    stays: bool,
    restarts: bool,
) -> None:
    for row in range(start, stop):
        state[0] = keyed_hash(key, row)  # so it does not matter which thread takes the row
        node = first = signed(walks[row, 0])
        for step in range(1, walks.shape[1]):
            count = successors(cursor, node, out)
            if count:
                node = signed(out[random_below(state, count)])
            elif restarts:
                node = first
            elif not stays:
                break
            walks[row, step] = node
