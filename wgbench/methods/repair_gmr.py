"""Claude and Navarro's Re-Pair GMR: C and RS as GMR sequences."""

from functools import partial

from wgbench.grammar.index import GrammarIndex, grammar_index
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.grammar_base import IndexedGrammar, IndexParameters, indexed_grammar
from wgbench.representation.registry import register
from wgbench.succinct.gmr import SAMPLE, FastQuery, GmrForm, gmr_sequence
from wgbench.succinct.plain import plain_from_words


class RePairGmrParameters(IndexParameters):
    fast: FastQuery = parameter("select", "select speeds up predecessors, and access successors")
    sample: int = parameter(SAMPLE, "steps that the other direction takes", low=1, high=2**16)
    form: GmrForm = parameter("chunk", "one chunk, or chunks as long as the alphabet")


@register
class RePairGmr(IndexedGrammar):
    """Re-Pair over GMR sequences: both ways from one structure, and one of them fast.

    It is a grammar that can find where a symbol occurs, which is what predecessors need. See Claude
    and Navarro (2010), "Extended compact Web graph representations", Section 4.
    """

    name = "repair_gmr"
    Params = RePairGmrParameters
    grid = ("", "sample=4", "sample=64", "fast=access", "fast=access,sample=4")
    full_grid = (
        "fast=access,sample=64",
        "marks=true",
        "dictionary=binary_louds",
        "dictionary=binary_louds,marks=true",
        "dictionary=louds,marks=true",
        "dictionary=reduced",
        "lists=ids,fast=access",
        "form=full",
        "batch=false",
        "algorithm=approximate",
        "algorithm=balanced,marks=true",
        "swapped=true",
    )

    @staticmethod
    def build(graph: Graph, params: RePairGmrParameters) -> GrammarIndex:
        return grammar_index(
            indexed_grammar(graph, params),
            params.dictionary,
            params.marks,
            partial(gmr_sequence, fast=params.fast, sample=params.sample, form=params.form),
            plain_from_words,
        )
