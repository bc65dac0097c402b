"""The instantaneous codes of Boldi's lecture, for the naturals 0 .. MAX_VALUE.

All start at 0, as in WebGraph, where the lecture's gamma, delta and zeta start at 1. A code is
a kind and a parameter k: the width of FIXED, the modulus of GOLOMB, the group size of VARIABLE
and the shrinking factor of ZETA. `wgbench.bits.named_code` is the interface for Python callers.
"""

from wgbench.bits.intrinsics import choose, leading_zeros, low_bits, shift_right
from wgbench.bits.stream import PEEK_BITS, bit_length, peek, read_bits, top_bits, write_bits
from wgbench.runtime import Array, inline_kernel, query_kernel

UNARY, FIXED, GOLOMB, GAMMA, DELTA, VARIABLE, ZETA = range(7)
MAX_BITS = 40
MAX_VALUE = 2**MAX_BITS - 2
MAX_GROUP = 16  # the largest k of VARIABLE and ZETA: with MAX_BITS, a field still fits one peek


@inline_kernel
def read_unary(stream: Array, position: int) -> tuple[int, int]:
    end = position
    zeros = leading_zeros(peek(stream, end))
    while zeros >= PEEK_BITS:
        end += PEEK_BITS
        zeros = leading_zeros(peek(stream, end))
    end += zeros
    return end - position, end + 1


@inline_kernel
def read_gamma(stream: Array, position: int) -> tuple[int, int]:
    word = peek(stream, position)
    length = 2 * leading_zeros(word) + 1
    if length <= PEEK_BITS:
        return shift_right(word, 64 - length) - 1, position + length
    zeros = length >> 1
    value, position = read_bits(stream, position + zeros, zeros + 1)
    return value - 1, position


@inline_kernel
def read_zeta(stream: Array, position: int, k: int) -> tuple[int, int]:
    word = peek(stream, position)
    slot = leading_zeros(word)
    position += slot + 1
    width = slot * k + k
    # Read the longer of the slot's two lengths; the shorter values leave the last bit unused.
    word = word << (slot + 1) if slot + width < PEEK_BITS else peek(stream, position)
    longer = shift_right(word, 64 - width)
    least = 1 << (slot * k)
    is_short = longer < 2 * least
    value = (longer >> 1) + least if is_short else longer
    return value - 1, position + width - is_short


@query_kernel
def read_code(stream: Array, position: int, kind: int, k: int) -> tuple[int, int]:
    if kind == GAMMA:
        return read_gamma(stream, position)
    if kind == ZETA:
        return read_zeta(stream, position, k)
    if kind == UNARY:
        return read_unary(stream, position)
    if kind == FIXED:
        return read_bits(stream, position, k)
    if kind == DELTA:
        width, position = read_gamma(stream, position)
        low, position = read_bits(stream, position, width)
        return (1 << width | low) - 1, position
    if kind == GOLOMB:
        slot, position = read_unary(stream, position)
        width, short_values = _minimal_binary(k)
        offset, position = read_bits(stream, position, width)
        if offset >= short_values:
            last, position = read_bits(stream, position, 1)
            offset = 2 * offset + last - short_values
        return slot * k + offset, position
    value = 0
    while True:
        group, position = read_bits(stream, position, k + 1)
        value = value << k | low_bits(group, k)
        if group >> k:
            return value, position


@query_kernel
def read_code_checked(stream: Array, position: int, end: int, kind: int, k: int) -> tuple[int, int]:
    """`read_code` for bits that may be damaged: -1 unless a valid code ends by bit `end`.

    The stream must go on for 32 bytes after `end`.
    """
    if position >= end:
        return -1, position
    if kind == UNARY or kind == GOLOMB:  # noqa: SIM109 (Numba would build a tuple)
        ahead = position
        while top_bits(peek(stream, ahead), PEEK_BITS) == 0:
            ahead += PEEK_BITS
            if ahead >= end:
                return -1, position
    elif kind == VARIABLE:
        ahead = position
        while peek(stream, ahead) >= 0:
            ahead += k + 1
            if ahead - position >= (MAX_BITS + k - 1) // k * (k + 1):
                return -1, position
    elif kind != FIXED:
        zeros = leading_zeros(peek(stream, position))
        if zeros * (k if kind == ZETA else 1) >= MAX_BITS:
            return -1, position
        if kind == DELTA and read_gamma(stream, position)[0] >= MAX_BITS:
            return -1, position
    value, after = read_code(stream, position, kind, k)
    return (value, after) if after <= end and value <= MAX_VALUE else (-1, position)


@inline_kernel
def gamma_length(value: int) -> int:
    return 2 * bit_length(value + 1) - 1


@inline_kernel
def code_length(value: int, kind: int, k: int) -> int:
    if kind == GAMMA:
        return gamma_length(value)
    if kind == ZETA:
        slot = _zeta_slot(value, k)
        return (slot + 1) * (k + 1) - (value + 1 < 2 << (slot * k))
    if kind == UNARY:
        return value + 1
    if kind == FIXED:
        return k
    if kind == DELTA:
        width = bit_length(value + 1) - 1
        return gamma_length(width) + width
    if kind == GOLOMB:
        width, short_values = _minimal_binary(k)
        return value // k + 1 + width + (value % k >= short_values)
    return _groups(value, k) * (k + 1)


@inline_kernel
def write_gamma(stream: Array, position: int, value: int) -> int:
    width = bit_length(value + 1)
    return write_bits(stream, position + width - 1, value + 1, width)


@query_kernel
def write_code(stream: Array, position: int, value: int, kind: int, k: int) -> int:
    if kind == GAMMA:
        return write_gamma(stream, position, value)
    if kind == ZETA:
        slot = _zeta_slot(value, k)
        position = write_bits(stream, position + slot, 1, 1)
        least = 1 << (slot * k)
        is_short = value + 1 < 2 * least
        return write_bits(
            stream, position, value + 1 - choose(is_short, least, 0), slot * k + k - is_short
        )
    if kind == UNARY:
        return write_bits(stream, position + value, 1, 1)
    if kind == FIXED:
        return write_bits(stream, position, value, k)
    if kind == DELTA:
        width = bit_length(value + 1) - 1
        position = write_gamma(stream, position, width)
        return write_bits(stream, position, low_bits(value + 1, width), width)
    if kind == GOLOMB:
        position = write_bits(stream, position + value // k, 1, 1)
        width, short_values = _minimal_binary(k)
        is_long = value % k >= short_values
        return write_bits(
            stream, position, value % k + choose(is_long, short_values, 0), width + is_long
        )
    for group in range(_groups(value, k) - 1, -1, -1):
        is_last = group == 0
        digits = low_bits(value >> (group * k), k)
        position = write_bits(stream, position, is_last << k | digits, k + 1)
    return position


@inline_kernel
def _minimal_binary(size: int) -> tuple[int, int]:
    """For `size` values: the shorter of their two code lengths, and how many values have it."""
    width = bit_length(size) - 1
    return width, (2 << width) - size


@inline_kernel
def _zeta_slot(value: int, k: int) -> int:
    # Division by a variable is slow, and 3 is what nearly every graph uses.
    log = bit_length(value + 1) - 1
    return log * 43 >> 7 if k == 3 else log // k


@inline_kernel
def _groups(value: int, k: int) -> int:
    return max(1, (bit_length(value) + k - 1) // k)
