"""Leaving one part of a saved representation in its file, while the rest is read into memory."""

import mmap
import os
from pathlib import Path
from typing import Any

from wgbench.errors import UnsupportedError
from wgbench.representation.contract import Representation
from wgbench.representation.state import frozen, leaves


def leave_on_disk(opened: Representation, path: Path) -> None:
    part = opened.part_for_disk()
    if part is None:
        raise UnsupportedError(f"{path} holds {opened.spec}: on_disk is for k2, and leaves out L")
    others = {name: _copied(own) for name, own in opened.state._asdict().items() if name != part}
    opened.state = frozen(opened.state._replace(**others))
    if hasattr(mmap, "MADV_RANDOM"):  # or each page that a query needs would bring many more
        mapping_of(opened).madvise(mmap.MADV_RANDOM)
    drop_from_memory(mapping_of(opened), path)  # the checksum has read it all


def mapping_of(opened: Representation) -> mmap.mmap:
    """The file behind the arrays that still lie in it."""
    for _, owner in leaves(opened.state):
        while getattr(owner, "base", None) is not None:
            owner = owner.base
        if isinstance(owner, memoryview) and isinstance(owner.obj, mmap.mmap):
            return owner.obj
    raise UnsupportedError(f"no part of this {opened.spec} lies in a file")


def drop_from_memory(mapping: mmap.mmap, path: Path) -> None:
    """Give the file's pages back, and have the system forget them too, as far as it lets us."""
    if hasattr(mmap, "MADV_DONTNEED"):
        mapping.madvise(mmap.MADV_DONTNEED)
    if hasattr(os, "posix_fadvise"):
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _copied(member: Any) -> Any:
    if isinstance(member, tuple):
        return member._make(map(_copied, member))  # type: ignore[attr-defined]
    return member.copy() if hasattr(member, "copy") else member
