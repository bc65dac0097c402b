"""Machine words, bit streams, integer codes and packed arrays.

Every word is an int64 here, because Numba turns a mix of signed and unsigned words into floats.
Use `shift_right` where `>>` would drag the sign bit along.
"""

from wgbench.moved import forwarder

__getattr__ = forwarder(__name__)
