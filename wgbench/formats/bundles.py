"""One graph in several files: a folder, a glob, a list or an archive. Which file is what?"""

import glob
import math
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import FormatError, InvalidValueError, MissingFileError
from wgbench.files import as_path, reading, with_ending
from wgbench.formats import archives, text
from wgbench.formats.catalogue import BY_SUFFIX
from wgbench.formats.inputs import File, Input, Parts, Spool, pieces_of

STANDARD_INPUT = "-"

# Each is searched for in a file's path within its bundle.
_HIDDEN = re.compile(r"(?i)(^|/)[._][^/.]|\.(crc|md5(sums?)?|sha\d+)$")
_ASIDE = re.compile(
    r"(?i)(^|/)(readme\b|(licen[cs]e|copying|citation|changelog)(\.txt|\.cff)?$|(meta|rel)\.)"
    r"|\.(html?|md|pdf|png|jpe?g|svg|bib|stats|py|offsets|obl|ef)$"
)
_NODES = re.compile(r"(?i)(?<![a-z])(vertices|nodes|nodenames?|index|urls)(?![a-z])|(^|/)ent\.")
_EDGES = re.compile(r"(?i)(?<![a-z])(edges|edgelist|arcs?|links)(?![a-z])|(^|/)out\.")
_PART = re.compile(
    r"(?i)(part|chunk|shard|split|piece)[^/]*$|(^|/)(\d+(_\d+)?|x[a-z]{2})(\.[^/]*)?$"
)
_BVGRAPH = re.compile(r"(.*)(\.graph|\.properties|\.offsets|\.urls|\.urls\.gz)")
_LISTED = 5
_SMALL_STREAM = 1 << 18  # bytes that are read at once, to learn whether there are more

Named = dict[str, File]


class Bundle(NamedTuple):
    title: str
    name: str  # of the graph
    files: list[File]  # one, or parts
    node_files: Sequence[File] = ()
    bvgraph: Named | None = None  # by ending, if it is a BVGraph in an archive
    notices: Sequence[str] = ()


def is_pattern(path: Path) -> bool:
    return bool(re.search(r"[*?[]", str(path))) and any(glob.iglob(str(path), recursive=True))  # noqa: PTH207


def paths_of(source: Any) -> list[Path]:
    """Every file on disk that reading `source` may open."""
    if isinstance(source, list | tuple):
        return [path for each in source for path in paths_of(each)]
    path = as_path(source)
    if path.is_dir():
        with reading(path):
            return sorted((each for each in path.rglob("*") if each.is_file()), key=_natural)
    if path.exists() or not is_pattern(path):
        return [path]
    return paths_of(sorted(glob.glob(str(path), recursive=True), key=_natural))  # noqa: PTH207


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
        if not _is_aside(name) and not re.search(rb"[^\s -~]", text.binary_head(member)):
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
    """`is_asked` says that the user has picked these files, as with a glob."""
    every = named
    named = {path: every[path] for path in sorted(every, key=_natural) if not _is_aside(path)}
    bases = [path.removesuffix(".properties") for path in named if path.endswith(".properties")]
    bases = [base for base in bases if f"{base}.graph" in named]
    if len(bases) > 1:
        raise _several(title, bases)
    if bases and not holds_nodes:
        own = {m[2]: every[m[0]] for m in map(_BVGRAPH.fullmatch, every) if m and m[1] == bases[0]}
        graph = own[".graph"]
        return Bundle(
            str(graph), graph_name(graph), [graph], (), None if isinstance(graph, Path) else own
        )

    # What all the names start with, such as the graph's own, says nothing of their roles.
    shared = re.sub(r"[^/_.-]*$", "", _common_start(named) if len(named) > 1 else "")
    roles = {path: path.removeprefix(shared) for path in named}
    nodes = [
        path for path, role in roles.items() if _NODES.search(role) and not _EDGES.search(role)
    ]
    paths = [path for path in named if path not in nodes]
    if holds_nodes or not paths:
        paths, nodes = nodes or paths, []
    if not paths:
        raise MissingFileError(f"{title} holds no graph file")
    chosen = paths if is_asked else _the_graph(title, paths, isinstance(named[paths[0]], Path))
    notices = []
    if left := [path for path in paths if path not in chosen]:
        notices.append(f"read {_listed(chosen)}, and left out {_listed(left)}")
    elif len(chosen) > 1 and not is_asked and not all(map(_PART.search, chosen)):
        notices.append(f"read {_listed(chosen)} as parts of one graph")
    if len(nodes) > 1 and not _are_alike(nodes):  # KONECT has a file for each attribute
        nodes = [path for path in nodes if re.search(r"(?i)name|url", path)][:1]
    files = [named[path] for path in chosen]
    if len(files) == 1:
        title, name = str(files[0]), name if _EDGES.match(files[0].name) else graph_name(files[0])
    return Bundle(title, name, files, [named[path] for path in nodes], None, notices)


def _is_aside(path: str) -> bool:
    return bool(_HIDDEN.search(path) or _ASIDE.search(path))


def _the_graph(title: str, paths: list[str], is_folder: bool) -> list[str]:
    """The one file that the others only describe, or the parts."""
    if len(edges := [path for path in paths if _EDGES.search(path)]) < len(paths) and edges:
        paths = edges
    stem = min((re.sub(r"\.[^/]*$", "", path) for path in paths), key=len)
    main = [path for path in paths if re.fullmatch(rf"{re.escape(stem)}(\.[^/]*)?", path)]
    if len(main) == 1 and all(path.startswith((f"{stem}_", main[0])) for path in paths):
        return main  # as SuiteSparse's name.mtx beside name_coord.mtx
    if _are_alike(paths) and (is_folder or all(map(_PART.search, paths))):
        return paths
    raise _several(title, paths)


def _are_alike(paths: list[str]) -> bool:
    suffixes = {text.plain_name(Path(path)).suffix.lower() for path in paths}
    return len({suffix if suffix in BY_SUFFIX else "" for suffix in suffixes}) == 1 and not any(
        re.search(r"(^|/)(ent|out)\.", path) for path in paths
    )


def _several(title: str, paths: list[str]) -> FormatError:
    return FormatError(
        f"{title} holds several files that could be graphs ({_listed(paths)}): "
        "name the one to read, after unpacking it if need be"
    )


def _first_row(file: File, encoding: str | None) -> tuple[int, bytes]:
    lines = text.head(file, encoding).splitlines()
    rows = ((n, line.strip()) for n, line in enumerate(lines, 1) if re.match(rb"\s*[^#%\s]", line))
    return next(rows, (0, b""))


def _common_name(files: Sequence[File]) -> str:
    return _common_start(map(graph_name, files)).rstrip("-_.0") or graph_name(files[0])


def _common_start(names: Iterable[str]) -> str:
    return os.path.commonprefix([*names])  # noqa: RUF071 (letters are what is meant)


def _listed(paths: Sequence[str]) -> str:
    return ", ".join(paths[:_LISTED]) + (
        f" and {len(paths) - _LISTED} more" if len(paths) > _LISTED else ""
    )


def _natural(path: object) -> list[Any]:
    """A key that puts part-2 before part-10."""
    return [int(x) if i % 2 else x for i, x in enumerate(re.split(r"([0-9]{1,18})", str(path)))]
