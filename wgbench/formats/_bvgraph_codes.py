"""A checked reader of the codes that webgraph-rs writes, in either bit order.

A little-endian stream takes each byte from its lowest bit, and a number of fixed width starts with
its lowest bit too. So its words are not big-endian words reversed, and each part is read by itself.
Omega and pi are kept out of `wgbench.bits.codes`, whose every branch the queries of `bv` pay for.
"""

from wgbench.bits.codes import MAX_BITS, MAX_VALUE
from wgbench.bits.intrinsics import leading_zeros, load_word, low_bits, shift_right, trailing_zeros
from wgbench.bits.stream import PEEK_BITS, peek, read_bits
from wgbench.runtime import Array, inline_kernel, query_kernel

NAMES = ("unary", "gamma", "delta", "zeta", "pi", "omega")  # a code's kind is its place here
_UNARY, _GAMMA, _DELTA, _ZETA, _PI, _OMEGA = range(len(NAMES))

Bits = tuple[Array, int, bool]  # the stream, its length in bits, whether it is little-endian


@query_kernel
def read_word(bits: Bits, position: int, kind: int, k: int) -> tuple[int, int]:
    """A value and the position after it; -1 unless a valid word ends within the stream.

    The array must go on for 32 bytes after the stream.
    """
    if kind == _OMEGA:
        value, after = _omega(bits, position)
    else:
        value, after = _unary(bits, position)
        if value >= 0 and kind == _ZETA:
            value, after = _zeta(bits, after, value, k)
        elif value >= 0 and kind != _UNARY:
            # These three differ only in how they give the number of digits that follow.
            digits = value
            if kind == _DELTA:
                digits, after = _digits(bits, after, value)
            elif kind == _PI:
                low, after = _fixed(bits, after, k)
                digits = value << k | low
            value, after = _digits(bits, after, digits)
    return (value, after) if after <= bits[1] and 0 <= value <= MAX_VALUE else (-1, position)


@inline_kernel
def _peek_little(stream: Array, position: int) -> int:
    """A word whose lowest PEEK_BITS or more are the bits that follow `position`."""
    return shift_right(load_word(stream, position >> 3), position & 7)


@inline_kernel
def _fixed(bits: Bits, position: int, width: int) -> tuple[int, int]:
    stream, _, is_little = bits
    if is_little:
        return low_bits(_peek_little(stream, position), width), position + width
    return read_bits(stream, position, width)


@inline_kernel
def _unary(bits: Bits, position: int) -> tuple[int, int]:
    stream, end, is_little = bits
    for ahead in range(position, end, PEEK_BITS):
        if is_little:
            zeros = trailing_zeros(_peek_little(stream, ahead))
        else:
            zeros = leading_zeros(peek(stream, ahead))
        if zeros < PEEK_BITS:
            return ahead + zeros - position, ahead + zeros + 1
    return -1, position


@inline_kernel
def _digits(bits: Bits, position: int, count: int) -> tuple[int, int]:
    """The value x, from the `count` binary digits that follow the leading one of x + 1."""
    if not 0 <= count < MAX_BITS:
        return -1, position
    low, position = _fixed(bits, position, count)
    return (1 << count | low) - 1, position


@inline_kernel
def _zeta(bits: Bits, position: int, slot: int, k: int) -> tuple[int, int]:
    if slot * k >= MAX_BITS:
        return -1, position
    least = 1 << (slot * k)
    first, position = _fixed(bits, position, slot * k + k - 1)
    if first < least:
        return least + first - 1, position
    last, position = _fixed(bits, position, 1)  # the lowest digit comes last in both orders
    return 2 * first + last - 1, position


@inline_kernel
def _omega(bits: Bits, position: int) -> tuple[int, int]:
    """Each group is a one and as many digits as the group before it says. A zero ends the word."""
    value = 0
    while value >= 0:
        goes_on, position = _fixed(bits, position, 1)
        if not goes_on:
            break
        value, position = _digits(bits, position, value + 1)
    return value, position
