"""Byte strings, compressed one by one with Deflate, zstd or LZMA, and read from kernels."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from wgbench.bits.decompressors import (
    CODECS,
    LZMA,
    LZMA_OPTIONS,
    ZSTD,
    Decompressor,
    decompress,
    new_decompressor,
)
from wgbench.bits.packed import PackedArray, pack, packed_get
from wgbench.errors import FormatError, InvalidValueError
from wgbench.parameters import Parameters, parameter
from wgbench.runtime import Array, inline_kernel, unsigned
from wgbench.runtime.threads import parallel_map

MARGIN = 32  # spare bytes on both sides of a block in a reader's buffer, for whole-vector loads

_DEFAULT_LEVELS = {"deflate": 10, "zstd": 15, "lzma": 6}
_HIGHEST_LEVELS = {"deflate": 12, "zstd": 22, "lzma": 9}
_TASK_BYTES = 1 << 17
_BLOCK_OVERHEAD = 256  # starting a block takes about as long as compressing this many bytes
_INCOMPRESSIBLE = 4  # no format can shorten so few bytes
_SMALLEST_DICTIONARY = 256  # zstd trains none below this
_DICTIONARY_SHARE = 256  # a dictionary is at most the data's size over this
_TRAINING_BYTES = 1 << 23
_LONGEST_SAMPLE = 1 << 16


class CodecParameters(Parameters):
    codec: Literal["deflate", "zstd", "lzma"] = parameter("deflate", "the compressor of the blocks")
    level: int = parameter(0, "its effort; 0 is 10, 15 and 6 for these three", low=0, high=22)
    dictionary: int = parameter(
        32768, "most bytes of a trained zstd dictionary; 0 for none", low=0, high=1 << 24
    )

    def check(self) -> None:
        if self.level > (highest := _HIGHEST_LEVELS[self.codec]):
            raise InvalidValueError(
                f"level must be at most {highest} for {self.codec}, not {self.level}"
            )
        if self.codec != "zstd" and self.dictionary not in (0, CodecParameters.dictionary):
            raise InvalidValueError("a dictionary needs codec=zstd")


class Pieces(NamedTuple):
    """Piece i is `data[offsets[i]:offsets[i + 1]]`."""

    data: Array
    offsets: Array

    def piece(self, index: int) -> Array:
        return self.data[self.offsets[index] : self.offsets[index + 1]]


class CompressedBlocks(NamedTuple):
    data: Array
    offsets: PackedArray
    dictionary: Array
    codec: int
    longest: int  # bytes of the longest block before compression


class BlockReader(NamedTuple):
    decompressor: Decompressor
    buffer: Array  # the last block read starts at MARGIN, after zeros


def compress_blocks(
    forms: Sequence[Pieces], params: CodecParameters, *, may_store: bool = False
) -> tuple[CompressedBlocks, Array]:
    """Compress each block in the form that comes out shortest, on all cores.

    Also gives each block's choice: twice the form's number, plus 1 if it is stored as it is.
    """
    level = params.level or _DEFAULT_LEVELS[params.codec]
    codec = CODECS.index(params.codec)
    dictionary = _train(forms[0], params.dictionary, level) if codec == ZSTD else b""
    count = len(forms[0].offsets) - 1
    sizes, choices = np.zeros(count + 1, np.int64), np.zeros(count, np.uint8)

    def run(blocks: tuple[int, int]) -> bytes:
        compress = _compressor(codec, level, dictionary)
        done = bytearray()
        for block in range(*blocks):
            options = {}
            for number, form in enumerate(forms):
                piece = form.piece(block).data
                if may_store:
                    options[2 * number + 1] = piece  # first, so that it wins a tie
                if not (may_store and len(piece) <= _INCOMPRESSIBLE):
                    options[2 * number] = compress(piece) if len(piece) else b""
            choices[block], best = min(options.items(), key=lambda option: len(option[1]))
            sizes[block + 1] = len(best)
            done += best
        return bytes(done)

    work = forms[0].offsets[:-1] + _BLOCK_OVERHEAD * np.arange(count)
    firsts = np.unique(work // _TASK_BYTES, return_index=True)[1].tolist()
    data = b"".join(parallel_map(run, pairwise([*firsts, count])))
    blocks = CompressedBlocks(
        np.frombuffer(data, np.uint8),
        pack(np.cumsum(sizes)),
        np.frombuffer(dictionary, np.uint8),
        codec,
        max(int(np.diff(form.offsets).max(initial=0)) for form in forms),
    )
    return blocks, choices


def new_reader(blocks: CompressedBlocks) -> BlockReader:
    # libdeflate leaves its fast loop when less than a longest match of room remains.
    room = blocks.longest + 512
    return BlockReader(new_decompressor(blocks.codec), np.zeros(room + 2 * MARGIN, np.uint8))


@inline_kernel
def read_block(blocks: CompressedBlocks, reader: BlockReader, index: int, is_stored: bool) -> int:
    """Put a block into the reader's buffer, and return where it ends there."""
    source = blocks.data[packed_get(blocks.offsets, index) : packed_get(blocks.offsets, index + 1)]
    target = reader.buffer[MARGIN:-MARGIN]
    if is_stored or len(source) == 0:
        for i in range(len(source)):
            target[unsigned(i)] = source[unsigned(i)]
        return MARGIN + len(source)
    size = decompress(reader.decompressor, source, blocks.dictionary, target)
    if size < 0:
        raise FormatError("a block could not be decompressed: the representation is damaged")
    return MARGIN + size


def _compressor(codec: int, level: int, dictionary: bytes) -> Callable[[Any], Any]:
    if codec == ZSTD:
        return _zstd(level, dictionary)
    if codec == LZMA:
        import lzma

        filters = [{"id": lzma.FILTER_LZMA1, "preset": level, **LZMA_OPTIONS}]
        return lambda piece: lzma.compress(piece, lzma.FORMAT_RAW, filters=filters)
    import deflate

    return lambda piece: deflate.deflate_compress(piece, level)


def _zstd(level: int, dictionary: bytes) -> Callable[[Any], Any]:
    import zstandard

    bare_frames = zstandard.ZstdCompressionParameters(
        compression_level=level,
        format=zstandard.FORMAT_ZSTD1_MAGICLESS,
        write_content_size=False,
        write_checksum=False,
        write_dict_id=False,
    )
    trained = zstandard.ZstdCompressionDict(dictionary) if dictionary else None
    return zstandard.ZstdCompressor(dict_data=trained, compression_params=bare_frames).compress


def _train(pieces: Pieces, most_bytes: int, level: int) -> bytes:
    """A zstd dictionary from evenly spaced pieces, or none if they are too few to train on."""
    import zstandard

    size = min(most_bytes, len(pieces.data) // _DICTIONARY_SHARE)
    if size < _SMALLEST_DICTIONARY:
        return b""
    chosen = range(0, len(pieces.offsets) - 1, len(pieces.data) // _TRAINING_BYTES + 1)
    samples: list[Any] = [pieces.piece(index)[:_LONGEST_SAMPLE].tobytes() for index in chosen]
    try:
        trained = zstandard.train_dictionary(size, samples, k=128, d=6, level=level)
    except zstandard.ZstdError:
        return b""
    return trained.as_bytes()
