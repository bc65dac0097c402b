"""What each file of a folder or an archive is for: edges, nodes, or nothing that is read."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from wgbench.errors import FormatError, MissingFileError
from wgbench.formats import text
from wgbench.formats.catalogue import BY_SUFFIX
from wgbench.formats.inputs import File

# Each is searched for in a file's path within its bundle.
_HIDDEN = re.compile(
    r"(?i)(^|/)([._][^/.]|~\$|(e?h?thumbs\.db|desktop\.ini|icon\r)$)|(\.(crc|md5(sums?)?|sha\d+)|~)$"
)
_ASIDE = re.compile(
    r"(?i)(^|/)(readme\b|(licen[cs]e|copying|citation|changelog)(\.txt|\.cff)?$|(meta|rel)\.)"
    r"|\.(html?|md|rst|pdf|docx?|png|jpe?g|svg|bib|stats|py|sh|log|offsets|obl|ef|paths(\.gz)?)$"
)
_PACKED = r"(\.(gz|bz2|xz|zst))?$"
_NODES = re.compile(
    r"(?i)(?<![a-z])(vertices|nodes|nodenames?|index|urls)(?![a-z])|(^|/)ent\."
    rf"|(?<![a-z])(vertex|node)([_-]?list)?(\.[^/]*|/.*)?$|(^|\.)v{_PACKED}"
)
_EDGES = re.compile(
    r"(?i)(?<![a-z])(edges|edgelist|arcs?|links)(?![a-z])|(^|/)out\."
    rf"|(?<![a-z])(edge|link)([_-]list)?(\.[^/]*|/.*)?$|(^|\.)e{_PACKED}"
)
_PART = re.compile(
    r"(?i)(part|chunk|shard|split|piece)[^/]*$|(^|/)(\d+(_\d+)?|x[a-z]{2})(\.[^/]*)?$"
)
_SENTENCE = re.compile(
    rb"(?m)^[^\t]*?\b(?:[Tt]he|[Tt]his|of|is|are|was|were|from|by|in|with) "
    rb"[^\t]*?[a-z)][.:](?: |\r?$)"
)
_LISTED = 5

Named = Mapping[str, File]


class Roles(NamedTuple):
    edges: list[str]  # one path, or parts
    nodes: Sequence[str] = ()
    notices: Sequence[str] = ()
    stated: Mapping[str, Any] = {}  # options that another of its files sets
    is_bvgraph: bool = False


def roles_of(title: str, every: Named, holds_nodes: bool, is_asked: bool) -> Roles:
    """`is_asked` says that the user has picked these files, as with a glob."""
    named = {path: every[path] for path in sorted(every, key=natural) if not is_aside(path)}
    # What all the names start with, such as the graph's own, says nothing of their roles.
    shared = re.sub(r"[^/_.-]*$", "", common_start(named) if len(named) > 1 else "")
    roles = {path: path.removeprefix(shared) for path in named}
    nodes = [path for path, x in roles.items() if _NODES.search(x) and not _EDGES.search(x)]
    if not holds_nodes and (found := _bvgraph(title, named, nodes) or _ogb(title, named)):
        return found
    paths = [path for path in named if path not in nodes]
    if holds_nodes or not paths:
        paths, nodes = nodes or paths, []
    if not paths:
        lists = [path for path in every if ".paths" in path]
        cause = f": {_listed(lists)} only say where to download it" if lists else ""
        raise MissingFileError(f"{title} holds no graph file{cause}")
    chosen = paths if is_asked else _the_graph(title, paths, named)
    notices = []
    if left := [path for path in paths if path not in chosen]:
        notices.append(f"read {_listed(chosen)}, and left out {_listed(left)}")
    elif len(chosen) > 1 and not is_asked and not all(map(_PART.search, chosen)):
        notices.append(f"read {_listed(chosen)} as parts of one graph")
    return Roles(chosen, _one_table(nodes), notices, _graphalytics(chosen[0], named))


def is_aside(path: str) -> bool:
    return bool(_HIDDEN.search(path) or _ASIDE.search(path))


def names_edges(name: str) -> bool:
    """Whether a file's name only says that it has the edges, and not whose they are."""
    return _EDGES.match(name) is not None


def common_start(names: Iterable[str]) -> str:
    return os.path.commonprefix([*names])  # noqa: RUF071 (letters are what is meant)


def natural(path: object) -> list[Any]:
    """A key that puts part-2 before part-10."""
    return [int(x) if i % 2 else x for i, x in enumerate(re.split(r"([0-9]{1,18})", str(path)))]


def _bvgraph(title: str, named: Named, nodes: list[str]) -> Roles | None:
    bases = [path.removesuffix(".properties") for path in named if path.endswith(".properties")]
    bases = [base for base in bases if f"{base}.graph" in named]
    transposes = [base for base in bases if base.endswith("-t") and base[:-2] in bases]
    if len(own := [base for base in bases if base not in transposes]) > 1:
        raise _several(title, bases)
    if not own:
        return None
    has_urls = any(path.startswith(f"{own[0]}.urls") for path in named)
    tables = [x for x in nodes if not has_urls and not x.endswith((".graph", ".properties"))]
    notices = [f"left out its transpose, {base}" for base in transposes]
    return Roles([f"{own[0]}.graph"], _one_table(tables), notices, is_bvgraph=True)


def _ogb(title: str, named: Named) -> Roles | None:
    """The Open Graph Benchmark keeps edge.csv, the counts, and many files of attributes in raw/."""
    edges, counts = (
        [path for path in named if re.search(rf"(^|/){stem}\.csv{_PACKED}", path)]
        for stem in ("edge", "num-node-(list|dict)")
    )
    if not (edges and counts):
        return None
    if len(edges) > 1:
        raise _several(title, edges)
    sizes = next(text.blocks(named[counts[0]]), text.Block(b"", range(0))).text.split()
    if len(sizes) != 1 or not sizes[0].isdigit():
        raise FormatError(f"{title} is not one graph: {counts[0]} has not just one number of nodes")
    return Roles(edges, stated={"num_nodes": int(sizes[0])})


def _graphalytics(path: str, named: Named) -> dict[str, Any]:
    """Beside NAME.v and NAME.e, NAME.properties says whether the edges are directed."""
    properties = named.get(re.sub(rf"\.e{_PACKED}", ".properties", path))
    if properties is None or properties is named[path]:
        return {}
    is_undirected = re.search(rb"(?im)^\S*directed *= *false", text.head(properties))
    return {"mirror": True} if is_undirected else {}


def _the_graph(title: str, paths: list[str], named: Named) -> list[str]:
    """The one file that the others only describe, or the parts."""
    if len(paths) > 1:
        paths = [path for path in paths if not _is_prose(path, named[path])] or paths
    paths = [path for path in paths if _EDGES.search(path)] or paths
    stem = min((re.sub(r"\.[^/]*$", "", path) for path in paths), key=len)
    main = [path for path in paths if re.fullmatch(rf"{re.escape(stem)}(\.[^/]*)?", path)]
    if len(main) == 1 and all(path.startswith((f"{stem}_", main[0])) for path in paths):
        return main  # as SuiteSparse's name.mtx beside name_coord.mtx
    is_folder = isinstance(named[paths[0]], Path)
    if _are_alike(paths) and (is_folder or all(map(_PART.search, paths))):
        return paths
    raise _several(title, paths)


def _is_prose(path: str, file: File) -> bool:
    """Notes have sentences, and hardly a line that could be a row."""
    if Path(path).suffix.lower() not in ("", ".txt", ".info") or _PART.search(path):
        return False
    lines = [x for x in text.binary_head(file).splitlines() if re.match(rb"\s*[^#%\s]", x)]
    wordy = [line for line in lines if len(re.findall(rb"[a-z] [A-Za-z]", line)) > 2]
    has_rows = 2 * sum(bool(re.search(rb"\t|^\s*\d+\W+\d|\S[,;|]\S", x)) for x in lines) > len(
        lines
    )
    return not has_rows and bool(wordy) and _SENTENCE.search(b"\n".join(lines)) is not None


def _one_table(nodes: list[str]) -> list[str]:
    if len(nodes) > 1 and not _are_alike(nodes):  # KONECT has a file for each attribute
        return [path for path in nodes if re.search(r"(?i)name|url", path)][:1]
    return nodes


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


def _listed(paths: Sequence[str]) -> str:
    return ", ".join(paths[:_LISTED]) + (
        f" and {len(paths) - _LISTED} more" if len(paths) > _LISTED else ""
    )
