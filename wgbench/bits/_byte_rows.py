"""Maxima of rows of bytes, a vector at a time, and the locks with which threads share the rows.

A row is `width` bytes of a flat array, and `width` is a multiple of NARROW that is a power of two.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types

from wgbench.bits.intrinsics import address, instruction
from wgbench.runtime import Array, inline_kernel

NARROW, _WIDE = 16, 64  # bytes in a vector

_BYTE = ir.IntType(8)
_MARKED, _LOCKED = _BYTE(1), _BYTE(2)


def zero_rows(count: int, width: int) -> Array:
    """They start at a cache line, so that no vector lies across two."""
    room = np.zeros(count * width + _WIDE, np.uint8)
    return room[-room.ctypes.data % _WIDE :][: count * width]


def _instructions(size: int) -> tuple[Any, Any]:
    """For vectors of `size` bytes: whether one exceeds another anywhere, and raising that to it."""
    vector = ir.VectorType(_BYTE, size)

    def compare(context: Any, builder: Any, *places: Any) -> tuple[Any, ...]:
        pairs = places[:2], places[2:]
        pointers = [address(context, builder, rows, at, vector, size) for rows, at in pairs]
        new, old = (builder.load(pointer, align=1) for pointer in pointers)
        return builder.icmp_unsigned(">", new, old), new, old, pointers[1]

    @instruction(types.boolean)
    def exceeds(context: Any, builder: Any, *places: Any) -> Any:
        lanes = builder.bitcast(compare(context, builder, *places)[0], ir.IntType(size))
        return builder.icmp_unsigned("!=", lanes, lanes.type(0))

    @instruction(types.none)
    def lift(context: Any, builder: Any, *places: Any) -> None:
        is_above, new, old, pointer = compare(context, builder, *places)
        builder.store(builder.select(is_above, new, old), pointer, align=1)

    return exceeds, lift


_narrow_exceeds, _narrow_lift = _instructions(NARROW)
_wide_exceeds, _wide_lift = _instructions(_WIDE)


@inline_kernel
def row_exceeds(rows: Array, row: int, others: Array, other: int, width: int) -> bool:
    """Whether any byte of the first row is above that of the second."""
    if width == _WIDE:
        return _wide_exceeds(rows, row * _WIDE, others, other * _WIDE)
    for at in range(0, width, NARROW):
        if _narrow_exceeds(rows, row * width + at, others, other * width + at):
            return True
    return False


@inline_kernel
def lift_row(rows: Array, row: int, others: Array, other: int, width: int) -> None:
    """Make each byte of the second row at least that of the first."""
    if width == _WIDE:
        _wide_lift(rows, row * _WIDE, others, other * _WIDE)
        return
    for at in range(0, width, NARROW):
        _narrow_lift(rows, row * width + at, others, other * width + at)


@instruction(types.none)
def lock(context: Any, builder: Any, marks: Any, row: Any) -> None:
    """Wait until no other thread holds the row. `marks` has a byte for each."""
    mark = address(context, builder, marks, row, _BYTE, 1)
    trying, held = builder.append_basic_block("trying"), builder.append_basic_block("held")
    builder.branch(trying)
    builder.position_at_end(trying)
    before = builder.atomic_rmw("xchg", mark, _LOCKED, "acquire")
    builder.cbranch(builder.icmp_unsigned("==", before, _LOCKED), trying, held)
    builder.position_at_end(held)


@instruction(types.none)
def unlock_and_mark(context: Any, builder: Any, marks: Any, row: Any) -> None:
    """Let go of the row, and leave its mark at 1."""
    builder.store_atomic(_MARKED, address(context, builder, marks, row, _BYTE, 1), "release", 1)
