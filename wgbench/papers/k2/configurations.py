"""The trees that the paper compares, by its own names for them."""

UNIFORM = {"2x2": "k2", "3x3": "k2:k=3", "4x4": "k2:k=4"}
TABLE_3B = UNIFORM | {f"H-{levels}": f"k2:top_levels={levels}" for levels in (1, 3, 5, 7, 9)}
HYBRID5, HYBRID37 = "k2:top_levels=5", "k2:top_levels=5,rank=fast"
HYBRIDS = {"Hybrid5": HYBRID5, "Hybrid37": HYBRID37}
LEAVES = {"plain": "k2", "4x4 blocks": "k2:leaves=dac", "8x8 blocks": "k2:leaves=dac,leaf_size=8"}


def figure_3c(full: bool = False) -> dict[str, str]:
    counts = range(11) if full else (0, 1, 3, 5, 7, 8, 9)
    return {str(levels): f"k2:top_levels={levels}" for levels in counts}


def timed(full: bool = False) -> list[str]:
    """All whose times the notebook shows."""
    return [
        spec for table in (TABLE_3B, HYBRIDS, LEAVES, figure_3c(full)) for spec in table.values()
    ]
