"""Experiments that explain why a claim of Claude and Navarro fails."""

from collections.abc import Sequence

from wgbench.grammar.index import GrammarIndexScratch
from wgbench.methods.repair_wt import RePairWt
from wgbench.papers.judging.experiments import changed, denser
from wgbench.papers.judging.model import READING, THE_CLAIM, Cause, Expected, Number, at_least
from wgbench.papers.judging.subject import BOTH_WAYS, Subject
from wgbench.papers.k2.depth_first import DepthFirstTree


class _OneByOne(RePairWt):
    """It reads and finds a symbol at a time, as the paper describes."""

    def new_scratch(self) -> GrammarIndexScratch:
        stack, *readers = super().new_scratch()
        return GrammarIndexScratch(
            stack, *(each._replace(batch=each.batch[:1]) for each in readers)
        )


def _best_forest(g: Subject) -> float:
    def rule_bits(spec: str) -> int:
        return g.bits(spec, "rule symbols", "rule shapes")

    specs = (f"repair:lists={lists}" for lists in ("diffs", "ids", "reord"))
    return min(rule_bits(spec) / rule_bits(f"{spec},dictionary=plain") for spec in specs)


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


def many_trees(halved: Expected) -> Cause:
    return Cause(
        THE_CLAIM,
        "A forest stores a symbol for each rule, one more for each tree, and the trees' shapes. It "
        "comes near a half for no kind of list, even on the densest pages: at best it is {}",
        denser,
        _best_forest,
        at_least(Number(halved.accepted[1], "about")),
    )
