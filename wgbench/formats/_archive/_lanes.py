"""Arithmetic that may overflow: a hash, and a mixer's two loops on 16 items of int32 at a time.

Numba's own operators leave an overflow undefined. These wrap round, alike on every processor.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from wgbench.bits.intrinsics import WORD, instruction
from wgbench.bits.vectors import _VECTOR, LANES, _broadcast, _vector_at

WEIGHT_BITS = 20  # after the point
_MULTIPLIER = 0x2545F4914F6CDD1D


@instruction(types.int64)
def hash_step(context: Any, builder: Any, hashed: Any, number: Any) -> Any:
    return builder.mul(builder.add(hashed, number), WORD(_MULTIPLIER))


def _load(context: Any, builder: Any, array: Any, index: Any) -> Any:
    return builder.load(_vector_at(context, builder, array, index), align=4)


def _shifted(builder: Any, items: Any, bits: int) -> Any:
    return builder.ashr(items, ir.Constant(_VECTOR, [bits] * LANES))


@instruction(types.int64)
def weighted_sum(context: Any, builder: Any, weights: Any, at: Any, inputs: Any, first: Any) -> Any:
    """In 256ths of an input's unit."""
    factors = _shifted(builder, _load(context, builder, weights, at), WEIGHT_BITS - 14)
    products = _shifted(builder, builder.mul(factors, _load(context, builder, inputs, first)), 6)
    kind, name = ir.FunctionType(_VECTOR.element, [_VECTOR]), f"llvm.vector.reduce.add.v{LANES}i32"
    add_up = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.sext(builder.call(add_up, [products]), WORD)


@instruction(types.none)
def train(
    context: Any, builder: Any, weights: Any, at: Any, inputs: Any, first: Any, step: Any
) -> None:
    """Add to each weight its input times `step`, over 2^12. `step` is below 2^19."""
    products = builder.mul(_load(context, builder, inputs, first), _broadcast(builder, step))
    rounded = _shifted(builder, builder.add(products, ir.Constant(_VECTOR, [1 << 11] * LANES)), 12)
    moved = builder.add(_load(context, builder, weights, at), rounded)
    builder.store(moved, _vector_at(context, builder, weights, at), align=4)
