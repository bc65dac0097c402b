"""Streams that only webgraph-rs writes, translated into one that the decoder of `bv` reads.

`survey` walks such a stream as it walks any other. Given a `Translation` in place of a `Layout`,
each number that it reads is also written to a new stream, big-endian and in gamma.
"""

from typing import NamedTuple

import numpy as np

from wgbench.bits.codes import write_gamma
from wgbench.formats._bvgraph_codes import NAMES, read_word
from wgbench.formats.bvgraph_properties import Dialect
from wgbench.methods.bv.layout import Layout
from wgbench.methods.bv.survey import SPARE_BYTES, field_readers
from wgbench.runtime import Array, inline_kernel


class Translation(NamedTuple):
    """The fields of `Layout` that `survey` uses, with each code as a kind and its own k."""

    window: int
    min_interval: int
    outdegree_code: tuple[int, int]
    reference_code: tuple[int, int]
    block_count_code: tuple[int, int]
    block_code: tuple[int, int]
    interval_code: tuple[int, int]
    residual_code: tuple[int, int]
    is_little_endian: bool
    target: Array
    written: Array  # one item: the bits of `target` that are in use


def new_translation(dialect: Dialect, layout: Layout, size: int) -> Translation:
    """For a stream of `size` bytes."""
    return Translation(
        window=layout.window,
        min_interval=layout.min_interval,
        **{field: (NAMES.index(name), k) for field, (name, k) in dialect.codes.items()},
        is_little_endian=dialect.is_little_endian,
        # If x + 1 has d digits, its word has at least d bits in every code, and 2d - 1 in gamma.
        target=np.zeros(2 * size + SPARE_BYTES, np.uint8),
        written=np.zeros(1, np.int64),
    )


@field_readers.register(Translation)
@inline_kernel
def _read_and_copy(
    translation: Translation, stream: Array, position: int, end: int, code: tuple[int, int]
) -> tuple[int, int]:
    bits = (stream, end, translation.is_little_endian)
    value, position = read_word(bits, position, code[0], code[1])
    if value >= 0:
        translation.written[0] = write_gamma(translation.target, translation.written[0], value)
    return value, position
