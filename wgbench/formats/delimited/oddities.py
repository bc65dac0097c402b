"""What was lost or merged while a table was read as edges. Nothing is lost in silence."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wgbench.errors import FormatError
from wgbench.formats.assembly import EdgeSource, Ends
from wgbench.formats.delimited.fields import FileColumns
from wgbench.formats.guessing._edges import Sniffed
from wgbench.formats.names import as_arrow
from wgbench.formats.options import ReadOptions
from wgbench.formats.text import shown
from wgbench.runtime import Array
from wgbench.runtime.budget import keeper

# For each of some spellings, its node and its number of uses; and a function that gives the i-th.
_Spellings = tuple[Array, Array, Callable[[int], bytes]]


class DroppedFields(str):
    """The notice that rows were read as edges, and that their other fields were left out."""


def oddities(
    table: FileColumns, ends: Ends, sniffed: Sniffed, origin: EdgeSource, options: ReadOptions
) -> Iterator[str]:
    has_names = ends.labels is not None and not sniffed.dialect.integers
    if options.columns is None and has_names and (line := table.first_line("wordy")):
        raise FormatError(
            f"{origin.title}, line {line}: more than {sniffed.dialect.width} fields; "
            "a name that holds the delimiter must be quoted"
        )
    yield from _dropped_fields(table, sniffed)
    if options.comments is None and has_names:
        line = table.first_line("doubtful")
        if not line and table.first_line("comment") and {"#", "%"} & _short_names(ends):
            line = table.first_line("comment")
        if line:
            yield (
                f"line {line} was taken for a comment; if it is an edge, quote its first name, "
                "or set comments=False in a file that has no comments"
            )
    if line := table.first_line("engulfing"):
        yield f"a quote on line {line} encloses lines that look like edges, and they were not read"
    if options.quotes is None or sniffed.dialect.integers:
        yield from _merged_spellings(table, ends)


def _dropped_fields(table: FileColumns, sniffed: Sniffed) -> Iterator[str]:
    width = sniffed.dialect.width
    total = width * table.num_rows + sum(part.surplus for part in table.parts)
    dropped = total - 2 * table.num_rows
    loss = f"every row was read as one edge, which leaves out {dropped:,} of its {total:,} fields"
    if line := table.first_line("uneven"):
        yield DroppedFields(f"line {line} does not have the usual {width} fields; {loss}")
    elif 2 * dropped > total and len(sniffed.header) < width:  # titles say what they were
        yield DroppedFields(loss)


def _short_names(ends: Ends) -> set[str]:
    assert ends.labels is not None
    return set(ends.labels.take(np.flatnonzero(np.diff(ends.labels.offsets) == 1)))


def _merged_spellings(table: FileColumns, ends: Ends) -> Iterator[str]:
    """Whether a node that is spelt 007 or "Echo" is also spelt in another way."""
    chunks = [part.respelt for part in table.parts if part.respelt]
    if not chunks:
        return
    is_quoted = chunks[0][0].as_buffer()[0] == ord('"')
    if is_quoted != (ends.labels is not None):
        return
    uses = np.concatenate(ends[:2])
    uses.sort()
    for nodes, counts, spell in _padded(chunks) if ends.labels is None else _quoted(chunks, ends):
        is_merged = np.searchsorted(uses, nodes, "right") - np.searchsorted(uses, nodes) > counts
        if is_merged.any():
            example = shown(spell(int(np.argmax(is_merged))))
            remedy = "quotes=False" if is_quoted else "ids='names'"
            yield f"{example} was merged with another spelling of it; {remedy} keeps them apart"
            return


def _quoted(chunks: list[Any], ends: Ends) -> Iterator[_Spellings]:
    assert ends.labels is not None
    spellings, counts = pc.value_counts(pa.chunked_array(chunks)).flatten()
    names = pc.binary_slice(spellings.view(pa.binary()), 1, -1).cast(pa.large_binary())
    nodes = pc.index_in(names, as_arrow(ends.labels)).fill_null(-1).to_numpy()
    yield nodes, counts.to_numpy(), lambda i: spellings[i].as_buffer().to_pybytes()


def _padded(chunks: list[Any]) -> Iterator[_Spellings]:
    """One width at a time. Every id of a large file may be padded, so NumPy does the counting."""
    keep = keeper()
    values = np.concatenate([keep(chunk.cast(pa.int64()).to_numpy()) for chunk in chunks])
    widths = np.concatenate([keep(pc.binary_length(chunk).to_numpy()) for chunk in chunks])

    def of_width(width: int) -> _Spellings:
        nodes, counts = np.unique(values[widths == width], return_counts=True)
        return nodes, counts, lambda i: b"%0*d" % (width, nodes[i])

    return map(of_width, np.unique(widths).tolist())
