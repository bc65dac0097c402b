"""Logarithms and the logistic function, from integers alone, so that every machine agrees.

A *logit* is ln(p / (1 - p)) for a probability p. Logits and logarithms count in 256ths.
"""

from math import factorial

import numpy as np

from wgbench.bits.stream import bit_length
from wgbench.runtime import inline_kernel, signed, unsigned

CERTAIN = 1 << 16  # as a probability
LARGEST_LOGIT = 12 * 256 - 1
_ONE = 1 << 64


def _powers() -> list[int]:
    """e^(i / 256) in units of 2^-64."""
    step, powers = sum(_ONE // (256**k * factorial(k)) for k in range(9)), [_ONE]
    for _ in range(LARGEST_LOGIT):
        powers.append(powers[-1] * step // _ONE)
    return powers


_POWERS = _powers()
_LOWER_HALF = np.array([max(CERTAIN * _ONE // (_ONE + power), 1) for power in _POWERS], np.int32)
_PROBABILITIES = np.concatenate([_LOWER_HALF[:0:-1], CERTAIN - _LOWER_HALF]).astype(np.uint16)
_LOGITS = (np.searchsorted(_PROBABILITIES, 16 * np.arange(4096) + 8) - LARGEST_LOGIT).astype(
    np.int16
)
_LOGS = np.searchsorted([power >> 56 for power in _POWERS[:200]], np.arange(256, 513)).astype(
    np.int16
)
_LOG_OF_TWO = int(_LOGS[256])


@inline_kernel
def clipped(logit: int) -> int:
    return min(max(logit, -LARGEST_LOGIT), LARGEST_LOGIT)


@inline_kernel
def probability_of(logit: int) -> int:
    """From 1 to CERTAIN - 1, for a clipped logit."""
    return signed(_PROBABILITIES[unsigned(logit + LARGEST_LOGIT)])


@inline_kernel
def logit_of(probability: int) -> int:
    return signed(_LOGITS[unsigned(probability >> 4)])


@inline_kernel
def log(number: int) -> int:
    """For a number from 1 to 2^54."""
    doublings = bit_length(number) - 1
    return doublings * _LOG_OF_TWO + _LOGS[unsigned((number << 8 >> doublings) - 256)]


@inline_kernel
def size_of(number: int) -> int:
    """About twice the natural logarithm of one more than a natural."""
    return log(number + 1) >> 7


@inline_kernel
def signed_size(number: int) -> int:
    return bit_length(number) if number >= 0 else -bit_length(-number)
