"""The boxes that a row crosses."""

from wgbench.bits.packed import packed_get
from wgbench.explanation import Piece, Section
from wgbench.explanation.stream import bit_text
from wgbench.methods.deflate_boxes.decode import new_scratch, read_line
from wgbench.methods.deflate_boxes.layout import STORED, TRANSPOSED, DeflatedBoxes


def explain(state: DeflatedBoxes, node: int) -> list[Section]:
    side, per_row, scratch = state.side, state.row_starts.length - 1, new_scratch(state)
    row, line = divmod(node, side)
    marks = bit_text(state.bitmap, row * per_row, (row + 1) * per_row, "little")
    lefts = [side * column for column, mark in enumerate(marks) if mark == "1"]
    pieces = []
    for box, left in enumerate(lefts, packed_get(state.row_starts, row)):
        choice = packed_get(state.choices, box)
        meaning = f"columns from {left}; {'stored as it is' if choice & STORED else 'compressed'}"
        meaning += ", transposed" if choice & TRANSPOSED else ""
        size = packed_get(state.boxes.offsets, box + 1) - packed_get(state.boxes.offsets, box)
        count = read_line(state, scratch, box, line, False, left, scratch.found)
        pieces.append(Piece(f"box {box}", meaning, 8 * size, nodes=scratch.found[:count].tolist()))
    text = (
        f"The matrix is cut into squares of side {side:,}, and a bitmap marks those with an edge: "
        f"{len(lefts):,} of the {per_row:,} that this row crosses. A query inflates each of them, "
        "even one that has nothing in its row. The bits are shared by all of a box's rows."
    )
    return [Section("The boxes", text, pieces)]
