"""Digests of source code, for telling when a compiled kernel or a stored record is stale."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from wgbench.files import PACKAGE

# A pattern and not `ast`, which would add a tenth of a second to every start. Indented imports are
# left out: a kernel can call only what its module has imported at the top.
_IMPORT = re.compile(
    r"^(?:from (wgbench[\w.]*) import (\([^)]*\)|.*)|import (wgbench\.[\w.]+))", re.MULTILINE
)


class _Source(NamedTuple):
    modified: int
    digest: str
    imports: frozenset[str]


_sources: dict[str, _Source] = {}


def is_ours(module: str) -> bool:
    return _path(module) is not None


def remember(module: str) -> None:
    """Read a module as it is being imported, so that a later edit is not taken for its code."""
    path = _path(module)
    if path is None:
        return
    modified = path.stat().st_mtime_ns
    if module in _sources and _sources[module].modified == modified:
        return
    text = path.read_text(encoding="utf-8")
    imports = set()
    for package, names, plain in _IMPORT.findall(text):
        members = {f"{package}.{name}" for name in re.findall(r"\w+", names)}
        submodules = set(filter(_path, members))
        imports |= submodules
        if plain or submodules != members:
            imports.add(plain or package)
    digest = hashlib.sha256(text.encode()).hexdigest()
    _sources[module] = _Source(modified, digest, frozenset(imports))
    for imported in imports - _sources.keys():
        remember(imported)


def source_digest(modules: Iterable[str]) -> str:
    """A digest of these wgbench modules and of all that they import from wgbench."""
    pending = list(modules)
    reached: dict[str, str] = {}
    while pending:
        module = pending.pop()
        if module not in _sources:
            remember(module)
        if module in _sources and module not in reached:
            reached[module] = _sources[module].digest
            pending.extend(_sources[module].imports)
    return digest_of(sorted(reached.items()))


def digest_of(facts: object) -> str:
    """A short name for plain values, which is the same in every process."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _path(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "wgbench":
        return None
    stem = PACKAGE.joinpath(*parts)
    candidates = (stem / "__init__.py", stem.with_suffix(".py"))
    return next((path for path in candidates if path.is_file()), None)
