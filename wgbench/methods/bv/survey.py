"""A checked pass over a WebGraph stream from outside, which makes the unchecked decoder safe.

It reads every field and builds no list, so it needs only per-node memory whatever the stream says.
"""

from typing import Any

from wgbench.bits.codes import read_code_checked
from wgbench.bits.stream import to_signed
from wgbench.methods.bv.layout import Layout, code_parameter
from wgbench.runtime import Array, Generic, inline_kernel, query_kernel

SPARE_BYTES = 32  # what `read_code_checked` may read past the end

FAULTS = (
    "",
    "the stream ends, or holds no valid code",
    "its outdegree is above the number of nodes",
    "it refers outside the window, or to an empty list",
    "its copy blocks do not fit its reference",
    "it has more successors than its outdegree",
    "a successor is out of range",
)
_SOUND, _BAD_CODE, _BAD_DEGREE, _BAD_REFERENCE, _BAD_BLOCKS, _TOO_MANY, _OUT_OF_RANGE = range(7)

Source = tuple[Array, int, Layout]  # the stream, its length in bits, its layout

# How a field is read depends on the class of the layout. Any named tuple that is registered here,
# and has the window, the shortest interval and the six codes of a `Layout`, can stand in for one.
field_readers = Generic("read_field")
_read_field = field_readers.function


@query_kernel
def survey(stream: Array, bits: int, layout: Any, indptr: Array, offsets: Array) -> tuple[int, int]:
    """Fill in `indptr` and `offsets`. Returns an index into FAULTS and the node it is about."""
    source = (stream, bits, layout)
    num_nodes = len(indptr) - 1
    indptr[0] = offsets[0] = 0
    for node in range(num_nodes):
        degree, position = _read(source, offsets[node], layout.outdegree_code)
        if degree < 0 or degree > num_nodes:
            return _BAD_CODE if degree < 0 else _BAD_DEGREE, node
        missing, fault = degree, _SOUND
        if missing and layout.window:
            fault, missing, position = _copies(source, position, node, indptr, missing)
        if missing and layout.min_interval and not fault:
            fault, missing, position = _intervals(source, position, node, num_nodes, missing)
        if not fault:
            fault, position = _residuals(source, position, node, num_nodes, missing)
        if fault:
            return fault, node
        indptr[node + 1] = indptr[node] + degree
        offsets[node + 1] = position
    return _SOUND, num_nodes


@field_readers.register(Layout)
@inline_kernel
def _read_in_layout(
    layout: Layout, stream: Array, position: int, end: int, kind: int
) -> tuple[int, int]:
    return read_code_checked(stream, position, end, kind, code_parameter(layout, kind))


@inline_kernel
def _read(source: Source, position: int, code: Any) -> tuple[int, int]:
    stream, bits, layout = source
    return _read_field(layout, stream, position, bits, code)


@inline_kernel
def _copies(
    source: Source, position: int, node: int, indptr: Array, missing: int
) -> tuple[int, int, int]:
    layout = source[2]
    reference, position = _read(source, position, layout.reference_code)
    if reference <= 0:
        return _BAD_CODE if reference else _SOUND, missing, position
    if reference > min(node, layout.window):
        return _BAD_REFERENCE, 0, 0
    left = indptr[node - reference + 1] - indptr[node - reference]
    if left == 0:
        return _BAD_REFERENCE, 0, 0
    count, position = _read(source, position, layout.block_count_code)
    if count < 0:
        return _BAD_CODE, 0, 0
    for i in range(count):
        block, position = _read(source, position, layout.block_code)
        if block < 0:
            return _BAD_CODE, 0, 0
        block += i > 0
        left -= block
        if left < 0:
            return _BAD_BLOCKS, 0, 0
        if i % 2 == 0:
            missing -= block
    if count % 2 == 0:
        missing -= left
    return _TOO_MANY if missing < 0 else _SOUND, missing, position


@inline_kernel
def _intervals(
    source: Source, position: int, node: int, num_nodes: int, missing: int
) -> tuple[int, int, int]:
    layout = source[2]
    count, position = _read(source, position, layout.interval_code)
    if count < 0:
        return _BAD_CODE, 0, 0
    end = 0
    for i in range(count):
        gap, position = _read(source, position, layout.interval_code)
        length, position = _read(source, position, layout.interval_code)
        if gap < 0 or length < 0:
            return _BAD_CODE, 0, 0
        left = end + gap + 1 if i else node + to_signed(gap)
        end = left + length + layout.min_interval
        missing -= end - left
        if left < 0 or end > num_nodes:
            return _OUT_OF_RANGE, 0, 0
        if missing < 0:
            return _TOO_MANY, 0, 0
    return _SOUND, missing, position


@inline_kernel
def _residuals(
    source: Source, position: int, node: int, num_nodes: int, count: int
) -> tuple[int, int]:
    residual = 0
    for i in range(count):
        gap, position = _read(source, position, source[2].residual_code)
        if gap < 0:
            return _BAD_CODE, 0
        residual = residual + gap + 1 if i else node + to_signed(gap)
        if not 0 <= residual < num_nodes:
            return _OUT_OF_RANGE, 0
    return _SOUND, position
