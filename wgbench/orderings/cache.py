"""Permutations that were computed before: the last few in memory, and all of them on disk.

A file is a checksum, the seconds that it took, and int32 numbers. It is written atomically, so
processes need no lock: at worst, two of them compute the same permutation.
"""

import hashlib
import struct
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wgbench.files import cache_folder, replacing
from wgbench.runtime import Array
from wgbench.runtime.clock import running_clock

_KEPT_IN_MEMORY = 4
_CHECKSUM_BYTES = 32
_NUMBER = "<i4"
_SECONDS = struct.Struct("<d")

_recent: dict[Path, bytes] = {}
# One ordering may start from another, whose time counts even if it came from the cache.
_seconds_spared: ContextVar[float] = ContextVar("seconds_spared", default=0.0)


class Timed(NamedTuple):
    permutation: Array
    seconds: float  # when it was computed, without compiling


def cached_permutation(key: str, compute: Callable[[], Array]) -> Array:
    """A read-only array. `key` must name everything that `compute` depends on."""
    return timed_permutation(key, compute).permutation


def timed_permutation(key: str, compute: Callable[[], Array]) -> Timed:
    path = cache_folder() / "orderings" / key
    data = _recent.pop(path, None) or _read(path)
    if data is None:
        start = _clock()
        numbers = compute()
        data = _SECONDS.pack(_clock() - start) + numbers.astype(_NUMBER, copy=False).tobytes()
        with suppress(OSError), replacing(path) as temporary:
            temporary.write_bytes(_checksum(path, data) + data)
    else:
        _seconds_spared.set(_seconds_spared.get() + _SECONDS.unpack_from(data)[0])
    _recent[path] = data
    for oldest in list(_recent)[:-_KEPT_IN_MEMORY]:
        _recent.pop(oldest, None)
    return Timed(np.frombuffer(data, _NUMBER, offset=_SECONDS.size), *_SECONDS.unpack_from(data))


def forget(key: str) -> None:
    path = cache_folder() / "orderings" / key
    _recent.pop(path, None)
    with suppress(OSError):
        path.unlink()


def _clock() -> float:
    return running_clock() + _seconds_spared.get()


def _read(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            checksum, data = file.read(_CHECKSUM_BYTES), file.read()
    except OSError:
        return None
    return data if checksum == _checksum(path, data) else None


def _checksum(path: Path, data: bytes) -> bytes:
    return hashlib.sha256(b"timed " + path.name.encode() + data).digest()
