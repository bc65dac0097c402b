"""A grammar that can find where a symbol occurs, which is what predecessors need.

It is Section 4 of Claude and Navarro (2010). C is the lists as symbols, and RS the rules' leaves.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wgbench.bits.sorting import sort_runs
from wgbench.grammar import dictionary as rules
from wgbench.grammar.construction import Grammar
from wgbench.grammar.forest import lay_out
from wgbench.runtime import Array, inline_kernel, signed, unsigned
from wgbench.succinct.bitmaps import bitmap_rank
from wgbench.succinct.groups import group_span, group_words
from wgbench.succinct.sequences import (
    SymbolReader,
    read_owners,
    read_symbols,
    sequence_locate_run,
    sequence_span,
    symbol_reader,
)


class GrammarIndex(NamedTuple):
    sequence: Any  # C, as a WaveletTree or a GmrSequence
    starts: Any  # B: a group of C's symbols for each node
    leaves: Any  # RS, of the same kind as C
    dictionary: rules.RuleDictionary


class GrammarIndexScratch(NamedTuple):
    stack: Array
    sequence: SymbolReader
    leaves: SymbolReader


def grammar_index(
    grammar: Grammar,
    kind: rules.DictionaryKind,
    marks: bool,
    new_sequence: Callable[[Array, int], Any],
    new_bitmap: Callable[[Array, int], Any],
) -> GrammarIndex:
    """The last two take symbols and their alphabet, and words and their length in bits."""
    forest = lay_out(grammar, rules.LAYOUTS[kind])
    sequence, alphabet = forest.renamed[grammar.sequence], grammar.terminals + len(forest.rules)
    return GrammarIndex(
        new_sequence(sequence, alphabet),
        new_bitmap(*group_words(grammar.starts)),
        new_sequence(forest.leaves, alphabet),
        rules.rule_dictionary(forest, grammar.terminals, sequence, kind, marks),
    )


def new_scratch(
    index: GrammarIndex, max_degree: int, *, for_scan: bool, together: bool = True
) -> GrammarIndexScratch:
    # Going down, each symbol on the stack yields an edge. Going up, a rule is met only once.
    stack = np.empty(max(max_degree, index.dictionary.shape.ones), np.int32)
    sequence = symbol_reader(read_ahead=for_scan, together=together)
    return GrammarIndexScratch(stack, sequence, symbol_reader(remember=for_scan, together=together))


@inline_kernel
def successors(index: GrammarIndex, scratch: GrammarIndexScratch, node: int, out: Array) -> int:
    # The stack grows from its end, so that symbols which are read onto it come off in order.
    stack, dictionary = scratch.stack, index.dictionary
    start, stop = group_span(index.starts, node, 1)
    top, count = len(stack) - (stop - start), 0
    if start < stop:
        read_symbols(index.sequence, scratch.sequence, start, stop, stack, top)
    while top < len(stack):
        symbol, top = signed(stack[unsigned(top)]), top + 1
        if symbol < dictionary.terminals:
            out[unsigned(count)], count = symbol, count + 1
            continue
        low, high = rules.first_nodes(dictionary, symbol)
        while low < high:
            start = bitmap_rank(dictionary.shape, 0, low)
            stop = bitmap_rank(dictionary.shape, 0, high)
            if start < stop:
                top -= stop - start
                read_symbols(index.leaves, scratch.leaves, start, stop, stack, top)
            low, high = rules.next_nodes(dictionary, low, high)
    sort_runs(out, count, stack)
    return count


@inline_kernel
def predecessors(index: GrammarIndex, scratch: GrammarIndexScratch, node: int, out: Array) -> int:
    """Figure 3, with a stack for its recursion."""
    stack = scratch.stack
    symbol, depth, count = node, 0, 0
    while True:
        in_sequence, in_leaves = rules.may_occur(index.dictionary, symbol)
        if in_sequence:
            count = read_owners(index.sequence, scratch.sequence, index.starts, symbol, out, count)
        if in_leaves:
            start, stop = sequence_span(index.leaves, symbol)
            while start < stop:
                run = min(stop - start, len(scratch.leaves.batch))
                sequence_locate_run(index.leaves, symbol, start, run, scratch.leaves)
                for i in range(run):
                    leaf = scratch.leaves.work[unsigned(i)]
                    depth = rules.push_ancestors(index.dictionary, leaf, stack, depth)
                start += run
        if depth == 0:
            break
        depth -= 1
        symbol = signed(stack[unsigned(depth)])
    sort_runs(out, count, stack)
    return count
