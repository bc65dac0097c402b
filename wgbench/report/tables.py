"""A table as CSV, Markdown, LaTeX and HTML. Text in its cells stays plain text in all four."""

import html
import numbers
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from wgbench.display import PLAIN_TEXT, printable
from wgbench.files import replacing, with_ending
from wgbench.records._intervals import (
    APART,
    EXTERNAL,
    FLAGS,
    NOT_TOGETHER,
    THREADS,
    THROUGH_PYTHON,
    Time,
    ends,
    flags,
)
from wgbench.report._latex_table import Column, typeset
from wgbench.report._latex_text import Cell, with_full_stop
from wgbench.timing._estimates import DISTURBED

MISSING = "\N{EN DASH}"
ENDINGS = (".csv", ".md", ".tex")

_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@])")
_MARKDOWN_SPECIAL = re.compile(
    r"[\\`*|\[\]<>$&~@]|(?<![^\W_])_|_(?![^\W_])"
    r"|:(?=//)|(?<=www)\.|^[#+-]"  # what would start a link, a heading or a list
)
# A sweep's columns, in words that can be wrapped.
_LATEX_HEADINGS = {
    "bits_per_edge": "bits per edge",
    "successors_ns": "succ. (ns)",
    "predecessors_ns": "pred. (ns)",
    "successors_spread": "succ. spread",
    "scan_ns": "scan (ns)",
    "build_s": "build (s)",
    "memory_mib": "memory (MiB)",
    "tied_with": "tied with",
}


class Table:
    """A table for a reader, which a notebook displays, and which saves as CSV, Markdown and LaTeX.

    Args:
        frame: A time that comes with its interval is shown with it, to the digits that it supports.
        caption: What it shows. Notes on the times are added to it.

    Example:
        >>> Table(pd.DataFrame({"bits": [3]}), "One size.").csv().split()
        ['bits', '3']
    """

    def __init__(self, frame: pd.DataFrame, caption: str) -> None:
        has_index = any(frame.index.names)
        self.frame = frame.reset_index(drop=not has_index).rename_axis(columns=None)
        self._times = [
            name for name in self.frame if isinstance(name, str) and ends(name)[0] in self.frame
        ]
        notes = self._notes()
        self.caption = printable(" ".join([with_full_stop(caption) if notes else caption, *notes]))

    def save(self, stem: Path) -> None:
        for ending, text in zip(ENDINGS, (self.csv(), self.markdown(), self.latex()), strict=True):
            with replacing(with_ending(stem, ending)) as temporary:
                temporary.write_text(text, encoding="utf-8", errors="backslashreplace")

    def csv(self) -> str:
        """With every digit. Text that a spreadsheet would run as a formula gets a leading '."""
        frame = self.frame.astype(object).map(_defuse).rename(columns=_defuse)
        return frame.to_csv(index=False, lineterminator="\n")

    def markdown(self) -> str:
        return f"{escape_markdown(self.caption)}\n\n{self._tabulate('pipe', escape_markdown)}\n"

    def latex(
        self, label: str | None = None, verbatim: Iterable[str] = (), preset: str | None = None
    ) -> str:
        """`table` environments that fit the page or the `preset`, and need the booktabs package.

        The texts in `verbatim` are not escaped, wherever they occur.
        """
        kept = tuple(verbatim)
        columns = columns_of(self, kept, _LATEX_HEADINGS)
        return typeset(columns, [Cell(self.caption, kept)], label, preset)

    def layout(self) -> dict[str, Any]:
        """The table as it is shown, in plain strings that are not yet escaped."""
        hidden = {end for name in self._times for end in ends(name)}
        hidden |= {APART, *(FLAGS if self._times else ())}
        hidden -= {"external"} if "external" in flags(self.frame) else set()
        columns = [column for name, column in self.frame.items() if name not in hidden]
        return {
            "caption": self.caption,
            "columns": [printable(str(column.name)) for column in columns],
            "is_numeric": [_is_numeric(column) for column in columns],
            "rows": list(zip(*map(self._cells, columns), strict=True)),
        }

    def _repr_html_(self) -> str:
        return (
            f'<div class="{PLAIN_TEXT}"><p>{html.escape(self.caption)}</p>'
            f"{self._tabulate('unsafehtml', html.escape)}</div>"
        )

    def __repr__(self) -> str:
        return f"{self.caption}\n\n{self._tabulate('simple', str)}"

    def _cells(self, column: pd.Series) -> list[str]:
        cells = _format_column(column)
        if column.name not in self._times:
            return cells
        times, is_build = Time.of(self.frame, column.name), "build" in column.name
        is_slow = flags(self.frame).get("through_python", [False] * len(cells))
        for row, time in enumerate(map(Time, times.value, times.low, times.high)):
            if _is_number(time.value) and pd.notna(time.value) and time.low != time.high:
                # Builds take no turns, so their range leaves the machine's drift out.
                cells[row] = time.text(2) if is_build else str(time)
                cells[row] += "*" if pd.isna(time.low) else ""
                cells[row] += "\N{DAGGER}" if is_slow[row] and not is_build else ""
        return cells

    def _notes(self) -> list[str]:
        is_build = ["build" in name for name in self._times]
        is_apart = APART in flags(self.frame) and (APART in self.frame or self._times)
        origins = []
        if is_apart and not (is_build and all(is_build)):
            origins.append(f"Warning: {NOT_TOGETHER}.")
        if "external" in flags(self.frame):
            origins.append(EXTERNAL)
        if not self._times:
            return origins
        cells = " ".join(cell for name in self._times for cell in self._cells(self.frame[name]))
        notes = {
            "After ± comes half the width of a 95% interval, for comparing these times.": "±"
            in cells
            and not all(is_build),
            "Builds were timed one by one, and their ± is half the range of the runs.": any(
                is_build
            ),
            THREADS: any(is_build) and "external" in flags(self.frame),
            "* One run, with no interval.": "*" in cells,
            f"\N{DAGGER} {THROUGH_PYTHON}": "\N{DAGGER}" in cells,
            f"Warning: {DISTURBED}.": "disturbed" in flags(self.frame),
        }
        return [note for note, applies in notes.items() if applies] + origins

    def _tabulate(self, style: str, escape: Any) -> str:
        shown = self.layout()
        sides = ["right" if is_numeric else "left" for is_numeric in shown["is_numeric"]]
        return tabulate(
            [[escape(text) for text in row] for row in shown["rows"]],
            headers=[escape(name) for name in shown["columns"]],
            tablefmt=style,
            colalign=sides if shown["rows"] else None,
            disable_numparse=True,
        )


def columns_of(
    table: Table, verbatim: tuple[str, ...] = (), headings: Mapping[str, str] | None = None
) -> list[Column]:
    shown = table.layout()
    return [
        Column(
            Cell((headings or {}).get(name, name), verbatim),
            [Cell(row[index], verbatim) for row in shown["rows"]],
            shown["is_numeric"][index],
        )
        for index, name in enumerate(shown["columns"])
    ]


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _is_numeric(column: pd.Series) -> bool:
    return all(map(_is_number, column.dropna().tolist()))


def _format_column(column: pd.Series) -> list[str]:
    present = column.dropna().tolist()
    is_whole = all(float(value).is_integer() for value in present if _is_number(value))
    return [_format(value, is_whole) for value in column.tolist()]


def _format(value: Any, is_whole: bool) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not _is_number(value):
        return printable(" ".join(str(value).split()))
    size = abs(value)
    if is_whole or size >= 1000 or isinstance(value, numbers.Integral):
        return f"{value:,.0f}"
    return f"{value:.2g}" if 0 < size < 0.01 else f"{value:.{1 + (size < 100) + (size < 10)}f}"


def _defuse(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A spreadsheet may also cut cells at semicolons and tabs, and rows at line breaks.
    return _FORMULA.sub("'", printable(value))


def escape_markdown(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)
