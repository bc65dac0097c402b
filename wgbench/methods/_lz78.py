"""LZ78 of the adjacency lists, the other grammar of Claude and Navarro (2007).

The lists are cut into *phrases*, each an earlier phrase and one more symbol. Phrases are numbered
from 1 in the order of the text, so a list is a range of them, and 0 is the empty phrase. One that
the end of a list cuts short repeats an earlier phrase.
"""

from itertools import accumulate, islice
from typing import Literal, NamedTuple

import numpy as np

from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.bits.random import mixed
from wgbench.display import plural
from wgbench.explanation import Piece, Section
from wgbench.grammar.construction import gaps
from wgbench.graph import Graph
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters, Representation
from wgbench.representation.registry import register
from wgbench.representation.state import size_in_bits
from wgbench.runtime import Array, inline_kernel, query_kernel, unsigned
from wgbench.runtime.arrays import read_only
from wgbench.succinct.groups import group_span, group_words
from wgbench.succinct.plain import PlainBitmap, plain_from_words


class Lz78Parameters(MethodParameters):
    lists: Literal["diffs", "ids"] = parameter("diffs", "compress gaps, or node numbers")


class Phrases(NamedTuple):
    earlier: PackedArray
    symbols: PackedArray
    starts: PlainBitmap  # of the lists, among the phrases
    are_gaps: bool


@query_kernel
def _parse(text: Array, indptr: Array, table: Array, phrases: Array, starts: Array) -> None:
    """`table` finds a phrase by its two parts, with linear probing. 0 is a free slot."""
    earlier, symbols, count = phrases[0], phrases[1], 0
    for node in range(len(indptr) - 1):
        phrase = 0
        for at in range(indptr[node], indptr[node + 1]):
            symbol = text[at]
            slot = mixed(phrase << 31 ^ symbol) & len(table) - 1
            known = table[slot]
            while known and (earlier[known] != phrase or symbols[known] != symbol):
                slot = slot + 1 & len(table) - 1
                known = table[slot]
            if known and at + 1 < indptr[node + 1]:
                phrase = known
                continue
            count += 1
            earlier[count], symbols[count], phrase = phrase, symbol, 0
            table[slot] = known or count
        starts[node + 1] = count


@inline_kernel
def _successors(state: Phrases, scratch: Array, node: int, out: Array) -> int:
    """A phrase is read from its end, so the whole list is, and is then turned round."""
    start, stop = group_span(state.starts, node, 1)
    count = 0
    for last in range(stop, start, -1):
        phrase = last
        while phrase:
            scratch[unsigned(count)], count = packed_get(state.symbols, phrase), count + 1
            phrase = packed_get(state.earlier, phrase)
    total = 0
    for i in range(count):
        total = total * state.are_gaps + scratch[unsigned(count - 1 - i)]
        out[unsigned(i)] = total
    return count


@register
class Lz78(Representation):
    """LZ78: each list is a few phrases, and each phrase is an earlier one and one more symbol.

    It is built in one pass, where Re-Pair needs many. This is our reading of Claude and Navarro
    (2007), "A fast and compact Web graph representation".
    """

    name = "lz78"
    build_memory = 28
    Params = Lz78Parameters
    grid = ("", "lists=ids")

    successors_kernel = _successors  # a scan has nothing to gain

    @staticmethod
    def build(graph: Graph, params: Lz78Parameters) -> Phrases:
        are_gaps, edges = params.lists == "diffs", graph.num_edges
        number = np.int32 if edges < 2**31 - 1 else np.int64
        table = np.zeros(1 << (edges + edges // 4).bit_length(), number)
        phrases, starts = np.zeros((2, edges + 1), number), np.zeros(graph.num_nodes + 1, np.int64)
        _parse(
            read_only(gaps(graph)) if are_gaps else graph.indices,
            graph.indptr,
            table,
            phrases,
            starts,
        )
        earlier, symbols = (pack(row[: starts[-1] + 1]) for row in phrases)
        return Phrases(earlier, symbols, plain_from_words(*group_words(starts)), are_gaps)

    def new_scratch(self) -> Array:
        return np.empty(self.max_degree, np.int32)

    def parts(self) -> dict[str, int]:
        names = ("earlier phrases", "symbols", "list starts")
        return dict(zip(names, map(size_in_bits, self.state), strict=False))

    def statistics(self) -> dict[str, float]:
        return {"phrases": self.state.symbols.length - 1}

    def explain_list(self, node: int) -> list[Section]:
        earlier, symbols, starts, are_gaps = self.state

        def spelt(phrase: int) -> list[int]:
            found = []
            while phrase:
                found.append(packed_get(symbols, phrase))
                phrase = packed_get(earlier, phrase)
            return found[::-1]

        start, stop = group_span(starts, node, 1)
        phrases = {phrase: spelt(phrase) for phrase in range(start + 1, stop + 1)}
        text = (symbol for own in phrases.values() for symbol in own)
        nodes, pieces = accumulate(text) if are_gaps else text, []
        for phrase, own in phrases.items():
            meaning = f"the gap {own[-1]}" if are_gaps else f"the node {own[-1]}"
            if before := packed_get(earlier, phrase):
                meaning = f"the {plural(len(own) - 1, 'symbol')} of P{before}, and then {meaning}"
            found = list(islice(nodes, len(own)))
            pieces.append(Piece(f"P{phrase}", meaning, earlier.width + symbols.width, nodes=found))
        about = (
            "A list is a few phrases (P). Each is an earlier phrase, if any, and one more symbol: "
        )
        about += "the gap from one successor to the next, starting at 0." if are_gaps else "a node."
        return [Section("The list", about, pieces)]
