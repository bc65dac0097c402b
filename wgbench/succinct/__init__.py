"""Succinct data structures. Each is a named tuple of arrays with free kernels that query it.

From Python, use a structure's methods, which check their arguments. The kernels check nothing.
"""

from wgbench.succinct._string_dictionary import StringDictionary
from wgbench.succinct.bitmaps import bitmap_access, bitmap_rank, bitmap_select
from wgbench.succinct.checks import PositionError
from wgbench.succinct.elias_fano import EliasFano, elias_fano, elias_fano_get
from wgbench.succinct.gmr import GmrSequence, gmr_sequence
from wgbench.succinct.louds import (
    BinaryLouds,
    GeneralLouds,
    binary_louds,
    general_louds,
    louds_first_child,
    louds_parent,
)
from wgbench.succinct.plain import PlainBitmap, plain_bitmap
from wgbench.succinct.rank import RankedBits, ones_before, ranked_bits
from wgbench.succinct.rrr import RrrBitmap, rrr_bitmap
from wgbench.succinct.sequences import sequence_access, sequence_rank, sequence_select
from wgbench.succinct.wavelet import WaveletTree, wavelet_tree

__all__ = [
    "BinaryLouds",
    "EliasFano",
    "GeneralLouds",
    "GmrSequence",
    "PlainBitmap",
    "PositionError",
    "RankedBits",
    "RrrBitmap",
    "StringDictionary",
    "WaveletTree",
    "binary_louds",
    "bitmap_access",
    "bitmap_rank",
    "bitmap_select",
    "elias_fano",
    "elias_fano_get",
    "general_louds",
    "gmr_sequence",
    "louds_first_child",
    "louds_parent",
    "ones_before",
    "plain_bitmap",
    "ranked_bits",
    "rrr_bitmap",
    "sequence_access",
    "sequence_rank",
    "sequence_select",
    "wavelet_tree",
]
