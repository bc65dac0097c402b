"""A whole explanation, and its abridged forms as text and as HTML."""

import textwrap
from collections.abc import Callable, Sequence
from itertools import chain, zip_longest

import numpy as np
from numpy.typing import NDArray

from wgbench.display import QUIET, TINT, cell, escape, framed, plural, printable, rows_of, shortened
from wgbench.explanation.pieces import Picture, Piece, Section, spell_nodes

_HEADER = ("piece", "stored as", "bits", "meaning", "successors")
_MOST_PIECES = 32  # in all sections together
_MOST_ROWS, _MOST_COLUMNS = 16, 40  # of a picture
_MOST_LABELS = 8
_CODE_WIDTH, _MEANING_WIDTH, _LABEL_WIDTH, _TEXT_WIDTH = 42, 100, 200, 100
_MOST_CODE_LINES = 4
_EMPTY, _MORE = "\N{MIDDLE DOT}", "\N{HORIZONTAL ELLIPSIS}"
_MARK = "rgba(230,159,0,.4)"


class Explanation:
    """How one node's list is stored and found. A notebook draws it, and `str` gives it as text.

    What is shown of a long list is abridged, but `sections` always has everything.

    Args:
        spec: The representation's.
        node: Whose list it is.
        sections: What the method found in its state.
        labels_of: Gives the URLs or names of some nodes, if there are any.

    Example:
        >>> compressed = wgbench.compress(wgbench.Graph.from_edges([0, 0], [1, 5]), "bv")
        >>> [(piece.name, piece.code) for piece in compressed.explain(0).pieces][:2]
        [('outdegree', '011'), ('reference', '1')]
    """

    def __init__(
        self,
        spec: str,
        node: int,
        sections: Sequence[Section],
        labels_of: Callable[[list[int]], Sequence[str]] | None = None,
    ) -> None:
        self.spec, self.node, self.sections = spec, node, list(sections)
        shown = [node, *self.successors[:_MOST_LABELS].tolist()]
        self._labels = (
            [shortened(label, _LABEL_WIDTH) for label in labels_of(shown)] if labels_of else []
        )

    @property
    def pieces(self) -> list[Piece]:
        """Those of all its sections."""
        return [piece for section in self.sections for piece in section.pieces]

    @property
    def successors(self) -> NDArray[np.int32]:
        """The list, put together from the pieces."""
        return np.sort(np.fromiter(chain(*(piece.nodes for piece in self.pieces)), np.int32))

    def __repr__(self) -> str:
        blocks = ["\n".join(map(printable, [self._title(), *self._labels[:1]]))]
        for section, rows in zip(self.sections, self._tables(), strict=True):
            blocks.append(f"{_heading(section)}\n{textwrap.fill(section.text, _TEXT_WIDTH)}")
            if section.picture:
                blocks.append(_picture_text(section.picture))
            if rows:
                blocks.append(_aligned(rows))
        if labelled := self._labelled():
            blocks.append(f"The successors\n{_aligned(labelled)}")
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        parts = [f"<div>{escape(label)}</div>" for label in self._labels[:1]]
        heading = '<div style="margin-top:10px;max-width:46em"><b>{}.</b> {}</div>'
        for section, rows in zip(self.sections, self._tables(), strict=True):
            parts.append(heading.format(escape(_heading(section)), escape(section.text)))
            if section.picture:
                parts.append(_picture_html(section.picture))
            if rows:
                parts.append(_table_html(rows))
        if labelled := self._labelled():
            cells = ["".join(cell(escape(text)) for text in row) for row in labelled]
            parts += [heading.format("The successors", ""), rows_of(cells)]
        return framed(self._title(), "".join(parts))

    def _title(self) -> str:
        return f"Node {self.node} in {self.spec}: {plural(len(self.successors), 'successor')}"

    def _labelled(self) -> list[tuple[str, str]]:
        rows = list(zip(map(str, self.successors), self._labels[1:], strict=False))
        hidden = len(self.successors) - len(rows)
        return rows + ([(_MORE, f"{hidden:,} more")] if rows and hidden else [])

    def _tables(self) -> list[list[tuple[str, ...]]]:
        """The long sections share the lines that the short ones leave."""
        sizes, most = [len(section.pieces) for section in self.sections], _MOST_PIECES
        while most > 3 and sum(min(size, most) for size in sizes) > _MOST_PIECES:
            most -= 1
        return [_table(section.pieces, most) for section in self.sections]


def _heading(section: Section) -> str:
    return section.title + ("" if section.bits is None else f" ({plural(section.bits, 'bit')})")


def _table(pieces: Sequence[Piece], most: int) -> list[tuple[str, ...]]:
    """A header and the rows of at most `most` pieces, without the columns that are empty."""
    if len(pieces) > most:
        head, tail = most - 1 - most // 4, len(pieces) - most // 4
        hidden = Section("", "", pieces[head:tail])
        nodes = sorted(node for piece in hidden.pieces for node in piece.nodes)
        summary = Piece(_MORE, f"{tail - head:,} more pieces", hidden.bits, "", nodes)
        pieces = [*pieces[:head], summary, *pieces[tail:]]
    rows = []
    for name, meaning, bits, code, own in pieces:
        first, *rest = _code_lines(code)
        cost = "" if bits is None else f"{bits:,}"
        rows.append((name, first, cost, shortened(meaning, _MEANING_WIDTH), spell_nodes(own)))
        rows += [("", line, "", "", "") for line in rest]
    columns = [column for column in zip(_HEADER, *rows, strict=True) if any(column[1:])]
    return list(zip(*columns, strict=True))


def _code_lines(code: str) -> list[str]:
    """A long code goes on in the rows below, and is broken between its words."""
    most = _MOST_CODE_LINES
    lines = textwrap.wrap(code[: 2 * most * _CODE_WIDTH], _CODE_WIDTH) or [""]
    # If it cannot be shown whole, a sample will do.
    return lines if len(lines) <= most else [lines[0], lines[1] + _MORE]


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    columns = []
    for column in zip(*rows, strict=True):
        texts = list(map(printable, column))
        pad = str.rjust if texts[0] == "bits" else str.ljust
        columns.append([pad(text, max(map(len, texts))) for text in texts])
    return "\n".join(f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True))


def _table_html(rows: list[tuple[str, ...]]) -> str:
    special = {
        "piece": "white-space:pre;",
        "stored as": "font-family:monospace;white-space:pre;",
        "bits": "text-align:right;white-space:pre;",
    }
    styles = [special.get(name, "white-space:pre-wrap;overflow-wrap:normal;") for name in rows[0]]
    return rows_of(
        [
            "".join(
                cell(escape(text), style + (QUIET if number == 0 else ""))
                for text, style in zip(row, styles, strict=True)
            )
            for number, row in enumerate(rows)
        ]
    )


def _window(picture: Picture) -> tuple[list[str], list[int], str]:
    """The rows and columns around the marked row's first cell, and a caption that says so."""
    names, own = list(picture.rows), picture.rows[picture.marked]
    columns = list(picture.columns or sorted({c for row in picture.rows.values() for c in row}))
    top = max(min(names.index(picture.marked) - _MOST_ROWS // 2, len(names) - _MOST_ROWS), 0)
    first = next((i for i, column in enumerate(columns) if column in own), 0)
    left = max(min(first - 4, len(columns) - _MOST_COLUMNS), 0)
    sizes = {"rows": (_MOST_ROWS, len(names)), "columns": (_MOST_COLUMNS, len(columns))}
    cuts = [f"{most} of {whole:,} {noun}" for noun, (most, whole) in sizes.items() if whole > most]
    caption = picture.caption + (f" This is {' and '.join(cuts)}." if cuts else "")
    return names[top : top + _MOST_ROWS], columns[left : left + _MOST_COLUMNS], caption


def _picture_text(picture: Picture) -> str:
    names, columns, caption = _window(picture)
    width = max(map(len, names))
    upright = zip_longest(*(str(column)[::-1] for column in columns), fillvalue=" ")
    lines = [f"{'':{width + 5}}{' '.join(digits)}".rstrip() for digits in upright][::-1]
    for name in names:
        cells = " ".join(picture.rows[name].get(column, _EMPTY) for column in columns)
        lines.append(f"  {'>' if name == picture.marked else ' '} {name:>{width}} {cells}")
    return "\n".join([*lines, textwrap.fill(f"{caption} Column numbers read down.", _TEXT_WIDTH)])


def _picture_html(picture: Picture) -> str:
    names, columns, caption = _window(picture)
    caption += " The bluer a cell, the further the query goes into it." if picture.shades else ""
    box = "padding:0;width:15px;min-width:15px;text-align:center;line-height:15px;"
    upright = '<span style="writing-mode:vertical-rl;transform:rotate(180deg)">{}</span>'
    header = [cell(upright.format(c), f"{box}vertical-align:bottom;{QUIET}") for c in columns]
    rows = [cell("") + "".join(header)]
    for name in names:
        mark = f"background-color:{_MARK};font-weight:bold;" if name == picture.marked else ""
        cells = [cell(escape(name), f"text-align:right;padding:0 6px;line-height:15px;{mark}")]
        for column in columns:
            shade = TINT.format(f"{0.6 * picture.shades.get((name, column), 0):.2f}")
            style = f"{box}{mark}background-image:linear-gradient({shade},{shade})"
            cells.append(cell(escape(picture.rows[name].get(column, _EMPTY)), style))
        rows.append("".join(cells))
    table = rows_of(rows, "font-family:monospace;font-size:11px;white-space:nowrap")
    return f'{table}<div style="max-width:50em;font-size:12px;{QUIET}">{escape(caption)}</div>'
