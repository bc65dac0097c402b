"""The settings that the lecture compares, by the names that its tables give them."""

GAPS = "bv:window=0,min_interval=0"
COPY_LISTS, COPY_BLOCKS = "bv:min_interval=0,copy=bits", "bv:min_interval=0"
IDEAS = {
    "fixed-width targets": "packed",
    "gaps": GAPS,
    "+ copy lists": COPY_LISTS,
    "+ copy blocks": COPY_BLOCKS,
    "+ intervals": "bv",
}
ALIGNMENTS = {"bits": "bv", "bytes": "bv:aligned=true"}


def windows(full: bool = False) -> dict[str, str]:
    sizes = [0, 1, 2, 3, 5, 7, 10, 16, 32, 64] if full else [0, 1, 3, 7, 16, 64]
    return {str(size): f"bv:window={size}" for size in sizes}


def chains(full: bool = False) -> dict[str, str]:
    limits = [1, 2, 3, 10, 30, 100] if full else [1, 3, 10, 100]
    return {str(limit): f"bv:max_ref={limit}" for limit in limits} | {"none": "bv:max_ref=-1"}


def timed(full: bool = False) -> list[str]:
    """All whose times the notebook shows."""
    return [
        spec for each in (IDEAS, ALIGNMENTS, windows(full), chains(full)) for spec in each.values()
    ]
