"""Numba's compiler, less the work that our kernels do not need.

Numba optimizes every function and makes machine code for it, and then does both again inside each
caller. A kernel that only other kernels call never runs by itself, so it can stay unfinished.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from wgbench.runtime.announcements import announcing


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Numba also sets the passes up for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _UnfinishedLibrary(_Library):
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
    library_class: Any = _Library

    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = self.library_class(codegen, function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes so many objects that looking for garbage slows it down
        try:
            with announcing(function):
                return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class UnfinishedCompiler(KernelCompiler):
    library_class = _UnfinishedLibrary
