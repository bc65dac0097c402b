"""The queries that every representation is timed on. Each answer is checked against the graph."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from wgbench.errors import VerificationError
from wgbench.labels import Labels
from wgbench.representation.contract import Representation
from wgbench.representation.state import frozen, size_in_bits
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.clock import slice_clock
from wgbench.runtime.closures import call
from wgbench.runtime.threads import threads
from wgbench.timing._samples import GOLDEN, Samples, Stream
from wgbench.timing._turns import AMPLE_LAPS, RUN_NS, Stratum, Taken, Work

QUERIES = ("successors", "predecessors", "scan")
URL_QUERIES = ("get_url", "get_index")

FEWEST_UNITS = 32
_FEWEST_HUBS = 3  # of each stratum
_SLACK = 64  # room for a method to copy whole vectors
_LINE = 64  # bytes that a cache fetches at once
_FEWEST_QUERIES = 1 << 14  # in one call, on a small graph
_SCAN_UNITS = 1024
_STRETCHES = 8
_MOST_LEAD = 32  # units
_URL_UNIT = 256  # queries, which dwarf the cost of a call from Python
_HARMLESS_NS = RUN_NS / 16  # one query more or less of this length hardly changes a turn


class Answerer(ABC):
    """What answers one kind of query, and times itself."""

    spec: str
    query: str
    turn_length = 1  # as for `Work`

    @abstractmethod
    def time(self, nodes: Array, start: int, count: int) -> tuple[int, int, int]:
        """The nanoseconds that `consume` takes on these, and then its answer."""

    def read_through(self) -> None:  # noqa: B027
        """Released, and not used: a turn warms the caches by asking."""


class Compiled(Answerer):
    def __init__(self, compressed: Representation, query: str, closure: Array | None = None):
        """`closure` is asked in place of the query's own."""
        self.spec, self.query = compressed.spec, query
        cursors = compressed.cursor, compressed.transposed_cursor, compressed.scanner
        self._new_cursor = cursors[QUERIES.index(query)]
        self._closure = self._new_cursor().forward if closure is None else closure
        self._out = delivery_buffer(compressed)

    def time(self, nodes: Array, start: int, count: int) -> tuple[int, int, int]:
        if self.query == "scan" and start == 0:  # a used one may hold a small graph, decoded
            self._closure = self._new_cursor().forward
        ns, (edges, checksum) = timed(consume, self._closure, nodes, start, count, self._out)
        return ns, edges, checksum


def query_works(compressed: Representation, samples: Samples) -> dict[str, Work]:
    """By the names in QUERIES, for those that it answers."""
    return {
        query: query_work(Compiled(compressed, query), samples)
        for query in QUERIES
        if compressed.num_edges and (compressed.both_ways or query != "predecessors")
    }


def query_work(answerer: Answerer, samples: Samples) -> Work:
    return (Scan if answerer.query == "scan" else Lists)(answerer, samples)


def url_works(compressed: Any, samples: Samples) -> dict[str, Work]:
    """By the names in URL_QUERIES, for a representation that holds the URLs."""
    if not (getattr(compressed, "has_text", False) and samples.labelled and samples.num_nodes):
        return {}
    return {query: Urls(compressed, query, *samples.labelled) for query in URL_QUERIES}


def new_copy(compressed: Representation) -> Representation:
    """The same, in newly allocated memory. Where arrays happen to lie bears on their speed."""

    def moved(member: Any) -> Any:
        if not isinstance(member, tuple):
            return member.copy() if isinstance(member, np.ndarray) else member
        return getattr(member, "_make", tuple)(map(moved, member))

    twin = copy.copy(compressed)
    twin.state = frozen(moved(compressed.state))
    twin.transposed = compressed.transposed and new_copy(compressed.transposed)
    return twin


def state_bytes(compressed: Representation) -> int:
    both = filter(None, (compressed, compressed.transposed))
    return size_in_bits(*(each.state for each in both)) // 8


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[int, Any]:
    """The nanoseconds that a call takes, and its result."""
    clock = slice_clock()
    start = clock()
    result = function(*arguments)
    return max(clock() - start, 1), result


class _Queries(Work):
    _is_checked = True

    def __init__(self, answerer: Answerer, samples: Samples) -> None:
        self._answerer, self.divisor = answerer, samples.num_edges
        self.turn_length = answerer.turn_length

    def _ask(self, stream: Stream, first: int, count: int) -> tuple[int, int, int]:
        """The nanoseconds, nodes and edges of `count` units."""
        first %= stream.units
        nodes, edges, checksum = _totals(stream, first, count)
        ns, *answer = self._answerer.time(stream.nodes, int(stream.starts[first]), nodes)
        if self._is_checked and (answer[0] != edges or (answer[1] - checksum) % 2**64):
            name = f"{self._answerer.spec} {self._answerer.query}"
            raise VerificationError(f"{name}: a wrong answer while it was timed")
        return ns, nodes, edges


class Lists(_Queries):
    """Every node once, in random order."""

    def __init__(self, answerer: Answerer, samples: Samples, is_checked: bool = True) -> None:
        """Only a closure that does part of a query, and so has no answer, may go unchecked."""
        super().__init__(answerer, samples)
        self._is_checked, self._samples = is_checked, samples
        self._draw_from(*samples.strata[answerer.query])

    def needs_strata(self) -> bool:
        longest = self._samples.longest[self._answerer.query]
        # The first answer may be slow for its cold start.
        return all(self._answerer.time(longest, 0, 1)[0] > _HARMLESS_NS for _ in range(2))

    def mix_strata(self) -> None:
        self._draw_from(self._samples.mixed[self._answerer.query])

    def take(self, stratum: int, first: int, count: int) -> Taken:
        ns, nodes, edges = self._ask(self._streams[stratum], first, count)
        return Taken(ns, edges if stratum else nodes, nodes)

    def _draw_from(self, ordinary: Stream, *hubs: Stream) -> None:
        self._streams = ordinary, *hubs
        nodes = len(ordinary.nodes) / ordinary.laps
        # With no hubs to take between the laps, one call does, and only it begins cold.
        self.laps_at_once = max(_FEWEST_QUERIES / nodes, 1 if hubs else AMPLE_LAPS)
        # Ordinary nodes count by their number. A hub's time goes with the length of its list.
        self.strata = [
            Stratum(ordinary.units / ordinary.laps, nodes, FEWEST_UNITS),
            *(Stratum(each.units, each.edges[-1], _FEWEST_HUBS) for each in hubs),
        ]


class Scan(_Queries):
    """Every node once, in rising order. A part of that is a few stretches, evenly spread."""

    rounds_per_turn = 2  # scans are a third of a sweep's times, and the least asked about

    def __init__(self, answerer: Answerer, samples: Samples) -> None:
        super().__init__(answerer, samples)
        self._stream, self._effort = samples.scan, samples.scan_effort
        self._units = min(max(self._stream.units // _STRETCHES, 1), _SCAN_UNITS)
        self.strata = [Stratum(self._units, 1, FEWEST_UNITS)]

    def take(self, stratum: int, first: int, count: int) -> Taken:
        if 2 * count > self._units:
            parts = [self._read(0, math.inf) for _ in range(round(count / self._units))]
        else:
            starts = (first * GOLDEN % 1 + np.arange(_STRETCHES)) / _STRETCHES
            length = count / self._units / _STRETCHES
            parts = [self._read(start, start + length) for start in starts]
            if starts[-1] + length > 1:
                parts.append(self._read(0, starts[-1] + length - 1))
        ns, effort, nodes = map(sum, zip(*parts, strict=True))
        return Taken(max(ns, 1), effort, nodes)

    def _read(self, start: float, stop: float) -> Taken:
        """The units that begin in this range of the effort, as a whole scan would meet them."""
        first, end = np.searchsorted(self._effort[:-1], [start, stop]).tolist()
        if first == end:
            return Taken(0, 0, 0)
        if first:  # leads differ, or a scanner that reads ahead would always have just done so
            lead = min(first, 1 + (end - first) // 4 + first % _MOST_LEAD)
            self._ask(self._stream, first - lead, lead)
        ns, nodes, _ = self._ask(self._stream, first, end - first)
        return Taken(ns, self._effort[end] - self._effort[first], nodes)


class Urls(Work):
    """From a random node to its URL, or back. The time is per query."""

    def __init__(self, compressed: Any, query: str, nodes: Array, urls: Labels) -> None:
        self._compressed, self._query, self._nodes, self._urls = compressed, query, nodes, urls
        self.divisor = len(nodes)
        self.strata = [Stratum(len(nodes) / _URL_UNIT, len(nodes), FEWEST_UNITS)]

    def take(self, stratum: int, first: int, count: int) -> Taken:
        places = np.arange(first * _URL_UNIT, (first + count) * _URL_UNIT) % len(self._nodes)
        nodes, urls = self._nodes[places], self._urls.take(places)
        if self._query == "get_url":
            ns, found = timed(self._compressed.urls, nodes)
        else:  # two nodes may have one URL
            ns, answers = timed(self._compressed.find, urls)
            found = self._compressed.urls(answers) if (answers >= 0).all() else None
        if found != urls:
            raise VerificationError(f"{self._compressed.spec} {self._query}: a wrong answer")
        return Taken(ns, len(places), len(places))


class Runs(Work):
    """A whole computation, such as an algorithm, on one thread. The time is in seconds."""

    is_whole, divisor = True, 1e9

    def __init__(self, run: Callable[[], Array], answer: Array, failure: str, turns: int) -> None:
        self.strata = [Stratum(1, 1, turns)]
        self._run, self._answer, self._failure = run, answer, failure

    def take(self, stratum: int, first: int, count: int) -> Taken:
        with threads(1):
            ns, answer = timed(self._run)
        if not np.array_equal(answer, self._answer):
            raise VerificationError(self._failure)
        return Taken(ns, 1, 1)


def delivery_buffer(compressed: Representation) -> Array:
    """Aligned: across two cache lines, a short list takes up to three times as long to deliver."""
    length = compressed.max_degree + _SLACK
    room = np.ones(length + _LINE, np.int32)
    return room[-room.ctypes.data % _LINE // room.itemsize :][:length]


def _totals(stream: Stream, first: int, count: int) -> list[int]:
    """The nodes, the edges and the checksum of `count` units, which may wrap around."""
    laps, end = divmod(first + count, stream.units)
    running = stream.starts, stream.edges, stream.checksums
    return [laps * int(each[-1]) + int(each[end]) - int(each[first]) for each in running]


@query_kernel
def consume(closure: Array, nodes: Array, start: int, count: int, out: Array) -> tuple[int, int]:
    """The edges of `count` nodes from `start` on, wrapping around, and the sum of their targets."""
    edges = checksum = 0
    while count > 0:
        run = nodes[start : start + count]
        for node in run:
            degree = call(closure, node, out)
            edges += degree
            # As a user would write it: a cleverer loop would flatter the quickest methods.
            for place in range(degree):
                checksum += out[place]
        start, count = 0, count - len(run)
    return edges, checksum
