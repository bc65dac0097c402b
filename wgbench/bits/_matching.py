"""How far a sorted run of int32 nodes matches something, found a vector at a time.

Unlike the functions of `vectors`, these read nothing past a run's end, so they need no slack.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from wgbench.bits.intrinsics import WORD, address, instruction
from wgbench.bits.vectors import _ITEM, _LANE_NUMBERS, _VECTOR, LANES, _broadcast
from wgbench.runtime import Array, inline_kernel

Load = Callable[[Any], Any]  # from an index to the vector of the items there


def _leading_lanes(test: Callable[[Any, Load, Any, Any], Any]) -> Any:
    """An intrinsic that counts how many of `count` items pass `test` before one fails."""

    def emit(context: Any, builder: Any, items: Any, start: Any, count: Any, other: Any) -> Any:
        wanted = builder.icmp_signed("<", _LANE_NUMBERS, _broadcast(builder, count))

        def load(index: Any) -> Any:
            pointer = address(context, builder, items, index, _VECTOR, 4)
            given = [pointer, _ITEM(4), wanted, _VECTOR(None)]
            kind = ir.FunctionType(_VECTOR, [each.type for each in given])
            name = f"llvm.masked.load.v{LANES}i32.p0"
            return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), given)

        passed = builder.and_(wanted, test(builder, load, start, other))
        mask = builder.zext(builder.bitcast(passed, ir.IntType(LANES)), WORD)
        return builder.cttz(builder.not_(mask), ir.IntType(1)(1))

    emit.__name__ = test.__name__
    return instruction(types.int64)(emit)


@_leading_lanes
def _equal_lanes(builder: Any, load: Load, start: Any, other: Any) -> Any:
    return builder.icmp_signed("==", load(start), load(other))


@_leading_lanes
def _lanes_below(builder: Any, load: Load, start: Any, limit: Any) -> Any:
    return builder.icmp_signed("<", load(start), _broadcast(builder, limit))


@_leading_lanes
def _consecutive_lanes(builder: Any, load: Load, start: Any, first: Any) -> Any:
    numbers = builder.add(_broadcast(builder, first), _LANE_NUMBERS)
    return builder.icmp_signed("==", load(start), numbers)


@inline_kernel
def common_length(items: Array, start: int, most: int, other: int) -> int:
    """For how many items, of at least 1 and at `most`, the runs at `start` and `other` agree."""
    done = lanes = _equal_lanes(items, start, most, other)
    while lanes == LANES and done < most:
        lanes = _equal_lanes(items, start + done, most - done, other + done)
        done += lanes
    return done


@inline_kernel
def count_below(items: Array, start: int, most: int, limit: int) -> int:
    """How many of them are below `limit`."""
    done = lanes = _lanes_below(items, start, most, limit)
    while lanes == LANES and done < most:
        lanes = _lanes_below(items, start + done, most - done, limit)
        done += lanes
    return done


@inline_kernel
def count_consecutive(items: Array, start: int, most: int, first: int) -> int:
    """For how many items the run is first, first + 1, and so on."""
    done = lanes = _consecutive_lanes(items, start, most, first)
    while lanes == LANES and done < most:
        lanes = _consecutive_lanes(items, start + done, most - done, first + done)
        done += lanes
    return done
