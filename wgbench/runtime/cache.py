"""A disk cache for kernels that mends three faults of Numba's own.

It notices an edit to a callee in another file. It keeps one self-describing file per kernel and
signature, with no shared index for two processes to race on. And where nothing can be written,
it compiles again instead of failing.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import compiler, config, serialize, sigutils, types
from numba.core.caching import NullCache

from wgbench.files import PACKAGE, cache_folder, replacing
from wgbench.runtime import sources

_DECORATORS = "wgbench.runtime.kernels"  # their options shape the code too
_SETTINGS = (
    "OPT",
    "CPU_NAME",
    "CPU_FEATURES",
    "ENABLE_AVX",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
    "DISABLE_INTEL_SVML",
    "DEBUGINFO_DEFAULT",
    "EXTEND_VARIABLE_LIFETIMES",
)


def code_generation() -> dict[str, str]:
    """Numba's settings that shape the machine code, and so its speed."""
    return {name.lower(): str(getattr(config, name)) for name in _SETTINGS}


class KernelCache(NullCache):
    """`modules` and `kinds` are what a generated function depends on beyond its own module."""

    def __init__(
        self,
        function: Callable[..., Any],
        variant: str,
        modules: Sequence[str] = (),
        kinds: Sequence[Any] = (),
    ) -> None:
        self._modules = {function.__module__, _DECORATORS, *modules}
        self._kinds = kinds
        self._name = f"{function.__module__}.{function.__qualname__}-{variant}".rstrip("-")

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        entry = self._entry(signature, context.codegen())
        if entry is None:
            return None
        path, version = entry
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        seal, payload = stored[:32], stored[32:]
        if seal != _seal(version, payload):
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        entry = self._entry(signature, compiled.codegen)
        if entry is None or compiled.lifted or compiled.library.has_dynamic_globals:
            return
        path, version = entry
        payload = serialize.dumps(compiled._reduce())
        with suppress(OSError), replacing(path) as temporary:
            temporary.write_bytes(_seal(version, payload) + payload)

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, str] | None:
        """The file for a signature and the version it must hold; None if it cannot be cached."""
        arguments, _ = sigutils.normalize_signature(signature)
        classes = [found for kind in [*arguments, *self._kinds] for found in _classes_in(kind)]
        modules = self._modules | {found.__module__ for found in classes}
        # We cannot tell when someone else's code changes, nor what a nested function captured.
        if not all(map(sources.is_ours, modules)) or "<locals>" in self._name:
            return None
        identity = (
            [str(argument) for argument in arguments],
            [(found.__module__, found.__qualname__) for found in classes],
            (str(PACKAGE), sys.version, codegen.magic_tuple(), config.BOUNDSCHECK),
            code_generation(),
        )
        name = f"{self._name}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:20]}"
        version = f"{sources.source_digest(modules)} {numba.__version__} {np.__version__}"
        return cache_folder() / "kernels" / name, version


def _seal(version: str, payload: bytes) -> bytes:
    return hashlib.sha256(version.encode() + payload).digest()


def _classes_in(numba_type: Any) -> Iterator[type]:
    """The named tuples within a type: a kernel dispatches on them to code in their modules."""
    if isinstance(numba_type, types.BaseNamedTuple):
        yield numba_type.instance_class
    if isinstance(numba_type, types.BaseTuple):
        for member in numba_type.types:
            yield from _classes_in(member)
