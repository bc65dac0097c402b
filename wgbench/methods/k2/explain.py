"""A row's descent through a k2-tree."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from wgbench.display import plural
from wgbench.explanation import Picture, Piece, Section
from wgbench.explanation.stream import bit_text
from wgbench.methods.k2.tree import K2State
from wgbench.runtime import Array, query_kernel
from wgbench.succinct.dac import Dac, dac_get
from wgbench.succinct.rank import RankedBits, ones_before

_WIDEST_PICTURE = _LONGEST_GROUP = 16


class Group(NamedTuple):
    """The k x k bits of one submatrix, as a row meets them."""

    left: int  # its first column
    bits: str
    crossed: slice  # the k bits that the row crosses


class _Level(NamedTuple):
    """All the groups that a row enters on one level. A hub has too many for an object each."""

    words: Array
    size: int  # of a group
    crossed: slice
    starts: Array  # in `words`
    lefts: Array

    def bits(self, part: slice) -> Array:
        """A row for each group."""
        data, offsets = self.words.view(np.uint8), range(self.size)[part]
        bits = np.empty((len(self.starts), len(offsets)), np.uint8)
        for column, offset in enumerate(offsets):
            positions = self.starts + offset
            bits[:, column] = data[positions >> 3] >> (positions & 7) & 1
        return bits

    def groups(self) -> list[Group]:
        return [
            Group(left, bit_text(self.words, at, at + self.size, "little"), self.crossed)
            for at, left in zip(self.starts.tolist(), self.lefts.tolist(), strict=True)
        ]


def descend(state: K2State, row: int, columns: range) -> tuple[list[list[Group]], list[int]]:
    """The groups that a row enters on each level, and its edges, within these columns."""
    levels, targets = _descend(state, row, columns)
    unreached: list[list[Group]] = [[] for _ in state.levels[len(levels) :]]
    return [level.groups() for level in levels] + unreached, targets.tolist()


def _descend(state: K2State, row: int, columns: range) -> tuple[list[_Level], Array]:
    levels: list[_Level] = []
    numbers, lefts = np.zeros(1, np.int64), np.zeros(1, np.int64)
    for level, (k, side, start, ones_above, count) in enumerate(state.levels.tolist(), 1):
        if not (count and len(lefts)):
            return levels, lefts[:0]
        is_last, first = level == len(state.levels), row // side % k * k
        if is_last and state.has_leaf_codes:
            _look_up_leaves(state.leaf_codes, numbers)
        words = state.leaves if is_last else state.tree.words
        starts, crossed = start + numbers * k * k, slice(first, first + k)
        levels.append(_Level(words, k * k, crossed, starts, lefts))

        parents, places = np.nonzero(levels[-1].bits(crossed))
        lefts = lefts[parents] + places * side
        is_wanted = (lefts < columns.stop) & (lefts + side > columns.start)
        lefts = lefts[is_wanted]
        if not is_last:
            numbers = (starts[parents] + first + places)[is_wanted]
            _rank_each(state.tree, numbers)
            numbers -= ones_above
    return levels, lefts


@query_kernel
def _rank_each(tree: RankedBits, positions: Array) -> None:
    for i in range(len(positions)):
        positions[i] = ones_before(tree, positions[i])


@query_kernel
def _look_up_leaves(codes: Dac, numbers: Array) -> None:
    for i in range(len(numbers)):
        numbers[i] = dac_get(codes, numbers[i])


def explain(state: K2State, node: int, num_nodes: int) -> list[Section]:
    levels, targets = _descend(state, node, range(num_nodes))
    sides = [k * side for k, side, *_ in state.levels.tolist()]
    pieces, successors = [], targets.tolist()
    for level, (groups, side) in enumerate(zip(levels, sides, strict=False), 1):
        is_last = level == len(sides)
        name = f"level {level}, in {'L' if is_last else 'T'}"
        ones = int(groups.bits(groups.crossed).sum())
        meaning = f"{plural(len(groups.lefts), 'square')} of side {side:,}; "
        meaning += plural(ones, "edge") if is_last else f"goes on into {ones:,}"
        bits, code = len(groups.lefts) * groups.size, _bracketed(groups)
        if is_last and state.has_leaf_codes:  # a leaf is stored as its place in the vocabulary
            pieces.append(
                Piece(f"level {level}, from the vocabulary", meaning, None, code, successors)
            )
        else:
            pieces.append(Piece(name, meaning, bits, code, successors if is_last else ()))
    text = (
        "Each level cuts a square of the matrix into k by k smaller ones, and has a bit for each "
        "that says whether it holds an edge. The row crosses k of them, shown in brackets, and "
        "goes on into those with a 1. T has the bits of the upper levels, and L those of single "
        "cells. The bits are shared with the other rows that cross the same squares."
    )
    picture = _picture(state, node, num_nodes, targets, sides)
    return [Section("The descent", text, pieces, picture)]


def _bracketed(groups: _Level) -> str:
    # In a long group, the other rows' bits would push the row's out of sight.
    shown = groups.crossed if groups.size > _LONGEST_GROUP else slice(0, groups.size)
    places = np.array([groups.crossed.start, groups.crossed.stop, shown.stop]) - shown.start
    return np.insert(groups.bits(shown) + ord("0"), places, list(b"[] "), 1).tobytes().decode()[:-1]


def _picture(
    state: K2State, node: int, num_nodes: int, successors: Array, sides: list[int]
) -> Picture:
    """The square that has most of the row's edges, shaded by the depth of the descent."""
    size = next((side for side in sides if side <= _WIDEST_PICTURE), sides[-1])
    squares, edges = np.unique(successors // size, return_counts=True)
    fullest = int(squares[edges.argmax()]) if len(squares) else node // size
    rows, columns = (
        range(number * size, min((number + 1) * size, num_nodes))
        for number in (node // size, fullest)
    )
    inner = [side for side in sides if side < size]
    depths = Counter(
        (str(row), column)
        for groups, side in zip(descend(state, node, columns)[0], sides, strict=True)
        if side < size
        for group in groups
        for row in range(node // side * side, (node // side + 1) * side)
        for column in range(group.left, group.left + side)
    )
    cells = {str(row): dict.fromkeys(descend(state, row, columns)[1], "1") for row in rows}
    part = "with most of the row's edges" if len(squares) else "where the row meets the diagonal"
    caption = "The matrix." if size >= num_nodes else f"The square {part}."
    shades = {place: depth / len(inner) for place, depth in depths.items()}
    return Picture(caption, cells, str(node), columns, shades)
