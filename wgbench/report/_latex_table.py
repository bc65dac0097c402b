"""A table in LaTeX that fits its page, with no package but booktabs.

One that is too large gets footnote size, and its text is wrapped. If it is still too wide, its
columns move closer, or else are dealt into panels, one below the other. What is too tall goes on
in further floats.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from wgbench.errors import InvalidValueError, unknown_name
from wgbench.report._latex_text import Cell, with_full_stop

# In ems and lines of footnote size: the least that `article` has, at 10, 11 or 12 points.
# A page of two columns is taken to have 10.
_WIDTHS = {None: 38.8, "one-column": 26.9, "two-column": 55.0}
_HEIGHT = 43.0
_NORMAL_SIZE = 1.25  # as a multiple of footnote size
_GAP, _NORMAL_GAP = 0.8, 1.2  # between columns
_GAPS = (_GAP, 0.7, 0.6, 0.5)  # a smaller one is taken only if it saves a second panel
_RULES, _ROW_SPACE = 2.5, 0.3  # lines that a tabular's rules take, and the space between rows
_WAITING_FLOATS = 10  # LaTeX can hold back only so many
_TALLEST_ROW = 20  # a taller one may go on overleaf


@dataclass(frozen=True)
class Column:
    heading: Cell
    cells: Sequence[Cell]
    is_numeric: bool

    @cached_property
    def width(self) -> float:
        """With nothing wrapped."""
        return max([self.heading.width, *self._widths])

    @cached_property
    def least_width(self) -> float:
        """No word or number is cut, and a long text is not wrapped into a ribbon."""
        longest = max(self._widths, default=0)
        readable = min(longest, 1.2 * math.sqrt(longest), 14)
        return max(readable, *(cell.least_width for cell in (self.heading, *self.cells)))

    def crowding(self, width: float) -> float:
        """About how many lines a little more width would save. A heading counts for little."""
        wrapped = sum(own for own in self._widths if own > width)
        return (wrapped + self.heading.width / 10) / width**2

    @cached_property
    def _widths(self) -> list[float]:
        return [cell.width for cell in self.cells]


class _Row(NamedTuple):
    """In lines of LaTeX. Its block's heading goes above it, unless the row before has the same."""

    lines: list[str]
    block: list[str]

    def below(self, block: list[str]) -> list[str]:
        return self.lines if block == self.block else self.block + self.lines


class _Panel(NamedTuple):
    """A tabular. Its heading is lines of LaTeX."""

    sides: str
    heading: list[str]
    rows: list[_Row]

    @property
    def is_wrapped(self) -> bool:
        return any(len(row.lines) > 1 for row in self.rows)

    def latex(self, known_block: list[str]) -> str:
        between = "\n\\addlinespace[.3em]\n" if self.is_wrapped else "\n"
        rows = between.join(map("\n".join, _headed(self.rows, known_block)))
        lines = [rf"\begin{{tabular}}{{@{{}}{self.sides}@{{}}}}", r"\toprule", *self.heading]
        return "\n".join(
            filter(None, [*lines, r"\midrule", rows, r"\bottomrule", r"\end{tabular}"])
        )


def check_preset(preset: str | None) -> None:
    if preset not in list(_WIDTHS):
        raise unknown_name("preset", str(preset), filter(None, _WIDTHS))


def is_one_panel(columns: Sequence[Column], preset: str | None) -> bool:
    return _fits(columns, _WIDTHS[preset], min(_GAPS))


def typeset(
    columns: Sequence[Column],
    caption: Sequence[Cell],
    label: str | None = None,
    preset: str | None = None,
    keys: int | None = None,
    blocks: Sequence[Cell] = (),
) -> str:
    """Each panel repeats the first `keys` columns: by default, those that tell the rows apart.

    `blocks` has the heading of each row's block. If there is only one, the caption must name it.
    """
    check_preset(preset)
    if label is not None and not re.fullmatch(r"[\w:.+/-]+", label):
        raise InvalidValueError(f"a label has letters, digits and :._+-/, unlike {label!r}")
    width, style = _WIDTHS[preset], "\\smallskip\n"
    if keys is None and _span([column.width for column in columns]) > width:
        columns, caption = _without_repeats(columns, caption)
    # A caption is in normal size, and its lines end early.
    caption_height = 1 + _NORMAL_SIZE * math.ceil(
        (5 + sum(part.width for part in caption)) * _NORMAL_SIZE * 1.1 / width
    )
    natural = [column.width for column in columns]
    rows = len(columns[0].cells) + len(list(groupby(blocks))) if columns else 0
    widest = max([_span(natural, _NORMAL_GAP), *(block.width for block in set(blocks))])
    if (
        _NORMAL_SIZE * widest <= width
        and _NORMAL_SIZE * (rows + 1 + _RULES) + caption_height <= _HEIGHT
    ):
        pages = [[_panel(columns, natural, blocks, width)] if columns else []]
    else:
        gap = next((gap for gap in _GAPS if _fits(columns, width, gap)), _GAP)
        room = width + (_GAP - gap) * (len(columns) - 1)  # closer columns leave more of it
        style += f"\\footnotesize\\setlength{{\\tabcolsep}}{{{gap / 2}em}}\n"
        dealt = _deal(columns, room, keys)
        panels = [_panel(own, _share_out(own, room), blocks, width) for own in dealt]
        pages = _paginate(panels, caption_height)

    title = f"\\caption{{{' '.join(part.paragraph(width) for part in caption)}}}\n"
    title += "" if label is None else f"\\label{{{label}}}\n"
    kind, place = "table*" if preset == "two-column" else "table", "[tp]" if pages[1:] else ""
    text = ""
    for number, page in enumerate(pages):
        top = "\\tablename~\\thetable, continued.\\par\n" if number else title
        is_known = not number and len(set(blocks)) == 1
        tabulars = (panel.latex(panel.rows[0].block if is_known else []) for panel in page)
        body = "\n\\par\\medskip\n".join(tabulars)
        text += f"\\begin{{{kind}}}{place}\n\\centering\n{top}{style}{body}\n\\end{{{kind}}}\n"
        text += "\\clearpage\n" if (number + 1) % _WAITING_FLOATS == 0 else ""
    return text


def _span(widths: Sequence[float], gap: float = _GAP) -> float:
    return sum(widths) + gap * (len(widths) - 1)


def _fits(columns: Sequence[Column], width: float, gap: float = _GAP) -> bool:
    return _span([column.least_width for column in columns], gap) <= width


def _without_repeats(
    columns: Sequence[Column], caption: Sequence[Cell]
) -> tuple[Sequence[Column], Sequence[Cell]]:
    """A short text that is the same in every row, such as a graph's name, moves to the caption."""
    kept, said = [], []
    for column in columns:
        first, *others = column.cells or [Cell("")]
        if column.is_numeric or set(others) != {first} or not 0 < first.width < 25:
            kept.append(column)
        else:
            said.append(first._replace(text=f"In every row, {column.heading.text}: {first.text}."))
    if not (kept and said):
        return columns, caption
    ended = [part._replace(text=with_full_stop(part.text)) for part in caption[-1:]]
    return kept, [*caption[:-1], *ended, *said]


def _deal(columns: Sequence[Column], width: float, keys: int | None) -> list[list[Column]]:
    """Each panel starts with the same columns, by which a reader finds a row again."""
    if _fits(columns, width):
        return [list(columns)]
    rows = list(zip(*(column.cells for column in columns), strict=True))
    if keys is None:
        counts = range(1, len(columns))
        keys = next((n for n in counts if len({row[:n] for row in rows}) == len(rows)), 0)
    repeated, others = list(columns[:keys]), columns[keys:]
    has_room = _fits(repeated, 0.6 * width) and all(_fits([*repeated, c], width) for c in others)
    if not keys or not has_room:
        numbers = [Cell(str(number + 1)) for number in range(len(rows))]
        repeated, others = [Column(Cell("Row"), numbers, True)], columns

    def filled(room: float) -> list[list[Column]]:
        panels = [[*repeated, others[0]]]
        for column in others[1:]:
            if not _fits([*panels[-1], column], room):
                panels.append(list(repeated))
            panels[-1].append(column)
        return panels

    # Of the ways with the fewest panels the narrowest, so that no column is left over by itself.
    return min((filled(width * tenths / 10) for tenths in range(6, 11)), key=len)


def _share_out(columns: Sequence[Column], width: float) -> list[float]:
    """Spare room goes, a little at a time, to the column whose cells are wrapped most."""
    widths, most = [c.least_width for c in columns], [c.width for c in columns]
    while (spare := width - _span(widths)) > 0.01 and widths != most:
        wrapped = (index for index in range(len(columns)) if widths[index] < most[index])
        index = max(wrapped, key=lambda index: columns[index].crowding(widths[index]))
        widths[index] = min(most[index], widths[index] + min(spare, 0.25))
    return widths


def _panel(
    columns: Sequence[Column], widths: Sequence[float], blocks: Sequence[Cell], room: float
) -> _Panel:
    def lines(cells: Sequence[Cell], at_bottom: bool = False) -> list[str]:
        wrapped = [cell.lines(width) for cell, width in zip(cells, widths, strict=True)]
        blanks = [[""] * (max(map(len, wrapped)) - len(own)) for own in wrapped]
        filled = (b + own if at_bottom else own + b for own, b in zip(wrapped, blanks, strict=True))
        return [" & ".join(line) + r" \\" for line in zip(*filled, strict=True)]

    across = rf"\multicolumn{{{len(columns)}}}{{@{{}}l@{{}}}}"
    rows = [lines(row) for row in zip(*(column.cells for column in columns), strict=True)]
    above = [[rf"{across}{{{line}}} \\" for line in block.lines(room)] for block in blocks]
    return _Panel(
        "".join("r" if column.is_numeric else "l" for column in columns),
        lines([column.heading for column in columns], at_bottom=True),
        list(map(_Row, rows, above or [[]] * len(rows))),
    )


def _headed(rows: Sequence[_Row], block: list[str]) -> Iterator[list[str]]:
    for row in rows:
        yield row.below(block)
        block = row.block


def _paginate(panels: Sequence[_Panel], caption_height: float) -> list[list[_Panel]]:
    pages: list[list[_Panel]] = [[]]
    room = _HEIGHT - caption_height
    for panel in panels:
        top, space = len(panel.heading) + _RULES, _ROW_SPACE * panel.is_wrapped
        rows, is_begun = list(_cut(panel.rows)) or [_Row([], [])], False
        whole = top + sum(len(lines) + space for lines in _headed(rows, []))
        for row in rows:
            # A panel that can have a page to itself is not begun at the foot of another.
            is_kept_whole = not is_begun and pages[-1] and whole <= _HEIGHT - 2
            height = len(row.below(pages[-1][-1].rows[-1].block if is_begun else [])) + space
            if room < (whole if is_kept_whole else height + top * (not is_begun)):
                pages.append([])
                room, is_begun, height = _HEIGHT - 2, False, len(row.below([])) + space
            if not is_begun:
                pages[-1].append(panel._replace(rows=[]))
                room, is_begun = room - top, True
            pages[-1][-1].rows.append(row)
            room -= height
    return pages


def _cut(rows: Sequence[_Row]) -> Iterator[_Row]:
    for lines, block in rows:
        for start in range(0, len(lines), _TALLEST_ROW):
            yield _Row(lines[start : start + _TALLEST_ROW], block)
