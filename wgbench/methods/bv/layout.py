"""The parameters of a WebGraph stream, and the form in which kernels see them."""

from typing import Literal, NamedTuple

from wgbench.bits import codes
from wgbench.bits.intrinsics import choose
from wgbench.parameters import parameter
from wgbench.representation.contract import MethodParameters
from wgbench.runtime import Array, inline_kernel
from wgbench.succinct.elias_fano import EliasFano

CodeName = Literal["unary", "gamma", "delta", "zeta", "nibble", "golomb"]
FIELDS = ("outdegrees", "references", "blocks", "intervals", "residuals")
OUTDEGREES, REFERENCES, BLOCKS, INTERVALS, RESIDUALS = range(len(FIELDS))
_NUM_FIELDS = len(FIELDS)
UNLIMITED = 2**31 - 1

_KINDS = {
    "unary": codes.UNARY,
    "gamma": codes.GAMMA,
    "delta": codes.DELTA,
    "zeta": codes.ZETA,
    "nibble": codes.VARIABLE,
    "golomb": codes.GOLOMB,
}


class Layout(NamedTuple):
    """All that is needed to parse a stream. The codes are kinds from `wgbench.bits.codes`."""

    window: int
    min_interval: int
    copy_bits: int
    zeta_k: int
    outdegree_code: int
    reference_code: int
    block_count_code: int
    block_code: int
    interval_code: int
    residual_code: int


class BvParameters(MethodParameters):
    window: int = parameter(7, "how many lists back a reference may reach", low=0, high=UNLIMITED)
    max_ref: int = parameter(3, "longest chain of references; -1: no limit", low=-1, high=UNLIMITED)
    min_interval: int = parameter(4, "shortest interval; 0: no intervals", low=0, high=UNLIMITED)
    zeta_k: int = parameter(3, "k of zeta, and the modulus of golomb", low=1, high=codes.MAX_GROUP)
    copy: Literal["blocks", "bits"] = parameter("blocks", "copy blocks, or the plain copy list")
    outdegree_code: CodeName = parameter("gamma", "code of the outdegrees")
    reference_code: CodeName = parameter("unary", "code of the references")
    block_count_code: CodeName = parameter("gamma", "code of the block counts")
    block_code: CodeName = parameter("gamma", "code of the block lengths")
    interval_code: CodeName = parameter("gamma", "code of the intervals")
    residual_code: CodeName = parameter("zeta", "code of the residuals")
    aligned: bool = parameter(False, "start each list on a byte, so that offsets count bytes")

    def layout(self) -> Layout:
        kinds = [
            _KINDS[getattr(self, field)] for field in Layout._fields if field.endswith("_code")
        ]
        return Layout(self.window, self.min_interval, int(self.copy == "bits"), self.zeta_k, *kinds)


class BvState(NamedTuple):
    stream: Array
    offsets: EliasFano
    layout: Layout
    longest_chain: int
    field_bits: Array  # by FIELDS; an aligned stream then has those that fill up its lists


@inline_kernel
def offset_shift(field_bits: Array) -> int:
    """An offset counts units of 2^shift bits: bytes in an aligned stream."""
    return choose(len(field_bits) > _NUM_FIELDS, 3, 0)


@inline_kernel
def rounded_up(position: int, shift: int) -> int:
    return -(-position >> shift << shift)


@inline_kernel
def code_parameter(layout: Layout, kind: int) -> int:
    """Nibble is the variable code with groups of 3; zeta and Golomb share `zeta_k`, as in Java."""
    return 3 if kind == codes.VARIABLE else layout.zeta_k
