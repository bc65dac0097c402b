"""The variants that the paper compares, by its own names for them."""

from wgbench.papers.k2.configurations import HYBRID5
from wgbench.representation.registry import twice

VARIANTS = {
    f"{flags}{code}": f"deflate_lists:flags={flags},byte_code={code}"
    for flags in (2, 4)
    for code in "ab"
}
BV = "BV (7,3)"
RIVALS = {BV: "bv", "2a": VARIANTS["2a"], "4b": VARIANTS["4b"]}
BLOCKS = {str(size): f"{VARIANTS['2a']},block={size}" for size in (1024, 2048, 4096, 8192, 16384)}
TWO_WAY = ["deflate_boxes:codec=zstd", twice("deflate_lists"), twice("bv"), HYBRID5]

_CODECS = {
    "Deflate": "codec=deflate",
    "zstd with a dictionary": "codec=zstd",
    "zstd": "codec=zstd,dictionary=0",
}


def codecs(full: bool = False) -> dict[tuple[str, int], str]:
    """By compressor and block size."""
    blocks = [64, 256, 1024, 2048, 4096, 8192, 16384] if full else [256, 1024, 8192]
    return {
        (name, block): f"deflate_lists:{setting},block={block}"
        for name, setting in _CODECS.items()
        for block in blocks
    }


def boxes(full: bool = False) -> dict[str, str]:
    sides = [256, 512, 1024, 2048, 4096] if full else [256, 1024, 2048]
    return {str(side): f"deflate_boxes:box={side}" for side in sides}


def timed(full: bool = False) -> list[str]:
    """All whose times the notebook shows."""
    lists = [*VARIANTS.values(), *RIVALS.values()]
    transposed = [*lists, *(BLOCKS.values() if full else ())]
    others = [*BLOCKS.values(), *codecs(full).values(), *boxes(full).values(), *TWO_WAY]
    return [*lists, *map(twice, transposed), *others]
