"""SplitMix64 for kernels. The state is an array of one int64, so that every use is explicit."""

from typing import Any

import numpy as np

from wgbench.bits.intrinsics import shift_right
from wgbench.runtime import Array, inline_kernel

_STEP, _FIRST_MIXER, _SECOND_MIXER = np.array(
    [0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64
).view(np.int64)


def random_state(seed: int) -> Array:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64)


@inline_kernel
def random_word(state: Array) -> int:
    # Unsigned, because only then may the compiler not assume that nothing overflows.
    state[0] = np.int64(np.uint64(state[0]) + np.uint64(_STEP))
    return mixed(state[0])


@inline_kernel
def mixed(word: Any) -> int:
    """A hash of a word."""
    word = np.int64(np.uint64(word ^ shift_right(word, 30)) * np.uint64(_FIRST_MIXER))
    word = np.int64(np.uint64(word ^ shift_right(word, 27)) * np.uint64(_SECOND_MIXER))
    return word ^ shift_right(word, 31)


@inline_kernel
def random_fraction(state: Array) -> float:
    """Uniform in [0, 1)."""
    return shift_right(random_word(state), 11) / 2.0**53


@inline_kernel
def random_below(state: Array, limit: int) -> int:
    return int(random_fraction(state) * limit)


@inline_kernel
def keyed_hash(key: int, number: int) -> int:
    """A random word for each number, whatever the order in which they are asked for."""
    return mixed(key ^ mixed(number))
