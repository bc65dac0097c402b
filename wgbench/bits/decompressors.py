"""The decompressors of libdeflate, zstd and liblzma, as C functions that a kernel can call.

A kernel gets a function's address in its scratch and never names a symbol, so it loads from the
disk cache in any process, and the libraries are not opened until a cursor is made. Where a wheel
hides its C functions, the address is that of a callback into the wheel's Python interface.
"""

import ctypes
import importlib.util
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from wgbench.bits.intrinsics import WORD, instruction
from wgbench.runtime import Array, inline_kernel

CODECS = ("deflate", "zstd", "lzma")
DEFLATE, ZSTD, LZMA = range(3)
# Part of the format, since a block has no header. Our bytes are not text, nor aligned to words.
LZMA_OPTIONS = {"dict_size": 1 << 16, "lc": 0, "lp": 0, "pb": 0}

_POINTER, _SIZE, _INT = ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_int
_ZSTD_FORMAT, _ZSTD_MAGICLESS = 1000, 1  # ZSTD_d_format, and its value for frames with no magic
_LZMA1, _NO_FILTER = 0x4000000000000001, -1
_HANDLE, _WRITTEN, _READ = range(3)


class Decompressor(NamedTuple):
    codec: int
    function: int  # the address of the library's function for one whole buffer
    context: Array  # the library's handle, freed with this array, and two words for it to write to


class _Functions(NamedTuple):
    decompress: Any
    allocate: Callable[[], int]
    free: Callable[[int], None]


def new_decompressor(codec: int) -> Decompressor:
    """One thread's decompressor."""
    functions = _exported(codec) or _through_python(codec)
    handle = functions.allocate()
    if not handle:
        raise MemoryError("no memory for a decompressor")
    context = np.array([handle, 0, 0], np.int64)
    weakref.finalize(context, functions.free, handle).atexit = False  # a thread may still use it
    return Decompressor(codec, ctypes.cast(functions.decompress, _POINTER).value or 0, context)


def is_native(codec: int) -> bool:
    """Whether kernels reach the library directly. If not, each block is a call into Python."""
    return _exported(codec) is not None


@inline_kernel
def decompress(decompressor: Decompressor, source: Array, dictionary: Array, target: Array) -> int:
    """The number of bytes written to `target`; negative if `source` is damaged."""
    codec, function, context = decompressor
    handle = context[_HANDLE]
    if codec == ZSTD:
        return _call(
            function, handle, target, len(target), source, len(source), dictionary, len(dictionary)
        )
    written, read = context[_WRITTEN:], context[_READ:]
    if codec == LZMA:
        written[0] = read[0] = 0
        status = _call(function, handle, 0, source, read, len(source), target, written, len(target))
    else:
        status = _call(function, handle, source, len(source), target, len(target), written)
    return -1 if status & 0xFF else written[0]  # a C enum leaves the top bits undefined


@instruction(types.int64)
def _call(context: Any, builder: Any, function: Any, *arguments: Any) -> Any:
    """Call the C function at an address, with words and with pointers to arrays."""
    values = []
    for argument in arguments:
        if isinstance(argument, tuple):
            kind, array = argument
            data = context.make_array(kind)(context, builder, array).data
            argument = builder.bitcast(data, cgutils.voidptr_t)
        values.append(argument)
    signature = ir.FunctionType(WORD, [value.type for value in values])
    return builder.call(builder.inttoptr(function, signature.as_pointer()), values)


@cache
def _exported(codec: int) -> _Functions | None:
    try:
        return (_exported_deflate, _exported_zstd, _exported_lzma)[codec]()
    except (OSError, AttributeError):
        return None


def _exported_deflate() -> _Functions:
    library = _open_extension("deflate._deflate")
    return _Functions(
        library.libdeflate_deflate_decompress,
        ctypes.CFUNCTYPE(_POINTER)(("libdeflate_alloc_decompressor", library)),
        ctypes.CFUNCTYPE(None, _POINTER)(("libdeflate_free_decompressor", library)),
    )


def _exported_zstd() -> _Functions:
    library = _open_extension("zstandard._cffi")
    create = ctypes.CFUNCTYPE(_POINTER)(("ZSTD_createDCtx", library))
    configure = ctypes.CFUNCTYPE(_SIZE, _POINTER, _INT, _INT)(("ZSTD_DCtx_setParameter", library))
    free = ctypes.CFUNCTYPE(_SIZE, _POINTER)(("ZSTD_freeDCtx", library))

    def allocate() -> int:
        if handle := create():
            configure(handle, _ZSTD_FORMAT, _ZSTD_MAGICLESS)
        return handle

    return _Functions(library.ZSTD_decompress_usingDict, allocate, free)


def _exported_lzma() -> _Functions:
    """The handle is a chain of filters, which is only read, so all threads share one."""
    library = _open_extension("_lzma")
    dict_size, lc, lp, pb = LZMA_OPTIONS.values()
    properties = bytes([(pb * 5 + lp) * 9 + lc]) + dict_size.to_bytes(4, "little")
    filters = (ctypes.c_int64 * 4)(_LZMA1, 0, _NO_FILTER, 0)  # each is an id and its options
    if library.lzma_properties_decode(filters, None, properties, _SIZE(len(properties))):
        raise OSError("liblzma does not take the options")
    return _Functions(
        library.lzma_raw_buffer_decode, lambda: ctypes.addressof(filters), lambda handle: None
    )


def _open_extension(module: str) -> ctypes.CDLL:
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise OSError(f"{module} is not installed")
    return ctypes.CDLL(spec.origin)


@cache
def _through_python(codec: int) -> _Functions:
    if codec == ZSTD:
        callback = ctypes.CFUNCTYPE(_SIZE, _POINTER, *[_POINTER, _SIZE] * 3)(_python_zstd)
    elif codec == LZMA:
        callback = ctypes.CFUNCTYPE(_INT, *[_POINTER] * 4, _SIZE, *[_POINTER] * 2, _SIZE)(
            _python_lzma
        )
    else:
        callback = ctypes.CFUNCTYPE(_INT, _POINTER, *[_POINTER, _SIZE] * 2, _POINTER)(
            _python_deflate
        )
    return _Functions(callback, lambda: 1, lambda handle: None)


# ctypes would swallow an exception in a callback and return garbage. These report any as a status.


def _python_deflate(_: int, source: int, size: int, target: int, room: int, written: int) -> int:
    try:
        import deflate

        data = bytes(deflate.deflate_decompress(ctypes.string_at(source, size), room))
        ctypes.memmove(target, data, len(data))
        _SIZE.from_address(written).value = len(data)
    except BaseException:
        return 1
    return 0


def _python_lzma(*arguments: int) -> int:
    try:
        import lzma

        _, _, source, _, size, target, written, room = arguments
        reader = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[{"id": _LZMA1, **LZMA_OPTIONS}])
        data = reader.decompress(ctypes.string_at(source, size), room)
        ctypes.memmove(target, data, len(data))
        _SIZE.from_address(written).value = len(data)
    except BaseException:
        return 1
    return int(not reader.eof)


def _python_zstd(
    _: int, target: int, room: int, source: int, size: int, dictionary: int, dictionary_size: int
) -> int:
    try:
        import zstandard

        trained = zstandard.ZstdCompressionDict(ctypes.string_at(dictionary, dictionary_size))
        frames = zstandard.ZstdDecompressor(trained, format=zstandard.FORMAT_ZSTD1_MAGICLESS)
        reader = frames.decompressobj()
        data = reader.decompress(ctypes.string_at(source, size))
        if not reader.eof or len(data) > room:
            return -1
        ctypes.memmove(target, data, len(data))
    except BaseException:
        return -1
    return len(data)
