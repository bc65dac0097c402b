"""Many lists at once, on all cores."""

import threading
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wgbench.errors import InvalidTypeError, VerificationError
from wgbench.graph import check_node
from wgbench.representation.cursors import NO_CLOSURE, Cursor, successors
from wgbench.runtime import Array, query_kernel, unsigned
from wgbench.runtime.threads import parallel_map, thread_count

if TYPE_CHECKING:
    from wgbench.representation.contract import Representation

# Rising nodes that are at most this far apart, on average, are read faster by a scanner.
SCAN_GAP = 8

_PIECES_PER_THREAD = 8  # lists differ in length, so threads need spare pieces to even out
_FEWEST_NODES = 256  # in a piece
_MOST_EDGES = 1 << 19  # expected in a piece that is held until its place in the result is known

Queries = tuple[str, str]  # for nodes in any order, and for a run of them
_FORWARD, _BACKWARD = ("successors", "scan"), ("predecessors", "backward scan")


class CursorPool:
    """Lends each busy thread a cursor of its own, and makes no more than are needed."""

    def __init__(self, make: Callable[[], Cursor], idle: list[Cursor] | None = None) -> None:
        self._make = make
        self._idle = [] if idle is None else idle
        self._lock = threading.Lock()

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """`function(cursor, *arguments)`."""
        with self._lock:
            cursor = self._idle.pop() if self._idle else self._make()
        result = function(cursor, *arguments)
        self._idle.append(cursor)
        return result


def pieces(count: int, longest: int | None = None) -> list[slice]:
    """`range(count)` cut up for the threads. Results must not depend on where the cuts fall."""
    workers = thread_count()
    size = count if workers == 1 else -(-count // (workers * _PIECES_PER_THREAD))
    size = max(min(size, longest or size), _FEWEST_NODES)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def checked_nodes(nodes: Iterable[int], num_nodes: int) -> Array:
    """`nodes` as a new int32 array, provided that all of them are in the graph."""
    if isinstance(nodes, range):
        nodes = np.arange(nodes.start, nodes.stop, nodes.step)
    try:
        array = np.asarray(nodes if hasattr(nodes, "__array__") else list(nodes))
        is_sound = array.ndim == 1 and (array.dtype.kind in "iu" or len(array) == 0)
    except (TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise InvalidTypeError("nodes must be a flat sequence of integers of at most 64 bits")
    if len(array):
        check_node(array.min(), num_nodes)
        check_node(array.max(), num_nodes)
    return array.astype(np.int32)


def successors_many(compressed: "Representation", nodes: Iterable[int]) -> tuple[Array, Array]:
    """Offsets (int64) and targets (int32): nodes[i] points to targets[offsets[i]:offsets[i + 1]].

    The nodes may come in any order, and may repeat.
    """
    return _many(compressed, nodes, _FORWARD, compressed.scan_kernel is not None)


def predecessors_many(compressed: "Representation", nodes: Iterable[int]) -> tuple[Array, Array]:
    if not compressed.both_ways:
        compressed.transposed_cursor()  # which says what to do, even for an empty batch
    copy = compressed.transposed
    return _many(compressed, nodes, _BACKWARD, copy is not None and copy.scan_kernel is not None)


def _many(
    compressed: "Representation", nodes: Iterable[int], queries: Queries, has_scan: bool
) -> tuple[Array, Array]:
    """Nodes that lie close are asked in rising order, so that each block is decoded once."""
    asked = checked_nodes(nodes, compressed.num_nodes)
    is_close = len(asked) > 1 and int(np.ptp(asked)) < SCAN_GAP * len(asked)
    if not (has_scan and is_close) or _is_run(asked):
        return _in_order(compressed, asked, queries)
    keys = np.sort(asked.astype(np.int64) << 32 | np.arange(len(asked)))
    starts, lists = _in_order(compressed, (keys >> 32).astype(np.int32), queries)
    places, offsets = keys & 0xFFFFFFFF, np.zeros_like(starts)
    offsets[places + 1] = np.diff(starts)
    targets = np.empty_like(lists)
    _scatter(starts, lists, places, np.cumsum(offsets, out=offsets), targets)
    return offsets, targets


def _in_order(compressed: "Representation", nodes: Array, queries: Queries) -> tuple[Array, Array]:
    offsets, targets = np.zeros(len(nodes) + 1, np.int64), np.empty(0, np.int32)
    for wave, lists in _waves(compressed, nodes, offsets, queries):
        # In place: the allocator moves the pages of a large array and does not copy them.
        targets.resize(offsets[wave[-1].stop], refcheck=False)
        _place(wave, lists, offsets, targets)
    return offsets, targets


@query_kernel
def _scatter(starts: Array, lists: Array, places: Array, offsets: Array, targets: Array) -> None:
    for i, place in enumerate(places):
        for j in range(starts[i + 1] - starts[i]):
            targets[unsigned(offsets[place] + j)] = lists[unsigned(starts[i] + j)]


def decode_all(compressed: "Representation") -> tuple[Array, Array]:
    """The `indptr` and `indices` of the whole graph, by sequential scans."""
    indptr = np.zeros(compressed.num_nodes + 1, np.int64)
    indices = np.empty(compressed.num_edges, np.int32)
    nodes = np.arange(compressed.num_nodes, dtype=np.int32)
    for wave, lists in _waves(compressed, nodes, indptr, _FORWARD):
        if indptr[wave[-1].stop] > len(indices):
            break
        _place(wave, lists, indptr, indices)
    if indptr.max() != len(indices):
        raise VerificationError(f"{compressed.spec} does not decode to {len(indices)} edges")
    return indptr, indices


def _waves(
    compressed: "Representation", nodes: Array, offsets: Array, queries: Queries
) -> Iterator[tuple[list[slice], list[Array]]]:
    """A few pieces of `nodes` at a time, with the targets of each. Fills in their `offsets`."""
    # Making a cursor takes longer than a small batch. Scanners may be large, and so are not kept.
    idle = vars(compressed._per_thread).setdefault(f"idle cursors for {queries[0]}", [])
    cursors = CursorPool(partial(_cursor, compressed, queries[0]), idle)
    scanners = CursorPool(partial(_cursor, compressed, queries[1]))
    mean_degree = compressed.num_edges // max(compressed.num_nodes, 1) + 1
    degrees = offsets[1:]

    def decode(piece: slice) -> Array:
        asked = nodes[piece]
        pool = scanners if _is_run(asked) else cursors
        return pool.run(_decode, asked, degrees[piece], 2 * mean_degree * len(asked))

    work = pieces(len(nodes), _MOST_EDGES // mean_degree + 1)
    step = _PIECES_PER_THREAD * thread_count()
    for first in range(0, len(work), step):
        wave = work[first : first + step]
        lists = parallel_map(decode, wave)
        done = offsets[wave[0].start : wave[-1].stop + 1]
        np.cumsum(done, out=done)
        yield wave, lists


def _cursor(compressed: "Representation", query: str) -> Cursor:
    closure = compressed._closure(query)
    return Cursor(closure, NO_CLOSURE, compressed.num_nodes, compressed.max_degree)


def _is_run(nodes: Array) -> bool:
    return 0 < int(nodes[-1] - nodes[0]) < SCAN_GAP * len(nodes) and (nodes[1:] >= nodes[:-1]).all()


def _decode(cursor: Cursor, nodes: Array, degrees: Array, room: int) -> Array:
    targets = np.empty(room + cursor.max_degree, np.int32)
    done, size = _decode_while_room(cursor, nodes, degrees, targets, 0, 0)
    while done < len(nodes):
        targets.resize(2 * len(targets), refcheck=False)
        done, size = _decode_while_room(cursor, nodes, degrees, targets, done, size)
    return targets[:size]


def _place(wave: list[slice], lists: list[Array], offsets: Array, targets: Array) -> None:
    """Move the lists into `targets`, which frees them before the next wave is decoded."""

    def copy(i: int) -> None:
        targets[offsets[wave[i].start] : offsets[wave[i].stop]] = lists[i]

    if sum(map(len, lists)) > _MOST_EDGES:
        parallel_map(copy, range(len(wave)))
    else:
        for i in range(len(wave)):
            copy(i)
    lists.clear()


@query_kernel
def _decode_while_room(
    cursor: Cursor, nodes: Array, degrees: Array, targets: Array, done: int, size: int
) -> tuple[int, int]:
    while done < len(nodes) and size + cursor.max_degree <= len(targets):
        degrees[done] = successors(cursor, nodes[done], targets[size:])
        size += degrees[done]
        done += 1
    return done, size
