"""Which format a file is in: by its first bytes where they tell, and else by its suffix."""

import re
from pathlib import Path

from wgbench.errors import FormatError
from wgbench.formats import bvgraph, text
from wgbench.formats.catalogue import BY_SUFFIX, TABLE
from wgbench.formats.inputs import File
from wgbench.representation import container

_BINARY_STARTS = {
    "archive": rb"\x89WGZ",
    "parquet": rb"PAR1\x15",
    "npy": rb"\x93NUMPY",
    "mat": rb"MATLAB \d\.\d MAT-file",
    "k2-binary": rb"(?s).{3}[\0-\x7f].{5}\0{3}\xff{4}",  # n, m, and the mark of the first list
}
_TEXT_STARTS = {
    "mtx": rb"(?i)\s*%+[ \t]*MatrixMarket",
    "ligra": rb"\s*(Weighted)?AdjacencyGraph\s",
    "graphml": rb"(?s)\s*(<[?!].*?>\s*)*<graphml[\s>]",
    "gml": rb"(?i)(\s*(#|(creator|version|comment)\s).*\n)*+\s*graph\s*\[",
    "pajek": rb"(?im)(.*\n)*?[ \t]*\*vertices[ \t]+\d",
    "dimacs": rb"(?i)(\s*(c\b|[#%]).*\n)*+\s*p[ \t]+(edges?|col|sp|max|min|asn)\s+\d+\s+\d",
    "node-link": rb'\s*\{\s*"(directed|multigraph|graph|nodes|links|edges)"\s*:',
}
# Most of these would pass for a list of names, so they are refused by their start or their name.
_FOREIGN_STARTS = {
    "a workbook, or an archive within another: export it as CSV, or unpack it": (
        rb"PK\x03\x04|\xd0\xcf\x11\xe0|(?s:.{257})ustar[\0 ]"
    ),
    "a 7z or RAR archive: unpack it": rb"7z\xbc\xaf|Rar!\x1a",
    "a Git LFS pointer, not the file itself": rb"version https://git-lfs",
    "JSON, but not node-link JSON": (rb'\s*(\{\s*("[^"\n]*"|\d+|\x27[^\n]*?\x27)\s*:|\[\s*[\[{])'),
    "DOT, which is not supported": rb"(?i)(\s*(//|#).*\n)*+\s*(strict )?(di)?graph\b[^\n]*\s*\{\s",
    "NetworkX's multiline adjacency list, which is not supported": rb"(#.*\n)*+(\S+ \d+\n)+\S+ \{",
    "RDF, which is not supported": rb"(\s*#.*\n)*+\s*(@prefix\s|<\S+>\s+<\S+>\s+\S.*\.\s)",
    "in the GDF, VNA, DL, LEDA or Tulip format, which is not supported": (
        rb"(?i)(\s*#.*\n)*+\s*(nodedef>|\*(node|tie) data|dl[\s,]+n[rcm]? *=|LEDA\.GRAPH|\(tlp\b)"
    ),
}
_FOREIGN_SUFFIXES = re.compile(r"\.(gexf|dot|gv|sif|jsonl|nt|ttl|urls|md5sums|paths)")
# Other files have these suffixes too, so the text itself must show what it is.
_LOOSE_SUFFIXES = (".graph", ".arcs", ".adj", ".net", ".col")


def format_of(path: File, encoding: str | None) -> str:
    """A name in `FORMATS`, or `TABLE`."""
    if isinstance(path, Path) and not path.is_file():
        return "bvgraph"
    start, suffix = text.binary_head(path), text.plain_name(path).suffix.lower()
    if container.is_container(start):
        return "saved"
    found = text.first_match(_BINARY_STARTS, start)
    if _is_bvgraph(path, found is not None or _is_text(start)):
        return "bvgraph"
    if found:
        return found
    if BY_SUFFIX.get(suffix) in ("npz", "parquet", "saved", "archive") or (
        suffix == ".mat" and b"\0" in start
    ):
        return BY_SUFFIX[suffix]
    if suffix in bvgraph.SUFFIXES and (suffix != ".graph" or not _is_text(start)):
        raise FormatError(f"{path}: a BVGraph's files must be unpacked, with lower-case suffixes")

    if not text.first_match(_FOREIGN_STARTS, start):
        start = text.head(path, encoding).replace(b"\r", b"\n")
    if found := text.first_match(_TEXT_STARTS, start):
        return found
    if text.is_web_page(start) and BY_SUFFIX.get(suffix) != "graphml":
        raise FormatError(f"{path} is an HTML or XML page, not a graph that wgbench reads")
    if BY_SUFFIX.get(suffix) == "node-link":
        return "node-link"
    if what := text.first_match(_FOREIGN_STARTS, start):
        raise FormatError(f"{path} is {what}")
    if _FOREIGN_SUFFIXES.fullmatch(suffix):
        raise FormatError(f"{path}: {suffix} files are not supported")
    is_loose = suffix in _LOOSE_SUFFIXES or BY_SUFFIX.get(suffix, "edges") in ("edges", "mat")
    return TABLE if is_loose else BY_SUFFIX[suffix]


def _is_bvgraph(path: File, could_be_other: bool) -> bool:
    """METIS files end in .graph too, but they are text, and have no .properties beside them."""
    if not isinstance(path, Path) or path.suffix not in bvgraph.SUFFIXES:
        return False
    return path.with_suffix(".properties").exists() or path.suffix != ".graph" or not could_be_other


def _is_text(start: bytes) -> bool:
    lines = re.sub(rb"(?<![^\r\n])[#%][^\r\n]*", b"", start.removeprefix(b"\xef\xbb\xbf"))
    return bool(re.fullmatch(rb"[\s -~]{2,}\x1a?", lines)) or bool(
        re.match(rb"\xff\xfe[ -~]\0", start)
    )
