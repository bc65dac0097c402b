"""The memory budget, and how work keeps to it. docs/memory.md has the rules.

Inside `within_budget`, NumPy's large arrays go to mapped files once the budget is used up. What a
kernel allocates is out of its reach, so code that keeps to the budget hands kernels their arrays.
"""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from wgbench.errors import BudgetError, FileAccessError, InvalidValueError, notify
from wgbench.files import scratch_home
from wgbench.runtime import allocator
from wgbench.runtime.shelf import Shelf

LARGE = 16 << 20  # bytes. Less than this is not worth a file, nor a word about the budget

_FOR_COMPILING = 256 << 20
_THREADS_SHARE, _PER_THREAD = 8, 48 << 20  # an eighth of the budget is for threads' small arrays
_DEFAULT_SHARE = 3
_UNLIMITED = 2**60
_SIZE = re.compile(r"\s*(\d{1,30}(?:\.\d*)?|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", re.IGNORECASE)
_OWN_GROUPS = Path("/proc/self/cgroup")
# By the controller that a line there names: where its groups lie, and the file with the limit.
_GROUP_LIMITS = {
    "": (Path("/sys/fs/cgroup"), "memory.max"),
    "memory": (Path("/sys/fs/cgroup/memory"), "memory.limit_in_bytes"),
}

_in_force: ContextVar[int | None] = ContextVar("budget", default=None)
_blocks: list[int] = []  # one for each thread that is within a budget now


def memory_budget() -> int:
    """In bytes: WGBENCH_MEMORY, or else a third of what is free."""
    import psutil

    if setting := _setting():
        if not (size := _SIZE.fullmatch(setting)):
            raise InvalidValueError(f"WGBENCH_MEMORY must be a size such as 4GiB, not {setting!r}")
        number, prefix, is_binary = size.groups()
        power = " kmgt".index((prefix or " ").lower())
        return int(float(number) * (1024 if is_binary else 1000) ** power)
    return min([psutil.virtual_memory().available, *_group_limits()]) // _DEFAULT_SHARE


def own_memory(process: int | None = None) -> int:
    """The bytes that a process holds, less those of mapped files where the system tells them."""
    import psutil

    usage = psutil.Process(process).memory_info()
    return usage.rss - getattr(usage, "shared", 0)


def check_fits(what: str, size: float) -> None:
    """For work that cannot use files. Only a budget that the user has set can refuse it."""
    if size < LARGE or size <= (left := _left()):
        return
    problem = f"{what} cannot work from disk, and needs about {in_units(size)} of memory"
    others = "bv, k2 and stripes keep to any budget"
    if _setting():
        raise BudgetError(
            f"{problem}, but WGBENCH_MEMORY={_setting()} leaves {in_units(left)}: raise it, or "
            f"choose another method; {others}"
        )
    notify(f"{problem}, which is more than the budget of {in_units(left)}; {others}")


@contextmanager
def within_budget(most: float) -> Iterator[None]:
    """Keep to the budget in a block whose arrays may take `most` bytes at once."""
    if most < LARGE or is_in_force():
        yield
        return
    budget = memory_budget()
    room = _left() - (budget // _THREADS_SHARE if _setting() else 0)
    if most > room and _setting() and sys.platform != "linux":
        notify("WGBENCH_MEMORY may be exceeded, since only on Linux are arrays moved to disk")
    if most <= room or sys.platform != "linux":
        yield
        return
    folder, accounts = scratch_home(), allocator.accounts()
    allocator.put_files_in(folder)
    limit = accounts[allocator.HELD] + min(max(room, 0), _UNLIMITED)
    accounts[[allocator.LARGE, allocator.LIMIT, allocator.REFUSED]] = LARGE, limit, 0
    # Nobody asked for the default budget, so it must not stop what the machine can do.
    accounts[allocator.CEILING] = limit + (0 if _setting() else (_DEFAULT_SHARE - 1) * budget)
    _blocks.append(budget)
    try:
        with _enforcing(budget):
            yield
    except MemoryError as error:
        if not accounts[allocator.REFUSED]:
            raise
        raise _no_file(folder, *accounts[[allocator.REFUSED, allocator.CAUSE]].tolist()) from error
    finally:
        _blocks.pop()
        if not _blocks:  # an array keeps its allocator, and its owner may make it grow later
            accounts[[allocator.LIMIT, allocator.CEILING]] = _UNLIMITED


def is_in_force() -> bool:
    """Whether this thread is at work that may not fit the budget."""
    return _in_force.get() is not None


def has_room(size: int) -> bool:
    """Whether a new array of this size would be in memory."""
    limit, held = allocator.accounts()[[allocator.LIMIT, allocator.HELD]]
    return not is_in_force() or size < max(limit - held, LARGE)


def affordable_threads(wanted: int) -> int:
    if (budget := _in_force.get()) is None:
        return wanted
    return min(wanted, max(budget // _THREADS_SHARE // _PER_THREAD, 2))


def keeper() -> Callable[[Any], Any]:
    """A function for the many small results of one job, which together may be large."""
    return Shelf(LARGE).keep if is_in_force() else lambda result: result


def bounded(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """`function`, held to this thread's budget on any thread, and with its results."""
    if (budget := _in_force.get()) is None:
        return function
    keep = keeper()

    def run(item: Any) -> Any:
        with _enforcing(budget):
            return keep(function(item))

    return run


def in_units(size: float) -> str:
    size = max(size, 0)
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.0f} MiB"


def _group_limits() -> Iterator[int]:
    """Those of this process's control group and of all above it. Slurm's is in a nested one."""
    for line in _OWN_GROUPS.read_text().splitlines() if _OWN_GROUPS.exists() else ():
        _, controllers, path = line.split(":", 2)
        group = Path(path.lstrip("/"))
        for top, file in filter(None, map(_GROUP_LIMITS.get, controllers.split(","))):
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # no such group here, or "max"
                    yield int((top / folder / file).read_text())


def _setting() -> str:
    return os.environ.get("WGBENCH_MEMORY", "")


def _left() -> int:
    """A budget that was set is for the whole process. The default is of what is still free."""
    return memory_budget() - (own_memory() + _FOR_COMPILING if _setting() else 0)


@contextmanager
def _enforcing(budget: int) -> Iterator[None]:
    token = _in_force.set(budget)
    try:
        with allocator.allocating():
            yield
    finally:
        _in_force.reset(token)


def _no_file(folder: Path, size: int, cause: int) -> FileAccessError:
    why = f": {os.strerror(cause)}" if cause else ""
    return FileAccessError(
        f"cannot make a scratch file of {in_units(size)} in {folder}{why}; free some space, "
        "set WGBENCH_CACHE to a folder on a larger disk, or raise WGBENCH_MEMORY"
    )
