"""Claude and Navarro's Re-Pair WT: C and RS as wavelet trees."""

from functools import partial

from wgbench.grammar.index import GrammarIndex, grammar_index
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.grammar_base import IndexedGrammar, IndexParameters, indexed_grammar
from wgbench.representation.registry import register
from wgbench.succinct.wavelet import BitmapKind, bitmap_from_words, wavelet_tree


class RePairWtParameters(IndexParameters):
    bitmaps: BitmapKind = parameter("rrr", "the wavelet trees' bitmaps")
    sample: int = parameter(
        64, "RRR blocks, or plain bitmaps' zeros or ones, between samples", low=1, high=2**16
    )
    block: int = parameter(63, "bits in an RRR block", low=1, high=63)


@register
class RePairWt(IndexedGrammar):
    """Re-Pair over compressed wavelet trees: both ways from one structure, small and slow.

    It is a grammar that can find where a symbol occurs, which is what predecessors need. See Claude
    and Navarro (2010), "Extended compact Web graph representations", Section 4.
    """

    name = "repair_wt"
    Params = RePairWtParameters
    grid = ("", "sample=16", "sample=16,block=15")
    full_grid = (
        "sample=256",
        "block=15",
        "block=15,batch=false",
        "block=31",
        "bitmaps=plain,sample=256",
        "lists=ids",
        "marks=true",
        "dictionary=binary_louds",
        "dictionary=reduced",
    )

    @staticmethod
    def build(graph: Graph, params: RePairWtParameters) -> GrammarIndex:
        kind, sample, block = params.bitmaps, params.sample, params.block
        return grammar_index(
            indexed_grammar(graph, params),
            params.dictionary,
            params.marks,
            partial(wavelet_tree, bitmaps=kind, sample=sample, block=block),
            partial(bitmap_from_words, kind=kind, sample=sample, block=block),
        )
