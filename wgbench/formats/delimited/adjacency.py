"""Adjacency lists: each row has a node, and then the nodes that it points to."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats import text
from wgbench.formats._weights import from_text
from wgbench.formats.assembly import EdgeSource, Ends, Listing, Offer
from wgbench.formats.columns import URL, as_integers, read_ends
from wgbench.formats.delimited.fields import cut, matches
from wgbench.formats.delimited.integer_lines import places_in_rows, weight_words
from wgbench.formats.delimited.lookalikes import stand_alone, title_or_data
from wgbench.formats.guessing._lists import (
    Spelling,
    could_be_regular,
    spelling_of,
    without_marks,
    without_punctuation,
)
from wgbench.formats.guessing._opening import Opening
from wgbench.formats.guessing._shapes import MANY_ROWS, Fit
from wgbench.formats.guessing._titles import LIST_TITLE, MOST_TITLE_ROWS
from wgbench.formats.inputs import File
from wgbench.formats.options import WHITESPACE, ReadOptions
from wgbench.graph import Graph
from wgbench.runtime import Array

_FAMILIAR_SHARE = 1 / 3  # of the names in lists, that must have rows of their own


class Lists(NamedTuple):
    listing: Listing
    nodes: Array  # of each row
    lengths: Array
    successors: Array  # all the lists, one after another
    lines: Any = None  # of each row


class _Part(NamedTuple):
    nodes: Any  # Arrow arrays
    successors: Any
    rows: Array  # of each successor
    lines: Array


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    opening = Opening(path, options)
    lists = parse(opening, spelling_of(opening), origin)
    doubt_first_rows(lists, opening)
    return lists.listing.graph(options)


def parse(opening: Opening, spelling: Spelling, origin: EdgeSource) -> Lists:
    options, top = opening.options, opening.top
    is_cut = not (spelling.is_numeric or spelling.has_marks)
    delimiter = spelling.delimiter if is_cut else None
    origin.settings |= opening.settings("adjacency", spelling.last_skipped, delimiter)
    if spelling.columns and is_cut:
        origin.settings["columns"] = spelling.columns[:: -1 if spelling.is_reversed else 1]
    if top.notice and (top.last_title or not _has_list_header(opening)):
        origin.notices.append(top.notice)
    parts = [_part(block, opening, spelling) for block in opening.blocks(spelling.last_skipped)]
    parts = [part for part in parts if len(part.lines)]
    if not parts:
        raise origin.error("it holds no lists")
    declared = opening.remarks.declared
    if spelling.is_numeric and (count := _declared_count(parts)) is not None:
        origin.notices.append(f"took line {parts[0].lines[0]} for the size of the graph")
        declared, parts[0] = declared._replace(num_nodes=count), _without_first(parts[0])
    if spelling.end == b"0":
        origin.notices.append("took the 0 that ends every row for an end mark, and not for a node")
    if spelling.skip:
        origin.notices.append("left out the length that starts each list")
    if spelling.step > 1:
        first = int(parts[0].lines[0]) if len(parts[0].lines) else int(parts[1].lines[0])
        origin.weights = Offer(lambda: from_text(_weights(opening, first), origin))

    lengths = np.concatenate([np.bincount(part.rows, minlength=len(part.lines)) for part in parts])
    lines = np.concatenate([part.lines for part in parts])
    origin.place = lambda row: f"line {np.append(np.repeat(lines, lengths), lines)[row]}"
    nodes = [part.nodes for part in parts]
    sources = [part.nodes.take(part.rows) for part in parts] + nodes
    targets = [part.successors for part in parts] + nodes
    ends = read_ends(sources, targets, origin, options.ids, integers=spelling.is_numeric)
    edges = Ends(ends.targets, ends.sources, ends.labels) if spelling.is_reversed else ends
    listing = Listing(edges, origin, declared._replace(placeholders=len(lines)))
    return Lists(listing, ends.sources[-len(lines) :], lengths, ends.targets[: -len(lines)], lines)


def fit_of(lists: Lists, spelling: Spelling) -> Fit:
    """How well adjacency lists fit the whole file, compared with edges."""
    if lists.lengths.max() < 2 or len(np.unique(lists.nodes)) < len(lists.nodes):
        return Fit.NONE
    # An edge list would take these for weights, or for the rest of a name.
    extras = lists.successors[places_in_rows(lists.lengths) > 0]
    familiar = np.isin(extras, lists.nodes).mean()
    frequencies = np.unique(lists.lengths, return_counts=True)[1]
    is_varied = len(frequencies) > 2
    if lists.listing.ends.labels is None:
        if len(frequencies) == 1 and not could_be_regular(spelling.rows, spelling):
            return Fit.NONE
        if is_varied:
            return Fit.CLEAR
        has_few_values = 10 * len(np.unique(extras)) < len(extras)  # as weights do
        is_common = len(frequencies) == 2 and frequencies.min() >= MANY_ROWS
        return Fit.LIKELY if (familiar == 1 or is_common) and not has_few_values else Fit.POSSIBLE

    is_like_lists = len(frequencies) > 1 or bool(spelling.separator)
    names = (name for row in spelling.rows[:MANY_ROWS] for name in row)
    if is_like_lists and all(re.match(URL.encode(), name) for name in names):
        return Fit.CLEAR
    if familiar >= _FAMILIAR_SHARE and len(extras) > 1 and (is_like_lists or familiar == 1):
        return Fit.CLEAR if is_varied else Fit.LIKELY
    return Fit.POSSIBLE if familiar or (is_varied and not spelling.separator) else Fit.NONE


def doubt_first_rows(lists: Lists, opening: Opening) -> None:
    """Among names, a title looks like one more list, whose names no other row has."""
    labels, starts = lists.listing.ends.labels, np.cumsum(lists.lengths)
    is_open = opening.top.has_header is None and len(lists.nodes) > MANY_ROWS
    if labels is None or not is_open or re.match(URL, labels[lists.nodes[0]]):
        return
    for count in range(min(MOST_TITLE_ROWS, len(lists.nodes) // 2), 0, -1):
        top, rest = zip(
            np.split(lists.nodes, [count]),
            np.split(lists.successors, [starts[count - 1]]),
            strict=True,
        )
        line = int(lists.lines[count - 1])
        is_last_title = line == opening.set_off or (
            lists.lengths[count - 1] and not np.isin(top[1], top[0]).any()
        )
        if (count == 1 or is_last_title) and stand_alone([*top], [*rest]):
            if line == opening.set_off or (is_last_title and np.isin(rest[1], rest[0]).all()):
                raise title_or_data(opening, line)
            lists.listing.origin.notices.append(
                f"line {line} was taken for a node; if it is a title or a header, set header={line}"
            )
            return


def _has_list_header(opening: Opening) -> bool:
    """Such as `page,links`, or `node,to1,to2` above rows that are as wide."""
    titles, *rows = (row.fields for row in opening.rows)
    return any(map(LIST_TITLE.fullmatch, titles)) or len(titles) == len(rows[-1])


def _part(block: text.Block, opening: Opening, spelling: Spelling) -> _Part:
    if spelling.is_numeric:
        return _numbers(block, opening, spelling)
    if spelling.has_marks:
        block = without_marks(block)
    fields, widths, lines, *_ = cut(block, spelling.delimiter, opening.comment, opening.quotes)
    places, rows = places_in_rows(widths), np.repeat(np.arange(len(widths)), widths)
    column, listed = spelling.columns or (0, None)
    nodes = fields.take(np.cumsum(widths) - widths + np.minimum(column, widths - 1))
    if (is_bad := (widths <= column) | matches(nodes, r"^$|\n")).any():
        raise FormatError(f"{opening.path}, line {lines[is_bad][0]}: the list has no node")
    is_listed = places > 0 if listed is None else places == listed
    successors, rows = fields.filter(is_listed).view(pa.binary()), rows[is_listed]
    if spelling.brackets:
        successors = pc.replace_substring_regex(successors, spelling.brackets, "")
    if spelling.separator:
        successors = pc.replace_substring_regex(successors, spelling.separator, "\0\\1")
        pieces = pc.split_pattern(successors, "\0")
        successors, rows = pieces.flatten(), rows[pc.list_parent_indices(pieces).to_numpy()]
    if (is_open := matches(successors, r"\n")).any():
        raise FormatError(f"{opening.path}, line {lines[rows[is_open][0]]}: a quote is not closed")
    is_there = pc.binary_length(successors).to_numpy() > 0
    return _Part(nodes, successors.filter(is_there).view(pa.string()), rows[is_there], lines)


def _numbers(block: text.Block, opening: Opening, spelling: Spelling) -> _Part:
    block = block._replace(text=without_punctuation(block.text))
    words, widths, lines, *_ = cut(block, WHITESPACE, opening.comment, quotes=False)
    places, rows = places_in_rows(widths), np.repeat(np.arange(len(widths)), widths)
    is_listed = (places > spelling.skip) & ((places - 1) % spelling.step == 0)
    if spelling.end:
        is_listed &= pc.not_equal(words, spelling.end.decode()).to_numpy(zero_copy_only=False)
    nodes, successors = words.filter(places == 0), words.filter(is_listed)
    if spelling.skip:
        lengths = pa.array(np.bincount(rows[is_listed], minlength=len(widths))).cast(pa.string())
        stated = words.take(np.cumsum(widths) - widths + (widths > 1))
        if (row := pc.index(pc.equal(stated, lengths), False).as_py()) >= 0:
            raise FormatError(
                f"{opening.path}, line {lines[row]}: its length does not fit its list"
            )
    if opening.options.ids != "names":
        nodes, successors = as_integers(nodes), as_integers(successors)
    return _Part(nodes, successors, rows[is_listed], lines)


def _weights(opening: Opening, first: int) -> Iterator[Any]:
    """From the line `first` on, where each successor is followed by its weight."""
    for block in opening.blocks(first - 1):
        block = block._replace(text=without_punctuation(block.text))
        yield weight_words(opening.path, block, opening.comment, skip=1)


def _declared_count(parts: list[_Part]) -> int | None:
    """The n of a first row `n` or `n m`, if n lists with m successors follow."""
    first = parts[0]
    row = [
        first.nodes[0].as_py(),
        *first.successors[: np.searchsorted(first.rows, 1)][:2].to_pylist(),
    ]
    count = sum(len(part.lines) for part in parts) - 1
    listed = sum(len(part.rows) for part in parts) - 1
    if not count or row not in ([count], [count, listed], [count, listed / 2]):
        return None
    # Otherwise it could be the list of the last node.
    is_head = sum(pc.sum(pc.equal(part.nodes, count)).as_py() for part in parts) > 1
    is_pointed_to = any(pc.any(pc.equal(part.successors, count)).as_py() for part in parts)
    return count if is_head or not is_pointed_to else None


def _without_first(part: _Part) -> _Part:
    length = int(np.searchsorted(part.rows, 1))
    return _Part(part.nodes[1:], part.successors[length:], part.rows[length:] - 1, part.lines[1:])
