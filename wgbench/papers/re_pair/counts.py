"""The operations on C and RS that a query takes, which Lemma 1 bounds."""

from typing import Any

import numpy as np

from wgbench.grammar import dictionary as rules
from wgbench.grammar.index import GrammarIndex
from wgbench.graph import Graph
from wgbench.papers.counting import asked_nodes
from wgbench.representation.grammar_base import indexed_grammar
from wgbench.representation.registry import compress, configuration
from wgbench.runtime import Array, query_kernel, signed
from wgbench.succinct.sequences import sequence_locate, sequence_span

_SEARCHES, _FRUITLESS, _SELECTS, _RULES, _FOUND = range(5)


def operations(graph: Graph, spec: str) -> dict[str, float]:
    """Per predecessor. A search counts a symbol's occurrences, and a select finds one of them."""
    totals, (most, _) = _count(graph, compress(graph, spec))
    searches, fruitless, selects, visited, _ = totals / max(totals[_FOUND], 1)
    return {
        "rules visited": visited,
        "searches": searches,
        "of them fruitless": fruitless,
        "selects": selects,
        "operations": searches + selects,
        "in the worst query": most,
    }


def heights(graph: Graph, spec: str) -> dict[str, float]:
    """The highest rule, the bound for a balanced one, and the worst queries' work per result."""
    compressed: Any = compress(graph, spec)
    _, (operations, rules) = _count(graph, compressed)
    return {
        "height": indexed_grammar(graph, compressed.params).height,
        "bound if balanced": (int(graph.outdegrees().max()) ** 2).bit_length() - 1,
        "most rules": rules,
        "most operations": operations,
    }


def dictionary(graph: Graph, spec: str) -> dict[str, float]:
    """How many rules an indexed grammar has, and the height of the highest."""
    grammar = indexed_grammar(graph, configuration(spec).params)  # type: ignore[arg-type]
    return {"rules": len(grammar.rules), "height": grammar.height}


def _count(graph: Graph, compressed: Any) -> tuple[Array, tuple[float, float]]:
    totals, own = np.zeros((2, 5), np.int64)
    stack = compressed.new_scratch().stack
    return totals, _climb(compressed.state, stack, asked_nodes(graph), totals, own)


@query_kernel
def _climb(
    index: GrammarIndex, stack: Array, nodes: Array, totals: Array, own: Array
) -> tuple[float, float]:
    """The paper's Figure 3, counting. Returns any query's most operations and rules per result."""
    most = most_rules = 0.0
    for node in nodes:
        symbol, depth = node, 0
        for kind in range(len(own)):
            own[kind] = 0
        while True:
            in_sequence, in_leaves = rules.may_occur(index.dictionary, symbol)
            if in_sequence:
                start, stop = sequence_span(index.sequence, symbol)
                _note_search(own, stop - start)
                own[_FOUND] += stop - start
            if in_leaves:
                start, stop = sequence_span(index.leaves, symbol)
                _note_search(own, stop - start)
                for occurrence in range(start, stop):
                    leaf = sequence_locate(index.leaves, symbol, occurrence)
                    depth = rules.push_ancestors(index.dictionary, leaf, stack, depth)
            if depth == 0:
                break
            depth -= 1
            symbol = signed(stack[depth])
            own[_RULES] += 1
        for kind in range(len(own)):
            totals[kind] += own[kind]
        if own[_FOUND]:
            most = max(most, (own[_SEARCHES] + own[_SELECTS]) / own[_FOUND])
            most_rules = max(most_rules, own[_RULES] / own[_FOUND])
    return most, most_rules


@query_kernel
def _note_search(counts: Array, occurrences: int) -> None:
    counts[_SEARCHES] += 1
    counts[_FRUITLESS] += occurrences == 0
    counts[_SELECTS] += occurrences
