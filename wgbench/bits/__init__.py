"""Machine words, bit streams, integer codes and packed arrays.

Every word is an int64 here, because Numba turns a mix of signed and unsigned words into floats.
Use `shift_right` where `>>` would drag the sign bit along.
"""

from wgbench.bits import codes, stream
from wgbench.bits.named_code import Code

__all__ = ["Code", "codes", "stream"]
