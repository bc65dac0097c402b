"""The two columns of a table that hold its edges: which they are, and what their values mean."""

import itertools
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import Error, suggestion
from wgbench.formats.assembly import EdgeSource, Ends, note_renumbering
from wgbench.formats.names import ranked, ranked_names
from wgbench.formats.text import shown
from wgbench.labels import Labels
from wgbench.runtime import Array

_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:\.[0-9]{3})+|(?:[ '][0-9]{3})+)"
NUMBER = rf"(?:[+-]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{{1,2}})?|{_GROUPED})"
ZERO = r"^[+-]?(0+[.,]?0*|[.,]0+)([eEdD][+-]?[0-9]+)?$"
ONE = r"^\+?1([.,]0*)?([eEdD][+-]?0+)?$"
URL = r"[A-Za-z][A-Za-z0-9+.-]*://\S*"
# What a column mostly holds. Both ends of an edge are of one kind.
_KINDS = {
    "number": re.compile(NUMBER.encode()),
    "URL": re.compile(rb"[A-Za-z][A-Za-z0-9+.-]*://.*"),
    "host": re.compile(rb"[\w-]+(?:\.[\w-]+)*\.[A-Za-z][\w-]*"),
}

_AFFIX = "(?:node|vertex|page|url|uri|id|idx|index|name|user|host|domain|label|title)*"
_SOURCE = re.compile(rf"{_AFFIX}(?:source|src|from|origin|citing){_AFFIX}")
_TARGET = re.compile(rf"{_AFFIX}(?:target|tgt|trg|destination|dest|dst|to|cited){_AFFIX}")
# Two titles that differ in one word, as SOURCE_SUBREDDIT and TARGET_SUBREDDIT do.
_TWINS = re.compile(r"(?:source|src)(\w+) (?:target|tgt|destination|dest|dst)\1")
# Among columns of URLs, one of these words is enough.
_SOURCE_WORD = re.compile("source|src|^from|from$|referr?[ei]|foundon|quell|herkunft")
_TARGET_WORD = re.compile("target|destin|dst|^to(url|page|$)|links?to$|ziel|cible")
_FIRST = re.compile(r"((?:node|vertex|id|url|page|user|name)[a-z]*)1")
_ROW_ID = re.compile("(?:edge|link|row|record|rel)(?:id|index|no|number)?|no|nr")
_NO_END = re.compile("weight|count|time|date|year|depth|level|type|kind|score|value|cost|rank|size")
MOST_COLUMNS = 100  # that are looked at
ROW_NUMBERS = ("", "Unnamed: 0")  # what pandas and R call the column of their index


def named_ends(titles: Sequence[Any]) -> tuple[int, int] | None:
    """The positions of columns with names such as source and target, or FromNodeId and ToNodeId."""
    words = _words(titles)
    sources, targets = _candidates(words)
    if sources and targets:
        return sources[0], targets[0]
    for ends in ((0, 1), (1, 0)) if len(words) > 1 else ():
        if _TWINS.fullmatch(" ".join(words[i] for i in ends)):
            return ends
    if "startid" in words and "endid" in words:  # Neo4j's
        return words.index("startid"), words.index("endid")
    # Further to the right, these two are more likely times than nodes.
    is_span = re.fullmatch(rf"{_AFFIX}start{_AFFIX} {_AFFIX}end{_AFFIX}", " ".join(words[:2]))
    return (0, 1) if is_span else None


def numbered_ends(titles: Sequence[Any]) -> tuple[int, int] | None:
    """The positions of columns with names such as id1 and id2."""
    words = _words(titles)
    for source, word in enumerate(words):
        if (match := _FIRST.fullmatch(word)) and f"{match[1]}2" in words:
            return source, words.index(f"{match[1]}2")
    return None


def kinds_of(rows: Sequence[Sequence[bytes]]) -> list[str | None]:
    """For each column: "number", "URL", "host", or None for other names."""

    def kind(values: Sequence[bytes]) -> str | None:
        found = (
            k for k, p in _KINDS.items() if 2 * len([*filter(p.fullmatch, values)]) > len(rows)
        )
        return next(found, None)

    columns = itertools.zip_longest(*rows, fillvalue=b"")
    return list(map(kind, itertools.islice(columns, MOST_COLUMNS)))


def columns_of_kind(kinds: Sequence[str | None], kind: str = "URL") -> list[int]:
    return [column for column, found in enumerate(kinds) if found == kind]


def overlapping_columns(rows: Sequence[Sequence[bytes]]) -> tuple[int, int] | None:
    """Two columns after the first that draw on the same values, as the ends of edges do."""
    columns = list(itertools.islice(zip(*rows, strict=False), 8))
    for i, j in itertools.combinations(range(1, len(columns)), 2):
        ours, theirs = set(columns[i]), set(columns[j])
        is_shared = 2 * len(ours & theirs) > max(min(len(ours), len(theirs)), 2)
        pairs = {pair for pair in zip(columns[i], columns[j], strict=True) if pair[0] != pair[1]}
        if is_shared and 2 * len(pairs) > len(rows):
            return i, j
    return None


def choose_columns(
    titles: Sequence[Any],
    chosen: Sequence[Any] | None,
    origin: EdgeSource,
    rows: Sequence[Sequence[bytes]] = (),
) -> tuple[int, int]:
    """The chosen columns, else those named like the ends of an edge, else the first two.

    Where the first `rows` show that those do not go together, and two hold URLs, the latter win.
    """
    if chosen is not None:
        source, target = (column_position(list(titles), column, origin) for column in chosen)
        if source == target:
            raise origin.error(f"{chosen[0]!r} and {chosen[1]!r} are the same column")
        return source, target
    if len(titles) < 2:
        raise origin.error("an edge list needs two columns")
    is_titled = any(isinstance(title, str) and title for title in titles[2:])
    if named := named_ends(titles) or numbered_ends(titles):
        ends = named
        has_rivals = any(len(found) > 1 for found in _candidates(_words(titles)))
    else:
        ends = _unnamed_ends(titles, rows, origin)
        has_rivals = is_titled or (ends != (0, 1) and titles[0] not in ROW_NUMBERS)
    if max(ends) < len(kinds := kinds_of(rows)[: len(titles)]):
        kind, other = (kinds[end] for end in ends)
        urls, hosts = columns_of_kind(kinds), columns_of_kind(kinds, "host")
        is_sound = kind and kind == other and (kind == "URL" or named or not is_titled)
        if len(urls) > 1 and not is_sound:
            ends, has_rivals = _oriented(urls, _words(titles)), True
        elif kind == "URL" and not named and _oriented(list(ends), _words(titles)) != ends:
            ends, has_rivals = (ends[1], ends[0]), True
        elif len(hosts) == 2 and kind != other and not named:
            ends, has_rivals = _oriented(hosts, _words(titles)), True
    if has_rivals:
        origin.notices.append(
            f"took the columns {titles[ends[0]]!r} and {titles[ends[1]]!r} for the sources and "
            "the targets; columns= chooses others"
        )
    return ends


def read_ends(
    sources: list[Any], targets: list[Any], origin: EdgeSource, ids: str, *, integers: bool = False
) -> Ends:
    """From two columns, each a list of Arrow arrays of integers or of text.

    With `integers`, a name is an error even if most of the values are names.
    """
    if not sum(map(len, sources)):
        return Ends(np.empty(0, np.int32), np.empty(0, np.int32))
    if ids != "names":
        numbers = [[as_integers(chunk) for chunk in column] for column in (sources, targets)]
        if not any(_is_text(chunk) for column in numbers for chunk in column):
            joined = [np.concatenate([_values(chunk) for chunk in column]) for column in numbers]
            return Ends(joined[0], joined[1])
        names = list(_names(numbers))
        count = sum(len(rows) for rows, _ in names)
        if not count:
            return _unusual_numbers(numbers, origin, ids)
        if integers or ids != "auto" or count < sum(map(len, sources)):
            row, name = min((int(rows[0]), name) for rows, name in names)
            # A lone word among numbers is a footer or damage, and would become a false node.
            raise _not_an_integer(origin, name, row, may_be_name=count > 2 or not integers)
        if count < 2 * sum(map(len, sources)):
            origin.notices.append("it mixes numbers with names, so all were numbered as names")
    labels, ranks = ranked_names([_as_text(chunk) for chunk in sources + targets], origin.notices)
    return Ends.from_halves(ranks, labels)


def as_integers(chunk: Any) -> Any:
    """A chunk in the narrowest of int32 and int64 that holds it, else as text."""
    try:
        # Arrow would also read hexadecimal, and 0x1F is a name.
        if _is_text(chunk) and not pc.all(pc.ascii_is_decimal(chunk), min_count=0).as_py():
            if not pc.all(pc.match_substring_regex(chunk, r"^-?[0-9]+(\.0{1,2})?$")).as_py():
                return chunk
            return as_integers(pc.replace_substring_regex(chunk, r"\.0+$", "").cast(pa.int64()))
        chunk = chunk if chunk.type == pa.int32() else chunk.cast(pa.int64())
    except pa.ArrowInvalid:
        return _as_text(chunk)
    try:
        return chunk.cast(pa.int32())
    except pa.ArrowInvalid:
        return chunk


def _unnamed_ends(
    titles: Sequence[Any], rows: Sequence[Sequence[bytes]], origin: EdgeSource
) -> tuple[int, int]:
    """The first two columns, unless one of them numbers the rows or only draws an arrow."""
    if len(titles) < 3:
        return 0, 1
    if titles[0] in ROW_NUMBERS:
        return 1, 2
    if not rows or min(map(len, rows)) < 3:
        return 0, 1
    if len({row[1] for row in rows}) == 1 and re.fullmatch(rb"[-=>|]+", rows[0][1]):
        return 0, 2
    firsts, words, kinds = {row[0] for row in rows}, _words(titles), kinds_of(rows)
    if len(firsts) < len(rows) or len(columns_of_kind(kinds)) > 1:
        return 0, 1
    could_be_ends = kinds[1] == kinds[2] and not any(map(_NO_END.search, words[1:3]))
    is_id = words[0] in ("id", "index", "idx", "key")  # of a row, or of a node
    if could_be_ends and (_ROW_ID.fullmatch(words[0]) or (is_id and _are_twins(*words[1:3]))):
        return 1, 2
    ends = overlapping_columns(rows)
    if ends is None or max(ends) >= len(titles) or any(_NO_END.search(words[i]) for i in ends):
        return 0, 1
    if kinds[ends[0]] != "number":
        seconds = {row[1] for row in rows}
        is_next = ends[0] == 1 or len(seconds) == 1  # further right, they are more likely dates
        return ends if is_next and firsts.isdisjoint(seconds) else (0, 1)
    # A tree with weights looks much the same, but it is not sorted by parents and then by weights.
    pairs = [tuple((len(row[i]), row[i]) for i in ends) for row in rows]
    is_sorted = len(rows) >= 10 and pairs == sorted(set(pairs))
    is_dense = 3 * len({row[i] for row in rows for i in ends}) <= 2 * len(rows)
    is_tree = all((len(row[1]), row[1]) < (len(row[0]), row[0]) for row in rows)
    if kinds[0] != "number" or not is_dense or not (is_sorted or (is_id and not is_tree)):
        return 0, 1
    raise origin.error(
        f"its first column never repeats; if it numbers the rows, set columns={ends}; "
        "if it holds the sources, set columns=(0, 1)"
    )


def _are_twins(first: str, second: str) -> bool:
    """As follower and followee are, user_a and user_b, or u and v."""
    return first[:-1] == second[:-1] or (len(first) > 4 and first[:4] == second[:4])


def _words(titles: Sequence[Any]) -> list[str]:
    texts = (
        title.decode("latin-1") if isinstance(title, bytes) else str(title) for title in titles
    )
    return [re.sub(r"[\W_]", "", text.lower()) for text in texts]


def _candidates(words: list[str]) -> list[list[int]]:
    """The columns that are named like a source, and those named like a target."""
    return [
        [i for i, word in enumerate(words) if pattern.fullmatch(word)]
        for pattern in (_SOURCE, _TARGET)
    ]


def _oriented(columns: list[int], words: list[str]) -> tuple[int, int]:
    """Two of these columns, as a source and a target. Titles decide, and else their order."""
    targets = [i for i in columns if _TARGET_WORD.search(words[i])]
    sources = [i for i in columns if _SOURCE_WORD.search(words[i]) and i not in targets]
    source = next(i for i in [*sources, *columns] if [i] != targets[:1])
    return source, next(i for i in [*targets, *columns] if i != source)


def column_position(titles: list[Any], column: Any, origin: EdgeSource) -> int:
    if column in titles:
        return titles.index(column)
    if isinstance(column, int) and 0 <= column < len(titles):
        return column
    if str(column) in titles:  # the command line gives a title such as 2019 as a number
        return titles.index(str(column))
    hint = suggestion(str(column), map(str, titles))
    raise origin.error(f"no column {column!r}{hint}; it has {', '.join(map(str, titles))}")


def _values(chunk: Any) -> Array:
    """As `to_numpy`, which would spend longer importing pandas than a large file takes to read."""
    kind = np.dtype(str(chunk.type))
    return np.frombuffer(chunk.buffers()[1] or b"", kind, len(chunk), chunk.offset * kind.itemsize)


def _is_text(chunk: Any) -> bool:
    return not pa.types.is_integer(chunk.type)


def _as_text(chunk: Any) -> Any:
    return chunk if _is_text(chunk) else chunk.cast(pa.string())


def _names(columns: list[list[Any]]) -> Iterator[tuple[Array, bytes]]:
    """For each chunk with values that are not numbers: their rows, and the first of them."""
    for column in columns:
        start = 0
        for chunk in column:
            if _is_text(chunk):
                is_name = pc.invert(pc.match_substring_regex(chunk, f"^{NUMBER}$"))
                if len(rows := pc.indices_nonzero(is_name).to_numpy()):
                    yield start + rows, chunk[int(rows[0])].as_buffer().to_pybytes()
            start += len(chunk)


def _not_an_integer(origin: EdgeSource, value: bytes, row: int, may_be_name: bool = True) -> Error:
    advice = "if the ids are names, set ids='names'" if may_be_name else "mend or remove the row"
    return origin.error(f"{shown(value)} is not a plain integer; {advice}", row)


def _unusual_numbers(columns: list[list[Any]], origin: EdgeSource, ids: str) -> Ends:
    """Numbers past 64 bits, or spelt as R's 1e+05 is. Each distinct one is looked at once."""
    spellings, ranks = ranked(
        [_as_text(chunk).cast(pa.large_string()) for column in columns for chunk in column]
    )
    values = [_whole_number(spelling) for spelling in spellings.to_pylist()]
    by_row = ranks.reshape(2, -1).T
    if None in values:
        row, side = np.argwhere(np.array([value is None for value in values])[by_row])[0]
        raise _not_an_integer(origin, spellings[by_row[row, side]].as_py().encode(), int(row))
    exact = np.array(values, object)
    if exact.min() >= -(2**63) and exact.max() < 2**63:
        return Ends.from_halves(exact.astype(np.int64)[ranks])
    if ids == "keep":
        raise origin.error(f"ids up to {exact.max()} cannot be kept: wgbench holds 2^31 - 1 nodes")
    distinct, numbers = np.unique(exact, return_inverse=True)
    labels = Labels.from_strings(distinct)
    note_renumbering(origin, labels)
    return Ends.from_halves(numbers[ranks], labels)


def _whole_number(spelling: str) -> int | None:
    """None for a fraction, for 1.000 (one, or a thousand?), and for a rounded 1.23457E+11."""
    if re.fullmatch(_GROUPED, spelling) or len(spelling) > 1000:
        return None
    number = Decimal(spelling.replace(",", "."))
    _, digits, exponent = number.as_tuple()
    # R writes 1.1e+07 exactly, where that is shorter. Printf and spreadsheets round to six digits.
    is_short = "e" in spelling and len(digits) < 6 and len(spelling) <= number.adjusted()
    is_rounded = int(exponent) > 0 and len(digits) > 1 and not is_short
    is_inexact = not spelling.lstrip("+-").isdecimal() and abs(number) > 2**53
    return None if is_rounded or is_inexact or number != int(number) else int(number)
