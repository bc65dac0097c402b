"""Work that the configurations of a sweep have in common, such as a transpose or a grammar.

A sweep runs the methods of one family together, and lets go of their work when the family is
done. Only the transpose is kept for longer.
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from wgbench.graph import Graph
from wgbench.runtime.clock import running_clock

Result = TypeVar("Result")

TRANSPOSE = "transpose"


class SharedWork:
    def __init__(self) -> None:
        self._done: dict[tuple[int, Hashable], tuple[Graph, Any, float]] = {}
        # What reuse has spared. A build is charged for it, so its time does not depend on its turn.
        self.seconds_saved = 0.0

    def get(self, graph: Graph, key: Hashable, compute: Callable[[], Result]) -> Result:
        if (id(graph), key) in self._done:
            _, result, seconds = self._done[id(graph), key]
            self.seconds_saved += seconds
            return result
        start = self.clock()
        result = compute()
        self._done[id(graph), key] = graph, result, self.clock() - start  # the graph pins its id
        return result

    def keep_only(self, graph: Graph | None, keys: Collection[Hashable]) -> None:
        """Let go of everything but these results for this graph."""
        kept = {(id(graph), key) for key in keys}
        self._done = {entry: done for entry, done in self._done.items() if entry in kept}

    def __len__(self) -> int:
        return len(self._done)

    def clock(self) -> float:
        """Seconds, as if nothing had been shared and everything had been compiled."""
        return running_clock() + self.seconds_saved

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[SharedWork | None] = ContextVar("shared_work", default=None)


def family(method: str) -> str:
    """Methods whose names agree up to the first underscore may have work in common."""
    return method.partition("_")[0]


def shared(graph: Graph, key: Hashable, compute: Callable[[], Result]) -> Result:
    """`compute()`, once per graph and key within a sweep. Callers must not change the result."""
    work = _current.get()
    return compute() if work is None else work.get(graph, key, compute)


def shared_transpose(graph: Graph) -> Graph:
    return shared(graph, TRANSPOSE, graph.transpose)
