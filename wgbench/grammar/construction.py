"""Re-Pair over a set of lists, and the Diffs and Reord variants for a graph."""

from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from wgbench.bits.sorting import sort_lists
from wgbench.errors import InvalidValueError, unknown_name
from wgbench.grammar.approximate import approximate_re_pair
from wgbench.grammar.balance import HEIGHT, UNCHECKED, terminal_sizes, with_rules
from wgbench.grammar.exact import exact_re_pair
from wgbench.graph import Graph
from wgbench.runtime import Array, query_kernel
from wgbench.runtime.arrays import read_only
from wgbench.succinct.checks import INT32_LIMIT, check_index, check_naturals, check_symbols

Algorithm = Literal["auto", "exact", "approximate", "balanced"]

EXACT_UP_TO = 25_000_000  # symbols; the exact version then needs about 1 GiB
MEMORY = 4.0


class Grammar(NamedTuple):
    """Lists as symbols, and the rules that unfold them. `re_pair` makes one.

    Args:
        terminals: The symbols below this stand for themselves.
        rules: The symbol `terminals + r` stands for the two smaller symbols `rules[r]`.
        sequence: All the lists, one after another.
        starts: Where each list starts in `sequence`, and where the last ends.

    Example:
        >>> re_pair([0, 1, 0, 1]).expand(2)
        [0, 1]
    """

    terminals: int
    rules: Array
    sequence: Array  # the paper's C
    starts: Array  # list i is `sequence[starts[i]:starts[i + 1]]`

    @property
    def size(self) -> int:
        return 2 * len(self.rules) + len(self.sequence)

    @property
    def alphabet(self) -> int:
        return self.terminals + len(self.rules)

    @property
    def height(self) -> int:
        """The most rules on a way from a symbol down to a terminal."""
        return int(_sizes(self)[:, HEIGHT].max(initial=0))

    def expand(self, symbol: int) -> list[int]:
        """The terminals that a symbol stands for."""
        phrase, stack = [], [check_index(symbol, self.alphabet, "symbol")]
        while stack:
            symbol = stack.pop()
            if symbol < self.terminals:
                phrase.append(symbol)
            else:
                stack += self.rules[symbol - self.terminals, ::-1].tolist()
        return phrase


def re_pair(
    text: Any,
    starts: Any = None,
    terminals: int | None = None,
    *,
    algorithm: Algorithm = "auto",
    memory: float = MEMORY,
) -> Grammar:
    """Find a grammar, by replacing a most frequent pair with a new symbol until no pair repeats.

    Args:
        text: Natural numbers.
        starts: Where each list starts in `text`, and where the last ends. No pair crosses from one
            list to the next. By default the text is one list.
        terminals: The first number to use for a new symbol. By default it follows the largest.
        algorithm: "exact"; "approximate", which replaces many pairs at once; "auto", which
            picks one of those by the length; or "balanced", an approximate one in which a rule
            for n terminals has a height of at most 2 log2(n).
        memory: The bytes per symbol that the approximate version's table of pairs may take.

    Returns:
        A `Grammar`, with the `rules` and the `sequence` that is left of the text.

    Example:
        >>> grammar = re_pair([0, 1, 2, 0, 1, 2, 0, 1], starts=[0, 3, 6, 8])
        >>> grammar.rules.tolist(), grammar.sequence.tolist()
        ([[0, 1], [3, 2]], [4, 4, 3])
    """
    text, terminals = check_symbols(text, terminals)
    starts = check_naturals([0, len(text)] if starts is None else starts, len(text) + 1, "starts")
    starts = starts.astype(np.int64, copy=False)
    if len(starts) == 0 or starts[0] or starts[-1] != len(text) or (np.diff(starts) < 0).any():
        raise InvalidValueError("starts must rise from 0 to the length of the text")
    no_rules = np.empty((0, 2), np.int32)
    return _with_more_rules(Grammar(terminals, no_rules, text, starts), algorithm, memory)


def _with_more_rules(grammar: Grammar, algorithm: Algorithm, memory: float) -> Grammar:
    text, starts, alphabet = (
        read_only(grammar.sequence),
        read_only(grammar.starts),
        grammar.alphabet,
    )
    if not (isinstance(memory, int | float) and 0 < memory < np.inf):
        raise InvalidValueError(f"memory must be a positive number, not {memory!r}")
    if alphabet + len(text) // 2 > INT32_LIMIT:
        raise InvalidValueError("the text is too long: its rules might not have 31-bit numbers")
    if pick_algorithm(algorithm, len(text)) == "exact":
        rules, text, starts = exact_re_pair(text, starts, alphabet)
    else:
        sizes = _sizes(grammar) if algorithm == "balanced" else UNCHECKED
        table_bytes = int(memory * len(text))
        rules, text, starts = approximate_re_pair(text, starts, alphabet, table_bytes, sizes)
    return Grammar(grammar.terminals, np.concatenate([grammar.rules, rules]), text, starts)


def _sizes(grammar: Grammar) -> Array:
    return with_rules(terminal_sizes(grammar.terminals), grammar.rules)


def pick_algorithm(algorithm: Algorithm, length: int) -> Algorithm:
    if algorithm not in get_args(Algorithm):
        raise unknown_name("algorithm", str(algorithm), get_args(Algorithm))
    if algorithm != "auto":
        return algorithm
    return "exact" if length <= EXACT_UP_TO else "approximate"


def gaps(graph: Graph) -> Array:
    """Write each list as its first node, and then the steps from one node to the next (Diffs).

    Args:
        graph: The graph.

    Returns:
        An array as long as `graph.indices`.

    Example:
        >>> gaps(wgbench.Graph.from_edges([0, 0, 0], [4, 5, 9])).tolist()
        [4, 1, 4]
    """
    text = graph.indices.copy()
    text[1:] -= graph.indices[:-1]
    firsts = graph.indptr[:-1][graph.outdegrees() > 0]
    text[firsts] = graph.indices[firsts]
    return text


def reordered(
    grammar: Grammar, *, algorithm: Algorithm = "auto", memory: float = MEMORY
) -> Grammar:
    """Sort each list's symbols another way, and go on with Re-Pair (Reord). Lists must be sets.

    Frequent symbols come first, so that those which many lists share become neighbours. In the
    end a list's symbols go by their least terminal, so that it expands nearly in order.

    Args:
        grammar: From `re_pair`.
        algorithm: As for `re_pair`.
        memory: As for `re_pair`.

    Returns:
        A grammar with more rules, and a shorter sequence.

    Example:
        >>> first = re_pair([0, 1, 5, 0, 2, 5, 0, 3, 5], starts=[0, 3, 6, 9])
        >>> len(first.rules), len(reordered(first).rules)
        (0, 1)
    """
    counts = np.bincount(grammar.sequence, minlength=grammar.alphabet)
    text = _sorted_lists(grammar, -counts)
    grammar = _with_more_rules(grammar._replace(sequence=text), algorithm, memory)
    least = np.arange(grammar.alphabet, dtype=np.int32)
    _find_least_terminals(grammar.rules, grammar.terminals, least)
    return grammar._replace(sequence=_sorted_lists(grammar, least))


def expanded(grammar: Grammar, is_kept: Array) -> tuple[Array, Array]:
    """The sequence and its lists' starts, once every rule that is not kept has been unfolded."""
    lengths = np.ones(grammar.alphabet, np.int64)
    _find_lengths(grammar.rules, is_kept, lengths)
    ends = np.append(0, np.cumsum(lengths[grammar.sequence]))
    text, stack = np.empty(ends[-1], np.int32), np.empty(len(grammar.rules) + 1, np.int32)
    _unfold(read_only(grammar.sequence), grammar.rules, lengths, stack, text)
    return text, ends[grammar.starts]


@query_kernel
def _find_lengths(rules: Array, is_kept: Array, lengths: Array) -> None:
    for rule, symbol in enumerate(range(len(lengths) - len(rules), len(lengths))):
        if not is_kept[symbol]:
            lengths[symbol] = lengths[rules[rule, 0]] + lengths[rules[rule, 1]]


@query_kernel
def _unfold(sequence: Array, rules: Array, lengths: Array, stack: Array, text: Array) -> None:
    end, terminals = 0, len(lengths) - len(rules)
    for first in sequence:
        stack[0], depth = first, 1
        while depth:
            symbol, depth = stack[depth - 1], depth - 1
            if lengths[symbol] == 1:
                text[end], end = symbol, end + 1
            else:
                left, right = rules[symbol - terminals, 0], rules[symbol - terminals, 1]
                stack[depth], stack[depth + 1], depth = right, left, depth + 2


def by_first_use(grammar: Grammar) -> Grammar:
    """Renumber the rules, so that nearby lists have nearby ones. Each still follows its symbols."""
    first = np.full(grammar.alphabet, len(grammar.sequence))
    _find_first_needs(grammar.sequence, grammar.rules, first)
    order = np.argsort(first[grammar.terminals :], kind="stable")
    renamed = np.arange(grammar.alphabet, dtype=np.int32)
    renamed[grammar.terminals + order] = renamed[grammar.terminals :].copy()
    return grammar._replace(rules=renamed[grammar.rules[order]], sequence=renamed[grammar.sequence])


@query_kernel
def _find_first_needs(sequence: Array, rules: Array, first: Array) -> None:
    for position in range(len(sequence) - 1, -1, -1):
        first[sequence[position]] = position
    for rule in range(len(rules) - 1, -1, -1):
        for symbol in rules[rule]:
            first[symbol] = min(first[symbol], first[len(first) - len(rules) + rule])


def _sorted_lists(grammar: Grammar, keys: Array) -> Array:
    """C with each list in the order of `keys[symbol]`, and of the symbol where keys tie."""
    order = np.argsort(keys, kind="stable").astype(np.int32)
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=np.int32)
    text, longest = places[grammar.sequence], np.diff(grammar.starts).max(initial=0)
    sort_lists(text, grammar.starts, np.empty(longest, np.int32))
    return order[text]


@query_kernel
def _find_least_terminals(rules: Array, terminals: int, least: Array) -> None:
    for rule in range(len(rules)):
        least[terminals + rule] = min(least[rules[rule, 0]], least[rules[rule, 1]])
