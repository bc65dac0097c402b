"""How much memory the representations that are timed side by side may take."""

import os
import re
from contextlib import suppress
from pathlib import Path

import psutil

from wgbench.errors import InvalidValueError

_SIZE = re.compile(r"\s*(\d+\.?\d*)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_budget() -> int:
    """In bytes: WGBENCH_MEMORY, or else a third of what is free."""
    if setting := os.environ.get("WGBENCH_MEMORY"):
        if not (size := _SIZE.fullmatch(setting)):
            raise InvalidValueError(f"WGBENCH_MEMORY must be a size such as 4GiB, not {setting!r}")
        number, prefix, is_binary = size.groups()
        power = " kmgt".index((prefix or " ").lower())
        return int(float(number) * (1024 if is_binary else 1000) ** power)
    free = psutil.virtual_memory().available
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(limit).read_text()))
    return free // 3
