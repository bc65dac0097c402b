"""The hosts of names that are URLs.

An *origin* is a URL as far as the end of its host, such as "https://Example.org". The pages of a
host are found by the prefixes that its origins are.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from wgbench.labels import Labels
from wgbench.runtime import Array

# Python's engine and Arrow's both read this. A port, a user and a password are no part of a host.
_PATTERN = (
    r"^(?P<origin>(?P<scheme>(?:[A-Za-z][A-Za-z0-9+.-]*://(?:[^/?#@]*@)?)?)"
    r"(?P<host>\[[^\]/]*\]|[^/?#:]*))"
)
_ORIGIN = re.compile(_PATTERN.encode())
_USUAL_SCHEMES = (b"", b"http://", b"https://")
_NAMES_AT_ONCE = 1 << 18


def host_of(name: bytes) -> bytes:
    """In lower case, unless the name has no scheme and so may be no URL."""
    found: Any = _ORIGIN.match(name)
    return found["host"].lower() if found["scheme"] else found["host"]


def usual_origins(host: bytes) -> list[bytes]:
    return [scheme + host for scheme in _USUAL_SCHEMES]


def origin_key(host: bytes, origin: bytes = b"") -> bytes:
    """How a file lists an unusual origin, so that it is found by its host."""
    return host + b"/" + origin


def unusual_origins(names: Labels) -> list[bytes]:
    """Their keys, sorted. A crawl has few of them."""
    keys = set()
    for origins, _ in _origins(names):
        for origin in origins:
            if origin not in usual_origins(host := host_of(origin)):
                keys.add(origin_key(host, origin))
    return sorted(keys)


def hosts_of(names: Labels) -> tuple[Labels, Array]:
    """The distinct hosts, sorted, and which of them each name is on."""
    first_seen: dict[bytes, int] = {}
    parts = [np.empty(0, np.int32)]
    for origins, chosen in _origins(names):
        own = [first_seen.setdefault(host_of(origin), len(first_seen)) for origin in origins]
        parts.append(np.array(own, np.int32)[chosen])
    hosts = sorted(first_seen)
    ranks = np.argsort([first_seen[host] for host in hosts]).astype(np.int32)
    return Labels.from_strings(hosts), ranks[np.concatenate(parts)]


def _origins(names: Labels) -> Iterator[tuple[list[bytes], Array]]:
    """For a stretch of the names at a time: their distinct origins, and which each has."""
    import pyarrow as pa  # slow to import, and no query needs it
    import pyarrow.compute as pc

    for first in range(0, len(names), _NAMES_AT_ONCE):
        part = names[first : first + _NAMES_AT_ONCE]
        buffers = [None, pa.py_buffer(part.offsets), pa.py_buffer(part.data)]
        text = pa.Array.from_buffers(pa.large_binary(), len(part), buffers)
        origins = pc.extract_regex(text, _PATTERN).field("origin").dictionary_encode()
        yield origins.dictionary.to_pylist(), origins.indices.to_numpy()
