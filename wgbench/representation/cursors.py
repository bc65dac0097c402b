"""Cursors: a representation's arrays and scratch space, in a form that compiled code can query.

Every method's cursor has the same Numba type, so a function over cursors is compiled only once.
"""

from typing import Any, NamedTuple, NoReturn

import numpy as np
from numba.core import types
from numba.core.errors import TypingError
from numba.extending import overload

from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError, UnsupportedError
from wgbench.graph import check_node
from wgbench.runtime import Array, inline_kernel, query_kernel
from wgbench.runtime.closures import call
from wgbench.runtime.dispatch import INLINED

NO_CLOSURE = np.empty(0, np.int64)

_OUT_TYPE = "out must be a writable, contiguous, one-dimensional int32 array"


class Cursor(NamedTuple):
    forward: Array  # closures from `wgbench.runtime.closures`
    backward: Array
    num_nodes: int
    max_degree: int

    def __reduce__(self) -> NoReturn:
        raise UnsupportedError("a cursor cannot be copied or pickled: ask for another")


def successors(cursor: Cursor, node: int, out: Array) -> int:
    """Find the nodes that a node points to, from Python or from a `numba.njit` function.

    Args:
        cursor: From a representation's `cursor()` or `scanner()`.
        node: A node's number.
        out: An int32 array of at least `max_degree` items. The sorted answer goes to its front,
            and the rest of it may be overwritten.

    Returns:
        How many successors there are.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [2, 1]), "bv")
        >>> out = np.empty(compressed.max_degree, np.int32)
        >>> out[: wgbench.jit.successors(compressed.cursor(), 0, out)].tolist()
        [1, 2]
    """
    return _from_python(cursor.forward, cursor, node, out)


def predecessors(cursor: Cursor, node: int, out: Array) -> int:
    """Find the nodes that point to a node, from Python or from a `numba.njit` function.

    Args:
        cursor: From the `cursor()` of a representation that answers both ways.
        node: A node's number.
        out: An int32 array of at least `max_degree` items, as for `successors`.

    Returns:
        How many predecessors there are.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 1], [2, 2]), "k2")
        >>> out = np.empty(compressed.max_degree, np.int32)
        >>> out[: wgbench.jit.predecessors(compressed.cursor(), 2, out)].tolist()
        [0, 1]
    """
    return _from_python(cursor.backward, cursor, node, out)


@query_kernel
def run_closure(closure: Array, node: int, out: Array) -> int:
    """A query with no checks."""
    return call(closure, node, out)


@inline_kernel
def _checked(closure: Array, cursor: Cursor, node: int, out: Array) -> int:
    if len(closure) == 0:
        raise UnsupportedError(
            "this cursor is forward-only: take cursor() of a graph compressed with both_ways=True"
        )
    if not 0 <= node < cursor.num_nodes:
        raise NodeError("the node is out of range")
    if len(out) < cursor.max_degree:
        raise InvalidValueError("out is shorter than the representation's max_degree")
    return call(closure, node, out)


def _from_python(closure: Array, cursor: Cursor, node: int, out: Array) -> int:
    if not (isinstance(out, np.ndarray) and (out.dtype, out.ndim) == (np.int32, 1)):
        raise InvalidTypeError(_OUT_TYPE)
    if not out.flags.carray:
        raise InvalidTypeError(_OUT_TYPE)
    return _checked(closure, cursor, check_node(node, cursor.num_nodes), out)


def _check_types(node: Any, out: Any) -> None:
    if out != types.int32[::1]:
        raise TypingError(_OUT_TYPE)
    if not isinstance(node, types.Integer):
        raise TypingError("a node is an integer")


@overload(successors, jit_options=INLINED, strict=False)
def _compile_successors(cursor: Any, node: Any, out: Any) -> Any:
    _check_types(node, out)
    return lambda cursor, node, out: _checked(cursor.forward, cursor, types.int64(node), out)


@overload(predecessors, jit_options=INLINED, strict=False)
def _compile_predecessors(cursor: Any, node: Any, out: Any) -> Any:
    _check_types(node, out)
    return lambda cursor, node, out: _checked(cursor.backward, cursor, types.int64(node), out)
