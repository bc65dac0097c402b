"""A row's descent through a k2-tree."""

from collections import Counter
from typing import NamedTuple

from wgbench.display import plural
from wgbench.explanation import Picture, Piece, Section
from wgbench.explanation.stream import bit_text
from wgbench.methods.k2.tree import K2State
from wgbench.succinct.dac import dac_get
from wgbench.succinct.rank import ones_before

_WIDEST_PICTURE = _LONGEST_GROUP = 16


class Group(NamedTuple):
    """The k x k bits of one submatrix, as a row meets them."""

    left: int  # its first column
    bits: str
    crossed: slice  # the k bits that the row crosses


def descend(state: K2State, row: int, columns: range) -> tuple[list[list[Group]], list[int]]:
    """The groups that a row enters on each level, and its edges, within these columns."""
    levels, frontier = [], [(0, 0)]
    for level, (k, side, start, ones_above, count) in enumerate(state.levels.tolist(), 1):
        is_last, first = level == len(state.levels), row // side % k * k
        words, groups, children = state.leaves if is_last else state.tree.words, [], []
        for number, left in frontier if count else ():
            if is_last and state.has_leaf_codes:
                number = dac_get(state.leaf_codes, number)
            at = start + number * k * k
            group = Group(left, bit_text(words, at, at + k * k, "little"), slice(first, first + k))
            groups.append(group)
            child = 0 if is_last else ones_before(state.tree, at + first) - ones_above
            for j, bit in enumerate(group.bits[group.crossed]):
                column = left + j * side
                if bit == "1" and column < columns.stop and column + side > columns.start:
                    children.append((child, column))
                child += bit == "1"
        levels.append(groups)
        frontier = children
    return levels, [column for _, column in frontier]


def explain(state: K2State, node: int, num_nodes: int) -> list[Section]:
    levels, successors = descend(state, node, range(num_nodes))
    sides = [k * side for k, side, *_ in state.levels.tolist()]
    pieces = []
    for level, (groups, side) in enumerate(zip(levels, sides, strict=True), 1):
        if not groups:
            break
        is_last = level == len(levels)
        name = f"level {level}, in {'L' if is_last else 'T'}"
        ones = sum(group.bits[group.crossed].count("1") for group in groups)
        meaning = f"{plural(len(groups), 'square')} of side {side:,}; "
        meaning += plural(ones, "edge") if is_last else f"goes on into {ones:,}"
        bits = sum(len(group.bits) for group in groups)
        code = " ".join(map(_bracketed, groups))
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
    picture = _picture(state, node, num_nodes, levels, successors, sides)
    return [Section("The descent", text, pieces, picture)]


def _bracketed(group: Group) -> str:
    bits, crossed = group.bits, group.crossed
    if len(bits) > _LONGEST_GROUP:  # the other rows' bits would push the row's out of sight
        return f"[{bits[crossed]}]"
    return f"{bits[: crossed.start]}[{bits[crossed]}]{bits[crossed.stop :]}"


def _picture(
    state: K2State,
    node: int,
    num_nodes: int,
    levels: list[list[Group]],
    successors: list[int],
    sides: list[int],
) -> Picture:
    """The square that has most of the row's edges, shaded by the depth of the descent."""
    size = next((side for side in sides if side <= _WIDEST_PICTURE), sides[-1])
    [(fullest, _)] = Counter(target // size for target in successors or [node]).most_common(1)
    rows, columns = (
        range(number * size, min((number + 1) * size, num_nodes))
        for number in (node // size, fullest)
    )
    inner = [(groups, side) for groups, side in zip(levels, sides, strict=True) if side < size]
    depths = Counter(
        (str(row), column)
        for groups, side in inner
        for group in groups
        if group.left in columns
        for row in range(node // side * side, (node // side + 1) * side)
        for column in range(group.left, group.left + side)
    )
    cells = {str(row): dict.fromkeys(descend(state, row, columns)[1], "1") for row in rows}
    part = "with most of the row's edges" if successors else "where the row meets the diagonal"
    caption = "The matrix." if size >= num_nodes else f"The square {part}."
    shades = {place: depth / len(inner) for place, depth in depths.items()}
    return Picture(caption, cells, str(node), columns, shades)
