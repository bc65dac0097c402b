"""Tables with typed columns: pandas frames and Parquet files."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError, InvalidTypeError
from wgbench.files import reading
from wgbench.formats.assembly import Declared, EdgeSource, assemble
from wgbench.formats.columns import choose_columns, read_ends
from wgbench.formats.names import node_names
from wgbench.formats.options import ReadOptions
from wgbench.graph import Graph
from wgbench.labels import encode_label

OPTIONS = ("ids", "num_nodes", "mirror", "columns")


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
    positions = choose_columns(list(frame.columns), options.columns, origin)
    return _graph([_from_series(frame.iloc[:, i]) for i in positions], origin, options)


def to_pandas(graph: Graph, labels: bool) -> Any:
    import pandas as pd

    columns = dict(zip(("source", "target"), graph.edges(), strict=True))
    if labels:
        node_names(graph)
        kind = pd.CategoricalDtype(pd.Index(list(graph.labels or ()), dtype=object))
        columns = {
            key: pd.Categorical.from_codes(ends, dtype=kind) for key, ends in columns.items()
        }
    return pd.DataFrame(columns, copy=True)


def read(path: Path, origin: EdgeSource, options: ReadOptions) -> Graph:
    from pyarrow import parquet

    origin.place = lambda row: f"row {row + 1}"
    with reading(path), path.open("rb") as file:
        try:
            reader = parquet.ParquetFile(file, page_checksum_verification=True)
            titles = [name for name in reader.schema_arrow.names if not name.startswith("__index_")]
            chosen = [titles[i] for i in choose_columns(titles, options.columns, origin)]
            table = reader.read(chosen, use_threads=False)
            table.validate(full=True)
            columns = [table[title] for title in chosen]
        except FormatError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError) as error:
            cause = " ".join(str(error).split())
            raise FormatError(f"{path} is damaged, or is not Parquet: {cause}") from error
    return _graph(columns, origin, options)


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
    if pa.types.is_decimal(kind):
        column = column.cast(pa.string())
    elif not any(word in str(kind).partition("<")[0] for word in ("string", "binary")):
        raise origin.error(f"ids are integers or text, not {kind}; columns= chooses other columns")
    column = column.cast(pa.large_binary())
    _refuse(pc.equal(pc.binary_length(column), 0), "an end of the edge is missing", origin)
    return [chunk.view(pa.large_string()) for chunk in column.chunks]


def _refuse(is_bad: Any, cause: str, origin: EdgeSource) -> None:
    if (row := pc.index(is_bad, True).as_py()) >= 0:
        raise origin.error(cause, row)
