"""Predicting one decision from its contexts, coding it, and learning from it.

A *context* is a few facts, hashed to a counter. That has the share of ones after those facts, and
the last few outcomes, whose meaning a second table learns. Both become logits, the inputs of some
*mixers*: weighted sums, whose weights are picked by other facts. A last mixer adds those up.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.intrinsics import prefetch, shift_right
from wgbench.bits.stream import bit_length
from wgbench.bits.vectors import LANES
from wgbench.formats._archive._coder import CODER, code_bit
from wgbench.formats._archive._facts import FACTS
from wgbench.formats._archive._lanes import WEIGHT_BITS, hash_step, train, weighted_sum
from wgbench.formats._archive._logistic import CERTAIN, clipped, logit_of, probability_of
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned

_MOST_CONTEXTS, _MOST_MIXERS, _MOST_INPUTS, _FACTS_EACH = 44, 8, 96, 4
_SET_BITS = 11  # each mixer has 2^this sets of weights
# From the top, a counter has a check of 17 bits, a share of 24, a count of 8, and up to 7 outcomes
# after a leading one. A meaning has a share of 24 bits and a count of 7.
_UNUSED_COUNTER, _UNUSED_MEANING = 1 << 39 | 1, 1 << 30
_STEPS = np.array([(2 << 16) // (2 * count + 3) for count in range(256)], np.int32)  # 1/(count+1.5)
_LEAST_STEP = 100  # of a meaning, in 65536ths
_RATE, _FIRST_RATE, _SETTLING = 20, 96, 7  # a set of weights learns faster in its first 2^7 uses
_HARMLESS = 48  # an error in 65536ths that is not worth the time to learn from


class Plan(NamedTuple):
    """How one kind of decision is predicted. Each string names facts, with spaces between them."""

    contexts: Sequence[str]
    mixers: Sequence[str]  # what picks the weights of each
    logits: str = ""  # facts that are inputs themselves


_PLAN = np.dtype(
    [
        *((name, np.int64) for name in ("contexts", "mixers", "logits", "width", "first_weight")),
        ("facts", np.uint8, (_MOST_CONTEXTS + _MOST_MIXERS, _FACTS_EACH)),
        ("logit_facts", np.uint8, 8),
        ("meanings", np.int32, (_MOST_CONTEXTS, 256)),  # by context and last outcomes
        ("uses", np.int32, _MOST_MIXERS << _SET_BITS),  # of each set of weights
        ("last_weights", np.int64, _MOST_MIXERS),  # in 65536ths
    ],
    align=True,
)
_WORK = np.dtype(
    [
        ("inputs", np.int32, _MOST_INPUTS),
        ("hashes", np.int64, _MOST_CONTEXTS + _MOST_MIXERS),
        ("outputs", np.int64, _MOST_MIXERS),
        ("logit", np.int64),  # of the last decision
    ],
    align=True,
)


class Model(NamedTuple):
    plans: Array  # by the kind of decision
    facts: Array  # in the order of FACTS
    counters: Array
    weights: Array
    work: Array  # in one item
    coder: Array  # likewise
    stream: Array


def new_model(plans: Sequence[Plan], counter_bits: int, stream: Array) -> Model:
    table, weights = np.zeros(len(plans), _PLAN), list[Array]()
    for own, (contexts, mixers, logits) in zip(table, plans, strict=True):
        own["contexts"], own["mixers"], own["logits"] = map(len, (contexts, mixers, logits.split()))
        for row, names in zip(own["facts"], [*contexts, *mixers], strict=False):
            row[: len(names.split())] = _numbers(names)
        own["logit_facts"][: own["logits"]] = _numbers(logits)
        own["width"] = -(-(2 * len(contexts) + own["logits"] + 1) // LANES) * LANES
        own["first_weight"] = sum(map(len, weights))
        own["meanings"], own["last_weights"] = _UNUSED_MEANING, (1 << 16) // len(mixers)
        first = np.zeros(own["width"], np.int32)
        first[: 2 * len(contexts)] = (2 << WEIGHT_BITS) // (3 * len(contexts))
        weights.append(np.tile(first, len(mixers) << _SET_BITS))
    facts, counters = np.zeros(len(FACTS), np.int64), np.zeros(1 << counter_bits, np.int64)
    work, coder = np.zeros(1, _WORK), np.zeros(1, CODER)
    return Model(table, facts, counters, np.concatenate(weights), work, coder, stream)


def _numbers(names: str) -> list[int]:
    return [FACTS.index(name) for name in names.split()]


@query_kernel
def decide(model: Model, kind: int, bit: int) -> int:
    """Code a bit by the facts as they stand. A decoder ignores `bit`. Both return it."""
    plan, work = model.plans[kind], model.work[0]
    _hash_facts(model, plan, work, kind)
    _gather_inputs(model, plan, work)
    probability = _mix(model, plan, work)
    bit = code_bit(model.coder[0], model.stream, probability, bit)
    if abs(bit * CERTAIN - probability) > _HARMLESS:
        _train_mixers(model, plan, work, bit * CERTAIN, probability)
    _count(model, plan, work, bit)
    return bit


@inline_kernel
def _slot(model: Model, hashed: int) -> int:
    return unsigned(shift_right(hashed, 65 - bit_length(len(model.counters))))


@inline_kernel
def _hash_facts(model: Model, plan: Any, work: Any, kind: int) -> None:
    for i in range(plan.contexts + plan.mixers):
        hashed = hash_step(kind * 64, i + 1)
        for j in range(_FACTS_EACH):
            hashed = hash_step(hashed, model.facts[plan.facts[unsigned(i), j]])
        work.hashes[unsigned(i)] = hashed
        if i < plan.contexts:
            prefetch(model.counters, _slot(model, hashed))


@inline_kernel
def _gather_inputs(model: Model, plan: Any, work: Any) -> None:
    for i in range(plan.contexts):
        hashed = work.hashes[unsigned(i)]
        counter, check = model.counters[_slot(model, hashed)], hashed >> 22 & 0xFFFF | 1 << 16
        if counter >> 40 != check:
            counter = check << 40 | _UNUSED_COUNTER
        model.counters[_slot(model, hashed)] = counter
        meaning = plan.meanings[unsigned(i), unsigned(counter & 255)]
        work.inputs[unsigned(2 * i)] = logit_of(counter >> 24 & 0xFFFF)
        work.inputs[unsigned(2 * i + 1)] = logit_of(meaning >> 15)
    at = 2 * plan.contexts
    for i in range(plan.logits):
        work.inputs[unsigned(at + i)] = clipped(model.facts[plan.logit_facts[unsigned(i)]])
    work.inputs[unsigned(at + plan.logits)] = 256  # its weight is a bias
    for i in range(at + plan.logits + 1, plan.width):
        work.inputs[unsigned(i)] = 0


@inline_kernel
def _weight_set(plan: Any, work: Any, mixer: int) -> int:
    hashed = work.hashes[unsigned(plan.contexts + mixer)]
    return mixer << _SET_BITS | shift_right(hashed, 64 - _SET_BITS)


@inline_kernel
def _mix(model: Model, plan: Any, work: Any) -> int:
    total = 0
    for mixer in range(plan.mixers):
        at, output = plan.first_weight + _weight_set(plan, work, mixer) * plan.width, 0
        for first in range(0, plan.width, LANES):
            output += weighted_sum(model.weights, at + first, work.inputs, first)
        work.outputs[unsigned(mixer)] = clipped(output >> 8)
        total += clipped(output >> 8) * plan.last_weights[unsigned(mixer)]
    work.logit = clipped(total >> 16)
    return probability_of(work.logit)


@inline_kernel
def _train_mixers(model: Model, plan: Any, work: Any, truth: int, probability: int) -> None:
    """Each weight moves by its input times its mixer's error: a step down the cost's slope."""
    for mixer in range(plan.mixers):
        output, chosen = work.outputs[unsigned(mixer)], _weight_set(plan, work, mixer)
        plan.last_weights[unsigned(mixer)] += (truth - probability) * output + (1 << 18) >> 19
        uses = plan.uses[unsigned(chosen)]
        plan.uses[unsigned(chosen)] = min(uses + 1, 1 << 20)
        rate = _RATE + (_FIRST_RATE >> (bit_length(uses >> _SETTLING) >> 1))
        step = (truth - probability_of(output)) * rate >> 6
        at = plan.first_weight + chosen * plan.width
        for first in range(0, plan.width, LANES):
            train(model.weights, at + first, work.inputs, first, step)


@inline_kernel
def _count(model: Model, plan: Any, work: Any, bit: int) -> None:
    truth = (bit << 24) - bit
    for i in range(plan.contexts):
        slot = _slot(model, work.hashes[unsigned(i)])
        counter = model.counters[slot]
        share, count, outcomes = counter >> 16 & 0xFFFFFF, counter >> 8 & 255, counter & 255
        meaning = signed(plan.meanings[unsigned(i), unsigned(outcomes)])
        is_young = meaning & 127 < 127
        step = _STEPS[unsigned(meaning & 127)] if is_young else _LEAST_STEP
        meaning += ((truth - (meaning >> 7)) * step >> 16 << 7) + is_young
        plan.meanings[unsigned(i), unsigned(outcomes)] = meaning
        share += (truth - share) * _STEPS[unsigned(count)] >> 16
        outcomes = (outcomes << 1 | bit) & 255 | outcomes & 128
        model.counters[slot] = (
            counter >> 40 << 40 | share << 16 | min(count + 1, 255) << 8 | outcomes
        )
