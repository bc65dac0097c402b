"""A list kernel bound to its arrays, behind one Numba type.

Numba would compile a function again for each method that it queries, and optimize the method's
whole kernel again inside it. A closure avoids both. It is an int64 array: the address of a
compiled entry point, then the pointers, shapes and numbers that the entry point unpacks.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from wgbench.errors import InvalidTypeError
from wgbench.runtime.kernels import Array, define
from wgbench.runtime.sources import digest_of

_OUT = types.int32[::1]
_ENTRY_ARGUMENTS = (types.CPointer(types.int64), types.int64, types.int64, types.int64)


def bind(list_kernel: Any, state: Any, scratch: Any) -> Array:
    """The closure of `list_kernel(state, scratch, node, out)`. It keeps its arrays alive."""
    bound = (state, scratch)
    words = [0, *_flatten(bound)]
    compiled = _compile_entry(list_kernel, numba.typeof(bound))
    words[0] = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    return np.asarray(_Owner(np.array(words, np.int64), bound))


@intrinsic
def call(_: Any, closure: Any, node: Any, out: Any) -> Any:
    """In a kernel, `call(closure, node, out)` runs the list kernel and returns its count."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = context.make_array(closure)(context, builder, values[0]).data
        buffer = context.make_array(out)(context, builder, values[2])
        convention = context.call_conv
        entry_type = convention.get_function_type(types.int64, _ENTRY_ARGUMENTS)
        entry = builder.inttoptr(builder.load(words), entry_type.as_pointer())
        arguments = (words, values[1], builder.ptrtoint(buffer.data, cgutils.intp_t), buffer.nitems)
        status, count = convention.call_function(
            builder, entry, types.int64, _ENTRY_ARGUMENTS, arguments
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return count

    return types.int64(closure, types.int64, out), generate


class _Owner:
    """The base object of a closure's array, which ties the bound arrays' lives to it."""

    def __init__(self, words: Array, bound: Any) -> None:
        self.words, self.bound = words, bound
        self.__array_interface__ = words.__array_interface__


def _flatten(value: Any) -> Iterator[int]:
    if isinstance(value, tuple):
        for member in value:
            yield from _flatten(member)
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous:
        yield value.ctypes.data
        yield from value.shape
    elif isinstance(value, float):
        yield int(np.float64(value).view(np.int64))
    elif isinstance(value, int | np.integer | np.bool_):
        yield int(value)
    else:
        raise InvalidTypeError(
            f"a cursor holds contiguous arrays, numbers and tuples, not {type(value).__name__}"
        )


def _unflatten(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        members = [_unflatten(context, builder, member, words) for member in kind.types]
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, types.Float):
        return builder.bitcast(next(words), context.get_value_type(kind))
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    itemsize = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    strides = [context.get_constant(types.intp, itemsize)]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=itemsize, meminfo=None)
    return array._getvalue()


@cache
def _compile_entry(list_kernel: Any, bound_type: Any) -> Any:
    @intrinsic
    def unpack(_: Any, closure: Any, address: Any, room: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def words() -> Iterator[Any]:
                pointer, *out = values
                yield from out
                while True:
                    pointer = cgutils.gep_inbounds(builder, pointer, 1)
                    yield builder.load(pointer)

            return _unflatten(context, builder, signature.return_type, words())

        return types.Tuple([_OUT, bound_type])(closure, address, room), generate

    def entry(closure: Any, node: int, address: int, room: int) -> int:
        out, (state, scratch) = unpack(closure, address, room)
        return list_kernel(state, scratch, node, out)

    # Both the cache file and the machine symbol are named after the function.
    variant = digest_of(f"{list_kernel.__module__} {bound_type}")
    entry.__qualname__ = f"{list_kernel.__qualname__}_{variant}"
    vars(entry)["stands_for"] = list_kernel
    compiler = define(entry, [bound_type], _nrt=False, no_cpython_wrapper=True)
    compiler.compile(types.int64(*_ENTRY_ARGUMENTS))
    return compiler.overloads[_ENTRY_ARGUMENTS]
