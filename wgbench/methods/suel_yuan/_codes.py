"""The Huffman codes of `suel_yuan`, in their usual tables or in compact ones (Section 5, item 2).

Symbols whose words are equally long may swap words, so a compact table has them in rising order.
All such rows together are then one rising sequence, which Elias-Fano coding suits.
"""

from typing import Any, NamedTuple

import numpy as np

from wgbench.bits import huffman
from wgbench.bits.huffman import MAX_LENGTH, HuffmanCodes, word_lengths
from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.bits.stream import peek, top_bits
from wgbench.runtime import Array, inline_kernel
from wgbench.runtime.dispatch import Generic
from wgbench.succinct.elias_fano import EliasFano, elias_fano, elias_fano_get


class CompactCodes(NamedTuple):
    first_rows: PackedArray  # of each code
    lengths: PackedArray  # of each row's words
    places: PackedArray  # of each row's first symbol, and then the number of symbols
    symbols: EliasFano  # a zero, and then each symbol plus the item that stands before its row


Codes = HuffmanCodes | CompactCodes

_readers = Generic("read_symbol")
read_symbol = _readers.function
_readers.register(HuffmanCodes)(huffman.read_symbol)


@_readers.register(CompactCodes)
@inline_kernel
def _read_compact(codes: CompactCodes, row: int, stream: Array, at: int) -> tuple[int, int]:
    window = top_bits(peek(stream, at), MAX_LENGTH)
    while True:
        first, length = packed_get(codes.places, row), packed_get(codes.lengths, row)
        count, rank = packed_get(codes.places, row + 1) - first, window >> (MAX_LENGTH - length)
        if rank < count:
            base = elias_fano_get(codes.symbols, first)
            return elias_fano_get(codes.symbols, first + rank + 1) - base, at + length
        window, row = window - (count << (MAX_LENGTH - length)), row + 1


def huffman_codes(
    compact: bool, counts: Array, symbols: Any = None, codes: Any = None, num_codes: int = 1
) -> tuple[Codes, Array]:
    """As `wgbench.bits.huffman.huffman_codes`, whose words are as long as these."""
    usual, words = huffman.huffman_codes(counts, symbols, codes, num_codes)
    if not compact:
        return usual, words
    used = np.flatnonzero(counts)
    listed = used if symbols is None else symbols[used].astype(np.int64)
    lengths, owners = word_lengths(words[used]), 0 * used if codes is None else codes[used]
    rows = owners.astype(np.int64) * (MAX_LENGTH + 1) + lengths
    order = np.lexsort((listed, rows))
    words[used[order]] = words[used[np.lexsort((words[used], rows))]]
    rows, sizes = np.unique(rows, return_counts=True)
    listed, places = listed[order], np.append(0, np.cumsum(sizes))
    largest = listed[places[1:] - 1]
    rising = np.append(0, listed + np.repeat(np.cumsum(largest) - largest, sizes))
    row_lengths = pack(rows % (MAX_LENGTH + 1))
    return CompactCodes(usual.first_rows, row_lengths, pack(places), elias_fano(rising)), words
