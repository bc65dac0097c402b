"""The weights in a source: which of its columns or attributes they are, and what their values mean.

A reader only *offers* weights, as `origin.weights`. They are read when the shape of the source is
settled and if the user asks, so they never change how its edges are understood.
"""

import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import suggestion
from wgbench.formats.assembly import EdgeSource, Offer, counted
from wgbench.formats.columns import MOST_COLUMNS, NUMBER, ROW_NUMBERS, column_position
from wgbench.formats.options import COUNT, ReadOptions
from wgbench.formats.text import shown
from wgbench.runtime import Array
from wgbench.runtime.budget import keeper

# Titles of weights, from the surest on, and titles of numbers that are something else.
_LIKELY = (
    re.compile(r"(?i)(edge.?)?weights?"),
    re.compile(r"(?i).*weight.*|w|wt|val(ue)?s?|counts?|links|freq(uency)?|data|edge_attr"),
)
_UNLIKELY = re.compile(  # for a title's words, in lower case
    r"(.* )?((edge|link|row|node|user)?id|index|idx|key|no|nr|depth|status|code|type|x|y)"
    r"|(.* )?(ts|at|year)"
    r"|(.* )?((date|unix)?time|timestamp|date|created|updated|modified)( .*)?"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")  # of edge_id, edgeId or EdgeID
_MISSING = re.compile(rb"(?i)|[-?.]+|#?n/?a|<na>|nan|null|none|nil|\\N")
_WHOLE = r"^[+-]?[0-9]+$"
_REAL = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][+-]?[0-9]+)?$"
_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
# Wider than a number among ids, where 1e234 is more likely a hash.
_MEANT_AS_NUMBER = re.compile(rf"{_REAL}|{NUMBER}|(?i:[+-]?inf(inity)?)".encode())


def offer_column(
    titles: Sequence[Any],
    ends: Sequence[int],
    rows: Sequence[Sequence[bytes]],
    read: Callable[[int], Array],
    origin: EdgeSource,
    options: ReadOptions,
) -> None:
    """For a table, of which `rows` are the first. `read` takes the position of a column."""
    titles = list(titles)
    asked = _asked_among(titles, options)
    origin.counts_rows = True
    if not isinstance(asked, bool | None) and (asked != COUNT or asked in titles):

        def read_chosen() -> Array:
            if (column := column_position(titles, asked, origin)) in ends:
                raise origin.error(
                    f"the column {asked!r} holds an end of the edges, and not their weights; "
                    "positions count from 0, and columns= chooses other ends"
                )
            return read(column)

        origin.weights = Offer(read_chosen, options.weights)
        return
    others = [i for i in range(len(titles)) if i not in ends]
    width = max(map(len, rows), default=0)

    def could_be_weights(column: int) -> bool:
        cells = (row[column] for row in rows if column < len(row))
        if filled := [cell for cell in cells if not _MISSING.fullmatch(cell)]:
            return 2 * len([*filter(_MEANT_AS_NUMBER.fullmatch, filled)]) >= len(filled)
        # Its numbers may come further down, unless it is only a mark between or after the fields.
        is_titled = isinstance(titles[column], str) and titles[column] != ""
        return asked is True and bool(rows) and (is_titled or max(ends) < column < width)

    numeric = [*filter(could_be_weights, others[:MOST_COLUMNS])]
    if all(isinstance(title, int) for title in titles):  # as in KONECT's files, times may follow
        found = [i for i in numeric if i > min(ends)][:1]
    else:
        names = {titles[i] if titles[i] != "" or i == 0 else i: i for i in reversed(others)}
        named = _likely([*reversed(names)], lambda title: names[title] in numeric)
        found = [names[title] for title in named]
    keys = [titles[i] if titles[i] != "" else i for i in found]
    _offer_one_of(keys, "column", lambda key: read(found[keys.index(key)]), origin)


def offer_named(
    names: Sequence[Any],
    noun: str,
    read: Callable[[Any], Array],
    origin: EdgeSource,
    options: ReadOptions,
    is_numeric: Callable[[Any], bool],
) -> None:
    """For a source whose edges have attributes or arrays with these names."""
    asked = _asked_among(names, options)
    if isinstance(asked, bool | None) or (asked == COUNT and asked not in names):
        _offer_one_of(_likely(names, is_numeric), noun, read, origin)
    elif asked in names:
        origin.weights = Offer(lambda: read(asked), options.weights)
    else:
        known = [*map(str, names)]
        others = f"they have {', '.join(known)}" if known else "they have none"
        hint = suggestion(str(asked), known)
        raise origin.error(f"its edges have no {noun} {asked!r}{hint}; {others}")


def offer_attribute(
    edges: Callable[[], Iterable[Mapping[Any, Any]]], origin: EdgeSource, options: ReadOptions
) -> None:
    """`edges()` gives the attributes of each edge. One without a weight has 1, as in NetworkX."""
    has_numbers: dict[Any, bool] = {}
    for edge in edges():
        for name, x in edge.items():
            if x is not None and not has_numbers.get(name):
                has_numbers[name] = isinstance(x, numbers.Real) and not isinstance(x, bool)

    def read(name: Any) -> Array:
        return from_objects([edge.get(name) for edge in edges()], origin)

    offer_named([*has_numbers], "attribute", read, origin, options, has_numbers.__getitem__)


def from_objects(values: Sequence[Any], origin: EdgeSource) -> Array:
    """From Python's numbers, or their text. None stands for 1."""
    if missing := sum(value is None for value in values):
        origin.notices.append(f"gave the weight 1 to {counted(missing, 'edge')} without one")
    spelt = [_spelling(value).encode(errors="replace") for value in values]
    return from_text([pa.array(spelt, pa.large_binary()).view(pa.large_string())], origin)


def from_typed(values: Array, origin: EdgeSource) -> Array:
    """From a NumPy array."""
    if values.dtype.kind == "c":
        raise origin.error("its values are complex, and so cannot be weights")
    for row in np.flatnonzero(~np.isfinite(values))[:1]:
        raise origin.error(f"the weight {values[row]} is not a finite number", int(row))
    return values


def from_text(chunks: Iterable[Any], origin: EdgeSource) -> Array:
    """From Arrow arrays of text, which together have an item for each row."""
    column, keep = _Column(list(chunks), origin), keeper()
    try:
        parts = [keep(_whole(chunk)) for chunk in column.chunks]
    except pa.ArrowInvalid:
        return _real(column, keep)
    return np.concatenate([np.empty(0, np.int64), *parts])


class _Column:
    def __init__(self, chunks: list[Any], origin: EdgeSource) -> None:
        self.chunks, self.origin = [chunk for chunk in chunks if len(chunk)], origin

    def rows(self, having: str, lacking: str | None = None) -> Iterator[tuple[int, bytes]]:
        """The rows that match one pattern and not the other, each with its text."""
        start = 0
        for chunk in self.chunks:
            found = pc.match_substring_regex(chunk, having)
            if lacking and pc.any(found).as_py():
                found = pc.and_not(found, pc.match_substring_regex(chunk, lacking))
            for row in pc.indices_nonzero(found).to_numpy():
                yield start + int(row), chunk[int(row)].as_buffer().to_pybytes()
            start += len(chunk)

    def has(self, having: str, lacking: str | None = None) -> bool:
        return next(self.rows(having, lacking), None) is not None

    def refuse(self, cause: str, having: str, lacking: str | None = None) -> None:
        for row, text in self.rows(having, lacking):
            raise self.origin.error(f"the weight {shown(text)} {cause}", row)


def _whole(chunk: Any) -> Array:
    if not pc.all(pc.ascii_is_decimal(chunk)).as_py():  # Arrow would also read 0x1F
        if not pc.all(pc.match_substring_regex(chunk, _WHOLE)).as_py():
            raise pa.ArrowInvalid
        chunk = pc.ascii_ltrim(chunk, "+")
    return chunk.cast(pa.int64()).to_numpy()


def _real(column: _Column, keep: Callable[[Array], Array]) -> Array:
    """A comma is a decimal point only where some value shows that it cannot part thousands."""
    column.refuse("is not a finite number in plain digits", "", _REAL)
    chunks = column.chunks
    if column.has("[,dD]"):
        if column.has(r"\.") or not column.has(",", _THOUSANDS):
            cause = "may have a decimal comma, or one between thousands: write it without"
            column.refuse(cause, ",")
        chunks = [pc.replace_substring_regex(chunk, "[dD]", "e") for chunk in chunks]
        chunks = [pc.replace_substring(chunk, ",", ".") for chunk in chunks]
    elif not column.has(r"\.", _THOUSANDS) and column.has(r"\.") and column.has(_WHOLE):
        row, text = next(column.rows(r"\."))
        column.origin.notices.append(
            f"took the point in {shown(text)} ({column.origin.place(row)}) for a decimal point; "
            "if it parts thousands, write the weights without it"
        )
    values = np.concatenate([keep(chunk.cast(pa.float64()).to_numpy()) for chunk in chunks])
    from_typed(values, column.origin)
    for row, text in column.rows(r"^[+-]?[0-9]{16,}(\.0*)?$"):
        if int(text.partition(b".")[0].lstrip(b"+-").lstrip(b"0") or 0) != abs(int(values[row])):
            raise column.origin.error(f"the weight {shown(text)} is not exact as a float", row)
    return values


def _spelling(value: Any) -> str:
    if value is None or isinstance(value, numbers.Integral | np.bool_):
        return str(1 if value is None else int(value))
    return f"{float(value):.17e}" if isinstance(value, float | np.floating) else str(value)


def _asked_among(names: Sequence[Any], options: ReadOptions) -> Any:
    """What the user asks for, where "count" also names a column such as Count."""
    if options.weights == COUNT and COUNT not in names:
        return next((name for name in names if str(name).lower() == COUNT), COUNT)
    return options.weights


def _likely(names: Sequence[Any], is_numeric: Callable[[Any], bool]) -> list[Any]:
    """The names that could be those of the weights."""
    titled = ([name for name in names if title.fullmatch(str(name))] for title in _LIKELY)
    plain = [
        name
        for name in filter(is_numeric, names)
        if name not in ROW_NUMBERS
        and not _UNLIKELY.fullmatch(" ".join(_WORD.findall(str(name))).lower())
    ]
    return next(titled) or [*filter(is_numeric, next(titled))] or plain


def _offer_one_of(
    keys: list[Any], noun: str, read: Callable[[Any], Array], origin: EdgeSource
) -> None:
    listed = " or ".join(map(repr, keys))

    def read_the_one() -> Array:
        if len(keys) > 1:
            raise origin.error(f"its weights could be the {noun} {listed}: name one in weights=")
        return read(keys[0])

    if keys:
        place = f"the {noun} {listed}" + " (counting from 0)" * isinstance(keys[0], int)
        guess = None if _LIKELY[0].fullmatch(str(keys[0])) else place
        origin.weights = Offer(read_the_one, keys[0], f"any weights in {place}", guess)
