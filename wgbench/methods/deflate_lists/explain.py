"""A list's flags and residuals, as they lie in its inflated block."""

from itertools import groupby

import numpy as np

from wgbench.bits.packed import last_at_most, packed_get
from wgbench.display import plural
from wgbench.explanation import Picture, Piece, Section
from wgbench.explanation.pieces import spell_nodes
from wgbench.methods.deflate_lists.decode import ListScratch, stop_before
from wgbench.methods.deflate_lists.layout import (
    ABSENT,
    END,
    RUN,
    SHORTEST_RUN,
    DeflatedLists,
    ResidualCode,
    read_number,
)
from wgbench.runtime import Array

_FLAGS = ("here too", "not here", "the next node is here", "the node after next is here")


def explain(
    state: DeflatedLists, scratch: ListScratch, node: int, num_nodes: int, kinds: int
) -> list[Section]:
    out = np.empty_like(scratch.nodes)
    entry, count, flag_at, residual_at = stop_before(state, scratch, node, out)
    previous, flags = out[:count].tolist(), scratch.flags.buffer[flag_at:][:count].tolist()
    copies = _flag_pieces(previous, flags)
    residuals = _residual_pieces(scratch.residuals.buffer, residual_at, state.code)
    model = node - 1
    if len(scratch.recent) and node > entry:
        between = int(scratch.flags.buffer[flag_at - 1])
        model -= between
        copies.insert(0, Piece("reference", f"the list of node {model}", 8, str(between)))

    picture = None
    text = "This list has no flags, because decoding starts with it or follows an empty list."
    if count:
        further = "else 2 if it has j + 1, else 3 if it has j + 2, " if kinds == 4 else ""
        text = (
            f"There is a byte for each successor j of node {model}. It is 0 if this list has j "
            f"too, {further}and else 1."
        )
        own = {v: "c" for piece in copies for v in piece.nodes}
        own |= {v: "r" for piece in residuals for v in piece.nodes}
        rows = {f"flags of {model}": dict(zip(previous, map(str, flags), strict=True))}
        caption = "The flags, and below them what they copy (c) and the residuals (r)."
        picture = Picture(caption, rows | {str(node): own}, str(node))
    others = "These are the successors that no flag names, as gaps in a code of whole bytes."
    return [
        _block(state, node, entry, num_nodes),
        Section("The flags, before compression", text, copies, picture),
        Section("The residuals, before compression", others, residuals),
    ]


def _block(state: DeflatedLists, node: int, entry: int, num_nodes: int) -> Section:
    firsts = state.first_nodes
    block = last_at_most(firsts, node)
    end = packed_get(firsts, block + 1) if block + 1 < firsts.length else num_nodes
    text = (
        f"The lists of nodes {packed_get(firsts, block)} to {end - 1} share block {block:,}. A "
        f"query inflates its two streams, and decodes from node {entry} on, each list from an "
        "earlier one. Compression mixes the lists, so no stored bit belongs to one alone."
    )
    sizes = {
        name: packed_get(stream.offsets, block + 1) - packed_get(stream.offsets, block)
        for name, stream in {"flags": state.flags, "residuals": state.residuals}.items()
    }
    pieces = [Piece(name, "all the block's, compressed", 8 * size) for name, size in sizes.items()]
    return Section("The block", text, pieces)


def _flag_pieces(previous: list[int], flags: list[int]) -> list[Piece]:
    """One for each run of equal flags."""
    pieces, named = [], set[int]()
    for flag, pairs in groupby(zip(previous, flags, strict=True), lambda pair: pair[1]):
        earlier = [node for node, _ in pairs]
        nodes = set() if flag == ABSENT else {node + max(flag - 1, 0) for node in earlier} - named
        named |= nodes
        is_repeat = flag != ABSENT and len(nodes) < len(earlier)
        name, meaning = (
            spell_nodes(earlier),
            _FLAGS[flag] + ("; one was named already" if is_repeat else ""),
        )
        code = " ".join([str(flag)] * len(earlier))
        pieces.append(Piece(f"for {name}", meaning, 8 * len(earlier), code, sorted(nodes)))
    return pieces


def _residual_pieces(stream: Array, at: int, code: ResidualCode) -> list[Piece]:
    pieces: list[Piece] = []
    last = -1
    while True:
        start, (number, at) = at, read_number(stream, at, code)
        if number == END:
            return [*pieces, Piece("end", "no more residuals", 8 * (at - start), str(END))]
        if number == RUN:
            more, at = read_number(stream, at, code)
            nodes = range(last + 1, last + 1 + more + SHORTEST_RUN)
            meaning = f"{plural(len(nodes), 'gap')} of one"
            pieces.append(Piece("run", meaning, 8 * (at - start), f"{RUN} {more}", nodes))
        else:
            nodes = range(last + number - 1, last + number)
            meaning = f"+{number - 1} from {last}, written as one more"
            pieces.append(Piece("gap", meaning, 8 * (at - start), str(number), nodes))
        last = nodes[-1]
