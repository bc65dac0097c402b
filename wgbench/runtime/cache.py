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

from wgbench.files import cache_folder, replacing
from wgbench.runtime import sources
from wgbench.runtime._settings import code_generation

_VERSIONS_KEPT = 4  # of a kernel, since several installations may share the cache
_DECORATORS = ("wgbench.runtime.kernels", "wgbench.runtime.compiler")  # they shape the code too


class KernelCache(NullCache):
    """`modules` and `kinds` are what a generated function depends on beyond its own module."""

    def __init__(
        self,
        function: Callable[..., Any],
        variant: str,
        modules: Sequence[str] = (),
        kinds: Sequence[Any] = (),
    ) -> None:
        self._modules = {function.__module__, *_DECORATORS, *modules}
        self._kinds = kinds
        self._name = f"{function.__module__}.{function.__qualname__}-{variant}".rstrip("-")

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._file(signature, context.codegen())
        try:
            stored = path.read_bytes() if path else b""
        except OSError:
            return None
        seal, payload = stored[:32], stored[32:]
        if seal != hashlib.sha256(payload).digest():
            return None
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._file(signature, compiled.codegen)
        if path is None or compiled.lifted or compiled.library.has_dynamic_globals:
            return
        payload = serialize.dumps(compiled._reduce())
        with suppress(OSError):
            with replacing(path) as temporary:
                temporary.write_bytes(hashlib.sha256(payload).digest() + payload)
            versions = sorted(path.parent.glob("*.bin"), key=lambda each: each.stat().st_mtime)
            for old in versions[:-_VERSIONS_KEPT]:
                old.unlink()

    def _file(self, signature: Any, codegen: Any) -> Path | None:
        """In a folder for the signature, and named after the source. None if it is not cached."""
        arguments, _ = sigutils.normalize_signature(signature)
        classes = [found for kind in [*arguments, *self._kinds] for found in _classes_in(kind)]
        modules = self._modules | {found.__module__ for found in classes}
        # We cannot tell when someone else's code changes, nor what a nested function captured.
        if not all(map(sources.is_ours, modules)) or "<locals>" in self._name:
            return None
        identity = (
            [str(argument) for argument in arguments],
            [(found.__module__, found.__qualname__) for found in classes],
            (sys.version, codegen.magic_tuple(), config.BOUNDSCHECK),
            code_generation(),
        )
        version = sources.source_digest(modules), numba.__version__, np.__version__
        folder = cache_folder() / "kernels" / f"{self._name}-{sources.digest_of(identity)}"
        return folder / f"{sources.digest_of(version)}.bin"


def _classes_in(numba_type: Any) -> Iterator[type]:
    """The named tuples within a type: a kernel dispatches on them to code in their modules."""
    if isinstance(numba_type, types.BaseNamedTuple):
        yield numba_type.instance_class
    if isinstance(numba_type, types.BaseTuple):
        for member in numba_type.types:
            yield from _classes_in(member)
