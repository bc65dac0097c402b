"""Experiments that explain why a claim of Claude and Navarro fails."""

from collections.abc import Sequence

from wgbench.grammar import lay_out
from wgbench.grammar.index import GrammarIndexScratch
from wgbench.methods.repair_wt import RePairWt
from wgbench.papers.judging.experiments import changed
from wgbench.papers.judging.model import READING, THE_CLAIM, Cause, Number, at_least
from wgbench.papers.judging.subject import BOTH_WAYS, Subject
from wgbench.papers.judging.tolerances import ABOUT
from wgbench.papers.k2.depth_first import DepthFirstTree
from wgbench.representation.grammar_base import GrammarParameters, graph_grammar


class _OneByOne(RePairWt):
    """It reads and finds a symbol at a time, as the paper describes."""

    def new_scratch(self) -> GrammarIndexScratch:
        stack, *readers = super().new_scratch()
        return GrammarIndexScratch(
            stack, *(each._replace(batch=each.batch[:1]) for each in readers)
        )


def _share_of_trees(g: Subject) -> float:
    grammar = graph_grammar(g.graph, "diffs", GrammarParameters())
    return lay_out(grammar, "preorder").roots / len(grammar.rules)


def only_predecessors(specs: Sequence[str], rivals: Sequence[str]) -> Cause:
    return Cause(
        READING,
        "We judge by predecessors, where fewer searches pay. The space that this takes slows the "
        "successors, and over both directions the ratio is {}",
        measure=lambda g: g.frontier_ratio(specs, rivals, BOTH_WAYS),
    )


LEVEL_BY_LEVEL = Cause(
    READING,
    "Our k2-tree searches a level at a time, so that the processor overlaps the steps. With the "
    "depth-first search that its paper gives, the ratio is {}",
    changed("k2", DepthFirstTree),
)
RUNS_OF_SYMBOLS = Cause(
    READING,
    "We handle neighbouring symbols together, which helps the two directions unequally. One "
    "symbol at a time, the ratio is {}",
    changed("repair_wt", _OneByOne),
)
MANY_TREES = Cause(
    THE_CLAIM,
    "A forest stores a symbol for each rule and one more for each tree, so it halves the "
    "dictionary only if the trees are few. Here the trees per rule are {}",
    measure=_share_of_trees,
    expected=at_least(Number(ABOUT, "about")),  # beyond this, the symbols alone pass the tolerance
)
