"""Sorted lists as gaps, in a stream of `wgbench.bits.contexts`.

A list is a count; its first item, signed and relative to an origin; and then each gap less one. A
gap of one is followed by the number of further gaps of one. Those are left out, of the count too.
Each kind of number has its own context, and gaps have three, by the size of the gap before.
"""

from wgbench.bits.contexts import CodedNumbers, Sink, put_number, read_number
from wgbench.bits.stream import to_natural, to_signed
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

_COUNT, _FIRST, _RUN, _AFTER_RUN, _AFTER_SHORT, _AFTER_LONG = range(6)
CONTEXTS = 6
_SHORT = 16


@query_kernel
def put_list(sink: Sink, contexts: int, items: Array, origin: int) -> None:
    """`contexts` is the first of the CONTEXTS that the list uses."""
    left_out = 0
    for at in range(2, len(items)):
        left_out += items[at] == items[at - 2] + 2
    put_number(sink, contexts + _COUNT, len(items) - left_out)
    if len(items):
        put_number(sink, contexts + _FIRST, to_natural(items[0] - origin))
    at, context = 1, _AFTER_LONG
    while at < len(items):
        gap = items[at] - items[at - 1] - 1
        put_number(sink, contexts + context, gap)
        at, context = at + 1, _context_after(gap)
        if gap == 0:
            start = at
            while at < len(items) and items[at] == items[at - 1] + 1:
                at += 1
            put_number(sink, contexts + _RUN, at - start)


@inline_kernel
def read_list(
    numbers: CodedNumbers, contexts: int, position: int, origin: int, out: Array, at: int
) -> tuple[int, int]:
    """Write a list to `out[at:]`. Returns where it ends there, and where in the stream."""
    count, position = read_number(numbers, contexts + _COUNT, position)
    if count == 0:
        return at, position
    first, position = read_number(numbers, contexts + _FIRST, position)
    out[unsigned(at)] = item = origin + to_signed(first)
    at, context = at + 1, _AFTER_LONG
    for _ in range(count - 1):
        gap, position = read_number(numbers, contexts + context, position)
        item += gap + 1
        out[unsigned(at)] = item
        at, context = at + 1, _context_after(gap)
        if gap == 0:
            run, position = read_number(numbers, contexts + _RUN, position)
            for i in range(run):
                out[unsigned(at + i)] = item + i + 1
            at, item = at + run, item + run
    return at, position


@inline_kernel
def _context_after(gap: int) -> int:
    return _AFTER_RUN + (gap > 0) + (gap >= _SHORT)
