"""The shapes, contexts and arrays of `matrix_blocks`."""

from typing import NamedTuple

from wgbench.bits import gap_lists
from wgbench.bits.contexts import CodedNumbers
from wgbench.bits.intrinsics import choose
from wgbench.bits.packed import PackedArray
from wgbench.runtime import Array, inline_kernel
from wgbench.succinct.elias_fano import EliasFano

SHAPES = ("singleton", "horizontal", "vertical", "diagonal", "l_shaped", "rectangular")
SINGLETON, HORIZONTAL, VERTICAL, DIAGONAL, L_SHAPED, RECTANGULAR, END = range(len(SHAPES) + 1)

# The first context of each field.
OUTSIDE = 0
SHAPE, ROW, SAME_ROW_COLUMN, NEW_ROW_COLUMN, HEIGHT, WIDTH, CONTEXTS = (
    gap_lists.CONTEXTS + field * len(SHAPES) for field in range(7)
)
PARTS = {"outside pages": OUTSIDE, "shapes": SHAPE, "starts": ROW, "dimensions": HEIGHT}


class HostBlocks(NamedTuple):
    numbers: CodedNumbers
    offsets: EliasFano
    host_starts: PackedArray  # and then the number of nodes
    most_outside: int  # pages, of any host
    bits: Array  # by PARTS
    blocks: Array  # by SHAPES


@inline_kernel
def has_height(shape: int) -> bool:
    return shape >= VERTICAL


@inline_kernel
def has_width(shape: int) -> bool:
    return shape == HORIZONTAL or shape >= L_SHAPED


@inline_kernel
def cells_in_row(shape: int, width: int, depth: int) -> tuple[int, int]:
    """A block's ones in the row `depth` below its top: how far right they start, and how many."""
    return choose(shape == DIAGONAL, depth, 0), width if depth == 0 or shape == RECTANGULAR else 1
