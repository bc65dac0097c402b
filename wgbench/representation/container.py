"""One file of named arrays and a description, in the safetensors format.

The file is the length of a JSON header (8 bytes), the header, and the arrays back to back. The
last array is a checksum of every byte before it. The safetensors package reads these files, but
is not used here: it would copy the arrays, and cannot put a checksum over its own header.
"""

import json
import mmap
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xxhash

from wgbench.errors import FormatError, InvalidTypeError
from wgbench.files import reading, replacing
from wgbench.runtime import Array

_SIGNATURE = b'{"__metadata__":{"wgbench":'
_LENGTH_BYTES = _CHECKSUM_BYTES = 8
_ALIGNMENT = 64
_DTYPES = {
    "BOOL": np.dtype(bool),
    **{f"{kind}{8 * size}": np.dtype(f"<{kind.lower()}{size}") for kind in "IU" for size in (1, 2)},
    **{
        f"{kind}{8 * size}": np.dtype(f"<{kind.lower()}{size}") for kind in "IUF" for size in (4, 8)
    },
}
_DTYPE_NAMES = {dtype: name for name, dtype in _DTYPES.items()}


def is_container(head: bytes) -> bool:
    return head.startswith(_SIGNATURE, _LENGTH_BYTES)


def write(
    path: Path, description: Any, arrays: Mapping[str, Array], *, durable: bool = True
) -> None:
    """Write atomically. With `durable`, the bytes are on the disk before the old file goes."""
    # The format allows no gaps. With the widest items first, every array is aligned without any.
    ordered = dict(sorted(arrays.items(), key=lambda item: -item[1].itemsize))
    header = _header(description, ordered | {"checksum": np.empty(_CHECKSUM_BYTES, np.uint8)})
    checksum = xxhash.xxh3_64()
    with replacing(path) as temporary, temporary.open("wb") as file:
        for piece in (header, *(array.reshape(-1).view(np.uint8) for array in ordered.values())):
            checksum.update(piece)
            file.write(piece)
        file.write(checksum.digest())
        if durable:
            file.flush()
            os.fsync(file.fileno())


def read(path: Path) -> tuple[Any, dict[str, Array]]:
    """The description, and the arrays as read-only views of the mapped file."""
    with reading(path), path.open("rb") as file:
        if not is_container(file.read(_LENGTH_BYTES + len(_SIGNATURE))):
            hint = ": wgbench.load reads an archive" if path.suffix == ".wgz" else ""
            raise FormatError(
                f"{path} is not a saved representation, or its start is damaged{hint}"
            )
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if xxhash.xxh3_64_digest(memoryview(mapped)[:-_CHECKSUM_BYTES]) != mapped[-_CHECKSUM_BYTES:]:
        raise FormatError(f"{path} is damaged or cut short: its checksum does not match")
    start = _LENGTH_BYTES + int.from_bytes(mapped[:_LENGTH_BYTES], "little")
    try:
        header = json.loads(mapped[_LENGTH_BYTES:start])
        description = json.loads(header.pop("__metadata__")["wgbench"])
        return description, {name: _view(mapped, start, entry) for name, entry in header.items()}
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise FormatError(f"{path} has a malformed header: {error!r}") from error


def _header(description: Any, arrays: Mapping[str, Array]) -> bytes:
    header: dict[str, Any] = {"__metadata__": {"wgbench": _compact(description)}}
    start = 0
    for name, array in arrays.items():
        if array.dtype not in _DTYPE_NAMES:
            raise InvalidTypeError(f"cannot save {name}: its items are of the type {array.dtype}")
        span = [start, start := start + array.nbytes]
        header[name] = {
            "dtype": _DTYPE_NAMES[array.dtype],
            "shape": array.shape,
            "data_offsets": span,
        }
    text = _compact(header).encode()
    text += b" " * (-(_LENGTH_BYTES + len(text)) % _ALIGNMENT)
    return len(text).to_bytes(_LENGTH_BYTES, "little") + text


def _compact(value: Any) -> str:
    try:
        return json.dumps(value, separators=(",", ":"))
    except TypeError as error:
        raise InvalidTypeError(f"cannot save: {error}") from error


def _view(mapped: mmap.mmap, start: int, entry: dict[str, Any]) -> Array:
    first, end = entry["data_offsets"]
    # frombuffer holds on to the map, which can then not be closed under the array.
    span = np.frombuffer(mapped, np.uint8, end - first, start + first)
    array = span.view(_DTYPES[entry["dtype"]]).reshape(entry["shape"])
    if not array.flags.aligned:
        raise ValueError("an array is not aligned")
    return array
