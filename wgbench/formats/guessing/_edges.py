"""The layout of an edge list: its delimiter, its header, and the two columns that are its ends."""

import re
from typing import NamedTuple

from wgbench.errors import FormatError
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.columns import choose_columns, columns_of_kind, kinds_of, named_ends
from wgbench.formats.delimited.fields import Dialect, Excerpt
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import (
    IS_NUMBER,
    IS_URL,
    Row,
    counts_rows,
    mostly,
    sample,
    second_delimiter,
    usual_width,
)


class Sniffed(NamedTuple):
    dialect: Dialect
    last_skipped: int  # the line above the first edge
    has_header: bool
    is_sure: bool  # whether the first edge cannot be a header
    header: list[bytes]  # the columns' titles, if they have any
    rows: list[Row]  # the first edges


def edges_layout(opening: Opening, origin: EdgeSource) -> Sniffed:
    options, top, delimiter = opening.options, opening.top, opening.delimiter
    if top.clash:
        raise FormatError(f"{origin.title}, {top.clash}")
    block, rows, second = opening.block, opening.rows, None
    is_open = options.delimiter is None and options.columns is None
    if is_open and (second := second_delimiter(rows, delimiter)):
        origin.notices.append(f"cut its rows at both {second!r} and {delimiter!r}")
        block = Excerpt(block.text.replace(second.encode(), delimiter.encode()), block.lines)
    uncropped = sample(block, delimiter, opening.comment, opening.quotes)
    rows = uncropped if second else rows

    above = min(bool(top.has_header or (top.has_header is None and _heads_urls(rows))), len(rows))
    body = rows[above:]
    width = usual_width(body or rows)
    header: list[str] = []
    if above and len(rows[0].fields) >= 2:
        header = _titles(opening, rows[0], body, origin)
    elif body and not above and options.header is None and options.columns is None:
        header = _commented_titles(opening, body[0], width, origin)
    titled = header or range(max(width, 2))
    columns = choose_columns(titled, options.columns, origin, [row.fields for row in body])
    integers = options.ids != "names" and mostly(IS_NUMBER, body, columns)

    # A crawler's export has a header, in whatever language. Its titles get their own notice.
    is_export = not top.last_title and above and mostly(IS_URL, body, columns)
    if top.notice and not (is_export and not mostly(IS_URL, body)):
        origin.notices.insert(0, top.notice)
    width = max(usual_width(uncropped[above:] or uncropped), max(columns) + 1)
    dialect = Dialect(delimiter, width, columns, opening.comment, integers, opening.quotes, second)
    is_sure = bool(above) or options.header is not None or integers or mostly(IS_URL, body, columns)
    titles = [title.encode() for title in header]
    return Sniffed(dialect, rows[0].line if above else 0, above > 0, is_sure, titles, body)


def _heads_urls(rows: list[Row]) -> bool:
    """Whether a row without a URL stands above two columns of them."""
    urls = columns_of_kind(kinds_of([row.fields for row in rows[1:]]))
    return len(urls) > 1 and not any(map(IS_URL, rows[0].fields))


def _commented_titles(opening: Opening, first: Row, width: int, origin: EdgeSource) -> list[str]:
    """The titles in a comment just above the first edge, where `numpy.savetxt` puts them."""
    line = first.line - 1
    lines = dict(zip(opening.block.lines, opening.block.text.split(b"\n"), strict=False))
    if not (remark := re.match(rb"[#%]+[ \t]*(.*)", lines.get(line, b""))):
        return []
    found = sample(Excerpt(remark[1] + b"\n", [line]), opening.delimiter, None)
    titles = [field.decode(errors="replace") for row in found for field in row.fields]
    ends = named_ends(titles)
    if len(titles) != width or ends is None:
        return []
    if ends != (0, 1):
        origin.notices.append(
            f"took the columns {titles[ends[0]]!r} and {titles[ends[1]]!r} for the edges, as "
            f"line {line} names them; columns= chooses others"
        )
    return titles


def _titles(opening: Opening, header: Row, body: list[Row], origin: EdgeSource) -> list[str]:
    titles = [field.decode(errors="replace") for field in header.fields]
    width = usual_width(body or [header])
    if width == len(titles) + 1 and len(body) > 1 and counts_rows(body):
        if opening.lines[0][1].startswith(b'"'):  # R quotes its titles, and has none for its rows
            return ["", *titles]
        origin.notices.append(
            "the rows have one field more than the header; if the first only numbers them, "
            "set columns=(1, 2)"
        )
    return (titles + [""] * width)[: max(width, 2)]
