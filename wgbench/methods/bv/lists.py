"""Pricing and writing one list of a WebGraph stream, given its reference."""

from typing import NamedTuple

from wgbench.bits import codes
from wgbench.bits._matching import common_length, count_below, count_consecutive
from wgbench.bits.stream import to_natural
from wgbench.bits.vectors import SENTINEL
from wgbench.methods.bv.layout import (
    BLOCKS,
    INTERVALS,
    OUTDEGREES,
    REFERENCES,
    RESIDUALS,
    Layout,
    code_parameter,
)
from wgbench.runtime import Array, inline_kernel, unsigned

NO_LIMIT = 1 << 62

Split = tuple[int, int, int, int]  # a list's bits, and how many blocks, intervals and residuals


class Encoder(NamedTuple):
    """A graph, a layout, and one thread's working memory."""

    indptr: Array
    indices: Array
    layout: Layout
    blocks: Array  # the lengths of the runs of the reference that are copied, skipped, ...
    extras: Array  # the residuals from the front, and the intervals' two numbers from the back
    stream: Array
    field_bits: Array


@inline_kernel
def split_list(encoder: Encoder, node: int, reference: int, limit: int) -> Split:
    """Price a list, and leave its blocks, intervals and residuals in the encoder.

    Most references are poor, so it gives up as soon as the bits reach `limit`.
    """
    indptr, indices, layout, blocks, extras, _, _ = encoder
    own, end = indptr[unsigned(node)], indptr[unsigned(node + 1)]
    at = last = 0  # in the reference
    bits = _length(layout, end - own, layout.outdegree_code)
    if own < end and layout.window:
        bits += _length(layout, reference, layout.reference_code)
    if reference:
        at, last = indptr[unsigned(node - reference)], indptr[unsigned(node - reference + 1)]
        bits += last - at if layout.copy_bits else 0
    shortest = max(2, layout.min_interval) if layout.min_interval else SENTINEL
    block_start, ended, intervals, residuals = at, 0, 0, 0  # `ended` blocks: even while copying
    interval_base = residual_base = node  # what the next gap is counted from

    while own < end:
        if bits >= limit:
            return limit, 0, 0, 0
        target = indices[unsigned(own)]
        if at < last and indices[unsigned(at)] < target:
            if ended & 1 == 0:
                bits += _end_block(layout, blocks, ended, at - block_start)
                block_start, ended = at, ended + 1
            at += count_below(indices, at, last - at, target)
        offered = indices[unsigned(at)] if at < last else SENTINEL
        longest = min(end - own, offered - target)  # of an interval that starts here
        if offered == target:
            if ended & 1:
                bits += _end_block(layout, blocks, ended, at - block_start)
                block_start, ended = at, ended + 1
            shared = common_length(indices, own, min(end - own, last - at), at)
            own, at = own + shared, at + shared
        elif longest >= shortest and indices[unsigned(own + shortest - 1)] < target + shortest:
            gap, length = target - interval_base, count_consecutive(indices, own, longest, target)
            place = len(extras) - 2 - 2 * intervals
            extras[unsigned(place)], extras[unsigned(place + 1)] = gap, length
            bits += _length(layout, _natural(gap, intervals), layout.interval_code)
            bits += _length(layout, length - layout.min_interval, layout.interval_code)
            own, interval_base, intervals = own + length, target + length + 1, intervals + 1
        else:
            extras[unsigned(residuals)] = gap = target - residual_base
            bits += _length(layout, _natural(gap, residuals), layout.residual_code)
            own, residual_base, residuals = own + 1, target + 1, residuals + 1

    if at < last and ended & 1 == 0:  # the rest of the reference is skipped
        bits += _end_block(layout, blocks, ended, at - block_start)
        block_start, ended = at, ended + 1
    blocks[unsigned(ended)] = last - block_start
    if reference and not layout.copy_bits:
        bits += _length(layout, ended, layout.block_count_code)
    if intervals + residuals and layout.min_interval:
        bits += _length(layout, intervals, layout.interval_code)
    return bits, ended, intervals, residuals


@inline_kernel
def put_list(encoder: Encoder, node: int, reference: int, position: int, writing: bool) -> int:
    """The position after a list. What is written is what `split_list` has priced."""
    bits, block_count, intervals, residuals = split_list(encoder, node, reference, NO_LIMIT)
    if not writing:
        return position + bits
    indptr, _, layout, blocks, extras, _, _ = encoder
    degree = indptr[unsigned(node + 1)] - indptr[unsigned(node)]
    position = _put(encoder, OUTDEGREES, position, degree, layout.outdegree_code)
    if degree and layout.window:
        position = _put(encoder, REFERENCES, position, reference, layout.reference_code)
    if reference and layout.copy_bits:
        position = _put_copy_bits(encoder, position, block_count + 1)
    elif reference:
        position = _put(encoder, BLOCKS, position, block_count, layout.block_count_code)
        for i in range(block_count):
            length = blocks[unsigned(i)] - (i > 0)
            position = _put(encoder, BLOCKS, position, length, layout.block_code)
    if intervals + residuals and layout.min_interval:
        position = _put(encoder, INTERVALS, position, intervals, layout.interval_code)
    for i in range(intervals):
        place = len(extras) - 2 - 2 * i
        gap, length = extras[unsigned(place)], extras[unsigned(place + 1)] - layout.min_interval
        position = _put(encoder, INTERVALS, position, _natural(gap, i), layout.interval_code)
        position = _put(encoder, INTERVALS, position, length, layout.interval_code)
    for i in range(residuals):
        gap = _natural(extras[unsigned(i)], i)
        position = _put(encoder, RESIDUALS, position, gap, layout.residual_code)
    return position


@inline_kernel
def _natural(gap: int, number: int) -> int:
    """Only the first gap of its kind, which is from the node itself, can be negative."""
    return gap if number else to_natural(gap)


@inline_kernel
def _length(layout: Layout, value: int, kind: int) -> int:
    return codes.code_length(value, kind, code_parameter(layout, kind))


@inline_kernel
def _end_block(layout: Layout, blocks: Array, number: int, length: int) -> int:
    """Note a block's length, and return the bits that it takes."""
    blocks[unsigned(number)] = length
    return 0 if layout.copy_bits else _length(layout, length - (number > 0), layout.block_code)


@inline_kernel
def _put(encoder: Encoder, field: int, position: int, value: int, kind: int) -> int:
    if kind == codes.GAMMA:  # the usual one, which is inlined
        after = codes.write_gamma(encoder.stream, position, value)
    else:
        k = code_parameter(encoder.layout, kind)
        after = codes.write_code(encoder.stream, position, value, kind, k)
    encoder.field_bits[field] += after - position
    return after


@inline_kernel
def _put_copy_bits(encoder: Encoder, start: int, count: int) -> int:
    position = start
    for i in range(count):
        if i % 2 == 0:
            for bit in range(position, position + encoder.blocks[i]):
                encoder.stream[bit >> 3] |= 128 >> (bit & 7)
        position += encoder.blocks[i]
    encoder.field_bits[BLOCKS] += position - start
    return position


Sink = tuple[Array, Layout, bool]  # released, and not used
