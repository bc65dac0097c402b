"""The decorators that every compiled function of the project uses.

Kernels release the GIL, check neither bounds nor division by zero, and are cached on disk.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from wgbench.runtime import sources
from wgbench.runtime._settings import IS_STOCK

if IS_STOCK or numba.config.DISABLE_JIT:
    from wgbench.runtime._stock import define
else:
    from wgbench.runtime.compiler import define

Function = TypeVar("Function", bound=Callable[..., Any])

# Inside a kernel an array's items are plain machine integers, which NumPy's stubs deny.
Array: TypeAlias = Any

# `array[unsigned(i)]` spares a hot loop the test for a negative index. Use it for indexing and
# division only: Numba turns arithmetic on a signed and an unsigned word into floating point.
unsigned: Any = np.uint64
signed: Any = np.int64


def kernel(function: Function) -> Function:
    """Compile a function that may allocate and return arrays, as `numba.njit` would.

    Args:
        function: Python code that Numba can compile. Array bounds are not checked.

    Returns:
        The compiled function, which releases the GIL.

    Example:
        >>> @wgbench.kernel
        ... def gaps(targets):
        ...     return targets[1:] - targets[:-1]
        >>> gaps(np.array([3, 4, 9])).tolist()
        [1, 5]
    """
    return _define(function, _nrt=True)


def query_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing and returns only numbers.

    It counts no references to its arrays, which would slow down a loop that calls it.

    Args:
        function: Python code that Numba can compile. Array bounds are not checked.

    Returns:
        The compiled function, which releases the GIL.

    Example:
        >>> @wgbench.query_kernel
        ... def degree(offsets, node):
        ...     return offsets[node + 1] - offsets[node]
        >>> degree(np.array([0, 2, 7]), 1)
        5
    """
    return _define(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a `query_kernel` that is always inlined into its callers.

    Args:
        function: A small helper, or the function with which a method decodes a list.

    Returns:
        The compiled function.

    Example:
        >>> @wgbench.inline_kernel
        ... def halve(number):
        ...     return number >> 1
        >>> halve(9)
        4
    """
    return _define(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """For code that makes a kernel's arrays. It is compiled only where compiled code calls it.

    Called from Python it stays Python, so that its arrays come under the memory budget.
    """
    sources.remember(function.__module__)
    return cast(Function, register_jitable(function))


def _define(function: Function, **options: bool) -> Function:
    sources.remember(function.__module__)
    return cast(Function, define(function, (), **options))
