"""`functools.singledispatch` for compiled code."""

import inspect
from collections.abc import Callable
from typing import Any, cast

from numba.core import types
from numba.extending import overload

from wgbench.runtime._settings import IS_STOCK
from wgbench.runtime.kernels import Function

INLINED = {"forceinline": True} if IS_STOCK else {"forceinline": True, "_nrt": False}


class Generic:
    """A family of kernels, chosen by the named-tuple class of the first argument.

        ranks = Generic("rank")
        rank = ranks.function

        @ranks.register(PlainBitmap)
        @inline_kernel
        def _plain_rank(bitmap, position): ...

    `rank` then works from Python and, at no cost, from kernels. Members return only numbers.
    Define a member in the module of its class, where the kernel cache looks for edits.
    """

    def __init__(self, name: str) -> None:
        self._members: dict[type, Callable[..., Any]] = {}

        def function(*arguments: Any) -> Any:
            return self._members[type(arguments[0])](*arguments)

        def choose(*arguments: Any) -> Callable[..., Any] | None:
            if not isinstance(arguments[0], types.BaseNamedTuple):
                return None
            member = self._members.get(arguments[0].instance_class)
            if member is None:
                return None

            def call(*arguments: Any) -> Any:
                return member(*arguments)

            call.__qualname__ = name  # machine symbols are named after it, and must differ
            return call

        function.__name__ = function.__qualname__ = name
        overload(function, jit_options=INLINED)(choose)
        self.function: Callable[..., Any] = function

    def declare(self, declaration: Function) -> Function:
        """Give `function` the signature and docstring of an empty one, and return it."""
        self.function.__doc__, self.function.__module__ = (
            declaration.__doc__,
            declaration.__module__,
        )
        self.function.__dict__["__signature__"] = inspect.signature(declaration)
        return cast(Function, self.function)

    def register(self, state_class: type) -> Callable[[Function], Function]:
        def add(member: Function) -> Function:
            self._members[state_class] = member
            return member

        return add
