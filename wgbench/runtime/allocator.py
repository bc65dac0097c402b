"""An allocator for NumPy that puts large arrays in mapped files once memory is used up.

NumPy lets a thread choose its allocator (NEP 49), so even the temporary of `a + b` comes from here.
It is machine code, because Python cannot safely be called back whenever an array is freed: during
an exception, say. A file loses its name at once, so nothing is left if the process is killed.
The calls and constants are Linux's.
"""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import types
from numba.extending import intrinsic

from wgbench.runtime.kernels import define, query_kernel

# The allocator's accounts, in bytes. They are followed by the pattern of a file's path.
LARGE = 0  # smaller arrays are left to malloc, and are not counted
HELD = 1  # by large arrays in memory
LIMIT = 2  # on HELD
CEILING = 3  # on HELD, where no file can be made
REFUSED = 4  # the size of the last array that got neither memory nor a file
CAUSE = 5  # of that, as an errno, or 0 if it is not known
_PATH = 6
_LONGEST_PATH = 4096
_BLANK, _BLANKS = ord("X"), 6  # mkstemp fills these in

# An array's header holds its size and its place.
_HEADER = 64
_SIZE, _PLACE = range(2)
_HEAP, _MEMORY, _FILE = range(3)


_READ_WRITE, _SHARED, _PRIVATE_ANONYMOUS, _HUGE_PAGES = 0x03, 0x01, 0x22, 14
_SET_HANDLER = 304  # its place in NumPy's table of C functions


def _libc(name: str, arguments: int, result: Any = types.int64) -> Any:
    return types.ExternalFunction(name, result(*[types.int64] * arguments))


_malloc, _calloc, _free = _libc("malloc", 1), _libc("calloc", 2), _libc("free", 1, types.void)
_map, _unmap = _libc("mmap", 6), _libc("munmap", 2, types.int32)
_advise, _reserve = _libc("madvise", 3, types.int32), _libc("posix_fallocate", 3, types.int32)
_new_file, _unlink, _close = (
    _libc(name, 1, types.int32) for name in ("mkstemp", "unlink", "close")
)
_copy, _fill, _length = _libc("memmove", 3), _libc("memset", 3), _libc("strlen", 1)


@cache
def accounts() -> Any:
    """An int64 array. The interpreter's lock guards it, as NumPy holds that when it allocates."""
    return _immortal(np.zeros(_PATH + _LONGEST_PATH // 8, np.int64))


def put_files_in(folder: Path) -> None:
    pattern = os.fsencode(folder.absolute() / (chr(_BLANK) * _BLANKS))[: _LONGEST_PATH - 1] + b"\0"
    ctypes.memmove(accounts()[_PATH:].ctypes.data, pattern, len(pattern))


@contextmanager
def allocating() -> Iterator[None]:
    """Within the block, this thread's new arrays come from here. They may outlive it."""
    set_handler, handler = _interface()
    before = set_handler(handler)
    try:
        yield
    finally:
        set_handler(before)


@intrinsic
def _words_at(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.int64)(types.int64), generate


@query_kernel
def _map_file(state: int, size: int) -> int:
    """Its blocks are reserved now. A write to a full disk would otherwise kill the process."""
    path = state + 8 * _PATH
    _fill(path + _length(path) - _BLANKS, _BLANK, _BLANKS)
    file = _new_file(path)
    start, cause = -1, 0
    if file >= 0:
        _unlink(path)
        cause = _reserve(file, 0, size)
        start = -1 if cause else _map(0, size, _READ_WRITE, _SHARED, file, 0)
        _close(file)
    if start == -1:
        _words_at(state)[CAUSE] = cause
    return start


@query_kernel
def _allocate(state: int, size: int, is_zeroed: bool) -> int:
    account, size = _words_at(state), size + _HEADER
    if 0 < size < account[LARGE]:
        start, place = _calloc(1, size) if is_zeroed else _malloc(size), _HEAP
    else:
        start, place = -1, _FILE
        if size > account[LIMIT] - account[HELD]:
            start = _map_file(state, size)
        if start == -1 and size > account[CEILING] - account[HELD]:
            account[REFUSED] = size
        elif start == -1:
            start, place = _map(0, size, _READ_WRITE, _PRIVATE_ANONYMOUS, -1, 0), _MEMORY
    if start in (0, -1):
        return 0
    if place == _MEMORY:
        _advise(start, size, _HUGE_PAGES)  # as NumPy's own allocator does
        account[HELD] += size
    _words_at(start)[_SIZE], _words_at(start)[_PLACE] = size, place
    return start + _HEADER


@query_kernel
def _release(state: int, data: int) -> None:
    if data:
        header = _words_at(data - _HEADER)
        if header[_PLACE] == _MEMORY:
            _words_at(state)[HELD] -= header[_SIZE]
        if header[_PLACE] == _HEAP:
            _free(data - _HEADER)
        else:
            _unmap(data - _HEADER, header[_SIZE])


def _numpy_malloc(state: int, size: int) -> int:
    return _allocate(state, size, False)


def _numpy_calloc(state: int, count: int, item_size: int) -> int:
    return _allocate(state, count * item_size, True)


def _numpy_realloc(state: int, data: int, size: int) -> int:
    moved = _allocate(state, size, False)
    if moved and data:
        _copy(moved, data, min(size, _words_at(data - _HEADER)[_SIZE] - _HEADER))
        _release(state, data)
    return moved


def _numpy_free(state: int, data: int, size: int) -> None:
    _release(state, data)


class _Handler(ctypes.Structure):
    """NumPy's PyDataMem_Handler."""

    _fields_ = (
        ("name", ctypes.c_char * 127),
        ("version", ctypes.c_uint8),
        ("state_and_functions", ctypes.c_void_p * 5),
    )


@cache
def _interface() -> tuple[Any, Any]:
    """NumPy's function that sets a thread's allocator, and ours in the form that it takes."""
    pointer, text, value = ctypes.c_void_p, ctypes.c_char_p, ctypes.py_object
    unwrap = ctypes.PYFUNCTYPE(pointer, value, text)(("PyCapsule_GetPointer", ctypes.pythonapi))
    wrap = ctypes.PYFUNCTYPE(value, pointer, text, pointer)(("PyCapsule_New", ctypes.pythonapi))
    numpy_core: Any = np._core  # type: ignore[attr-defined]
    table = ctypes.cast(unwrap(numpy_core.multiarray._ARRAY_API, None), ctypes.POINTER(pointer))

    functions = map(_c_address, (_numpy_malloc, _numpy_calloc, _numpy_realloc, _numpy_free))
    handler = _immortal(_Handler(b"wgbench", 1, (accounts().ctypes.data, *functions)))
    capsule = wrap(ctypes.addressof(handler), _immortal(b"mem_handler"), None)
    return ctypes.PYFUNCTYPE(value, value)(table[_SET_HANDLER]), capsule


def _c_address(function: Any) -> int:
    compiler = _immortal(define(function, _nrt=False, no_cfunc_wrapper=False))
    arguments = (types.int64,) * function.__code__.co_argcount
    compiler.compile(arguments)
    compiled = compiler.overloads[arguments]
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)


def _immortal(thing: Any) -> Any:
    """An array may be freed after this module, as the interpreter ends."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))
    return thing
