"""A k2-tree of any sparse matrix, as Section 7 of the paper proposes for binary relations."""

from typing import Any

import numpy as np

from wgbench.errors import InvalidTypeError, InvalidValueError, NodeError
from wgbench.graph import Graph
from wgbench.representation.registry import compress
from wgbench.runtime import Array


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

        try:
            cells = sparse.coo_array(matrix, copy=True)
        except (TypeError, ValueError) as error:
            raise InvalidTypeError(f"expected a matrix of numbers: {error}") from None
        if cells.ndim != 2:
            raise InvalidValueError(f"a matrix has two dimensions, and this has {cells.ndim}")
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
            return self._tree.successors(self._checked(row, 0))
        return self._tree.successors_in(self._checked(row, 0), self._checked(columns, 1))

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
            return self._tree.predecessors(self._checked(column, 1))
        return self._tree.predecessors_in(self._checked(column, 1), self._checked(rows, 0))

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
        sides = (
            range(self.shape[axis]) if side is None else self._checked(side, axis)
            for axis, side in enumerate((rows, columns))
        )
        return self._tree.edges_between(*sides)

    def __getitem__(self, cell: tuple[int, int]) -> bool:
        if not (isinstance(cell, tuple) and len(cell) == 2):
            raise InvalidTypeError(f"a cell is a row and a column, as in m[3, 5], not {cell!r}")
        return self._tree.has_edge(self._checked(cell[0], 0), self._checked(cell[1], 1))

    def _checked(self, place: Any, axis: int) -> Any:
        """A number or a range of them. The tree checks all else, but it knows only its square."""
        for end in [*place[:1], *place[-1:]] if isinstance(place, range) else [place]:
            if isinstance(end, int | np.integer) and not 0 <= end < self.shape[axis]:
                side = ("row", "column")[axis]
                raise NodeError(f"{side} {end} is out of range: the shape is {self.shape}")
        return place

    def __repr__(self) -> str:
        rows, columns = self.shape
        return f"<K2Matrix: {rows:,} x {columns:,}, {self.nnz:,} cells set, {self.bits:,} bits>"
