"""A stripe, column by column, as the real decoder steps through it."""

from wgbench.display import plural
from wgbench.explanation import Picture, Piece, Section
from wgbench.explanation.stream import bit_text
from wgbench.methods.stripes import tokens as t
from wgbench.methods.stripes.automaton import CODE_AT, STEP_AT
from wgbench.methods.stripes.cuts import find_stripe, stripe_end
from wgbench.methods.stripes.decode import StripeLists, new_memory, open_at, step

_BASES = {
    t.SAME: "same pattern",
    t.SHIFTED: "pattern shifted down",
    t.SHIFTED_IN: "pattern shifted down, and the top row",
    t.EMPTY: "no rows",
    t.FULL: "all rows",
}


def explain(lists: StripeLists, node: int, num_nodes: int, shift: int = 0) -> list[Section]:
    stripe, origin = find_stripe(lists.cuts, lists.height, node)
    rows = range(origin, min(stripe_end(lists.cuts, lists.height, origin), num_nodes))
    memory = new_memory()
    reader, end = open_at(lists, stripe, origin + shift, memory)
    first_bit = reader.position
    patterns: dict[int, int] = {}
    remembered = {0: _BASES[t.EMPTY]}  # what is in each place of the decoder's memory
    pieces, words, remarks = [], [], []
    while reader.position < end:
        before, (reader, run) = reader, step(lists, reader, origin + shift, memory)
        words.append(bit_text(lists.stream, before.position, reader.position, "little"))
        gap, base, edit, _ = t.split_step(reader.entry >> STEP_AT)
        if gap:
            remarks.append(_gap(gap, run.first, origin + before.column, origin))
        if t.BASES[base, t.IS_AGE]:
            raw = words[-1][(reader.entry >> CODE_AT & 15) + t.GAPS[gap, t.BITS] :]
            remarks.append(remembered[(before.top - _age(base, raw)) % t.HISTORY])
        elif base:
            remarks.append(_BASES[t.BASES[base, t.FAMILY]])
        if edit:
            remarks.append(_edit(edit, origin + (reader.last_edit & 63)))
        if run.length:
            own = {run.first + i: run.pattern << (i if run.shift else 0) for i in range(run.length)}
            patterns |= own
            remembered[reader.top] = f"the pattern of column {max(own)}"
            name = f"columns {run.first}-{max(own)}" if run.length > 1 else f"column {run.first}"
            nodes = [column for column, pattern in own.items() if pattern >> node - origin & 1]
            code = " ".join(filter(None, words))
            pieces.append(Piece(name, "; ".join(remarks), sum(map(len, words)), code, nodes))
            words, remarks = [], []

    sharers = f"Nodes {rows[0]} to {rows[-1]} share" if len(rows) > 1 else f"Node {node} alone has"
    text = (
        f"{sharers} stripe {stripe:,}, which starts at bit {first_bit:,} of the stream. The "
        f"lists are merged into {plural(len(patterns), 'column')}. A column's pattern says which "
        "rows point to it, and is told as a change to an earlier pattern. To flip a row is to add "
        "it or to take it out. The dictionary lists the far columns that nearby stripes share. A "
        "query decodes all the columns, and keeps those that have its row."
    )
    cells = {
        str(row): {column: "1" for column, bits in patterns.items() if bits >> row - origin & 1}
        for row in rows
    }
    caption = "The stripe's rows, in those columns that have an edge."
    picture = Picture(caption, cells, str(node), list(patterns)) if patterns else None
    return [Section("The stripe", text, pieces, picture)]


def _gap(token: int, column: int, previous: int, origin: int) -> str:
    if t.GAPS[token, t.IN_DICTIONARY]:
        return "from the dictionary"
    if t.GAPS[token, t.FROM_COLUMN]:
        return f"{column - previous:+} from {previous}"
    return f"{column - origin:+} from the first row"


def _age(token: int, raw: str) -> int:
    """How many patterns back a base reaches. `raw` starts with its raw bits, lowest first."""
    return t.BASES[token, t.LEAST] + int("0" + raw[: t.BASES[token, t.BITS]][::-1], 2)


def _edit(token: int, row: int) -> str:
    if t.EDITS[token, t.IS_LITERAL]:
        return "flip rows bit by bit"
    return f"flip row {row}" if t.EDITS[token, t.SHAPE] == 1 else f"flip from row {row}"
