"""A WebGraph list, code word by code word."""

from collections.abc import Sequence

from wgbench.bits.codes import read_code
from wgbench.bits.stream import to_signed
from wgbench.display import plural
from wgbench.explanation import Picture, Piece, Section
from wgbench.explanation.stream import Walk
from wgbench.methods.bv.layout import FIELDS, BvState, code_parameter
from wgbench.succinct.elias_fano import elias_fano_get

_LETTERS = {"copy block": "c", "copy list": "c", "interval": "i", "residual": "r"}


class _ListWalk(Walk):
    """Stands after a list's outdegree and reference once it is made."""

    def __init__(self, state: BvState, node: int) -> None:
        self.node, self.layout = node, state.layout
        self.unit = 8 if len(state.field_bits) > len(FIELDS) else 1
        self.start = elias_fano_get(state.offsets, node) * self.unit
        super().__init__(state.stream, self.start)
        self.degree, self.reference = self.number(self.layout.outdegree_code), 0
        self.note("outdegree", plural(self.degree, "successor"))
        if self.degree and self.layout.window:
            self.reference = self.number(self.layout.reference_code)
            source = f"{self.reference} back: node {node - self.reference}"
            self.note("reference", source if self.reference else "none")

    @property
    def nodes(self) -> list[int]:
        return sorted(node for piece in self.pieces for node in piece.nodes)

    def number(self, kind: int) -> int:
        return self.read(read_code, kind, code_parameter(self.layout, kind))

    def finish(self, offered: Sequence[int]) -> None:
        if self.reference:
            self._copies(offered)
        if len(self.nodes) < self.degree and self.layout.min_interval:
            self._intervals()
        residual = 0
        for i in range(self.degree - len(self.nodes)):
            gap = self.number(self.layout.residual_code)
            before, residual = residual, residual + gap + 1 if i else self.node + to_signed(gap)
            self.note("residual", self._step(before if i else None, residual), [residual])
        if spare := -self.position % self.unit:
            self.skip(spare)
            self.note("alignment", "fills up the byte")

    def _copies(self, offered: Sequence[int]) -> None:
        if self.layout.copy_bits:
            marks = zip(offered, self.skip(len(offered)), strict=True)
            kept = [node for node, bit in marks if bit == "1"]
            self.note("copy list", f"copy {len(kept)} of {len(offered)}", kept)
            return
        count, at = self.number(self.layout.block_count_code), 0
        self.note("block count", f"{plural(count, 'block')}, and then the rest")
        for i in range(count + 1):
            length = (
                self.number(self.layout.block_code) + (i > 0) if i < count else len(offered) - at
            )
            amount = str(length) if i < count else f"the remaining {length}"
            if i % 2:
                self.note("skip block", f"skip {amount}")
            else:
                self.note("copy block", f"copy {amount}", offered[at : at + length])
            at += length

    def _intervals(self) -> None:
        kind, last = self.layout.interval_code, None
        count = self.number(kind)
        self.note("interval count", plural(count, "interval"))
        for _ in range(count):
            gap, length = self.number(kind), self.number(kind) + self.layout.min_interval
            left = self.node + to_signed(gap) if last is None else last + gap + 2
            self.note(
                "interval", f"{self._step(last, left)}, {length} long", range(left, left + length)
            )
            last = left + length - 1

    def _step(self, before: int | None, target: int) -> str:
        if before is None:
            return f"{target - self.node:+} from the node"
        return f"{target - before:+} from {before}"


def explain(state: BvState, node: int) -> list[Section]:
    chain = [_ListWalk(state, node)]
    while chain[-1].reference:
        chain.append(_ListWalk(state, chain[-1].node - chain[-1].reference))
    offered: list[int] = []
    for walk in reversed(chain):
        walk.finish(offered)
        offered = walk.nodes
    own, *others = chain
    text = (
        f"The offsets say that it starts at bit {own.start:,} of the stream. A list may copy from "
        "an earlier one, its reference, in blocks that take turns to copy and to skip. Of the "
        "other successors, a run of consecutive ones is an interval, and each one that is left is "
        "a residual."
    )
    sections = [Section("The list", text, own.pieces, _picture(chain[:2]) if own.degree else None)]
    if others:
        text = "A query must decode these lists first, from the last up. The bits are their own."
        sections.append(Section("The chain of references", text, list(map(_summary, others))))
    return sections


def _picture(walks: list[_ListWalk]) -> Picture:
    own, *reference = walks
    rows = {str(walk.node): dict.fromkeys(walk.nodes, "1") for walk in reference}
    rows[str(own.node)] = {v: _LETTERS[piece.name] for piece in own.pieces for v in piece.nodes}
    caption = "The list below its reference. " if reference else ""
    caption += "A successor is copied (c), in an interval (i), or a residual (r)."
    return Picture(caption, rows, str(own.node))


def _summary(walk: _ListWalk) -> Piece:
    source = f"refers to node {walk.node - walk.reference}" if walk.reference else "no reference"
    meaning = f"{plural(walk.degree, 'successor')}; {source}"
    return Piece(f"node {walk.node}", meaning, walk.position - walk.start)
