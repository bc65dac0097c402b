"""One configuration on one graph: build it, prove it, and keep it for timing."""

import uuid
from contextlib import suppress
from datetime import UTC, datetime
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from wgbench.errors import Error, InvalidTypeError
from wgbench.experiment.verification import verify, verify_urls
from wgbench.graph import Graph
from wgbench.moved import forwarder
from wgbench.representation import saved
from wgbench.representation.contract import Representation
from wgbench.representation.registry import Configuration
from wgbench.representation.shared_work import SharedWork
from wgbench.representation.state import frozen
from wgbench.timing._rounds import Protocol

_FEWEST_REPEATS, _MOST_REPEATS = 3, 4

__getattr__ = forwarder(__name__)


def build_and_prove(
    graph: Graph,
    configuration: Configuration,
    protocol: Protocol,
    work: SharedWork,
    file: Path | None = None,
) -> tuple[Representation, dict[str, Any]]:
    """The representation, and its sizes and build times. It is saved as `file`, if it can be."""
    compressed, seconds = _timed_build(graph, configuration, work)
    with work.in_use():
        if file is None or not _save_proven(compressed, graph, protocol.seed, file):
            prove(compressed, graph, protocol.seed)
    results = describe(compressed)
    runs = [seconds]
    repeats = min(int(_FEWEST_REPEATS * protocol.budget / max(seconds, 1e-9)), _MOST_REPEATS)
    if repeats >= _FEWEST_REPEATS:
        # The first run also set the kernels up. Each repeat does the shared work too.
        runs = [_timed_build(graph, configuration, SharedWork())[1] for _ in range(repeats)]
        results |= {"build_low": min(runs), "build_high": max(runs)}
    return compressed, results | {"build_s": float(np.median(runs)), "build_runs": len(runs)}


def prove(compressed: Representation, graph: Graph, seed: int) -> None:
    verify(compressed, graph, seed=seed)
    verify_urls(compressed, graph)


def describe(compressed: Representation) -> dict[str, Any]:
    """The fields of a record that need no clock."""
    space = compressed.space()
    return {
        "bits": sum(space.values()),
        "bits_per_edge": compressed.bits_per_edge if compressed.num_edges else None,
        "space": space,
        "text_space": {name: int(bits) for name, bits in compressed.text_space().items()},
        "statistics": _statistics(compressed),
        "date": now(),
    }


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _timed_build(
    graph: Graph, configuration: Configuration, work: SharedWork
) -> tuple[Representation, float]:
    with work.in_use():
        start = work.clock()
        return configuration.build(graph), work.clock() - start


def _save_proven(compressed: Representation, graph: Graph, seed: int, file: Path) -> bool:
    """Prove the saved copy, since that is what will be timed. Only then does it get its name."""
    unproven = file.with_suffix(f".{uuid.uuid4().hex}.unproven")
    try:
        compressed.save(unproven)
        prove(saved.read(unproven), graph, seed)
        unproven.replace(file)
    except Exception:  # a full disk, a state that no file holds, or a wrong method: try in memory
        with suppress(OSError):
            unproven.unlink()
        return False
    return True


def _statistics(compressed: Representation) -> dict[str, Any]:
    """As plain numbers. Anything else could not be stored, and that would end the sweep."""
    figures = compressed.statistics()
    for name, value in figures.items():
        if not (isinstance(name, str) and isinstance(value, Real | np.bool_)):
            raise InvalidTypeError(
                f"statistics() must give a number for each name, unlike {name!r}"
            )
    return {name: frozen(value) for name, value in figures.items()}


def describe_failure(error: BaseException) -> str:
    """The cause, on one line."""
    text = " ".join(str(error).split())
    if isinstance(error, MemoryError) and not isinstance(error, Error):
        return f"out of memory: {text}".rstrip(": ")
    return text if isinstance(error, Error) else f"{type(error).__name__}: {text}".rstrip(": ")
