"""HyperLogLog counters (Flajolet, Fusy, Gandouet and Meunier 2007), which estimate a set's size.

A counter is a row of one-byte registers. A node's hash picks a register and a rank, which is k
with probability 2^-k, and a register holds the highest rank that it has seen. So the counter of a
union is the maximum of the counters, in whatever order they are joined.
"""

import math

import numpy as np

from wgbench.bits._byte_rows import zero_rows
from wgbench.bits.intrinsics import leading_zeros
from wgbench.bits.random import keyed_hash, random_state
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned

MOST_REGISTERS = 1 << 16

_TOP_RANK = 40  # far above what 2^31 nodes need; and sums of 2^-rank stay exact in fixed point


def standard_error(registers: int) -> float:
    """The paper's 1.04 / sqrt(registers) is a limit. This also covers its figures for few."""
    return 1.04 / math.sqrt(registers - 2)


def singletons(count: int, registers: int, seed: int) -> Array:
    """A counter for each node, which holds that node."""
    counters = zero_rows(count, registers)
    _add_own_nodes(counters, registers, random_state(seed)[0])
    return counters


def empty_terms(registers: int) -> Array:
    """What 0, 1, 2, ... empty registers add to the sum in `estimate`, by Ertl (2017).

    This replaces the paper's switch to another estimator for small sets, which is biased near the
    switch, and lets an estimate fall as its set grows.
    """
    power = np.arange(registers) / registers  # a counter is never wholly empty
    terms = power.copy()
    for doublings in range(32):
        power *= power
        terms += power * 2.0**doublings
    return registers * terms


@inline_kernel
def estimate(counters: Array, node: int, registers: int, empty_terms: Array) -> float:
    total = empty = 0
    for i in range(registers):
        rank = counters[unsigned(node * registers + i)]
        total += (1 << _TOP_RANK) >> rank
        empty += rank == 0
    inverse_sum = total / (1 << _TOP_RANK) - empty + empty_terms[empty]
    return 0.7213 / (1 + 1.079 / registers) * registers * registers / inverse_sum


@query_kernel
def _add_own_nodes(counters: Array, registers: int, key: int) -> None:
    for node in range(len(counters) // registers):
        word = keyed_hash(key, node)
        rank = min(leading_zeros(word) + 1, _TOP_RANK)
        counters[node * registers + (word & (registers - 1))] = rank
