"""Numba's compiler, less the work that our kernels do not need. docs/compiling.md has the gains.

Numba optimizes every function and makes machine code for it, and then does both again inside each
caller. A kernel that only other kernels call never runs by itself, so it can stay unfinished.
"""

import pkgutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from wgbench.runtime import sources
from wgbench.runtime.announcements import announcing
from wgbench.runtime.cache import KernelCache

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def define(function: Callable[..., Any], kinds: Sequence[Any] = (), **options: bool) -> Any:
    """A kernel. `kinds` are the Numba types that a generated function is made for."""
    kernel = Kernel(function, "", **options)
    if kinds:
        kernel._cache = KernelCache(function, "", [vars(function)["stands_for"].__module__], kinds)
    return kernel


class Kernel(CPUDispatcher):
    """What Python calls. Compiled code calls the same function as `_callee`."""

    def __init__(self, function: Callable[..., Any], cache_as: str = "", **options: bool) -> None:
        self._options = _OPTIONS | options
        own = self._options | {"forceinline": False}
        super().__init__(function, targetoptions=own, pipeline_class=KernelCompiler)
        self._cache = KernelCache(function, cache_as)

    @cached_property
    def _callee(self) -> CPUDispatcher:
        # Someone else's kernel may print, or use Python objects in other ways.
        is_ours = sources.is_ours(self.py_func.__module__)
        return CPUDispatcher(
            self.py_func,
            targetoptions=self._options | {"no_cpython_wrapper": True},
            pipeline_class=UnfinishedCompiler if is_ours else KernelCompiler,
        )

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)

    def __reduce__(self) -> Any:
        """By name if another process can import it, and else with its code."""
        name = f"{self.py_func.__module__}:{self.py_func.__qualname__}"
        with suppress(ImportError, AttributeError, ValueError):
            if not name.startswith("__main__:") and pkgutil.resolve_name(name) is self:
                return pkgutil.resolve_name, (name,)
        return super().__reduce__()

    def _reduce_states(self) -> dict[str, Any]:
        return {"function": self.py_func, "options": self._options}

    @classmethod
    def _rebuild(cls, function: Callable[..., Any], options: dict[str, bool]) -> "Kernel":
        return cls(function, "", **options)


class _UnfinishedLibrary(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        """There is no machine code to give an environment to, so it cannot use Python objects."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    library_class: Any = JITCodeLibrary

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = self.library_class(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        with announcing(function):
            return super().compile_extra(function)


class UnfinishedCompiler(KernelCompiler):
    library_class = _UnfinishedLibrary
