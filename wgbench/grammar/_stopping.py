"""Stopping Re-Pair early, by what its rules cost and save in bits.

Re-Pair makes its rules one after another. To stop after some of them is therefore the same as to
run to the end and unfold the others, which serves the exact and the approximate version alike.
"""

from typing import Literal

import numpy as np

from wgbench.grammar.construction import Grammar, expanded
from wgbench.runtime import Array, query_kernel

Stop = Literal["repeats", "loss", "smallest"]


def stopped(grammar: Grammar, stop: Stop, *, is_forest: bool) -> Grammar:
    """The grammar before the first rule that is a "loss", or where it is "smallest"."""
    if stop == "repeats":
        return grammar
    bits = bits_by_rules(grammar, is_forest=is_forest)
    count = np.argmin(bits) if stop == "smallest" else np.argmax(np.diff(bits, append=np.inf) > 0)
    sequence, starts = expanded(grammar, np.arange(grammar.alphabet) < grammar.terminals + count)
    return Grammar(grammar.terminals, grammar.rules[:count], sequence, starts)


def bits_by_rules(grammar: Grammar, *, is_forest: bool) -> Array:
    """The size after 0, 1, 2... rules: packed symbols, the forest's shape, and C's bitmap."""
    terminals, count = grammar.terminals, np.arange(len(grammar.rules) + 1)
    uses = np.bincount(grammar.sequence, minlength=grammar.alphabet)
    _add_uses_within_rules(grammar.rules, uses)
    length = uses[:terminals].sum() - np.append(0, np.cumsum(uses[terminals:]))
    leaves, names = 2 * count, count
    if is_forest:  # a rule is written out where it is first mentioned, in place of a leaf
        mentioned, places = np.unique(grammar.rules, return_index=True)
        firsts = places[mentioned >= terminals] // 2
        leaves = leaves - np.cumsum(np.bincount(firsts + 1, minlength=len(count)))
        names = leaves + count
    width = np.frexp(np.maximum(terminals + names - 1, 0))[1]
    return (length + leaves) * width + length + names * is_forest


@query_kernel
def _add_uses_within_rules(rules: Array, uses: Array) -> None:
    """A rule's uses are then the pairs that it replaced when it was made."""
    for rule in range(len(rules) - 1, -1, -1):
        for symbol in rules[rule]:
            uses[symbol] += uses[len(uses) - len(rules) + rule]
