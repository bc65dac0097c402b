"""Operations on an item of an integer array that several threads use at once, inside kernels."""

from typing import Any

from llvmlite import ir
from numba.core import types

from wgbench.bits.intrinsics import WORD, address, instruction

_ORDER = "monotonic"  # each item is consistent by itself; joining the threads orders the rest


def _item(context: Any, builder: Any, array: Any, index: Any) -> tuple[Any, Any]:
    """A pointer to the item, and its type."""
    kind = ir.IntType(array[0].dtype.bitwidth)
    return address(context, builder, array, index, kind, kind.width // 8), kind


@instruction(types.int64)
def atomic_load(context: Any, builder: Any, array: Any, index: Any) -> Any:
    pointer, kind = _item(context, builder, array, index)
    return builder.sext(builder.load_atomic(pointer, _ORDER, kind.width // 8), WORD)


@instruction(types.none)
def atomic_store(context: Any, builder: Any, array: Any, index: Any, value: Any) -> None:
    pointer, kind = _item(context, builder, array, index)
    builder.store_atomic(builder.trunc(value, kind), pointer, _ORDER, kind.width // 8)


@instruction(types.none)
def atomic_add(context: Any, builder: Any, array: Any, index: Any, value: Any) -> None:
    pointer, kind = _item(context, builder, array, index)
    builder.atomic_rmw("add", pointer, builder.trunc(value, kind), _ORDER)


@instruction(types.boolean)
def compare_and_swap(context: Any, builder: Any, array: Any, index: Any, old: Any, new: Any) -> Any:
    """Store `new` if the item is still `old`, and tell whether it was."""
    pointer, kind = _item(context, builder, array, index)
    outcome = builder.cmpxchg(pointer, builder.trunc(old, kind), builder.trunc(new, kind), _ORDER)
    return builder.extract_value(outcome, 1)
