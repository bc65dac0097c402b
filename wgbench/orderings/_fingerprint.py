"""A digest of what a user's function will do: its code, and all that the code refers to.

It is taken from the objects in memory and not from files, since a notebook has none, and may
change any helper or constant at any time. An installed library stands for itself by its version.
"""

import copyreg
import dis
import hashlib
import importlib
import re
import sys
import uuid
from collections.abc import Iterator
from functools import cache, cached_property
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from wgbench.graph import Graph
from wgbench.runtime import packages
from wgbench.runtime._installed import is_installed

# Code that uses one of these names may depend on a file, a program or a name that we cannot see.
_LOOKS_OUTSIDE = re.compile(
    r"open|load(txt|mat|_.*)?|read(lines?|_.*)?|mmread|fromfile|genfromtxt|memmap|environ|getenv"
    r"|subprocess|system|popen|ctypes|eval|exec|globals|import_module|__import__"
)
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes)
# What Python notes in a module or a class, which does not bear on what it does.
_NOTES = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__doc__"),
    *("__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    *("__annotations__", "__dataclass_fields__", "__dataclass_params__", "__orig_bases__"),
    "__warningregistry__",
}

_frozen_with: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def fingerprint(function: Any) -> str:
    """The same in every process. If it cannot be told, it is new each time, and matches nothing."""
    try:
        return _Walk().digest(function)[:16]
    except Exception:  # any object may refuse to be taken apart
        return uuid.uuid4().hex[:16]


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[int, tuple[Any, str]] = {}  # holds each object, so that its id stays its

    def digest(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, f"cycle {len(self._seen)}"
            parts = [type(value).__qualname__, *map(self.digest, self._parts(value))]
            self._seen[id(value)] = value, hashlib.sha256(repr(parts).encode()).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Any:
        if type(value) in (tuple, list):
            return value
        if type(value) in (set, frozenset):
            return sorted(map(self.digest, value))
        if type(value) in (dict, MappingProxyType):
            return [part for item in value.items() for part in item]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, Graph):  # without what it has cached
            labels = None if value.labels is None else value.labels.digest
            return value.name, value.digest, labels, value.weights
        if isinstance(value, ModuleType):
            return _library(value.__name__) or _members(value)
        if isinstance(value, CodeType):
            return _code_parts(value)
        if isinstance(value, FunctionType):
            return _function_parts(value)
        if isinstance(value, type):
            library = _library(value.__module__)
            return value.__qualname__, library or (value.__bases__, _members(value))
        if hasattr(value, "py_func"):
            options = repr((value.targetoptions, value.locals))
            return options, self._frozen(value, value.py_func, bool(value.signatures))
        if hasattr(value, "cache_info"):
            return self._frozen(value, value.__wrapped__, value.cache_info().currsize > 0)
        return _object_parts(value)

    def _frozen(self, wrapper: Any, function: Any, has_run: bool) -> tuple[str, str]:
        """Numba and `functools.cache` go on with the constants that a function first ran with."""
        now = self.digest(function)
        if wrapper not in _frozen_with or not has_run:
            _frozen_with[wrapper] = now
        return now, _frozen_with[wrapper]


def _function_parts(function: FunctionType) -> Any:
    # Not `__module__`, which a decorator copies from the function that it wraps.
    names, code = function.__globals__, function.__code__
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    if library := _library(names.get("__name__", "")):
        # A library's decorator may hold a function of the user's.
        return library, code.co_qualname, captured if "<locals>" in code.co_qualname else None
    used = {}
    for step in _instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
            used[step.argval] = names[step.argval]
        elif step.opname == "IMPORT_NAME":
            # All of the package, since the import may be relative, or may bind its top.
            package = names.get("__package__") or step.argval
            for name in filter(None, (package.partition(".")[0], step.argval)):
                used[f"import {name}"] = _library(name) or importlib.import_module(name)
    if any(_LOOKS_OUTSIDE.fullmatch(str(getattr(each, "__name__", ""))) for each in used.values()):
        raise LookupError(code.co_name)  # as with `from numpy import loadtxt as table`
    return code, function.__defaults__, function.__kwdefaults__, vars(function), captured, used


def _code_parts(code: CodeType) -> Any:
    """Without its file and its lines, so that a comment or another cell changes nothing."""
    if any(map(_LOOKS_OUTSIDE.fullmatch, code.co_names)):
        raise LookupError(code.co_name)
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_varnames
    return code.co_code, code.co_exceptiontable, code.co_consts, code.co_names, arguments


def _object_parts(value: Any) -> Any:
    """What would be pickled, or the functions that a wrapper holds."""
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__"):
        own = {} if _library(type(value).__module__) else vars(value)
        return type(value), value.__wrapped__, own
    reducer: Any = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if not isinstance(reduced, str):
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    # Compiled code, of which there is only the name.
    if library := _library(getattr(value, "__module__", None) or type(value).__module__):
        return library, reduced
    raise LookupError(reduced)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _members(owner: Any) -> list[Any]:
    return sorted(item for item in vars(owner).items() if item[0] not in _NOTES)


def _library(module: str) -> tuple[str, str] | None:
    """An installed module's name and version. None for one of the user's own."""
    version = _version(module.partition(".")[0])
    return None if version is None else (module, version)


@cache
def _version(package: str) -> str | None:
    if not (package and is_installed(package)):
        return None
    if package == "wgbench":
        return packages.package_digest(package)
    if package in sys.stdlib_module_names:
        return sys.version
    return str(getattr(importlib.import_module(package), "__version__", ""))
