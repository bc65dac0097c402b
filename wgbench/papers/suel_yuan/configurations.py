"""The settings of the paper's figures."""

NO_GAPS = "suel_yuan:gaps=false"  # the paper announces gap coding, but its figures are without
OUR_CHANGES = {"Gaps between local links": (NO_GAPS, "suel_yuan")}


def figure_4(full: bool = False, base: str = NO_GAPS) -> dict[str, str]:
    """By the distance between pointers."""
    return {f"k = {k}": f"{base},k={k}" for k in ([1, 4, 10, 20, 40] if full else [4, 10, 20, 40])}
