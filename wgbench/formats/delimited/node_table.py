"""A table of nodes: an id and a label on each row, in either order, or only a label."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource, Ends, Listing
from wgbench.formats.columns import as_integers, columns_of_kind, kinds_of
from wgbench.formats.delimited.fields import escaped, lines_of, matches
from wgbench.formats.delimited.opening import Opening
from wgbench.formats.delimited.sniffing import Row
from wgbench.formats.inputs import File
from wgbench.formats.names import as_arrow, ranked_names
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.labels import Labels
from wgbench.runtime import Array

_ID_TITLE = re.compile(rb"(?i)(?:node|vertex|page)?[ _:]?(?:id|index)|ent|node|vertex")
_LABEL_TITLE = re.compile(rb"(?i)(?:\w+[ _.])?(?:url|uri|address|label|name|title|host|domain)")
_REMARK = r"^[ \t]*(?:[#%](?:[#% \t].*)?)?$"  # or a blank line; a label may start with # or %


class Layout(NamedTuple):
    delimiter: str
    id_column: int | None  # None if a row's place is its id
    label_column: int | None  # None for all of the line but the id
    last_skipped: int = 0


@dataclass
class NodeTable:
    title: str
    ids: Any  # rising integers in NumPy, an Arrow array of names, or None for the rows' places
    labels: Labels
    is_optional: bool = False  # it was found beside the graph, and nobody asked for it

    def number(self, listing: Listing, options: ReadOptions) -> Ends:
        """The edges, with each node as its place in this table."""
        try:
            sources, targets = self._places(listing, options)
            return Ends(sources, targets, self.labels)
        except FormatError as error:
            if not self.is_optional:
                raise
            cause = str(error).removeprefix(listing.origin.title).lstrip(",: ")
            listing.origin.notices.append(f"took no labels: {cause}")
            return listing.ends

    def _places(self, listing: Listing, options: ReadOptions) -> list[Array]:
        ends, origin, declared = listing
        count, first = len(self.labels), declared.first_id
        if ends.labels is not None:
            return self._places_of_names(ends, origin)
        ids = self.ids if isinstance(self.ids, np.ndarray) else None
        is_dense = ids is None or ids[-1] - ids[0] == count - 1
        if declared.is_exact or (first and declared.num_nodes):  # the format has numbered them
            if declared.num_nodes != count or not is_dense:
                raise origin.error(
                    f"it has {declared.num_nodes:,} nodes, but {self.title} lists {count:,}"
                    + (", with gaps" if not is_dense else "")
                )
            return [column - first for column in ends[:2]]
        if ids is None:
            first |= all(x.min(initial=1) > 0 for x in ends[:2]) and any(
                count in x for x in ends[:2]
            )
            ids = np.arange(first, first + count)
        if options.ids == "keep" and (ids[0] != declared.first_id or not is_dense):
            raise origin.error(f"ids='keep' needs {self.title} to list every id, from the first on")
        places = [np.searchsorted(ids, x) if not is_dense else x - ids[0] for x in ends[:2]]
        is_known = [ids[p.clip(0, count - 1)] == x for p, x in zip(places, ends[:2], strict=True)]
        self._refuse_unknown(ends, is_known, origin)
        if ids[0] != declared.first_id or not is_dense:
            origin.notices.append(f"numbered the ids {ids[0]} to {ids[-1]} in order, from 0")
        return places

    def _places_of_names(self, ends: Ends, origin: EdgeSource) -> list[Array]:
        """Edges may call a node by its id or by its label."""
        assert ends.labels is not None
        keys = [as_arrow(self.labels)]
        if self.ids is not None:
            keys.insert(0, pa.array(self.ids).cast(pa.large_string()).view(pa.large_binary()))
        found = [pc.index_in(as_arrow(ends.labels), each) for each in keys]
        by_name = min(found, key=lambda each: each.null_count).fill_null(-1).to_numpy()
        places = [by_name[column] for column in ends[:2]]
        self._refuse_unknown(ends, [each >= 0 for each in places], origin)
        return places

    def _refuse_unknown(self, ends: Ends, is_known: list[Array], origin: EdgeSource) -> None:
        if len(rows := np.flatnonzero(~(is_known[0] & is_known[1]))):
            node = (ends.targets if is_known[0][rows[0]] else ends.sources)[rows[0]]
            name = node if ends.labels is None else repr(ends.labels[node])
            raise origin.error(f"the node {name} is not in {self.title}", int(rows[0]))


def read(path: File, encoding: str | None, notices: list[str]) -> NodeTable:
    opening = Opening(path, ReadOptions(encoding=encoding, comments=False))
    is_bare = re.search(r"_nodename\.|^ent\.", path.name) and not opening.block.text.startswith(
        b"ent"
    )
    marks = [] if is_bare else dict.fromkeys([opening.delimiter, "\t", ",", ";", WHITESPACE])
    layouts = (layout_of(_rows(opening, mark), mark) for mark in marks)
    layout = next(filter(None, layouts), Layout(WHITESPACE, None, None))
    return parse(path, text.blocks(path, encoding), layout, notices)


def _rows(opening: Opening, delimiter: str) -> list[Row]:
    is_remark = re.compile(_REMARK.encode()).fullmatch
    return [row for row in opening.cut(delimiter) if not is_remark(b" ".join(row.fields))]


def layout_of(rows: list[Row], delimiter: str) -> Layout | None:
    """None if no column holds ids, and no title says which holds labels."""
    titles = rows[0].fields if rows else []
    named = [
        [i for i, title in enumerate(titles) if p.fullmatch(title)]
        for p in (_ID_TITLE, _LABEL_TITLE)
    ]
    body = [row.fields for row in rows[len(rows) > 1 :]]
    places = [0, -1] if delimiter == WHITESPACE else range(min(map(len, body), default=0))
    ids = [i for i in places if all(len(row) > 1 and row[i].isdigit() for row in body)]
    ids = [i for i in ids if len({row[i] for row in body}) > len(body) // 2]
    if -1 in ids and not _is_run([row[-1] for row in body]) and kinds_of(body)[0] is None:
        ids.remove(-1)  # "Apollo 11" is a label
    has_header = not all(i < len(titles) and titles[i].isdigit() for i in ids[:1]) or (
        not ids and any(named)
    )
    titled = [i for i in named[0] if i in ids or not ids] if has_header else []
    id_column = next(iter(titled + ids), None)
    if not body or (id_column is None and not has_header):
        return None
    skipped = rows[0].line if has_header else 0
    kinds = kinds_of(body)
    others = [i for i in range(len(kinds)) if i != id_column]
    texts = [i for i in others if kinds[i] != "number"]
    label_column = next(
        iter(columns_of_kind(kinds) + (named[1] if has_header else []) + texts + others), id_column
    )
    if delimiter == WHITESPACE and id_column in (0, -1) and not has_header:
        is_word = (
            id_column == 0
            and len(kinds) > 2
            and kinds[1] in ("URL", "host")
            and kinds[2] == "number"
        )
        label_column = label_column if is_word else None  # a title may hold blanks
    return Layout(delimiter, id_column, label_column, skipped)


def parse(
    path: File, blocks: Iterable[text.Block], layout: Layout, notices: list[str]
) -> NodeTable:
    ids, names, numbers = [], [], []
    for block in blocks:
        if not (block := block.after(layout.last_skipped)).lines:
            continue
        lines = lines_of(block).view(pa.binary())
        kept = np.flatnonzero(~matches(lines, _REMARK))
        found = pc.extract_regex(lines.take(kept), _pattern(layout))
        if found.null_count:
            line = block.lines[kept[pc.index(found.is_null(), True).as_py()]]
            raise FormatError(f"{path}, line {line}: expected a node's id and its label")
        names.append(
            _unquoted(found.field("label"))
            if layout.delimiter != "\t" or matches(found.field("label"), '^".*"$').all()
            else found.field("label")
        )
        ids.append(_unquoted(found.field("id")).view(pa.string()))
        numbers.append(kept + block.lines.start)
    if not sum(map(len, names)):
        raise FormatError(f"{path} lists no nodes")
    distinct, ranks = ranked_names(names, notices)
    if layout.id_column is None:
        return NodeTable(str(path), None, distinct.take(ranks))
    keys = as_integers(pa.concat_arrays([chunk.cast(pa.large_string()) for chunk in ids]))
    places = keys.dictionary_encode().indices.to_numpy()
    if len(repeats := np.flatnonzero(places != np.arange(len(places)))):
        line, key = np.concatenate(numbers)[repeats[0]], keys[repeats[0]]
        raise FormatError(f"{path}, line {line}: the id {key} is listed twice")
    if not pa.types.is_integer(keys.type):
        return NodeTable(str(path), keys, distinct.take(ranks))
    order = np.argsort(keys := keys.to_numpy(), kind="stable")
    return NodeTable(str(path), keys[order].astype(np.int64), distinct.take(ranks[order]))


def _pattern(layout: Layout) -> str:
    """For a whole line, with the groups `id` and `label`."""
    if layout.label_column is None:
        return {
            None: r"^\s*(?P<id>)(?P<label>.*\S)",
            0: r"^\s*(?P<id>\S+)\s*(?P<label>(?:.*\S)?)",
            -1: r"^\s*(?P<label>.*\S)\s+(?P<id>\S+)\s*$",
        }[layout.id_column]
    mark = r" \t" if layout.delimiter == WHITESPACE else escaped(layout.delimiter)
    field = rf'"(?:[^"]|"")*"|[^{mark}]*?'
    last = max(layout.id_column or 0, layout.label_column)
    fields = [f"(?:{field})"] * (last + 1)
    fields[layout.label_column] = f"(?P<label>{fields[layout.label_column]})"
    place = 0 if layout.id_column is None else layout.id_column
    fields[place] = f"(?P<id>{fields[place]})"
    between = rf"[{mark}]+" if layout.delimiter == WHITESPACE else rf" *[{mark}] *"
    return rf"^ *{between.join(fields)} *(?:[{mark}]|$)"


def _unquoted(fields: Any) -> Any:
    inner = pc.replace_substring(pc.binary_slice(fields, 1, -1), '""', '"')
    return pc.if_else(pc.match_substring_regex(fields, '^"(?:[^"]|"")*"$'), inner, fields)


def _is_run(ids: list[bytes]) -> bool:
    return sorted(map(int, ids)) in ([*range(first, first + len(ids))] for first in (0, 1, 2))
