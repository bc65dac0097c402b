"""The sequence of Golynski, Munro and Rao, for large alphabets.

The sequence is cut into chunks as long as the alphabet. Sorting a chunk by symbol, stably, is a
permutation, and a *cell* is the run of one symbol in one sorted chunk. A bitmap has the size of
every cell in unary: chunk by chunk, and then again symbol by symbol.

Select follows the permutation one way and access the other. Only one way is stored, and the
other costs about `sample` steps. The *chunk form* of Claude and Navarro is a single chunk of any
length, which needs the cells only once.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from wgbench.bits.packed import PackedArray, new_words, packed_get, put_field, set_bit
from wgbench.errors import InvalidValueError, unknown_name
from wgbench.runtime import Array, inline_kernel, query_kernel, signed, unsigned
from wgbench.succinct import sequences
from wgbench.succinct.checks import INT32_LIMIT, check_setting, check_symbols, sealed
from wgbench.succinct.groups import group_of, group_span, group_start
from wgbench.succinct.permutation import (
    SampledPermutation,
    chunk_start,
    invert,
    invert_run,
    sampled_permutation,
)
from wgbench.succinct.plain import PlainBitmap, plain_from_words

SAMPLE = 16

FastQuery = Literal["select", "access"]
GmrForm = Literal["chunk", "full"]


class GmrSequence(NamedTuple):
    """A sequence with access, rank and select, as `gmr_sequence` makes it."""

    permutation: SampledPermutation
    cells: PlainBitmap
    fast_access: bool  # whether the permutation leads from positions to sorted places, or back
    chunk: int
    chunks: int
    length: int
    alphabet: int

    def access(self, position: int) -> int:
        return sequences.checked_access(self, position)

    def rank(self, symbol: int, position: int) -> int:
        """How often a symbol occurs before a position."""
        return sequences.checked_rank(self, symbol, position)

    def select(self, symbol: int, k: int) -> int:
        """The position of the occurrence of a symbol that has k others before it."""
        return sequences.checked_select(self, symbol, k)

    def extract(self, start: int = 0, stop: int | None = None) -> Array:
        return sequences.checked_extract(self, start, stop)


def gmr_sequence(
    symbols: Any,
    alphabet: int | None = None,
    *,
    fast: FastQuery = "select",
    sample: int = SAMPLE,
    form: GmrForm = "full",
) -> GmrSequence:
    """Store a sequence over a large alphabet as a permutation, which can count and find symbols.

    Args:
        symbols: Natural numbers.
        alphabet: A number above all of them. By default it is the largest plus one.
        fast: Which of "select" and "access" takes constant time.
        sample: About how many steps the other takes. More steps save space.
        form: "full" cuts the sequence into chunks as long as the alphabet, and "chunk" does not.

    Returns:
        A sequence with the methods `access`, `rank`, `select` and `extract`.

    Example:
        >>> text = gmr_sequence([3, 1, 4, 1, 5])
        >>> text.access(2), text.select(1, 1)
        (4, 3)
    """
    if fast not in ("select", "access"):
        raise unknown_name("fast query", str(fast), ["select", "access"])
    if form not in ("chunk", "full"):
        raise unknown_name("form of GMR", str(form), ["chunk", "full"])
    sample = check_setting(sample, "sample")
    symbols, alphabet = check_symbols(symbols, alphabet)
    length = len(symbols)
    if length > INT32_LIMIT:
        raise InvalidValueError(f"GMR takes up to 2^31 - 1 symbols, not {length}")
    chunk = max(length if form == "chunk" else min(alphabet, length), 1)
    chunks = max(-(-length // chunk), 1)

    width = (chunk - 1).bit_length()
    images = PackedArray(new_words(length * width), width, length)
    bits = (chunks * alphabet + length) * min(chunks, 2) + 1
    cells, counts = new_words(bits), np.zeros((2, alphabet), np.int64)
    _sort_chunks(symbols, chunk, chunks, fast == "access", counts[0], counts[1], images, cells)
    parts = sampled_permutation(images, chunk, sample), plain_from_words(cells, bits)
    return sealed(GmrSequence(*parts, fast == "access", chunk, chunks, length, alphabet))


@query_kernel
def _sort_chunks(
    symbols: Array,
    chunk: int,
    chunks: int,
    fast_access: bool,
    places: Array,
    second_cells: Array,
    images: PackedArray,
    cells: Array,
) -> None:
    alphabet, length = len(places), len(symbols)
    end = chunks * alphabet + length
    if chunks > 1:
        for symbol in symbols:
            second_cells[symbol] += 1
        for symbol in range(alphabet):
            second_cells[symbol], end = end, end + second_cells[symbol] + chunks
    set_bit(cells, end)

    for index in range(chunks):
        base, stop = index * chunk, min(index * chunk + chunk, length)
        for symbol in range(alphabet):
            places[symbol] = 0
        for position in range(base, stop):
            places[symbols[position]] += 1
        place = base
        for symbol in range(alphabet):
            set_bit(cells, index * alphabet + symbol + place)
            if chunks > 1:
                set_bit(cells, second_cells[symbol])
                second_cells[symbol] += places[symbol] + 1
            places[symbol], place = place, place + places[symbol]
        for position in range(base, stop):
            place = places[symbols[position]]
            places[symbols[position]] += 1
            item, image = (position, place) if fast_access else (place, position)
            put_field(images.words, item * images.width, image - base)


@inline_kernel
def _follow(permutation: SampledPermutation, is_stored: bool, base: int, item: int) -> int:
    if is_stored:
        return base + packed_get(permutation.images, item)
    return invert(permutation, base, item)


@inline_kernel
def _symbol_at(cells: PlainBitmap, alphabet: int, place: int) -> int:
    cell = group_of(cells, place)
    return cell - chunk_start(cell, alphabet)


@sequences.accesses.register(GmrSequence)
@query_kernel
def _access(gmr: GmrSequence, position: int) -> int:
    base = chunk_start(position, gmr.chunk)
    place = _follow(gmr.permutation, gmr.fast_access, base, position)
    return _symbol_at(gmr.cells, gmr.alphabet, place)


@sequences.extracts.register(GmrSequence)
@inline_kernel
def _extract(gmr: GmrSequence, start: int, count: int, work: Array, out: Array) -> None:
    if gmr.fast_access:
        for i in range(count):
            base = chunk_start(start + i, gmr.chunk)
            out[unsigned(i)] = base + packed_get(gmr.permutation.images, start + i)
    else:
        invert_run(gmr.permutation, gmr.chunk, start, count, work, out)
    for i in range(count):
        out[unsigned(i)] = _symbol_at(gmr.cells, gmr.alphabet, signed(out[unsigned(i)]))


@inline_kernel
def _first_cell(chunks: int, alphabet: int, symbol: int) -> int:
    """Of a symbol, where cells go symbol by symbol."""
    return symbol if chunks == 1 else (alphabet + symbol) * chunks


@sequences.spans.register(GmrSequence)
@inline_kernel
def _span(gmr: GmrSequence, symbol: int) -> tuple[int, int]:
    return group_span(gmr.cells, _first_cell(gmr.chunks, gmr.alphabet, symbol), gmr.chunks)


@sequences.locates.register(GmrSequence)
@inline_kernel
def _locate(gmr: GmrSequence, symbol: int, handle: int) -> int:
    index, place = 0, handle
    if gmr.chunks > 1:
        index, place = _find_place(gmr.cells, gmr.chunks, gmr.alphabet, symbol, handle)
    return _follow(gmr.permutation, not gmr.fast_access, index * gmr.chunk, place)


@sequences.locate_runs.register(GmrSequence)
@inline_kernel
def _locate_run(gmr: GmrSequence, symbol: int, handle: int, count: int, reader: Any) -> None:
    is_walked = gmr.fast_access and gmr.chunks == 1 and count > 1
    if is_walked:
        invert_run(gmr.permutation, gmr.chunk, handle, count, reader.work, reader.batch)
    for i in range(count):
        reader.work[i] = reader.batch[i] if is_walked else _locate(gmr, symbol, handle + i)


@query_kernel
def _find_place(
    cells: PlainBitmap, chunks: int, alphabet: int, symbol: int, handle: int
) -> tuple[int, int]:
    """The chunk of an occurrence, and its place among the sorted chunks."""
    cell = group_of(cells, handle)
    index = cell - _first_cell(chunks, alphabet, symbol)
    return index, group_start(cells, index * alphabet + symbol) + handle - group_start(cells, cell)


@sequences.ranks.register(GmrSequence)
@query_kernel
def _rank(gmr: GmrSequence, symbol: int, position: int) -> int:
    index, earlier = min(position // gmr.chunk, gmr.chunks - 1), 0
    if index:
        start, stop = group_span(gmr.cells, _first_cell(gmr.chunks, gmr.alphabet, symbol), index)
        earlier = stop - start
    first, high = group_span(gmr.cells, index * gmr.alphabet + symbol, 1)
    low = first
    while low < high:
        middle = (low + high) >> 1
        if _follow(gmr.permutation, not gmr.fast_access, index * gmr.chunk, middle) < position:
            low = middle + 1
        else:
            high = middle
    return earlier + low - first
