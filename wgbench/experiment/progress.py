"""Progress: a bar for one piece of work, or news for whoever follows a whole run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from typing import NamedTuple

from tqdm.auto import tqdm


class Kind(StrEnum):
    COMPILE = "compile"
    ORDER = "order"
    BUILD = "build"
    TIME = "time"
    NOTEBOOK = "notebook"
    RENDER = "render"


class Step(NamedTuple):
    kind: Kind
    graph: str = ""
    ordering: str = ""
    name: str = ""  # of a configuration or a notebook


Listener = Callable[[Step, float], None]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())


class Bar(tqdm):
    monitor_interval = 0  # no thread of its own, which would wake while something is timed


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Within the block, `listener` hears what share of each step is done."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def tell(step: Step, share: float = 1) -> None:
    for listener in _listeners.get():
        listener(step, share)


def is_followed() -> bool:
    """If so, a piece of work shows no bar of its own."""
    return bool(_listeners.get())
