"""How a file spells its adjacency lists, worked out from its first rows."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from wgbench.errors import FormatError
from wgbench.formats.assembly import EdgeSource
from wgbench.formats.columns import URL, choose_columns, named_ends, numbered_ends
from wgbench.formats.delimited.fields import Excerpt, escaped
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import IS_NUMBER, SAMPLE_ROWS, Row, is_even, sample
from wgbench.formats.guessing._titles import LIST_TITLE, MARK
from wgbench.formats.options import WHITESPACE
from wgbench.formats.text import Block

# Between numbers, all of these are as good as a blank.
_ARROWS = (b"->", "\N{RIGHTWARDS ARROW}".encode())
_PUNCTUATION = b",;:|()[]{}\"'=>"
_NUMBER = re.compile(rb"(-?[\d.]+(?:[eE][+-]?\d+)?)")
_ID = re.compile(rb"\d+(?:\.0)?")
_BRACKETS = r"""^[\[{]\s*['"]?|['"]?\s*[\]}]$"""
WIDEST_EDGE = 4  # KONECT's: two ends, a weight and a time
_MOST_COLUMNS = 8  # among which a node and its list are looked for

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
    is_reversed: bool = False  # the lists are of predecessors

    @property
    def is_ragged(self) -> bool:
        """Whether its rows of numbers have too many lengths to be edges with a few values each."""
        lengths = set(map(len, self.rows))
        return self.is_numeric and len(lengths) > 2 and max(lengths) > WIDEST_EDGE

    @property
    def is_familiar(self) -> bool:
        """Whether most of the names in the longer lists also have rows of their own."""
        nodes = {row[0] for row in self.rows}
        items = [item for row in self.rows if len(row) > 2 for item in row[1:]]
        return 2 * sum(item in nodes for item in items) > len(items)


def spelling_of(opening: Opening) -> Spelling:
    numeric = _numeric(opening)
    if numeric and numeric.is_tidy and not _has_a_column_of_lists(opening):
        return numeric
    named = _named(opening)
    return named if numeric is None or named.columns else numeric


def without_punctuation(text: bytes) -> bytes:
    for arrow in _ARROWS:
        text = text.replace(arrow, b" ")
    return text.translate(bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION)))


def without_marks(block: Block) -> Block:
    """With a tab in place of each line's colon or arrow."""
    return block._replace(text=MARK.sub(rb"\1\t", block.text))


def has_marks(opening: Opening) -> bool:
    """A node with no successors may stand alone."""
    lines = [line for _, line in opening.lines[1:] or opening.lines]
    marked = [bool(MARK.match(line)) for line in lines]
    others = (line for line, is_marked in zip(lines, marked, strict=True) if not is_marked)
    if any(re.match(rb"[^:]*\{", line) for line in lines):  # an edge's attributes
        return False
    return any(marked) and not any(re.search(rb"[\s,;|]|:(?!//)", line) for line in others)


def could_be_regular(rows: Lists, spelling: Spelling) -> bool:
    """Rows of one length are lists only if their later fields look like nodes, and not weights."""
    if any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return False
    ends = {name for row in rows for name in row[:2]}
    extras = {name for row in rows for name in row[2:]}
    if not spelling.is_numeric:
        return bool(ends & extras) and not any(map(IS_NUMBER, extras))
    is_varied = len(extras) > min(len(rows) // 10, 10) + 1 or (extras <= ends and len(rows) < 5)
    return (
        is_varied
        and all(map(bytes.isdigit, extras))
        and max(map(float, extras)) <= 2 * max(map(float, ends))
    )


def _has_a_column_of_lists(opening: Opening) -> bool:
    """Whether one cell of each row has many numbers, and the row is more than a node and that."""
    rows = opening.rows[bool(opening.top.has_header) :]
    if len(rows) < 3 or not is_even(rows):
        return False
    counts = [[len(_NUMBER.findall(cell)) for cell in row.fields] for row in rows]
    varies = [len(set(column)) > 1 and max(column) > 1 for column in zip(*counts, strict=True)]
    return sum(varies) == 1 and len(varies) > 1 and varies != [False, True]


def _numeric(opening: Opening) -> Spelling | None:
    def is_numeric(line: bytes) -> bool:
        return all(map(_NUMBER.fullmatch, without_punctuation(line).split()))

    first = b"".join(line for _, line in opening.lines[:1])
    is_titled = first.startswith(b",") or not is_numeric(first)  # pandas leaves the corner empty
    above = int(is_titled if opening.top.has_header is None else opening.top.has_header)
    lines = opening.lines[above:]
    if not lines or not all(is_numeric(line) for _, line in lines) or opening.options.columns:
        return None
    if above and _is_table(opening.rows[0].fields, [row.fields for row in opening.rows[1:]]):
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


def _is_table(titles: list[bytes], table: Lists) -> bool:
    """Whether its columns differ in meaning. Those of `node,link1,link2` are all of one kind."""
    widths = [len(row) - len(titles) for row in table]
    if not titles or max(widths, default=0) > 0 or 2 * widths.count(0) < len(widths):
        return False
    kinds = {re.sub(rb"[\d\W_]", b"", title.lower()) for title in titles[1:]}
    is_list_first = named_ends(titles) == (1, 0) or bool(LIST_TITLE.fullmatch(titles[0]))
    return len(kinds - {b""}) > 1 or is_list_first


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
        unmarked = Excerpt(MARK.sub(rb"\1\t", opening.block.text), opening.block.lines)
        rows = sample(unmarked, "\t", opening.comment, opening.quotes)
        # After several words, a colon may as well be within a remark.
        is_plain = not any(b" " in row.fields[0] for row in rows) or b"->" in opening.lines[-1][1]
        ways = (
            way._replace(has_marks=True, is_marked=is_plain or way.is_marked)
            for way in _ways(rows, "\t", opening)
        )
        candidates = [*ways, *([] if is_plain else candidates)]
    best = max(candidates, key=_merit)
    if best.is_reversed and not (options.columns or named_ends(opening.rows[0].fields)):
        node, listed = best.columns or ()
        raise FormatError(
            f"{opening.path}: each row has a list before its node; if the lists are of successors, "
            f"set columns={node, listed}; if they are of predecessors, set columns={listed, node}"
        )
    return best


def _ways(rows: list[Row], delimiter: str, opening: Opening) -> Iterator[Spelling]:
    plain, has_header = Spelling([], delimiter=delimiter), opening.top.has_header
    titles: list[bytes] = []
    if rows and (_is_header(rows) if has_header is None else has_header):
        titles, plain, rows = rows[0].fields, plain._replace(last_skipped=rows[0].line), rows[1:]
    table = [row.fields for row in rows]
    columns = None
    if opening.options.columns or _is_table(titles, table):
        columns = _columns(titles, table, opening)
    elif _ends_in_lists(table):
        columns = (0, len(table[0]) - 1)
    yield from _splits(plain._replace(columns=columns), table)
    if not is_even(rows):
        return

    def listed_in(node: int, listed: int, is_reversed: bool) -> Iterator[Spelling]:
        way = plain._replace(columns=(node, listed), is_reversed=is_reversed)
        return filter(_holds_lists, _splits(way, table))

    if opening.options.columns or named_ends(titles):
        source, target = columns or (0, 1)
        yield from listed_in(target, source, True)
    elif not any(map(LIST_TITLE.fullmatch, titles)):
        for node, listed in itertools.permutations(range(min(len(table[0]), _MOST_COLUMNS)), 2):
            is_distinct = len({row[node] for row in table}) == len(table)
            if is_distinct and (len(table[0]), node) != (2, 0):
                yield from listed_in(node, listed, listed < node)


def _holds_lists(spelling: Spelling) -> bool:
    """Whether a column that no title marks out is one of lists, and not of text or fractions."""
    items = [item for row in spelling.rows for item in row[1:]]
    longest = max(map(len, spelling.rows), default=1) - 1
    if not spelling.separator or longest < 2 + all(map(IS_NUMBER, items)):
        return False
    is_urls = all(re.match(URL.encode(), name) for row in spelling.rows for name in row)
    # The first rows of a long file need not name one another, so the whole must tell.
    is_open = spelling.columns == (0, 1) and len(spelling.rows) > SAMPLE_ROWS // 2
    return spelling.is_familiar or is_urls or is_open


def _splits(plain: Spelling, table: Lists) -> list[Spelling]:
    """With a name in each cell, and with each separator that could part a list within one."""
    if plain.columns:
        table = [[row[i] if i < len(row) else b"" for i in plain.columns] for row in table]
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
    doubled = {pair for cell in cells for pair, _ in re.findall(rb"(([@^~*+!$&#:])\2)", cell)}
    separators = [
        rf"\s*{''.join(map(escaped, mark))}\s*{following}"
        for mark in [*",;|\n ", *sorted(pair.decode() for pair in doubled)]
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
    if named_ends(titles) or any(map(LIST_TITLE.fullmatch, titles)):
        return not any(title in row.fields for row in body for title in titles)
    patterns = (URL.encode(), rb"\d+$")
    return bool(body) and any(
        all(re.match(kind, row.fields[0]) for row in body) and not re.match(kind, titles[0])
        for kind in patterns
    )


def _columns(titles: list[bytes], table: Lists, opening: Opening) -> tuple[int, int]:
    chosen = opening.options.columns
    lists = [i for i, title in enumerate(titles) if LIST_TITLE.fullmatch(title)]
    if lists and not (chosen or named_ends(titles) or numbered_ends(titles)):
        listed = next((i for i in lists if i), 0)
        others = [i for i in range(listed or len(titles)) if i != listed]
        urls = [
            i for i in others if table and re.match(URL.encode(), b"".join(table[0][i : i + 1]))
        ]
        return [*urls, *others][0], listed
    names = [title.decode(errors="replace") for title in titles]
    width = max([2, *map(len, table)])
    titled = names + [""] * (width - len(names)) if names else range(width)
    return choose_columns(titled, chosen, EdgeSource(str(opening.path), ""), table)
