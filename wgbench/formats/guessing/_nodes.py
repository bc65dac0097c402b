"""The layout of a table of nodes, in a file of its own or above the edges."""

import re
from typing import NamedTuple

from wgbench.formats.columns import (
    ROW_NUMBERS,
    columns_of_kind,
    kinds_of,
    named_ends,
    numbered_ends,
    overlapping_columns,
)
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._rows import IS_NUMBER, Row
from wgbench.formats.guessing._titles import LETTER, LIST_TITLE
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions

REMARK = r'^[ \t]*(?:[#%](?:[#% \t].*)?|[ \t]*[,;][ \t,;"]*)?$'  # a label may start with # or %
_ID_TITLE = re.compile(rb"(?i)(?:node|vertex|page)?[ _:]?(?:id|index)|ent|node|vertex")
_LABEL_TITLE = re.compile(rb"(?i)(?:\w+[ _.])?(?:url|uri|address|label|name|title|host|domain)")


class Layout(NamedTuple):
    delimiter: str
    id_column: int | None  # None if a row's place is its id
    label_column: int | None  # None for all of the line but the id
    last_skipped: int = 0


def node_file_layout(path: File, encoding: str | None) -> Layout:
    """Titles are skipped only above ids. Where places are ids, that would shift every label."""
    for header in (None, False):
        opening = Opening(path, ReadOptions(encoding=encoding, comments=False, header=header))
        if has_labels_only(path) and not opening.block.text.startswith(b"ent"):
            continue
        for mark in dict.fromkeys([opening.delimiter, "\t", ",", ";", WHITESPACE]):
            layout = layout_of(_rows(opening, mark), mark)
            if layout and (layout.id_column is not None or header is False):
                return layout._replace(last_skipped=layout.last_skipped or opening.above)
    return Layout(WHITESPACE, None, None)


def has_labels_only(path: File) -> bool:
    """SuiteSparse's and KONECT's files list labels in order, even if those are numbers."""
    return re.search(r"_nodename\.|^ent\.", path.name) is not None


def layout_of(rows: list[Row], delimiter: str) -> Layout | None:
    """None if no column holds ids, and no title says which holds labels."""
    titles = rows[0].fields if rows else []
    id_titles, label_titles = (
        [i for i, title in enumerate(titles) if pattern.fullmatch(title)]
        for pattern in (_ID_TITLE, _LABEL_TITLE)
    )
    body = [row.fields for row in rows[len(rows) > 1 :]]
    places = [0, -1] if delimiter == WHITESPACE else range(min(map(len, body), default=0))
    ids = [i for i in places if all(row[i].isdigit() for row in body)]
    ids = [i for i in ids if len({row[i] for row in body}) > len(body) // 2]
    if -1 in ids and not _is_run([row[-1] for row in body]) and kinds_of(body)[0] is None:
        ids.remove(-1)  # "Apollo 11" is a label
    if ids:
        has_header = not (ids[0] < len(titles) and titles[ids[0]].isdigit())
    else:
        has_header = bool(id_titles or label_titles)
    if any(len(row) < 2 for row in body) and not (id_titles and len(titles) == 1):
        has_header, ids = has_header and bool(id_titles or label_titles), []
    # A column that is called an id is one, whatever it holds. Weaker titles need numbers.
    called = [i for i in id_titles if titles[i].lower().endswith(b"id")]
    titled = [*(i for i in called if i in ids), *called, *(i for i in id_titles if i in ids)]
    id_column = next(iter([*titled, *ids, *id_titles] if has_header else ids), None)
    if not body or (id_column is None and not has_header):
        return None
    label_column = _label_column(body, id_column, label_titles if has_header else None)
    kinds = kinds_of(body)
    if delimiter == WHITESPACE and not has_header and label_column != id_column:
        is_word = id_column == 0 and kinds[1:3] in (["URL", "number"], ["host", "number"])
        label_column = label_column if is_word else None  # a title may hold blanks
    return Layout(delimiter, id_column, label_column, rows[0].line if has_header else 0)


def node_rows(rows: list[Row]) -> tuple[list[Row], int]:
    """The top rows that could be a table of nodes, with its header; and the column of ids."""
    if rows and all(field.isdigit() for x in rows[0].fields for field in x.split()):
        rows = rows[1:]  # the size of the graph
    for column in (0, 1):
        start = int(bool(rows) and not b"".join(rows[0].fields[column : column + 1]).isdigit())
        titles = rows[0].fields if start else []
        table: dict[bytes, list[bytes]] = {}
        for _, fields in rows[start:]:
            if len(fields) < 2 or not fields[column].isdigit() or fields[column] in table:
                break
            table[fields[column]] = fields
        names = {
            b" ".join(row[1:]) if column == 0 else row[0]
            for row in table.values()
            if LETTER.search(row[1 - column]) and not IS_NUMBER(row[1 - column])
        }
        if len(names) > max(1, len(table) // 2) and not _has_two_ends(titles, [*table.values()]):
            return rows[: start + len(table)], column
    return [], 0


def _rows(opening: Opening, delimiter: str) -> list[Row]:
    is_remark = re.compile(REMARK.encode()).fullmatch
    return [row for row in opening.cut(delimiter) if not is_remark(b" ".join(row.fields))]


def _label_column(
    body: list[list[bytes]], id_column: int | None, titled: list[int] | None
) -> int | None:
    """A column that tells the nodes apart, and is no count or class. Else the id is the label."""
    kinds = kinds_of(body)
    others = [i for i in range(len(kinds)) if i != id_column]
    texts = [i for i in others if kinds[i] != "number"]
    if titled is None and len(kinds) > 2 and len({len(row) for row in body}) > 1 and texts:
        return texts[0]  # blanks cut the labels into words

    def is_telling(i: int) -> bool:
        values = {
            tuple(row[i:] if titled is None and i in texts else row[i : i + 1]) for row in body
        }
        if i in texts:
            return 2 * len(values) > len(body)
        return (
            titled is None
            and len(values) == len(body)
            and all(b"".join(x).isdigit() for x in values)
        )

    found = [
        *columns_of_kind(kinds),
        *(titled or ()),
        *filter(is_telling, dict.fromkeys(texts + others)),
    ]
    return next(iter(found), id_column)


def _has_two_ends(titles: list[bytes], rows: list[list[bytes]]) -> bool:
    """Whether it is a table of edges that numbers its rows."""
    if named_ends(titles) or numbered_ends(titles) or len(columns_of_kind(kinds_of(rows))) > 1:
        return True
    if len(titles) > 2 and titles[0].decode("latin-1") in ROW_NUMBERS:
        return True
    if any(map(LIST_TITLE.fullmatch, titles)):
        return True
    is_even = len({len(row) for row in rows}) == 1 and len(rows[0]) > 2
    return is_even and bool(
        {row[1] for row in rows} & {row[2] for row in rows} or overlapping_columns(rows)
    )


def _is_run(ids: list[bytes]) -> bool:
    return sorted(map(int, ids)) in ([*range(first, first + len(ids))] for first in (0, 1, 2))
