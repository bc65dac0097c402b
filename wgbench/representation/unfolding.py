"""How a list's symbols unfold, for any method that has a grammar."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, islice

from wgbench.display import plural
from wgbench.explanation import Piece, Section
from wgbench.grammar import dictionary as rules
from wgbench.grammar.forest import preorder_children
from wgbench.grammar.index import GrammarIndex
from wgbench.succinct.bitmaps import bitmap_access, bitmap_rank, bitmap_select
from wgbench.succinct.groups import group_span
from wgbench.succinct.sequences import sequence_access

# A rule's symbols, and the bits that it takes itself, where that is defined.
Rule = tuple[Sequence[int], int | None]

_DEEPEST_INDENT = 8
_MOST_SYMBOLS = 6


def unfold(
    symbols: Sequence[int],
    rule_of: Callable[[int], Rule],
    terminals: int,
    *,
    symbol_bits: int | None = None,
    are_gaps: bool = False,
) -> list[Section]:
    rule_of = cache(rule_of)

    def spell(some: Sequence[int]) -> str:
        words = [
            f"R{symbol - terminals}"
            if symbol >= terminals
            else ("+" if are_gaps else "") + str(symbol)
            for symbol in some[:_MOST_SYMBOLS]
        ]
        return " ".join(words) + (
            f" and {len(some) - len(words):,} more" if len(some) > len(words) else ""
        )

    used: dict[int, Piece] = {}
    yields: list[list[int]] = []
    for symbol in symbols:
        yields.append([])
        stack = [(symbol, 0)]
        while stack:
            symbol, depth = stack.pop()
            if symbol < terminals:
                yields[-1].append(symbol)
                continue
            children, bits = rule_of(symbol)
            name = "  " * min(depth, _DEEPEST_INDENT) + spell([symbol])
            used.setdefault(symbol, Piece(name, f"stands for {spell(children)}", bits))
            stack += [(child, depth + 1) for child in reversed(children)]

    leaves = (leaf for own in yields for leaf in own)
    nodes = accumulate(leaves) if are_gaps else leaves
    pieces = []
    for symbol, own in zip(symbols, yields, strict=True):
        meaning = "a gap" if are_gaps else "a node"
        if symbol >= terminals:
            meaning = f"a rule for {plural(len(own), meaning[2:])}: {spell(own)}"
        found = sorted(islice(nodes, len(own)))
        pieces.append(Piece(spell([symbol]), meaning, symbol_bits, nodes=found))
    text = "All lists lie in one sequence of symbols, C. A symbol is a rule (R), or "
    text += "the gap from one successor to the next, starting at 0." if are_gaps else "a node."
    sections = [Section("The list", text, pieces)]
    if used:
        text = (
            "A rule stands for other symbols, which a query unfolds until no rule is left. Each "
            "rule is stored once, for all the lists that use it."
        )
        sections.append(Section("Its rules", text, list(used.values())))
    return sections


def unfold_indexed(index: GrammarIndex, node: int) -> list[Section]:
    """A wavelet tree or GMR has no bits that belong to one symbol, so none are given."""
    dictionary, shape = index.dictionary, index.dictionary.shape

    def symbol_at(place: int) -> int:
        if bitmap_access(shape, place):
            return dictionary.terminals + bitmap_rank(shape, 1, place)
        return sequence_access(index.leaves, bitmap_rank(shape, 0, place))

    def rule_of(symbol: int) -> Rule:
        if not dictionary.is_preorder:
            return [symbol_at(at) for at in range(*rules.first_nodes(dictionary, symbol))], None
        place = bitmap_select(shape, 1, symbol - dictionary.terminals)
        return [symbol_at(at) for at in preorder_children(shape.ranked.words, place)], None

    places = range(*group_span(index.starts, node, 1))
    symbols = [sequence_access(index.sequence, place) for place in places]
    return unfold(symbols, rule_of, dictionary.terminals)
