"""A k2-tree of any sparse matrix, as Section 7 of the paper proposes for binary relations."""

import operator
import reprlib
from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError
from wgbench.graph import Graph
from wgbench.representation.registry import compress
from wgbench.runtime import Array

_SIDES = ("row", "column")


class K2Matrix:
    """Which cells of a matrix are not zero, in a k2-tree. The matrix need not be square.

    It suits any relation between two sets, such as pages and the words on them. A row and a column
    are equally easy to read. The cells' values are not kept.

    Args:
        matrix: A SciPy sparse matrix, or any two-dimensional array.
        **parameters: Those of the method `k2`, such as `leaves="dac"`.

    Example:
        >>> words = wgbench.K2Matrix([[1, 0, 1], [0, 0, 1]])
        >>> words.shape, words.row(0).tolist(), words.column(2).tolist(), words[1, 0]
        ((2, 3), [0, 2], [0, 1], False)
    """

    def __init__(self, matrix: Any, **parameters: Any) -> None:
        from scipy import sparse  # slow to import

        array = matrix if sparse.issparse(matrix) else _as_array(matrix)
        if array.ndim != 2 or array.dtype.kind not in "biufc":
            raise InvalidTypeError(
                f"expected a matrix of numbers with two dimensions, not {reprlib.repr(matrix)}"
            )
        cells = sparse.coo_array(array, copy=True)
        if parameters.get("undirected"):
            raise InvalidValueError("undirected is for graphs: see wgbench.compress")
        cells.sum_duplicates()
        self.shape: tuple[int, int] = cells.shape
        # The tree spends nothing on empty parts, so the rows or columns that square it are free.
        rows, columns = cells.nonzero()
        square = Graph.from_edges(rows, columns, max(self.shape))
        self._tree: Any = compress(square, "k2", **parameters)

    @property
    def nnz(self) -> int:
        """The number of cells that are not zero."""
        return self._tree.num_edges

    @property
    def bits(self) -> int:
        """The size of all that a query reads."""
        return sum(self._tree.space().values())

    def row(self, row: int, columns: range | None = None) -> Array:
        """Give the columns in which a row is not zero.

        Args:
            row: Its number.
            columns: Where to look, such as `range(100, 200)`. By default, everywhere.

        Returns:
            A sorted int32 array.

        Example:
            >>> wgbench.K2Matrix([[1, 0, 1]]).row(0, range(1, 3)).tolist()
            [2]
        """
        if columns is None:
            return self._tree.successors(self._number(row, 0))
        return self._tree.successors_in(self._number(row, 0), self._range(columns, 1))

    def column(self, column: int, rows: range | None = None) -> Array:
        """Give the rows in which a column is not zero.

        Args:
            column: Its number.
            rows: Where to look, such as `range(100, 200)`. By default, everywhere.

        Returns:
            A sorted int32 array.

        Example:
            >>> wgbench.K2Matrix([[1], [0], [1]]).column(0).tolist()
            [0, 2]
        """
        if rows is None:
            return self._tree.predecessors(self._number(column, 1))
        return self._tree.predecessors_in(self._number(column, 1), self._range(rows, 0))

    def cells(self, rows: range | None = None, columns: range | None = None) -> tuple[Array, Array]:
        """Give the cells of a rectangle that are not zero.

        Args:
            rows: Such as `range(100, 200)`. By default, all.
            columns: Likewise.

        Returns:
            Their rows and their columns, as two arrays that are sorted by row first.

        Example:
            >>> [side.tolist() for side in wgbench.K2Matrix([[1, 0, 1], [0, 0, 1]]).cells()]
            [[0, 0, 1], [0, 2, 2]]
        """
        return self._tree.edges_between(self._range(rows, 0), self._range(columns, 1))

    def __getitem__(self, cell: tuple[int, int]) -> bool:
        if not (isinstance(cell, tuple) and len(cell) == 2):
            raise InvalidTypeError(f"a cell is a row and a column, as in m[3, 5], not {cell!r}")
        return self._tree.has_edge(self._number(cell[0], 0), self._number(cell[1], 1))

    def _number(self, place: Any, axis: int) -> int:
        """The tree knows only its square, and would speak of nodes."""
        try:
            number = operator.index(place)
        except TypeError:
            raise InvalidTypeError(f"a {_SIDES[axis]} is an integer, not {place!r}") from None
        if not 0 <= number < self.shape[axis]:
            raise NodeError(f"{_SIDES[axis]} {number} is out of range: the shape is {self.shape}")
        return number

    def _range(self, places: Any, axis: int) -> range:
        if places is None:
            return range(self.shape[axis])
        if not isinstance(places, range) or places.step != 1:
            raise InvalidTypeError(f"give {_SIDES[axis]}s as range(start, stop), not {places!r}")
        for end in (*places[:1], *places[-1:]):
            self._number(end, axis)
        return places

    def __repr__(self) -> str:
        rows, columns = self.shape
        return f"<K2Matrix: {rows:,} x {columns:,}, {self.nnz:,} cells set, {self.bits:,} bits>"


def _as_array(matrix: Any) -> Array:
    try:
        return np.asarray(matrix)
    except ValueError:
        raise InvalidValueError("the rows of a matrix must be equally long") from None
