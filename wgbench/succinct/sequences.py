"""What the wavelet tree and GMR have in common: access, rank and select over any alphabet."""

from typing import Any, NamedTuple

import numpy as np

from wgbench.runtime import Array, Generic, inline_kernel, query_kernel, unsigned
from wgbench.succinct.checks import PositionError, check_index
from wgbench.succinct.groups import group_after

ranks = Generic("sequence_rank")


@ranks.declare
def sequence_rank(sequence: Any, symbol: int, position: int) -> Any:
    """Count a symbol before a position, from Python or from compiled code.

    Args:
        sequence: A wavelet tree or a GMR sequence.
        symbol: The symbol.
        position: It counts from 0, and is not checked.

    Returns:
        How often it occurs there.

    Example:
        >>> text = wgbench.succinct.wavelet_tree([3, 1, 4, 1, 5])
        >>> sequence_rank(text, 1, 4)
        2
    """


# sequence_span(sequence, symbol) -> (start, stop): a handle for each occurrence, in order.
spans = Generic("sequence_span")
sequence_span = spans.function

# sequence_locate(sequence, symbol, handle) -> the position of that occurrence.
locates = Generic("sequence_locate")
sequence_locate = locates.function

# sequence_locate_run(sequence, symbol, handle, count, reader) does so for up to BATCH consecutive
# handles, faster than one by one. It leaves the positions at the front of `reader.work`.
locate_runs = Generic("sequence_locate_run")
sequence_locate_run = locate_runs.function

accesses = Generic("sequence_access")


@accesses.declare
def sequence_access(sequence: Any, position: int) -> Any:
    """Read one symbol, from Python or from compiled code.

    Args:
        sequence: A wavelet tree or a GMR sequence.
        position: It counts from 0, and is not checked.

    Returns:
        The symbol.

    Example:
        >>> text = wgbench.succinct.wavelet_tree([3, 1, 4, 1, 5])
        >>> sequence_access(text, 2)
        4
    """


# _extract(sequence, start, count, work, out) writes up to BATCH consecutive symbols to `out`,
# faster than one by one.
extracts = Generic("sequence_extract")
_extract = extracts.function

BATCH_BITS = 10
BATCH = 1 << BATCH_BITS


class SymbolReader(NamedTuple):
    """Working memory for `read_symbols`, and perhaps a direct-mapped cache of what it has read."""

    work: Array
    batch: Array  # its length, at most BATCH, is how many symbols are handled together
    cache: Array  # position << 31 | symbol
    ahead: int  # how many symbols more to read into the cache when it lacks one


def symbol_reader(
    *, remember: bool = False, read_ahead: bool = False, together: bool = True
) -> SymbolReader:
    """A reader that remembers is bound to one sequence. Unless `together`, it goes one by one."""
    cache = np.full(8 * BATCH if remember or read_ahead else 0, -1, np.int64)
    work, batch = np.empty(2 * BATCH, np.int64), np.empty(BATCH if together else 1, np.int32)
    return SymbolReader(work, batch, cache, BATCH if read_ahead else 0)


@inline_kernel
def sequence_select(sequence: Any, symbol: int, k: int) -> int:
    """Find an occurrence of a symbol, from Python or from compiled code.

    Args:
        sequence: A wavelet tree or a GMR sequence.
        symbol: The symbol.
        k: How many of its occurrences come before this one. It is not checked.

    Returns:
        Its position.

    Example:
        >>> text = wgbench.succinct.wavelet_tree([3, 1, 4, 1, 5])
        >>> sequence_select(text, 1, 1)
        3
    """
    return sequence_locate(sequence, symbol, sequence_span(sequence, symbol)[0] + k)


@inline_kernel
def report_owners(sequence: Any, groups: Any, symbol: int, out: Array, count: int) -> int:
    """As `read_owners`, but one by one and with no working memory."""
    start, stop = sequence_span(sequence, symbol)
    earlier = group = -1
    for occurrence in range(start, stop):
        position = sequence_locate(sequence, symbol, occurrence)
        earlier, group = position, group_after(groups, position, earlier, group)
        out[unsigned(count)], count = group, count + 1
    return count


@inline_kernel
def read_owners(
    sequence: Any, reader: SymbolReader, groups: Any, symbol: int, out: Array, count: int
) -> int:
    """Append to `out[:count]` the group of each occurrence of a symbol; return the new count."""
    start, stop = sequence_span(sequence, symbol)
    while start < stop:
        run, earlier, group = min(stop - start, len(reader.batch)), -1, -1
        sequence_locate_run(sequence, symbol, start, run, reader)
        for i in range(run):
            position = reader.work[unsigned(i)]
            earlier, group = position, group_after(groups, position, earlier, group)
            out[unsigned(count)], count = group, count + 1
        start += run
    return count


@query_kernel
def read_symbols(
    sequence: Any, reader: SymbolReader, start: int, stop: int, out: Array, at: int
) -> None:
    """Write the symbols from `start` to `stop` to the int32 array `out`, from index `at` on."""
    work, batch, cache, ahead = reader
    mask, shift = len(cache) - 1, at - start
    while start < stop:
        if mask > 0 and cache[unsigned(start & mask)] >> 31 == start:
            out[unsigned(start + shift)] = cache[unsigned(start & mask)] & 0x7FFFFFFF
            start += 1
            continue
        count = min(min(stop + ahead, sequence.length) - start, len(batch))
        _extract(sequence, start, count, work, batch)
        for i in range(count if mask > 0 else 0):
            cache[unsigned(start + i & mask)] = (start + i) << 31 | batch[unsigned(i)]
        for i in range(min(count, stop - start)):
            out[unsigned(start + i + shift)] = batch[unsigned(i)]
        start += count


def checked_access(sequence: Any, position: int) -> int:
    return sequence_access(sequence, check_index(position, sequence.length, "position"))


def checked_rank(sequence: Any, symbol: int, position: int) -> int:
    symbol = check_index(symbol, sequence.alphabet, "symbol")
    return sequence_rank(sequence, symbol, check_index(position, sequence.length + 1, "position"))


def checked_select(sequence: Any, symbol: int, k: int) -> int:
    symbol = check_index(symbol, sequence.alphabet, "symbol")
    start, stop = sequence_span(sequence, symbol)
    return sequence_locate(sequence, symbol, start + check_index(k, stop - start, "occurrence"))


def checked_extract(sequence: Any, start: int, stop: int | None) -> Array:
    stop = sequence.length if stop is None else check_index(stop, sequence.length + 1, "stop")
    start = check_index(start, sequence.length + 1, "start")
    if start > stop:
        raise PositionError(f"start {start} is after stop {stop}")
    out = np.empty(stop - start, np.int32)
    read_symbols(sequence, symbol_reader(), start, stop, out, 0)
    return out
