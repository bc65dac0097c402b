"""One graph in several files: a folder, a glob, a list or an archive."""

import glob
import math
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import FormatError, InvalidValueError
from wgbench.files import as_path, reading, with_ending
from wgbench.formats import archives, text
from wgbench.formats._roles import common_start, is_aside, names_edges, natural, roles_of
from wgbench.formats.catalogue import BY_SUFFIX
from wgbench.formats.inputs import File, Input, Parts, Spool, pieces_of

STANDARD_INPUT = "-"

_BVGRAPH = re.compile(r"(.*)(\.graph|\.properties|\.offsets|\.urls|\.urls\.gz)")
_SMALL_STREAM = 1 << 18  # bytes that are read at once, to learn whether there are more

Named = dict[str, File]


class Bundle(NamedTuple):
    title: str
    name: str  # of the graph
    files: list[File]  # one, or parts
    node_files: Sequence[File] = ()
    bvgraph: Named | None = None  # by ending, if it is a BVGraph in an archive
    notices: Sequence[str] = ()
    stated: Mapping[str, Any] = {}  # options that another of its files sets


def is_pattern(path: Path) -> bool:
    return bool(re.search(r"[*?[]", str(path))) and any(glob.iglob(str(path), recursive=True))  # noqa: PTH207


def paths_of(source: Any) -> list[Path]:
    """Every file on disk that reading `source` may open."""
    if isinstance(source, list | tuple):
        return [path for each in source for path in paths_of(each)]
    path = as_path(source)
    if path.is_dir():
        with reading(path):
            return sorted((each for each in path.rglob("*") if each.is_file()), key=natural)
    if path.exists() or not is_pattern(path):
        return [path]
    return paths_of(sorted(glob.glob(str(path), recursive=True), key=natural))  # noqa: PTH207


def bundle(
    source: Any, cleanup: ExitStack, holds_nodes: bool = False, is_whole: bool = False
) -> Bundle:
    """The files of a source. It may be a table of nodes, or be known to be no archive."""
    if isinstance(source, list | tuple):
        if not source:
            raise InvalidValueError("the list of files is empty")
        found = [bundle(each, cleanup, holds_nodes) for each in source]
        files = [file for each in found for file in each.files]
        title = f"{files[0]} and {len(files) - 1} more"
        return found[0] if len(found) == 1 else Bundle(title, _common_name(files), files)

    file = _as_file(source, cleanup)
    if isinstance(file, Path) and not file.is_file():
        paths = paths_of(file)
        if paths == [file] or with_ending(file, ".graph").is_file():
            return Bundle(str(file), file.name, [file])  # the basename of a BVGraph
        root = file if file.is_dir() else Path(os.path.commonpath([path.parent for path in paths]))
        named: Named = {path.relative_to(root).as_posix(): path for path in paths}
        return _sorted_out(
            str(file), root.resolve().name, named, holds_nodes, is_asked=not file.is_dir()
        )
    if is_whole or not archives.is_archive(file):
        return Bundle(str(file), graph_name(file), [file])
    named = {}
    for name, member in archives.members(file, cleanup):
        named[name] = member
        if not is_aside(name) and not re.search(rb"[^\s -~]", text.binary_head(member)):
            next(text.blocks(member), None)  # the list must not wait for an endless line to end
    return _sorted_out(str(file), Path(graph_name(file)).stem, named, holds_nodes, is_asked=False)


def joined(title: str, files: Sequence[File], encoding: str | None) -> File:
    """Parts as one text. A header that each of them repeats is read once."""
    if len(files) == 1:
        return files[0]
    from wgbench.formats.columns import named_ends

    starts = [_first_row(file, encoding) for file in files]
    header = next((row for _, row in starts if row), b"")
    is_header = re.search(rb"[A-Za-z]", header) is not None
    for file, (_, row) in zip(files, starts, strict=True):
        if row != header and named_ends(re.split(rb'[\s,;|"]+', row.strip(b'"'))):
            raise FormatError(f"{file} has another header than {files[0]}: {text.shown(row)}")
    headers = [line if is_header and row == header else 0 for line, row in starts]
    headers[[row for _, row in starts].index(header)] = 0
    first = next((file for file, (_, row) in zip(files, starts, strict=True) if row), files[0])
    return Parts(title, first.name, lambda: first.open("rb"), files, headers)


def graph_name(file: File) -> str:
    plain = text.plain_name(file)
    return plain.stem if plain.suffix.lower() in BY_SUFFIX else plain.name


def _as_file(source: Any, cleanup: ExitStack) -> File:
    """A pipe or an open file can be read only once, so it is spooled."""
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        stream, title = source, name if isinstance(name, str) else "the stream"
    elif str(path := as_path(source)) == STANDARD_INPUT and not path.is_file():
        stream, title = getattr(sys.stdin, "buffer", sys.stdin), "standard input"
    elif path.exists() and not (path.is_file() or path.is_dir()):
        with reading(path):
            stream, title = cleanup.enter_context(path.open("rb")), str(path)
    else:
        return path
    spool = cleanup.enter_context(closing(Spool(pieces_of(stream))))
    start = spool.reach(_SMALL_STREAM)
    size = start if start < _SMALL_STREAM else math.inf
    return Input(title, Path(title).name, spool.open, size=size)


def _sorted_out(title: str, name: str, named: Named, holds_nodes: bool, is_asked: bool) -> Bundle:
    roles = roles_of(title, named, holds_nodes, is_asked)
    files, nodes = ([named[path] for path in paths] for paths in (roles.edges, roles.nodes))
    members = None
    if roles.is_bvgraph and not isinstance(files[0], Path):
        base = roles.edges[0].removesuffix(".graph")
        members = {m[2]: named[m[0]] for m in map(_BVGRAPH.fullmatch, named) if m and m[1] == base}
    if len(files) == 1:
        is_nameless = names_edges(files[0].name) and not roles.is_bvgraph
        title, name = str(files[0]), name if is_nameless else graph_name(files[0])
    return Bundle(title, name, files, nodes, members, roles.notices, roles.stated)


def _first_row(file: File, encoding: str | None) -> tuple[int, bytes]:
    lines = text.head(file, encoding).splitlines()
    rows = ((n, line.strip()) for n, line in enumerate(lines, 1) if re.match(rb"\s*[^#%\s]", line))
    return next(rows, (0, b""))


def _common_name(files: Sequence[File]) -> str:
    return common_start(map(graph_name, files)).rstrip("-_.0") or graph_name(files[0])
