"""What a k2-tree takes in memory and in time if its last level, L, stays on the disk."""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from scipy.special import stdtrit

from wgbench.errors import InvalidValueError, UnsupportedError, VerificationError
from wgbench.graph import Graph
from wgbench.records._intervals import Time
from wgbench.representation import saved
from wgbench.representation._on_disk import drop_from_memory, leave_on_disk, mapping_of
from wgbench.representation.contract import Representation
from wgbench.representation.registry import compress
from wgbench.representation.state import leaves
from wgbench.runtime import Array, query_kernel
from wgbench.runtime._scratch import folder_to_hold
from wgbench.runtime.closures import call
from wgbench.timing._estimates import CONFIDENCE

_PASSES = 8
_WAYS = ("all in memory", "L on disk")


def time_on_disk(graph: Graph, spec: str = "k2", *, nodes: int = 500) -> pd.DataFrame:
    """Open a saved k2-tree with and without `on_disk`, and time the two in turns. It needs Linux.

    Before each query on the disk, the system is told to forget the file, as it would if memory
    were short. Waiting is what costs here, so these times are by the wall clock.

    Args:
        graph: The graph.
        spec: A configuration of `k2`.
        nodes: How many are asked for their successors in each of 8 passes.

    Returns:
        A row for each way, with the `resident bits per edge` after opening, the `µs per list`, and
        the `disk reads per list`. Those are 0 if the cache folder is itself in memory.

    Example:
        >>> graph = wgbench.load("synthetic:nodes=1000")
        >>> wgbench.study.time_on_disk(graph, nodes=0)
        Traceback (most recent call last):
        wgbench.errors.InvalidValueError: there is nothing to time in ...
    """
    compressed = compress(graph, spec)
    if compressed.part_for_disk() is None:
        raise InvalidValueError(f"only a k2-tree can leave a part on the disk, and not {spec}")
    if graph.num_edges == 0 or not isinstance(nodes, int) or nodes < 1:
        raise InvalidValueError(f"there is nothing to time in {nodes} lists of {graph.name}")
    if sys.platform != "linux":
        raise UnsupportedError("only Linux lets us drop a file from memory and count its reads")
    with folder_to_hold("the tree") as folder:
        paths = [folder.resolve() / name for name in ("memory.wgb", "disk.wgb")]
        for path in paths:
            compressed.save(path, labels=False)
        whole, partial = map(saved.read, paths)
        leave_on_disk(partial, paths[1])
        resident = [_resident_bytes(whole, paths[0]), _resident_bytes(partial, paths[1])]
        samples = np.random.default_rng(0).integers(graph.num_nodes, size=(_PASSES, nodes))
        passes = np.array([_one_pass(graph, whole, partial, paths[1], own) for own in samples])
    rows = []
    for way, size, (ns, reads) in zip(_WAYS, resident, passes.transpose(1, 2, 0), strict=True):
        # As for other times, the interval is where a second run should fall.
        error = stdtrit(_PASSES - 1, (1 + CONFIDENCE) / 2) * ns.std(ddof=1) * (2 / _PASSES) ** 0.5
        factor = np.exp(error / ns.mean())
        taken = Time(1, 1 / factor, factor) * (ns.mean() / nodes / 1000)
        rows.append(
            {"graph": graph.name, "spec": compressed.spec, "opened with": way}
            | {"resident bits per edge": 8 * size / graph.num_edges}
            | taken.columns("µs per list")
            | {"disk reads per list": reads.mean() / nodes}
        )
    return pd.DataFrame(rows)


def _resident_bytes(opened: Representation, path: Path) -> int:
    """The arrays that were copied, and the file's pages that the system says we hold."""
    file = np.frombuffer(mapping_of(opened), np.uint8)
    arrays = [leaf for _, leaf in leaves(opened.state) if isinstance(leaf, np.ndarray)]
    copied = sum(array.nbytes for array in arrays if not np.may_share_memory(array, file))
    return copied + sum(
        each.rss for each in psutil.Process().memory_maps() if each.path == str(path)
    )


def _one_pass(
    graph: Graph, whole: Representation, partial: Representation, path: Path, nodes: Array
) -> list[Array]:
    """The nanoseconds and the reads from the disk, for each of the two."""
    out, mapping = np.empty(whole.max_degree, np.int32), mapping_of(partial)
    in_memory, on_disk = whole.cursor().forward, partial.cursor().forward
    _add_up(in_memory, (nodes + graph.num_nodes // 2) % graph.num_nodes, out)  # warms the caches
    found = [_timed(graph, in_memory, nodes, out), np.zeros(2)]
    for at in range(len(nodes)):
        drop_from_memory(mapping, path)
        found[1] += _timed(graph, on_disk, nodes[at : at + 1], out)
    return found


def _timed(graph: Graph, closure: Array, nodes: Array, out: Array) -> Array:
    import resource  # not on Windows

    reads, start = resource.getrusage(resource.RUSAGE_SELF).ru_majflt, time.perf_counter_ns()
    total = _add_up(closure, nodes, out)
    ns, after = time.perf_counter_ns() - start, resource.getrusage(resource.RUSAGE_SELF).ru_majflt
    if total != sum(int(graph.successors(node).sum()) for node in nodes):
        raise VerificationError(f"a saved tree of {graph.name} gave a wrong list")
    return np.array([ns, after - reads])


@query_kernel
def _add_up(closure: Array, nodes: Array, out: Array) -> int:
    total = 0
    for node in nodes:
        for target in out[: call(closure, node, out)]:
            total += target
    return total
