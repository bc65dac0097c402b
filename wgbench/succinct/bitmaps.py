"""What plain and RRR bitmaps have in common. Positions and occurrences count from 0."""

from typing import Any

from wgbench.bits.packed import words_from_bits
from wgbench.runtime import Array, Generic, inline_kernel
from wgbench.succinct.checks import check_index, check_naturals

# bitmap_read(bitmap, position, wanted) -> (bits, count, ones before the position). It gives 1 to
# `wanted` <= 63 bits, as many as one block holds. The position may be the length.
reads = Generic("bitmap_read")
bitmap_read = reads.function

selects = Generic("bitmap_select")


@selects.declare
def bitmap_select(bitmap: Any, bit: int, k: int) -> Any:
    """Find an occurrence of a bit, from Python or from compiled code.

    Args:
        bitmap: A plain or an RRR bitmap.
        bit: 0 or 1.
        k: How many of its occurrences come before this one. It is not checked.

    Returns:
        Its position.

    Example:
        >>> bits = wgbench.succinct.plain_bitmap([0, 1, 1, 0, 1])
        >>> bitmap_select(bits, 1, 2)
        4
    """


MOST_READ = 63


@inline_kernel
def bitmap_access(bitmap: Any, position: int) -> int:
    """Read one bit, from Python or from compiled code.

    Args:
        bitmap: A plain or an RRR bitmap.
        position: It counts from 0, and is not checked.

    Returns:
        0 or 1.

    Example:
        >>> bits = wgbench.succinct.plain_bitmap([0, 1, 1, 0, 1])
        >>> bitmap_access(bits, 2)
        1
    """
    return bitmap_read(bitmap, position, 1)[0]


# bitmap_select_run(bitmap, bit, ks, count) replaces the first `count` of the rising `ks` with what
# `bitmap_select` gives for each, faster than one by one.
select_runs = Generic("bitmap_select_run")
bitmap_select_run = select_runs.function


@inline_kernel
def bitmap_rank(bitmap: Any, bit: int, position: int) -> int:
    """Count a bit before a position, from Python or from compiled code.

    Args:
        bitmap: A plain or an RRR bitmap.
        bit: 0 or 1.
        position: It counts from 0, and is not checked.

    Returns:
        How often it occurs there.

    Example:
        >>> bits = wgbench.succinct.plain_bitmap([0, 1, 1, 0, 1])
        >>> bitmap_rank(bits, 1, 3)
        2
    """
    ones = bitmap_read(bitmap, position, 1)[2]
    return ones if bit else position - ones


def checked_words(bits: Any) -> tuple[Array, int]:
    """Words and their length in bits, from a sequence of zeros and ones."""
    array = check_naturals(bits, 2, "bits")
    return words_from_bits(array), len(array)


def checked_access(bitmap: Any, position: int) -> int:
    return bitmap_read(bitmap, check_index(position, bitmap.length, "position"), 1)[0]


def checked_rank(bitmap: Any, bit: int, position: int) -> int:
    position = check_index(position, bitmap.length + 1, "position")
    ones = bitmap_read(bitmap, position, 1)[2]
    return ones if check_index(bit, 2, "bit") else position - ones


def checked_select(bitmap: Any, bit: int, k: int) -> int:
    bit = check_index(bit, 2, "bit")
    occurrences = bitmap.ones if bit else bitmap.length - bitmap.ones
    return bitmap_select(bitmap, bit, check_index(k, occurrences, "occurrence"))
