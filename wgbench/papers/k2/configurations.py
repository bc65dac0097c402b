"""The trees that the paper compares, by its own names for them. All are searched as it says."""

TREE = "k2:search=depth_first"
UNIFORM = {"2x2": TREE, "3x3": f"{TREE},k=3", "4x4": f"{TREE},k=4"}
TABLE_3B = UNIFORM | {f"H-{levels}": f"{TREE},top_levels={levels}" for levels in (1, 3, 5, 7, 9)}
HYBRID5, HYBRID37 = f"{TREE},top_levels=5", f"{TREE},top_levels=5,rank=fast"
HYBRIDS = {"Hybrid5": HYBRID5, "Hybrid37": HYBRID37}

# The paper has none of these, so they are searched in our way.
OUR_HYBRID5 = "k2:top_levels=5"
LEAVES = {"plain": "k2", "4x4 blocks": "k2:leaves=dac", "8x8 blocks": "k2:leaves=dac,leaf_size=8"}
OUR_CHANGES = {
    "2x2, a level at a time": (TREE, "k2"),
    "Hybrid5, a level at a time": (HYBRID5, OUR_HYBRID5),
}


def figure_3c(full: bool = False) -> dict[str, str]:
    counts = range(11) if full else (0, 1, 3, 5, 7, 8, 9)
    return {str(levels): f"{TREE},top_levels={levels}" for levels in counts}


def timed(full: bool = False) -> list[str]:
    """All whose times the notebook shows."""
    tables = (TABLE_3B, HYBRIDS, LEAVES, figure_3c(full))
    return [*(spec for table in tables for spec in table.values()), OUR_HYBRID5]
