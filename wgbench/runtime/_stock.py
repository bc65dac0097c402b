"""Kernels by plain `numba.njit`, with none of the overrides in `compiler` and `cache`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, wraps
from typing import Any, NoReturn

import numba

from wgbench.errors import UnsupportedError
from wgbench.files import cache_folder
from wgbench.runtime import packages, sources
from wgbench.runtime._settings import code_generation


def define(function: Callable[..., Any], kinds: Sequence[Any] = (), **options: bool) -> Any:
    """As `compiler.define`. Of its options, only `forceinline` is public in Numba."""
    is_ours = sources.is_ours(function.__module__)
    if numba.config.DISABLE_JIT and is_ours:
        return _uncompiled(function)
    # Where it is not given, Numba takes it from the caller.
    inline = {"forceinline": True} if options.get("forceinline") else {}
    kernel = numba.njit(nogil=True, error_model="numpy", **inline)(function)
    if is_ours and not kinds:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
        with suppress(RuntimeError):  # there is nowhere to write
            kernel.enable_caching()
        numba.config.CACHE_DIR = usual
    return kernel


@cache
def _cache_folder() -> str:
    """One for each version of the source, since Numba does not see an edit to a callee's file."""
    facts = packages.package_digest("wgbench"), code_generation(), numba.config.BOUNDSCHECK
    return str(cache_folder() / "kernels" / f"stock-{sources.digest_of(facts)}")


def _uncompiled(function: Callable[..., Any]) -> Any:
    """Our kernels use machine instructions and 64-bit overflow, which Python does not have."""

    @wraps(function)
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise UnsupportedError(
            "wgbench's kernels cannot run under NUMBA_DISABLE_JIT=1: unset it, and debug with "
            "NUMBA_BOUNDSCHECK=1, print() inside a kernel, or your kernel's .py_func"
        )

    vars(refuse)["compile"] = refuse
    return refuse
