"""Tables with typed columns: pandas frames and Parquet files."""

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError, InvalidTypeError
from wgbench.files import reading
from wgbench.formats._weights import from_text, from_typed, offer_column
from wgbench.formats.assembly import Declared, EdgeSource, assemble
from wgbench.formats.columns import choose_columns, named_ends, numbered_ends, read_ends
from wgbench.formats.delimited.node_table import NodeTable, from_columns
from wgbench.formats.inputs import File
from wgbench.formats.names import node_names
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.labels import encode_label
from wgbench.runtime import Array

OPTIONS = ("ids", "num_nodes", "mirror", "columns", "weights")
_SAMPLE_ROWS = 200


def from_pandas(frame: Any, name: str, **given: Any) -> Graph:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InvalidTypeError(f"expected a pandas DataFrame, not {type(frame).__name__}")
    options = ReadOptions.parse("a DataFrame", given, OPTIONS)
    origin = EdgeSource("the DataFrame", name, lambda row: f"row {frame.index[row]}", is_file=False)
    if options.columns is None and frame.shape[1] > 3 and frame.index.equals(frame.columns):
        origin.notices.append(
            "each row was read as one edge; if it is an adjacency matrix, "
            "use Graph.from_scipy(frame.to_numpy())"
        )
    return _graph([*map(_from_series, _ends(frame, options, origin))], origin, options)


def to_pandas(graph: Graph, labels: bool) -> Any:
    import pandas as pd

    columns = dict(zip(("source", "target"), graph.edges(), strict=True))
    if labels:
        node_names(graph)
        kind = pd.CategoricalDtype(pd.Index(list(graph.labels or ()), dtype=object))
        columns = {
            key: pd.Categorical.from_codes(ends, dtype=kind) for key, ends in columns.items()
        }
    if graph.weights is not None:
        columns["weight"] = graph.weights
    return pd.DataFrame(columns, copy=True)


def read(path: File, origin: EdgeSource, options: ReadOptions) -> Graph:
    return read_parts([path], origin, options)


def read_parts(paths: Sequence[File], origin: EdgeSource, options: ReadOptions) -> Graph:
    origin.place = _row_number
    titles: list[str] = []  # the first part chooses for all
    parts, offers = [], []
    for path in paths:
        parts.append(_parquet_ends(path, titles, origin, options))
        offers.append(origin.weights)
    if first := offers[0]:
        origin.weights = first._replace(read=lambda: _weights_of_parts(paths, offers, origin))
    key = re.fullmatch(r"(\w+)=.*", Path(str(paths[0])).parent.name)
    if key and len(paths) > 1 and not (options.columns or named_ends(titles)):
        raise origin.error(
            f"its column {key[1]!r} is only in the folders' names: if that is not an end of the "
            "edges, name them with columns=, and otherwise read it with pandas"
        )
    try:
        columns = [
            pa.chunked_array([c for x in side for c in x.chunks], side[0].type)
            for side in zip(*parts, strict=True)
        ]
    except pa.ArrowException as error:
        raise origin.error("its parts have columns of different types") from error
    return _graph(columns, origin, options)


def read_nodes(title: str, paths: Sequence[File], notices: list[str]) -> NodeTable:
    from pyarrow import parquet

    parts = []
    try:
        for path in paths:
            with reading(path), path.open("rb") as file:
                parts.append(parquet.ParquetFile(file).read(use_threads=False))
        table = pa.concat_tables(parts)
    except pa.ArrowException as error:
        cause = " ".join(str(error).split())
        raise FormatError(f"{title} is damaged, or is not one Parquet table: {cause}") from error
    return from_columns(title, table, notices)


@contextmanager
def _parquet(path: File) -> Iterator[Any]:
    from pyarrow import parquet

    with reading(path), path.open("rb") as file:
        try:
            yield parquet.ParquetFile(file, page_checksum_verification=True)
        except FormatError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
            cause = " ".join(str(error).split())
            raise FormatError(f"{path} is damaged, or is not Parquet: {cause}") from error


def _parquet_ends(
    path: File, chosen: list[str], origin: EdgeSource, options: ReadOptions
) -> list[Any]:
    origin.weights = None  # that of the part before
    with _parquet(path) as reader:
        # pandas stores a frame's index after its columns, or only describes one that counts.
        index = (reader.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        if any(isinstance(each, str) or each.get("name") for each in index):
            frame = reader.read(use_threads=False).to_pandas()
            return [*map(_from_series, _ends(frame, options, origin))]
        titles = reader.schema_arrow.names
        batches = itertools.islice(reader.iter_batches(_SAMPLE_ROWS), len(titles) > 2)
        rows = _as_text([row.values() for batch in batches for row in batch.to_pylist()])
        if not chosen:
            chosen += [titles[i] for i in choose_columns(titles, options.columns, origin, rows)]
        origin.settings["columns"] = tuple(chosen)
        ends = [titles.index(title) for title in chosen]
        offer_column(
            titles, ends, rows, lambda i: _parquet_weights(path, titles[i], origin), origin, options
        )
        return _columns(reader, chosen)


def _columns(reader: Any, titles: list[str]) -> list[Any]:
    table = reader.read(titles, use_threads=False)
    table.validate(full=True)
    return [table[title] for title in titles]


def _parquet_weights(path: File, title: str, origin: EdgeSource) -> Array:
    with _parquet(path) as reader:
        column = _columns(reader, [title])[0]
    return _weights(column, origin)


def _weights_of_parts(paths: Sequence[File], offers: list[Any], origin: EdgeSource) -> Array:
    parts: list[Array] = []
    for path, offer in zip(paths, offers, strict=True):
        if offer is None or offer.key != offers[0].key:
            raise origin.error(f"{path.name} does not have the weights that {paths[0].name} has")
        before = sum(map(len, parts))
        origin.place = lambda row, before=before: _row_number(before + row)  # type: ignore[misc]
        parts.append(offer.read())
    if len({part.dtype for part in parts if len(part)}) > 1:
        raise origin.error("its parts have weights of different types")
    return np.concatenate([part for part in parts if len(part)] or parts)


def _row_number(row: int) -> str:
    return f"row {row + 1}"


def _weights(column: Any, origin: EdgeSource) -> Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    _refuse(pc.is_null(column, nan_is_null=True), "the weight is missing", origin)
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind):
        return from_typed(column.to_numpy(), origin)
    if len(column) and not (pa.types.is_decimal(kind) or _is_text(kind)):
        raise origin.error(f"weights are numbers, not {kind}")
    return from_text(_text_chunks(column), origin)


def _ends(frame: Any, options: ReadOptions, origin: EdgeSource) -> list[Any]:
    """Two series. The index counts as the first columns, unless it only tells the rows apart."""
    index, titles = frame.index, list(frame.columns)
    levels = [index.get_level_values(i).to_series() for i in range(index.nlevels)]
    names = [f"index {i}" if name is None else name for i, name in enumerate(index.names)]
    series = [frame.iloc[:, i] for i in range(len(titles))]
    if options.columns is None and not (named_ends(titles) or numbered_ends(titles)):
        is_named = None not in index.names
        is_first = (len(titles) < 2 and (is_named or not _counts_rows(index))) or (
            is_named and (len(levels) > 1 or not index.is_unique)
        )
        if is_first or named_ends([*titles, *names]):
            titles, series = names + titles, levels + series
    elif options.columns is not None and any(index.names):
        titles, series = titles + names, series + levels
    rows = _as_text(zip(*(each.iloc[:_SAMPLE_ROWS] for each in series), strict=True))
    ends = choose_columns(titles, options.columns, origin, rows)
    if (
        options.columns is None
        and any(index.names)
        and len(titles) == len(frame.columns)
        and not named_ends(titles)
    ):
        origin.notices.append(f"left out the index {names[0]!r}; columns= can name it as an end")
    offer_column(
        titles, ends, rows, lambda i: _weights(_from_series(series[i]), origin), origin, options
    )
    return [series[i] for i in ends]


def _counts_rows(index: Any) -> bool:
    return type(index).__name__ == "RangeIndex"


def _as_text(rows: Any) -> list[list[bytes]]:
    return [[str(value).encode(errors="replace") for value in row] for row in rows]


def _from_series(series: Any) -> Any:
    try:
        return pa.table([pa.array(series, from_pandas=True)], ["ends"])["ends"]
    except (pa.ArrowException, OverflowError, UnicodeError):  # mixed types, or huge integers
        values = zip(series, series.isna(), strict=True)
        names = [None if is_missing else encode_label(value) for value, is_missing in values]
        return pa.chunked_array([names], pa.large_binary())


def _graph(columns: list[Any], origin: EdgeSource, options: ReadOptions) -> Graph:
    sources, targets = (_chunks(column, origin) for column in columns)
    return assemble(read_ends(sources, targets, origin, options.ids), origin, options, Declared())


def _chunks(column: Any, origin: EdgeSource) -> list[Any]:
    """A column as arrays of integers or of text."""
    if not len(column):
        return []
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    _refuse(pc.is_null(column, nan_is_null=True), "an end of the edge is missing", origin)
    kind = column.type
    if pa.types.is_integer(kind):
        return column.chunks
    if pa.types.is_floating(kind):
        exact = 2 ** {16: 11, 32: 24, 64: 53}[kind.bit_width]
        column = column.cast(pa.float64())
        _refuse(pc.not_equal(pc.floor(column), column), "an id is not a whole number", origin)
        cause = f"an id is too large to be exact as a {kind}"
        _refuse(pc.greater_equal(pc.abs(column), float(exact)), cause, origin)
        return column.cast(pa.int64()).chunks
    if not (pa.types.is_decimal(kind) or _is_text(kind)):
        raise origin.error(f"ids are integers or text, not {kind}; columns= chooses other columns")
    chunks = _text_chunks(column)
    is_empty = pc.equal(pc.binary_length(pa.chunked_array(chunks)), 0)
    _refuse(is_empty, "an end of the edge is missing", origin)
    return chunks


def _is_text(kind: Any) -> bool:
    return any(word in str(kind).partition("<")[0] for word in ("string", "binary"))


def _text_chunks(column: Any) -> list[Any]:
    column = column.cast(pa.string()) if pa.types.is_decimal(column.type) else column
    return [chunk.view(pa.large_string()) for chunk in column.cast(pa.large_binary()).chunks]


def _refuse(is_bad: Any, cause: str, origin: EdgeSource) -> None:
    if (row := pc.index(is_bad, True).as_py()) >= 0:
        raise origin.error(cause, row)
