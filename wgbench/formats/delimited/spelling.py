"""How a file spells its adjacency lists, worked out from its first rows."""

import itertools
import re
from typing import NamedTuple

from wgbench.formats.assembly import EdgeSource
from wgbench.formats.columns import URL, choose_columns, named_ends, numbered_ends
from wgbench.formats.delimited.opening import Opening
from wgbench.formats.delimited.sniffing import Row, sample
from wgbench.formats.options import WHITESPACE
from wgbench.formats.text import Block

# Between numbers, all of these are as good as a blank.
_ARROWS = (b"->", "\N{RIGHTWARDS ARROW}".encode())
_PUNCTUATION = b",;:|()[]{}\"'=>"
_NUMBER = re.compile(rb"(-?[\d.]+(?:[eE][+-]?\d+)?)")
_ID = re.compile(rb"\d+(?:\.0)?")
# Between a name and its list. The colon of a URL has no blank after it.
_MARK = re.compile(rb"(?m)^([^\t\n]+?)(?: *(?:[-=]>|\xe2\x86\x92)[ \t]*| *:(?:[ \t]+|$))")
_BRACKETS = r"""^[\[{]\s*['"]?|['"]?\s*[\]}]$"""
LIST_TITLE = re.compile(
    rb"(?i)(?:(?:out|outgoing|linked|adjacency|adj)[ _-]?)?"
    rb"(?:links|neighbou?rs|successors|targets|adjacency|adjacent|list|edges|friends|children|urls)"
)
_MOST_TITLE_ROWS = 10

Lists = list[list[bytes]]


class Spelling(NamedTuple):
    rows: Lists  # the first nodes, each followed by its successors
    last_skipped: int = 0  # the line above the first list
    is_marked: bool = False  # the spelling itself says that these are lists
    # For lists of numbers:
    is_numeric: bool = False
    is_tidy: bool = True  # successors are always separated in the same way
    end: bytes | None = None  # a number that ends each list, and is no node
    skip: int = 0  # numbers between a node and its list: 1 for its length
    step: int = 1  # 2 if each successor has a weight
    # For lists of names:
    has_marks: bool = False  # a colon or an arrow follows each node, and counts as a tab
    delimiter: str = WHITESPACE
    columns: tuple[int, int] | None = None  # of the node and the list, in a wider table
    brackets: str | None = None  # a pattern for what encloses a list
    separator: str | None = None  # a pattern for what parts a list that is in one field


def spelling_of(opening: Opening) -> Spelling:
    numeric = _numeric(opening)
    if numeric and numeric.is_tidy:
        return numeric
    named = _named(opening)
    return named if numeric is None or named.columns else numeric


def without_punctuation(text: bytes) -> bytes:
    for arrow in _ARROWS:
        text = text.replace(arrow, b" ")
    return text.translate(bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION)))


def without_marks(block: Block) -> Block:
    """With a tab in place of each line's colon or arrow."""
    return block._replace(text=_MARK.sub(rb"\1\t", block.text))


def has_marks(opening: Opening) -> bool:
    """A node with no successors may stand alone."""
    lines = [line for _, line in opening.lines[1:] or opening.lines]
    marked = [bool(_MARK.match(line)) for line in lines]
    others = (line for line, is_marked in zip(lines, marked, strict=True) if not is_marked)
    if any(re.match(rb"[^:]*\{", line) for line in lines):  # an edge's attributes
        return False
    return any(marked) and not any(re.search(rb"[\s,;|]|:(?!//)", line) for line in others)


def _numeric(opening: Opening) -> Spelling | None:
    lines = opening.lines[bool(opening.options.header) :]
    is_numeric = [all(map(_NUMBER.fullmatch, without_punctuation(x).split())) for _, x in lines]
    is_numeric[:1] = [
        each and not lines[0][1].startswith(b",") for each in is_numeric[:1]
    ]  # pandas
    above = is_numeric.index(True) if any(is_numeric) else len(lines)
    above += bool(opening.options.header)
    lines = opening.lines[above:]
    if above > _MOST_TITLE_ROWS or not lines or not all(is_numeric[-len(lines) :]):
        return None
    if opening.options.columns or (above and _is_table(opening.rows[above - 1].fields)):
        return None

    pieces = [_NUMBER.split(line.replace(b"->", b"=>")) for _, line in lines]
    rows = [each[1::2] for each in pieces if len(each) > 1]
    gaps = [[re.sub(rb"""[ "']""", b"", gap) for gap in each[2:-1:2]] for each in pieces]
    firsts, laters = {each[0] for each in gaps if each}, {g for each in gaps for g in each[1:]}
    is_marked = (
        bool(firsts)
        and not firsts & laters
        and all(map(re.compile(rb"[^:>\[]*[:>\[]").match, firsts))
    )
    spelling = Spelling(rows, opening.lines[above - 1][0] if above else 0, is_marked, True)

    if end := _end_of_list(rows):
        rows = [[*itertools.takewhile(end.__ne__, row)] for row in rows]
        spelling = spelling._replace(end=end)
    within, between = ({gap for each in gaps for gap in each[first::2]} for first in (1, 2))
    if (
        between
        and not within & between
        and (opening.is_clipped or all(len(row) % 2 for row in rows))
    ):
        rows, laters = [[row[0], *row[1::2]] for row in rows], between
        spelling = spelling._replace(step=2, is_marked=True)
    elif _has_lengths(rows, opening.is_clipped):
        rows, laters = [[row[0], *row[2:]] for row in rows], {g for x in gaps for g in x[2:]}
        spelling = spelling._replace(skip=1)
    is_tidy = len(laters) < 2 and all(_ID.fullmatch(word) for row in rows for word in row)
    return spelling._replace(rows=[row for row in rows if row], is_tidy=is_tidy)


def _end_of_list(rows: Lists) -> bytes | None:
    """-1, which may also pad the rows, or 0 where nodes count from 1."""
    if any(row[-2:] == [b"-1"] * 2 for row in rows) or all(row[-1] == b"-1" for row in rows):
        return b"-1"
    is_varied = len({len(row) for row in rows}) > 2
    return (
        b"0"
        if is_varied and all(row[-1] == b"0" and b"0" not in row[:-1] for row in rows)
        else None
    )


def _has_lengths(rows: Lists, is_clipped: bool) -> bool:
    """Whether each node is followed by the length of its list, as in `7 2 0 5`."""
    whole = [row for row in rows if not is_clipped or len(row) < 100]
    has_lengths = all(row[1:2] == [b"%d" % (len(row) - 2)] for row in whole)
    return has_lengths and len(whole) > 2 and len({len(row) for row in whole}) > 1


def _is_table(titles: list[bytes]) -> bool:
    """Not `node,link1,link2`, whose columns are all of one kind."""
    kinds = {re.sub(rb"[\d\W_]", b"", title.lower()) for title in titles[1:]}
    return len(kinds - {b""}) > 1


def _named(opening: Opening) -> Spelling:
    """Of the ways to cut the rows, the one under which most successors are also listed as nodes."""
    options = opening.options
    marks = [mark for mark in "\t;,|" if mark.encode() in opening.block.text] + [WHITESPACE]
    if options.delimiter or options.columns:
        marks = [opening.delimiter]
    elif 2 * sum(b"\t" in line for _, line in opening.lines) > len(opening.lines):
        marks = ["\t"]
    elif all(re.match(rb"[^:,{]+:(?!//)", line) for _, line in opening.lines[1:]):
        marks.append(":")
    candidates = [way for mark in marks for way in _ways(opening.cut(mark), mark, opening)]
    if options.columns is None and has_marks(opening):
        rows = sample(without_marks(opening.block), "\t", opening.comment, opening.quotes)
        # After several words, a colon may as well be within a remark.
        is_plain = not any(b" " in row.fields[0] for row in rows) or b"->" in opening.lines[-1][1]
        ways = (
            way._replace(has_marks=True, is_marked=is_plain or way.is_marked)
            for way in _ways(rows, "\t", opening)
        )
        candidates = [*ways, *([] if is_plain else candidates)]
    return max(candidates, key=_merit)


def _ways(rows: list[Row], delimiter: str, opening: Opening) -> list[Spelling]:
    options, plain = opening.options, Spelling([], delimiter=delimiter)
    titles: list[bytes] = []
    if rows and (_is_header(rows) if options.header is None else options.header):
        titles, plain, rows = rows[0].fields, plain._replace(last_skipped=rows[0].line), rows[1:]
    table = [row.fields for row in rows]
    if options.columns or _is_table(titles):
        plain = plain._replace(columns=_columns(titles, table, opening))
    elif _ends_in_lists(table):
        plain = plain._replace(columns=(0, len(table[0]) - 1))
    if plain.columns:
        table = [[row[i] for i in plain.columns or () if i < len(row)] for row in table]
    table = [[row[0], *filter(None, row[1:])] for row in table if row and row[0]]
    plain = plain._replace(rows=table)
    cells = [row[1] for row in table if len(row) > 1]
    if not cells or any(len(row) > 2 for row in table):
        return [plain]

    if all(re.fullmatch(rb"(?s)[\[{].*[\]}]", cell) for cell in cells):
        is_quoted = any(cell[1:2] in b"'\"" for cell in cells)
        bare = r"\s*,\s*()" if any(b" " in row[0] for row in table) else r"[,\s]+()"
        separator = r"""['"]\s*,\s*['"]()""" if is_quoted else bare
        return [_split(plain._replace(brackets=_BRACKETS, separator=separator, is_marked=True))]
    # A URL may hold a comma, so in a list of them the start of the next one must follow.
    is_urls = all(re.match(URL.encode(), cell) for cell in cells)
    following = "([A-Za-z][A-Za-z0-9+.-]*:|/|$)" if is_urls else "()"
    separators = [
        rf"\s*[{mark}]\s*{following}"
        for mark in ",;|\n "
        if any(mark.encode() in cell for cell in cells)
        and (is_urls or not any(mark.encode() in row[0] for row in table))
    ]
    return [plain, *(_split(plain._replace(separator=each)) for each in separators)]


def _ends_in_lists(table: Lists) -> bool:
    """As `node<tab>rank<tab>a,b,c`: rows of one width, whose last field alone holds several."""
    if len({len(row) for row in table}) != 1 or len(table[0]) < 3:
        return False
    counts = [[field.count(b",") for field in row] for row in table]
    return max(row[-1] for row in counts) > 1 and not any(any(row[:-1]) for row in counts)


def _split(spelling: Spelling) -> Spelling:
    def items(cell: bytes) -> list[bytes]:
        cell = re.sub((spelling.brackets or "^").encode(), b"", cell)
        return re.sub(str(spelling.separator).encode(), b"\0\\1", cell).split(b"\0")

    rows = [[row[0], *filter(None, items(b"".join(row[1:])))] for row in spelling.rows]
    return spelling._replace(rows=rows)


def _merit(spelling: Spelling) -> tuple[int, ...]:
    rows = spelling.rows
    items = [item for row in rows for item in row[1:]]
    names = [*items, *(row[0] for row in rows)]
    is_url = [
        bool(re.match(URL.encode(), x)) and not re.search(rb"[\s,;|]\w+://", x) for x in names
    ]
    return (
        bool(items) and sum(is_url) > 0.9 * len(names),
        len({row[0] for row in rows}.intersection(items)),
        2 * sum(len(row) > 1 for row in rows) >= len(rows) and spelling.delimiter != WHITESPACE,
        len(items),
    )


def _is_header(rows: list[Row]) -> bool:
    titles, body = rows[0].fields, rows[1:]
    if named_ends(titles) or any(map(LIST_TITLE.fullmatch, titles[1:])):
        return not any(title in row.fields for row in body for title in titles)
    patterns = (URL.encode(), rb"\d+$")
    return bool(body) and any(
        all(re.match(kind, row.fields[0]) for row in body) and not re.match(kind, titles[0])
        for kind in patterns
    )


def _columns(titles: list[bytes], table: Lists, opening: Opening) -> tuple[int, int]:
    chosen = opening.options.columns
    lists = [i for i, title in enumerate(titles) if i and LIST_TITLE.fullmatch(title)]
    if lists and not (chosen or named_ends(titles) or numbered_ends(titles)):
        urls = [
            i
            for i, x in enumerate(table[0][: lists[0]] if table else ())
            if re.match(URL.encode(), x)
        ]
        return [*urls, 0][0], lists[0]
    names = [title.decode(errors="replace") for title in titles]
    width = max([2, *map(len, table)])
    return choose_columns(names or range(width), chosen, EdgeSource(str(opening.path), ""), table)
