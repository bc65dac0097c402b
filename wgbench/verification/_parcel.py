"""A method's code, packed for a new interpreter that will compile all of it afresh.

The user's code goes as it is in memory: a cell has no file, and a file may have been edited since.
"""

import io
import pickle
import sys
from contextlib import ExitStack
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple, get_type_hints

from numba import cloudpickle
from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry
from numba.experimental import jitclass
from numba.experimental.jitclass.base import JitClassType
from numba.extending import overload

from wgbench.errors import UnsupportedError, describe_failure
from wgbench.representation.registry import method_class, method_names, register
from wgbench.runtime import sources

_CACHED: Any = type(cache(len))
_LIBRARIES = {"wgbench", "numba", "numpy", *sys.stdlib_module_names}


class Parcel(NamedTuple):
    content: bytes
    files: list[str]  # where the user's code is from
    modules: set[str]

    def unpack(self) -> None:
        """Register its methods."""
        reader = pickle.Unpickler(io.BytesIO(self.content))
        while step := reader.load():
            step[0](*step[1:])


def pack(name: str) -> Parcel:
    homes = {kind.__module__.partition(".")[0] for kind in method_class(name).__mro__} - _LIBRARIES
    modules = [sys.modules[home] for home in homes - {"__main__"} if home in sys.modules]
    try:
        with ExitStack() as stack:
            for module in modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            return _Packer().pack(name)
    except Exception:  # such as for a lock or a C library, which an import would make anew
        try:
            files = [file for module in modules if (file := getattr(module, "__file__", None))]
            return _Packer().pack(name)._replace(files=files, modules=homes)
        except Exception as error:
            raise UnsupportedError(
                f"{name} cannot be sent to the process that checks it ({describe_failure(error)}): "
                "make that object inside the function that uses it, or in a module that you import"
            ) from None


class _Packer(cloudpickle.CloudPickler):
    def __init__(self) -> None:
        self._content = io.BytesIO()
        super().__init__(self._content)
        self._files: set[str] = set()
        self._modules: set[str] = set()
        self._steps: list[tuple[Any, ...]] = []  # calls for the other process to make
        self._unsent = {
            name: method_class(name)
            for name in method_names()
            if not sources.is_ours(method_class(name).__module__)
        }
        # Some of our functions are made by others, and pickle would not find them by name.
        self._ours = {
            id(value): (module, name)
            for home, module in sys.modules.copy().items()
            if home.startswith("wgbench.")
            for name, value in vars(module).items()
            if callable(value) and not isinstance(value, type) and not _is_findable(value)
        }

    def pack(self, name: str) -> Parcel:
        self._add_method(name)
        while self._steps:
            self.dump(self._steps.pop(0))
        self.dump(None)
        return Parcel(self._content.getvalue(), sorted(self._files), self._modules)

    def reducer_override(self, thing: Any) -> Any:
        if id(thing) in self._ours:
            return getattr, self._ours[id(thing)]
        if isinstance(thing, Dispatcher) and _is_users(thing.py_func.__module__):
            return _new_kernel, (type(thing), thing._reduce_states())
        if isinstance(thing, _CACHED) and _is_users(thing.__module__):
            return cache, (thing.__wrapped__,)
        if isinstance(thing, JitClassType):
            return jitclass, (thing.__base__, list(thing.class_type.struct.items()))
        reduced = super().reducer_override(thing)
        if isinstance(thing, FunctionType) and reduced is not NotImplemented:
            self._add_function(thing)
        return reduced

    def _add_method(self, name: str) -> None:
        if (method := self._unsent.pop(name, None)) is None:
            return
        for kind in method.Params.__mro__:
            if _is_users(kind.__module__):  # a hint that is text needs the module, which stays here
                self._steps.append((setattr, kind, "__annotations__", get_type_hints(kind)))
        self._steps.append((register, method))

    def _add_function(self, function: FunctionType) -> None:
        """Note a function that goes with its code, and send what it needs beyond its globals."""
        if _is_users(module := function.__globals__.get("__name__", "")):
            self._files.add(function.__code__.co_filename)
            self._modules.add(module)
        for constant in function.__code__.co_consts:
            if isinstance(constant, str):  # it may build on another method, by its spec
                self._add_method(constant.partition(":")[0])
        for known, kind in builtin_registry.globals:
            for each in kind.templates if known is function else ():
                if choose := getattr(each, "_overload_func", None):
                    self._steps.append((_overload, function, choose, each._jit_options))


def _is_users(module: str | None) -> bool:
    return (module or "").partition(".")[0] not in _LIBRARIES


def _is_findable(function: Any) -> bool:
    module = sys.modules.get(getattr(function, "__module__", ""))
    found = getattr(module, getattr(function, "__qualname__", ""), None)
    return isinstance(function, FunctionType) and found is function


def _new_kernel(kind: Any, states: dict[str, Any]) -> Any:
    states.get("targetoptions", {}).pop("parallel", None)  # a parallel loop would hide its errors
    return kind._rebuild(**states)


def _overload(function: Any, choose: Any, options: dict[str, Any]) -> None:
    overload(function, jit_options=options, strict=False)(choose)
