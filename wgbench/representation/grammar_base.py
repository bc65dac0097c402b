"""What the Re-Pair methods have in common."""

from typing import Literal

from wgbench.explanation import Piece, Section
from wgbench.grammar import index
from wgbench.grammar.construction import (
    MEMORY,
    Algorithm,
    Grammar,
    gaps,
    pick_algorithm,
    re_pair,
    reordered,
)
from wgbench.grammar.dictionary import DictionaryKind
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.shared_work import shared, shared_transpose
from wgbench.representation.state import size_in_bits
from wgbench.representation.unfolding import unfold_indexed
from wgbench.runtime import Array

_SWAPPED = {
    "successors": "predecessors",
    "predecessors": "successors",
    "scan": "backward scan",
    "backward scan": "scan",
}


class GrammarParameters(MethodParameters):
    algorithm: Algorithm = parameter(
        "auto", "auto is exact up to 25M edges; balanced has low rules"
    )
    memory: float = parameter(
        MEMORY, "bytes per edge for approximate Re-Pair's table of pairs", low=0.01, high=64
    )


class IndexParameters(GrammarParameters):
    lists: Literal["reord", "ids"] = parameter("reord", "whether a list's symbols may be reordered")
    dictionary: DictionaryKind = parameter("basic", "how the forest of rules is stored")
    marks: bool = parameter(False, "mark the rules that are worth a search (the paper's M)")
    batch: bool = parameter(True, "handle runs of symbols together; the paper goes one by one")
    swapped: bool = parameter(False, "index the transposed graph, and swap the two queries")


def graph_grammar(graph: Graph, lists: str, params: GrammarParameters) -> Grammar:
    """The grammar of "ids", "diffs" or "reord". A sweep builds each once."""
    algorithm, memory = pick_algorithm(params.algorithm, graph.num_edges), params.memory

    def build() -> Grammar:
        if lists == "reord":
            first = graph_grammar(graph, "ids", params)
            return reordered(first, algorithm=algorithm, memory=memory)
        text = gaps(graph) if lists == "diffs" else graph.indices
        return re_pair(text, graph.indptr, graph.num_nodes, algorithm=algorithm, memory=memory)

    return shared(graph, ("re-pair", lists, algorithm, memory), build)


def indexed_grammar(graph: Graph, params: IndexParameters) -> Grammar:
    return graph_grammar(shared_transpose(graph) if params.swapped else graph, params.lists, params)


class GrammarMethod(Representation):
    """A method that starts from `graph_grammar`, which is what takes the most memory."""

    @classmethod
    def memory_needed(cls, graph: Graph, params: GrammarParameters) -> float:
        is_exact = pick_algorithm(params.algorithm, graph.num_edges) == "exact"
        return (40 if is_exact else 12 + params.memory) * (graph.num_edges + graph.num_nodes)


class IndexedGrammar(GrammarMethod):
    """A method whose state is a `GrammarIndex`."""

    successors_kernel = index.successors
    scan_kernel = index.successors
    predecessors_kernel = index.predecessors

    def new_scratch(self) -> index.GrammarIndexScratch:
        together = self.params.batch
        return index.new_scratch(self.state, self.max_degree, for_scan=False, together=together)

    def new_scan_scratch(self) -> index.GrammarIndexScratch:
        return index.new_scratch(self.state, self.max_degree, for_scan=True)

    def _closure(self, query: str) -> Array:
        return super()._closure(_SWAPPED[query] if self.params.swapped else query)

    def explain_list(self, node: int) -> list[Section]:
        if not self.params.swapped:
            return unfold_indexed(self.state, node)
        text = (
            "The grammar is that of the transposed graph, so this list is not stored. A query "
            "looks for the node in the rules and in the lists, and reports the lists that have it."
        )
        piece = Piece("successors", "found by that search", nodes=self.successors(node).tolist())
        return [Section("The search", text, [piece])]

    def parts(self) -> dict[str, int]:
        sequence, starts, leaves, dictionary = self.state
        marks = size_in_bits(dictionary.marks)
        return {
            "sequence": size_in_bits(sequence),
            "list starts": size_in_bits(starts),
            "rule symbols": size_in_bits(leaves),
            "rule shapes": size_in_bits(dictionary) - marks,
        } | ({"marks": marks} if marks else {})

    def statistics(self) -> dict[str, float]:
        sequence, _, leaves, dictionary = self.state
        return {
            # A tree of k leaves is k - 1 binary rules, also where the reduced one drops some.
            "rules": leaves.length - dictionary.roots,
            "sequence_length": sequence.length,
            "forest_leaves": leaves.length,
            "forest_rules": dictionary.shape.ones,
        }
