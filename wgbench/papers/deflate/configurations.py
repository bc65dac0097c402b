"""The variants that the paper compares, by its own names for them."""

from collections.abc import Sequence

from wgbench.papers._webgraph_time import as_timed
from wgbench.papers.k2.configurations import OUR_HYBRID5
from wgbench.representation.registry import twice

# The paper's blocks have no entries. It names no level of Deflate, so this is Java's default.
LISTS, BOXES = "deflate_lists:entry_gap=0,level=6", "deflate_boxes:level=6"
OUR_LISTS, OUR_BOXES = "deflate_lists", "deflate_boxes"

VARIANTS = {
    f"{flags}{code}": f"{LISTS},flags={flags},byte_code={code}" for flags in (2, 4) for code in "ab"
}
BV = "BV (7,3)"
RIVALS = {BV: "bv", "2a": VARIANTS["2a"], "4b": VARIANTS["4b"]}
OURS = {"4b (ours)": OUR_LISTS}
OUR_CHANGES = {
    "4b, with entries and level 10": (VARIANTS["4b"], OUR_LISTS),
    "Boxes, at level 10": (BOXES, OUR_BOXES),
}
# Section 7's: each without and with the extension.
_SMALL = "deflate_lists:codec=zstd,block=256"
EXTENSIONS = {
    "7 reference lists": (OUR_LISTS, "deflate_lists:window=7"),
    "32 reference lists": (OUR_LISTS, "deflate_lists:window=32"),
    "Small blocks with a trained back end": (OUR_LISTS, _SMALL),
    "The training alone, on small blocks": (f"{_SMALL},dictionary=0", _SMALL),
    "LZMA for lists": (OUR_LISTS, "deflate_lists:codec=lzma"),
    "LZMA for boxes": (OUR_BOXES, "deflate_boxes:codec=lzma"),
}
BLOCKS = {str(size): f"{VARIANTS['2a']},block={size}" for size in (1024, 2048, 4096, 8192, 16384)}
TWO_WAY = ["deflate_boxes:codec=zstd", twice("deflate_lists"), twice("bv"), OUR_HYBRID5]
PRUNING = {"whole": twice(LISTS), "pruned": f"{twice(LISTS)},pruned=true"}

_CODECS = {
    "Deflate": "codec=deflate",
    "zstd with a dictionary": "codec=zstd",
    "zstd": "codec=zstd,dictionary=0",
}


def codecs(full: bool = False) -> dict[tuple[str, int], str]:
    """By compressor and block size."""
    blocks = [64, 256, 1024, 2048, 4096, 8192, 16384] if full else [256, 8192]
    return {
        (name, block): f"deflate_lists:{setting},block={block}"
        for name, setting in _CODECS.items()
        for block in blocks
    }


def boxes(full: bool = False) -> dict[str, str]:
    sides = [256, 512, 1024, 2048, 4096] if full else [256, 1024, 2048]
    return {str(side): f"{BOXES},box={side}" for side in sides} | {"1024 (ours)": OUR_BOXES}


def related_works(full: bool = False) -> dict[str, list[str]]:
    """Section 2's methods, as curves."""
    caps = [16, 64, 256, 1024, 4096, 16384, 65536] if full else [16, 256, 1024, 4096]
    return {
        "Matrix blocks, by max_host": [f"matrix_blocks:max_host={cap}" for cap in caps],
        "Virtual nodes, by passes": [f"virtual_nodes:passes={passes}" for passes in (0, 1, 3, 10)],
        "BV (wgbench), by max_ref": [f"bv:max_ref={limit}" for limit in (1, 3, 10, 100, -1)],
        "4b": [VARIANTS["4b"]],
    }


def java_row(rivals: Sequence[str]) -> dict[str, str]:
    """The WebGraph that the paper timed, if the run has it."""
    spec = as_timed("bv", rivals)
    return {} if spec == "bv" else {"Java WebGraph": spec}


def timed(full: bool = False, rivals: Sequence[str] = ()) -> list[str]:
    """All whose times the notebook shows."""
    lists = [*VARIANTS.values(), *RIVALS.values()]
    transposed = [*lists, *(BLOCKS.values() if full else ())]
    others = [*BLOCKS.values(), *codecs(full).values(), *boxes(full).values(), *TWO_WAY, OUR_LISTS]
    related = [spec for curve in related_works(full).values() for spec in curve]
    return [
        *lists,
        *map(twice, transposed),
        *others,
        *PRUNING.values(),
        *related,
        *java_row(rivals).values(),
    ]
