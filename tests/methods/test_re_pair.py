"""Re-Pair, its forest and its four methods, beyond what the contract tests cover."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import adjacency_lists, graph_from_lists, lists_of

import wgbench
from wgbench import succinct
from wgbench.bits.sorting import sort_runs
from wgbench.grammar import (
    Grammar,
    approximate,
    gaps,
    grammars,
    lay_out,
    named_by_position,
    re_pair,
    reordered,
)
from wgbench.methods import repair
from wgbench.representation import grammar_base
from wgbench.representation.shared_work import SharedWork
from wgbench.runtime.threads import threads
from wgbench.verification._method_checks import check_representation

A, B, C, D, E, F, G = range(7)
FIGURE_2 = Grammar(
    2,
    np.array([[A, B], [C, B], [A, C], [E, D], [A, E]], np.int32),
    np.array([F, G], np.int32),
    np.array([0, 1, 2]),
)
DICTIONARIES = [
    f"dictionary={kind},marks={marks}"
    for kind, marks in product(["basic", "binary_louds", "louds", "reduced"], [False, True])
]

texts = st.integers(1, 6).flatmap(
    lambda alphabet: st.lists(st.lists(st.integers(0, alphabet - 1), max_size=40), max_size=8)
)


def compress_lists(lists, **options):
    starts = np.cumsum([0, *map(len, lists)])
    return re_pair([symbol for symbols in lists for symbol in symbols], starts, **options)


def compressed_lists(grammar):
    return [grammar.sequence[start:stop].tolist() for start, stop in pairwise(grammar.starts)]


def expanded_lists(grammar):
    return [
        [terminal for symbol in symbols for terminal in grammar.expand(symbol)]
        for symbols in compressed_lists(grammar)
    ]


def replaced(symbols, pair, new):
    result = []
    for symbol in symbols:
        result.append(symbol)
        if tuple(result[-2:]) == pair:
            result[-2:] = [new]
    return result


def pair_counts(lists):
    """How many occurrences of each pair could be replaced."""
    counts = Counter()
    for symbols in lists:
        for pair in set(pairwise(symbols)):
            counts[pair] += len(symbols) - len(replaced(symbols, pair, -1))
    return counts


@settings(max_examples=150)
@given(texts)
def test_the_exact_version_always_replaces_a_most_frequent_pair(lists):
    grammar = compress_lists(lists, algorithm="exact")
    for new, pair in enumerate(map(tuple, grammar.rules.tolist()), grammar.terminals):
        counts = pair_counts(lists)
        assert counts[pair] == max(counts.values()) >= 2
        lists = [replaced(symbols, pair, new) for symbols in lists]
    assert compressed_lists(grammar) == lists
    assert max(pair_counts(lists).values(), default=0) < 2


@settings(max_examples=150)
@given(texts)
def test_the_approximate_version_loses_nothing_and_leaves_no_pair(lists):
    grammar = compress_lists(lists, algorithm="approximate")
    assert expanded_lists(grammar) == lists
    assert max(pair_counts(compressed_lists(grammar)).values(), default=0) < 2
    assert len(set(map(tuple, grammar.rules.tolist()))) == len(grammar.rules)


@pytest.mark.parametrize("algorithm", ["exact", "approximate"])
def test_no_pair_crosses_a_list_boundary(algorithm):
    assert len(compress_lists([[0], [1]] * 9, algorithm=algorithm).rules) == 0
    assert len(compress_lists([[0, 1] * 9], algorithm=algorithm).rules) > 0


@pytest.mark.parametrize("algorithm", ["exact", "approximate"])
def test_a_repeated_run_becomes_a_shallow_tree(algorithm):
    grammar = compress_lists([range(1024)] * 3, algorithm=algorithm)
    heights = [0] * grammar.terminals
    for left, right in grammar.rules:
        heights.append(1 + max(heights[left], heights[right]))
    assert (len(grammar.sequence), len(grammar.rules)) == (3, 1023)
    assert heights[-1] <= 25


def assert_balanced(grammar):
    heights = [0] * grammar.terminals
    for left, right in grammar.rules:
        heights.append(1 + max(heights[left], heights[right]))
        assert heights[-1] <= 2 * np.log2(len(grammar.expand(len(heights) - 1)))
    assert grammar.height == max(heights, default=0)


@settings(max_examples=100)
@given(texts)
def test_the_balanced_version_loses_nothing_and_keeps_its_bound(lists):
    grammar = compress_lists(lists, algorithm="balanced")
    assert expanded_lists(grammar) == lists
    assert_balanced(grammar)


def test_a_staircase_is_a_chain_unless_it_is_balanced(small_crawl):
    stairs = [list(range(length)) for length in range(200)]
    assert compress_lists(stairs, algorithm="exact").height > 150
    assert compress_lists(stairs, algorithm="approximate").height > 2 * np.log2(200)
    for lists in (stairs, lists_of(small_crawl)):
        grammar = reordered(compress_lists(lists, algorithm="balanced"), algorithm="balanced")
        assert list(map(sorted, expanded_lists(grammar))) == lists
        assert_balanced(grammar)


def approximated(lists, thread_count, memory):
    with pytest.MonkeyPatch.context() as patch, threads(thread_count):
        patch.setattr(approximate, "_SHORTEST_PIECE", 1)
        grammar = compress_lists(lists, algorithm="approximate", memory=memory)
    return grammar.rules.tolist(), compressed_lists(grammar)


@given(texts, st.integers(2, 9))
def test_pieces_of_any_size_give_the_same_grammar(lists, thread_count):
    assert approximated(lists, thread_count, 4) == approximated(lists, 1, 4)


@pytest.mark.parametrize(("thread_count", "memory"), [(1, 0.05), (2, 64), (3, 0.05), (8, 4)])
def test_neither_threads_nor_a_small_table_change_the_grammar(thread_count, memory, small_crawl):
    lists = np.split(small_crawl.indices, small_crawl.indptr[1:-1])
    assert approximated(lists, thread_count, memory) == approximated(lists, 1, 64)


def test_the_default_picks_by_size(small_crawl, monkeypatch):
    def rules(algorithm):
        return re_pair(small_crawl.indices, small_crawl.indptr, algorithm=algorithm).rules.tolist()

    assert rules("auto") == rules("exact") != rules("approximate")
    monkeypatch.setattr(grammars, "EXACT_UP_TO", small_crawl.num_edges - 1)
    assert rules("auto") == rules("approximate")


@pytest.mark.parametrize(("algorithm", "tolerance"), [("exact", 0.02), ("approximate", 0.06)])
def test_the_grammar_is_as_small_as_that_of_irepair(crawl, algorithm, tolerance):
    graph = crawl("cnr-2000-nat")
    grammar = re_pair(graph.indices, graph.indptr, algorithm=algorithm)
    assert grammar.size == pytest.approx(1_085_400, rel=tolerance)


def test_diffs_and_reord():
    assert gaps(graph_from_lists([[], [1, 2, 4], [], [3], [0, 4]])).tolist() == [1, 1, 2, 3, 0, 4]
    lists = [[0, between, 9] for between in range(1, 5)]
    plain = compress_lists(lists)
    assert len(plain.rules) == 0
    assert reordered(plain).rules.tolist() == [[0, 9]]
    assert [sorted(found) for found in expanded_lists(reordered(plain))] == lists


@given(st.lists(st.lists(st.integers(0, 99), max_size=30), max_size=9))
def test_sorting_runs(runs):
    items = np.array([item for run in runs for item in sorted(run)], np.int32)
    expected = np.sort(items)
    sort_runs(items, len(items), np.empty_like(items))
    assert np.array_equal(items, expected)


def test_figure_2():
    forest = lay_out(FIGURE_2, "preorder")
    assert "".join(str(int(bit)) for bit in forest.shape) == "110011000100"
    leaves = named_by_position(forest, 2, forest.leaves).tolist()
    # The paper counts positions from 1.
    assert "".join("ab"[leaf] if leaf < 2 else str(leaf - 2 + 1) for leaf in leaves) == "a6abba2"

    levels = lay_out(FIGURE_2, "levels")
    assert "".join(str(int(bit)) for bit in levels.shape) == "111100001000"
    assert succinct.binary_louds(levels.shape).roots == levels.roots == 2

    reduced = lay_out(FIGURE_2, "reduced")
    assert (reduced.rules + 2).tolist() == [F, G, E, C]  # nothing names d, so f adopts c and b
    assert reduced.degrees[reduced.shape].tolist() == [3, 2, 2, 2]


@given(adjacency_lists())
def test_lemma_1_every_rule_of_the_reduced_forest_is_named(lists):
    grammar = compress_lists(lists)
    forest = lay_out(grammar, "reduced")
    named = {*forest.renamed[grammar.sequence].tolist(), *forest.leaves.tolist()}
    assert named >= {grammar.terminals + rule for rule in range(len(forest.rules))}


def use_grammar(monkeypatch, grammar):
    for module in (repair, grammar_base):
        monkeypatch.setattr(module, "graph_grammar", lambda *_: grammar)


DEEP_SPECS = [
    "repair:lists=ids",
    "repair:lists=ids,dictionary=plain",
    "repair_wt",
    *(f"repair_gmr:{setting}" for setting in DICTIONARIES),
]


@pytest.mark.parametrize("spec", DEEP_SPECS)
@pytest.mark.parametrize("shape", ["left", "right", "by reference"])
def test_a_very_deep_grammar(spec, shape, monkeypatch):
    size, terminals = 100_000, 100_001
    nodes, chain = np.arange(size), terminals + np.arange(size - 2)
    if shape == "left":
        rules = np.column_stack([[0, *chain], nodes[1:]])
    elif shape == "right":
        rules = np.column_stack([nodes[-2::-1], [size - 1, *chain]])
    else:
        # Rule 2i + 1 adopts rule 2i, so the chain of the even rules has to name it. The odd
        # rules are in no list, which Re-Pair would not allow but the structures do.
        links = terminals + 2 * np.arange(size - 1)
        even = np.column_stack([[0, *links[:-1]], nodes[1:]])
        rules = np.column_stack([even, links, np.full(size - 1, size)]).reshape(-1, 2)[:-1]
    starts = np.minimum(np.arange(terminals + 1), 1)
    top = np.array([terminals + len(rules) - 1], np.int32)
    use_grammar(monkeypatch, Grammar(terminals, rules.astype(np.int32), top, starts))
    compressed = wgbench.compress(graph_from_lists({0: range(size)}, terminals), spec)
    assert np.array_equal(compressed.successors(0), nodes)
    for node in (0, size // 2, size - 1) if compressed.both_ways else ():
        assert compressed.predecessors(node).tolist() == [0]


@pytest.mark.parametrize("setting", DICTIONARIES)
@pytest.mark.parametrize("method", ["repair_wt:", "repair_gmr:", "repair_gmr:fast=access,"])
def test_every_dictionary_with_every_sequence(method, setting, small_crawl):
    assert (small_crawl.outdegrees() == 0).any()
    compressed = wgbench.compress(small_crawl, method + setting)
    wgbench.verify(compressed, small_crawl, sample=small_crawl.num_nodes)


@pytest.mark.parametrize("spec", ["repair_wt:block=15", "repair_gmr", "repair_gmr:fast=access"])
def test_one_symbol_at_a_time_reads_the_same_structure(spec, small_crawl):
    papers, ours = (wgbench.compress(small_crawl, spec, batch=batch) for batch in (False, True))
    assert papers.space() == ours.space() and len(papers.new_scratch().sequence.batch) == 1
    wgbench.verify(papers, small_crawl, sample=small_crawl.num_nodes)


@pytest.mark.parametrize("name", ["repair", "repair_wt", "repair_gmr"])
@pytest.mark.parametrize("algorithm", ["exact", "approximate"])
def test_nested_lists(name, algorithm):
    graph = graph_from_lists([range(node + 1) for node in range(200)])
    check_representation(wgbench.compress(graph, name, algorithm=algorithm), graph)


@pytest.mark.parametrize("setting", ["", "sequence=gmr", "sequence=gmr,fast=access,form=chunk"])
@settings(max_examples=10)
@given(lists=adjacency_lists(max_nodes=25))
def test_the_queries_of_section_3(setting, lists):
    relation = wgbench.compress(graph_from_lists(lists), f"binrel:{setting}")
    nodes = range(len(lists))
    for node, targets in enumerate(lists):
        sources = [source for source in nodes if node in lists[source]]
        assert [relation.successor(node, k) for k in range(relation.outdegree(node))] == targets
        assert [relation.predecessor(node, k) for k in range(relation.indegree(node))] == sources
        assert [target for target in nodes if relation.has_edge(node, target)] == targets
        with pytest.raises(IndexError, match="successor"):
            relation.successor(node, len(targets))
        with pytest.raises(IndexError, match="predecessor"):
            relation.predecessor(node, len(sources))


def test_variants_share_their_grammars_and_report_them(small_crawl, monkeypatch):
    built = []
    monkeypatch.setattr(
        grammar_base, "re_pair", lambda *a, **k: built.append(re_pair(*a, **k)) or built[-1]
    )
    specs = ["repair:lists=ids", "repair_wt:lists=ids", "repair_gmr:lists=ids,dictionary=reduced"]
    with SharedWork().in_use():
        statistics = [wgbench.compress(small_crawl, spec).statistics() for spec in specs]
        wgbench.compress(small_crawl, "repair_wt")
    (grammar,) = built
    for found in statistics:
        assert found["rules"] == len(grammar.rules)
        assert found["sequence_length"] == len(grammar.sequence)


def test_the_papers_order_of_sizes(crawl):
    specs = ["repair_wt", "k2", "repair_gmr", "repair:both_ways=true"]
    with SharedWork().in_use():
        sizes = [wgbench.compress(crawl("cnr-2000-nat"), spec).bits_per_edge for spec in specs]
    assert sizes == sorted(sizes)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: re_pair([1, 2], [0, 1]), "starts must rise"),
        (lambda: re_pair([1, 2], [0, 2, 1, 2]), "starts must rise"),
        (lambda: re_pair([1, 2], terminals=2), "symbols must be from 0 to 1"),
        (lambda: re_pair([1, 2], algorithm="exakt"), "did you mean 'exact'"),
        (lambda: re_pair([1, 2], memory=0), "memory must be"),
        (lambda: re_pair([1, 2]).expand(3), "symbol 3 is out of range"),
        (lambda: wgbench.compress(graph_from_lists([]), "binrel:fast=access"), "does not apply"),
        (lambda: wgbench.compress(graph_from_lists([]), "repair_wt:lists=diffs"), "one of"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(wgbench.Error, match=message):
        mistake()
