"""A table of nodes: an id and a label on each row, in either order, or only one of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats.assembly import EdgeSource, Ends, Listing
from wgbench.formats.columns import as_integers
from wgbench.formats.delimited.fields import escaped, lines_of, matches
from wgbench.formats.guessing._nodes import (
    REMARK,
    Layout,
    has_labels_only,
    layout_of,
    node_file_layout,
)
from wgbench.formats.guessing._rows import SAMPLE_ROWS, Row
from wgbench.formats.inputs import File
from wgbench.formats.names import as_arrow, ranked_names
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.labels import Labels
from wgbench.runtime import Array


@dataclass
class NodeTable:
    title: str
    ids: Any  # rising integers in NumPy, an Arrow array of names, or None for the rows' places
    labels: Labels
    is_optional: bool = False  # it was found beside the graph, and nobody asked for it
    numbers: Any = None  # the labels as integers, if those could as well be bare ids

    def number(self, listing: Listing, options: ReadOptions) -> Ends:
        """The edges, with each node as its place in this table."""
        table = self._as_ids(listing) or self
        try:
            sources, targets = table._places(listing, options)
            return Ends(sources, targets, table.labels)
        except FormatError as error:
            if not self.is_optional:
                raise
            cause = str(error).removeprefix(listing.origin.title).lstrip(",: ")
            listing.origin.notices.append(f"took no labels: {cause}")
            return listing.ends

    def _as_ids(self, listing: Listing) -> "NodeTable | None":
        """A column of bare numbers lists ids if the edges use them, and else labels in order."""
        ends, origin, declared = listing
        if (
            self.numbers is None
            or ends.labels is not None
            or declared.is_exact
            or declared.first_id
        ):
            return None
        used = np.unique(np.concatenate(ends[:2]))
        are_places = used[-1:].sum() <= len(self.numbers)
        known = np.isin(used, self.numbers)
        if are_places and 2 * known.sum() <= len(used):
            return None
        order = np.argsort(self.numbers)
        if are_places and (np.diff(order) != 1).any():
            if not known.all():
                return None
            origin.notices.append(f"took the numbers in {self.title} for ids, and not for labels")
        return NodeTable(self.title, self.numbers[order], self.labels.take(order))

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
    layout = node_file_layout(path, encoding)
    table = parse(path, text.blocks(path, encoding), layout, notices)
    if layout.id_column is None and not layout.last_skipped and not has_labels_only(path):
        numbers = as_integers(as_arrow(table.labels).view(pa.large_string()))
        if pa.types.is_integer(numbers.type) and len(numbers.unique()) == len(numbers):
            table.numbers = numbers.to_numpy().astype(np.int64)
    return table


def from_columns(title: str, table: Any, notices: list[str]) -> NodeTable:
    """From an Arrow table, whose columns are chosen as those of a text are."""
    samples = zip(*(column[:SAMPLE_ROWS].to_pylist() for column in table.columns), strict=True)
    rows = [
        Row(0, [str(value).encode() for value in row]) for row in [table.column_names, *samples]
    ]
    if len(rows) < 2:
        raise FormatError(f"{title} lists no nodes")
    layout = layout_of(rows, "\t") or Layout("\t", None, 0)

    def column(index: int) -> list[Any]:
        try:
            return table.column(index).cast(pa.large_string()).fill_null("").chunks
        except pa.ArrowException as error:
            cause = f"its column {table.column_names[index]!r} holds neither integers nor text"
            raise FormatError(f"{title}: {cause}") from error

    ids = None if layout.id_column is None else column(layout.id_column)
    return _table(title, ids, column(layout.label_column or 0), lambda i: f"row {i + 1}", notices)


def parse(
    path: File, blocks: Iterable[text.Block], layout: Layout, notices: list[str]
) -> NodeTable:
    ids, names, numbers = [], [], []
    for block in blocks:
        if not (block := block.after(layout.last_skipped)).lines:
            continue
        lines = lines_of(block).view(pa.binary())
        kept = np.flatnonzero(~matches(lines, REMARK))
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
    keys = None if layout.id_column is None else ids
    return _table(str(path), keys, names, lambda i: f"line {np.concatenate(numbers)[i]}", notices)


def _table(
    title: str,
    ids: list[Any] | None,
    names: list[Any],
    place: Callable[[int], str],
    notices: list[str],
) -> NodeTable:
    distinct, ranks = ranked_names(names, notices)
    if ids is None:
        return NodeTable(title, None, distinct.take(ranks))
    keys = as_integers(pa.concat_arrays([chunk.cast(pa.large_string()) for chunk in ids]))
    places = keys.dictionary_encode().indices.to_numpy()
    if len(repeats := np.flatnonzero(places != np.arange(len(places)))):
        raise FormatError(
            f"{title}, {place(repeats[0])}: the id {keys[repeats[0]]} is listed twice"
        )
    if not pa.types.is_integer(keys.type):
        return NodeTable(title, keys, distinct.take(ranks))
    order = np.argsort(keys := keys.to_numpy(), kind="stable")
    return NodeTable(title, keys[order].astype(np.int64), distinct.take(ranks[order]))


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
